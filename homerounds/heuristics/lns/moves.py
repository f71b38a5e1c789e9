"""Changes that putting visits back one at a time would not find."""

import numpy as np

from homerounds.heuristics.lns.insertions import idle_of_kind
from homerounds.heuristics.lns.ruin import empty_route, is_movable, remove
from homerounds.heuristics.lns.search import Search
from homerounds.heuristics.random_numbers import below, uniform
from homerounds.routing.day import Day
from homerounds.routing.jit.decorators import Row, compiled, inlined
from homerounds.routing.jit.index_set import add, contains
from homerounds.routing.plan import NOBODY, UNSERVED, Plan
from homerounds.routing.ties import has_rival_on
from homerounds.routing.workspace import has_room, put, take

Cut = tuple[int, int]  # a caregiver and a position
_PASS_OVER_CHANCE = 0.7  # that a suitable idle caregiver is passed over for the next
_CUT_BY_TIME_CHANCE = 0.8
_LONGER_PATH_CHANCE = 0.5
_OWN_ROUTE_CHANCE = 0.3  # that a path gets a route to itself


@compiled
def draw_idle(day: Day, search: Search, task: int) -> int:
    """An idle caregiver who may make the task, with a bias toward the most suitable; or NOBODY."""
    chosen = NOBODY
    for kind in search.neighbours.kinds[task]:
        who = idle_of_kind(search, kind)
        if who != NOBODY and day.surcharge[task, who] < np.inf:
            chosen = who
            if uniform(search.rng) > _PASS_OVER_CHANCE:
                break
    return chosen


@inlined
def swap_tails_in_step(day: Day, search: Search, seed: int, other: int) -> None:
    """Cut one route after the seed. The other is cut where the times suit best, or else before the other task."""
    plan = search.work.plan
    cut = plan.locations[seed].route, plan.locations[seed].position + 1
    other_route, position = plan.locations[other].route, plan.locations[other].position
    if uniform(search.rng) < _CUT_BY_TIME_CHANCE:
        position = _cut_by_time(day, plan, cut, other_route)
    _swap_tails(day, search, cut, (other_route, position))


@inlined
def swap_caregivers(day: Day, search: Search, seed: int, other: int) -> None:
    """The seed's whole route goes to an idle caregiver, or is traded for the other task's."""
    locations = search.work.plan.locations
    who = locations[seed].route
    successor = draw_idle(day, search, seed) if below(search.rng, 2) else locations[other].route
    if successor != NOBODY and day.staff[who].kind != day.staff[successor].kind:
        _swap_tails(day, search, (who, 1), (successor, 1))


@compiled
def _swap_tails(day: Day, search: Search, cut: Cut, other_cut: Cut) -> None:
    """Two caregivers trade all that they do from these positions on: 2-opt* (Potvin and Rousseau 1995).

    What the new caregiver may not do is removed.
    """
    plan, (who, position), (other, other_position) = search.work.plan, cut, other_cut
    length = plan.routes[who].size + 1 - position
    other_length = plan.routes[other].size + 1 - other_position
    if who == other or not (
        has_room(plan, who, other_length - length) and has_room(plan, other, length - other_length)
    ):
        return
    tail, other_tail = search.strings[:length], search.strings[length : length + other_length]
    _cut_off(day, search, who, tail)
    _cut_off(day, search, other, other_tail)
    _join_on(day, search, other, tail)
    _join_on(day, search, who, other_tail)


@inlined
def _cut_by_time(day: Day, plan: Plan, cut: Cut, other: int) -> int:
    """The position at which the other route is best cut, so that each head ends before the other's tail begins."""
    head, tail = plan.stops[cut[0], cut[1] - 1], plan.stops[cut[0], cut[1]]
    best, least = 1, np.inf
    for position in range(1, plan.routes[other].size + 2):
        other_head, other_tail = plan.stops[other, position - 1], plan.stops[other, position]
        clash = max(_delay(day, head, other_tail), _delay(day, other_head, tail))
        if clash < least:
            best, least = position, clash
    return best


@inlined
def _delay(day: Day, before: Row, after: Row) -> float:
    end, latest = max(before.earliest_end, before.prompt_end), after.latest_start
    if day.rules.soft:
        latest = min(latest, after.latest_without_delay)
    return end + day.minutes[before.site, after.site] - latest


