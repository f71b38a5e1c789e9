"""Picks the proofs that suit a day, and runs them."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

from homerounds.instances.tables import Orders, Tables
from homerounds.model.bounds.column_generation import RESOLUTIONS, Bounds
from homerounds.model.bounds.grid import Resolution
from homerounds.model.enumeration.proof import RouteProof
from homerounds.model.limits import MOST_TASKS_FOR_COLUMNS, PROVABLE_TASKS
from homerounds.model.milp.network import MOST_ARCS, arc_count
from homerounds.model.outcome import Outcome
from homerounds.routing.budget import Budget, finish_all
from homerounds.routing.records import Day
from homerounds.routing.route_pool import routes_are_independent

_MILP_ARCS = 2500  # past this the MILP seldom finishes, so it runs only for those who insist
_FINE_AT_ONCE_TASKS = 200
_LONGEST_START = 12  # seconds for the first rounds of column generation; this also keeps its graphs under 500 MB
_SECONDS_AN_ARC = 5e-7  # in those rounds
_NODES_WITHOUT_A_CLOCK = 200


@dataclass(frozen=True)
class Prover:
    tables: Tables
    day: Day
    start: Orders | None  # the best complete plan
    cutoff: float  # its cost
    threads: int
    insist: bool
    report: Callable[[Outcome], bool]  # hears each result, and answers whether the matter is settled

    def run(self, budget: Budget) -> None:
        by_milp = arc_count(self.tables) <= (MOST_ARCS if self.insist else _MILP_ARCS)
        if self.start is None:
            if by_milp:
                self.report(self.by_milp(budget))
        elif routes_are_independent(self.day):
            self._by_columns(budget, then_routes=True)
        elif not by_milp:
            self._by_columns(budget)
        elif self.threads == 1 or budget.is_counted:
            if not self._by_columns(budget.part(0.3)):
                self.report(self.by_milp(budget))
        else:
            self._by_milp_and_columns(budget)

    def by_milp(self, budget: Budget) -> Outcome:
        from homerounds.model.milp.run import solve_milp

        if budget.is_counted:
            uncounted = Budget(stop=budget.stop)
            return solve_milp(self.tables, uncounted, self.start, self.cutoff, mip_max_nodes=_NODES_WITHOUT_A_CLOCK)
        return solve_milp(self.tables, budget, self.start, self.cutoff)

    def _by_milp_and_columns(self, budget: Budget) -> None:
        """HiGHS has a process of its own, so the two run side by side until either is done with a proof."""
        shared = budget.with_own_stop()

        def milp_then_stop() -> Outcome:
            outcome = self.by_milp(shared)
            if outcome.finished:
                shared.stop.set()
            return outcome

        with ThreadPoolExecutor(1) as pool:
            milp = pool.submit(milp_then_stop)
            try:
                if self._by_columns(shared, threads=self.threads - 1):
                    shared.stop.set()
                finish_all([milp])
                self.report(milp.result())
            finally:
                shared.stop.set()

    def _by_columns(self, budget: Budget, then_routes: bool = False, threads: int | None = None) -> bool:
        """Returns whether the matter is settled."""
        tasks, kinds = int(self.day.rules["tasks"]), len(self.tables.like_shifts(as_if_alone=True))
        first_rounds_seconds = kinds * tasks**2 * _SECONDS_AN_ARC
        if (
            tasks > MOST_TASKS_FOR_COLUMNS
            or first_rounds_seconds > min(budget.seconds_left, _LONGEST_START)
            or budget.spent
        ):
            return False
        bounds = Bounds(self.tables, self.day, self.cutoff, threads or self.threads)
        levels: tuple[Resolution, ...] = RESOLUTIONS[:2] if then_routes else RESOLUTIONS
        limit = budget.part(0.5) if then_routes and tasks <= PROVABLE_TASKS else budget
        if not (self.day.rules["flexible"] or then_routes) and tasks <= _FINE_AT_ONCE_TASKS:
            levels = levels[1:]  # with no day's length to price, a fine grid costs little more than a coarse one
        for resolution in levels:
            finished = bounds.tighten(resolution, limit)
            if self.report(Outcome("column generation", bounds.bound)):
                return True
            if not finished:
                break
        return then_routes and not budget.spent and self.report(RouteProof(bounds, levels[-1]).run(budget))


def warm_up_proofs(tables: Tables, day: Day, cost: float) -> None:
    """Call all the compiled code of the proofs once, on a tiny day and the cost of a plan for it."""
    bounds = Bounds(tables, day, cost + 1, 1)
    bounds.tighten(RESOLUTIONS[0], Budget(polls=30))
    RouteProof(bounds, RESOLUTIONS[0], most_routes=10).run(Budget())
