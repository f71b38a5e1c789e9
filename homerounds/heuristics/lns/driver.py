"""Ruin and recreate on all cores: build a plan, settle the number of staff, and anneal."""

from itertools import cycle, pairwise

import numpy as np

from homerounds.heuristics.effort import Effort, Found, Trace, in_parallel
from homerounds.heuristics.lns.chain import COLD, FIRST_SPREAD_SHARE, HOT, Cooling, Pace, Walker, step_cost
from homerounds.heuristics.lns.search import find_neighbours
from homerounds.instances.tables import Orders
from homerounds.routing.budget import Budget
from homerounds.routing.day import Day
from homerounds.routing.evaluation import visit_orders
from homerounds.routing.plan import Plan, clone

# Shares of the whole search.
_FIRST_RUN, _STAFF_RUN = 0.02, 0.04
_MOST_STAFF_RUNS = 8
_MEETINGS = 8


def search_by_ruin(day: Day, effort: Effort, start: Orders | None) -> Found:
    neighbours, longest = find_neighbours(day), max(map(len, start or []), default=0)
    walkers = [Walker(day, neighbours, effort.seed, stream, longest) for stream in range(effort.threads)]
    trace = Trace(effort, day.rules["missing_penalty"])
    in_parallel(lambda walker: walker.build(start, effort.budget), walkers, effort.budget)
    trace.note(0, min(walker.best_cost for walker in walkers))
    Team(day, walkers, Pace(effort, trace), step_cost(day, neighbours)).run()
    winner = min(walkers, key=lambda walker: walker.best_cost)
    return Found(visit_orders(day, winner.search.best), trace.samples())


def fill_in(day: Day, orders: Orders | None, budget: Budget) -> Orders:
    """The same plan with each visit that it lacks put where it fits best."""
    walker = Walker(day, find_neighbours(day), 0, 0, max(map(len, orders or []), default=0))
    walker.build(orders, budget)
    return visit_orders(day, walker.search.best)


class Team:
    def __init__(self, day: Day, walkers: list[Walker], pace: Pace, scale: float) -> None:
        self.day, self.walkers, self.pace, self.scale, self.progress = day, walkers, pace, scale, 0.0
        self.wage = float(day.staff["wage"].min())

    def run(self) -> None:
        self._cool(self._next(_FIRST_RUN, FIRST_SPREAD_SHARE))
        counts = self._race_staff_counts() if self.wage > 0 and self._is_complete(self._leader().cost) else []
        # On a small day one long cooling gains little over a short one, and several differ.
        steps = self.pace.all_steps(self.walkers[0]) * (1 - self.progress)
        rounds = int(np.clip(steps // (100 * int(self.day.rules["tasks"]) ** 2 + 500), 1, 200))
        if rounds == 1:
            for walker in self.walkers:
                walker.state["most_working"] = counts[0] if counts else len(self.day.staff)
            self._cool_together(self._next(1 - self.progress))
            return
        turns = cycle([count for other in counts[1:] or counts for count in (counts[0], other)])
        for left in range(rounds, 0, -1):
            for walker in self.walkers if counts and not self.pace.over else []:
                self._staff_with(walker, walker.search.kept, next(turns))
            self._cool(self._next((1 - self.progress) / left))

    def _leader(self) -> Walker:
        return min(self.walkers, key=lambda walker: walker.cost)

    def _is_complete(self, cost: float) -> bool:
        return cost < self.day.rules["missing_penalty"] / 2

    def _next(self, share: float, last_spread_share: float = 1.0) -> Cooling:
        begins, self.progress = self.progress, self.progress + share
        return Cooling(begins, self.progress, HOT * self.scale, COLD * self.scale, last_spread_share)

    def _cool(self, cooling: Cooling, part: tuple[float, float] | None = None) -> None:
        begins, ends = part or (cooling.begins, cooling.ends)
        if not self.pace.over:
            in_parallel(lambda walker: walker.cool(cooling, self.pace, begins, ends), self.walkers, self.pace.budget)

    def _cool_together(self, cooling: Cooling) -> None:
        """Every so often all go on from the plan of whoever is ahead."""
        meetings = np.linspace(0.7 * cooling.begins + 0.3 * cooling.ends, cooling.ends, _MEETINGS).tolist()
        for part in pairwise([cooling.begins, *meetings]):
            self._cool(cooling, part)
            plan = self._leader().search.kept
            for walker in self.walkers:
                walker.move_to(plan)

    def _race_staff_counts(self) -> list[int]:
        """The counts of staff worth a long run, best first.

        A wage is too high a step for annealing to take either way, so each count gets a short run of its own.
        """
        results: dict[int, tuple[float, Plan]] = {}
        count, plan = self._leader().working, clone(self._leader().search.kept)
        stride = 1 + count // 25
        for _ in range(_MOST_STAFF_RUNS):
            near = (count + stride * step for step in (0, -1, 1, -2, 2, -3, 3))
            wanted = [staff for staff in near if staff not in results and 1 <= staff <= len(self.day.staff)]
            if not any(abs(staff - count) <= stride for staff in wanted) or self.pace.over:
                break
            for walker, staff in zip(self.walkers, cycle(wanted)):
                self._staff_with(walker, plan, staff)
            self._cool(self._next(_STAFF_RUN, FIRST_SPREAD_SHARE))
            for walker in self.walkers:
                cost, staff = walker.cost + self.wage * walker.working, int(walker.state["most_working"])
                if staff not in results or cost < results[staff][0]:
                    results[staff] = cost, clone(walker.search.kept)
            count = min(results, key=lambda staff: results[staff][0])
            plan = results[count][1]
        for walker in self.walkers:
            walker.move_to(plan)
            walker.state["most_working"], walker.state["waived_wage"] = len(self.day.staff), 0
        ranked = sorted((cost, staff) for staff, (cost, _) in results.items() if self._is_complete(cost))
        return [staff for cost, staff in ranked if cost < ranked[0][0] + 0.6 * self.wage]

    def _staff_with(self, walker: Walker, plan: Plan, count: int) -> None:
        """Go on from this plan with at most `count` caregivers, and with no saving in wages for using fewer."""
        orders = visit_orders(self.day, plan)
        by_size = sorted(range(len(orders)), key=lambda who: (self.day.staff["is_out"][who], len(orders[who])))
        dropped = {visit for who in by_size[: len(orders) - count] for visit in orders[who]}
        walker.state["most_working"], walker.state["waived_wage"] = count, self.wage
        walker.build([[visit for visit in order if visit not in dropped] for order in orders], self.pace.budget)