@inlined
def _cut_off(day: Day, search: Search, who: int, tail: np.ndarray) -> None:
    plan = search.work.plan
    for index in range(len(tail) - 1, -1, -1):
        tail[index] = plan.stops[who, plan.routes[who].size].task
        take(day, search.work, tail[index])


@inlined
def _join_on(day: Day, search: Search, who: int, tail: np.ndarray) -> None:
    plan = search.work.plan
    for task in tail:
        if day.surcharge[task, who] < np.inf and not has_rival_on(day, plan, task, who):
            put(day, search.work, task, who, plan.routes[who].size + 1)
        else:
            add(search.removed, day.tasks[task].first_seat)


@inlined
def exchange(day: Day, search: Search, task: int, other: int) -> None:
    """Two tasks trade places. A spread can gain by it even though no cheapest insertion would choose it."""
    work, locations = search.work, search.work.plan.locations
    who, position = locations[task].route, locations[task].position
    other_who, other_position = locations[other].route, locations[other].position
    if task != other and max(day.surcharge[task, other_who], day.surcharge[other, who]) < np.inf:
        take(day, work, other)
        take(day, work, task)
        if position < other_position:
            put(day, work, other, who, position)
        put(day, work, task, other_who, other_position)
        if position >= other_position:
            put(day, work, other, who, position)


@compiled
def insert_path(day: Day, search: Search, seed: int, who: int) -> None:
    """Put the seed on a route together with the visits that lie best before and after it.

    Where travel breaks the triangle inequality, some visits fit only together: none of them can be inserted first.
    """
    work, plan, rng = search.work, search.work.plan, search.rng
    if day.surcharge[seed, who] == np.inf or search.frozen[who]:
        return
    if uniform(rng) < _OWN_ROUTE_CHANCE:
        empty_route(day, search, who)
    if plan.locations[seed].route != UNSERVED:
        remove(day, search, seed)
    if not has_room(plan, who, 1) or has_rival_on(day, plan, seed, who):
        return
    add(search.removed, day.tasks[seed].first_seat)  # it may have more seats to fill
    add(search.ruined, who)
    put(day, work, seed, who, 1 + below(rng, plan.routes[who].size + 1))
    for side in range(2):  # before it, and after it
        end = seed
        while end != NOBODY and has_room(plan, who, 1) and uniform(rng) < _LONGER_PATH_CHANCE:
            added = _best_beside(day, search, end, side)
            if added != NOBODY:
                if plan.locations[added].route != UNSERVED:
                    take(day, work, added)
                put(day, work, added, who, plan.locations[end].position + side)
                add(search.removed, day.tasks[added].first_seat)
            end = added


@inlined
def _best_beside(day: Day, search: Search, task: int, side: int) -> int:
    """A task for the leg into this one (side 0) or out of it: near it, or else a short way along the whole leg."""
    plan, rng = search.work.plan, search.rng
    who, position = plan.locations[task].route, plan.locations[task].position
    place, far_place = day.tasks[task].place, day.tasks[plan.stops[who, position - 1 + 2 * side].task].place
    forward, backward = (day.minutes, day.minutes_to) if below(rng, 2) else (day.distance, day.distance_to)
    near_legs, far_legs = (forward[place], backward[far_place]) if side else (backward[place], forward[far_place])
    far_weight, best, shortest = below(rng, 2), NOBODY, np.inf
    for other in range(day.rules.tasks):
        via = day.tasks[other].place
        length = near_legs[via] + far_weight * far_legs[via]
        if length < shortest and via != place and _may_join(day, search, other, who):
            length *= 1 + uniform(rng)  # so that the runners-up have their chance
            if length < shortest:
                best, shortest = other, length
    return best


@inlined
def _may_join(day: Day, search: Search, task: int, who: int) -> bool:
    plan, first = search.work.plan, day.tasks[task].first_seat
    if plan.locations[task].route == UNSERVED:
        free = contains(search.unserved, first) or contains(search.removed, first)
    else:
        free = is_movable(search, task) and plan.locations[task].route != who
    return free and day.surcharge[task, who] < np.inf and not has_rival_on(day, plan, task, who)
