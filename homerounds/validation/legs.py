"""The length of one leg, straight from the instance."""

import math
from typing import NamedTuple

from homerounds.instances.instance import CENTRE, EARTH_RADIUS_KM, Caregiver, Instance, Place, Visit, home_name


class Leg(NamedTuple):
    minutes: float
    km: float


class Roads:
    """Travel between visits and bases. A caregiver stands for their base."""

    def __init__(self, instance: Instance) -> None:
        self._travel = instance.travel
        self._centre = instance.centre
        self._rows = {name: row for row, name in enumerate(instance.travel.places or ())}
        self._visit_ids = {visit.id for visit in instance.visits}

    def leg(self, origin: Visit | Caregiver, destination: Visit | Caregiver) -> Leg:
        travel = self._travel
        if not (self._is_placed(origin) and self._is_placed(destination)):
            return Leg(0, 0)  # the base of a caregiver who has gone from a day that has no centre
        if travel.minutes is None:
            km = crow_km(self._place(origin), self._place(destination))
            return Leg(km / travel.speed_kmh * 60, km)
        row, column = self._row(origin), self._row(destination)
        minutes = travel.minutes[row][column]
        return Leg(minutes, minutes / 60 * travel.speed_kmh if travel.km is None else travel.km[row][column])

    def _is_placed(self, end: Visit | Caregiver) -> bool:
        if isinstance(end, Visit):
            return True
        if self._travel.minutes is None:
            return bool(end.home or self._centre)
        return CENTRE in self._rows or home_name(end.id, self._visit_ids) in self._rows

    def _place(self, end: Visit | Caregiver) -> Place:
        return end if isinstance(end, Visit) else end.home or self._centre or Place()

    def _row(self, end: Visit | Caregiver) -> int:
        name = end.id if isinstance(end, Visit) else home_name(end.id, self._visit_ids)
        return self._rows[name if name in self._rows else CENTRE]


def crow_km(a: Place, b: Place) -> float:
    if a.x is not None and a.y is not None and b.x is not None and b.y is not None:
        return math.hypot(a.x - b.x, a.y - b.y)
    if a.lat is None or a.lon is None or b.lat is None or b.lon is None:
        raise ValueError("both places need x and y, or both lat and lon")
    north, east = math.radians(b.lat - a.lat), math.radians(b.lon - a.lon)
    cosines = math.cos(math.radians(a.lat)) * math.cos(math.radians(b.lat))
    haversine = math.sin(north / 2) ** 2 + cosines * math.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * math.asin(math.sqrt(min(1.0, haversine)))
