"""The arcs and time ranges that the MILP is written over."""

from collections import defaultdict

import numpy as np

from homerounds.instances.errors import InputError
from homerounds.instances.instance import NO_ROAD_MINUTES
from homerounds.instances.tables import Tables
from homerounds.model.limits import MARGIN, horizon, start_limits

BASE = -1
MOST_ARCS = 300_000  # about 1 GB in Pyomo and HiGHS


class TooLarge(InputError):
    """The day is past the size at which the MILP can be built."""


class Network:
    """Plain lists, which Pyomo reads faster than NumPy rows. `i` and `j` are visits or BASE, `k` a caregiver.

    With `tight` off, every arc that has a road is kept and every big-M spans the whole horizon.
    """

    def __init__(self, tables: Tables, cutoff: float, tight: bool, spare_minutes: float = 0) -> None:
        refuse_if_too_large(tables)
        self.tables, self.cutoff, self.tight = tables, cutoff, tight
        self.visits, self.caregivers = list(tables.visits), list(tables.caregivers)
        self.duration: list[float] = [*tables.visits.duration.tolist(), 0.0]  # BASE comes last
        self._homes: list[int] = tables.caregivers.place.tolist()
        self._minutes, self._km = tables.minutes.tolist(), tables.km.tolist()
        self.horizon = horizon(tables) + spare_minutes
        lower, upper = start_limits(tables, self.horizon, cutoff if tight else np.inf)
        self.lower: list[float] = lower.tolist()
        self.upper: list[float] = upper.tolist()
        self.served_by = [np.flatnonzero(row).tolist() for row in tables.allowed]
        self.serves = [np.flatnonzero(column).tolist() for column in tables.allowed.T]
        self.pairs = [(i, k) for i, staff in enumerate(self.served_by) for k in staff]
        self.arcs_of = [self._usable_arcs(k) for k in range(len(self.caregivers))]
        self.arcs = [(i, j, k) for k, arcs in enumerate(self.arcs_of) for i, j in arcs]
        self.leaving: dict[tuple[int, int], list[int]] = defaultdict(list)
        self.entering: dict[tuple[int, int], list[int]] = defaultdict(list)
        self.travellers: dict[tuple[int, int], list[int]] = defaultdict(list)
        for i, j, k in self.arcs:
            self.leaving[i, k].append(j)
            self.entering[j, k].append(i)
            if BASE not in (i, j):
                self.travellers[i, j].append(k)

    def _usable_arcs(self, k: int) -> list[tuple[int, int]]:
        stops = [BASE, *self.serves[k]]
        arcs = [(i, j) for i in stops for j in stops if i != j and self.minutes(i, j, k) < NO_ROAD_MINUTES]
        if not self.tight:
            return arcs
        apart = {(link.first, link.second) for link in self.tables.links if link.apart}
        soonest = [*self.lower, float(self.caregivers[k].shift_start)]
        latest = [*self.upper, float(self.caregivers[k].shift_end)]
        return [
            (i, j)
            for i, j in arcs
            if soonest[i] + self.step(i, j, k) <= latest[j] + MARGIN and not {(i, j), (j, i)} & apart
        ]

    def step(self, i: int, j: int, k: int) -> float:
        """The least minutes from the start of `i` to the start of `j`."""
        return self.duration[i] + self.minutes(i, j, k)

    def minutes(self, i: int, j: int, k: int) -> float:
        home = self._homes[k]
        return self._minutes[home if i == BASE else i][home if j == BASE else j]

    def km(self, i: int, j: int, k: int) -> float:
        home = self._homes[k]
        return self._km[home if i == BASE else i][home if j == BASE else j]

    def shift(self, k: int) -> tuple[float, float]:
        caregiver = self.caregivers[k]
        return caregiver.shift_start, max(caregiver.shift_start, min(caregiver.shift_end, self.horizon))

    def overshoot(self, i: int, j: int, k: int) -> float:
        """The most by which `i` can start after `j`: the heart of every big-M on times."""
        if not self.tight:
            return max(self.horizon, self.shift(k)[1] if i == BASE else self.upper[i])
        return (self.shift(k)[1] if i == BASE else self.upper[i]) - (self.shift(k)[0] if j == BASE else self.lower[j])

    def longest_km(self) -> float:
        whole_tour = self.tables.on_roads(self.tables.km).max(axis=1, initial=0).sum()
        return float(min(whole_tour, self.tables.caregivers.max_km.max(initial=0)))

    def most_care(self) -> float:
        return float(min(sum(self.duration), self.tables.caregivers.max_minutes.max(initial=0)))


def arc_count(tables: Tables) -> int:
    reach = tables.allowed.sum(axis=0)
    return int((reach * (reach + 1)).sum())


def refuse_if_too_large(tables: Tables) -> None:
    if (arcs := arc_count(tables)) > MOST_ARCS:
        raise TooLarge(
            f"this day is too large for the MILP: it would have {arcs:,} arc variables, and the limit is "
            f"{MOST_ARCS:,}. Use the method auto, which gives a plan and a bound at any size"
        )
