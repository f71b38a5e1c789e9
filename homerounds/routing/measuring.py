"""All that follows from a route's order alone: legs, sums, and the range of each start within the hard limits."""

import numpy as np

from homerounds.routing.day import EPSILON, Day
from homerounds.routing.jit.decorators import compiled, inlined
from homerounds.routing.plan import Plan
from homerounds.routing.ties import has_rival_on


@compiled
def measure(day: Day, plan: Plan, who: int) -> bool:
    """False if the order already breaks a rule."""
    route, caregiver = plan.routes[who], day.staff[who]
    route.working = route.size > 0 or caregiver.is_out
    in_time = _measure_legs(day, plan, who)
    _set_latest_starts(day, plan, who)
    care, load, surcharge, penalties, required_shares, apart = caregiver.care_done, 0.0, 0.0, 0.0, 0, True
    for position in range(1, route.size + 1):
        number = plan.stops[who, position].task
        task = day.tasks[number]
        care += task.care
        load += task.load
        surcharge += day.surcharge[number, who]
        required_shares += task.required_share
        penalties += 0.0 if task.required else task.penalty
        apart &= not has_rival_on(day, plan, number, who)
    route.care, route.load, route.required_shares, route.penalties = care, load, required_shares, penalties
    route.untimed_cost = caregiver.wage + day.rules.km_rate * route.km + surcharge if route.working else 0.0
    within = route.km <= caregiver.max_km + EPSILON and load <= caregiver.capacity + EPSILON
    return not route.working or (in_time and within and apart and surcharge < np.inf)


@inlined
def _measure_legs(day: Day, plan: Plan, who: int) -> bool:
    route, stops = plan.routes[who], plan.stops[who]
    task = day.tasks[stops[0].task]
    stops[0].site = task.site
    km, busy, end, in_time = day.staff[who].km_done, task.duration, task.floor + task.duration, True
    for position in range(route.size + 1):
        stop, following = stops[position], stops[position + 1]
        task = day.tasks[following.task]
        following.site, stop.earliest_end = task.site, end
        stop.leg_km = day.rules.km_a_unit * day.distance[stop.site, task.site] if route.working else 0.0
        stop.leg_minutes = day.minutes[stop.site, task.site] if route.working else 0.0
        start = max(end + stop.leg_minutes, task.floor)
        in_time &= start <= task.ceiling + EPSILON
        end = start + task.duration
        busy += stop.leg_minutes + task.duration
        km += stop.leg_km
    route.km, route.busy = km, busy
    return in_time


@inlined
def _set_latest_starts(day: Day, plan: Plan, who: int) -> None:
    """Savelsbergh's (1992) backward pass, which lets an insertion be checked in constant time."""
    size, stops = plan.routes[who].size, plan.stops[who]
    stops[size + 1].latest_start = latest = day.tasks[stops[size + 1].task].ceiling
    for position in range(size, -1, -1):
        task = day.tasks[stops[position].task]
        stops[position].latest_start = latest = min(task.ceiling, latest - stops[position].leg_minutes - task.duration)
