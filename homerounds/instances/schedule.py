"""A plan for a day. Times are minutes after midnight, unrounded."""

from typing import Literal

from pydantic import Field

from homerounds.instances.fields import Id, Record, Time

Status = Literal["optimal", "feasible", "partial", "infeasible", "unknown"]


class Stop(Record):
    """A visit on a route. One that needs several caregivers is a stop on each of their routes."""

    id: Id
    start: Time | None = None


class Route(Record):
    """One caregiver's day. Left out, `leaves` and `returns` are as close to the visits as the rules allow."""

    caregiver: Id
    leaves: Time | None = None
    returns: Time | None = None
    break_start: Time | None = None
    visits: tuple[Stop, ...] = ()


class Unserved(Record):
    """A visit left out, and why."""

    id: Id
    reason: str = ""


class Sample(Record):
    """The best cost that a search had reached after so much effort."""

    evaluations: int
    seconds: float
    objective: float


class Schedule(Record):
    """Routes with their times, what they cost, and how good that is known to be."""

    version: Literal[1] = 1
    instance: str = ""
    method: str = ""
    status: Status = "unknown"
    objective: float | None = None
    lower_bound: float | None = None
    gap: float | None = None
    bound_method: str | None = None
    terms: dict[str, float] = Field(default_factory=dict)
    routes: tuple[Route, ...]
    unserved: tuple[Unserved, ...] = ()
    # Effort is not part of the plan: files leave it out, so that equal runs write equal files.
    convergence: tuple[Sample, ...] = Field(default=(), exclude=True, repr=False)
