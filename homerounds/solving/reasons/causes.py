"""Causes that keep a visit out of every plan, whatever is done with the others."""

import math
from collections.abc import Collection, Iterable

import numpy as np

from homerounds.instances.errors import did_you_mean
from homerounds.instances.fields import clock
from homerounds.instances.instance import NO_ROAD_MINUTES
from homerounds.instances.schedule import Unserved
from homerounds.instances.tables import Floats
from homerounds.solving.reasons.named_constraints import NamedConstraints
from homerounds.solving.reasons.temporal_network import gaining_cycle

_MARGIN = 1e-6
# For each caregiver: minutes from being free to the visit and from it home, and km there and back.
Legs = tuple[Floats, Floats, Floats]


def proved_cause(constraints: NamedConstraints, number: int, made: Collection[int]) -> Unserved | None:
    found = (
        _nobody_may(constraints, number) or _nobody_can(constraints, number) or _links_forbid(constraints, number, made)
    )
    return found and Unserved(id=constraints.instance.visits[number].id, cause=found[0], reason=found[1], proved=True)


def listed(names: Iterable[str], most: int = 5) -> str:
    names = list(names)
    names = names if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def _nobody_may(constraints: NamedConstraints, number: int) -> tuple[str, str] | None:
    visit, staff = constraints.instance.visits[number], constraints.instance.caregivers
    held = {skill for caregiver in staff for skill in caregiver.skills}
    if not staff:
        return "caregivers_needed", "there are no caregivers"
    if lacking := [skill for skill in visit.skills if skill not in held]:
        hint = did_you_mean(lacking[0], held)
        return "skills", f"needs skill {listed(map(repr, lacking))}, which no caregiver has{hint}"
    skilled = [caregiver.id for caregiver in staff if set(visit.skills) <= set(caregiver.skills)]
    welcome = [name for name in skilled if name not in visit.excluded]
    if not skilled:
        return "skills", f"needs skills {listed(map(repr, visit.skills))}, and no one caregiver has them all"
    if visit.pinned is not None and visit.pinned not in welcome:
        why = "is excluded from it" if visit.pinned in skilled else "lacks a skill that it needs"
        return "pinned", f"is pinned to {visit.pinned}, who {why}"
    if len(skilled) < visit.caregivers_needed:
        there = "with its skills " if len(skilled) < len(staff) else ""
        return (
            "caregivers_needed",
            f"needs {visit.caregivers_needed} caregivers, and {there}there is only {listed(skilled)}",
        )
    if len(welcome) < visit.caregivers_needed:
        return "excluded", f"excludes {listed(n for n in skilled if n not in welcome)}, and too few others may make it"
    return None


def _nobody_can(constraints: NamedConstraints, number: int) -> tuple[str, str] | None:
    """Each caregiver is tried with this visit alone, by the shortest ways there and back through any others."""
    visit, row = constraints.instance.visits[number], constraints.visits[number]
    if row.hard_earliest > row.hard_latest + _MARGIN:
        return "links", "its link to a visit that has begun leaves it no time to start"
    staff = constraints.instance.caregivers
    willing = [
        who
        for who, caregiver in enumerate(staff)
        if set(visit.skills) <= set(caregiver.skills)
        and caregiver.id not in visit.excluded
        and (visit.caregivers_needed > 1 or visit.pinned in (None, caregiver.id))
    ]
    obstacles: dict[int, tuple[str, float, str]] = {}
    for shortest in (False, True) if constraints.instance.travel.minutes or constraints.replanning else (False,):
        legs = _legs(constraints, number, shortest)
        obstacles = {who: found for who in willing if (found := _obstacle(constraints, number, who, legs))}
        if row.pinned not in obstacles and len(willing) - len(obstacles) >= visit.caregivers_needed:
            return None
    if row.pinned in obstacles:
        cause, _, phrase = obstacles[row.pinned]
        return cause, f"is pinned to {visit.pinned}, who {phrase}"
    nearest = {cause: (who, phrase) for who, (cause, _, phrase) in sorted(obstacles.items(), key=lambda it: -it[1][1])}
    details = "; ".join(f"{staff[who].id} {phrase}" for who, phrase in nearest.values())
    cause = next(iter(nearest)) if len(nearest) == 1 else "several"
    if able := [staff[who].id for who in willing if who not in obstacles]:
        return (
            "caregivers_needed",
            f"needs {visit.caregivers_needed} caregivers, and only {listed(able)} can come: {details}",
        )
    who = "nobody" if len(willing) == len(staff) else "nobody who may make it"
    if cause == "no_road":
        return cause, f"{who} can get there and back: {details} (a leg of {NO_ROAD_MINUTES:,.0f} minutes is no road)"
    if cause == "latest":
        return cause, f"{who} can get there by {clock(row.hard_latest)}: at best, {details}"
    return cause, f"{who} can fit it into their day, even with no other visit: at best, {details}"


