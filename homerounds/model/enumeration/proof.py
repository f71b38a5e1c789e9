"""Raises the bound of whichever count of staff is lowest, by enumerating routes within ever wider gaps."""

import numpy as np
from numpy.typing import NDArray

from homerounds.instances.tables import Orders
from homerounds.model.bounds.column_generation import Bounds, Certificate
from homerounds.model.bounds.grid import Grid, Resolution
from homerounds.model.enumeration.routes import CANDIDATE, enumerate_routes, new_enumeration
from homerounds.model.enumeration.set_partitioning import assigned, new_partition, search_partitions, skip_candidates
from homerounds.model.outcome import Outcome
from homerounds.routing.budget import Budget
from homerounds.routing.jit.decorators import Rows

MOST_ROUTES = 2_000_000  # about 400 MB at the peak
_BATCH = 1_000_000
_POLLS = 20  # what a batch counts for on a budget with no clock
_WIDENING = 1.3
_FIRST_GAP, _LEAST_GAP = 0.01, 1 / 20  # as shares of the best cost, and of the whole gap to it
_NEARLY_WHOLE = 1.1  # a gap within this factor of the whole one is not worth a search of its own
_FULL = 0.7  # with this share of the room still taken after dropping dominated routes, give up
_ROUNDING = 1e-8


class OutOfRoom(Exception):
    pass


class RouteProof:
    def __init__(self, bounds: Bounds, resolution: Resolution, most_routes: int = MOST_ROUTES) -> None:
        """`resolution` must be no coarser than any that the bounds have used, so that each task that earns is kept."""
        self.bounds, self.day, self.grid = bounds, bounds.paths.day, Grid(bounds.paths, resolution)
        self.by_staff, self.best = bounds.by_staff.copy(), bounds.cutoff
        self.orders: Orders | None = None
        self._found = np.zeros(most_routes, CANDIDATE), np.zeros((most_routes, bounds.paths.count), np.int8)

    def run(self, budget: Budget) -> Outcome:
        """Out of time or room, the bound is that of the widest gaps that were searched to the end."""
        try:
            while self.by_staff.min() < self.best - 2 * _ROUNDING * max(1.0, self.best):
                self._widen(int(self.by_staff.argmin()), budget)
        except (TimeoutError, OutOfRoom):
            pass
        return Outcome("routes", float(min(self.best, self.by_staff.min())), self.orders)

    def _widen(self, staff: int, budget: Budget) -> None:
        paths = self.bounds.paths
        unpriced = Certificate(np.zeros(paths.count), paths.wages)
        duals, least_reduced_costs = self.bounds.certificates.get(staff, unpriced)
        cheapest = np.sort(np.repeat(least_reduced_costs, paths.headcounts))[:staff]
        optional = np.flatnonzero(~paths.tasks["required"])
        skipping = paths.tasks["penalty"][optional] - duals[optional]
        floor = duals.sum() + np.minimum(0, skipping).sum() + cheapest.sum()
        # A route of a dear kind stands in for one of the `staff` cheapest, so it is measured against those.
        floors = np.minimum(least_reduced_costs, cheapest[-1] if staff else np.inf)
        whole = self.best - floor
        gap = max(_WIDENING * (self.by_staff[staff] - floor), min(whole, _FIRST_GAP * self.best), _LEAST_GAP * whole)
        gap = whole if gap > whole / _NEARLY_WHOLE else gap
        slack = _ROUNDING * max(1.0, self.best)
        routes, orders = self._list(duals, floors if staff else floors[:0], gap + slack, budget)
        skips = skip_candidates(self.day)
        skips["excess"] = np.maximum(0, skipping)
        partition = new_partition(self.day, np.concatenate([skips, routes]), paths.headcounts, staff)
        state = partition.state
        state["floor"], state["gap"], state["best"] = floor - slack, gap + slack, self.best
        try:
            while not search_partitions(self.day, partition, 10 * _BATCH):
                budget.check(_POLLS)
                if state["full"]:
                    raise OutOfRoom
        finally:
            if state["best_count"]:
                chosen = partition.best_choice[: state["best_count"]] - len(skips)
                self.best, self.orders = float(state["best"]), self._plan(routes, orders, chosen[chosen >= 0])
        self.by_staff[staff] = max(self.by_staff[staff], min(floor + gap, self.best))

    def _list(self, duals: np.ndarray, floors: np.ndarray, gap: float, budget: Budget) -> tuple[Rows, NDArray[np.int8]]:
        """All routes whose value is within `gap` of their kind's floor, by length."""
        listed = 0
        for kind, floor in enumerate(floors):
            budget.check(_POLLS)
            enumeration = new_enumeration(self.grid, kind, duals, self._found)
            state = enumeration.state
            state["floor"], state["limit"], state["listed"] = floor, floor + gap, listed
            while not enumerate_routes(self.day, enumeration, _BATCH):
                budget.check(_POLLS)
                if state["listed"] == len(enumeration.candidates):
                    state["listed"] = self._drop_dominated(state["listed"])
                    if state["listed"] > _FULL * len(enumeration.candidates):
                        raise OutOfRoom
            listed = int(state["listed"])
        routes = self._found[0][: self._drop_dominated(listed)]
        by_length = np.argsort(routes["km"], kind="stable")
        return routes[by_length], self._found[1][by_length]

    def _drop_dominated(self, listed: int) -> int:
        """Unless lengths are balanced, only the cheapest order of a set of tasks can matter."""
        if self.day.rules["km_spread_rate"] or not listed:
            return listed
        routes: Rows = self._found[0][:listed]
        orders = self._found[1][:listed]
        ranked = np.lexsort((routes["cost"], routes["tasks"], routes["kind"]))
        repeats = (np.diff(routes["tasks"][ranked]) == 0) & (np.diff(routes["kind"][ranked]) == 0)
        kept = ranked[~np.append(False, repeats)]
        routes[: len(kept)], orders[: len(kept)] = routes[kept], orders[kept]
        return len(kept)

    def _plan(self, routes: Rows, orders: NDArray[np.int8], chosen: np.ndarray) -> Orders:
        sizes = (int(tasks).bit_count() for tasks in routes["tasks"][chosen])
        return assigned(
            self.day, ((routes["kind"][n], orders[n, :size].tolist()) for n, size in zip(chosen, sizes, strict=True))
        )
