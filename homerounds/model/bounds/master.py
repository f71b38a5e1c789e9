"""The restricted master LP of column generation. It only proposes duals: no bound rests on its being solved right."""

from dataclasses import dataclass
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from homerounds.instances.tables import Floats, Integers
from homerounds.model.bounds.grid import Grid
from homerounds.model.bounds.time_cuts import TimeCuts
from homerounds.model.program import Program, add_columns, compressed
from homerounds.routing.budget import Budget
from homerounds.routing.jit.decorators import Rows

_PIVOTS_AT_A_TIME = 1000
# A cut is dropped once it has been slack for so many rounds with so small a share of the largest dual; and only in
# batches, since each deletion costs HiGHS its factorisation.
_SLACK_ROUNDS, _NEGLIGIBLE_DUAL, _LEAST_DROPPED = 3, 0.02, 20
_PRIMAL_SIMPLEX = 4  # which goes on from the last solution when routes are added


class Duals(NamedTuple):
    tasks: Floats  # what a route earns for each task
    rows: Floats  # of the time cuts; never negative

    def toward(self, other: "Duals", share: float) -> "Duals":
        rows = np.pad(self.rows, (0, len(other.rows) - len(self.rows)))
        return Duals(self.tasks + share * (other.tasks - self.tasks), rows + share * (other.rows - rows))


@dataclass(frozen=True)
class Columns:
    kinds: Integers
    costs: Floats
    stops: Integers  # rows of (column, task, cell)


