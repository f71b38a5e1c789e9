"""What a schedule says has happened by now."""

from dataclasses import dataclass

from homerounds.formats.sheets.people import ROW_NUMBER_ID
from homerounds.instances.errors import InputError
from homerounds.instances.fields import clock
from homerounds.instances.instance import Instance
from homerounds.instances.schedule import Route, Schedule, Stop
from homerounds.solving.retiming import with_times
from homerounds.validation.check import workdays
from homerounds.validation.findings import TOLERANCE
from homerounds.validation.workday import Workday


@dataclass(frozen=True)
class Promise:
    team: tuple[str, ...]
    start: float


def _as_it_went(route: Route, day: Workday, now: float) -> Route:
    """A visit that has run long may have swallowed the break, or the planned return."""
    pause = day.fill_in(route).break_start
    begun = (
        (start, start + visit.duration) for visit, start in zip(day.visits, day.starts, strict=True) if start < now
    )
    if pause is not None and any(start - TOLERANCE < pause < end - TOLERANCE for start, end in begun):
        pause = None
    returns = day.returns if day.gaps()[-1][0] + day.legs[-1].minutes <= day.returns + TOLERANCE else None
    called_back = day.starts[0] >= now and day.caregiver.shift_start > now
    leaves = max(day.leaves, day.caregiver.shift_start if called_back else 0.0)
    return route.model_copy(update={"leaves": leaves, "returns": returns, "break_start": pause})


class Past:
    """`routes` are the old plan's, with the times of leaving, returning and the break filled in."""

    def __init__(self, instance: Instance, schedule: Schedule, now: float) -> None:
        if schedule.replanned_at is not None and now < schedule.replanned_at:
            raise InputError(f"now: {clock(now)} is before {clock(schedule.replanned_at)}, when this plan was made")
        schedule = with_times(instance, schedule)
        days = {day.caregiver.id: day for day in workdays(instance, schedule)[0]}
        self.now, self.routes, self.promises = now, dict[str, Route](), dict[str, Promise]()
        for route in (route for route in schedule.routes if route.visits):
            if route.caregiver in self.routes:
                raise InputError(f"schedule: {route.caregiver} has more than one route")
            if day := days.get(route.caregiver):
                route = _as_it_went(route, day, now)
            self.routes[route.caregiver] = route
            for stop in route.visits:
                known = self.promises.get(stop.id, Promise((), now if stop.start is None else stop.start))
                self.promises[stop.id] = Promise((*known.team, route.caregiver), known.start)
        self.begun = {name: promise for name, promise in self.promises.items() if promise.start < now}
        self._require_sound(instance)

    def _require_sound(self, instance: Instance) -> None:
        known, problems = {visit.id for visit in instance.visits}, []
        if numbered := next(filter(ROW_NUMBER_ID.search, sorted(known | self.promises.keys())), None):
            raise InputError(f"visit {numbered}: an id made from a row number shifts with the rows; add a column id")
        times = [route.leaves or 0 for route in self.routes.values()], [p.start for p in self.promises.values()]
        if self.routes and self.now < min(times[0]) and self.now + 24 * 60 <= max(times[1]) + 60:
            late = f"{self.now // 60 + 24:.0f}:{self.now % 60:02.0f}"
            raise InputError(
                f"now: this plan runs past midnight; write {late}, or its first departure if it has not begun"
            )
        for name, promise in self.begun.items():
            if name not in known:
                problems.append(
                    f"visit {name} began at {clock(promise.start)} but is not in the day; keep begun visits in it"
                )
        for who, route in self.routes.items():
            names = [stop.id for stop in route.visits]
            if len(set(names)) < len(names) or self.done(who) != route.visits[: len(self.done(who))]:
                problems.append(f"schedule: the route of {who} repeats a visit, or is not in the order of its times")
        if problems:
            raise InputError(*problems)

    def done(self, who: str) -> tuple[Stop, ...]:
        return tuple(stop for stop in self._stops(who) if stop.id in self.begun)

    def to_come(self, who: str) -> tuple[Stop, ...]:
        return tuple(stop for stop in self._stops(who) if stop.id not in self.begun)

    def break_taken(self, who: str) -> float | None:
        start = self.routes[who].break_start if who in self.routes else None
        return start if start is not None and start < self.now else None

    def _stops(self, who: str) -> tuple[Stop, ...]:
        return self.routes[who].visits if who in self.routes else ()
