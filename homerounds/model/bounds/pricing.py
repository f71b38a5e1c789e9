"""The pricing problem of column generation: the relaxed route with the least reduced cost.

It is a labelling algorithm through time, with ng-route memories against cycles (Baldacci, Mingozzi and Roberti 2011).
"""

import math
from dataclasses import dataclass

import numpy as np

from homerounds.instances.tables import Floats, Integers
from homerounds.model.bounds.grid import LEAST_NUDGE, NUDGE, Graph
from homerounds.routing.jit.bundle import Bundle, new_row
from homerounds.routing.jit.decorators import Row, Rows, compiled, entry, inlined, record

LABEL = record(node=int, cell=int, parent=int)
ARRIVAL = record(node=int, memory=int, parent=int, following=int, cost=float)
NODE = record(first=int, last=int, known=int, fresh=bool, best_label=int, best_value=float)
COUNTS = record(labels=int, arrivals=int, full=bool)
OWES_BREAK = 1
_NOT_REACHED = -2  # as a parent; -1 is the base
MOST_LABELS, MOST_ARRIVALS = 500_000, 3_000_000


@dataclass(frozen=True)
class Labels(Bundle):
    """Working space. A memory that is a subset of another, at no more cost and no later, makes it useless."""

    counts: Row
    nodes: Rows
    labels: Rows
    arrivals: Rows
    arriving: Integers  # for each cell, the first of its arrivals
    waiting_cost: Floats  # [node, memory]: the cheapest arrival so far with this memory or less
    waiting_parent: Integers
    known: Integers  # [node, rank]: the memories that have arrived
    started_cost: Floats  # [node, memory]: likewise for starts


def new_labels(nodes: int, cells: int, memory: int) -> Labels:
    shape = nodes, 2 << memory
    return Labels(
        counts=new_row(COUNTS),
        nodes=np.zeros(nodes, NODE),
        labels=np.zeros(MOST_LABELS, LABEL),
        arrivals=np.zeros(MOST_ARRIVALS, ARRIVAL),
        arriving=np.zeros(cells, np.int64),
        waiting_cost=np.zeros(shape),
        waiting_parent=np.zeros(shape, np.int64),
        known=np.zeros(shape, np.int64),
        started_cost=np.zeros(shape),
    )


@entry
def cheapest_route(graph: Graph, space: Labels, start_costs: Floats, departure: int) -> float:
    """The least value of a route that leaves in this range; minus infinity if there was no room to find out.

    `start_costs[task, cell]`, less the duals, is added for each start.
    A start that gains nothing can be left out of any route, so only
    the others are tried. Each node is left with the best route that ends there.
    """
    first_cell, last_cell = _reset(graph, space, start_costs, departure)
    _leave_base(graph, space, graph.departures[departure])
    for cell in range(first_cell, last_cell + 1):
        index = space.arriving[cell]
        while index >= 0:
            arrival = space.arrivals[index]
            _wait(space, arrival.node, arrival.memory, arrival.cost, arrival.parent)
            index = arrival.following
        for number in range(len(graph.tasks)):
            node, task = space.nodes[number], graph.tasks[number]
            if node.first <= cell <= node.last and start_costs[task, cell] < 0:
                cheaper = cell == node.first or start_costs[task, cell] < start_costs[task, cell - 1]
                if node.fresh or cheaper:
                    node.fresh = False
                    _start(graph, space, number, cell, start_costs[task, cell], graph.departures[departure + 1])
        if space.counts.full:
            return -np.inf
    best = graph.terms.wage
    for number in range(len(graph.tasks)):
        best = min(best, space.nodes[number].best_value)
    return best


@entry
def trace_routes(graph: Graph, space: Labels, ends: Integers, stops: Integers) -> int:
    """Write rows of (rank in `ends`, task, cell) for the best routes that end at these nodes, while they fit."""
    count = 0
    for rank in range(len(ends)):
        label, row = space.nodes[ends[rank]].best_label, count
        while label >= 0:
            if row == len(stops):
                return count
            stops[row, 0], stops[row, 1] = rank, graph.tasks[space.labels[label].node]
            stops[row, 2] = space.labels[label].cell
            label, row = space.labels[label].parent, row + 1
        count = row
    return count


@inlined
def _reset(graph: Graph, space: Labels, start_costs: Floats, departure: int) -> tuple[int, int]:
    terms = graph.terms
    back_by = min(terms.shift_end, graph.departures[departure + 1] + terms.max_minutes, 1e12)
    first_cell, last_cell = start_costs.shape[1], -1
    space.counts.labels, space.counts.arrivals, space.counts.full = 0, 0, False
    for number in range(len(graph.tasks)):
        node, task = space.nodes[number], graph.tasks[number]
        node.known, node.fresh, node.best_label, node.best_value = 0, False, -1, np.inf
        node.first = max(0, _cell(terms, graph.departures[departure] + graph.out_minutes[number]))
        last = math.floor((back_by - graph.home_minutes[number] - terms.origin) / terms.width + 2 * NUDGE)
        node.last = min(start_costs.shape[1] - 1, last)
        while node.first <= node.last and start_costs[task, node.first] >= 0:
            node.first += 1
        while node.first <= node.last and start_costs[task, node.last] >= 0:
            node.last -= 1
        if node.first > node.last:
            node.last = -1
            continue
        first_cell, last_cell = min(first_cell, node.first), max(last_cell, node.last)
        for memory in range(space.known.shape[1]):
            space.waiting_cost[number, memory] = space.started_cost[number, memory] = np.inf
            space.waiting_parent[number, memory] = _NOT_REACHED
    for cell in range(len(space.arriving)):
        space.arriving[cell] = -1
    return first_cell, last_cell


