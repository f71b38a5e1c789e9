"""A generational genetic algorithm: tournaments of two, order crossover on X, a segment of Y, one elite."""

from homerounds.heuristics.paper.decoder import Decoder, read_keys
from homerounds.heuristics.paper.population import Population, copy_keys, score
from homerounds.heuristics.random_numbers import below, uniform
from homerounds.instances.tables import Floats
from homerounds.routing.day import Day
from homerounds.routing.jit.decorators import compiled, inlined


@inlined
def breed(day: Day, decoder: Decoder, population: Population, member: int) -> None:
    """Make this member of the next generation. The last one puts that generation in its parents' place."""
    settings, dice, child = population.settings, population.dice, population.memory[member]
    if member == 0:
        copy_keys(population.leader, child)
        population.memory_costs[0] = population.tally.leader_cost
    else:
        copy_keys(population.keys[_tournament(population)], child)
        if uniform(dice) < settings.crossover:
            _cross(decoder, population, child, population.keys[_tournament(population)])
        if uniform(dice) < settings.mutation:
            count = len(decoder.order)
            first, second = below(dice, count), below(dice, count)
            child[first], child[second] = child[second], child[first]
        if uniform(dice) < settings.mutation:
            child[len(decoder.order) + below(dice, len(decoder.order))] = uniform(dice)
        population.memory_costs[member] = score(day, decoder, population, child)
    if member == len(population.keys) - 1:
        for other in range(len(population.keys)):
            copy_keys(population.memory[other], population.keys[other])
            population.costs[other] = population.memory_costs[other]


@compiled
def _tournament(population: Population) -> int:
    first, second = below(population.dice, len(population.keys)), below(population.dice, len(population.keys))
    return first if population.costs[first] <= population.costs[second] else second


@inlined
def _cross(decoder: Decoder, population: Population, child: Floats, mate: Floats) -> None:
    """Keep a run of the child's positions; fill the others with the mate's order and the mate's caregivers."""
    count, rank = len(decoder.order), population.probe
    cut, other_cut = below(population.dice, count), below(population.dice, count)
    first, last = min(cut, other_cut), max(cut, other_cut)
    read_keys(decoder, child)
    for position in range(count):
        rank[decoder.order[position]] = position if first <= position <= last else -1
    read_keys(decoder, mate)
    position = 0
    for task in decoder.order:
        if rank[task] < 0:
            position = last + 1 if position == first else position
            rank[task], child[count + position] = position, mate[count + position]
            position += 1
    for task in range(count):
        child[task] = (rank[task] + 0.5) / count
