"""Hands all of a client's calls to another caregiver at once.

Moved one at a time, the first call would pay for a new face and gain little. So they move together, and the clients
who are in their way move back, and so on: a Kempe chain, as in graph colouring and timetabling.
"""

import numpy as np

from homerounds.heuristics.lns.ruin import is_movable, remove_with_partners
from homerounds.heuristics.lns.search import Search
from homerounds.heuristics.random_numbers import below, uniform
from homerounds.instances.tables import NONE
from homerounds.routing.jit.decorators import Row, compiled, inlined
from homerounds.routing.jit.index_set import add, clear, members
from homerounds.routing.plan import NOBODY
from homerounds.routing.records import Day
from homerounds.routing.ties import is_barred_by_ties
from homerounds.routing.workspace import has_room, put, take

_WHOLE_CLIENT_CHANCE = 0.3  # that the client's calls by other caregivers go too
_LONGEST_CHAIN = 3  # clients after the first; past that, only the visit in the way is removed
_REACH = 0.8  # a visit is in the way if its middle is within about this share of their mean duration
# That the calls keep their old times. Otherwise each goes where it is cheapest, with its taker counted as familiar.
_IN_PLACE_CHANCE = 0.9


@inlined
def withdraw_invitations(search: Search) -> None:
    for client in members(search.handed_over):
        search.invited[client] = NOBODY
    clear(search.handed_over)


@inlined
def hand_over(day: Day, search: Search, seed: int, other: int) -> None:
    """The seed's client goes to the other task's caregiver."""
    rng, task = search.rng, day.tasks[seed]
    giver, taker = _owner(day, search, seed), _owner(day, search, other)
    if giver == taker:
        return
    add(search.ruined, giver)
    add(search.ruined, taker)
    count, done = _lift_client(day, search, seed, taker, 0), 0
    if uniform(rng) < _WHOLE_CLIENT_CHANCE:
        for index in range(task.first_call, task.last_call):
            call = day.calls[index]
            if is_movable(search, call) and _owner(day, search, call) != taker and day.tasks[call].seats == 1:
                count = _lift_client(day, search, call, taker, count)
    clients, reach = below(rng, _LONGEST_CHAIN) + 1, _REACH * (0.5 + uniform(rng))
    while done < count:
        transfer = search.transfers[done]
        done += 1
        in_the_way = _visit_at(day, search, transfer, reach)
        if in_the_way != NOBODY and clients > 0:
            clients -= 1
            count = _lift_client(day, search, in_the_way, transfer.giver, count)
        elif in_the_way != NOBODY:
            remove_with_partners(day, search, in_the_way)
    in_place = uniform(rng) < _IN_PLACE_CHANCE
    for index in range(count):
        transfer = search.transfers[index]
        if not (in_place and _put_in_time(day, search, transfer)):
            add(search.removed, day.tasks[transfer.copy].first_seat)


@inlined
def _owner(day: Day, search: Search, task: int) -> int:
    """A caregiver is known here by their first shift."""
    return day.shifts[search.work.plan.locations[task].route].first_shift


@compiled
def _lift_client(day: Day, search: Search, number: int, taker: int, count: int) -> int:
    """Take out all that this task's caregiver does for its client, as transfers. Returns how many there now are."""
    plan, task, giver = search.work.plan, day.tasks[number], _owner(day, search, number)
    if task.client != NONE:
        search.invited[task.client] = taker
        add(search.handed_over, task.client)
    for index in range(task.first_call, max(task.last_call, task.first_call + 1)):
        call = number if task.client == NONE else day.calls[index]
        if is_movable(search, call) and _owner(day, search, call) == giver:
            stop, transfer = (
                plan.stops[plan.locations[call].route, plan.locations[call].position],
                search.transfers[count],
            )
            transfer.copy, transfer.start, transfer.giver, transfer.taker = stop.copy, stop.start, giver, taker
            take(day, search.work, call)
            count += 1
    return count


@inlined
def _visit_at(day: Day, search: Search, transfer: Row, reach: float) -> int:
    """The taker's task whose middle is nearest to that of the transfer, within `reach` of their mean duration."""
    plan, duration, nearest = search.work.plan, day.tasks[transfer.copy].duration, NOBODY
    for who in range(transfer.taker, day.shifts[transfer.taker].last_shift):
        for position in range(1, plan.routes[who].size + 1):
            stop = plan.stops[who, position]
            task = day.tasks[stop.task]
            distance = abs(2 * (stop.start - transfer.start) + task.duration - duration) / (
                task.duration + duration + 1
            )
            if distance < reach and (task.client == NONE or task.client != day.tasks[transfer.copy].client):
                nearest, reach = stop.task, distance
    return nearest


@inlined
def _put_in_time(day: Day, search: Search, transfer: Row) -> bool:
    """Give a task to its taker where its old start belongs. False if they may not make it, or do not work then."""
    plan, task = search.work.plan, day.tasks[transfer.copy]
    for who in range(transfer.taker, day.shifts[transfer.taker].last_shift):
        leaving = day.rules.tasks + 2 * who
        in_shift = day.tasks[leaving].floor <= transfer.start <= day.tasks[leaving + 1].ceiling - task.duration
        if in_shift and day.surcharge[task.number, who] < np.inf and has_room(plan, who, 1):
            if is_barred_by_ties(day, plan, task.number, who):
                return False
            position = 1
            while position <= plan.routes[who].size and plan.stops[who, position].start <= transfer.start:
                position += 1
            put(day, search.work, transfer.copy, who, position)
            plan.stops[who, position].start = transfer.start
            return True
    return False
