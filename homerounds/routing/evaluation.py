"""The compiled evaluation, for Python: from orders of visits to their times and cost."""

import numpy as np
from numpy.typing import NDArray

from homerounds.instances.tables import Orders, TimedRoute
from homerounds.routing.day import Day
from homerounds.routing.jit.decorators import entry
from homerounds.routing.plan import Plan, new_plan, plan_cost, task_orders
from homerounds.routing.routes import Editor, clear, new_editor, put, retime


@entry
def fill(day: Day, editor: Editor, tasks: NDArray[np.int64], owners: NDArray[np.int64]) -> float:
    clear(editor)
    for index in range(len(tasks)):
        put(editor, tasks[index], owners[index], editor.plan.routes[owners[index]].size + 1)
    return plan_cost(day, editor.plan) if retime(day, editor) else np.inf


def load(day: Day, editor: Editor, orders: Orders) -> float:
    """Make these orders the editor's plan, and return its cost: infinite if it breaks a rule."""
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
    if any(0 < len(seats) < day.tasks["seats"][seats[0]] for seats in free_seats.values() if seats):
        return np.inf
    return fill(day, editor, np.array(tasks, np.int64), np.array(owners, np.int64))


def visit_orders(day: Day, plan: Plan) -> Orders:
    return [day.tasks["place"][order].tolist() for order in task_orders(plan)]


def evaluate(day: Day, orders: Orders, tidy: bool = True) -> tuple[float, list[TimedRoute]]:
    """The cost and times of a plan: optimal if `is_timed_exactly`. Infinite, with no routes, if none fit."""
    editor = new_editor(new_plan(day, max(map(len, orders), default=0)))
    editor.desk["tidy"] = tidy
    if (cost := load(day, editor, orders)) == np.inf:
        return cost, []
    routes = []
    for who in np.flatnonzero(editor.plan.routes["working"]).tolist():
        stops = editor.plan.stops[who, : len(orders[who]) + 2]
        leaves, *starts, returns = stops["start"].tolist()
        caregiver = day.staff[who]
        if not (day.rules["flexible"] or day.tasks["ceiling"][stops["task"][0]] < np.inf):
            leaves = max(leaves, starts[0] - float(stops["leg_minutes"][0]))
        pause = float(editor.plan.routes["break_start"][who]) if caregiver["has_break"] else None
        routes.append(TimedRoute(who, orders[who], starts, leaves, returns, pause))
    return cost, routes


def is_timed_exactly(day: Day) -> bool:
    """False where the best times of one route depend on those of another."""
    rules = day.rules
    return not (rules["flexible"] and (rules["linked"] or rules["worst_rate"] > 0))
