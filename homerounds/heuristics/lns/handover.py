"""Hands all of a client's calls to another caregiver at once.

Moved one at a time, the first call would pay for a new face and gain little. So the calls are removed together,
room is made for them, and the new caregiver counts as familiar while they are put back.
"""

from homerounds.heuristics.lns.ruin import is_movable, remove_with_partners
from homerounds.heuristics.lns.search import Search
from homerounds.heuristics.random_numbers import uniform
from homerounds.instances.tables import NONE
from homerounds.routing.jit.decorators import Row, compiled, inlined
from homerounds.routing.jit.index_set import add, clear, members
from homerounds.routing.plan import NOBODY
from homerounds.routing.records import Day

_WHOLE_CLIENT_CHANCE = 0.3  # that the client's calls by other caregivers go too
_TRADE_CHANCE = 0.6  # that the neighbour's client goes the other way
_MAKE_ROOM_CHANCE = 0.7  # that the new caregiver's visit at the time of a call is removed


@inlined
def withdraw_invitations(search: Search) -> None:
    for client in members(search.handed_over):
        search.invited[client] = NOBODY
    clear(search.handed_over)


@inlined
def hand_over(day: Day, search: Search, seed: int, other: int) -> None:
    """The seed's client goes to the caregiver of the other task, who may give that one's client in return."""
    locations = search.work.plan.locations
    giver, taker = day.shifts[locations[seed].route], day.shifts[locations[other].route]
    _move_client(day, search, day.tasks[seed], giver, taker)
    if is_movable(search, other) and uniform(search.rng) < _TRADE_CHANCE:
        _move_client(day, search, day.tasks[other], taker, giver)


@compiled
def _move_client(day: Day, search: Search, task: Row, giver: Row, taker: Row) -> None:
    plan, whole = search.work.plan, uniform(search.rng) < _WHOLE_CLIENT_CHANCE
    add(search.ruined, giver.first_shift)
    if task.client == NONE:
        remove_with_partners(day, search, task.number)
        return
    search.invited[task.client] = taker.first_shift
    add(search.handed_over, task.client)
    for index in range(task.first_call, task.last_call):
        call = day.calls[index]
        who = plan.locations[call].route
        if is_movable(search, call) and (whole or giver.first_shift <= who < giver.last_shift):
            middle = plan.stops[who, plan.locations[call].position].start + day.tasks[call].duration / 2
            remove_with_partners(day, search, call)
            if uniform(search.rng) < _MAKE_ROOM_CHANCE:
                _make_room(day, search, taker, middle, day.tasks[call].duration)


@inlined
def _make_room(day: Day, search: Search, shift: Row, moment: float, within: float) -> None:
    """Remove the caregiver's visit that is nearest to this moment, if any is so near."""
    plan, nearest = search.work.plan, NOBODY
    for who in range(shift.first_shift, shift.last_shift):
        for position in range(1, plan.routes[who].size + 1):
            stop = plan.stops[who, position]
            distance = abs(stop.start + day.tasks[stop.task].duration / 2 - moment)
            if distance < within:
                nearest, within = stop.task, distance
    if nearest != NOBODY:
        remove_with_partners(day, search, nearest)
