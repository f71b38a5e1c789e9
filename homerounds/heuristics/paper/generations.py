"""The loop that BAS, GA and PSO run in."""

import numpy as np

from homerounds.heuristics.paper.bas import hatch_beetle, move_beetle
from homerounds.heuristics.paper.decoder import Decoder
from homerounds.heuristics.paper.ga import breed
from homerounds.heuristics.paper.population import Population, copy_keys, draw_keys, score
from homerounds.heuristics.paper.pso import launch_particle, move_particle
from homerounds.routing.day import Day
from homerounds.routing.jit.decorators import entry

BAS, GA, PSO = range(3)
METHODS = {"bas": BAS, "ga": GA, "pso": PSO}


@entry
def take_turns(
    day: Day, decoder: Decoder, population: Population, method: int, turns: int, last_evaluation: int
) -> None:
    """Move `turns` members, one after another. An iteration is a turn for each; the first draws them."""
    tally, settings = population.tally, population.settings
    for _ in range(turns):
        if tally.evaluations >= last_evaluation:
            return
        member = tally.turn
        if tally.age == 0:
            keys = population.keys[member]
            if member == 0 and tally.iterations == 0 and tally.leader_cost < np.inf:
                copy_keys(population.leader, keys)  # a warm start
            elif method == BAS:
                hatch_beetle(population, member)
            else:
                draw_keys(population.rng, keys)
            if method == PSO:
                launch_particle(population, member)
            population.costs[member] = population.memory_costs[member] = score(day, decoder, population, keys)
            copy_keys(keys, population.memory[member])
        elif method == BAS:
            move_beetle(day, decoder, population, member)
        elif method == GA:
            breed(day, decoder, population, member)
        else:
            move_particle(day, decoder, population, member)
        tally.turn += 1
        if tally.turn == len(population.keys):
            tally.turn, tally.iterations = 0, tally.iterations + 1
            tally.age, tally.stale = tally.age + 1, tally.stale + 1
            if 0 < settings.patience < tally.stale:
                tally.age, tally.stale, tally.leader_cost = 0, 0, np.inf
