"""The objective's terms, from the schedule's own times."""

from homerounds.instances.instance import Instance
from homerounds.validation.rules import Calls
from homerounds.validation.workday import Workday


def price(instance: Instance, days: list[Workday], calls: dict[str, Calls]) -> dict[str, float]:
    """A visit counts once toward earliness, lateness and preference, however many caregivers come."""
    made = [(visit, calls[visit.id][0][1]) for visit in instance.visits if calls[visit.id]]
    lateness = [max(0.0, start - visit.latest) for visit, start in made if visit.latest is not None]
    strangers = [any(who not in visit.preferred for who, _ in calls[visit.id]) for visit, _ in made if visit.preferred]
    terms = {
        "wages": sum(day.caregiver.fixed_cost for day in days),
        "overtime_pay": sum(_overtime_pay(day) for day in days),
        "km": sum(day.km for day in days),
        "early_hours": sum(max(0.0, visit.earliest - start) for visit, start in made) / 60,
        "late_hours": sum(lateness) / 60,
        "worst_late_hours": max(lateness, default=0) / 60,
        "km_spread": _spread([day.km for day in days]),
        "care_spread_hours": _spread([day.care_minutes for day in days]) / 60,
        "not_preferred": sum(strangers),
        "skip_costs": sum(visit.skip_cost or 0 for visit in instance.visits if not calls[visit.id]),
    }
    return {term: float(value) for term, value in terms.items()}


def _overtime_pay(day: Workday) -> float:
    if day.caregiver.base_hours is None:
        return 0.0
    return day.caregiver.overtime_per_hour * max(0.0, day.minutes / 60 - day.caregiver.base_hours)


def _spread(values: list[float]) -> float:
    return max(values) - min(values) if values else 0.0
