"""Keeps first-time compilation apart from the solve, so that it is announced and costs the solve no time."""

import time
from functools import cache

from numba.core import event

from homerounds.heuristics.lns.driver import fill_in
from homerounds.heuristics.paper.islands import Island
from homerounds.heuristics.paper.parameters import Parameters
from homerounds.instances.generator import generate
from homerounds.instances.tables import tabulate
from homerounds.routing.budget import Budget
from homerounds.routing.day import build_day
from homerounds.routing.evaluation import evaluate
from homerounds.solving.progress import COMPILING, Listener, Progress
from homerounds.solving.request import PAPER_METHODS, Request


class _Announcer(event.Listener):
    def __init__(self, progress: Listener | None) -> None:
        self._progress, self.heard = progress, False

    def on_start(self, _: object) -> None:
        if self._progress and not self.heard:
            self._progress(Progress(COMPILING))
        self.heard = True

    def on_end(self, _: object) -> None:
        pass


def prepare(request: Request) -> float:
    """Compile what the method needs, unless that is cached. Returns the seconds that compiling took."""
    began, announcer = time.monotonic(), _Announcer(request.progress)
    with event.install_listener("numba:compile", announcer):
        _rehearse(request.method)
    return time.monotonic() - began if announcer.heard else 0.0


@cache
def _rehearse(method: str) -> None:
    """Call each compiled entry once, on a tiny day."""
    tables = tabulate(generate(2))
    day = build_day(tables)
    cost = evaluate(day, fill_in(day, None, Budget()))[0]
    if method in PAPER_METHODS:
        Island(day, Parameters(), 0, 0).advance("ga", 0)
    if method in ("auto", "exact"):
        from homerounds.model.prover import rehearse

        rehearse(tables, day, cost)
