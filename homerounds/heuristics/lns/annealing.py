"""One step of ruin and recreate, and whether it is kept."""

import math

import numpy as np

from homerounds.heuristics.lns.insertions import cheapest_opening
from homerounds.heuristics.lns.ruin import bag, ruin
from homerounds.heuristics.lns.search import Search
from homerounds.heuristics.random_numbers import uniform
from homerounds.routing.day import Day
from homerounds.routing.jit.decorators import compiled, entry, inlined
from homerounds.routing.plan import UNSERVED, copy_plan, copy_route, cost_without_spreads, spread_cost
from homerounds.routing.routes import insert, retime, take


@entry
def anneal(day: Day, search: Search, steps: int) -> None:
    """Take this many steps at the present temperature. Until a first plan is built, a step places one visit."""
    state, plan = search.state, search.editor.plan
    state.cost = cost_without_spreads(day, plan) + state.spread_share * spread_cost(day, plan) - _waived(search)
    for _ in range(steps):
        state.steps, state.bagged, state.may_open = state.steps + 1, 0, True
        building = state.built < len(search.building_order)
        threshold = state.cost - state.temperature * math.log(1 - uniform(search.dice))
        if building:
            if plan.seats[search.building_order[state.built]].route == UNSERVED:
                bag(search, search.building_order[state.built])
            state.built += 1
        else:
            ruin(day, search)
        if (building or retime(day, search.editor)) and _recreate(day, search, threshold):
            cost, spread = cost_without_spreads(day, plan), spread_cost(day, plan)
            if cost + spread < state.best_cost - 1e-9:
                state.best_cost = cost + spread
                copy_plan(plan, search.best)
            cost += state.spread_share * spread - _waived(search)
            if cost <= threshold:
                state.cost = cost
                _close_step(search, True)
                continue
        _close_step(search, False)


@inlined
def _waived(search: Search) -> float:
    working = 0
    for who in range(len(search.routes) - 1 if search.state.waived_wage else 0):
        working += search.editor.plan.routes[who].working
    return search.state.waived_wage * min(working, search.state.most_working)


@inlined
def _close_step(search: Search, keep: bool) -> None:
    plan, marks = search.editor.plan, search.editor.marks
    source, target = (plan, search.kept) if keep else (search.kept, plan)
    for who in range(len(marks)):
        if marks[who].changed:
            marks[who].changed = False
            copy_route(source, target, who)


@inlined
def _recreate(day: Day, search: Search, threshold: float) -> bool:
    """Put back what is in the bag. False as soon as the plan breaks a rule or cannot come under `threshold`."""
    state = search.state
    _sort_bag(day, search)
    allowance = threshold - cost_without_spreads(day, search.editor.plan) + _waived(search)
    for index in range(state.bagged):
        task = day.tasks[search.bag[index].task]
        allowance += task.penalty * task.seats * (search.bagged_in[search.bag[index].task] == state.steps)
    # An optional visit that does not pay by itself may pay with those that follow it.
    eager, early_share = uniform(search.dice) < 0.2, uniform(search.dice) ** 2
    for index in range(state.bagged):
        last = index == state.bagged - 1
        state.insertion_spread_share = state.spread_share * (1.0 if last else early_share)
        number = search.bag[index].task
        # A linked visit follows its partner at once, while there is still room beside it.
        for tie in range(day.tasks[number].first_tie - 1, day.tasks[number].last_tie):
            visit = number if tie < day.tasks[number].first_tie else day.tasks[day.ties[tie].other].first_seat
            if search.bagged_in[visit] == state.steps:
                search.bagged_in[visit] = 0
                allowance -= _place_visit(day, search, visit, allowance, eager and not last)
                if not allowance >= 0:
                    return False
    return True


@compiled
def _place_visit(day: Day, search: Search, first: int, allowance: float, eager: bool) -> float:
    """Seat all of a visit's caregivers, or none. Returns the cost added, less the spreads; infinite on a fault."""
    task, added, spread = day.tasks[first], 0.0, 0.0
    penalty = task.penalty * task.seats
    for seat in range(first, first + task.seats):
        who, position, cost, spread_change = cheapest_opening(day, search, seat, allowance - added)
        added, spread = added + cost, spread + spread_change
        if who == UNSERVED or (added + spread > penalty and not eager):
            for seated in range(first, seat):
                take(search.editor, seated)
            return penalty if seat == first or retime(day, search.editor) else np.inf
        if not insert(day, search.editor, seat, who, position):
            return np.inf
    return added


@inlined
def _sort_bag(day: Day, search: Search) -> None:
    """By one rule, drawn at random; required visits mostly come first."""
    parcels, draw, home = search.bag, uniform(search.dice) * 13, day.tasks[day.rules.tasks].place
    optional_last = uniform(search.dice) < 0.8
    for index in range(search.state.bagged):
        number, key = parcels[index].task, uniform(search.dice)
        task = day.tasks[number]
        if draw < 2:
            key -= 1e3 * task.load
        elif draw < 4:
            key -= 1e3 * day.minutes[home, task.place]
        elif draw < 5:
            key += 1e3 * day.minutes[home, task.place]
        elif draw < 6:
            key += 1e3 * task.earliest
        elif draw < 7:
            key -= 1e3 * min(task.latest, 1e6)
        elif draw < 9:
            key += 1e3 * min(task.latest - task.earliest, 1e6) - 1e10 * (task.last_tie - task.first_tie)
        key += 1e13 * (optional_last and not task.required)
        while index and parcels[index - 1].key > key:
            parcels[index] = parcels[index - 1]
            index -= 1
        parcels[index].task, parcels[index].key = number, key
