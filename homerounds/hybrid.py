"""Joins the methods: search, warm start, prove, validate."""

import math
from collections.abc import Callable
from dataclasses import replace

from homerounds.budget import Budget, stop_on_interrupt
from homerounds.heuristics.compiling import compile_first
from homerounds.heuristics.day import build_day
from homerounds.heuristics.effort import Effort
from homerounds.heuristics.lns import fill_in, search_by_ruin
from homerounds.heuristics.paper import Island, search_as_paper
from homerounds.incumbent import Incumbent
from homerounds.instances.generator import generate
from homerounds.instances.instance import Instance
from homerounds.instances.schedule import Sample, Schedule
from homerounds.instances.tables import tabulate
from homerounds.model.limits import quick_bound
from homerounds.model.milp.network import refuse_if_too_large
from homerounds.model.outcome import Outcome
from homerounds.parameters import Parameters
from homerounds.progress import COMPILING, Progress
from homerounds.request import PAPER_METHODS, Request

# Past this many visits the MILP's bound is no better than the quick one within minutes.
MILP_HELPS_UP_TO = 12


def run(instance: Instance, request: Request, budget: Budget) -> Schedule:
    hybrid = Hybrid(instance, request)
    compile_seconds = compile_first(_rehearsals(request), lambda: hybrid.tell(COMPILING))
    with stop_on_interrupt(budget.stop):
        return hybrid.run(replace(budget, deadline=budget.deadline + compile_seconds))


def _rehearsals(request: Request) -> list[Callable[[], object]]:
    day = build_day(tabulate(generate(2)))
    rehearsals: list[Callable[[], object]] = [lambda: fill_in(day, None, Budget())]
    if request.method in PAPER_METHODS:
        rehearsals.append(lambda: Island(day, Parameters(), 0, 0).advance("ga", 0))
    return rehearsals


class Hybrid:
    def __init__(self, instance: Instance, request: Request) -> None:
        self.request, self.tables = request, tabulate(instance)
        if request.method == "milp":
            refuse_if_too_large(self.tables)
        self.day = build_day(self.tables)
        self.best = Incumbent(instance, self.tables, self.day)
        self.convergence: list[Sample] = []

    def tell(self, stage: str, cost: float = math.inf) -> None:
        if self.request.progress:
            cost, bound = min(cost, self.best.cost), self.best.bound
            self.request.progress(Progress(stage, cost if cost < math.inf else None, bound or None))

    def run(self, budget: Budget) -> Schedule:
        method = self.request.method
        if self.request.model is not None:
            return self._solve_given_model(budget)
        if self.request.warm_start is not None:
            self.best.start_from(self.request.warm_start)
        self.best.absorb(Outcome("staffing and travel", quick_bound(self.tables)))
        if method in (*PAPER_METHODS, "lns"):
            self._search(method, budget)
        elif method == "milp" or len(self.tables.visits) <= MILP_HELPS_UP_TO:
            self._search("lns", budget.part(0.1, 0.3))
            self._milp(budget)
        else:
            self._search("lns", budget)
        return self.best.schedule(method, self.convergence)

    def _search(self, method: str, budget: Budget) -> None:
        request = self.request
        if self.best.optimal or not self.tables.allowed.any():
            return
        self.tell("searching")
        effort = Effort(
            budget,
            request.seed,
            request.workers,
            request.iterations,
            request.evaluations,
            on_best=lambda cost: self.tell("searching", cost),
        )
        start = self.best.orders if self.best.routes else None
        if method == "lns":
            found = search_by_ruin(self.day, replace(effort, good_enough=self.best.bound), start)
        else:
            found = search_as_paper(self.day, method, request.parameters, effort, start, request.polish)
        self.best.offer(found.orders)
        if not self.best.complete and method != "lns":
            self.best.offer(fill_in(self.day, self.best.orders, budget))
        self.convergence = found.convergence

    def _milp(self, budget: Budget) -> None:
        if self.best.settled or budget.spent:
            return
        self.tell("proving with the MILP")
        from homerounds.model.milp.run import solve_milp

        start = self.best.orders if self.best.complete else None
        self.best.absorb(solve_milp(self.tables, budget, start, self.best.cost))

    def _solve_given_model(self, budget: Budget) -> Schedule:
        from homerounds.model.milp.run import solve_as_given

        answer, timed = solve_as_given(self.request.model, budget)
        if timed is not None:
            self.best.offer_timed(timed)
        self.best.absorb(Outcome("given model", answer.bound))
        return self.best.schedule("milp", [])
