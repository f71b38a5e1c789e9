"""The best times for routes that depend on each other: a linear program, with choices of windows and breaks' legs."""

from collections.abc import Hashable, Iterable, Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np

from homerounds.instances.tables import Orders, Tables
from homerounds.model.limits import horizon
from homerounds.model.program import Program, solution
from homerounds.routing.budget import Budget
from homerounds.routing.routes import TimedRoute, place_breaks
from homerounds.routing.timing_constraints import MIDNIGHT, Arc, TimingConstraints, leaving, returning

# Past this many, the choices are taken from a known timing instead of being searched.
_MOST_CHOICES = 300
_MOST_NODES = 300  # HiGHS runs in this process here, where Ctrl-C cannot reach it
_CHOICE_SHARE = 0.7  # of the time, for the choices


def time_together(
    tables: Tables, orders: Orders, seconds: float = np.inf, known: Sequence[TimedRoute] = ()
) -> list[TimedRoute] | None:
    """None if no times fit these orders, or none were found in time. `known` is any valid timing of them."""
    budget, constraints = Budget.of(seconds), TimingConstraints(tables)
    working = {who: order for who, order in enumerate(orders) if order or constraints.shifts[who].is_out}
    slots = {who: [list(range(len(order) + 3)) for _ in tables.breaks[who]] for who, order in working.items()}
    made = {visit for order in orders for visit in order}
    windows = {visit: list(range(len(own))) for visit, own in tables.windows.items() if visit in made}
    if sum(len(own) for options in (*slots.values(), windows.values()) for own in options) > _MOST_CHOICES:
        for route in known:
            slots[route.shift] = [[placed.slot] for placed in place_breaks(tables, route)]
            stops = zip(route.visits, route.starts, strict=True)
            windows |= {visit: [tables.window_at(visit, start)] for visit, start in stops if visit in windows}
    if not working:
        return []
    timing = _TimingProgram(constraints, working, slots, windows)
    values = timing.cheapest_then_shortest(budget)
    return None if values is None else [timing.route(who, values) for who in working]


