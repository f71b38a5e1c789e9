"""The best times for routes that depend on each other: a linear program, with a choice of leg for each break."""

from collections.abc import Hashable, Iterable, Sequence

import numpy as np

from homerounds.instances.tables import Orders, Tables, TimedRoute
from homerounds.model.limits import horizon
from homerounds.model.program import Program, solution
from homerounds.routing.budget import Budget
from homerounds.routing.timing_constraints import MIDNIGHT, Arc, TimingConstraints, leaving, returning

# Past this many, the choice of a leg for each break is taken from a known timing instead of being searched.
_MOST_BREAK_SLOTS = 300
_MOST_NODES = 300  # HiGHS runs in this process here, where Ctrl-C cannot reach it
_CHOICE_SHARE = 0.7  # of the time, for choosing the legs


def time_together(
    tables: Tables, orders: Orders, seconds: float = np.inf, known: Sequence[TimedRoute] = ()
) -> list[TimedRoute] | None:
    """None if no times fit these orders, or none were found in time. `known` is any valid timing of them."""
    budget, constraints = Budget.of(seconds), TimingConstraints(tables)
    staff = constraints.caregivers
    working = {who: order for who, order in enumerate(orders) if order or staff[who].is_out}
    slots = {who: list(range(len(order) + 3)) for who, order in working.items() if staff[who].has_break}
    if sum(map(len, slots.values())) > _MOST_BREAK_SLOTS:
        slots |= {route.caregiver: [slot] for route in known if (slot := route.break_slot(tables)) is not None}
    if not working:
        return []
    timing = _TimingProgram(constraints, working, slots)
    values = timing.cheapest_then_shortest(budget)
    return None if values is None else [timing.route(who, values) for who in working]


