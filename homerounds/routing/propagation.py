"""Brings a plan's times up to date after a change, as the Bellman-Ford method does with a queue.

Only a changed route is timed. If that leaves a tied task on another route out of date, that route is timed next.
A tie that does not bind therefore costs one comparison.
"""

import numpy as np

from homerounds.routing.day import EPSILON, Day
from homerounds.routing.jit.decorators import Row, compiled, inlined
from homerounds.routing.jit.index_set import clear, members
from homerounds.routing.measuring import measure
from homerounds.routing.plan import UNSERVED, Plan
from homerounds.routing.ties import highest_floors, is_out_of_date, is_tied, show_start, tied_limits
from homerounds.routing.timing import time_with_break
from homerounds.routing.work_queue import dequeue, drain, enqueue
from homerounds.routing.workspace import Workspace, put, touch

# In a search, a route that is timed this often for one change is taken to be on a cycle of ties.
MOST_TURNS = 30


@inlined
def retime(day: Day, work: Workspace) -> bool:
    """False if the plan breaks a rule. It must then be undone."""
    return propagate(day, work, np.inf, MOST_TURNS) < np.inf


@inlined
def insert(day: Day, work: Workspace, task: int, who: int, position: int) -> bool:
    put(day, work, task, who, position)
    return retime(day, work)


@compiled
def propagate(day: Day, work: Workspace, limit: float, most_turns: int) -> float:
    """What the changes add to the cost of the times. Infinite if they break a rule, or once that passes `limit`."""
    rules, plan, queue, added = day.rules, work.plan, work.untimed, 0.0
    has_times = rules.flexible or rules.soft or rules.linked or work.mode.shortest_days
    for who in members(work.unmeasured):
        touch(work, who)
        if added == 0 and not measure(day, plan, who):
            added = np.inf
        if has_times:
            enqueue(queue, who)
    clear(work.unmeasured)
    while queue.ends.length and added < np.inf:
        who = dequeue(queue)
        touch(work, who)
        added -= plan.routes[who].time_cost
        if queue.tickets[who].turns <= most_turns and _time_route(day, work, who):
            added += plan.routes[who].time_cost
        else:
            added = np.inf
        if added > limit:
            added = np.inf
    drain(queue)
    return added


@inlined
def _time_route(day: Day, work: Workspace, who: int) -> bool:
    rules, plan, steps = day.rules, work.plan, work.itinerary.steps
    route = plan.routes[who]
    fits = time_promptly(day, work, who)
    if not route.working:
        route.time_cost = route.worst = 0.0
        return True
    if rules.regular and not fits:
        return False
    shorten = work.mode.shortest_days and not rules.linked
    prompt_is_optimal = not rules.flexible or (rules.regular and _prompt_times_are_best(day, work, who))
    if shorten or not prompt_is_optimal:
        route.time_cost, route.worst, route.break_start = best_times(day, work, who, UNSERVED, 0)
        if route.time_cost == np.inf:
            return False
    for position in range(route.size + 2):
        stop = plan.stops[who, position]
        task = day.tasks[stop.task]
        if not is_tied(task):
            stop.start = steps[position].start
            continue
        floors = highest_floors(day, plan, task)
        if _floor_has_moved(steps[position], max(task.floor, floors[0])):
            enqueue(work.untimed, who)
        if show_start(stop, steps[position].start, _unheld_start(day, plan, who, position), floors):
            _queue_partners(day, work, task)
    return True


@inlined
def _floor_has_moved(step: Row, floor: float) -> bool:
    """Whether it matters that a partner earlier on the same route has moved since this step was timed."""
    return floor > step.start + EPSILON or (floor < step.floor - EPSILON and step.start <= step.floor + EPSILON)


@inlined
def _unheld_start(day: Day, plan: Plan, who: int, position: int) -> float:
    """A start before which the route has no wish to begin this task."""
    before, task = plan.stops[who, position - 1], day.tasks[plan.stops[who, position].task]
    return max(task.floor, before.leg_minutes + (before.prompt_end if day.rules.regular else before.earliest_end))


