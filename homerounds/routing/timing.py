"""The best times for one route.

Subtract from each start the travel and care that come before it, and what is left is the waiting so far, which
can only grow. The cheapest such sequence is an isotonic regression, solved by the dynamic program over
breakpoints of Garey, Tarjan and Wilfong (1988); Vidal, Crainic, Gendreau and Prins (2015) survey such timing
problems. A limit or a price on the day's length then squeezes it from both ends, each time from the cheaper one.
"""

from dataclasses import dataclass

import numpy as np

from homerounds.routing.day import EPSILON
from homerounds.routing.jit.bundle import Bundle
from homerounds.routing.jit.decorators import Row, Rows, compiled, inlined, record

STEP = record(
    task=int,
    offset=float,  # travel, care and break before this step
    floor=float,
    ceiling=float,
    level=float,  # start minus offset: the waiting so far
    start=float,
)
BREAKPOINT = record(at=float, weight=float)
_FLAT = 1e-12


@dataclass(frozen=True)
class Itinerary(Bundle):
    """A route to time, from leaving to returning."""

    steps: Rows
    breakpoints: Rows  # where the slope of the cost so far changes, in rising order


def new_itinerary(length: int) -> Itinerary:
    return Itinerary(np.zeros(length, STEP), np.zeros(3 * length + 2, BREAKPOINT))


@compiled
def time_with_break(
    tasks: Rows, caregiver: Row, itinerary: Itinerary, count: int, shorten: bool
) -> tuple[float, float]:
    """Set the starts, and return their cost and the break's start. The cost is infinite if no times fit.

    `shorten` also removes the waiting that costs nothing.
    """
    unbroken = _time_steps(tasks, caregiver, itinerary, count, shorten)
    if not caregiver.has_break or unbroken == np.inf:
        return unbroken, 0.0
    best, best_leg = np.inf, -1
    for leg in range(-1, count):
        if _break_fits(tasks, caregiver, itinerary.steps, count, leg):
            return unbroken, _break_start(tasks, caregiver, itinerary.steps, leg)
    timed_leg = count
    for leg in range(count - 1, -2, -1):
        if _least_cost_with_break_on(tasks, caregiver, itinerary.steps, count, leg) < best - _FLAT:
            cost, timed_leg = _time_with_break_on(tasks, caregiver, itinerary, count, leg, shorten), leg
            if cost < best - _FLAT:
                best, best_leg = cost, leg
    if best < np.inf and timed_leg != best_leg:
        _time_with_break_on(tasks, caregiver, itinerary, count, best_leg, shorten)
    return best, _break_start(tasks, caregiver, itinerary.steps, best_leg)


@inlined
def _break_fits(tasks: Rows, caregiver: Row, steps: Rows, count: int, leg: int) -> bool:
    """Leg `i` follows step `i`. Leg -1 is before leaving, and the last is after returning."""
    if leg >= 0 and steps[leg].start + tasks[steps[leg].task].duration > caregiver.break_latest:
        return False
    if leg + 1 < count and steps[leg + 1].start < caregiver.break_earliest + caregiver.break_duration:
        return False
    return leg < 0 or leg + 1 == count or steps[leg + 1].level - steps[leg].level >= caregiver.break_duration


@inlined
def _least_cost_with_break_on(tasks: Rows, caregiver: Row, steps: Rows, count: int, leg: int) -> float:
    """A lower bound from the two stops beside the leg, which rules out the legs far from the break's window."""
    if leg >= 0 and steps[leg].floor + tasks[steps[leg].task].duration > caregiver.break_latest + EPSILON:
        return np.inf
    if leg + 1 == count:
        return 0.0
    following = tasks[steps[leg + 1].task]
    return following.late_rate * max(0.0, caregiver.break_earliest + caregiver.break_duration - following.latest)


@inlined
def _break_start(tasks: Rows, caregiver: Row, steps: Rows, leg: int) -> float:
    free = steps[leg].start + tasks[steps[leg].task].duration if leg >= 0 else 0.0
    return max(free, caregiver.break_earliest)


@compiled
def _time_with_break_on(
    tasks: Rows, caregiver: Row, itinerary: Itinerary, count: int, leg: int, shorten: bool
) -> float:
    before, after = itinerary.steps[max(leg, 0)], itinerary.steps[min(leg + 1, count - 1)]
    ceiling, floor = before.ceiling, after.floor
    delay = caregiver.break_duration if leg >= 0 else 0.0
    if leg >= 0:
        before.ceiling = min(ceiling, caregiver.break_latest - tasks[before.task].duration)
    if leg + 1 < count:
        after.floor = max(floor, caregiver.break_earliest + caregiver.break_duration)
    for later in range(leg + 1, count):
        itinerary.steps[later].offset += delay
    cost = _time_steps(tasks, caregiver, itinerary, count, shorten)
    for later in range(leg + 1, count):
        itinerary.steps[later].offset -= delay
    before.ceiling, after.floor = ceiling, floor
    return cost


