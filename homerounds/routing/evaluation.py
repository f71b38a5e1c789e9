"""The compiled plan, for Python: loading orders with or without their times, and reading them back."""

from collections.abc import Sequence

import numpy as np

from homerounds.instances.tables import Floats, Integers, Orders, TimedRoute, longest_route, orders_of
from homerounds.routing.day import Day
from homerounds.routing.jit.decorators import entry, inlined
from homerounds.routing.jit.index_set import add, clear
from homerounds.routing.measuring import measure
from homerounds.routing.plan import NOBODY, Plan, new_plan, task_orders
from homerounds.routing.propagation import MOST_TURNS, propagate, time_promptly
from homerounds.routing.timing import start_cost
from homerounds.routing.totals import plan_cost
from homerounds.routing.workspace import Workspace, end_trial, new_workspace, put, take_all, total_of, touch


def load(day: Day, work: Workspace, orders: Orders) -> float:
    """Make these orders the workspace's plan, and return its cost: infinite if no times were found for them."""
    return _load(day, work, orders, np.zeros(0))


def load_timed(day: Day, work: Workspace, routes: Sequence[TimedRoute]) -> float:
    """The same for a valid plan. Its own times are kept unless timing it anew costs no more."""
    working = {route.caregiver for route in routes if route.visits} | set(np.flatnonzero(day.staff["is_out"]).tolist())
    if not working <= {route.caregiver for route in routes if route.returns < np.inf}:
        return load(day, work, orders_of(routes, len(day.staff)))
    by_caregiver = {route.caregiver: route for route in routes}
    times: list[float] = []
    for who in range(len(day.staff)):
        route = by_caregiver.get(who, TimedRoute(who, [], [], 0.0, 0.0, None))
        times += [route.leaves, *route.starts, route.returns, route.break_start or 0.0]
    return _load(day, work, orders_of(routes, len(day.staff)), np.array(times))


def _load(day: Day, work: Workspace, orders: Orders, times: Floats) -> float:
    count = int(day.rules["tasks"])
    free_seats: dict[int, list[int]] = {}
    for task, visit in enumerate(day.tasks["place"][:count].tolist()):
        free_seats.setdefault(visit, []).append(task)
    tasks, owners = [], []
    for who, order in enumerate(orders):
        for visit in order:
            # Only a pinned caregiver may take the first seat.
            seat = next((seat for seat in free_seats[visit] if day.surcharge[seat, who] < np.inf), None)
            if seat is None:
                return np.inf
            free_seats[visit].remove(seat)
            tasks.append(seat)
            owners.append(who)
    team_sizes = day.tasks["seats"]
    if any(len(seats) < team_sizes[seats[0]] for seats in free_seats.values() if seats):
        return np.inf
    return fill(day, work, np.array(tasks, np.int64), np.array(owners, np.int64), times)


@entry
def fill(day: Day, work: Workspace, tasks: Integers, owners: Integers, times: Floats) -> float:
    """`times` is empty, or has for each caregiver the start of every stop and then of the break."""
    plan = work.plan
    take_all(work)
    for index in range(len(tasks)):
        put(day, work, tasks[index], owners[index], plan.routes[owners[index]].size + 1)
    # From nothing, a delay may pass along every tie in turn. Only a flexible day has the LP to fall back on.
    most_turns = MOST_TURNS if day.rules.flexible else MOST_TURNS + day.rules.tasks
    timed = propagate(day, work, np.inf, most_turns) < np.inf
    cost = plan_cost(day, total_of(day, work)) if timed else np.inf
    if len(times) and day.rules.linked and day.rules.flexible:
        work.mode.on_trial = True
        fits = _adopt_times(day, work, times)
        for who in range(len(plan.routes)):
            add(work.uncounted, who)
        given = plan_cost(day, total_of(day, work)) if fits else np.inf
        end_trial(work, given < cost)
        for who in range(len(plan.routes)):
            add(work.uncounted, who)
        cost = min(cost, given)
    clear(work.changed)
    return cost


@inlined
def _adopt_times(day: Day, work: Workspace, times: Floats) -> bool:
    """Each tied task shows its given start, so its partners keep to it until its own route next changes."""
    plan, read, fits = work.plan, 0, True
    for who in range(len(plan.routes)):
        touch(work, who)
        fits &= measure(day, plan, who)
        route = plan.routes[who]
        for position in range(route.size + 2):
            stop = plan.stops[who, position]
            stop.start = stop.start_if_untied = stop.start_if_released = times[read + position]
            stop.held_by = NOBODY
        route.break_start = times[read + route.size + 2]
        read += route.size + 3
    for who in range(len(plan.routes)):
        time_promptly(day, work, who)
        _price_times(day, plan, who)
    return fits


@inlined
def _price_times(day: Day, plan: Plan, who: int) -> None:
    route, stops, caregiver = plan.routes[who], plan.stops[who], day.staff[who]
    route.time_cost = route.worst = 0.0
    if route.working:
        length = stops[route.size + 1].start - stops[0].start
        route.time_cost = caregiver.overtime_rate * max(0.0, length - caregiver.base_minutes)
    for position in range(1, route.size + 1):
        task = day.tasks[stops[position].task]
        route.time_cost += start_cost(task, stops[position].start)
        route.worst = max(route.worst, stops[position].start - task.latest)


def visit_orders(day: Day, plan: Plan) -> Orders:
    places = day.tasks["place"]
    return [places[order].tolist() for order in task_orders(plan)]


def timed_routes(day: Day, plan: Plan) -> list[TimedRoute]:
    """A plan with the times at which it was priced."""
    rules, orders = day.rules, visit_orders(day, plan)
    if not (rules["flexible"] or rules["soft"] or rules["linked"]):
        return evaluate(day, orders)[1]  # no time has a price, so the search kept none
    return _routes_of(day, plan, orders)


def _routes_of(day: Day, plan: Plan, orders: Orders) -> list[TimedRoute]:
    routes, starts_of = [], plan.stops["start"]
    breaks = np.where(day.staff["has_break"], plan.routes["break_start"], np.nan).tolist()
    for who in np.flatnonzero(plan.routes["working"]).tolist():
        leaves, *starts, returns = starts_of[who, : len(orders[who]) + 2].tolist()
        pause = None if np.isnan(breaks[who]) else breaks[who]
        routes.append(TimedRoute(who, orders[who], starts, leaves, returns, pause))
    return routes


def evaluate(day: Day, orders: Orders, shortest_days: bool = True) -> tuple[float, list[TimedRoute]]:
    """The cost and times of a plan: optimal if `is_timed_exactly`. Infinite, with no routes, if none were found."""
    work = new_workspace(new_plan(day, max(map(len, orders), default=0)))
    work.mode["shortest_days"] = shortest_days
    cost = load(day, work, orders)
    return cost, [] if cost == np.inf else _routes_of(day, work.plan, visit_orders(day, work.plan))


def route_lengths(day: Day, routes: Sequence[TimedRoute]) -> Floats:
    work = new_workspace(new_plan(day, longest_route(routes)))
    load_timed(day, work, routes)
    return work.plan.routes["km"][work.plan.routes["working"]]


def is_timed_exactly(day: Day) -> bool:
    """False where the best times of one route depend on those of another."""
    rules = day.rules
    return not (rules["flexible"] and (rules["linked"] or rules["worst_rate"] > 0))
