"""Every rule on a plan's times, as the arcs of a simple temporal network (Dechter, Meiri and Pearl 1991).

The timing LP, the reasons for unserved visits and the filling in of blank times all read the rules from here. The
validator and the compiled timing state them again on purpose, so that tests can hold the three to each other.
"""

import math
from collections.abc import Collection, Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np

from homerounds.instances.instance import LAST_MINUTE
from homerounds.instances.tables import Tables

# A node is this, a visit's number for its start, or one from `leaving` or `returning`.
MIDNIGHT = "midnight"


def leaving(who: int) -> Hashable:
    return "leaves", who


def returning(who: int) -> Hashable:
    return "returns", who


class Rule(NamedTuple):
    """A field that the user could change, by the number of the caregiver, visit or link that has it."""

    field: str
    owner: int


@dataclass(eq=False)
class Arc:
    """later >= sooner + minutes"""

    sooner: Hashable
    later: Hashable
    minutes: float
    rule: Rule | None = None
    give: float = math.inf  # the most by which the rule can be eased


def _plain_rows(table: np.recarray) -> list[SimpleNamespace]:
    """Their fields read fifty times faster than those of NumPy's rows."""
    return [SimpleNamespace(**dict(zip(table.dtype.names or (), row, strict=True))) for row in table.tolist()]


class TimingConstraints:
    """`fixed` visits have windows that stem from more than their own fields."""

    def __init__(self, tables: Tables, replanning: bool = False, fixed: Collection[int] = ()) -> None:
        self.tables, self.replanning, self._fixed = tables, replanning, fixed
        self.visits, self.caregivers = _plain_rows(tables.visits), _plain_rows(tables.caregivers)
        self.links_of: dict[int, list[int]] = {}
        for number, link in enumerate(tables.links):
            for visit in (link.first, link.second):
                self.links_of.setdefault(visit, []).append(number)

    def partners(self, visit: int, only_apart: bool = False) -> list[int]:
        links = (self.tables.links[number] for number in self.links_of.get(visit, ()))
        return [link.first + link.second - visit for link in links if link.apart or not only_apart]

    def window_arcs(self, visit: int) -> Iterator[Arc]:
        own, floor, ceiling = visit not in self._fixed, self.visits[visit].hard_earliest, self.visits[visit].hard_latest
        yield Arc(MIDNIGHT, visit, floor, Rule("earliest", visit) if own else None, give=floor)
        if ceiling < math.inf:
            yield Arc(visit, MIDNIGHT, -ceiling, Rule("latest", visit) if own else None)

    def link_arcs(self, visits: Collection[int]) -> Iterator[Arc]:
        for number in sorted({number for visit in visits for number in self.links_of.get(visit, ())}):
            link = self.tables.links[number]
            if link.first in visits and link.second in visits:
                yield Arc(link.first, link.second, link.min_gap, Rule("min_gap", number))
                if link.max_gap < math.inf:
                    yield Arc(link.second, link.first, -link.max_gap, Rule("max_gap", number))

    def leg_arc(self, nodes: tuple[Hashable, Hashable], places: tuple[int, int], stay: float) -> Arc:
        return Arc(*nodes, stay + float(self.tables.minutes[places]))

    def route_arcs(self, who: int, order: list[int], break_before: int | None) -> Iterator[Arc]:
        """`break_before` counts the stops from leaving; one past returning puts the break after the day."""
        caregiver, leaves, returns = self.caregivers[who], leaving(who), returning(who)
        start, has_left = caregiver.shift_start, caregiver.left_at < math.inf
        nodes: list[Hashable] = [leaves, *order, returns]
        care = [caregiver.minutes_out, *(self.visits[visit].duration for visit in order), 0.0]
        yield Arc(MIDNIGHT, leaves, start, None if self.replanning else Rule("shift_start", who), give=start)
        if has_left:
            yield Arc(leaves, MIDNIGHT, -start)
        for stop, leg in enumerate(pairwise([caregiver.origin, *order, caregiver.place])):
            pause = caregiver.break_duration if break_before == stop + 1 else 0.0
            yield self.leg_arc((nodes[stop], nodes[stop + 1]), leg, care[stop] + pause)
        yield Arc(returns, MIDNIGHT, -LAST_MINUTE)
        if caregiver.shift_end < math.inf:
            yield Arc(returns, MIDNIGHT, -caregiver.shift_end, Rule("shift_end", who))
        if caregiver.max_minutes < math.inf:
            yield Arc(returns, leaves, -caregiver.max_minutes, Rule("max_hours", who))
        if break_before is not None and break_before > 0:
            latest_start = caregiver.break_latest - care[break_before - 1]
            yield Arc(nodes[break_before - 1], MIDNIGHT, -latest_start, Rule("break_latest", who))
        if break_before is not None and break_before < len(nodes):
            opens, rule = caregiver.break_earliest, None if self.replanning else Rule("break_earliest", who)
            yield Arc(MIDNIGHT, nodes[break_before], opens + caregiver.break_duration, rule, give=opens)
