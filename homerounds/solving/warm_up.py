"""Loads the libraries and the compiled code that a solve needs, before its clock starts.

This module itself is light, so that `--help` and `validate` load none of them.
"""

import gc
import importlib
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from homerounds.heuristics.paper.parameters import Parameters
from homerounds.instances.generator import generate
from homerounds.instances.instance import Instance
from homerounds.instances.objective import term_weights
from homerounds.routing.budget import Budget
from homerounds.solving.progress import COMPILING, Listener, Progress
from homerounds.solving.request import PAPER_METHODS, Request

_MOST_VISITS_FOR_MILP = 40  # `auto` does not turn to the MILP on a larger day


def warm_up(instance: Instance, request: Request) -> float:
    """Returns the seconds that it took. Compiling, which happens once for a machine, is announced."""
    began = time.monotonic()
    with _without_garbage_collection(), _announcing(request.progress):
        for module in _modules(instance, request):
            importlib.import_module(f"homerounds.{module}")
        weights = term_weights(instance.objective)
        recombines = request.method not in PAPER_METHODS and weights["km_spread"] > weights["km"]
        _call_compiled_code(request.method, recombines)
    return time.monotonic() - began


def _modules(instance: Instance, request: Request) -> Iterator[str]:
    yield "solving.hybrid"
    tied = any(visit.caregivers_needed > 1 or visit.client or visit.windows for visit in instance.visits)
    tied |= any(caregiver.shifts or caregiver.on_duty for caregiver in instance.caregivers)
    coupled = bool(tied or instance.links or term_weights(instance.objective)["worst_late_hours"])
    yield "model.timing" if coupled else "model.recombination"
    proves = request.method == "exact" or (request.method == "auto" and len(instance.visits) <= _MOST_VISITS_FOR_MILP)
    if request.method == "milp" or request.model is not None or (coupled and proves):
        yield "model.milp.run"


@contextmanager
def _without_garbage_collection() -> Iterator[None]:
    """Loading makes many objects and little garbage."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def _announcing(progress: Listener | None) -> Iterator[None]:
    from numba.core import event

    class Announcer(event.Listener):
        told = False

        def on_start(self, _: object) -> None:
            if progress and not self.told:
                progress(Progress(COMPILING))
            self.told = True

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


@cache
def _call_compiled_code(method: str, recombines: bool) -> None:
    """Call each compiled entry once, on a tiny day."""
    from homerounds.heuristics.lns.driver import fill_in
    from homerounds.heuristics.paper.islands import Island
    from homerounds.instances.tables import tabulate
    from homerounds.routing.day import build_day
    from homerounds.routing.evaluation import evaluate
    from homerounds.routing.routes import orders_of

    tables = tabulate(generate(2))
    day = build_day(tables)
    cost = evaluate(day, orders_of(fill_in(day, [], Budget()), len(day.shifts)))[0]
    if method in PAPER_METHODS:
        Island(day, Parameters(), 0, 0).advance("ga", 0)
    if method in ("auto", "exact") or recombines:
        from homerounds.model.prover import warm_up_proofs

        warm_up_proofs(tables, day, cost)
