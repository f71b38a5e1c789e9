"""Times for the visits that a schedule leaves untimed."""

from homerounds.instances.instance import Caregiver, Instance, Visit
from homerounds.instances.schedule import Route, Schedule, Stop
from homerounds.validation.legs import Roads

_SECONDS = 10
_PASSES = 20


def with_times(instance: Instance, schedule: Schedule) -> Schedule:
    """The best times that keep those given. If none fit, the soonest, so that the validator can say what breaks.

    In a replanned schedule no new time lies before the replanning, where a broken rule would be excused.
    """
    if all(stop.start is not None for route in schedule.routes for stop in route.visits):
        return schedule
    best = _best_starts(instance, schedule)
    starts = best or _soonest_starts(instance, schedule)
    routes = tuple(
        route
        if all(stop.start is not None for stop in route.visits)
        else Route(
            caregiver=route.caregiver,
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

    tables, numbers = tabulate(instance), {visit.id: number for number, visit in enumerate(instance.visits)}
    stops = {route.caregiver: route.visits for route in schedule.routes}
    orders = [[numbers[s.id] for s in stops.get(person.id, ()) if s.id in numbers] for person in instance.caregivers]
    if any(len(set(order)) < len(order) for order in orders):
        return None
    tables.visits.hard_earliest[:] = tables.visits.hard_earliest.clip(schedule.replanned_at or 0)
    for name, start in _given(schedule).items():
        if name in numbers:
            tables.visits.hard_earliest[numbers[name]] = tables.visits.hard_latest[numbers[name]] = start
    timed = time_together(tables, orders, _SECONDS) or []
    pairs = (pair for route in timed for pair in zip(route.visits, route.starts, strict=True))
    return {instance.visits[number].id: max(0.0, start) for number, start in pairs} or None


def _soonest_starts(instance: Instance, schedule: Schedule) -> dict[str, float]:
    visits = {visit.id: visit for visit in instance.visits}
    caregivers = {caregiver.id: caregiver for caregiver in instance.caregivers}
    roads, given = Roads(instance), _given(schedule)
    starts = {visit.id: max(visit.earliest, schedule.replanned_at or 0) for visit in instance.visits} | given

    def delay(name: str, until: float) -> None:
        starts[name] = given.get(name, max(starts[name], until))

    for _ in range(_PASSES):
        for route in schedule.routes:
            place: Visit | Caregiver | None = caregivers.get(route.caregiver)
            free = getattr(place, "shift_start", 0.0)
            for visit in (visits[stop.id] for stop in route.visits if stop.id in visits):
                delay(visit.id, free + (roads.leg(place, visit).minutes if place else 0))
                place, free = visit, starts[visit.id] + visit.duration
        for link in instance.links:
            delay(link.second, starts[link.first] + link.min_gap)
    return starts