class _TimingProgram:
    """`slots` has the places that each break of a shift may have, and `windows` those that a visit may keep to."""

    def __init__(
        self,
        constraints: TimingConstraints,
        orders: dict[int, list[int]],
        slots: dict[int, list[list[int]]],
        windows: dict[int, list[int]],
    ) -> None:
        self.constraints, self.orders, self.program = constraints, orders, Program()
        made = sorted({visit for order in orders.values() for visit in order})
        nodes = [*made, *(end(who) for who in orders for end in (leaving, returning))]
        self.columns: dict[Hashable, int] = {node: self.program.variable() for node in nodes}
        self._require(arc for visit in made for arc in constraints.window_arcs(visit))
        self._require(constraints.link_arcs(set(made)))
        for who, order in orders.items():
            if any(len(options) > 1 for options in slots[who]):
                self._require_some_slots(who, slots[who])
            else:
                self._require(constraints.route_arcs(who, order, [options[0] for options in slots[who]]))
        self._price_starts(made, windows)
        self._price_and_limit_hours()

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

    def _choice(self, options: list[int]) -> dict[int, int]:
        """A column for each option, of which one is 1."""
        columns = {option: self.program.variable(0, 0, 1, integer=len(options) > 1) for option in options}
        self.program.row([(column, 1) for column in columns.values()], 1, 1)
        return columns

    @cached_property
    def _end(self) -> float:
        """No best timing needs a later time."""
        tables = self.constraints.tables
        behind = tables.shifts.minutes_out.max() + tables.visits.promised.max(initial=0)
        given = tables.visits.hard_earliest.max(initial=0)  # a time that is given may lie past the horizon
        return max([horizon(tables) + max(behind, given), *(pause.latest for own in tables.breaks for pause in own)])

    def _require_some_slots(self, who: int, slots: list[list[int]]) -> None:
        """Each break lengthens the leg that it is on, keeps its window, and follows the one before it."""
        program, order, breaks = self.program, self.orders[who], self.constraints.tables.breaks[who]
        choices = [self._choice(options) for options in slots]
        self._require(self.constraints.shift_arcs(who))
        for stop, arc in enumerate(self.constraints.leg_arcs(who, order)):
            pauses = [(choice[stop + 1], -pause.duration) for choice, pause in zip(choices, breaks, strict=True)]
            program.row([*self._terms(arc.sooner, arc.later), *pauses], lower=arc.minutes)
        for number, choice in enumerate(choices):
            for slot, column in choice.items():
                for arc in self.constraints.break_arcs(who, order, number, slot):
                    anyway = 0.0 if arc.sooner == MIDNIGHT else -self._end
                    program.row([*self._terms(arc.sooner, arc.later), (column, anyway - arc.minutes)], lower=anyway)
        for choice, following in pairwise(choices):
            later = [(column, slot) for slot, column in following.items()]
            program.row([*later, *((column, -slot) for slot, column in choice.items())], lower=0)

    def _price_starts(self, made: list[int], windows: dict[int, list[int]]) -> None:
        program, tables = self.program, self.constraints.tables
        rates = {term: weight / 60 for term, weight in tables.weights.items()}
        worst = program.variable(rates["worst_late_hours"], tables.worst_done)
        for number in made:
            visit, start = self.constraints.visits[number], self.columns[number]
            # The start, less how far the chosen window lies inside the span of them all.
            from_opening, from_closing = [(start, 1.0)], [(start, 1.0)]
            for window, column in self._choice(windows[number]).items() if number in windows else ():
                opens, closes = tables.windows[number][window]
                from_opening.append((column, visit.earliest - opens))
                from_closing.append((column, visit.latest - closes))
            if visit.hard_earliest < visit.earliest or number in windows:
                early = [(program.variable(rates["early_hours"]), 1)] if visit.may_be_early else []
                program.row([*from_opening, *early], lower=visit.earliest)
            if visit.latest < visit.hard_latest or number in windows:
                late = [(program.variable(rates["late_hours"]), -1)] if visit.may_be_late else []
                program.row([*from_closing, *late], upper=visit.latest)
                if rates["worst_late_hours"]:
                    program.row([*from_closing, (worst, -1)], upper=visit.latest)
            if visit.move_rate:
                later, sooner = program.variable(visit.move_rate), program.variable(visit.move_rate)
                program.row([(start, 1), (later, -1), (sooner, 1)], visit.promised, visit.promised)

    def _price_and_limit_hours(self) -> None:
        program, weights = self.program, self.constraints.tables.weights
        for shifts in self.constraints.tables.shifts_of:
            terms = self.constraints.shifts[shifts[0]]
            minutes = [
                term for who in shifts if who in self.orders for term in self._terms(leaving(who), returning(who))
            ]
            for rate, free in (
                (terms.pay_per_minute * weights["wages"], terms.paid_minutes),
                (terms.premium_per_minute * weights["overtime_pay"], terms.base_minutes),
            ):
                if minutes and rate:
                    program.row([*minutes, (program.variable(rate), -1)], upper=free)
            if len(minutes) > 2:
                program.row(
                    minutes, upper=min(self.constraints.shifts[who].max_minutes for who in shifts if who in self.orders)
                )

    def cheapest_then_shortest(self, budget: Budget) -> list[float] | None:
        """Of the cheapest times, those with the shortest days, and then the soonest."""
        program = self.program
        if any(program.integer):
            if (chosen := _solved(program, budget.part(_CHOICE_SHARE))) is None:
                return None
            program = program.with_integers_at(chosen)
        if (cheapest := _solved(program, budget)) is None:
            return None
        priced = [(column, cost) for column, cost in enumerate(program.costs) if cost]
        program.row(priced, upper=sum(cost * cheapest[column] for column, cost in priced))
        program.costs = [0.0] * len(program.costs)
        for who in self.orders:
            program.costs[self.columns[leaving(who)]], program.costs[self.columns[returning(who)]] = -1.0, 1.001
        return _solved(program, budget) or cheapest

    def route(self, who: int, values: list[float]) -> TimedRoute:
        order = self.orders[who]
        leaves, *starts, returns = (values[self.columns[node]] for node in (leaving(who), *order, returning(who)))
        return TimedRoute(who, order, starts, leaves, returns)


def _solved(program: Program, budget: Budget) -> list[float] | None:
    """With a tighter tolerance, HiGHS has called such programs infeasible that were not."""
    highs = program.to_highs(time_limit=budget.seconds_left, mip_feasibility_tolerance=1e-7, mip_max_nodes=_MOST_NODES)
    highs.run()
    return solution(highs)
