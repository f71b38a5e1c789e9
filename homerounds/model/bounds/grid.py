"""A time-discretised relaxation of the day, which every real plan maps into at no higher cost.

A start maps to the cell that it falls in. Steps are rounded down and each cell costs the least of its times, so
the mapped route keeps every rule. Legs become shortest paths, so that a route with a visit left out of it is
still a route, whatever the real matrices do. Spreads, loads, route lengths, counts of visits and extra caregivers are
dropped. Each shift stands alone with its share of the wage and its longest break, and waiting is not paid.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from homerounds.instances.tables import NONE, Floats, Integers, Tables
from homerounds.model.limits import horizon, route_wages, standing_wages, start_limits
from homerounds.routing.jit.bundle import Bundle, new_row
from homerounds.routing.jit.decorators import Row, record
from homerounds.routing.records import Day

# Times are nudged up by up to this many cells before rounding, so that float error cannot change a cell.
NUDGE = 1e-6
# Steps and soonest times get far less of a nudge than latest times, so that the nudges of a route cut nothing off.
LEAST_NUDGE = NUDGE / 1000
MOST_CELLS = 3000
MOST_DEPARTURES = 24
# Guesses, in minutes, that only place the edges of the departures: a window with no end, the way out and the way home.
_OPEN_WINDOW, _WAY_OUT, _WAY_HOME = 480, 60, 45

TERMS = record(
    origin=float,  # the time at which cell 0 begins
    width=float,
    wage=float,
    shift_end=float,
    base_minutes=float,
    max_minutes=float,
    overtime_rate=float,
    has_break=bool,
    break_over=float,  # its soonest end
    break_latest=float,
    break_duration=float,
)


class Resolution(NamedTuple):
    minutes: float  # in a cell
    memory: int  # a route may not come back to a task while it stays among that task's nearest so many
    departure_minutes: float  # how finely the time of leaving is known, for the day's length


@dataclass(frozen=True)
class Graph(Bundle):
    """What one kind of shift can do. Nodes are the tasks that they may take."""

    terms: Row
    tasks: Integers
    durations: Floats
    costs: Floats  # [node, node]
    steps: Integers  # [node, node], in cells from start to start
    out_costs: Floats
    out_minutes: Floats
    home_costs: Floats
    home_minutes: Floats  # from the node's start
    near: Integers  # [node, bit]: the node that this bit of its memory stands for
    bit_of: NDArray[np.int16]  # [node, other]: the bit for the other in the node's memory, or 0
    barred: NDArray[np.int16]  # [node, next]: bits of the node's memory that bar the step; -1 if it is always barred
    departures: Floats  # the edges of the ranges in which the caregiver may leave


class ShortestPaths:
    """Shortest paths through tasks by each mode: between tasks, from each kind of shift's origin and to its end."""

    def __init__(self, tables: Tables, day: Day, cutoff: float) -> None:
        self.tables, self.day, self.count = tables, day, int(day.rules["tasks"])
        self.tasks = day.tasks[: self.count].copy()
        self.tasks["latest"] = tables.visits.latest[self.tasks["visit"]]  # of its last window
        kinds = tables.like_shifts(as_if_alone=True)
        self.representatives, self.headcounts = np.array([[kind[0], len(kind)] for kind in kinds], np.int64).T
        self.wages, self.standing_wages = (
            route_wages(tables, False)[self.representatives],
            standing_wages(tables, False),
        )
        ends = self.count + 2 * self.representatives
        places = np.concatenate([self.tasks["place"], day.tasks["place"][ends + 1]])
        nodes = day.tasks[np.concatenate([np.arange(self.count), ends])]
        # Row `count + kind` is that kind's origin, and the column of the same number its destination.
        minutes, km = (matrices[:, nodes["place"][:, None], places] for matrices in (tables.minutes, tables.km))
        self.direct_steps = minutes + nodes["duration"][:, None]
        self._direct_costs = km * day.rules["km_rate"] + minutes * day.rules["travel_rate"]
        self._stays = nodes["duration"]
        self.steps, self._costs = self._shortest(self.direct_steps), self._shortest(self._direct_costs)
        lower, upper = start_limits(tables, horizon(tables), cutoff)
        self.lower, self.upper = lower[self.tasks["visit"]], upper[self.tasks["visit"]]
        self.rivals = np.eye(self.count, dtype=bool)
        self.tie_owners = np.repeat(np.arange(self.count), self.tasks["last_tie"] - self.tasks["first_tie"])
        self.rivals[self.tie_owners[day.ties["apart"]], day.ties["other"][day.ties["apart"]]] = True

    def _shortest(self, direct: Floats) -> Floats:
        paths = direct.copy()
        for legs in paths:
            for via in range(self.count):
                np.minimum(legs, legs[:, via, None] + legs[via], out=legs)
        return paths

    def mode(self, kind: int) -> int:
        return int(self.day.shifts["mode"][self.representatives[kind]])

    def leg_costs(self, kind: int, direct: bool = False) -> Floats:
        """With the pay for the time on the way."""
        costs, steps = (self._direct_costs, self.direct_steps) if direct else (self._costs, self.steps)
        pay_rate, mode = self.day.shifts["pay_rate"][self.representatives[kind]], self.mode(kind)
        return costs[mode] + pay_rate * (steps[mode] - self._stays[:, None]) if pay_rate else costs[mode]

    def task_costs(self, kind: int) -> Floats:
        who = self.representatives[kind]
        return self.day.surcharge[:, who] + self.day.shifts["pay_rate"][who] * self.tasks["duration"]


