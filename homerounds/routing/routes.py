"""Changing routes, and keeping their totals and times up to date."""

from dataclasses import dataclass

import numpy as np

from homerounds.routing.day import SLACK, Day
from homerounds.routing.jit.bundle import Bundle, new_row
from homerounds.routing.jit.decorators import Row, Rows, compiled, inlined, record
from homerounds.routing.plan import UNSERVED, Plan, clone, copy_route
from homerounds.routing.timing import Chain, new_chain, time_with_break

MARK = record(
    changed=bool,  # since the search last accepted or undid a step
    reordered=bool,  # and not yet measured
    saved=bool,  # into the spare plan, during a trial
    queued=bool,
    timings=int,
    settling=int,  # the round that `timings` belongs to
    waiting=int,  # not about this route: the column is the ring of routes that wait to be timed
)
DESK = record(head=int, waiting=int, settling=int, on_trial=bool, tidy=bool)


@dataclass(frozen=True)
class Editor(Bundle):
    """A plan, and the working space for changing it."""

    plan: Plan
    spare: Plan
    chain: Chain
    marks: Rows
    desk: Row


def new_editor(plan: Plan) -> Editor:
    chain = new_chain(plan.stops.shape[1] + 1)
    return Editor(plan, clone(plan), chain, np.zeros(len(plan.routes), MARK), new_row(DESK))


@inlined
def touch(editor: Editor, who: int) -> None:
    """Call before any change to a route, so that the change can be undone."""
    mark = editor.marks[who]
    mark.changed = True
    if editor.desk.on_trial and not mark.saved:
        mark.saved = True
        copy_route(editor.plan, editor.spare, who)


@inlined
def end_trial(editor: Editor) -> None:
    """Undo all that was done since `on_trial` was set."""
    editor.desk.on_trial = False
    for who in range(len(editor.marks)):
        if editor.marks[who].saved:
            editor.marks[who].saved = editor.marks[who].reordered = False
            copy_route(editor.spare, editor.plan, who)


@inlined
def put(editor: Editor, task: int, who: int, position: int) -> None:
    """Place a task before the stop now at `position`. Totals and times are stale until the route is retimed."""
    touch(editor, who)
    plan = editor.plan
    for later in range(plan.routes[who].size + 1, position - 1, -1):
        plan.stops[who, later + 1] = plan.stops[who, later]
        plan.seats[plan.stops[who, later].task].position = later + 1
    stop = plan.stops[who, position]
    stop.task, stop.start, stop.anchor = task, -np.inf, -np.inf
    plan.seats[task].route, plan.seats[task].position = who, position
    plan.routes[who].size += 1
    editor.marks[who].reordered = True


@inlined
def take(editor: Editor, task: int) -> None:
    """The reverse of `put`."""
    plan = editor.plan
    who = plan.seats[task].route
    touch(editor, who)
    for later in range(plan.seats[task].position, plan.routes[who].size + 1):
        plan.stops[who, later] = plan.stops[who, later + 1]
        plan.seats[plan.stops[who, later].task].position = later
    plan.seats[task].route = UNSERVED
    plan.routes[who].size -= 1
    editor.marks[who].reordered = True


@inlined
def clear(editor: Editor) -> None:
    plan = editor.plan
    for who in range(len(plan.routes)):
        while plan.routes[who].size:
            take(editor, plan.stops[who, plan.routes[who].size].task)
        editor.marks[who].reordered = True


@compiled
def retime(day: Day, editor: Editor) -> bool:
    """Bring the plan up to date after any changes. False if it breaks a rule."""
    plan, fits = editor.plan, True
    for who in range(len(plan.routes)):
        if editor.marks[who].reordered:
            editor.marks[who].reordered = False
            fits = measure(day, plan, who) and fits
            _enqueue(editor, who)
            for position in range(1, plan.routes[who].size + 1 if day.rules.linked else 0):
                fits = fits and not has_rival_on(day, plan, plan.stops[who, position].task, who)
    if day.rules.linked and not day.rules.paired:
        # Linked starts hold each other up, so they can only come down by starting from nothing.
        for task in range(day.rules.tasks):
            seat = plan.seats[task]
            if seat.route != UNSERVED and is_tied(day.tasks[task]):
                touch(editor, seat.route)
                stop = plan.stops[seat.route, seat.position]
                stop.start = stop.anchor = -np.inf
                _enqueue(editor, seat.route)
    return _settle(day, editor, fits)


