"""The insertion in a plan that comes nearest to taking a visit, and the least change of rules that would let it."""

import math
from collections.abc import Iterator
from itertools import combinations, pairwise, product
from typing import NamedTuple

import numpy as np

from homerounds.instances.tables import Orders, TimedRoute
from homerounds.routing.budget import Budget
from homerounds.routing.timing_constraints import MIDNIGHT, Arc, Rule
from homerounds.solving.reasons.named_constraints import NamedConstraints
from homerounds.solving.reasons.temporal_network import least_easing

_MOST_INSERTIONS, _MOST_TRIALS = 40, 400
_MOST_MOVED = 25  # visits
_COLUMNS = ("who", "position", "before", "after", "free", "due", "spare_minutes", "spare_km", "spare_load")


class Miss(NamedTuple):
    """With no `easing`, the visit fits as things are."""

    places: dict[int, int]  # each caregiver who would come, and the visit's position on their route
    easing: dict[Rule, float]

    @property
    def size(self) -> tuple[int, float]:
        return len(self.easing), sum(self.easing.values())

    def applied(self, orders: Orders, visit: int) -> Orders:
        orders = [list(order) for order in orders]
        for who, position in self.places.items():
            orders[who].insert(position, visit)
        return orders


class Insertions:
    """Every gap of a plan. A quick estimate ranks them, and the best are then tried against all the rules."""

    def __init__(self, constraints: NamedConstraints, timed: list[TimedRoute]) -> None:
        self.constraints, self.orders = constraints, [list[int]() for _ in constraints.caregivers]
        self.teams: dict[int, list[int]] = {}
        self._breaks: dict[int, int] = {}
        self._starts: dict[int, float] = {}
        for route in timed:
            self.orders[route.caregiver] = route.visits
            for visit, start in zip(route.visits, route.starts, strict=True):
                self.teams.setdefault(visit, []).append(route.caregiver)
                self._starts[visit] = start
            if (slot := route.break_slot(constraints.tables)) is not None:
                self._breaks[route.caregiver] = slot
        rows = np.array([row for who in range(len(self.orders)) for row in self._gaps(who)], float).reshape(
            -1, len(_COLUMNS)
        )
        self._gap = {name: rows[:, n].astype(int) if n < 4 else rows[:, n] for n, name in enumerate(_COLUMNS)}
        self._kind = {who: kind for kind, group in enumerate(constraints.tables.like_caregivers()) for who in group}

    def _gaps(self, who: int) -> Iterator[tuple[float, ...]]:
        tables, caregiver, order = self.constraints.tables, self.constraints.caregivers[who], self.orders[who]
        legs, visits = (
            list(pairwise([caregiver.origin, *order, caregiver.place])),
            [self.constraints.visits[v] for v in order],
        )
        used = bool(order) or caregiver.is_out
        minutes, km = ([matrix[leg] * used for leg in legs] for matrix in (tables.minutes, tables.km))
        frees, dues = [caregiver.shift_start + caregiver.minutes_out], [caregiver.shift_end]
        for visit, leg in zip(visits, minutes, strict=False):
            frees.append(max(frees[-1] + leg, visit.hard_earliest) + visit.duration)
        for visit, leg in zip(visits[::-1], minutes[::-1], strict=False):
            dues.insert(0, min(dues[0] - leg - visit.duration, visit.hard_latest))
        spare_minutes = caregiver.max_minutes - caregiver.minutes_out - sum(minutes) - sum(v.duration for v in visits)
        spare_km, spare_load = (
            caregiver.max_km - caregiver.km_done - sum(km),
            caregiver.capacity - sum(v.load for v in visits),
        )
        for position, leg in enumerate(legs):
            spares = spare_minutes + minutes[position], spare_km + km[position], spare_load
            yield who, position, *leg, frees[position], dues[position], *spares

    def nearest_miss(self, visit: int, budget: Budget) -> Miss | None:
        """A spent budget ends the search only once it has found a miss, or has tried a few insertions."""
        best = None
        for trial, (places, breaks, easing) in enumerate(self._trials(visit)):
            if best and (len(easing), sum(easing.values())) >= best.size:
                continue
            if (timing := self._easing_of_times(visit, places, breaks)) is not None:
                miss = Miss(places, easing | timing)
                best = miss if best is None or miss.size < best.size else best
            if (best and not best.easing) or trial == _MOST_TRIALS or (budget.spent and (best or trial > 10)):
                break
        return best

    def _trials(self, number: int) -> Iterator[tuple[dict[int, int], dict[int, int], dict[Rule, float]]]:
        """Where the visit and the breaks would go, and the rules other than times that this breaks."""
        gap, visit, (ranked, over_km, over_load) = self._gap, self.constraints.visits[number], self._ranked(number)
        most = _MOST_INSERTIONS if visit.needed == 1 else 12
        # The best insertion of each caregiver comes first, so that a team can be made of different ones.
        best_of: dict[int, int] = {}
        for index, who in zip(ranked, gap["who"][ranked].tolist(), strict=True):
            best_of.setdefault(who, index)
        firsts = [best_of[who] for who in sorted(best_of, key=lambda who: who != visit.pinned)]
        shortlist = list(dict.fromkeys([*firsts[: visit.needed], *ranked]))[: max(most, visit.needed)]
        for team in sorted(combinations(range(len(shortlist)), visit.needed), key=sum):
            chosen = [shortlist[rank] for rank in team]
            places = {int(gap["who"][index]): int(gap["position"][index]) for index in chosen}
            if len(places) < len(team) or (visit.pinned >= 0 and visit.pinned not in places):
                continue
            easing = {
                Rule(field, int(gap["who"][index])): math.ceil(10 * excess[index] - 1e-7) / 10
                for field, excess in (("max_km", over_km), ("capacity", over_load))
                for index in chosen
                if excess[index] > 1e-8
            }
            resting = [who for who in places if self.constraints.caregivers[who].has_break]
            for slots in product(*(self._slots(who, len(resting)) for who in resting)):
                yield places, dict(zip(resting, slots, strict=True)), easing

    def _slots(self, who: int, resting: int) -> list[int]:
        """Places for the break on the longer route, nearest to its present one first."""
        slots = sorted(range(len(self.orders[who]) + 4), key=lambda slot: abs(slot - self._breaks.get(who, 1) - 0.5))
        return slots if resting == 1 else slots[:4]

    def _ranked(self, number: int) -> tuple[list[int], np.ndarray, np.ndarray]:
        gap, tables, visit = self._gap, self.constraints.tables, self.constraints.visits[number]
        to, onward = tables.minutes[gap["before"], number], visit.duration + tables.minutes[number, gap["after"]]
        start = np.maximum(gap["free"] + to, visit.hard_earliest)
        over_time = np.maximum(
            start - np.minimum(visit.hard_latest, gap["due"] - onward), to + onward - gap["spare_minutes"]
        )
        over_km = tables.km[gap["before"], number] + tables.km[number, gap["after"]] - gap["spare_km"]
        over_load = visit.load - gap["spare_load"]
        excesses = np.array([over_time, over_km, over_load])
        estimate = np.where(excesses > 1e-8, 1e6 + excesses, 0).sum(axis=0)
        able = tables.allowed[number].copy()
        for other in self.constraints.partners(number, only_apart=True):
            able[self.teams.get(other, [])] = False
        idle: dict[int, int] = {}
        for who in np.flatnonzero(able).tolist():
            if not self.orders[who]:  # of idle caregivers who are alike, a team's worth is enough
                idle[self._kind[who]] = idle.get(self._kind[who], 0) + 1
                able[who] = idle[self._kind[who]] <= visit.needed
        ranked = np.lexsort((over_time, estimate))
        return ranked[able[gap["who"][ranked]]][:400].tolist(), over_km, over_load

    def _easing_of_times(self, visit: int, places: dict[int, int], breaks: dict[int, int]) -> dict[Rule, float] | None:
        """The routes that links tie to the changed ones may move too, as far as `_MOST_MOVED` goes."""
        constraints, orders = (
            self.constraints,
            {who: [*self.orders[who][:at], visit, *self.orders[who][at:]] for who, at in places.items()},
        )
        routes, fixed = list(orders), set()
        for who in routes:
            for stop in [tied for own in orders[who] for tied in (own, *constraints.partners(own))]:
                for other in (other for other in self.teams.get(stop, ()) if other not in orders):
                    if sum(map(len, orders.values())) < _MOST_MOVED:
                        orders[other] = self.orders[other]
                        routes.append(other)
                    else:
                        fixed.add(stop)
        visits = {stop for order in orders.values() for stop in order} | fixed
        arcs = [arc for stop in sorted(visits - fixed) for arc in constraints.window_arcs(stop)]
        for stop in sorted(fixed):
            arcs += [Arc(MIDNIGHT, stop, self._starts[stop]), Arc(stop, MIDNIGHT, -self._starts[stop])]
        for who, order in orders.items():
            arcs += constraints.route_arcs(who, order, breaks.get(who, self._breaks.get(who)))
        return least_easing([*arcs, *constraints.link_arcs(visits)])
