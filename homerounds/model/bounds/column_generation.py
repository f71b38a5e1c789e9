"""Column generation, with a Lagrangian bound that holds at every round (Lübbecke and Desrosiers 2005).

Take any duals. A plan's cost is at least the duals of all tasks, plus for each shift worked the least reduced
cost of any route of their kind, plus the like for skipping and for the worst lateness. That gives a bound for each
count of staff at once, and the day's bound is the least of them. The master LP is in master.py, and columns are
priced in pricing.py.
"""

from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from homerounds.instances.tables import Floats, Tables
from homerounds.model.bounds.grid import Graph, Grid, Resolution, ShortestPaths
from homerounds.model.bounds.master import Columns, Duals, Master
from homerounds.model.bounds.pricing import Labels, cheapest_route, new_labels, trace_routes
from homerounds.model.bounds.time_cuts import TimeCuts
from homerounds.model.limits import fewest_routes, most_routes, wage_floors
from homerounds.routing.budget import Budget, finish_all
from homerounds.routing.records import Day

RESOLUTIONS = (Resolution(5, 4, 40), Resolution(1, 7, 10), Resolution(0.5, 9, 5))
# As shares of the cutoff: how near the program must be to solved before rows are added, and before it is left.
_ROWS_WITHIN, _DONE_WITHIN = 0.004, 0.001
_BOX = 0.3  # how far a task's dual may stray in a round, as a share of the mean dual
_SMOOTHING = 0.5  # the weight of the master's duals against the stability centre, while that yields columns
_FIRST_DUALS = 0.7  # share of the cutoff that the tasks' duals start with, by their durations
# Columns that enter the master in a round, and that stay in it: so many, and so many more for each task.
_ENTERING, _ENTERING_A_TEN_TASKS = 20, 6
_KEPT, _KEPT_A_TASK = 100, 4
_LEAST_COLUMNS, _STOPS_A_COLUMN = 12, 40  # traced from one pricing problem, and room for their stops
_MOST_THREADS = 8  # each needs room for its labels


class Certificate(NamedTuple):
    """The duals behind a bound, and the least reduced cost of a route of each kind under them."""

    duals: Floats
    least_reduced_costs: Floats


class Bounds:
    """`by_staff[m]` is at most the cost of any plan with `m` routes that costs at most `cutoff`."""

    def __init__(self, tables: Tables, day: Day, cutoff: float, threads: int) -> None:
        self.paths, self.cutoff, self.threads = ShortestPaths(tables, day, cutoff), cutoff, threads
        self.fewest, self.most = fewest_routes(tables), most_routes(tables, cutoff)
        self.by_staff = wage_floors(tables)
        self.by_staff[: self.fewest] = self.by_staff[self.most + 1 :] = np.inf
        self.certificates: dict[int, Certificate] = {}
        durations = self.paths.tasks["duration"] + self.paths.tasks["duration"].mean() + 1e-9
        self.duals = _FIRST_DUALS * cutoff * durations / durations.sum()

    @property
    def bound(self) -> float:
        return float(min(self.cutoff, self.by_staff.min()))

    def tighten(self, resolution: Resolution, budget: Budget) -> bool:
        """Solve the relaxation, and then again for each count of staff that is lowest. False if cut short."""
        grid, graphs = Grid(self.paths, resolution), []
        for kind in range(len(self.paths.headcounts)):
            if budget.seconds_left <= 0:
                return False
            graphs.append(grid.graph(kind))
        with ThreadPoolExecutor(self.threads) as pool:
            generation = _ColumnGeneration(self, grid, graphs, pool)
            finished, solved = generation.run(self.fewest, self.most, budget), set()
            self.duals = generation.stability_centre.tasks
            while finished and self.bound < self.cutoff and self.paths.wages.any():
                if (staff := int(self.by_staff.argmin())) in solved:
                    break
                finished = generation.run(staff, staff, budget)
                solved.add(staff)
        return finished

    def record(self, duals: Floats, least_reduced_costs: Floats, constant: float) -> Floats:
        values = np.sort(np.repeat(least_reduced_costs, self.paths.headcounts))
        bounds = constant + np.concatenate([[0], np.cumsum(values)])
        bounds -= 1e-12 * (np.abs(duals).sum() + np.abs(bounds))  # rounding
        for staff in np.flatnonzero(bounds > self.by_staff).tolist():
            self.by_staff[staff], self.certificates[staff] = bounds[staff], Certificate(duals, least_reduced_costs)
        return bounds


