"""Column generation, with a bound that holds at every round.

Take any prices. A plan's cost is at least the prices of all tasks, plus for each working caregiver the least value
(cost less earnings) of any route of their kind, plus the like for skipping and for the worst lateness. That gives
a bound for each count of staff at once, and the day's bound is the least of them.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from homerounds.instances.tables import Floats, Tables
from homerounds.model.bounds.grid import Fineness, Graph, Grid, Roads
from homerounds.model.bounds.labels import Labels, cheapest_route, new_labels, trace_routes
from homerounds.model.bounds.master import Columns, Master, Prices
from homerounds.model.bounds.thresholds import Thresholds
from homerounds.model.limits import fewest_staff, most_staff, wage_floors
from homerounds.routing.budget import Budget, finish_all
from homerounds.routing.day import Day

FINENESS = (Fineness(5, 4, 40), Fineness(1, 7, 10), Fineness(0.5, 9, 5))
# As shares of the cutoff: how near the program must be to solved before rows are added, and before it is left.
_ROWS_WITHIN, _DONE_WITHIN = 0.004, 0.001
_BOX = 0.3  # how far a task's price may stray in a round, as a share of the mean price


class Certificate(NamedTuple):
    """The prices behind a bound, and the least value of a route of each kind under them."""

    prices: Floats
    least_values: Floats


class Bounds:
    """`by_staff[m]` is at most the cost of any plan with `m` working caregivers that costs at most `cutoff`."""

    def __init__(self, tables: Tables, day: Day, cutoff: float, threads: int) -> None:
        self.roads, self.cutoff, self.threads = Roads(tables, day, cutoff), cutoff, threads
        self.fewest, self.most = fewest_staff(tables), most_staff(tables, cutoff)
        self.by_staff = wage_floors(tables)
        self.by_staff[: self.fewest] = self.by_staff[self.most + 1 :] = np.inf
        self.certificates: dict[int, Certificate] = {}
        durations = self.roads.tasks["duration"] + self.roads.tasks["duration"].mean() + 1e-9
        self.prices = 0.7 * cutoff * durations / durations.sum()

    @property
    def bound(self) -> float:
        return float(min(self.cutoff, self.by_staff.min()))

    def tighten(self, fineness: Fineness, budget: Budget) -> bool:
        """Solve the relaxation, and then again for each count of staff that is lowest. False if cut short."""
        grid, graphs = Grid(self.roads, fineness), []
        for kind in range(len(self.roads.headcounts)):
            if budget.seconds_left <= 0:
                return False
            graphs.append(grid.graph(kind))
        with ThreadPoolExecutor(self.threads) as pool:
            generation = _Generation(self, grid, graphs, pool)
            finished, solved = generation.run(self.fewest, self.most, budget), set()
            self.prices = generation.centre.tasks
            while finished and self.bound < self.cutoff and self.roads.day.staff["wage"].any():
                if (staff := int(self.by_staff.argmin())) in solved:
                    break
                finished = generation.run(staff, staff, budget)
                solved.add(staff)
        return finished

    def record(self, prices: Floats, least_values: Floats, constant: float) -> Floats:
        values = np.sort(np.repeat(least_values, self.roads.headcounts))
        bounds = constant + np.concatenate([[0], np.cumsum(values)])
        bounds -= 1e-12 * (np.abs(prices).sum() + np.abs(bounds))  # rounding
        for staff in np.flatnonzero(bounds > self.by_staff).tolist():
            self.by_staff[staff], self.certificates[staff] = bounds[staff], Certificate(prices, least_values)
        return bounds


class _Generation:
    """Prices are smoothed toward, and boxed around, the best so far; raw ones swing too wildly to converge."""

    def __init__(self, bounds: Bounds, grid: Grid, graphs: list[Graph], pool: ThreadPoolExecutor) -> None:
        self.bounds, self.grid, self.graphs, self.pool = bounds, grid, graphs, pool
        self.thresholds = Thresholds(grid)
        self.master = Master(grid, self.thresholds)
        self.centre = Prices(bounds.prices * grid.kept, np.zeros(0))
        self.jobs = [(kind, leaves) for kind, graph in enumerate(graphs) for leaves in range(len(graph.departures) - 1)]
        threads = min(bounds.threads, len(self.jobs), 8)
        self.spaces = [new_labels(grid.roads.count, grid.cells, grid.fineness.memory) for _ in range(threads)]

    def run(self, fewest: int, most: int, budget: Budget) -> bool:
        """For plans with so many working caregivers. False if cut short."""
        master, count, cutoff = self.master, self.grid.roads.count, self.bounds.cutoff
        master.limit_staff(fewest, most)
        duals, best, boldness = self.centre, -np.inf, 0.0
        while priced := self._price(point := self.centre.toward(duals, boldness), budget):
            by_staff, columns = priced
            if improved := by_staff[fewest : most + 1].min() > best:
                best, self.centre = by_staff[fewest : most + 1].min(), point
            if self.bounds.by_staff[fewest : most + 1].min() >= cutoff:
                return True
            added = master.add_routes(columns, 20 + count * 6 // 10)
            if boldness:
                gap = (master.value - best) / max(cutoff, 1e-9)
                rows = master.add_broken_rows() if gap < _ROWS_WITHIN or not added else 0
                if not rows and (gap < _DONE_WITHIN or (boldness == 1 and not added and not improved)):
                    return True
            boldness = 0.5 if added or not boldness else 1.0
            master.hold_near(self.centre.tasks, _BOX * cutoff / count + 1e-6)
            if (solved := master.solve(budget)) is None:
                break
            centre = self.centre.toward(solved, 0)
            kept = master.drop_idle_rows(centre.rows)
            duals, self.centre = Prices(solved.tasks, solved.rows[kept]), Prices(centre.tasks, centre.rows[kept])
            master.drop_poor_routes(4 * count + 100)
        return False

    def _price(self, point: Prices, budget: Budget) -> tuple[Floats, Columns] | None:
        """The bounds that these prices give, and the best routes under them. None if it could not finish."""
        roads = self.grid.roads
        extras = self.thresholds.start_prices(point.rows) - point.tasks[:, None]
        prices = self.grid.start_costs + extras
        extras = np.broadcast_to(extras, prices.shape)
        found: list[tuple[float, Columns] | None] = [None] * len(self.jobs)
        jobs = iter(enumerate(self.jobs))

        def work(space: Labels) -> None:
            for number, (kind, leaves) in jobs:
                if not budget.spent:
                    found[number] = self._best_routes(space, prices, extras, kind, leaves)

        finish_all(self.pool.submit(work, space) for space in self.spaces)
        results = [result for result in found if result and result[0] > -np.inf]
        if len(results) < len(found):
            return None
        least_values = np.full(len(roads.headcounts), np.inf)
        np.minimum.at(least_values, [kind for kind, _ in self.jobs], [value for value, _ in results])
        skipping = np.where(roads.tasks["required"], 0, np.minimum(0, roads.tasks["penalty"] - point.tasks))
        constant = point.tasks.sum() + skipping.sum() + self.thresholds.worst_value(point.rows)
        return self.bounds.record(point.tasks, least_values, constant), _joined([columns for _, columns in results])

    def _best_routes(
        self, space: Labels, prices: Floats, extras: Floats, kind: int, leaves: int
    ) -> tuple[float, Columns]:
        graph = self.graphs[kind]
        least = cheapest_route(graph, space, prices, leaves)
        values = space.nodes["best_value"][: len(graph.tasks)]
        ends = np.argsort(values, kind="stable")[: max(12, 2 * len(prices) // len(self.jobs))]
        ends = ends[values[ends] < np.inf]
        stops = np.zeros((40 * len(ends) + self.grid.cells, 3), np.int64)
        stops = stops[: trace_routes(graph, space, ends, stops)]
        earned = np.bincount(stops[:, 0], extras[stops[:, 1], stops[:, 2]])
        return least, Columns(np.full(len(earned), kind), values[ends[: len(earned)]] - earned, stops)


def _joined(batches: list[Columns]) -> Columns:
    firsts = np.cumsum([0, *(len(batch.costs) for batch in batches)])
    return Columns(
        np.concatenate([batch.kinds for batch in batches]),
        np.concatenate([batch.costs for batch in batches]),
        np.concatenate([batch.stops + [first, 0, 0] for batch, first in zip(batches, firsts, strict=False)]),
    )
