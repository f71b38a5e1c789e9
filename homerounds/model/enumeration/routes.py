"""Enumerates every route of one kind of caregiver whose value, its reduced cost, is within a limit.

A depth-first search carries, for the route so far, its least value by the cell in which its last task starts. With
the least value of any way to finish, that cuts off nearly all orders. What is left is timed exactly.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from homerounds.instances.tables import Floats, Integers
from homerounds.model.bounds.grid import Grid
from homerounds.routing.caregivers import hours_pay, keeps_summed_limits
from homerounds.routing.evaluation import load
from homerounds.routing.jit.bundle import Bundle, new_row
from homerounds.routing.jit.decorators import Row, Rows, entry, inlined, record
from homerounds.routing.measuring import measure
from homerounds.routing.plan import UNSERVED, new_plan
from homerounds.routing.propagation import best_times
from homerounds.routing.records import EPSILON, Day
from homerounds.routing.workspace import Workspace, new_workspace, put, take

_CELL_STRIDE = 8  # cells that are passed over at a time while a start is surely too early
CANDIDATE = record(tasks=int, kind=int, excess=float, cost=float, km=float, care=float)  # tasks: one bit each
FRAME = record(
    task=int,  # the last of the route so far
    tried=int,  # the next task to try after it
    tasks=int,
    first=int,  # the cells over which its value falls; from `last` on it stays the same
    last=int,
    busy=float,
    km=float,
    load=float,
    earned=float,
    unclaimed=float,  # the most that the tasks not yet taken could still earn
)
STATE = record(who=int, kind=int, limit=float, floor=float, depth=int, listed=int)


@dataclass(frozen=True)
class Enumeration(Bundle):
    state: Row
    work: Workspace
    duals: Floats
    prices: Floats  # [task, cell]: the cost of a start less its duals
    steps: Integers  # [task, task] in cells, with the base last
    legs: Floats  # their costs
    opens: Integers  # for each task, the cell from which starting later gains nothing
    gains: Floats  # the most that each task can lower a route's value
    completion_bounds: Floats  # [task, cell]: the least that the rest of a route adds after this start
    from_arrival: Floats  # [task, cell]: the same with the task itself, if it starts no sooner
    frames: Rows
    values: Floats  # [depth, cell]
    candidates: Rows
    orders: NDArray[np.int8]  # [candidate, position]


def new_enumeration(grid: Grid, kind: int, duals: Floats, found: tuple[Rows, NDArray[np.int8]]) -> Enumeration:
    paths, day, count = grid.paths, grid.paths.day, grid.paths.count
    who, base, state = paths.representatives[kind], count + kind, new_row(STATE)
    state["who"], state["kind"] = who, kind
    prices = grid.start_costs + (paths.task_costs(kind) - duals)[:, None]
    mode, costs, rows = paths.mode(kind), paths.leg_costs(kind), [*range(count), base]
    direct, shortest = paths.direct_steps[mode], paths.steps[mode]
    steps = np.zeros((count + 1, count), np.int64)
    steps[:count] = grid.whole_cells(direct[:count, :count])
    steps[count] = grid.whole_cells(day.tasks["floor"][count + 2 * who] + direct[base, :count] - grid.origin)
    home = np.where(
        np.arange(grid.cells)
        <= grid.last_cell(min(day.tasks["ceiling"][count + 2 * who + 1], 1e12) - shortest[:count, base])[:, None],
        costs[:count, base, None],
        np.inf,
    )
    enumeration = Enumeration(
        state=state,
        work=new_workspace(day, new_plan(day)),
        duals=duals,
        prices=prices,
        steps=steps,
        legs=np.ascontiguousarray(paths.leg_costs(kind, direct=True)[rows, :count]),
        opens=prices.argmin(axis=1),
        gains=np.maximum(0, -prices.min(axis=1)),
        completion_bounds=home,
        from_arrival=np.full((count, grid.cells + 1), np.inf),
        frames=np.zeros(count + 2, FRAME),
        values=np.zeros((count + 2, grid.cells)),
        candidates=found[0],
        orders=found[1],
    )
    load(day, enumeration.work, [])
    between = np.s_[:count, :count]
    bound_completions(enumeration, grid.whole_cells(shortest[between]), np.ascontiguousarray(costs[between]), grid.kept)
    root = enumeration.frames[0]
    root["task"], root["unclaimed"], enumeration.values[0, 0] = count, enumeration.gains.sum(), paths.wages[kind]
    return enumeration


@entry
def bound_completions(enumeration: Enumeration, steps: Integers, costs: Floats, kept: NDArray[np.bool_]) -> None:
    """Backward through time over shortest paths. Only kept tasks earn, and each of them takes a cell or more."""
    count, cells = enumeration.prices.shape
    for cell in range(cells - 1, -1, -1):
        for of_kept in (True, False):
            for task in range(count):
                if kept[task] != of_kept:
                    continue
                best = enumeration.completion_bounds[task, cell]
                for following in range(count):
                    if kept[following] and following != task:
                        arrival = min(cell + steps[task, following], cells)
                        best = min(best, costs[task, following] + enumeration.from_arrival[following, arrival])
                enumeration.completion_bounds[task, cell] = best
                here = enumeration.prices[task, cell] + best
                enumeration.from_arrival[task, cell] = min(here, enumeration.from_arrival[task, cell + 1])


@entry
def enumerate_routes(day: Day, enumeration: Enumeration, moves: int) -> bool:
    """Go on for this many moves, or until the room for candidates is full. True once all routes are listed."""
    state, count = enumeration.state, day.rules.tasks
    for _ in range(moves):
        frame = enumeration.frames[state.depth]
        if state.listed == len(enumeration.candidates):
            return False
        if frame.tried == count:
            if state.depth == 0:
                return True
            take(day, enumeration.work, frame.task)
            state.depth -= 1
            continue
        task, frame.tried = frame.tried, frame.tried + 1
        if not (frame.tasks >> task) & 1 and _step(day, enumeration, task):
            state.depth += 1
            put(day, enumeration.work, task, state.who, state.depth)
            _close(day, enumeration)
    return False


@inlined
def _step(day: Day, enumeration: Enumeration, number: int) -> bool:
    """Fill in the next frame. False if no route that begins so can be within the limit."""
    state, task, shift = enumeration.state, day.tasks[number], day.shifts[enumeration.state.who]
    frame, child = enumeration.frames[state.depth], enumeration.frames[state.depth + 1]
    before, values = enumeration.values[state.depth], enumeration.values[state.depth + 1]
    place = day.tasks[frame.task if state.depth else day.rules.tasks + 2 * state.who].place
    step, leg = enumeration.steps[frame.task, number], enumeration.legs[frame.task, number]
    soonest, least = max(0, frame.first + step), before[frame.last] + leg
    if state.depth >= shift.max_visits:
        return False
    if soonest >= len(values) or least + enumeration.from_arrival[number, soonest] > state.limit:
        return False
    child.busy = frame.busy + day.minutes[shift.mode, place, task.place] + task.duration
    child.km = frame.km + shift.km_a_unit * day.distance[shift.mode, place, task.place]
    child.load = frame.load + task.load
    if max(child.busy - shift.max_minutes, child.km - shift.max_km, child.load - shift.capacity) > EPSILON:
        return False
    child.unclaimed = frame.unclaimed - enumeration.gains[number]
    limit = state.limit - shift.overtime_rate * max(0.0, child.busy - shift.base_minutes)
    while soonest + _CELL_STRIDE < enumeration.opens[number] and (
        least + enumeration.prices[number, soonest + _CELL_STRIDE] + enumeration.completion_bounds[number, soonest]
        > limit
    ):
        soonest += _CELL_STRIDE
    child.first, best = -1, np.inf
    for cell in range(soonest, min(max(soonest, enumeration.opens[number], frame.last + step) + 1, len(values))):
        value = before[min(cell - step, frame.last)] + leg + enumeration.prices[number, cell]
        if value < best and value + max(enumeration.completion_bounds[number, cell], -child.unclaimed) <= limit:
            child.first = cell if child.first < 0 else child.first
            child.last, best = cell, value
        values[cell] = best
    child.task, child.tried, child.tasks = number, 0, frame.tasks | (1 << number)
    child.earned = frame.earned + enumeration.duals[number]
    return child.first >= 0


@inlined
def _close(day: Day, enumeration: Enumeration) -> None:
    state, plan, frame = enumeration.state, enumeration.work.plan, enumeration.frames[enumeration.state.depth]
    if enumeration.values[state.depth, frame.last] > state.limit or not measure(day, plan, state.who):
        return
    route, shift = plan.routes[state.who], day.shifts[state.who]
    starts_cost, _, minutes = best_times(day, enumeration.work, state.who, UNSERVED, 0)
    cost = shift.wage + route.untimed_cost + starts_cost + hours_pay(shift, minutes)
    if keeps_summed_limits(plan, shift) and cost - frame.earned <= state.limit:
        candidate = enumeration.candidates[state.listed]
        candidate.tasks, candidate.kind, candidate.cost = frame.tasks, state.kind, cost
        candidate.excess, candidate.km, candidate.care = (
            max(0.0, cost - frame.earned - state.floor),
            route.km,
            route.care,
        )
        for position in range(state.depth):
            enumeration.orders[state.listed, position] = plan.stops[state.who, position + 1].task
        state.listed += 1