@inlined
def _cell(terms: Row, time: float) -> int:
    return math.floor((time - terms.origin) / terms.width + LEAST_NUDGE)


@inlined
def _leave_base(graph: Graph, space: Labels, soonest: float) -> None:
    terms = graph.terms
    for number in range(len(graph.tasks)):
        cost, leg = terms.wage + graph.out_costs[number], graph.out_minutes[number]
        _send(space, number, _cell(terms, soonest + leg), (OWES_BREAK if terms.has_break else 0, -1), cost)
        if terms.has_break:
            before_leaving = max(soonest, terms.break_over) + leg
            on_the_way = max(soonest + leg + terms.break_duration, terms.break_over)
            _send(space, number, _cell(terms, min(before_leaving, on_the_way)), (0, -1), cost)


@inlined
def _send(space: Labels, number: int, cell: int, origin: tuple[int, int], cost: float) -> None:
    node, (memory, parent) = space.nodes[number], origin
    if node.last < 0 or cell > node.last or cost >= space.waiting_cost[number, memory]:
        return
    if cell <= node.first:
        _wait(space, number, memory, cost, parent)
    elif space.counts.arrivals == len(space.arrivals):
        space.counts.full = True
    else:
        arrival = space.arrivals[space.counts.arrivals]
        arrival.node, arrival.memory, arrival.cost, arrival.parent = number, memory, cost, parent
        arrival.following, space.arriving[cell] = space.arriving[cell], space.counts.arrivals
        space.counts.arrivals += 1


@compiled
def _wait(space: Labels, number: int, memory: int, cost: float, parent: int) -> None:
    if cost < space.waiting_cost[number, memory]:
        node = space.nodes[number]
        if space.waiting_parent[number, memory] == _NOT_REACHED:
            space.known[number, node.known], node.known = memory, node.known + 1
        node.fresh = True
        _lower_supersets(space.waiting_cost[number], memory, cost)
        space.waiting_parent[number, memory] = parent


@inlined
def _lower_supersets(costs: Floats, memory: int, cost: float) -> None:
    costs[memory] = cost
    superset = (memory + 1) | memory
    while superset < len(costs):
        costs[superset] = min(costs[superset], cost)
        superset = (superset + 1) | memory


@inlined
def _start(graph: Graph, space: Labels, number: int, cell: int, price: float, left_by: float) -> None:
    terms, node = graph.terms, space.nodes[number]
    time = terms.origin + (cell - NUDGE) * terms.width
    _sort_known(space.known[number], node.known)
    for rank in range(node.known):
        memory = space.known[number, rank]
        cost, owes = space.waiting_cost[number, memory] + price, memory & OWES_BREAK
        if cost >= space.started_cost[number, memory] or (owes and time + graph.durations[number] > terms.break_latest):
            continue
        if space.counts.labels == len(space.labels):
            space.counts.full = True
            return
        _lower_supersets(space.started_cost[number], memory, cost)
        label, space.counts.labels = space.counts.labels, space.counts.labels + 1
        space.labels[label].node, space.labels[label].cell = number, cell
        space.labels[label].parent = space.waiting_parent[number, memory]
        back = time + graph.home_minutes[number]
        if owes and back > terms.break_latest:
            back = max(back + terms.break_duration, terms.break_over)
        if back <= terms.shift_end and back - left_by <= terms.max_minutes:
            overtime = terms.overtime_rate * max(0.0, back - left_by - terms.base_minutes)
            if cost + graph.home_costs[number] + overtime < node.best_value:
                node.best_value, node.best_label = cost + graph.home_costs[number] + overtime, label
        _extend(graph, space, label, memory, cost)


@inlined
def _sort_known(memories: Integers, count: int) -> None:
    """Subsets first, so that a memory whose cost came from a subset is never started with the wrong parent."""
    for index in range(1, count):
        while index and memories[index - 1] > memories[index]:
            memories[index - 1], memories[index] = memories[index], memories[index - 1]
            index -= 1


@inlined
def _extend(graph: Graph, space: Labels, label: int, memory: int, cost: float) -> None:
    terms, number, cell = graph.terms, space.labels[label].node, space.labels[label].cell
    rest, rested = math.floor(terms.break_duration / terms.width + LEAST_NUDGE), _cell(terms, terms.break_over)
    for following in range(len(graph.tasks)):
        barred, arrival = graph.barred[number, following], cell + graph.steps[number, following]
        if arrival > space.nodes[following].last or barred < 0 or barred & memory:
            continue
        kept = 0 | graph.bit_of[following, number]  # widened from 16 bits
        for bit in range(1, graph.near.shape[1]):
            kept |= graph.bit_of[following, graph.near[number, bit]] * ((memory >> bit) & 1)
        dearer = cost + graph.costs[number, following]
        _send(space, following, arrival, (kept | (memory & OWES_BREAK), label), dearer)
        if memory & OWES_BREAK:
            _send(space, following, max(arrival + rest, rested), (kept, label), dearer)