class Grid:
    def __init__(self, paths: ShortestPaths, resolution: Resolution) -> None:
        self.paths, self.resolution = paths, resolution
        self.width = max(resolution.minutes, (paths.upper.max() - paths.lower.min()) / MOST_CELLS)
        self.origin = math.floor(paths.lower.min() / self.width) * self.width
        self.cells = max(0, int(self.last_cell(paths.upper.max()))) + 1
        steps = self.whole_cells(paths.steps[:, : paths.count, : paths.count].min(axis=0))
        # A task that can be left in no time could be repeated for ever. It is left out, which only relaxes.
        self.kept = np.where(paths.rivals, 1, steps).min(axis=1) >= 1
        self.start_costs = self._start_costs()

    def whole_cells(self, minutes: Floats) -> Integers:
        return np.floor(minutes / self.width + LEAST_NUDGE).astype(np.int64)

    def last_cell(self, time: Floats) -> Integers:
        return np.floor((time - self.origin) / self.width + NUDGE).astype(np.int64)

    def _start_costs(self) -> Floats:
        """[task, cell]; infinite where the task cannot start."""
        paths, cells = self.paths, np.arange(self.cells)
        begins, ends = self.origin + (cells - NUDGE) * self.width, self.origin + (cells + 1) * self.width
        costs, copies = np.full((paths.count, self.cells), np.inf), paths.day.tasks[: paths.count]
        while len(copies):
            own = copies[:, None]
            prices = own["early_rate"] * np.maximum(0, own["earliest"] - ends)
            prices += own["late_rate"] * np.maximum(0, begins - own["latest"])
            prices[(ends + NUDGE * self.width < own["floor"]) | (begins - NUDGE * self.width > own["ceiling"])] = np.inf
            costs[copies["number"]] = np.minimum(costs[copies["number"]], prices)
            copies = paths.day.tasks[copies["next_copy"][copies["next_copy"] != NONE]]
        first, last = self.whole_cells(paths.lower - self.origin), self.last_cell(paths.upper)
        costs[(cells < first[:, None]) | (cells > last[:, None])] = np.inf
        return costs

    def graph(self, kind: int) -> Graph:
        paths, who, base = self.paths, self.paths.representatives[kind], self.paths.count + kind
        tasks = np.flatnonzero(self.kept & np.isfinite(paths.day.surcharge[:, who]))
        between, surcharge = np.ix_(tasks, tasks), paths.task_costs(kind)[tasks]
        costs, steps = paths.leg_costs(kind), paths.steps[paths.mode(kind)]
        near, bit_of, barred = self._memories(tasks, steps[between])
        return Graph(
            terms=self._terms(kind),
            tasks=tasks,
            durations=paths.tasks["duration"][tasks],
            costs=costs[between] + surcharge,
            steps=self.whole_cells(steps[between]),
            out_costs=costs[base, tasks] + surcharge,
            out_minutes=steps[base, tasks],
            home_costs=costs[tasks, base],
            home_minutes=steps[tasks, base],
            near=near,
            bit_of=bit_of,
            barred=barred,
            departures=self._departures(who),
        )

    def _memories(self, tasks: Integers, steps: Floats) -> tuple[Integers, NDArray[np.int16], NDArray[np.int16]]:
        """Bit 0 of a memory is kept for a break that is still to be taken."""
        rivals, opens = self.paths.rivals[np.ix_(tasks, tasks)], self.paths.tasks["earliest"][tasks]
        distance = steps + steps.T + np.abs(opens[:, None] - opens) / 2 + np.eye(len(tasks)) * 1e12
        size = max(0, min(self.resolution.memory, len(tasks) - 1))
        near = np.zeros((len(tasks), size + 1), np.int64)
        near[:, 1:] = np.argsort(distance, axis=1, kind="stable")[:, :size]
        bit_of, barred = np.zeros(rivals.shape, np.int16), np.zeros(rivals.shape, np.int16)
        for bit in range(1, size + 1):
            bit_of[np.arange(len(tasks)), near[:, bit]] = 1 << bit
            barred[rivals[near[:, bit]]] |= 1 << bit
        barred[rivals] = -1
        return near, bit_of, barred

    def _terms(self, kind: int) -> Row:
        day, who, terms = self.paths.day, self.paths.representatives[kind], new_row(TERMS)
        for name in ("base_minutes", "max_minutes", "overtime_rate"):
            terms[name] = day.shifts[name][who]
        terms["origin"], terms["width"], terms["wage"] = self.origin, self.width, self.paths.wages[kind]
        terms["shift_end"] = day.tasks["ceiling"][self.paths.count + 2 * who + 1]
        if pause := max(self.paths.tables.breaks[who], key=lambda pause: pause.duration, default=None):
            terms["has_break"], terms["break_latest"], terms["break_duration"] = True, pause.latest, pause.duration
            terms["break_over"] = pause.earliest + pause.duration
        return terms

    def _departures(self, who: int) -> Floats:
        """Any edges give a valid bound. They are put where leaving sooner starts to make the day too long."""
        day, tasks = self.paths.day, self.paths.tasks
        caregiver, shift_start = day.shifts[who], day.tasks["floor"][self.paths.count + 2 * who]
        free_minutes = min(
            caregiver["max_minutes"], caregiver["base_minutes"] if caregiver["overtime_rate"] else np.inf
        )
        closes = np.where(np.isfinite(tasks["latest"]), tasks["latest"], tasks["earliest"] + _OPEN_WINDOW)
        first = max(shift_start, tasks["earliest"].min() - _WAY_OUT)
        last = min((closes + tasks["duration"]).max() + _WAY_HOME, day.tasks["ceiling"][self.paths.count + 2 * who + 1])
        last -= free_minutes
        if last <= first:
            return np.array([shift_start, np.inf])
        count = min(MOST_DEPARTURES, math.ceil((last - first) / self.resolution.departure_minutes))
        return np.array([shift_start, *np.linspace(first, last, count + 1)[1:], np.inf])