@inlined
def _queue_partners(day: Day, work: Workspace, task: Row) -> None:
    plan = work.plan
    for index in range(task.first_tie, task.last_tie):
        location = plan.locations[day.ties[index].other]
        if location.route != UNSERVED and is_out_of_date(day, plan, plan.stops[location.route, location.position]):
            enqueue(work.untimed, location.route)


@compiled
def time_promptly(day: Day, work: Workspace, who: int) -> bool:
    """Start everything as soon as its window opens, in the itinerary. False if that passes a hard limit."""
    plan, steps = work.plan, work.itinerary.steps
    route, stops = plan.routes[who], plan.stops[who]
    arrival, cost, worst, fits = -np.inf, 0.0, 0.0, True
    for position in range(route.size + 2):
        stop = stops[position]
        task = day.tasks[stop.task]
        steps[position].floor = floor = tied_limits(day, plan, task)[0]
        steps[position].start = start = max(arrival, task.earliest, floor)
        stop.prompt_end = start + task.duration
        stop.latest_without_delay = max(start, task.latest)
        arrival = stop.prompt_end + stop.leg_minutes
        late = max(0.0, start - task.latest)
        cost += task.late_rate * late
        worst = max(worst, late)
        fits &= start <= task.ceiling + EPSILON
    latest = stops[route.size + 1].latest_without_delay
    for position in range(route.size, -1, -1):
        stop = stops[position]
        latest = min(stop.latest_without_delay, latest - stop.leg_minutes - day.tasks[stop.task].duration)
        stop.latest_without_delay = latest
    route.time_cost, route.worst = cost, worst
    steps[0].start = max(steps[0].start, _just_in_time(day, stops[0], steps[1].start))
    return fits


@inlined
def _just_in_time(day: Day, leaving: Row, first_start: float) -> float:
    task = day.tasks[leaving.task]
    return min(task.ceiling, first_start - leaving.leg_minutes - task.duration)


@inlined
def _prompt_times_are_best(day: Day, work: Workspace, who: int) -> bool:
    """Where no start gains by being later, they are unless the day is too long or has no room for the break."""
    route, stops, caregiver, steps = work.plan.routes[who], work.plan.stops[who], day.staff[who], work.itinerary.steps
    length = steps[route.size + 1].start - steps[0].start
    if length > caregiver.max_minutes or (length > caregiver.base_minutes and caregiver.overtime_rate > 0):
        return False
    if not caregiver.has_break:
        return True
    route.break_start = caregiver.break_earliest
    if caregiver.break_earliest + caregiver.break_duration <= steps[0].start:
        return True
    for leg in range(route.size + 1):
        free = steps[leg].start + day.tasks[stops[leg].task].duration
        route.break_start = max(free, caregiver.break_earliest)
        over = max(route.break_start, free + stops[leg].leg_minutes) + caregiver.break_duration
        if free <= caregiver.break_latest and over <= steps[leg + 1].start:
            return True
    route.break_start = max(steps[route.size + 1].start, caregiver.break_earliest)
    return route.break_start <= caregiver.break_latest


@compiled
def best_times(day: Day, work: Workspace, who: int, extra: int, position: int) -> tuple[float, float, float]:
    """Cost, worst lateness and break of a route at its best times, with task `extra`, if any, at `position`."""
    plan, steps = work.plan, work.itinerary.steps
    count = plan.routes[who].size + 2 + (extra != UNSERVED)
    offset, place, source = 0.0, -1, 0
    for index in range(count):
        step = steps[index]
        if extra != UNSERVED and index == position:
            step.task = extra
        else:
            step.task = plan.stops[who, source].task
            source += 1
        task = day.tasks[step.task]
        step.offset = offset + day.minutes[place, task.site] if index else 0.0
        step.floor, step.ceiling = tied_limits(day, plan, task)
        offset, place = step.offset + task.duration, task.site
    cost, break_start = time_with_break(day.tasks, day.staff[who], work.itinerary, count, work.mode.shortest_days)
    worst = 0.0
    for index in range(1, count - 1):
        worst = max(worst, steps[index].start - day.tasks[steps[index].task].latest)
    return cost, worst, break_start