@compiled
def insert(day: Day, editor: Editor, task: int, who: int, position: int) -> bool:
    """Place a task, and delay whatever has to follow. False if the plan then breaks a rule."""
    put(editor, task, who, position)
    editor.marks[who].reordered = False
    _enqueue(editor, who)
    return _settle(day, editor, measure(day, editor.plan, who))


@inlined
def is_tied(task: Row) -> bool:
    return task.last_tie > task.first_tie


@inlined
def has_rival_on(day: Day, plan: Plan, task: int, who: int) -> bool:
    """Whether the route has a task that must go to another caregiver than this one does."""
    for tie in range(day.tasks[task].first_tie, day.tasks[task].last_tie):
        if day.ties[tie].apart and plan.seats[day.ties[tie].other].route == who:
            return True
    return False


@inlined
def tied_limits(day: Day, plan: Plan, task: Row) -> tuple[float, float]:
    """A task's floor and ceiling, narrowed by the placed tasks that it is tied to."""
    floor, ceiling = task.floor, task.ceiling
    for index in range(task.first_tie, task.last_tie):
        tie = day.ties[index]
        seat = plan.seats[tie.other]
        if seat.route != UNSERVED:
            other = plan.stops[seat.route, seat.position]
            floor, ceiling = max(floor, other.anchor + tie.after), min(ceiling, other.due - tie.before)
    return floor, ceiling


@compiled
def measure(day: Day, plan: Plan, who: int) -> bool:
    """Work out all that follows from a route's order alone. False if that already breaks a rule."""
    route, caregiver, stops = plan.routes[who], day.staff[who], plan.stops[who]
    route.working = route.size > 0 or caregiver.is_out
    km, care, load, surcharge, penalties, duties = caregiver.km_done, caregiver.care_done, 0.0, 0.0, 0.0, 0
    task = day.tasks[stops[0].task]
    stops[0].place, busy, free, fits = task.place, task.duration, task.floor + task.duration, True
    for position in range(route.size + 1):
        stop, following = stops[position], stops[position + 1]
        task = day.tasks[following.task]
        following.place, stop.free = task.place, free
        stop.leg_km = day.km[stop.place, task.place] if route.working else 0.0
        stop.leg_minutes = day.minutes[stop.place, task.place] if route.working else 0.0
        start = max(free + stop.leg_minutes, task.floor)
        fits = fits and start <= task.ceiling + SLACK
        free, busy = start + task.duration, busy + stop.leg_minutes + task.duration
        km, care, load = km + stop.leg_km, care + task.care, load + task.load
        if position < route.size:
            surcharge += day.surcharge[following.task, who]
            duties += task.duty
            penalties += 0.0 if task.required else task.penalty
    stops[route.size + 1].due = due = task.ceiling
    for position in range(route.size, -1, -1):
        task = day.tasks[stops[position].task]
        stops[position].due = due = min(task.ceiling, due - stops[position].leg_minutes - task.duration)
    route.km, route.care, route.load, route.busy = km, care, load, busy
    route.duties, route.penalties = duties, penalties
    route.fixed_cost = caregiver.wage + day.rules.km_rate * km + surcharge if route.working else 0.0
    within = km <= caregiver.max_km + SLACK and load <= caregiver.capacity + SLACK and surcharge < np.inf
    return not route.working or (fits and within)


@inlined
def _enqueue(editor: Editor, who: int) -> None:
    desk, marks = editor.desk, editor.marks
    if not marks[who].queued:
        marks[who].queued = True
        end = desk.head + desk.waiting
        marks[end if end < len(marks) else end - len(marks)].waiting = who
        desk.waiting += 1


