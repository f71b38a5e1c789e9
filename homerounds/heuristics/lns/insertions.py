"""Finding the cheapest place for a task: a quick estimate for every opening, and a true price for the best few."""

import numpy as np

from homerounds.heuristics.lns.search import Search
from homerounds.heuristics.random_numbers import uniform
from homerounds.routing.day import SLACK, Day
from homerounds.routing.insertion_cost import added_time_cost
from homerounds.routing.jit.decorators import Row, compiled, inlined
from homerounds.routing.plan import UNSERVED, Plan, worst_lateness
from homerounds.routing.routes import has_rival_on, is_tied, tied_limits

# The least, second least, second most and most of an amount over the working caregivers.
Extremes = tuple[float, float, float, float]
# Openings priced in full before a visit is given up.
MOST_TRIES = 100


@compiled
def cheapest_opening(day: Day, search: Search, task: int, allowance: float) -> tuple[int, int, float, float]:
    """A caregiver (or UNSERVED) and position, and what they add to the cost: without the spreads, and by them.

    Openings that add more than `allowance` without the spreads are passed over.
    """
    # Only to keep a visit from being left out is it worth looking everywhere.
    desperate = allowance > day.rules.missing_penalty / 2
    nearby = len(day.staff) > search.knobs.many_routes
    while True:
        _list_routes(day, search, task, nearby)
        choice = _price_best(day, search, task, _list_openings(day, search, task, allowance), allowance, desperate)
        if choice[0] != UNSERVED or not (nearby and desperate):
            return choice
        nearby = False


@inlined
def _price_best(
    day: Day, search: Search, task: int, count: int, allowance: float, desperate: bool
) -> tuple[int, int, float, float]:
    openings, worst = search.openings, worst_lateness(day, search.editor.plan)
    best, choice = np.inf, (UNSERVED, 0, 0.0, 0.0)
    for tries in range(MOST_TRIES):
        kept, lowest, chosen = 0, np.inf, 0
        for index in range(count):
            estimate = openings[index].estimate
            openings[kept] = openings[index]
            chosen, lowest = kept if estimate < lowest else chosen, min(lowest, estimate)
            kept += estimate < best
        if kept == 0 or (tries >= search.knobs.tries and (best < np.inf or not desperate)):
            break
        opening, count = openings[chosen], kept
        opening.estimate = np.inf
        if uniform(search.dice) < search.knobs.blink and (kept > 1 or not desperate):
            continue
        limit = min(best - opening.spread, allowance) - opening.fixed
        where = task, opening.route, opening.position
        added = added_time_cost(day, search.editor, search.pushes, where, worst, limit)
        if added < limit:
            best = opening.fixed + opening.spread + added
            choice = where[1], where[2], opening.fixed + added, opening.spread
            if best <= lowest + 1e-9:
                break
    return choice


@inlined
def _list_routes(day: Day, search: Search, task: int, nearby: bool) -> None:
    """The routes that could take the task: one idle caregiver of each kind, and all others or those nearby."""
    state, plan, load = search.state, search.editor.plan, day.tasks[task].load
    state.scans += 1
    scan, step, count, working = state.scans, state.steps, 0, 0
    if nearby:
        for near in search.neighbours[1, task, : search.knobs.near_tasks]:
            search.near_in[plan.seats[near].route] = scan  # the spare last cell takes those that are unserved
    for who in range(len(plan.routes)):
        route = plan.routes[who]
        close = (not nearby) | (search.near_in[who] == scan) | (search.ruined_in[who] == step) | (route.size <= 1)
        able = (day.surcharge[task, who] < np.inf) & (route.load + load <= day.staff[who].capacity + SLACK / 2)
        search.routes[count] = who
        count += close & able & route.working & (route.size + 2 < plan.stops.shape[1])
        working += route.working
    if state.may_open and working < min(state.most_working, len(plan.routes)):
        for kind in range(len(search.kind_starts) - 1):
            for who in search.by_kind[search.kind_starts[kind] : search.kind_starts[kind + 1]]:
                if day.surcharge[task, who] == np.inf or load > day.staff[who].capacity + SLACK / 2:
                    break
                if not plan.routes[who].working:
                    search.routes[count], count = who, count + 1
                    break
    state.routes_listed = count


