"""An instance as NumPy tables, for the solvers. The validator does not use them.

Visits and caregivers are numbered in the instance's order. Visit `i` is at place `i`, and the bases follow.
A limit that is absent is infinite.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from homerounds.instances.instance import (
    CENTRE,
    EARTH_RADIUS_KM,
    NO_ROAD_MINUTES,
    Caregiver,
    Instance,
    Place,
    Visit,
    home_name,
    may_be_early,
    may_be_late,
)
from homerounds.instances.objective import Term, term_weights

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
# For each caregiver, the numbers of their visits in order; empty for one who stays home.
Orders = list[list[int]]

VISIT = np.dtype(
    [
        ("duration", "f8"),
        ("earliest", "f8"),
        ("latest", "f8"),
        ("hard_earliest", "f8"),  # 0 where the visit may be early
        ("hard_latest", "f8"),  # infinite where it may be late
        ("load", "f8"),
        ("skip_cost", "f8"),  # unweighted; infinite where the visit must be made
        ("needed", "i8"),
        ("pinned", "i8"),  # a caregiver who must be among those who come, or -1
        # When replanning: the start that was promised, and the prices of moving it a minute and of dropping it.
        ("promised", "f8"),
        ("move_rate", "f8"),
        ("drop_cost", "f8"),
    ],
    align=True,
)
CAREGIVER = np.dtype(
    [
        ("place", "i8"),
        ("fixed_cost", "f8"),
        ("base_minutes", "f8"),
        ("max_minutes", "f8"),
        ("overtime_per_minute", "f8"),
        ("max_km", "f8"),
        ("shift_start", "f8"),
        ("shift_end", "f8"),
        ("capacity", "f8"),
        ("has_break", "?"),
        ("break_earliest", "f8"),
        ("break_latest", "f8"),
        ("break_duration", "f8"),
        # When replanning: where they go on from, and what lies behind them.
        ("origin", "i8"),
        ("left_at", "f8"),  # infinite until they have left
        ("minutes_out", "f8"),  # from leaving to the end of their last visit
        ("is_out", "?"),  # they have begun a visit, so they count as working whatever follows
        ("km_done", "f8"),
        ("care_done", "f8"),
    ],
    align=True,
)


class LinkRow(NamedTuple):
    first: int
    second: int
    min_gap: float
    max_gap: float
    apart: bool


class TimedRoute(NamedTuple):
    caregiver: int
    visits: list[int]
    starts: list[float]
    leaves: float
    returns: float
    break_start: float | None

    def break_slot(self, tables: "Tables") -> int | None:
        """How many stops are over when the break starts, counting leaving and returning."""
        if self.break_start is None or not tables.caregivers.has_break[self.caregiver]:
            return None
        ends = [self.leaves, *(self.starts + tables.visits.duration[self.visits]), self.returns]
        return sum(bool(end <= self.break_start + 1e-6) for end in ends)


def orders_of(routes: Sequence[TimedRoute], caregivers: int) -> Orders:
    by_caregiver = {route.caregiver: route.visits for route in routes}
    return [by_caregiver.get(who, []) for who in range(caregivers)]


def longest_route(routes: Sequence[TimedRoute]) -> int:
    return max((len(route.visits) for route in routes), default=0)


@dataclass(frozen=True, eq=False)
class Tables:
    visits: np.recarray
    caregivers: np.recarray
    links: tuple[LinkRow, ...]
    minutes: Floats
    km: Floats
    allowed: NDArray[np.bool_]  # [visit, caregiver]: skills, exclusions and pins permit it
    not_preferred: NDArray[np.bool_]  # [visit, caregiver]
    weights: dict[Term, float]
    handover: Floats | None = None  # [visit, caregiver]: when replanning, the price of that caregiver coming
    worst_done: float = 0.0  # the worst lateness so far
    km_a_minute: float | None = None  # where every leg is travelled at one speed

    def on_roads(self, matrix: Floats) -> Floats:
        """`minutes` or `km` with 0 for each leg that has no road, for finding the longest real one."""
        return matrix if self.minutes.max(initial=0) < NO_ROAD_MINUTES else matrix * (self.minutes < NO_ROAD_MINUTES)

    def like_caregivers(self) -> list[list[int]]:
        """Groups of caregivers who can swap routes with no change in validity or cost."""
        groups: dict[object, list[int]] = {}
        pinned = set(self.visits.pinned.tolist())
        for number, row in enumerate(self.caregivers.tolist()):
            columns = self.allowed[:, number].tobytes(), self.not_preferred[:, number].tobytes()
            prices = None if self.handover is None else self.handover[:, number].tobytes()
            groups.setdefault((row, columns, prices, number if number in pinned else -1), []).append(number)
        return list(groups.values())


def tabulate(instance: Instance) -> Tables:
    numbers = {visit.id: number for number, visit in enumerate(instance.visits)}
    staff = {caregiver.id: number for number, caregiver in enumerate(instance.caregivers)}
    minutes, km, bases = _travel(instance)
    visits = [_visit_row(instance, visit, staff) for visit in instance.visits]
    caregivers = [_caregiver_row(*pair) for pair in zip(instance.caregivers, bases, strict=True)]
    links = tuple(
        LinkRow(
            numbers[link.first],
            numbers[link.second],
            link.min_gap,
            _limit(link.max_gap),
            not link.same_caregiver_allowed,
        )
        for link in instance.links
    )
    return Tables(
        _table(VISIT, visits),
        _table(CAREGIVER, caregivers),
        links,
        minutes,
        km,
        *_matches(instance, staff),
        term_weights(instance.objective),
        km_a_minute=instance.travel.speed_kmh / 60 if instance.travel.km is None else None,
    )


def _limit(value: float | None) -> float:
    return np.inf if value is None else value


def _table(dtype: np.dtype, rows: list[dict[str, float]]) -> np.recarray:
    names = dtype.names or ()
    return np.array([tuple(row[name] for name in names) for row in rows], dtype).view(np.recarray)


def _visit_row(instance: Instance, visit: Visit, staff: dict[str, int]) -> dict[str, float]:
    return {
        "duration": visit.duration,
        "earliest": visit.earliest,
        "latest": _limit(visit.latest),
        "hard_earliest": 0 if may_be_early(instance, visit) else visit.earliest,
        "hard_latest": np.inf if may_be_late(visit) else _limit(visit.latest),
        "load": visit.load,
        "skip_cost": _limit(visit.skip_cost),
        "needed": visit.caregivers_needed,
        "pinned": -1 if visit.pinned is None else staff[visit.pinned],
        **dict.fromkeys(("promised", "move_rate", "drop_cost"), 0),
    }


def _caregiver_row(caregiver: Caregiver, base: int) -> dict[str, float]:
    row = {
        "place": base,
        "fixed_cost": caregiver.fixed_cost,
        "base_minutes": _limit(caregiver.base_hours) * 60,
        "max_minutes": _limit(caregiver.max_hours) * 60,
        "overtime_per_minute": caregiver.overtime_per_hour / 60,
        "max_km": _limit(caregiver.max_km),
        "shift_start": caregiver.shift_start,
        "shift_end": _limit(caregiver.shift_end),
        "capacity": _limit(caregiver.capacity),
        "origin": base,
        "left_at": np.inf,
        **dict.fromkeys(("minutes_out", "is_out", "km_done", "care_done"), 0),
        **dict.fromkeys(("has_break", "break_earliest", "break_latest", "break_duration"), 0),
    }
    if pause := caregiver.break_:
        row |= {"has_break": True, **{f"break_{name}": value for name, value in pause}}
    return row


def _matches(instance: Instance, staff: dict[str, int]) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    allowed = np.ones((len(instance.visits), len(staff)), bool)
    not_preferred = np.zeros_like(allowed)
    holders = {
        skill: np.array([skill in caregiver.skills for caregiver in instance.caregivers], bool)
        for skill in {skill for visit in instance.visits for skill in visit.skills}
    }
    for number, visit in enumerate(instance.visits):
        for skill in visit.skills:
            allowed[number] &= holders[skill]
        allowed[number, [staff[name] for name in visit.excluded if name in staff]] = False
        if visit.pinned is not None and visit.caregivers_needed == 1:
            allowed[number] &= np.arange(len(staff)) == staff[visit.pinned]
        if visit.preferred:
            not_preferred[number] = True
            not_preferred[number, [staff[name] for name in visit.preferred if name in staff]] = False
    return allowed, not_preferred


def _travel(instance: Instance) -> tuple[Floats, Floats, list[int]]:
    """Minutes and km between all places, and the place of each caregiver's base."""
    travel, count = instance.travel, len(instance.visits)
    if travel.places is None:
        homes = [caregiver.home or instance.centre or Place() for caregiver in instance.caregivers]
        distinct = {home: count + number for number, home in enumerate(dict.fromkeys(homes))}
        km = distances([*instance.visits, *distinct])
        return km * (60 / travel.speed_kmh), km, [distinct[home] for home in homes]
    row_of = {name: row for row, name in enumerate(travel.places)}
    visit_ids = [visit.id for visit in instance.visits]
    taken = set(visit_ids)
    names = [name if (name := home_name(person.id, taken)) in row_of else CENTRE for person in instance.caregivers]
    place_of = {name: count + number for number, name in enumerate(dict.fromkeys(names))}
    rows = np.array([row_of[name] for name in [*visit_ids, *place_of]], int)

    def pick(matrix: object) -> Floats:
        return np.array(matrix, float).reshape(len(row_of), len(row_of))[np.ix_(rows, rows)]

    minutes = pick(travel.minutes)
    km = minutes * (travel.speed_kmh / 60) if travel.km is None else pick(travel.km)
    return minutes, km, [place_of[name] for name in names]


def distances(places: Sequence[Place]) -> Floats:
    """Straight-line or great-circle km between places. Built by rows, so that it needs no second matrix."""
    km = np.empty((len(places), len(places)))
    if all(place.x is not None for place in places):
        x, y = np.array([(place.x, place.y) for place in places], float).reshape(-1, 2).T
        for row in range(len(places)):
            km[row] = np.sqrt((x - x[row]) ** 2 + (y - y[row]) ** 2)
        return km
    lat, lon = np.radians(np.array([(place.lat, place.lon) for place in places], float)).T
    cosine = np.cos(lat)
    for row in range(len(places)):
        half = np.sin((lat - lat[row]) / 2) ** 2 + cosine * cosine[row] * np.sin((lon - lon[row]) / 2) ** 2
        km[row] = 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(half, 1)))
    return km
