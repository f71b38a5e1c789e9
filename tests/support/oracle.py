"""The true optimum of a tiny day: every assignment, order and place for a break, each timed by an LP.

It reads the instance itself and takes its prices from the validator, so it shares nothing with the solvers.
"""

import functools
import math
from itertools import combinations, pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

from homerounds import Route, Schedule, Stop
from homerounds.instances.instance import may_be_early
from homerounds.instances.objective import term_weights
from homerounds.validation import check
from homerounds.validation.legs import Roads
from tests.support.days import RULES, mixed_day, random_day
from tests.support.effort import seeds

UNTIMED_CAUSES = {"skills", "excluded", "pinned", "capacity", "max_km", "same_caregiver", "unserved", "no_road"}
TIMED_TERMS = {"overtime_pay", "early_hours", "late_hours", "worst_late_hours"}
# Each rule alone, and then in mixes.
CASES = [(rule, seed) for rule in RULES for seed in seeds(1, 2)] + [("mixed", seed) for seed in seeds(24, 80)]


@functools.cache
def solved_case(rule, seed):
    instance = mixed_day(seed) if rule == "mixed" else random_day(seed, [rule])
    return instance, brute_force(instance)


def all_orders(instance):
    staff = range(len(instance.caregivers))
    teams = [
        [*combinations(staff, visit.caregivers_needed), *([()] if visit.skip_cost is not None else [])]
        for visit in instance.visits
    ]
    for choice in product(*teams):
        shares = [[visit for visit, team in enumerate(choice) if who in team] for who in staff]
        for orders in product(*map(permutations, shares)):
            yield [list(order) for order in orders]


def brute_force(instance):
    """The least cost of a complete plan; infinite if there is none."""
    best = math.inf
    for floor, orders in sorted((untimed_cost(instance, orders), orders) for orders in all_orders(instance)):
        if floor < best:
            best = min(best, best_timed(instance, orders))
    return best


def untimed_cost(instance, orders):
    routes = [
        Route(caregiver=caregiver.id, visits=[Stop(id=instance.visits[visit].id, start=0) for visit in order])
        for caregiver, order in zip(instance.caregivers, orders, strict=True)
    ]
    verdict = check(instance, Schedule(routes=routes))
    if any(violation.cause in UNTIMED_CAUSES for violation in verdict.violations):
        return math.inf
    weights = term_weights(instance.objective)
    return sum(weights[term] * amount for term, amount in verdict.terms.items() if term not in TIMED_TERMS)


def best_timed(instance, orders):
    """The cost of these orders at their best times; infinite if they break a rule at any times."""
    if untimed_cost(instance, orders) == math.inf:
        return math.inf
    slots = [
        range(len(order) + 3) if order and caregiver.break_ else [None]
        for caregiver, order in zip(instance.caregivers, orders, strict=True)
    ]
    best = math.inf
    for choice in product(*slots):
        if schedule := _timed(instance, orders, choice):
            verdict = check(instance, schedule)
            assert verdict.valid, verdict.violations
            best = min(best, verdict.objective)
    return best


def _timed(instance, orders, slots):
    weights, roads = term_weights(instance.objective), Roads(instance)
    costs, rows = {"worst": weights["worst_late_hours"] / 60}, []

    def at_most(limit, plus=(), minus=()):
        if limit is not None:
            rows.append(({**dict.fromkeys(plus, 1), **dict.fromkeys(minus, -1)}, limit))

    made = {instance.visits[visit].id: instance.visits[visit] for order in orders for visit in order}
    for name, visit in made.items():
        costs |= {
            name: 0,
            (name, "early"): weights["early_hours"] / 60,
            (name, "late"): weights["late_hours"] / 60,
        }
        at_most(-visit.earliest, minus=[name, (name, "early")] if may_be_early(instance, visit) else [name])
        at_most(visit.latest, [name], [] if visit.may_be_late is False else [(name, "late")])
        at_most(visit.latest, [name], ["worst"])
    for link in instance.links:
        if link.first in made and link.second in made:
            at_most(-link.min_gap, [link.first], [link.second])
            at_most(link.max_gap, [link.second], [link.first])
    working = [
        (caregiver, [instance.visits[visit] for visit in order], slot)
        for caregiver, order, slot in zip(instance.caregivers, orders, slots, strict=True)
        if order
    ]
    for caregiver, visits, slot in working:
        out, back, pause, extra = ((caregiver.id, what) for what in ("out", "back", "pause", "extra"))
        costs |= {
            out: 0,
            back: 0,
            pause: 0,
            extra: weights["overtime_pay"] * caregiver.overtime_per_hour / 60,
        }
        at_most(-caregiver.shift_start, minus=[out])
        at_most(caregiver.shift_end, [back])
        at_most(caregiver.max_hours and caregiver.max_hours * 60, [back], [out])
        at_most(caregiver.base_hours and caregiver.base_hours * 60, [back], [out, extra])
        stops, care = [out, *(visit.id for visit in visits), back], [0, *(v.duration for v in visits), 0]
        for leg, ends in enumerate(pairwise([caregiver, *visits, caregiver])):
            rest = caregiver.break_.duration if slot == leg + 1 else 0
            at_most(-care[leg] - roads.leg(*ends).minutes - rest, [stops[leg]], [stops[leg + 1]])
        if slot is not None:
            at_most(-caregiver.break_.earliest, minus=[pause])
            at_most(caregiver.break_.latest, [pause])
            if slot > 0:
                at_most(-care[slot - 1], [stops[slot - 1]], [pause])
            if slot < len(stops):
                at_most(-caregiver.break_.duration, [pause], [stops[slot]])
    matrix = np.array([[row.get(name, 0) for name in costs] for row, _ in rows]).reshape(-1, len(costs))
    result = linprog(list(costs.values()), matrix, [limit for _, limit in rows])
    if not result.success:
        return None
    at = dict(zip(costs, np.maximum(result.x, 0).tolist(), strict=True))
    return Schedule(
        routes=[
            Route(
                caregiver=caregiver.id,
                leaves=at[caregiver.id, "out"],
                returns=at[caregiver.id, "back"],
                break_start=None if slot is None else at[caregiver.id, "pause"],
                visits=[Stop(id=visit.id, start=at[visit.id]) for visit in visits],
            )
            for caregiver, visits, slot in working
        ]
    )
