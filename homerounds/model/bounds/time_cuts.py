"""Links and worst lateness, as cuts on when tasks start: time-indexed precedence constraints.

Write S(i, c) for "task i starts in cell c or later". A tie makes S(other, c) imply S(this, c + gap), and being
late by some level makes the worst lateness reach that level. Each such implication is a row of the master, added
when the master's solution breaks it; its dual becomes a step in the cost of the task's start.
"""

import numpy as np

from homerounds.instances.tables import Floats, Integers
from homerounds.model.bounds.grid import NUDGE, Grid
from homerounds.routing.jit.decorators import Rows, record

NOBODY = -1
# S(task, cell) <= S(implied, implied_cell), or else <= "the worst lateness is at least this level".
ROW = record(task=int, cell=int, implied=int, implied_cell=int, level=int)
_LEVEL_MINUTES, _LEVELS = 4.0, 120
_WORTH_ADDING = 0.03


class TimeCuts:
    def __init__(self, grid: Grid) -> None:
        paths, ties = grid.paths, grid.paths.day.ties
        self.grid, self.rows = grid, np.zeros(0, ROW)
        sure = grid.kept & paths.tasks["required"]
        binding = sure[paths.tie_owners] & sure[ties["other"]] & np.isfinite(ties["after"])
        self._ties = ties["other"][binding], paths.tie_owners[binding], grid.whole_cells(ties["after"][binding])
        self.tied = np.isin(np.arange(paths.count), np.concatenate(self._ties[:2]))
        rate = paths.day.rules["worst_rate"]
        minutes = _LEVEL_MINUTES * np.arange(_LEVELS if rate else 1)
        self.level_costs = rate * minutes
        late_from = (np.minimum(paths.tasks["latest"], 1e12)[:, None] + minutes - grid.origin) / grid.width + NUDGE
        self._late_cells = np.clip(np.ceil(late_from), 0, grid.cells).astype(np.int64)

    def coefficients(self, rows: Rows, stops: Integers, columns: int) -> Floats:
        """[column, row], for stops given as rows of (column, task, cell)."""
        matrix = np.zeros((columns, len(rows)))
        by_task = np.argsort(stops[:, 1], kind="stable")
        column, task, cell = stops[by_task].T
        for side, threshold, sign in (("task", "cell", 1), ("implied", "implied_cell", -1)):
            first, last = np.searchsorted(task, rows[side]), np.searchsorted(task, rows[side], side="right")
            row = np.repeat(np.arange(len(rows)), last - first)
            stop = np.arange(len(row)) + np.repeat(last - np.cumsum(last - first), last - first)
            later = cell[stop] >= rows[threshold][row]
            np.add.at(matrix, (column[stop[later]], row[later]), sign)
        return matrix

    def level_coefficients(self, rows: Rows) -> Floats:
        """[level, row], for the columns that each stand for one value of the worst lateness."""
        return -1.0 * ((np.arange(len(self.level_costs))[:, None] >= rows["level"]) & (rows["implied"] == NOBODY))

    def start_prices(self, duals: Floats) -> Floats | float:
        if not len(self.rows):
            return 0.0
        steps = np.zeros((self.grid.paths.count + 1, self.grid.cells + 1))  # with a spare row for NOBODY
        np.add.at(steps, (self.rows["task"], self.rows["cell"]), duals)
        np.add.at(steps, (self.rows["implied"], self.rows["implied_cell"]), -duals)
        return np.cumsum(steps[:-1, :-1], axis=1)

    def worst_value(self, duals: Floats) -> float:
        return float((self.level_costs + self.level_coefficients(self.rows) @ duals).min())

    def broken(self, stops: Integers, shares: Floats, level_shares: Floats) -> Rows:
        """The worst broken row of each tie and of each task, when each column is taken by its share."""
        cells = self.grid.cells
        starts = np.zeros((self.grid.paths.count, cells + 1))
        np.add.at(starts, (stops[:, 1], stops[:, 2]), shares[stops[:, 0]])
        later = np.cumsum(starts[:, ::-1], axis=1)[:, ::-1]
        rows = []
        for task, implied, gap in zip(*self._ties, strict=True):
            implied_cells = np.clip(np.arange(cells + 1) + gap, 0, cells)
            excess = later[task] - later[implied, implied_cells]
            if excess.max() > _WORTH_ADDING:
                cell = _middle_of_peak(excess)
                rows.append((task, cell, implied, implied_cells[cell], 0))
        reached = np.cumsum(level_shares[::-1])[::-1]
        excesses = np.take_along_axis(later, self._late_cells, axis=1) - reached
        for task in np.flatnonzero(excesses[:, 1:].max(axis=1, initial=0) > _WORTH_ADDING):
            level = 1 + _middle_of_peak(excesses[task, 1:])
            rows.append((task, self._late_cells[task, level], NOBODY, 0, level))
        known = set(self.rows.tolist())
        return np.array([row for row in rows if row not in known], ROW)


def _middle_of_peak(excess: Floats) -> int:
    peak = np.flatnonzero(excess >= excess.max() - 1e-9)
    return int(peak[len(peak) // 2])
