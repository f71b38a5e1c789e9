"""A day to plan. Times are minutes after midnight, durations minutes and distances km."""

import datetime
from collections.abc import Container
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field, StrictBool

from homerounds.instances.fields import LARGEST_NUMBER, Amount, Id, Number, Record, Time, without_point
from homerounds.instances.objective import Objective

CENTRE = "centre"
EARTH_RADIUS_KM = 6371.0088
MOST_VISITS = 5000  # a visit counts once for each caregiver that it needs
MOST_CAREGIVERS = 1000
NO_ROAD_MINUTES = LARGEST_NUMBER  # how a matrix says that a leg cannot be travelled
LAST_MINUTE = LARGEST_NUMBER - 1  # every day ends by then, so that its times can be stored and no such leg fits


class Place(Record):
    """`x` and `y` in km, or `lat` and `lon`. With a travel matrix they serve only the map."""

    x: Number | None = None
    y: Number | None = None
    lat: Annotated[Number, Field(ge=-90, le=90)] | None = None
    lon: Annotated[Number, Field(ge=-180, le=180)] | None = None
    name: str | None = None
    address: str | None = None
    notes: str | None = None


class Visit(Place):
    """Care at one place. `earliest` and `latest` are the window for its start."""

    id: Id
    duration: Amount
    earliest: Time = 0
    latest: Time | None = None
    may_be_early: StrictBool | None = None
    may_be_late: StrictBool | None = None
    skills: tuple[Id, ...] = ()
    load: Amount = 0
    caregivers_needed: Annotated[int, Field(strict=True, ge=1, le=10), BeforeValidator(without_point)] = 1
    excluded: tuple[Id, ...] = ()
    preferred: tuple[Id, ...] = ()
    pinned: Id | None = None
    skip_cost: Amount | None = None


class Break(Record):
    """A stop with no place, which starts between `earliest` and `latest`."""

    earliest: Time
    latest: Time
    duration: Amount


class Caregiver(Record):
    """Someone who may work today. A limit left out is no limit, and a cost left out is 0."""

    id: Id
    name: str | None = None
    address: str | None = None
    notes: str | None = None
    fixed_cost: Amount = 0
    base_hours: Amount | None = None
    max_hours: Amount | None = None
    overtime_per_hour: Amount = 0
    max_km: Amount | None = None
    shift_start: Time = 0
    shift_end: Time | None = None
    home: Place | None = None
    skills: tuple[Id, ...] = ()
    capacity: Amount | None = None
    break_: Break | None = Field(default=None, alias="break")


class Link(Record):
    """`min_gap <= start(second) - start(first) <= max_gap`, whenever both visits are made."""

    first: Id
    second: Id
    min_gap: Number = 0
    max_gap: Number | None = None
    same_caregiver_allowed: StrictBool = False


class Travel(Record):
    """A speed over straight lines, or matrices whose rows and columns are `places`."""

    speed_kmh: Annotated[Amount, Field(ge=0.001)] = 20
    places: tuple[Id, ...] | None = None
    minutes: tuple[tuple[Amount, ...], ...] | None = Field(default=None, repr=False)
    km: tuple[tuple[Amount, ...], ...] | None = Field(default=None, repr=False)


class Instance(Record):
    """One day: who can work, who needs care, and what makes one plan better than another."""

    version: Literal[1] = 1
    name: str = "day"
    notes: str | None = None
    date: datetime.date | None = None
    objective: Objective = Field(default_factory=Objective)
    travel: Travel = Field(default_factory=Travel)
    centre: Place | None = None
    caregivers: tuple[Caregiver, ...]
    visits: tuple[Visit, ...]
    links: tuple[Link, ...] = ()


def may_be_early(instance: Instance, visit: Visit) -> bool:
    return instance.objective.preset == "paper" if visit.may_be_early is None else visit.may_be_early


def may_be_late(visit: Visit) -> bool:
    return visit.may_be_late is not False


def home_name(caregiver_id: str, visit_ids: Container[str]) -> str:
    """What a travel matrix calls a caregiver's home. Numbered lists of visits and of staff often share ids."""
    return f"home of {caregiver_id}" if caregiver_id in visit_ids else caregiver_id
