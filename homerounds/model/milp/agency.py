"""The rules that the paper lacks.

Skills, exclusions and homes decide which variables exist. Shifts and hard windows are bounds on variables.
"""

from math import inf

from pyomo.core import quicksum

from homerounds.model.milp.network import BASE, Network
from homerounds.model.milp.paper import Constraints, Model, arrival, departure, spread


def capacity(model: Model, network: Network) -> Constraints:
    """sum of load * attends[i, k] <= capacity"""
    for k, caregiver in enumerate(network.caregivers):
        if caregiver.capacity < inf and network.serves[k]:
            load = quicksum(network.visits[i].load * model.attends[i, k] for i in network.serves[k])
            yield load - caregiver.capacity * model.works[k] <= 0


def links(model: Model, network: Network) -> Constraints:
    """min_gap <= start[second] - start[first] <= max_gap if both are made; and one caregiver for at most one."""
    for first, second, min_gap, max_gap, apart in network.tables.links:
        gap, left_out = model.start[second] - model.start[first], 2 - model.made[first] - model.made[second]
        yield gap >= min_gap - max(0, min_gap + network.upper[first] - network.lower[second]) * left_out
        if max_gap < inf:
            yield gap <= max_gap + max(0, network.upper[second] - network.lower[first] - max_gap) * left_out
        if apart:
            for k in sorted(set(network.served_by[first]) & set(network.served_by[second])):
                yield model.attends[first, k] + model.attends[second, k] <= model.works[k]


def pinned(model: Model, network: Network) -> Constraints:
    """attends[i, its pinned caregiver] = made[i]"""
    for i, visit in enumerate(network.visits):
        if (k := int(visit.pinned)) >= 0:
            yield model.made[i] == (model.attends[i, k] if k in network.served_by[i] else 0)


def worst_lateness(model: Model, network: Network) -> Constraints:
    """worst_late >= late[i]"""
    if network.tables.weights["worst_late_hours"]:
        for i in range(len(network.visits)):
            yield model.worst_late >= model.late[i]


def care_spread(model: Model, network: Network) -> Constraints:
    """least_care <= sum of duration * attends[i, k] <= most_care for everyone who works"""
    if network.tables.weights["care_spread_hours"]:
        care = [
            quicksum(network.duration[i] * model.attends[i, k] for i in serves)
            for k, serves in enumerate(network.serves)
        ]
        yield from spread(model, care, model.least_care, model.most_care, network.most_care())


def preferred(model: Model, network: Network) -> Constraints:
    """stranger[i] >= attends[i, k] for each caregiver who is not preferred"""
    for i, k in network.pairs:
        if network.tables.not_preferred[i, k]:
            yield model.stranger[i] >= model.attends[i, k]


def breaks(model: Model, network: Network) -> Constraints:
    """The break is before leaving, after returning, or on the leg that follows one stop.

    On a leg, that stop ends by the break's latest start, the next begins after its soonest end, and the leg
    takes longer by its duration.
    """
    for k, caregiver in enumerate(network.caregivers):
        if not caregiver.has_break:
            continue
        length, latest = caregiver.break_duration, caregiver.break_latest
        over, end = caregiver.break_earliest + length, network.shift(k)[1]
        on_legs = quicksum(model.break_after[i, k] for i in [BASE, *network.serves[k]])
        yield model.break_first[k] + on_legs + model.break_last[k] == model.works[k]
        yield model.leaves[k] >= over * model.break_first[k]
        yield model.returns[k] <= latest + max(0, end - latest) * (1 - model.break_last[k])
        yield model.leaves[k] <= latest + max(0, end - latest) * (1 - model.break_after[BASE, k])
        for i in network.serves[k]:
            yield model.break_after[i, k] <= model.attends[i, k]
            big_m = max(0, network.upper[i] + network.duration[i] - latest)
            yield model.start[i] + network.duration[i] <= latest + big_m * (1 - model.break_after[i, k])
        for i, j in network.arcs_of[k]:
            step, taken, here = network.step(i, j, k), model.x[i, j, k], model.break_after[i, k]
            big_m = max(0, step + length + network.overshoot(i, j, k))
            yield arrival(model, j, k) >= departure(model, i, k) + step + length * here - big_m * (1 - taken)
            yield arrival(model, j, k) >= over * (taken + here - 1)