class _ColumnGeneration:
    """Raw duals swing too wildly to converge. So they are smoothed toward the best so far, the stability centre
    (Wentges 1997), and kept in a box around it (Marsten, Hogan and Blankenship 1975).
    """

    def __init__(self, bounds: Bounds, grid: Grid, graphs: list[Graph], pool: ThreadPoolExecutor) -> None:
        self.bounds, self.grid, self.graphs, self.pool = bounds, grid, graphs, pool
        self.time_cuts = TimeCuts(grid)
        self.master = Master(grid, self.time_cuts)
        self.stability_centre = Duals(bounds.duals * grid.kept, np.zeros(0))
        self.jobs = [(kind, leaves) for kind, graph in enumerate(graphs) for leaves in range(len(graph.departures) - 1)]
        threads = min(bounds.threads, len(self.jobs), _MOST_THREADS)
        self.spaces = [new_labels(grid.paths.count, grid.cells, grid.resolution.memory) for _ in range(threads)]

    def run(self, fewest: int, most: int, budget: Budget) -> bool:
        """For plans with so many routes. False if cut short."""
        master, count, cutoff = self.master, self.grid.paths.count, self.bounds.cutoff
        master.limit_staff(fewest, most)
        duals, best, dual_weight = self.stability_centre, -np.inf, 0.0
        while True:
            point = self.stability_centre.toward(duals, dual_weight)
            if (priced := self._price(point, budget)) is None:
                break
            by_staff, columns = priced
            if improved := by_staff[fewest : most + 1].min() > best:
                best, self.stability_centre = by_staff[fewest : most + 1].min(), point
            if self.bounds.by_staff[fewest : most + 1].min() >= cutoff:
                return True
            added = master.add_route_columns(columns, _ENTERING + count * _ENTERING_A_TEN_TASKS // 10)
            if dual_weight:
                gap = (master.value - best) / max(cutoff, 1e-9)
                rows = master.separate_cuts() if gap < _ROWS_WITHIN or not added else 0
                if not rows and (gap < _DONE_WITHIN or (dual_weight == 1 and not added and not improved)):
                    return True
            dual_weight = _SMOOTHING if added or not dual_weight else 1.0
            master.set_box_step(self.stability_centre.tasks, _BOX * cutoff / count + 1e-6)
            if (solved := master.solve(budget)) is None:
                break
            stability_centre = self.stability_centre.toward(solved, 0)
            kept = master.drop_slack_cuts(stability_centre.rows)
            duals, self.stability_centre = (
                Duals(solved.tasks, solved.rows[kept]),
                Duals(stability_centre.tasks, stability_centre.rows[kept]),
            )
            master.drop_poor_columns(_KEPT + _KEPT_A_TASK * count)
        return False

    def _price(self, point: Duals, budget: Budget) -> tuple[Floats, Columns] | None:
        """The bounds that these duals give, and the best routes under them. None if it could not finish."""
        paths = self.grid.paths
        extras = self.time_cuts.start_prices(point.rows) - point.tasks[:, None]
        start_costs = self.grid.start_costs + extras
        extras = np.broadcast_to(extras, start_costs.shape)
        found: list[tuple[float, Columns] | None] = [None] * len(self.jobs)
        jobs = iter(enumerate(self.jobs))

        def work(space: Labels) -> None:
            for number, (kind, leaves) in jobs:
                if not budget.spent:
                    found[number] = self._best_routes(space, start_costs, extras, kind, leaves)

        finish_all(self.pool.submit(work, space) for space in self.spaces)
        results = [result for result in found if result and result[0] > -np.inf]
        if len(results) < len(found):
            return None
        least_reduced_costs = np.full(len(paths.headcounts), np.inf)
        np.minimum.at(least_reduced_costs, [kind for kind, _ in self.jobs], [value for value, _ in results])
        skipping = np.where(paths.tasks["required"], 0, np.minimum(0, paths.tasks["penalty"] - point.tasks))
        constant = point.tasks.sum() + skipping.sum() + self.time_cuts.worst_value(point.rows) + paths.standing_wages
        return self.bounds.record(point.tasks, least_reduced_costs, constant), _joined(
            [columns for _, columns in results]
        )

    def _best_routes(
        self, space: Labels, start_costs: Floats, extras: Floats, kind: int, leaves: int
    ) -> tuple[float, Columns]:
        graph = self.graphs[kind]
        least = cheapest_route(graph, space, start_costs, leaves)
        values = space.nodes["best_value"][: len(graph.tasks)]
        ends = np.argsort(values, kind="stable")[: max(_LEAST_COLUMNS, 2 * len(start_costs) // len(self.jobs))]
        ends = ends[values[ends] < np.inf]
        stops = np.zeros((_STOPS_A_COLUMN * len(ends) + self.grid.cells, 3), np.int64)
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
