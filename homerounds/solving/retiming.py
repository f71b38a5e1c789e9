"""Times for the visits that a schedule leaves untimed."""

from collections.abc import Hashable
from itertools import pairwise

from homerounds.instances.instance import LAST_MINUTE, Instance
from homerounds.instances.schedule import Route, Schedule, Stop
from homerounds.instances.trips import by_shift

_SECONDS = 10
_PASSES = 20


def with_times(instance: Instance, schedule: Schedule) -> Schedule:
    """The best times that keep those given. If none fit, the soonest, so that the validator can say what breaks.

    In a replanned schedule no new time lies before the replanning, where a broken rule would be excused.
    """
    if all(stop.start is not None for route in schedule.routes for stop in route.visits):
        return schedule
    schedule = by_shift(instance, schedule)
    best = _best_starts(instance, schedule)
    starts = best or _soonest_starts(instance, schedule)
    routes = tuple(
        route
        if all(stop.start is not None for stop in route.visits)
        else Route(
            caregiver=route.caregiver,
            shift=route.shift,
            visits=tuple(Stop(id=s.id, start=starts.get(s.id) if s.start is None else s.start) for s in route.visits),
        )
        for route in schedule.routes
    )
    return schedule.model_copy(update={"routes": routes})


def _given(schedule: Schedule) -> dict[str, float]:
    return {stop.id: stop.start for route in schedule.routes for stop in route.visits if stop.start is not None}


def _best_starts(instance: Instance, schedule: Schedule) -> dict[str, float] | None:
    from homerounds.instances.tables import tabulate
    from homerounds.model.timing import time_together
    from homerounds.routing.routes import orders_of
    from homerounds.solving.naming import numbered_routes

    tables, numbers = tabulate(instance), {visit.id: number for number, visit in enumerate(instance.visits)}
    orders = orders_of(numbered_routes(instance, schedule.routes), len(tables.shifts))
    if any(len(set(order)) < len(order) for order in orders):
        return None
    tables.visits.hard_earliest[:] = tables.visits.hard_earliest.clip(schedule.replanned_at or 0)
    for name, start in _given(schedule).items():
        if name in numbers:
            tables.visits.hard_earliest[numbers[name]] = tables.visits.hard_latest[numbers[name]] = start
            tables.windows.pop(numbers[name], None)
    timed = time_together(tables, orders, _SECONDS) or []
    pairs = (pair for route in timed for pair in zip(route.visits, route.starts, strict=True))
    return {instance.visits[number].id: max(0.0, start) for number, start in pairs} or None


def _soonest_starts(instance: Instance, schedule: Schedule) -> dict[str, float]:
    """Keeps to the arcs that delay a start, and passes over those that limit one, as they cannot all hold."""
    from homerounds.instances.tables import tabulate
    from homerounds.routing.timing_constraints import MIDNIGHT, Arc, TimingConstraints
    from homerounds.solving.naming import key_of, shift_numbers

    constraints, given = TimingConstraints(tabulate(instance)), _given(schedule)
    numbers = {visit.id: number for number, visit in enumerate(instance.visits)}
    shifts, places = shift_numbers(instance), constraints.tables.visits.place
    arcs: list[Arc] = []
    for route in schedule.routes:
        order = [numbers[stop.id] for stop in route.visits if stop.id in numbers]
        if key_of(route) in shifts:
            arcs += constraints.route_arcs(shifts[key_of(route)], order)
        else:
            legs = ((*leg, float(constraints.tables.minutes[0, *places[list(leg)]])) for leg in pairwise(order))
            arcs += (Arc(visit, following, instance.visits[visit].duration + leg) for visit, following, leg in legs)
    arcs += constraints.link_arcs({numbers[s.id] for route in schedule.routes for s in route.visits if s.id in numbers})
    settled: dict[Hashable, float] = {numbers[name]: start for name, start in given.items() if name in numbers}
    limits = ("max_gap", "max_hours")
    delays = [arc for arc in arcs if arc.later != MIDNIGHT and not (arc.rule and arc.rule.field in limits)]
    times: dict[Hashable, float] = {
        n: max(v.earliest, schedule.replanned_at or 0) for n, v in enumerate(constraints.visits)
    }
    times.update(settled)
    for _ in range(_PASSES):
        for arc in (arc for arc in delays if arc.later not in settled):
            times[arc.later] = max(times.get(arc.later, 0.0), times.get(arc.sooner, 0.0) + arc.minutes)
    return {name: min(times[number], LAST_MINUTE) for name, number in numbers.items()}