@compiled
def _settle(day: Day, editor: Editor, fits: bool) -> bool:
    """Time the queued routes. A linked start that moves later queues the route of its partner."""
    rules, desk, marks = day.rules, editor.desk, editor.marks
    has_times = rules.flexible or rules.soft or rules.linked or desk.tidy
    desk.settling += 1
    while desk.waiting:
        who = marks[desk.head].waiting
        desk.head = desk.head + 1 if desk.head + 1 < len(marks) else 0
        desk.waiting -= 1
        mark = marks[who]
        mark.queued = False
        mark.timings = mark.timings + 1 if mark.settling == desk.settling else 1
        mark.settling = desk.settling
        if fits and has_times:
            touch(editor, who)
            fits = mark.timings <= rules.most_timings and _time_promptly(day, editor.plan, who)
            if fits and (rules.flexible or (desk.tidy and not rules.linked)):
                fits = _time_optimally(day, editor, who)
            if fits and rules.linked:
                _queue_partners(day, editor, who)
    return fits


@inlined
def _time_promptly(day: Day, plan: Plan, who: int) -> bool:
    """Start everything as soon as its window opens: optimal unless the day is flexible, and a guide if it is."""
    route, stops, flexible = plan.routes[who], plan.stops[who], day.rules.flexible
    arrival, cost, worst, fits = -np.inf, 0.0, 0.0, True
    for position in range(route.size + 2):
        stop = stops[position]
        task = day.tasks[stop.task]
        untied = max(arrival, task.earliest)
        start = max(untied, tied_limits(day, plan, task)[0])
        stop.prompt_end = start + task.duration
        stop.calm = max(start, task.latest)
        arrival = stop.prompt_end + stop.leg_minutes
        if not flexible:
            stop.start, late = start, max(0.0, start - task.latest)
            stop.anchor = untied if day.rules.paired else start
            cost, worst = cost + task.late_rate * late, max(worst, late)
            fits = fits and start <= task.ceiling + SLACK
    calm = stops[route.size + 1].calm
    for position in range(route.size, -1, -1):
        stop = stops[position]
        stop.calm = calm = min(stop.calm, calm - stop.leg_minutes - day.tasks[stop.task].duration)
    route.time_cost, route.worst = cost, worst
    return fits or not route.working


@inlined
def _time_optimally(day: Day, editor: Editor, who: int) -> bool:
    route, steps = editor.plan.routes[who], editor.chain.steps
    if route.working:
        route.time_cost, route.worst, route.break_start = best_times(day, editor, who, UNSERVED, 0)
        for position in range(route.size + 2):
            stop = editor.plan.stops[who, position]
            stop.start = stop.anchor = steps[position].start
    return route.time_cost < np.inf


@compiled
def best_times(day: Day, editor: Editor, who: int, extra: int, position: int) -> tuple[float, float, float]:
    """Cost, worst lateness and break of a route at its best times, with task `extra`, if any, at `position`."""
    plan, steps = editor.plan, editor.chain.steps
    count = plan.routes[who].size + 2 + (extra != UNSERVED)
    offset, place, source = 0.0, -1, 0
    for index in range(count):
        step = steps[index]
        if extra != UNSERVED and index == position:
            step.task = extra
        else:
            step.task, source = plan.stops[who, source].task, source + 1
        task = day.tasks[step.task]
        step.offset = offset + day.minutes[place, task.place] if index else 0.0
        step.floor, step.ceiling = tied_limits(day, plan, task)
        offset, place = step.offset + task.duration, task.place
    cost, break_start = time_with_break(day.tasks, day.staff[who], editor.chain, count, editor.desk.tidy)
    worst = 0.0
    for index in range(1, count - 1):
        worst = max(worst, steps[index].start - day.tasks[steps[index].task].latest)
    return cost, worst, break_start


@inlined
def _queue_partners(day: Day, editor: Editor, who: int) -> None:
    plan = editor.plan
    for position in range(1, plan.routes[who].size + 1):
        stop = plan.stops[who, position]
        for index in range(day.tasks[stop.task].first_tie, day.tasks[stop.task].last_tie):
            tie = day.ties[index]
            seat = plan.seats[tie.other]
            if seat.route != UNSERVED:
                other, soonest = plan.stops[seat.route, seat.position], stop.anchor + tie.before
                needless_wait = day.rules.paired and other.start > max(other.anchor, soonest) + SLACK
                if other.start < soonest - SLACK or needless_wait:
                    _enqueue(editor, seat.route)
