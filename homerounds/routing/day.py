"""A day as compiled code reads it.

A task is one caregiver's part in a visit, so a visit for two is two tasks tied to start together. After the
real tasks come two for each caregiver, for leaving and for returning. Rates are objective units per minute.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, pairwise, product

import numpy as np
from numpy.typing import NDArray

from homerounds.instances.instance import LAST_MINUTE
from homerounds.instances.tables import Floats, LinkRow, Tables
from homerounds.routing.jit.bundle import Bundle, new_row
from homerounds.routing.jit.decorators import Row, Rows, record

# Room for rounding in a comparison with a limit; well inside what the validator allows.
EPSILON = 1e-8
WHOLE_VISIT = 2520  # every size of team divides it
CONTRADICTORY = -2  # links between two visits that cannot all hold

TASK = record(
    place=int,
    site=int,  # the first place with the same legs; reading those keeps fewer rows in the processor's cache
    duration=float,
    floor=float,  # hard limits on the start
    ceiling=float,
    earliest=float,  # the window
    latest=float,
    early_rate=float,
    late_rate=float,
    promised=float,  # a start that the patient was told
    move_rate=float,
    load=float,
    care=float,
    penalty=float,  # for leaving it out
    required=bool,
    required_share=int,  # its share of a required visit, which has WHOLE_VISIT in all
    first_seat=int,  # the first task of the same visit
    seats=int,
    first_tie=int,  # its ties are ties[first_tie:last_tie]
    last_tie=int,
    stranger_share=float,  # this seat's share of the price of a caregiver who is not preferred
)
STAFF = record(
    kind=int,  # caregivers of one kind are interchangeable
    wage=float,
    base_minutes=float,
    max_minutes=float,
    overtime_rate=float,
    max_km=float,
    capacity=float,
    has_break=bool,
    break_earliest=float,
    break_latest=float,
    break_duration=float,
    is_out=bool,  # already at work when the plan begins, with this much behind them
    km_done=float,
    care_done=float,
)
TIE = record(
    other=int,
    source=int,  # the other's visit, or CONTRADICTORY
    after=float,  # start(this) >= start(other) + after
    before=float,  # start(other) >= start(this) + before
    apart=bool,
    close=bool,  # the gap is limited on both sides
)
RULES = record(
    tasks=int,
    km_a_unit=float,  # of `distance`
    km_rate=float,
    worst_rate=float,
    km_spread_rate=float,
    care_spread_rate=float,
    clash_rate=float,  # for estimates: what a minute of overlap between windows costs
    worst_done=float,
    all_skipped=float,  # the penalties of all optional tasks
    required_shares=int,
    missing_penalty=float,  # per required visit left out: more than any plan can save by it
    linked=bool,
    soft=bool,  # lateness has a price
    flexible=bool,  # starting as soon as possible may not be best, so times have to be optimised
    regular=bool,  # no start costs less for being later
    least_wage=float,
    least_paid_wage=float,  # the least that is above 0; infinite if none is
    team_preferences=bool,
)


@dataclass(frozen=True)
class Day(Bundle):
    rules: Row
    tasks: Rows
    staff: Rows
    ties: Rows
    minutes: Floats
    km: Floats
    minutes_to: Floats  # the transpose, so that legs into one place are read from one row
    # `km` over `rules.km_a_unit`, and its transpose. Where it can be it is `minutes` itself, so that the hottest
    # loops read one matrix and not two.
    distance: Floats
    distance_to: Floats
    surcharge: Floats  # [task, caregiver]; infinite where the caregiver may not come
    not_preferred: NDArray[np.bool_]  # [visit, caregiver]


def build_day(tables: Tables) -> Day:
    visit_of = np.repeat(np.arange(len(tables.visits)), tables.visits.needed)
    tasks = _tasks(tables, visit_of)
    staff = _staff(tables)
    ties = _ties(tables, tasks, len(visit_of))
    surcharge = _surcharges(tables, tasks, visit_of)
    rules = _rules(tables, tasks[: len(visit_of)], staff, surcharge)
    tasks["penalty"][tasks["required"]] = rules["missing_penalty"] / tasks["seats"][tasks["required"]]
    minutes, km = np.ascontiguousarray(tables.minutes), np.ascontiguousarray(tables.km)
    minutes_to = _transposed(minutes)
    rules["km_a_unit"] = tables.km_a_minute or 1.0
    in_minutes = tables.km_a_minute is not None or np.array_equal(km, minutes)
    distances = (minutes, minutes_to) if in_minutes else (km, _transposed(km))
    return Day(rules, tasks, staff, ties, minutes, km, minutes_to, *distances, surcharge, tables.not_preferred)


def _transposed(matrix: Floats) -> Floats:
    return matrix if np.array_equal(matrix, matrix.T) else np.ascontiguousarray(matrix.T)


def _tasks(tables: Tables, visit_of: NDArray[np.int_]) -> Rows:
    weights, caregivers = tables.weights, tables.caregivers
    visits: Rows = tables.visits[visit_of]
    tasks: Rows = np.zeros(len(visits) + 2 * len(caregivers), TASK).view(np.recarray)
    tasks.ceiling = tasks.latest = np.inf
    real, leaving, returning = tasks[: len(visits)], tasks[len(visits) :: 2], tasks[len(visits) + 1 :: 2]
    real.place = visit_of
    real.duration = real.care = visits.duration
    real.floor, real.ceiling = visits.hard_earliest, visits.hard_latest
    real.earliest, real.latest = visits.earliest, visits.latest
    real.early_rate = (real.floor < real.earliest) * weights["early_hours"] / 60 / visits.needed
    real.late_rate = (real.ceiling > real.latest) * weights["late_hours"] / 60 / visits.needed
    real.load = visits.load
    real.required = np.isinf(visits.skip_cost)
    real.required_share = real.required * (WHOLE_VISIT // visits.needed)
    real.promised, real.move_rate = visits.promised, visits.move_rate / visits.needed
    real.penalty = (
        np.where(real.required, 0, visits.skip_cost) * weights["skip_costs"] + visits.drop_cost
    ) / visits.needed
    real.first_seat, real.seats = np.searchsorted(visit_of, visit_of), visits.needed
    real.stranger_share = weights["not_preferred"] / visits.needed
    leaving.place, returning.place = caregivers.origin, caregivers.place
    tasks.site = _sites(tables)[tasks.place]
    leaving.ceiling, leaving.duration = caregivers.left_at, caregivers.minutes_out
    leaving.floor = leaving.earliest = caregivers.shift_start
    returning.ceiling = np.minimum(caregivers.shift_end, LAST_MINUTE)
    return np.asarray(tasks).view(TASK)


def _sites(tables: Tables) -> NDArray[np.int_]:
    """Calls to one client have the same legs."""
    sites = (tables.minutes == 0).argmax(axis=1) if len(tables.minutes) else np.zeros(0, int)
    twins = np.flatnonzero(sites != np.arange(len(sites)))
    alike = np.ones(len(twins), bool)
    for matrix in (tables.minutes, tables.km):
        alike &= np.array([np.array_equal(matrix[twin], matrix[sites[twin]]) for twin in twins], bool)
        for row in matrix if len(twins) else ():
            alike &= row[twins] == row[sites[twins]]
    sites[twins[~alike]] = twins[~alike]
    return sites


def _staff(tables: Tables) -> Rows:
    staff = np.zeros(len(tables.caregivers), STAFF)
    for field in set(STAFF.names or ()) & set(tables.caregivers.dtype.names or ()):
        staff[field] = tables.caregivers[field]
    staff["wage"] = tables.caregivers.fixed_cost * tables.weights["wages"]
    paid = np.isfinite(staff["base_minutes"])
    staff["overtime_rate"] = paid * tables.caregivers.overtime_per_minute * tables.weights["overtime_pay"]
    for kind, group in enumerate(tables.like_caregivers()):
        staff["kind"][group] = kind
    return staff


def _ties(tables: Tables, tasks: Rows, count: int) -> Rows:
    """Each link, and each pair of seats at one visit, as seen from both of its tasks."""
    firsts = np.searchsorted(tasks["place"][:count], np.arange(len(tables.visits) + 1)).tolist()
    seats = [range(first, following) for first, following in pairwise(firsts)]
    links = [LinkRow(visit, visit, 0.0, 0.0, True) for visit, team in enumerate(seats) if len(team) > 1]
    rows = []
    for first, second, least, most, apart in [*links, *_merged(tables.links)]:
        pairs = combinations(seats[first], 2) if first == second else product(seats[first], seats[second])
        sources = (first, second) if least <= most + EPSILON else (CONTRADICTORY, CONTRADICTORY)
        close = most - least < np.inf
        for one, other in pairs:
            rows.append((other, (one, sources[0], least, -most, apart, close)))
            rows.append((one, (other, sources[1], -most, least, apart, close)))
    rows.sort(key=lambda row: row[0])
    owners = np.array([owner for owner, _ in rows], int)
    tasks["first_tie"] = np.searchsorted(owners, np.arange(len(tasks)))
    tasks["last_tie"] = np.searchsorted(owners, np.arange(len(tasks)), side="right")
    return np.array([tie for _, tie in rows], TIE)


def _merged(links: tuple[LinkRow, ...]) -> Iterator[LinkRow]:
    """One link for each pair of visits, which says all that their links say."""
    by_pair: dict[tuple[int, int], list[LinkRow]] = {}
    for link in links:
        if link.first > link.second:
            link = LinkRow(link.second, link.first, -link.max_gap, -link.min_gap, link.apart)
        by_pair.setdefault((link.first, link.second), []).append(link)
    for (first, second), group in by_pair.items():
        least, most = max(link.min_gap for link in group), min(link.max_gap for link in group)
        yield LinkRow(first, second, least, most, any(link.apart for link in group))


def _surcharges(tables: Tables, tasks: Rows, visit_of: NDArray[np.int_]) -> Floats:
    strangers = tables.not_preferred[visit_of] * tasks["stranger_share"][: len(visit_of), None]
    surcharge = np.where(tables.allowed[visit_of], strangers, np.inf)
    if tables.handover is not None:
        surcharge += tables.handover[visit_of]
    for visit in np.flatnonzero(tables.visits.pinned >= 0):
        others = np.arange(len(tables.caregivers)) != tables.visits.pinned[visit]
        surcharge[np.searchsorted(visit_of, visit), others] = np.inf
    return surcharge


def _rules(tables: Tables, tasks: Rows, staff: Rows, surcharge: Floats) -> Rows:
    weights, rules = tables.weights, new_row(RULES)
    can_be_late = bool((tasks["ceiling"] > tasks["latest"]).any())
    can_be_early = bool((tasks["floor"] < tasks["earliest"]).any())
    tied = int((tasks["last_tie"] > tasks["first_tie"]).sum())
    clash = min(weights["early_hours"], weights["late_hours"]) / 2 if can_be_early else weights["late_hours"]
    rules["tasks"] = len(tasks)
    rules["km_rate"] = weights["km"]
    rules["worst_rate"] = can_be_late * weights["worst_late_hours"] / 60
    rules["km_spread_rate"] = weights["km_spread"]
    rules["care_spread_rate"] = weights["care_spread_hours"] / 60
    rules["clash_rate"] = clash / 60 * (can_be_late or can_be_early)
    rules["worst_done"], rules["all_skipped"] = tables.worst_done, tasks["penalty"][~tasks["required"]].sum()
    rules["required_shares"] = tasks["required_share"].sum()
    rules["linked"], rules["soft"] = tied > 0, can_be_late
    rules["regular"] = not (can_be_early or tasks["move_rate"].any())
    rules["flexible"] = (
        not rules["regular"]
        or (np.isfinite(staff["max_minutes"]) | (staff["overtime_rate"] > 0) | staff["has_break"]).any()
    )
    rules["least_paid_wage"] = staff["wage"].min(initial=np.inf, where=staff["wage"] > 0)
    rules["least_wage"] = staff["wage"].min(initial=np.inf)
    rules["team_preferences"] = tables.not_preferred[tables.visits.needed > 1].any()
    rules["missing_penalty"] = _missing_penalty(tables, tasks, staff, surcharge)
    return rules


def _missing_penalty(tables: Tables, tasks: Rows, staff: Rows, surcharge: Floats) -> float:
    """More than one more visit can add to a plan's cost, even if it upsets all the others."""
    weights, count = tables.weights, len(tasks) + 1
    longest_step = tasks["duration"].max(initial=0) + 2 * tables.on_roads(tables.minutes).max(initial=0)
    minutes = 24 * 60 + tasks["earliest"].max(initial=0) + longest_step
    timed = ("early_hours", "late_hours", "worst_late_hours", "care_spread_hours")
    per_minute = sum(weight for term, weight in weights.items() if term in timed) / 60
    per_minute += staff["overtime_rate"].max(initial=0) + tasks["move_rate"].max(initial=0)
    longest_km = tables.on_roads(tables.km).max(initial=0)
    per_task = minutes * per_minute + 2 * longest_km * (weights["km"] + weights["km_spread"])
    per_task += surcharge.max(initial=0, where=np.isfinite(surcharge))
    return float(count * per_task + staff["wage"].sum() + tasks["penalty"].sum() + 1)