class Master:
    """Rows: tasks, kinds, the count of staff, the choice of a worst lateness, and then the time cuts."""

    def __init__(self, grid: Grid, time_cuts: TimeCuts) -> None:
        paths, program = grid.paths, Program(offset=grid.paths.standing_wages)
        self.grid, self.time_cuts, self.count = grid, time_cuts, paths.count
        self.staff_row = self.count + len(paths.headcounts)
        # A shortfall and a surplus for each task; their costs hold its price near the best so far.
        short, over = ([program.variable() for _ in range(self.count)] for _ in range(2))
        self.levels = [program.variable(cost) for cost in time_cuts.level_costs]
        idle = [program.variable(wage) for wage in paths.wages]
        for number, task in enumerate(paths.tasks):
            skip = [] if task["required"] else [(program.variable(task["penalty"]), 1)]
            need = float(grid.kept[number])
            program.row([(short[number], 1), (over[number], -1), *skip], need, need)
        for column, headcount in zip(idle, paths.headcounts, strict=True):
            program.row([(column, 1)], upper=headcount)
        program.row([(column, 1) for column in idle])
        program.row([(column, 1) for column in self.levels], 1, 1)
        self.first_route = len(program.costs)
        self.highs = program.to_highs(
            presolve="off", simplex_strategy=_PRIMAL_SIMPLEX, simplex_iteration_limit=_PIVOTS_AT_A_TIME
        )
        self._idle = np.zeros(0, np.int64)  # for each cut, how many solutions in a row have left it room
        self.stops, self.routes = np.zeros((0, 3), np.int64), 0
        self.value, self._shares, self._duals, self._reduced = np.inf, np.zeros(0), np.zeros(0), np.zeros(0)

    def limit_staff(self, fewest: int, most: int) -> None:
        self.highs.changeRowBounds(self.staff_row, fewest, most)
        self._duals = np.zeros(0)

    def set_box_step(self, prices: Floats, reach: float) -> None:
        lowest = np.where(self.time_cuts.tied, prices - reach, np.maximum(prices - reach, 0))
        costs = np.concatenate([np.maximum(prices, 0) + reach, -lowest])
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)

    def solve(self, budget: Budget) -> Duals | None:
        """None if the budget ran out or HiGHS failed."""
        self.highs.run()
        while self.highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit and not budget.spent:
            self.highs.run()
        if self.highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return None
        found = self.highs.getSolution()
        self._shares, self._duals, self._reduced = map(np.array, (found.col_value, found.row_dual, found.col_dual))
        self.value = self.highs.getObjectiveValue()
        return Duals(self._duals[: self.count] * self.grid.kept, np.maximum(0, -self._duals[self.staff_row + 2 :]))

    def add_route_columns(self, columns: Columns, most: int) -> int:
        """Add the best of those that would lower the program's value, and return how many."""
        count = len(columns.costs)
        matrix = np.zeros((count, self.staff_row + 2))
        np.add.at(matrix, (columns.stops[:, 0], columns.stops[:, 1]), 1)
        matrix[np.arange(count), self.count + columns.kinds] = matrix[:, self.staff_row] = 1
        matrix = np.hstack([matrix, self.time_cuts.coefficients(self.time_cuts.rows, columns.stops, count)])
        reduced = columns.costs - (matrix * self._duals).sum(axis=1) if len(self._duals) else -np.ones(count)
        best = np.argsort(reduced, kind="stable")[:most]
        best = best[reduced[best] < -1e-6]
        add_columns(self.highs, columns.costs[best], matrix[best])
        self.stops = np.concatenate([self.stops, _renumbered(columns.stops, best, count) + [self.routes, 0, 0]])
        self.routes += len(best)
        return len(best)

    def separate_cuts(self) -> int:
        """Judged by the last solution, in which routes added since have no share."""
        shares = np.pad(self._shares, (0, self.first_route + self.routes - len(self._shares)))
        rows: Rows = self.time_cuts.broken(self.stops, shares[self.first_route :], shares[self.levels])
        if len(rows):
            matrix = np.zeros((len(rows), len(shares)))
            matrix[:, self.levels] = self.time_cuts.level_coefficients(rows).T
            matrix[:, self.first_route :] = self.time_cuts.coefficients(rows, self.stops, self.routes).T
            self.highs.addRows(len(rows), np.full(len(rows), -np.inf), np.zeros(len(rows)), *compressed(matrix))
            self.time_cuts.rows = np.concatenate([self.time_cuts.rows, rows])
        return len(rows)

    def drop_slack_cuts(self, prices: Floats) -> NDArray[np.bool_]:
        """Call right after `solve`. Rows go that have long had room and whose price is gone. Returns which stay."""
        first, slack = self.staff_row + 2, np.array(self.highs.getSolution().row_value)
        self._idle = np.where(slack[first:] < -1e-4, np.pad(self._idle, (0, len(prices) - len(self._idle))) + 1, 0)
        idle = (self._idle > _SLACK_ROUNDS) & (prices < _NEGLIGIBLE_DUAL * prices.max(initial=0))
        if idle.sum() < _LEAST_DROPPED:
            return np.ones(len(prices), bool)
        gone = (first + np.flatnonzero(idle)).astype(np.int32)
        self.highs.deleteRows(len(gone), gone)
        self.time_cuts.rows, self._idle = self.time_cuts.rows[~idle], self._idle[~idle]
        self._duals = np.delete(self._duals, gone)
        return ~idle

    def drop_poor_columns(self, keep: int) -> None:
        """Call right after `solve`."""
        if self.routes > 2 * keep:
            reduced = self._reduced[self.first_route :]
            poor = reduced > max(np.partition(reduced, keep)[keep], 1e-6)
            gone = (self.first_route + np.flatnonzero(poor)).astype(np.int32)
            self.highs.deleteCols(len(gone), gone)
            self.stops = _renumbered(self.stops, np.flatnonzero(~poor), self.routes)
            self.routes, self._shares = self.routes - len(gone), np.delete(self._shares, gone)


def _renumbered(stops: Integers, chosen: Integers, count: int) -> Integers:
    numbers = np.full(count, -1)
    numbers[chosen] = np.arange(len(chosen))
    kept = stops[numbers[stops[:, 0]] >= 0]
    kept[:, 0] = numbers[kept[:, 0]]
    return kept
