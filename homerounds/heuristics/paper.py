"""Runs BAS, GA or PSO: one population on each core."""

import time

import numpy as np

from homerounds.heuristics.chance import new_dice
from homerounds.heuristics.day import Day
from homerounds.heuristics.decoder import new_decoder
from homerounds.heuristics.effort import Effort, Found, Trace, in_parallel, next_batch
from homerounds.heuristics.evaluation import load, visit_orders
from homerounds.heuristics.generations import METHODS, take_turns
from homerounds.heuristics.plan import UNSERVED, Plan, overwrite, task_orders
from homerounds.heuristics.population import new_population
from homerounds.instances.tables import Floats, Orders
from homerounds.parameters import Parameters

_ENDLESS = 2**62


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
        """Make a plan from elsewhere the population's leader, if it is better."""
        population, tally = self.population, self.tally
        if cost < tally["leader_cost"]:
            tally["leader_cost"], tally["stale"] = cost, 0
            population.leader[:] = encode(plan, len(self.decoder.order), self.decoder.scheme["choices"])
            population.keys[np.argmax(population.costs)] = population.leader
            population.costs[np.argmax(population.costs)] = cost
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


def search_as_paper(day: Day, method: str, parameters: Parameters, effort: Effort, start: Orders | None) -> Found:
    longest = max(map(len, start or []), default=0)
    islands = [Island(day, parameters, effort.seed, stream, longest) for stream in range(effort.threads)]
    trace = Trace(effort, day.rules["missing_penalty"])
    all_turns = _ENDLESS if effort.iterations is None else (effort.iterations + 1) * parameters.population
    last_evaluation = _ENDLESS if effort.evaluations is None else max(1, effort.evaluations // effort.threads)

    def run(island: Island) -> None:
        if start is not None:
            island.adopt(island.decoder.editor.plan, load(day, island.decoder.editor, start))
        turns, batch = 0, 1
        while turns < all_turns and island.tally["evaluations"] < last_evaluation:
            # Early batches are short, so that the convergence curve is fine where it is steep.
            began, batch = time.monotonic(), min(batch, all_turns - turns, 1 + turns // 20)
            island.advance(method, batch, last_evaluation)
            trace.note(int(island.tally["evaluations"]), float(island.tally["best_cost"]))
            turns, batch = turns + batch, next_batch(batch, time.monotonic() - began)
            if effort.budget.spent:
                break

    in_parallel(run, islands, effort.budget)
    winner = min(islands, key=lambda island: island.tally["best_cost"])
    found = winner.tally["best_cost"] < np.inf
    return Found(visit_orders(day, winner.population.best) if found else None, trace.samples())
