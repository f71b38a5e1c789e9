"""What a replanned schedule cannot help: the day's rules may have changed since its first part was carried out."""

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
        if violation.cause in _NEVER_EXCUSED:
            return False
        if violation.visit is not None:
            return violation.visit not in to_come and not (
                violation.cause in _OF_LINKS and violation.visit in tied_ahead
            )
        day = by_caregiver[violation.caregiver or ""]
        if violation.cause == "shift_start":
            return day.leaves < now
        if violation.cause == "break" and (pause := day.caregiver.break_) and day.leaves < now:
            return min(pause.latest, day.break_start or pause.latest, max(day.starts)) < now
        return max(day.starts) < now

    return list(filter(is_past, violations))
