"""Puts the removed visits back one by one, each at its cheapest place, in an order drawn at random."""

import numpy as np

from homerounds.heuristics.lns.insertions import cheapest_insertion
from homerounds.heuristics.lns.search import Search, cost_before_spreads
from homerounds.heuristics.random_numbers import below, uniform
from homerounds.instances.tables import NONE
from homerounds.routing.jit.decorators import Row, compiled, inlined
from homerounds.routing.jit.index_set import contains, discard, members
from homerounds.routing.plan import UNSERVED
from homerounds.routing.propagation import insert, retime
from homerounds.routing.records import Day
from homerounds.routing.workspace import end_trial, take

DONE, TOO_DEAR, BROKEN = range(3)
AT_RANDOM, HEAVIEST, FARTHEST, NEAREST, SOONEST, LATEST, TIGHTEST = range(7)
# Each order is drawn as often as it stands here. The first four are those of SISR.
_ORDERS = (*[AT_RANDOM] * 4, HEAVIEST, HEAVIEST, FARTHEST, FARTHEST, NEAREST, SOONEST, LATEST, TIGHTEST, TIGHTEST)
_NEVER = 1e6  # minutes; stands for the end of a window that has none
_TIE_BREAK = 1e-3  # random, and below any difference that matters
_REQUIRED_FIRST_CHANCE = 0.8
# An optional visit that does not pay by itself may pay with those that follow it.
_EAGER_CHANCE = 0.2
_LEAST_BUSY_SHARE, _MOST_BUSY_SHARE = 0.5, 0.8
_OTHER_WINDOW_CHANCE = 0.1  # that the dearer of two windows is taken, for the sake of the visits that follow


@compiled
def recreate(day: Day, search: Search, threshold: float) -> int:
    """Gives up as soon as the plan is BROKEN, or is TOO_DEAR to come under `threshold`."""
    state, count = search.state, search.removed.count.members
    _sort_removed(day, search)
    allowance = threshold - cost_before_spreads(day, search)
    for first in members(search.removed):
        allowance += day.tasks[first].penalty * _empty_seats(day, search, first)
    eager = uniform(search.rng) < _EAGER_CHANCE
    # While other visits are still out, the spreads say little about where this one belongs.
    early_share = uniform(search.rng) ** 2
    # Nor is paid waiting free to use up, while they may need it.
    busy_share = _LEAST_BUSY_SHARE + (_MOST_BUSY_SHARE - _LEAST_BUSY_SHARE) * uniform(search.rng)
    for index in range(count):
        last = index == count - 1
        state.insertion_spread_share = state.spread_share * (1.0 if last else early_share)
        state.busy_share = 0.0 if last else busy_share
        first = search.reinsertion_order[index].task
        allowance -= _place_visit(day, search, first, allowance, eager and not last)
        # A closely linked visit follows at once, while there is still room beside its partner.
        for tie in day.ties[day.tasks[first].first_tie : day.tasks[first].last_tie]:
            if tie.close and allowance >= 0:
                allowance -= _place_visit(day, search, day.tasks[tie.other].first_seat, allowance, eager and not last)
        if allowance < 0:
            return TOO_DEAR if allowance > -np.inf else BROKEN
    return DONE


@inlined
def _empty_seats(day: Day, search: Search, first: int) -> int:
    empty = 0
    for seat in range(first, first + day.tasks[first].seats):
        empty += search.work.plan.locations[seat].route == UNSERVED
    return empty


@compiled
def _place_visit(day: Day, search: Search, first: int, allowance: float, eager: bool) -> float:
    """Fill all of a removed visit's seats, or none. Returns the cost added, less the spreads; infinite on a fault."""
    if not contains(search.removed, first):
        return 0.0
    discard(search.removed, first)
    work, task, added, spread = search.work, day.tasks[first], 0.0, 0.0
    for seat in range(first, first + task.seats):
        if work.plan.locations[seat].route != UNSERVED:
            continue
        copy, (who, position, cost, spread_change) = _cheapest_copy(day, search, seat, allowance - added)
        added += cost
        spread += spread_change
        worth_it = who != UNSERVED and (eager or added + spread <= task.penalty * task.seats)
        if work.mode.on_trial:
            end_trial(work, worth_it)
        elif worth_it and not insert(day, work, copy, who, position):
            return np.inf
        if not worth_it:
            return _leave_out(day, search, first)
    return added


@inlined
def _cheapest_copy(day: Day, search: Search, task: int, allowance: float) -> tuple[int, tuple[int, int, float, float]]:
    """The cheapest insertion into any of a task's windows, and the copy that has that window."""
    chosen, best, copy = task, (UNSERVED, 0, 0.0, 0.0), task
    while copy != NONE:
        option = cheapest_insertion(day, search, copy, allowance)
        if day.tasks[task].next_copy == NONE:
            return task, option
        end_trial(search.work, False)
        wins = (option[2] + option[3] < best[2] + best[3]) != (uniform(search.rng) < _OTHER_WINDOW_CHANCE)
        if option[0] != UNSERVED and (wins or best[0] == UNSERVED):
            chosen, best = copy, option
        copy = day.tasks[copy].next_copy
    return chosen, best


@inlined
def _leave_out(day: Day, search: Search, first: int) -> float:
    task, locations = day.tasks[first], search.work.plan.locations
    for seat in range(first, first + task.seats):
        if locations[seat].route != UNSERVED:
            if search.frozen[locations[seat].route]:
                return np.inf
            take(day, search.work, seat)
    return task.penalty * task.seats if task.seats == 1 or retime(day, search.work) else np.inf


@inlined
def _sort_removed(day: Day, search: Search) -> None:
    ranked, rng = search.reinsertion_order, search.rng
    order = _ORDERS[below(rng, len(_ORDERS))]
    required_first = uniform(rng) < _REQUIRED_FIRST_CHANCE
    for index, first in enumerate(members(search.removed)):
        rank = _rank(day, day.tasks[first], order) + _TIE_BREAK * uniform(rng)
        if required_first and not day.tasks[first].required:
            rank += _NEVER**2
        while index and ranked[index - 1].rank > rank:
            ranked[index] = ranked[index - 1]
            index -= 1
        ranked[index].task, ranked[index].rank = first, rank


@inlined
def _rank(day: Day, task: Row, order: int) -> float:
    """The lowest goes first."""
    if order == HEAVIEST:
        return -task.load
    if order in (FARTHEST, NEAREST):
        from_base = day.minutes[0, day.tasks[day.rules.tasks].place, task.place]
        return from_base if order == NEAREST else -from_base
    if order == SOONEST:
        return task.earliest
    if order == LATEST:
        return -min(task.latest, _NEVER)
    if order == TIGHTEST:
        return min(task.latest - task.earliest, _NEVER) - _NEVER * (task.last_tie - task.first_tie)
    return 0.0
