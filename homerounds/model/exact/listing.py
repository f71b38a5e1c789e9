"""Lists every route of one kind of caregiver whose value (cost less earnings) is within a limit.

A depth-first search carries, for the route so far, its least value by the cell in which its last task starts. With
the least value of any way to finish, that cuts off nearly all orders. What is left is timed exactly.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from homerounds.instances.tables import Floats, Integers
from homerounds.model.bounds.grid import Grid
from homerounds.routing.day import SLACK, Day
from homerounds.routing.evaluation import load
from homerounds.routing.jit.bundle import Bundle, new_row
from homerounds.routing.jit.decorators import Row, Rows, entry, inlined, record
from homerounds.routing.measuring import measure
from homerounds.routing.plan import UNSERVED, new_plan
from homerounds.routing.propagation import best_times
from homerounds.routing.workspace import Workspace, new_workspace, put, take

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
JOB = record(who=int, kind=int, limit=float, floor=float, depth=int, listed=int)


@dataclass(frozen=True)
class Listing(Bundle):
    job: Row
    work: Workspace
    earnings: Floats
    prices: Floats  # [task, cell]: the cost of a start less its earnings
    steps: Integers  # [task, task] in cells, with the base last
    opens: Integers  # for each task, the cell from which starting later gains nothing
    gains: Floats  # the most that each task can lower a route's value
    to_finish: Floats  # [task, cell]: the least that the rest of a route adds after this start
    from_arrival: Floats  # [task, cell]: the same with the task itself, if it starts no sooner
    frames: Rows
    values: Floats  # [depth, cell]
    candidates: Rows
    orders: NDArray[np.int8]  # [candidate, position]


def new_listing(grid: Grid, kind: int, earnings: Floats, found: tuple[Rows, NDArray[np.int8]]) -> Listing:
    roads, day, count = grid.roads, grid.roads.day, grid.roads.count
    who, base, job = roads.spokesmen[kind], count + kind, new_row(JOB)
    job["who"], job["kind"] = who, kind
    prices = grid.start_costs + (day.surcharge[:, who] - earnings)[:, None]
    leaving = day.tasks[count + 2 * who]
    steps = np.zeros((count + 1, count), np.int64)
    places = roads.tasks["place"]
    steps[:count] = grid.whole_cells(day.minutes[np.ix_(places, places)] + roads.tasks["duration"][:, None])
    steps[count] = grid.whole_cells(leaving["floor"] + day.minutes[leaving["place"], places] - grid.origin)
    home = np.where(
        np.arange(grid.cells)
        <= grid.last_cell(min(day.tasks["ceiling"][count + 2 * who + 1], 1e12) - roads.steps[:count, base])[:, None],
        roads.costs[:count, base, None],
        np.inf,
    )
    listing = Listing(
        job=job,
        work=new_workspace(new_plan(day)),
        earnings=earnings,
        prices=prices,
        steps=steps,
        opens=prices.argmin(axis=1),
        gains=np.maximum(0, -prices.min(axis=1)),
        to_finish=home,
        from_arrival=np.full((count, grid.cells + 1), np.inf),
        frames=np.zeros(count + 2, FRAME),
        values=np.zeros((count + 2, grid.cells)),
        candidates=found[0],
        orders=found[1],
    )
    load(day, listing.work, [])
    shortest = grid.whole_cells(roads.steps[:count, :count])
    bound_finishes(listing, shortest, np.ascontiguousarray(roads.costs[:count, :count]), grid.kept)
    root = listing.frames[0]
    root["task"], root["unclaimed"], listing.values[0, 0] = count, listing.gains.sum(), day.staff["wage"][who]
    return listing


@entry
def bound_finishes(listing: Listing, steps: Integers, costs: Floats, kept: NDArray[np.bool_]) -> None:
    """Backward through time over shortest paths. Only kept tasks earn, and each of them takes a cell or more."""
    count, cells = listing.prices.shape
    for cell in range(cells - 1, -1, -1):
        for of_kept in (True, False):
            for task in range(count):
                if kept[task] != of_kept:
                    continue
                best = listing.to_finish[task, cell]
                for following in range(count):
                    if kept[following] and following != task:
                        arrival = min(cell + steps[task, following], cells)
                        best = min(best, costs[task, following] + listing.from_arrival[following, arrival])
                listing.to_finish[task, cell] = best
                here = listing.prices[task, cell] + best
                listing.from_arrival[task, cell] = min(here, listing.from_arrival[task, cell + 1])


@entry
def list_routes(day: Day, listing: Listing, moves: int) -> bool:
    """Go on for this many moves, or until the room for candidates is full. True once all routes are listed."""
    job, count = listing.job, day.rules.tasks
    for _ in range(moves):
        frame = listing.frames[job.depth]
        if job.listed == len(listing.candidates):
            return False
        if frame.tried == count:
            if job.depth == 0:
                return True
            take(day, listing.work, frame.task)
            job.depth -= 1
            continue
        task, frame.tried = frame.tried, frame.tried + 1
        if not (frame.tasks >> task) & 1 and _step(day, listing, task):
            job.depth += 1
            put(day, listing.work, task, job.who, job.depth)
            _close(day, listing)
    return False


@inlined
def _step(day: Day, listing: Listing, number: int) -> bool:
    """Fill in the next frame. False if no route that begins so can be within the limit."""
    job, task, caregiver = listing.job, day.tasks[number], day.staff[listing.job.who]
    frame, child = listing.frames[job.depth], listing.frames[job.depth + 1]
    before, values = listing.values[job.depth], listing.values[job.depth + 1]
    place = day.tasks[frame.task if job.depth else day.rules.tasks + 2 * job.who].place
    step, leg = listing.steps[frame.task, number], day.rules.km_rate * day.km[place, task.place]
    soonest, least = max(0, frame.first + step), before[frame.last] + leg
    if soonest >= len(values) or least + listing.from_arrival[number, soonest] > job.limit:
        return False
    child.busy = frame.busy + day.minutes[place, task.place] + task.duration
    child.km, child.load = frame.km + day.km[place, task.place], frame.load + task.load
    if max(child.busy - caregiver.max_minutes, child.km - caregiver.max_km, child.load - caregiver.capacity) > SLACK:
        return False
    child.unclaimed = frame.unclaimed - listing.gains[number]
    limit = job.limit - caregiver.overtime_rate * max(0.0, child.busy - caregiver.base_minutes)
    while soonest + 8 < listing.opens[number] and (
        least + listing.prices[number, soonest + 8] + listing.to_finish[number, soonest] > limit
    ):
        soonest += 8
    child.first, best = -1, np.inf
    for cell in range(soonest, min(max(soonest, listing.opens[number], frame.last + step) + 1, len(values))):
        value = before[min(cell - step, frame.last)] + leg + listing.prices[number, cell]
        if value < best and value + max(listing.to_finish[number, cell], -child.unclaimed) <= limit:
            child.first, child.last, best = cell if child.first < 0 else child.first, cell, value
        values[cell] = best
    child.task, child.tried, child.tasks = number, 0, frame.tasks | (1 << number)
    child.earned = frame.earned + listing.earnings[number]
    return child.first >= 0


@inlined
def _close(day: Day, listing: Listing) -> None:
    job, plan, frame = listing.job, listing.work.plan, listing.frames[listing.job.depth]
    if listing.values[job.depth, frame.last] > job.limit or not measure(day, plan, job.who):
        return
    route = plan.routes[job.who]
    cost = route.fixed_cost + best_times(day, listing.work, job.who, UNSERVED, 0)[0]
    if cost - frame.earned <= job.limit:
        candidate = listing.candidates[job.listed]
        candidate.tasks, candidate.kind, candidate.cost = frame.tasks, job.kind, cost
        candidate.excess, candidate.km, candidate.care = max(0.0, cost - frame.earned - job.floor), route.km, route.care
        for position in range(job.depth):
            listing.orders[job.listed, position] = plan.stops[job.who, position + 1].task
        job.listed += 1
