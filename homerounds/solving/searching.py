"""Runs one heuristic on the incumbent's day, and offers it the result."""

import math
import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from homerounds.heuristics.effort import Effort, Found
from homerounds.heuristics.lns.driver import fill_in, search_by_ruin
from homerounds.heuristics.paper.islands import search_as_paper
from homerounds.instances.schedule import Sample
from homerounds.routing.budget import Budget
from homerounds.routing.evaluation import is_timed_exactly, route_lengths
from homerounds.routing.route_pool import pooled_routes, pooling_pays
from homerounds.solving.incumbent import Incumbent
from homerounds.solving.request import Request

_TIMING_SECONDS_A_TASK = 2e-4  # kept back where an LP can improve the plan's times
LEAST_TIMING_SECONDS = 1.0  # what that LP may take even past the deadline
_ANNEALING_SHARE = 0.6  # of the time, where the routes are then recombined
_STEPS_A_RECOMBINATION = 40_000  # with no clock, what one round of that stands for


def search(best: Incumbent, method: str, request: Request, budget: Budget, on_best: Callable[[float], None]) -> Found:
    day, began, until = best.day, time.monotonic(), budget
    recombining = method == "lns" and pooling_pays(day)
    if recombining:
        until = budget.part(_ANNEALING_SHARE)
    elif not is_timed_exactly(day) and budget.deadline < math.inf:
        for_timing = min(budget.seconds_left / 3, day.rules["tasks"] * _TIMING_SECONDS_A_TASK)
        until = replace(budget, deadline=budget.deadline - for_timing)
    effort = Effort(until, request.seed, request.workers, request.iterations, request.evaluations, on_best=on_best)
    if method == "lns":
        found = search_by_ruin(day, replace(effort, good_enough=best.bound if best.bound < math.inf else 0), best.timed)
    else:
        found = search_as_paper(day, method, request.parameters, effort, best.timed, request.polish)
        made = [visit for route in found.routes for visit in route.visits]
        if np.isinf(np.delete(best.tables.visits.skip_cost, made)).any():
            found.routes = fill_in(day, found.routes, until)
    best.offer(found.routes, seconds=max(LEAST_TIMING_SECONDS, budget.seconds_left))
    if recombining and found.convergence and best.routes and not best.optimal:
        _recombine(best, found, replace(effort, budget=budget), began)
    return found


def _recombine(best: Incumbent, found: Found, effort: Effort, began: float) -> None:
    from homerounds.model.recombination import Recombination

    steps = min(filter(None, [effort.iterations, effort.evaluations_each]), default=None)
    rounds = math.inf if steps is None else steps // _STEPS_A_RECOMBINATION
    if not rounds or effort.budget.spent or not best.complete:
        return
    lengths, last = route_lengths(best.day, best.timed), found.convergence[-1]
    if not len(routes := pooled_routes(found.pools)):
        return
    recombination = Recombination(best.day, routes, lengths, best.cost, effort.seed)
    if orders := recombination.run(effort.budget, effort.threads, rounds):
        best.offer_orders(orders)
        seconds = recombination.found_at - began
        found.convergence.append(Sample(evaluations=last.evaluations, seconds=seconds, objective=best.cost))