@compiled
def _time_steps(tasks: Rows, caregiver: Row, itinerary: Itinerary, count: int, shorten: bool) -> float:
    steps = itinerary.steps
    busy = steps[count - 1].offset
    if busy > caregiver.max_minutes + EPSILON or not _regress(tasks, itinerary, count):
        return np.inf
    low, high = _squeeze(tasks, caregiver, steps, count, shorten)
    if busy + high - low > caregiver.max_minutes + EPSILON:
        return np.inf
    cost = caregiver.overtime_rate * max(0.0, busy + high - low - caregiver.base_minutes)
    for index in range(count):
        step = steps[index]
        step.level = min(max(step.level, low), high)
        step.start = step.level + step.offset
        cost += start_cost(tasks[step.task], step.start)
    return cost


@inlined
def start_cost(task: Row, start: float) -> float:
    early, late = max(0.0, task.earliest - start), max(0.0, start - task.latest)
    return task.early_rate * early + task.late_rate * late + task.move_rate * abs(start - task.promised)


@inlined
def _regress(tasks: Rows, itinerary: Itinerary, count: int) -> bool:
    """Set each level to the soonest that is optimal when the day's length is free."""
    steps, breakpoints = itinerary.steps, itinerary.breakpoints
    used, floor = 0, -np.inf
    for index in range(count):
        step = steps[index]
        task, ceiling = tasks[step.task], step.ceiling - step.offset
        floor = max(floor, step.floor - step.offset)
        if floor > ceiling + EPSILON:
            return False
        if task.early_rate > 0:
            used = _add_breakpoint(breakpoints, used, task.earliest - step.offset, task.early_rate)
        if task.late_rate > 0:
            used = _add_breakpoint(breakpoints, used, task.latest - step.offset, task.late_rate)
        if task.move_rate > 0:
            used = _add_breakpoint(breakpoints, used, task.promised - step.offset, 2 * task.move_rate)
        used = _drop_rising_part(breakpoints, used, task.late_rate + task.move_rate)
        beyond = 0.0
        while used and breakpoints[used - 1].at > ceiling:
            used -= 1
            beyond += breakpoints[used].weight
        if beyond > 0:
            used = _add_breakpoint(breakpoints, used, ceiling, beyond)
        step.level = max(floor, breakpoints[used - 1].at) if used else floor
    for index in range(count - 2, -1, -1):
        steps[index].level = min(steps[index].level, steps[index + 1].level)
    return True


@inlined
def _add_breakpoint(breakpoints: Rows, used: int, at: float, weight: float) -> int:
    index = used
    while index and breakpoints[index - 1].at > at:
        breakpoints[index] = breakpoints[index - 1]
        index -= 1
    breakpoints[index].at, breakpoints[index].weight = at, weight
    return used + 1


@inlined
def _drop_rising_part(breakpoints: Rows, used: int, slope: float) -> int:
    while used and slope > 0:
        if breakpoints[used - 1].weight > slope + _FLAT:
            breakpoints[used - 1].weight -= slope
            break
        used -= 1
        slope -= breakpoints[used].weight
    return used


@inlined
def _squeeze(tasks: Rows, caregiver: Row, steps: Rows, count: int, shorten: bool) -> tuple[float, float]:
    """The first and last level, once the waiting between them is cut as far as is needed or pays."""
    busy = steps[count - 1].offset
    most, unpaid = caregiver.max_minutes - busy, caregiver.base_minutes - busy
    low, high = max(steps[0].level, min(steps[1].level, steps[0].ceiling)), steps[count - 1].level
    while high - low > EPSILON:
        too_long = high - low > most + EPSILON / 2
        overtime = caregiver.overtime_rate > 0 and high - low > unpaid + EPSILON
        if not (too_long or overtime or shorten):
            break
        delay_rate, delay_room = _price_of_moving(tasks, steps, count, low, 1.0)
        hurry_rate, hurry_room = _price_of_moving(tasks, steps, count, high, -1.0)
        rate = min(delay_rate, hurry_rate)
        if too_long and rate < np.inf:
            wanted = high - low - max(most, 0.0)
        elif overtime and rate < caregiver.overtime_rate - _FLAT:
            wanted = high - low - max(unpaid, 0.0)
        elif shorten and rate <= _FLAT:
            wanted = high - low
        else:
            break
        waiting = high - low
        if delay_rate <= hurry_rate:
            low += min(wanted, delay_room)
        else:
            high -= min(wanted, hurry_room)
        if low > high or high - low == waiting:
            break  # at times so large that a step is lost in rounding
    return low, max(low, high)


@compiled
def _price_of_moving(tasks: Rows, steps: Rows, count: int, edge: float, sign: float) -> tuple[float, float]:
    """The cost per minute of moving an end of the day inward, later if `sign` is 1, and how far it holds."""
    rate, room, near = 0.0, np.inf, EPSILON / 4 + abs(edge) * 1e-14
    for index in range(count):
        step = steps[index]
        inside = sign * (step.level - edge)
        if inside > near:
            room = min(room, inside)
            continue
        task, start = tasks[step.task], edge + step.offset
        limit = step.ceiling - start if sign > 0 else start - step.floor
        if limit <= near:
            return np.inf, np.inf
        room = min(room, limit)
        for at, slope_below, slope_above in (
            (task.earliest, -task.early_rate, 0.0),
            (task.latest, 0.0, task.late_rate),
            (task.promised, -task.move_rate, task.move_rate),
        ):
            ahead = sign * (at - start)
            if ahead > near and slope_below != slope_above:
                room = min(room, ahead)
            is_below = ahead > near if sign > 0 else ahead <= near
            rate += sign * (slope_below if is_below else slope_above)
    return rate, room
