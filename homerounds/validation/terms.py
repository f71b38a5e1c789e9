"""The objective's terms, from the schedule's own times."""

from homerounds.instances.clients import visits_by_client
from homerounds.instances.instance import Caregiver, Instance, Visit, overtime_premium
from homerounds.validation.rules import Calls
from homerounds.validation.windows import cheapest_deviations
from homerounds.validation.workday import Workday, by_caregiver


def price(instance: Instance, days: list[Workday], calls: dict[str, Calls]) -> dict[str, float]:
    """A visit counts once toward earliness, lateness and preference, however many caregivers come."""
    made = [(visit, calls[visit.id][0][1]) for visit in instance.visits if calls[visit.id]]
    deviations = cheapest_deviations(instance, made)
    strangers = [any(who not in visit.preferred for who, _ in calls[visit.id]) for visit, _ in made if visit.preferred]
    working = by_caregiver(days)
    paid = [(shifts[0].caregiver, shifts) for shifts in working.values()]
    paid += [(person, []) for person in instance.caregivers if person.on_duty and person.id not in working]
    hours = [(person, sum(day.minutes for day in shifts) / 60) for person, shifts in paid]
    terms = {
        "wages": sum(person.fixed_cost + person.per_hour * max(person.min_hours, worked) for person, worked in hours),
        "overtime_pay": sum(_overtime_pay(person, worked) for person, worked in hours),
        "km": sum(day.km for day in days),
        "early_hours": sum(deviation.early for deviation in deviations) / 60,
        "late_hours": sum(deviation.late for deviation in deviations) / 60,
        "worst_late_hours": max((deviation.late for deviation in deviations), default=0) / 60,
        "km_spread": _spread([sum(day.km for day in shifts) for _, shifts in paid]),
        "care_spread_hours": _spread([sum(day.care_minutes for day in shifts) for _, shifts in paid]) / 60,
        "not_preferred": sum(strangers),
        "skip_costs": sum(visit.skip_cost or 0 for visit in instance.visits if not calls[visit.id]),
        "extra_caregivers": sum(_extra_caregivers(visits, calls) for visits in visits_by_client(instance).values()),
        "travel_hours": sum(leg.minutes for day in days for leg in day.legs) / 60,
    }
    return {term: float(value) for term, value in terms.items()}


def _overtime_pay(caregiver: Caregiver, hours: float) -> float:
    return 0.0 if caregiver.base_hours is None else overtime_premium(caregiver) * max(0.0, hours - caregiver.base_hours)


def _extra_caregivers(visits: list[Visit], calls: dict[str, Calls]) -> int:
    coming = {who for visit in visits for who, _ in calls[visit.id]}
    return max(0, len(coming) - max((visit.caregivers_needed for visit in visits if calls[visit.id]), default=0))


def _spread(values: list[float]) -> float:
    return max(values) - min(values) if values else 0.0
