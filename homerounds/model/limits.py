"""Limits that some optimal plan is sure to keep. None of them assumes the triangle inequality."""

import numpy as np

from homerounds.instances.tables import Floats, Tables

# Added to a limit that is derived by arithmetic, so that rounding never cuts off a plan.
MARGIN = 1e-6
# Past this, column generation cannot beat the quick bound within minutes.
MOST_TASKS_FOR_COLUMNS = 600
PROVABLE_TASKS = 32  # up to this, enumerating routes is likely to end in a proof


def horizon(tables: Tables) -> float:
    """A time by which everyone is back.

    Once every window, shift and break has opened, starting sooner never costs more. So from then on some
    journey, visit, break or least gap is under way at every moment, and each of them happens once.
    """
    visits, caregivers = tables.visits, tables.caregivers
    breaks_end = caregivers.break_earliest + caregivers.break_duration
    opened = max(visits.earliest.max(initial=0), caregivers.shift_start.max(initial=0), breaks_end.max(initial=0))
    longest_leg = tables.on_roads(tables.minutes).max(axis=1, initial=0)
    chain = (visits.duration + longest_leg[: len(visits)]).sum() + longest_leg[len(visits) :].max(initial=0)
    chain += caregivers.break_duration.sum() + sum(max(0, link.min_gap, -link.max_gap) for link in tables.links)
    if not couples_times(tables):
        chain = min(chain, caregivers.max_minutes.max(initial=0))
    return float(min(opened + chain, caregivers.shift_end.max(initial=0)))


def couples_times(tables: Tables) -> bool:
    return bool(tables.links) or bool((tables.visits.needed > 1).any())


def cheapest_way_in(tables: Tables, matrix: Floats) -> Floats:
    """For each visit, the shortest leg that leads to it from anywhere else."""
    count = len(tables.visits)
    cheapest = np.full(count, np.inf)
    for origin, row in enumerate(matrix):
        own = cheapest[origin] if origin < count else 0
        np.minimum(cheapest, row[:count], out=cheapest)
        if origin < count:
            cheapest[origin] = own
    return np.where(np.isfinite(cheapest), cheapest, 0)


def fewest_staff(tables: Tables) -> int:
    """No complete plan has fewer working caregivers. More than there are means that there is no such plan."""
    visits, caregivers = tables.visits, tables.caregivers
    seats = visits.needed * np.isinf(visits.skip_cost)
    if not seats.any():
        return 0
    days = np.minimum(caregivers.max_minutes, caregivers.shift_end - caregivers.shift_start)
    demands = (
        (seats @ (visits.duration + cheapest_way_in(tables, tables.minutes)), days),
        (seats @ cheapest_way_in(tables, tables.km), caregivers.max_km),
        (seats @ visits.load, caregivers.capacity),
    )
    counts = [np.searchsorted(np.cumsum(np.sort(room)[::-1] + MARGIN), need) + 1 for need, room in demands]
    return int(max(seats.max(), *counts))


def wage_floors(tables: Tables) -> Floats:
    """The least that 0, 1, 2 ... working caregivers add to the objective."""
    return np.concatenate([[0], np.cumsum(np.sort(tables.caregivers.fixed_cost))]) * tables.weights["wages"]


def _pay_floors(tables: Tables) -> Floats:
    """The same with the overtime that so many caregivers would need for the required visits."""
    visits, caregivers = tables.visits, tables.caregivers
    work = (visits.needed * np.isinf(visits.skip_cost)) @ (visits.duration + cheapest_way_in(tables, tables.minutes))
    covered = np.concatenate([[0], np.cumsum(np.sort(caregivers.base_minutes)[::-1])])
    rate = caregivers.overtime_per_minute.min(initial=1e9) * tables.weights["overtime_pay"]
    return wage_floors(tables) + rate * np.maximum(0, work - covered)


def quick_bound(tables: Tables) -> float:
    """The least pay that gets the work done, and the shortest way into each visit or its price for being left out."""
    staff, visits, weights = fewest_staff(tables), tables.visits, tables.weights
    required = np.isinf(visits.skip_cost)
    if staff > len(tables.caregivers) or (required & (tables.allowed.sum(axis=1) < visits.needed)).any():
        return np.inf
    visiting = visits.needed * cheapest_way_in(tables, tables.km) * weights["km"]
    skipping = np.where(required, 0, visits.skip_cost) * weights["skip_costs"]
    way_home = tables.km[: len(visits), len(visits) :].min() * staff * weights["km"] if staff else 0
    each = np.where(required, visiting, np.minimum(visiting, skipping))
    return float(_pay_floors(tables)[staff:].min() + each.sum() + way_home)


def most_staff(tables: Tables, cutoff: float) -> int:
    """No plan that costs at most `cutoff` has more working caregivers."""
    affordable = np.searchsorted(wage_floors(tables), cutoff + MARGIN, side="right") - 1
    return int(min(affordable, tables.visits.needed.sum()))


def start_limits(tables: Tables, end: float, cutoff: float = np.inf) -> tuple[Floats, Floats]:
    """Each visit's soonest and latest start in a plan that is over by `end` and costs at most `cutoff`."""
    visits, weights = tables.visits, tables.weights
    lower, upper = (
        visits.hard_earliest.copy(),
        np.minimum(visits.hard_latest, np.maximum(end, visits.earliest)),
    )
    if np.isfinite(cutoff):
        spare_minutes = 60 * (max(0.0, cutoff - quick_bound(tables)) + MARGIN)
        if weights["early_hours"]:
            lower = np.maximum(lower, visits.earliest - spare_minutes / weights["early_hours"])
        if late := weights["late_hours"] + weights["worst_late_hours"]:
            upper = np.minimum(upper, visits.latest + spare_minutes / late)
    return lower, upper
