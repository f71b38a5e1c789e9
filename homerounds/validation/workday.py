"""One caregiver's day, rebuilt from a route's own times."""

import math
from dataclasses import dataclass, replace
from itertools import pairwise

from homerounds.instances.instance import Caregiver, Visit
from homerounds.instances.schedule import Route
from homerounds.validation.findings import TOLERANCE
from homerounds.validation.legs import Leg, Roads


@dataclass(frozen=True)
class Workday:
    """Leg `i` leads to visit `i`, and the last leg leads home."""

    caregiver: Caregiver
    visits: list[Visit]
    starts: list[float]
    legs: list[Leg]
    leaves: float
    returns: float
    break_start: float | None

    @property
    def km(self) -> float:
        return sum(leg.km for leg in self.legs)

    @property
    def care_minutes(self) -> float:
        return sum(visit.duration for visit in self.visits)

    @property
    def minutes(self) -> float:
        return self.returns - self.leaves

    def gaps(self) -> list[tuple[float, float]]:
        """For each leg, when the caregiver is free to set off and when they are due."""
        ends = [start + visit.duration for visit, start in zip(self.visits, self.starts, strict=True)]
        return list(zip([self.leaves, *ends], [*self.starts, self.returns], strict=True))

    def fill_in(self, route: Route) -> Route:
        """The route that this day was rebuilt from, with the times that it left open."""
        pause = self.break_slot()[1] if self.break_start is None else self.break_start
        return route.model_copy(update={"leaves": max(0.0, self.leaves), "returns": self.returns, "break_start": pause})

    def break_slot(self) -> tuple[float, float | None]:
        """The minutes by which the break misses its best place in the day, 0 if it fits, and its start there."""
        pause = self.caregiver.break_
        if pause is None:
            return 0.0, None
        first, last, outside = pause.earliest, pause.latest, 0.0
        if self.break_start is not None:
            outside = max(0.0, first - self.break_start, self.break_start - last)
            first = last = self.break_start
        slots = [
            (first + pause.duration - self.leaves, first),
            (self.returns - last, max(first, self.returns)),
        ]
        for leg, (free, due) in zip(self.legs, self.gaps(), strict=True):
            room = due - free - leg.minutes
            miss = max(free - last, first + pause.duration - due, pause.duration - room)
            slots.append((miss, max(first, free)))
        miss, start = min(slots)
        return max(outside, miss), start


def rebuild(route: Route, caregiver: Caregiver, visits: list[Visit], starts: list[float], roads: Roads) -> Workday:
    ends: list[Visit | Caregiver] = [caregiver, *visits, caregiver]
    legs = [roads.leg(origin, destination) for origin, destination in pairwise(ends)]
    leaves = starts[0] - legs[0].minutes if route.leaves is None else route.leaves
    returns = starts[-1] + visits[-1].duration + legs[-1].minutes if route.returns is None else route.returns
    day = Workday(caregiver, visits, starts, legs, leaves, returns, route.break_start)
    return _stretched_for_break(day, route)


def _stretched_for_break(day: Workday, route: Route) -> Workday:
    """Where the route leaves an end of the day open, the break may be on the way out or home."""
    pause = day.caregiver.break_
    if pause is None or day.break_slot()[0] <= TOLERANCE:
        return day
    first, last = (pause.earliest, pause.latest) if day.break_start is None else (day.break_start,) * 2
    options = []
    if route.leaves is None:
        options.append(replace(day, leaves=min(day.leaves - pause.duration, last)))
    if route.returns is None:
        options.append(replace(day, returns=max(day.returns, first) + pause.duration))
    fitting = [option for option in options if option.break_slot()[0] <= TOLERANCE]
    return min(fitting, key=lambda option: (_outside_shift(option), option.minutes), default=day)


def _outside_shift(day: Workday) -> bool:
    shift_end = math.inf if day.caregiver.shift_end is None else day.caregiver.shift_end
    return day.leaves < day.caregiver.shift_start - TOLERANCE or day.returns > shift_end + TOLERANCE
