"""The state of one ruin-and-recreate search."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from homerounds.heuristics.random_numbers import Dice
from homerounds.routing.day import Day
from homerounds.routing.insertion_cost import new_pushes
from homerounds.routing.jit.bundle import Bundle, new_row
from homerounds.routing.jit.decorators import Row, Rows, record
from homerounds.routing.plan import Plan, clone, new_plan
from homerounds.routing.routes import Editor, new_editor

KNOBS = record(
    removed=float,  # tasks in an average ruin
    string=float,  # the longest run taken from one route
    split=float,  # the chance that a run spares its middle
    blink=float,  # the chance that an opening is overlooked
    tries=int,  # openings priced in full
    tail_swaps=float,  # the shares of steps that begin with these moves
    bare_swaps=float,  # the share of tail swaps with no ruin around them
    exchanges=float,
    staff_moves=float,
    many_routes=int,  # past this many, a task is tried only on the routes of its `near_tasks` nearest others
    near_tasks=int,
)
STATE = record(
    temperature=float,
    spread_share=float,  # of the spreads' weights that guides the search just now
    most_working=int,
    waived_wage=float,  # what the search takes off the wage of everyone who works
    cost=float,  # of the kept plan, as the search sees it
    best_cost=float,
    steps=int,
    scans=int,
    bagged=int,
    routes_listed=int,
    built=int,  # how much of `building_order` the first plan has been through
    may_open=bool,
    insertion_spread_share=float,
)
OPENING = record(route=int, position=int, fixed=float, spread=float, estimate=float)
PARCEL = record(task=int, key=float)
NEIGHBOURS = 100


@dataclass(frozen=True)
class Search(Bundle):
    editor: Editor  # the plan being changed
    kept: Plan  # as it was last accepted
    best: Plan
    knobs: Row
    state: Row
    dice: Dice
    neighbours: NDArray[np.int64]  # [by distance or also by window, task, rank]
    building_order: NDArray[np.int64]
    bag: Rows  # visits to put back, each by its first task
    bagged_in: NDArray[np.int64]  # for each task, the last step in which it waited in the bag
    ruined_in: NDArray[np.int64]  # for each route, likewise
    near_in: NDArray[np.int64]  # for each route, the last scan in which it was near the task
    by_kind: NDArray[np.int64]  # the caregivers, with each kind together
    kind_starts: NDArray[np.int64]
    routes: NDArray[np.int64]  # those to scan
    openings: Rows
    pushes: Rows


def new_search(day: Day, neighbours: NDArray[np.int64], dice: Dice, longest: int = 0) -> Search:
    plan, count, staff = new_plan(day, longest), int(day.rules["tasks"]), len(day.staff)
    tasks, state = day.tasks[:count], new_row(STATE)
    state["cost"] = state["best_cost"] = np.inf
    state["most_working"] = staff
    firsts = np.unique(tasks["first_seat"])
    shuffled = np.random.default_rng(int(dice[0])).permutation(firsts)
    choices = np.isfinite(day.surcharge[shuffled]).sum(axis=1)
    hardest_first = shuffled[np.lexsort((choices > 2, ~tasks["required"][shuffled]))]
    return Search(
        editor=new_editor(plan),
        kept=clone(plan),
        best=clone(plan),
        knobs=new_row(KNOBS),
        state=state,
        dice=dice,
        neighbours=neighbours,
        building_order=hardest_first,
        bag=np.zeros(count + 1, PARCEL),
        bagged_in=np.zeros(count, np.int64),
        ruined_in=np.zeros(staff, np.int64),
        near_in=np.zeros(staff + 1, np.int64),
        by_kind=np.argsort(day.staff["kind"], kind="stable"),
        kind_starts=np.concatenate([[0], np.cumsum(np.bincount(day.staff["kind"]))]),
        routes=np.zeros(staff + 1, np.int64),
        openings=np.zeros(count + staff + 1, OPENING),
        pushes=new_pushes(day),
    )


def find_neighbours(day: Day) -> NDArray[np.int64]:
    """Each task's nearest others, itself first: by travel alone, and by travel and the time of their windows."""
    tasks = day.tasks[: day.rules["tasks"]]
    places, width = tasks["place"].copy(), min(len(tasks), NEIGHBOURS)
    closes = np.minimum(tasks["latest"], tasks["earliest"].max(initial=0) + 240)
    middles = (tasks["earliest"] + closes) / 2
    neighbours = np.zeros((2, len(tasks), width), np.int64)
    for task, place in enumerate(places):
        travel = (day.minutes[place] + day.minutes_to[place])[places] / 2
        travel[task] = -1
        for way, distance in enumerate((travel, travel + np.abs(middles - middles[task]) / 4)):
            nearest = np.argpartition(distance, width - 1)[:width]
            neighbours[way, task] = nearest[np.argsort(distance[nearest], kind="stable")]
    return neighbours