def _legs(constraints: NamedConstraints, number: int, shortest: bool) -> Legs:
    tables, origins, homes = (
        constraints.tables,
        constraints.tables.caregivers.origin,
        constraints.tables.caregivers.place,
    )
    sides = (tables.minutes.T, tables.minutes, tables.km.T, tables.km)
    stays = (tables.visits.duration,) * 2 + (np.zeros(len(tables.visits)),) * 2
    to, back, km_to, km_back = (
        _shortest_from(matrix, stay, number) if shortest else matrix[number]
        for matrix, stay in zip(sides, stays, strict=True)
    )
    return to[origins], back[homes], km_to[origins] + km_back[homes]


def _shortest_from(matrix: Floats, stays: Floats, source: int) -> Floats:
    """Dijkstra's method, passing only through visits and staying at each."""
    lengths, done = matrix[source].copy(), np.arange(len(stays)) == source
    while not done.all():
        via = int(np.where(done, np.inf, lengths[: len(stays)] + stays).argmin())
        np.minimum(lengths, lengths[via] + stays[via] + matrix[via], out=lengths)
        done[via] = True
    return lengths


def _obstacle(constraints: NamedConstraints, number: int, who: int, legs: Legs) -> tuple[str, float, str] | None:
    """The first rule that stops this caregiver, how far they miss it, and a phrase that says so."""
    visit, caregiver, (to, back, km) = (
        constraints.visits[number],
        constraints.caregivers[who],
        (float(leg[who]) for leg in legs),
    )
    if not constraints.tables.allowed[number, who]:
        return "unavailable", 0, "has no working time left, or made a linked visit that needs another caregiver"
    if max(to, back) >= NO_ROAD_MINUTES:
        return "no_road", 0, f"has no road {'to it' if to >= NO_ROAD_MINUTES else 'back from it'}"
    arrives = caregiver.shift_start + caregiver.minutes_out + to
    start = max(arrives, visit.hard_earliest)
    returns = start + visit.duration + back
    length = returns - caregiver.left_at if caregiver.left_at < math.inf else to + visit.duration + back
    km += caregiver.km_done
    for cause, excess, phrase in (
        (
            "capacity",
            visit.load - caregiver.capacity,
            f"can carry {caregiver.capacity:g} of its load of {visit.load:g}",
        ),
        ("latest", arrives - visit.hard_latest, f"arrives at {clock(arrives)}"),
        ("shift_end", returns - caregiver.shift_end, f"is back at {clock(returns)}, after the end of their shift"),
        ("max_hours", length - caregiver.max_minutes, f"works {length / 60:.2f} hours, more than their max_hours"),
        ("max_km", km - caregiver.max_km, f"travels {km:.1f} km, more than their max_km"),
    ):
        if excess > _MARGIN:
            return cause, excess, phrase
    over = caregiver.break_earliest + caregiver.break_duration
    miss = min(over - visit.hard_latest, start + visit.duration - caregiver.break_latest)
    return (
        ("break", miss, "has a break that fits neither before it nor after it")
        if caregiver.has_break and miss > _MARGIN
        else None
    )


def _links_forbid(constraints: NamedConstraints, number: int, made: Collection[int]) -> tuple[str, str] | None:
    """Only visits that are made or required count against it."""
    names, allowed = constraints.instance.visits, constraints.tables.allowed
    for counts in (lambda other: other in made, lambda other: other in made or names[other].skip_cost is None):
        group = [number]
        for visit in group:
            group += [
                other for other in dict.fromkeys(constraints.partners(visit)) if counts(other) and other not in group
            ]
        links = list(constraints.link_arcs(set(group)))
        for arcs in (links, [*links, *(arc for visit in group for arc in constraints.window_arcs(visit))]):
            cycle, minutes = gaining_cycle(arcs, {})
            if any(arc.later == number for arc in cycle):
                rules = listed((constraints.describe(*arc.rule) for arc in cycle[::-1] if arc.rule), most=8)
                return "links", f"its links are contradictory: {rules} cannot all hold; they miss by {minutes:.4g} min"
        for other in filter(counts, constraints.partners(number, only_apart=True)):
            able = np.flatnonzero(allowed[number] | allowed[other])
            if allowed[other].any() and len(able) < names[number].caregivers_needed + names[other].caregivers_needed:
                only = listed(constraints.instance.caregivers[who].id for who in able)
                return "links", f"its link to {names[other].id} asks for different caregivers, and only {only} may come"
    return None
