"""A reason for each visit that a plan leaves out."""

from homerounds.instances.schedule import Easing, Unserved
from homerounds.instances.tables import Orders, TimedRoute
from homerounds.routing.budget import Budget
from homerounds.routing.timing_constraints import Rule
from homerounds.solving.reasons.causes import listed, proved_cause
from homerounds.solving.reasons.misses import Insertions, Miss
from homerounds.solving.reasons.named_constraints import NamedConstraints

_CHANGES = {
    **dict.fromkeys(("latest", "shift_end", "break_latest"), "min later"),
    **dict.fromkeys(("earliest", "shift_start", "break_earliest"), "min sooner"),
    **dict.fromkeys(("max_hours", "max_gap"), "min longer"),
    "min_gap": "min shorter",
    "max_km": "km more",
    "capacity": "more",
}


def explain(
    constraints: NamedConstraints, timed: list[TimedRoute], budget: Budget
) -> tuple[list[Unserved], Orders | None]:
    """Required visits come first. If one of them fits after all, the plan with it in comes back too."""
    visits, made = constraints.instance.visits, {visit for route in timed for visit in route.visits}
    left_out = sorted(set(range(len(visits))) - made, key=lambda visit: (visits[visit].skip_cost is not None, visit))
    if not left_out:
        return [], None
    insertions, reasons, fuller = Insertions(constraints, timed), [], None
    for visit in left_out:
        if budget.spent:
            reason = "no room was found, and there was no time left to work out why"
            reasons.append(Unserved(id=visits[visit].id, cause="no_room", reason=reason))
        elif cause := proved_cause(constraints, visit, made):
            reasons.append(cause)
        else:
            miss = insertions.nearest_miss(visit, budget.part(0.5 / (len(left_out) - len(reasons))))
            reasons.append(_by_miss(constraints, visit, miss, insertions.orders))
            if miss and not miss.easing and visits[visit].skip_cost is None:
                fuller = fuller or miss.applied(insertions.orders, visit)
    return reasons, fuller


def _by_miss(constraints: NamedConstraints, number: int, miss: Miss | None, orders: Orders) -> Unserved:
    visit, visits = constraints.instance.visits[number], constraints.instance.visits
    if miss is None:
        reason = "no room was found, and no small change of a rule was found to make room"
        return Unserved(id=visit.id, cause="no_room", reason=reason)
    team = [constraints.instance.caregivers[who].id for who in miss.places]
    spots = (f"after {visits[orders[who][at - 1]].id}" if at else "first" for who, at in miss.places.items())
    could = f"{listed((f'{who} ({spot})' for who, spot in zip(team, spots, strict=True)), most=10)} could make it"
    if miss.easing:
        changes = (
            f"{constraints.describe(*rule)} were {amount:g} {_CHANGES[rule.field]}"
            for rule, amount in miss.easing.items()
        )
        cause, reason = "no_room", f"no room was found. Nearest miss: {could} if {listed(changes, most=30)}"
    elif visit.skip_cost is None:
        cause, reason = "no_room", f"the search ran out of time before placing it; {could}"
    else:
        cause, reason = (
            "skip_cost",
            f"{could}, but no way was found that costs less than its skip_cost of {visit.skip_cost:g}",
        )
    easings = tuple(_easing(constraints, rule, amount) for rule, amount in miss.easing.items())
    return Unserved(id=visit.id, cause=cause, reason=reason, nearest_caregivers=tuple(team), nearest_miss=easings)


def _easing(constraints: NamedConstraints, rule: Rule, amount: float) -> Easing:
    instance = constraints.instance
    if rule.field.endswith("gap"):
        link = instance.links[rule.owner]
        return Easing(rule=rule.field, amount=amount, link=(link.first, link.second))
    if rule.field in ("earliest", "latest"):
        return Easing(rule=rule.field, amount=amount, visit=instance.visits[rule.owner].id)
    return Easing(rule=rule.field, amount=amount, caregiver=instance.caregivers[rule.owner].id)
