"""Ways to take a plan apart: strings of visits as in SISR, and moves that reinsertion alone would not find."""

import numpy as np

from homerounds.heuristics.lns.search import Search
from homerounds.heuristics.random_numbers import below, uniform
from homerounds.routing.day import Day
from homerounds.routing.jit.decorators import compiled, inlined
from homerounds.routing.plan import UNSERVED
from homerounds.routing.routes import put, take


@inlined
def ruin(day: Day, search: Search) -> None:
    knobs, dice, plan = search.knobs, search.dice, search.editor.plan
    seed, way, draw = below(dice, day.rules.tasks), below(dice, 2), uniform(dice)
    left_out = _bag_unserved(day, search, seed)
    if left_out and uniform(dice) < 0.5:
        seed = search.bag[0].task
    near = search.neighbours[way, seed]
    other = near[int(uniform(dice) ** 2 * min(len(near), 30))]
    placed = plan.seats[seed].route != UNSERVED and plan.seats[other].route != UNSERVED
    removed = knobs.removed
    if draw < knobs.staff_moves:
        _change_staff(day, search, seed)
    elif placed and draw < knobs.staff_moves + knobs.tail_swaps:
        seat, other_seat = plan.seats[seed], plan.seats[other]
        _swap_tails(day, search, (seat.route, seat.position + 1), (other_seat.route, other_seat.position))
        if uniform(dice) < knobs.bare_swaps:
            return
        removed /= 2
    elif placed and draw < knobs.staff_moves + knobs.tail_swaps + knobs.exchanges:
        _exchange(day, search, seed, other)
        return
    _remove_strings(day, search, near, removed)


@compiled
def bag(search: Search, first_task: int) -> None:
    if search.bagged_in[first_task] != search.state.steps:
        search.bagged_in[first_task] = search.state.steps
        search.bag[search.state.bagged].task = first_task
        search.state.bagged += 1


@compiled
def remove(day: Day, search: Search, task: int) -> None:
    """Take out a whole visit, whoever comes to it."""
    first = day.tasks[task].first_seat
    for seat in range(first, first + day.tasks[task].seats):
        if search.editor.plan.seats[seat].route != UNSERVED:
            take(search.editor, seat)
    bag(search, first)


@inlined
def _bag_unserved(day: Day, search: Search, seed: int) -> int:
    """Give some of the visits that are left out another try: the first from the seed on, and those near it."""
    plan, count, served = search.editor.plan, day.rules.tasks, 0
    for who in range(len(plan.routes)):
        served += plan.routes[who].size
    if served < count:
        task = seed
        while plan.seats[task].route != UNSERVED:
            task = task + 1 if task + 1 < count else 0
        for near in search.neighbours[1, task]:
            if plan.seats[near].route == UNSERVED and search.state.bagged < search.knobs.removed:
                bag(search, day.tasks[near].first_seat)
    return count - served


@inlined
def _remove_strings(day: Day, search: Search, near: np.ndarray, removed: float) -> None:
    knobs, dice, plan = search.knobs, search.dice, search.editor.plan
    working = 0
    for who in range(len(plan.routes)):
        working += plan.routes[who].size > 0
    longest = min(knobs.string, day.rules.tasks / max(working, 1))
    strings = 1 + int(uniform(dice) * max(4 * removed / (1 + longest) - 1, 1.5))
    for task in near:
        who = plan.seats[task].route
        if who == UNSERVED or search.ruined_in[who] == search.state.steps:
            continue
        search.ruined_in[who] = search.state.steps
        size = plan.routes[who].size
        length, spared = min(size, 1 + int(uniform(dice) * min(size, longest))), 0
        if 1 < length < size and uniform(dice) < knobs.split:
            spared = 1 + int(uniform(dice) ** 2 * (size - length))
        span, position = length + spared, plan.seats[task].position
        lowest, highest = max(1, position - span + 1), min(position, size - span + 1)
        first = lowest + below(dice, highest - lowest + 1)
        gap = first + 1 + below(dice, length - 1)
        for position in range(first + span - 1, first - 1, -1):
            if not gap <= position < gap + spared and position <= plan.routes[who].size:
                _remove_with_partners(day, search, plan.stops[who, position].task)
        strings -= 1
        if strings == 0:
            return


@inlined
def _remove_with_partners(day: Day, search: Search, task: int) -> None:
    remove(day, search, task)
    for tie in range(day.tasks[task].first_tie, day.tasks[task].last_tie):
        remove(day, search, day.ties[tie].other)


@compiled
def _swap_tails(day: Day, search: Search, cut: tuple[int, int], other_cut: tuple[int, int]) -> None:
    """Two caregivers trade all that they do from these positions on. What one may not do goes in the bag."""
    editor, plan = search.editor, search.editor.plan
    (who, position), (other, other_position) = cut, other_cut
    length, other_length = plan.routes[who].size + 1 - position, plan.routes[other].size + 1 - other_position
    if who == other or max(plan.routes[who].size + other_length, other_position + length) + 2 > plan.stops.shape[1]:
        return
    for _ in range(other_length):
        _hand_over(search, plan.stops[other, other_position].task, who, plan.routes[who].size + 1)
    for _ in range(length):
        _hand_over(search, plan.stops[who, position].task, other, plan.routes[other].size + 1)
    for route in (who, other):
        for stop in range(editor.plan.routes[route].size, 0, -1):
            if stop <= plan.routes[route].size and day.surcharge[plan.stops[route, stop].task, route] == np.inf:
                remove(day, search, plan.stops[route, stop].task)


@compiled
def _hand_over(search: Search, task: int, who: int, position: int) -> None:
    take(search.editor, task)
    put(search.editor, task, who, position)


@inlined
def _exchange(day: Day, search: Search, task: int, other: int) -> None:
    """Two tasks trade places. A spread can gain by it even though no cheapest insertion would choose it."""
    seats = search.editor.plan.seats
    who, position = seats[task].route, seats[task].position
    other_who, other_position = seats[other].route, seats[other].position
    if task != other and max(day.surcharge[task, other_who], day.surcharge[other, who]) < np.inf:
        take(search.editor, other)
        put(search.editor, other, who, position - (who == other_who and other_position < position))
        _hand_over(search, task, other_who, other_position)


@inlined
def _change_staff(day: Day, search: Search, seed: int) -> None:
    """Send a caregiver home, call one in, or let two trade their days."""
    plan, dice = search.editor.plan, search.dice
    who, other, draw = plan.seats[seed].route, below(dice, len(plan.routes)), uniform(dice)
    if not plan.routes[other].working and (who == UNSERVED or draw < 0.5):
        if day.surcharge[seed, other] < np.inf and day.tasks[seed].seats == 1:
            if who != UNSERVED:
                take(search.editor, seed)
            put(search.editor, seed, other, 1)
            search.bagged_in[seed] = 0
            search.ruined_in[other] = search.state.steps
    elif who != UNSERVED and day.staff[who].kind != day.staff[other].kind and uniform(dice) < 0.7:
        _swap_tails(day, search, (who, 1), (other, 1))
    elif who != UNSERVED:
        if 0 < plan.routes[other].size < plan.routes[who].size:
            who = other
        send_home(day, search, who)


@compiled
def send_home(day: Day, search: Search, who: int) -> None:
    plan = search.editor.plan
    while plan.routes[who].size:
        remove(day, search, plan.stops[who, plan.routes[who].size].task)
    search.state.may_open = False
