"""What a replanned schedule cannot help: the day's rules may have changed since its first part was carried out."""

from itertools import pairwise

from homerounds.instances.instance import Instance
from homerounds.validation.findings import Violation
from homerounds.validation.workday import Workday

_NEVER_EXCUSED = {"unknown_visit", "unknown_caregiver", "second_route", "repeated", "untimed", "unserved"}
_OF_LINKS = {"min_gap", "max_gap", "same_caregiver"}


def excused(instance: Instance, days: list[Workday], now: float, violations: list[Violation]) -> list[Violation]:
    stops = [(visit.id, start) for day in days for visit, start in zip(day.visits, day.starts, strict=True)]
    to_come = {name for name, start in stops if start >= now}
    tied_ahead = {link.second for link in instance.links if link.first in to_come}
    by_caregiver = {day.caregiver.id: day for day in days}

    def is_past(violation: Violation) -> bool:
        day = by_caregiver.get(violation.caregiver or "")
        if violation.cause in _NEVER_EXCUSED or (day and not _past_comes_first(day, now)):
            return False
        if violation.visit is not None:
            tied = violation.cause in _OF_LINKS and violation.visit in tied_ahead
            return violation.visit not in to_come and not tied
        if day is None:
            return False
        next_start = min((start for start in day.starts if start >= now), default=None)
        if next_start is None:
            return True
        if violation.cause == "shift_start":
            return day.leaves < now and (day.starts[0] < now or day.caregiver.shift_start <= now)
        if violation.cause == "break" and (pause := day.caregiver.break_) and day.leaves < now:
            start = day.break_start
            return pause.latest < now if start is None else start < now and start + pause.duration <= next_start
        return False

    return list(filter(is_past, violations))


def _past_comes_first(day: Workday, now: float) -> bool:
    return not any(sooner >= now > later for sooner, later in pairwise(day.starts))
