"""Runs BAS, GA or PSO: one population on each core."""

import time

import numpy as np

from homerounds.heuristics.effort import Effort, Found, Trace, in_parallel, next_batch
from homerounds.heuristics.lns.chain import COLD, HOT, Cooling, Pace, Walker, step_cost
from homerounds.heuristics.lns.search import find_neighbours
from homerounds.heuristics.paper.decoder import new_decoder
from homerounds.heuristics.paper.generations import METHODS, take_turns
from homerounds.heuristics.paper.parameters import Parameters
from homerounds.heuristics.paper.population import new_population
from homerounds.heuristics.random_numbers import new_dice
from homerounds.instances.tables import Floats, Orders
from homerounds.routing.day import Day
from homerounds.routing.evaluation import load, visit_orders
from homerounds.routing.plan import UNSERVED, Plan, clone, overwrite, task_orders

_ENDLESS = 2**62
_ROUNDS = 20  # of polishing
_STEPS_PER_MEMBER = 8  # what an iteration stands for when polishing


class Island:
    """One population, and the thread's own working space."""

    def __init__(self, day: Day, parameters: Parameters, seed: int, stream: int, longest: int = 0) -> None:
        self.day = day
        self.decoder = new_decoder(day, longest)
        self.population = new_population(self.decoder, parameters, new_dice(seed, stream))
        self.tally = self.population.tally

    def advance(self, method: str, turns: int, last_evaluation: int = _ENDLESS) -> None:
        take_turns(self.day, self.decoder, self.population, METHODS[method], turns, last_evaluation)

    def adopt(self, plan: Plan, cost: float) -> None:
        """Put a plan from elsewhere in the place of the worst member."""
        population, tally, worst = self.population, self.tally, np.argmax(self.population.costs)
        population.keys[worst] = encode(plan, len(self.decoder.order), self.decoder.scheme["choices"])
        population.costs[worst] = cost
        if cost < tally["leader_cost"]:
            tally["leader_cost"], tally["stale"] = cost, 0
            population.leader[:] = population.keys[worst]
        if cost < tally["best_cost"]:
            tally["best_cost"] = cost
            overwrite(population.best, plan)


def encode(plan: Plan, count: int, choices: int) -> Floats:
    """Keys that decode to this plan: X is the order in time."""
    times = np.full(count, np.inf)
    for who, order in enumerate(task_orders(plan)):
        stops = plan.stops[who, 1 : len(order) + 1]
        times[order] = np.maximum(stops["start"], 0) + np.arange(len(order)) * 1e-6
    order_in_time = np.argsort(times, kind="stable")
    owners = plan.seats["route"][order_in_time]
    owners[owners == UNSERVED] = choices - 1
    return np.concatenate([(np.argsort(order_in_time) + 0.5) / count, (owners + 0.5) / choices])


def search_as_paper(
    day: Day, method: str, parameters: Parameters, effort: Effort, start: Orders | None, polish: bool = False
) -> Found:
    longest = max(map(len, start or []), default=0)
    islands = [Island(day, parameters, effort.seed, stream, longest) for stream in range(effort.threads)]
    trace = Trace(effort, day.rules["missing_penalty"])
    neighbours = find_neighbours(day) if polish else None

    def run(stream: int) -> None:
        island = islands[stream]
        if start is not None:
            island.adopt(island.decoder.editor.plan, load(day, island.decoder.editor, start))
        if neighbours is None:
            _evolve(island, method, effort, trace)
        else:
            walker = Walker(day, neighbours, effort.seed, effort.threads + stream, longest)
            _evolve_and_polish(island, walker, method, effort, trace)

    in_parallel(run, range(effort.threads), effort.budget)
    winner = min(islands, key=lambda island: island.tally["best_cost"])
    found = winner.tally["best_cost"] < np.inf
    return Found(visit_orders(day, winner.population.best) if found else None, trace.samples())


def _evolve(island: Island, method: str, effort: Effort, trace: Trace) -> None:
    all_turns = _ENDLESS if effort.iterations is None else (effort.iterations + 1) * len(island.population.keys)
    last_evaluation = effort.evaluations_each or _ENDLESS
    turns, batch = 0, 1
    while turns < all_turns and island.tally["evaluations"] < last_evaluation:
        # Early batches are short, so that the convergence curve is fine where it is steep.
        began, batch = time.monotonic(), min(batch, all_turns - turns, 1 + turns // 20)
        island.advance(method, batch, last_evaluation)
        trace.note(int(island.tally["evaluations"]), float(island.tally["best_cost"]))
        turns, batch = turns + batch, next_batch(batch, time.monotonic() - began)
        if effort.budget.spent:
            break


def _evolve_and_polish(island: Island, walker: Walker, method: str, effort: Effort, trace: Trace) -> None:
    """Each round the method runs, and ruin and recreate improves first its newest member and then its leader.

    Both go back into the population. A step of either kind counts as one evaluation.
    """
    day, pace = island.day, Pace(effort, trace, _STEPS_PER_MEMBER * len(island.population.keys))
    scale = step_cost(day, walker.search.neighbours)
    quench, cooling = Cooling(0, 1, COLD * scale, COLD * scale), Cooling(0, 1, HOT * scale, COLD * scale)
    warm = island.tally["best_cost"] < np.inf
    walker.build(visit_orders(day, island.population.best) if warm else None, effort.budget)
    leader = clone(walker.search.kept)
    for number in range(_ROUNDS):
        evolved, quenched, ends = ((number + share) / _ROUNDS for share in (0.15, 0.3, 1))
        while not pace.over_for(walker) and pace.steps_until(evolved, walker) > 0:
            before = island.tally["evaluations"]
            island.advance(method, 1)
            walker.steps += int(island.tally["evaluations"] - before)
        if pace.over_for(walker):
            break
        walker.build(visit_orders(day, island.decoder.editor.plan), effort.budget)
        walker.cool(quench, pace, evolved, quenched)
        newest_cost = walker.true_cost()
        island.adopt(walker.search.kept, newest_cost)
        newest = clone(walker.search.kept)
        walker.move_to(leader)
        if newest_cost < walker.true_cost():
            walker.move_to(newest)
        walker.cool(cooling, pace, quenched, ends)
        overwrite(leader, walker.search.kept)
        island.adopt(leader, walker.true_cost())
    island.adopt(walker.search.best, walker.best_cost)
    trace.note(walker.steps, float(island.tally["best_cost"]))