@inlined
def _list_openings(day: Day, search: Search, number: int, allowance: float) -> int:
    """The inner loop has no branches, since none of them could be predicted."""
    rules, plan, task, openings = day.rules, search.editor.plan, day.tasks[number], search.openings
    floor, ceiling = tied_limits(day, plan, task)
    soonest, partners_calm = max(floor, task.earliest), _calm_for_partners(day, plan, task)
    floor, duration, latest = task.floor if rules.flexible else floor, task.duration, task.latest
    km_rate, clash_rate, worst_rate, worst = (
        rules.km_rate,
        rules.clash_rate,
        rules.worst_rate,
        worst_lateness(day, plan),
    )
    km_spread_rate = rules.km_spread_rate * search.state.insertion_spread_share
    care_spread_rate = rules.care_spread_rate * search.state.insertion_spread_share
    kms, cares = _extremes(plan, km_spread_rate + care_spread_rate > 0)
    spread_now = km_spread_rate * max(0.0, kms[3] - kms[0]) + care_spread_rate * max(0.0, cares[3] - cares[0])
    km_in, km_out = day.km_to[task.place], day.km[task.place]
    minutes_in, minutes_out = day.minutes_to[task.place], day.minutes[task.place]
    timed, flexible, move_rate, count = rules.soft or rules.flexible, rules.flexible, task.move_rate, 0
    for who in search.routes[: search.state.routes_listed]:
        if is_tied(task) and has_rival_on(day, plan, number, who):
            continue
        route, caregiver, stops = plan.routes[who], day.staff[who], plan.stops[who]
        surcharge = day.surcharge[number, who] + (0.0 if route.working else caregiver.wage - search.state.waived_wage)
        least_km, most_km = _among_others(kms, route.km, route.working)
        least_care, most_care = _among_others(cares, route.care, route.working)
        care, route_km, max_km = route.care + task.care, route.km, caregiver.max_km + SLACK / 2
        care_spread = care_spread_rate * (max(most_care, care) - min(least_care, care)) - spread_now
        for position in range(route.size + 1):
            before, after = stops[np.uint64(position)], stops[np.uint64(position + 1)]
            origin, destination = np.uint64(before.place), np.uint64(after.place)
            detour = km_in[origin] + km_out[destination] - before.leg_km
            leg_in, leg_out = minutes_in[origin], duration + minutes_out[destination]
            fixed, km = surcharge + km_rate * detour, route_km + detour
            fits = (max(before.free + leg_in, floor) <= min(ceiling, after.due - leg_out) + SLACK / 2) & (km <= max_km)
            guess = 0.0
            if timed:
                start = max(before.prompt_end + leg_in, soonest)
                late, delay = max(0.0, start - latest), max(0.0, start + leg_out - after.calm)
                guess = clash_rate * (late + delay + max(0.0, start - partners_calm))
                guess += worst_rate * max(0.0, late - worst)
                if move_rate:
                    guess += move_rate * max(0.0, start - task.promised, task.promised + leg_out - after.calm)
                if flexible:
                    guess += _longer_day(day, plan, who, position, (start, max(start, latest), leg_in, leg_out))
            opening = openings[np.uint64(count)]
            opening.route, opening.position, opening.fixed = who, position + 1, fixed
            opening.spread = spread = care_spread + km_spread_rate * (max(most_km, km) - min(least_km, km))
            opening.estimate = fixed + spread + guess
            count += fits & (fixed + guess < allowance)
    return count


@inlined
def _calm_for_partners(day: Day, plan: Plan, task: Row) -> float:
    """The task's latest start that makes no visit on its partners' routes later."""
    calm = np.inf
    for index in range(task.first_tie, task.last_tie):
        seat = plan.seats[day.ties[index].other]
        if seat.route != UNSERVED:
            calm = min(calm, plan.stops[seat.route, seat.position].calm - day.ties[index].before)
    return calm


@inlined
def _longer_day(day: Day, plan: Plan, who: int, position: int, times: tuple[float, float, float, float]) -> float:
    """An estimate of the overtime, or of the lateness that would avoid it. Infinite past the longest day."""
    soonest, latest, leg_in, leg_out = times
    route, caregiver, stops = plan.routes[who], day.staff[who], plan.stops[who]
    busy = route.busy + leg_in + leg_out - stops[position].leg_minutes
    leaves, returns = stops[0].calm, stops[route.size + 1].prompt_end
    length = max(caregiver.base_minutes, route.busy, returns - leaves)
    leaves = min(latest, stops[1].calm - leg_out) - leg_in if position == 0 else leaves
    returns = soonest + leg_out if position == route.size else returns
    longer = max(0.0, max(busy, returns - leaves) - length)
    return (
        min(caregiver.overtime_rate, day.rules.clash_rate) * longer
        if busy <= caregiver.max_minutes + SLACK / 2
        else np.inf
    )


@inlined
def _extremes(plan: Plan, needed: bool) -> tuple[Extremes, Extremes]:
    kms = cares = (np.inf, np.inf, 0.0, 0.0)
    for who in range(len(plan.routes) if needed else 0):
        if plan.routes[who].working:
            kms, cares = _with(kms, plan.routes[who].km), _with(cares, plan.routes[who].care)
    return kms, cares


@inlined
def _with(extremes: Extremes, amount: float) -> Extremes:
    least, next_least, next_most, most = extremes
    next_least, next_most = min(next_least, max(least, amount)), max(next_most, min(most, amount))
    return min(least, amount), next_least, next_most, max(most, amount)


@inlined
def _among_others(extremes: Extremes, own: float, counted: bool) -> tuple[float, float]:
    least, next_least, next_most, most = extremes
    return next_least if counted and own == least else least, next_most if counted and own == most else most
