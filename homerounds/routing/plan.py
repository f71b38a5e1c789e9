"""A plan as compiled code holds it, and what it costs."""

from dataclasses import dataclass

import numpy as np

from homerounds.routing.day import WHOLE_VISIT, Day
from homerounds.routing.jit.bundle import Bundle
from homerounds.routing.jit.decorators import Rows, compiled, inlined, record

STOP = record(
    task=int,
    place=int,
    leg_km=float,  # to the next stop
    leg_minutes=float,
    free=float,  # the soonest end of this stop that the route's hard limits allow
    due=float,  # its latest start that they allow
    prompt_end=float,  # its end if nothing starts before its window opens or later than it must
    calm=float,  # its latest start that makes no visit of the route later than it is
    start=float,
    anchor=float,  # what its partners must keep to: its start, or on a paired day its start if it had none
)
ROUTE = record(
    size=int,  # real tasks; they stand at positions 1 to size, between leaving and returning
    working=bool,
    km=float,
    care=float,
    load=float,
    busy=float,  # minutes of travel and care
    fixed_cost=float,  # wage, distance and surcharges: all that does not depend on the times
    time_cost=float,
    worst=float,
    break_start=float,
    duties=int,
    penalties=float,  # of its optional tasks
)
SEAT = record(route=int, position=int)
UNSERVED = -1


@dataclass(frozen=True)
class Plan(Bundle):
    routes: Rows
    stops: Rows  # [caregiver, position]
    seats: Rows  # where each task stands


def new_plan(day: Day, longest: int = 0) -> Plan:
    """A plan with no visits, not yet measured, and with room for routes of at least `longest` tasks."""
    tasks, staff = int(day.rules["tasks"]), len(day.staff)
    room = min(tasks, max(longest, 100, 4 * tasks // max(staff, 1)))
    plan = Plan(np.zeros(staff, ROUTE), np.zeros((staff, room + 2), STOP), np.zeros(len(day.tasks), SEAT))
    plan.seats["route"] = UNSERVED
    plan.stops["task"][:, :2] = tasks + np.arange(2 * staff).reshape(staff, 2)
    return plan


def clone(plan: Plan) -> Plan:
    return Plan(plan.routes.copy(), plan.stops.copy(), plan.seats.copy())


def overwrite(target: Plan, source: Plan) -> None:
    target.routes[:], target.stops[:], target.seats[:] = source.routes, source.stops, source.seats


def task_orders(plan: Plan) -> list[list[int]]:
    tasks = plan.stops["task"]
    return [tasks[who, 1 : size + 1].tolist() for who, size in enumerate(plan.routes["size"])]


@compiled
def copy_route(source: Plan, target: Plan, who: int) -> None:
    for position in range(1, target.routes[who].size + 1):
        seat = target.seats[target.stops[who, position].task]
        if seat.route == who:
            seat.route = UNSERVED
    target.routes[who] = source.routes[who]
    for position in range(source.routes[who].size + 2):
        target.stops[who, position] = source.stops[who, position]
        seat = target.seats[source.stops[who, position].task]
        seat.route, seat.position = who, position


@compiled
def copy_plan(source: Plan, target: Plan) -> None:
    for who in range(len(source.routes)):
        copy_route(source, target, who)


@inlined
def worst_lateness(day: Day, plan: Plan) -> float:
    worst = day.rules.worst_done
    if day.rules.worst_rate > 0:
        for who in range(len(plan.routes)):
            worst = max(worst, plan.routes[who].worst)
    return worst


@inlined
def spread_cost(day: Day, plan: Plan) -> float:
    rules = day.rules
    if rules.km_spread_rate == 0 and rules.care_spread_rate == 0:
        return 0.0
    least_km, most_km, least_care, most_care = np.inf, 0.0, np.inf, 0.0
    for who in range(len(plan.routes)):
        route = plan.routes[who]
        if route.working:
            least_km, most_km = min(least_km, route.km), max(most_km, route.km)
            least_care, most_care = min(least_care, route.care), max(most_care, route.care)
    km, care = max(0.0, most_km - least_km), max(0.0, most_care - least_care)
    return rules.km_spread_rate * km + rules.care_spread_rate * care


@compiled
def cost_without_spreads(day: Day, plan: Plan) -> float:
    """Includes the penalties of the tasks left out."""
    rules = day.rules
    cost, missing = rules.all_skipped + rules.worst_rate * worst_lateness(day, plan), rules.duties
    for who in range(len(plan.routes)):
        route = plan.routes[who]
        cost += route.fixed_cost + route.time_cost - route.penalties
        missing -= route.duties
    if rules.team_preferences:
        cost += _team_preference_remainder(day, plan)
    return cost + missing / WHOLE_VISIT * rules.missing_penalty


@compiled
def plan_cost(day: Day, plan: Plan) -> float:
    return cost_without_spreads(day, plan) + spread_cost(day, plan)


@inlined
def _team_preference_remainder(day: Day, plan: Plan) -> float:
    """Routes charge each stranger a share of the price, but one stranger in a team costs all of it."""
    remainder = 0.0
    for first in range(day.rules.tasks):
        task = day.tasks[first]
        if task.seats > 1 and task.first_seat == first:
            strangers = 0
            for seat in range(first, first + task.seats):
                who = plan.seats[seat].route
                strangers += who != UNSERVED and day.not_preferred[task.place, who]
            if strangers:
                remainder += (task.seats - strangers) * task.stranger_share
    return remainder