class _TimingProgram:
    """`slots` has, for each caregiver with a break, the places that it may have among their stops."""

    def __init__(
        self, constraints: TimingConstraints, orders: dict[int, list[int]], slots: dict[int, list[int]]
    ) -> None:
        self.constraints, self.orders, self.slots, self.program = constraints, orders, slots, Program()
        made = sorted({visit for order in orders.values() for visit in order})
        nodes = [*made, *(end(who) for who in orders for end in (leaving, returning))]
        self.columns: dict[Hashable, int] = {node: self.program.variable() for node in nodes}
        self.choices: dict[int, list[int]] = {}
        self._require(arc for visit in made for arc in constraints.window_arcs(visit))
        self._require(constraints.link_arcs(set(made)))
        choosing = [who for who in orders if len(slots.get(who, ())) > 1]
        self._end = _latest_time(constraints.tables) if choosing else np.inf
        for who, order in orders.items():
            self._require(constraints.route_arcs(who, order, None if who in choosing else slots.get(who, [None])[0]))
        for who in choosing:
            self._require_one_slot(who)
        self._price_starts(made)
        self._price_overtime()

    def _terms(self, sooner: Hashable, later: Hashable) -> list[tuple[int, float]]:
        return [(self.columns[node], sign) for node, sign in ((later, 1.0), (sooner, -1.0)) if node != MIDNIGHT]

    def _require(self, arcs: Iterable[Arc]) -> None:
        lower, upper = self.program.lower, self.program.upper
        for arc in arcs:
            if arc.sooner == MIDNIGHT:
                lower[self.columns[arc.later]] = max(lower[self.columns[arc.later]], arc.minutes)
            elif arc.later == MIDNIGHT:
                upper[self.columns[arc.sooner]] = min(upper[self.columns[arc.sooner]], -arc.minutes)
            else:
                self.program.row(self._terms(arc.sooner, arc.later), lower=arc.minutes)

    def _require_one_slot(self, who: int) -> None:
        """later - sooner >= the sum over slots of chosen[slot] * what that slot asks of the two"""
        self.choices[who] = [self.program.variable(0, 0, 1, integer=True) for _ in self.slots[who]]
        self.program.row([(choice, 1) for choice in self.choices[who]], 1, 1)
        asked: dict[tuple[Hashable, Hashable], list[float]] = {}
        for index, slot in enumerate(self.slots[who]):
            for arc in self.constraints.route_arcs(who, self.orders[who], slot):
                anyway = 0.0 if arc.sooner == MIDNIGHT else -self._end
                minutes = asked.setdefault((arc.sooner, arc.later), [anyway] * len(self.slots[who]))
                minutes[index] = max(minutes[index], arc.minutes)
        for nodes, minutes in asked.items():
            if (least := min(minutes)) < max(minutes):
                extras = [
                    (choice, least - it) for choice, it in zip(self.choices[who], minutes, strict=True) if it > least
                ]
                self.program.row([*self._terms(*nodes), *extras], lower=least)

    def _price_starts(self, made: list[int]) -> None:
        program, tables = self.program, self.constraints.tables
        rates = {term: weight / 60 for term, weight in tables.weights.items()}
        worst = program.variable(rates["worst_late_hours"], tables.worst_done)
        for number in made:
            visit, start = self.constraints.visits[number], self.columns[number]
            if visit.hard_earliest < visit.earliest:
                program.row([(start, 1), (program.variable(rates["early_hours"]), 1)], lower=visit.earliest)
            if visit.latest < visit.hard_latest:
                program.row([(start, 1), (program.variable(rates["late_hours"]), -1)], upper=visit.latest)
                if rates["worst_late_hours"]:
                    program.row([(start, 1), (worst, -1)], upper=visit.latest)
            if visit.move_rate:
                later, sooner = program.variable(visit.move_rate), program.variable(visit.move_rate)
                program.row([(start, 1), (later, -1), (sooner, 1)], visit.promised, visit.promised)

    def _price_overtime(self) -> None:
        for who in self.orders:
            caregiver = self.constraints.caregivers[who]
            overtime = self.program.variable(
                caregiver.overtime_per_minute * self.constraints.tables.weights["overtime_pay"]
            )
            self.program.row([*self._terms(leaving(who), returning(who)), (overtime, -1)], upper=caregiver.base_minutes)

    def cheapest_then_shortest(self, budget: Budget) -> list[float] | None:
        """Of the cheapest times, those with the shortest days, and then the soonest."""
        program = self.program
        if self.choices:
            if (legs := _solved(program, budget.part(_CHOICE_SHARE))) is None:
                return None
            program = program.with_integers_at(legs)
        if (cheapest := _solved(program, budget)) is None:
            return None
        priced = [(column, cost) for column, cost in enumerate(program.costs) if cost]
        program.row(priced, upper=sum(cost * cheapest[column] for column, cost in priced))
        program.costs = [0.0] * len(program.costs)
        for who in self.orders:
            program.costs[self.columns[leaving(who)]], program.costs[self.columns[returning(who)]] = -1.0, 1.001
        return _solved(program, budget) or cheapest

    def route(self, who: int, values: list[float]) -> TimedRoute:
        caregiver, order, pause = self.constraints.caregivers[who], self.orders[who], None
        leaves, *starts, returns = (values[self.columns[node]] for node in (leaving(who), *order, returning(who)))
        if who in self.slots:
            chosen = np.argmax([values[choice] for choice in self.choices[who]]) if who in self.choices else 0
            ends = [start + self.constraints.visits[visit].duration for visit, start in zip(order, starts, strict=True)]
            free = [0.0, leaves + caregiver.minutes_out, *ends, returns][self.slots[who][chosen]]
            pause = max(free, caregiver.break_earliest)
        return TimedRoute(who, order, starts, leaves, returns, pause)


def _latest_time(tables: Tables) -> float:
    """No best timing needs a later one."""
    behind = tables.caregivers.minutes_out.max() + tables.visits.promised.max(initial=0)
    given = tables.visits.hard_earliest.max(initial=0)  # a time that is given may lie past the horizon
    return max(horizon(tables) + behind, tables.caregivers.break_latest.max(), given + horizon(tables))


def _solved(program: Program, budget: Budget) -> list[float] | None:
    highs = program.to_highs(time_limit=budget.seconds_left, mip_feasibility_tolerance=1e-8, mip_max_nodes=_MOST_NODES)
    highs.run()
    return solution(highs)
