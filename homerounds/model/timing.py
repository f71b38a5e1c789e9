"""The best times for routes that depend on each other: a linear program, with a choice of leg for each break."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from homerounds.instances.tables import Orders, Tables, TimedRoute
from homerounds.model.limits import horizon
from homerounds.model.program import Program, solution
from homerounds.routing.budget import Budget

# Past this many, the choice of a leg for each break is taken from a known timing instead of being searched.
_MOST_BREAK_SLOTS = 300
_MOST_NODES = 300  # HiGHS runs in this process here, where Ctrl-C cannot reach it


def time_together(
    tables: Tables, orders: Orders, seconds: float = np.inf, known: Sequence[TimedRoute] = ()
) -> list[TimedRoute] | None:
    """None if no times fit these orders, or none were found in time. `known` is any valid timing of them."""
    budget = Budget.of(seconds)
    slots = sum(
        len(order) + 3 for order, rests in zip(orders, tables.caregivers.has_break, strict=True) if rests and order
    )
    breaks = {route.caregiver: route.break_slot(tables) for route in known} if slots > _MOST_BREAK_SLOTS else {}
    program = Program()
    starts = _add_visits(program, tables, sorted({visit for order in orders for visit in order}))
    if not (working := [who for who, order in enumerate(orders) if order or tables.caregivers.is_out[who]]):
        return []
    behind = tables.caregivers.minutes_out.max() + tables.visits.promised.max(initial=0)
    end = max(
        horizon(tables) + behind, tables.caregivers.break_latest.max(), tables.visits.hard_earliest.max(initial=0)
    )
    days = {who: _add_day(program, tables, who, orders[who], starts, end, breaks.get(who)) for who in working}
    times = _cheapest_then_shortest(program, [(leaves, returns) for leaves, returns, _ in days.values()], budget)
    if times is None:
        return None
    return [
        TimedRoute(
            who,
            orders[who],
            [times[starts[visit]] for visit in orders[who]],
            times[leaves],
            times[returns],
            None if pause is None else times[pause],
        )
        for who, (leaves, returns, pause) in days.items()
    ]


def _add_visits(program: Program, tables: Tables, made: list[int]) -> dict[int, int]:
    rates = {term: weight / 60 for term, weight in tables.weights.items()}
    worst, starts = program.variable(rates["worst_late_hours"], tables.worst_done), {}
    for number in made:
        visit = tables.visits[number]
        starts[number] = start = program.variable(0, visit.hard_earliest, visit.hard_latest)
        if visit.hard_earliest < visit.earliest:
            program.row([(start, 1), (program.variable(rates["early_hours"]), 1)], lower=visit.earliest)
        if visit.latest < visit.hard_latest:
            program.row([(start, 1), (program.variable(rates["late_hours"]), -1)], upper=visit.latest)
            program.row([(start, 1), (worst, -1)], upper=visit.latest)
        if visit.move_rate:
            later, sooner = program.variable(visit.move_rate), program.variable(visit.move_rate)
            program.row([(start, 1), (later, -1), (sooner, 1)], visit.promised, visit.promised)
    for link in tables.links:
        if link.first in starts and link.second in starts:
            program.row([(starts[link.second], 1), (starts[link.first], -1)], link.min_gap, link.max_gap)
    return starts


def _add_day(
    program: Program,
    tables: Tables,
    who: int,
    order: list[int],
    starts: dict[int, int],
    end: float,
    break_slot: int | None,
) -> tuple[int, int, int | None]:
    """The columns of the caregiver's leaving, returning and break."""
    caregiver = tables.caregivers[who]
    leaves, returns = (
        program.variable(0, caregiver.shift_start, caregiver.left_at),
        program.variable(0, 0, caregiver.shift_end),
    )
    program.row([(returns, 1), (leaves, -1)], upper=caregiver.max_minutes)
    overtime = program.variable(caregiver.overtime_per_minute * tables.weights["overtime_pay"])
    program.row([(returns, 1), (leaves, -1), (overtime, -1)], upper=caregiver.base_minutes)
    columns = [leaves, *(starts[visit] for visit in order), returns]
    care = [caregiver.minutes_out, *tables.visits.duration[order].tolist(), 0.0]
    travel = [tables.minutes[leg] for leg in pairwise([caregiver.origin, *order, caregiver.place])]
    if not caregiver.has_break:
        for leg, (before, after) in enumerate(pairwise(columns)):
            program.row([(after, 1), (before, -1)], lower=care[leg] + travel[leg])
        return leaves, returns, None
    pause = program.variable(0, caregiver.break_earliest, caregiver.break_latest)
    length, reach = caregiver.break_duration, end + caregiver.break_duration
    # slots[i] is 1 where the break comes just before stop i; the last is for after returning.
    choices = [break_slot in (None, slot) for slot in range(len(columns) + 1)]
    slots = [program.variable(0, 0, float(open_), integer=break_slot is None) for open_ in choices]
    program.row([(slot, 1) for slot in slots], 1, 1)
    for stop, column in enumerate(columns):
        program.row([(column, 1), (pause, -1), *((slot, -reach) for slot in slots[: stop + 1])], length - reach)
        program.row([(pause, 1), (column, -1), *((slot, reach) for slot in slots[: stop + 1])], care[stop])
    for leg, (before, after) in enumerate(pairwise(columns)):
        program.row([(after, 1), (before, -1), (slots[leg + 1], -length)], lower=care[leg] + travel[leg])
    return leaves, returns, pause


def _cheapest_then_shortest(program: Program, days: list[tuple[int, int]], budget: Budget) -> list[float] | None:
    if any(program.integer):
        if (legs := _solved(program, budget.part(0.7))) is None:
            return None
        program = program.with_integers_at(legs)
    if (cheapest := _solved(program, budget)) is None:
        return None
    priced = [(column, cost) for column, cost in enumerate(program.costs) if cost]
    program.row(priced, upper=sum(cost * cheapest[column] for column, cost in priced))
    program.costs = [0.0] * len(program.costs)
    for leaves, returns in days:
        program.costs[leaves], program.costs[returns] = -1.0, 1.001
    return _solved(program, budget) or cheapest


def _solved(program: Program, budget: Budget) -> list[float] | None:
    highs = program.to_highs(time_limit=budget.seconds_left, mip_feasibility_tolerance=1e-8, mip_max_nodes=_MOST_NODES)
    highs.run()
    return solution(highs)
