"""Ways to fill a population, at the start or again."""

import numpy as np

from algorithms.blocks import blocks, load, store
from algorithms.evaluator import Run, evaluate
from algorithms.operators.population import Population, new_points, rounded
from algorithms.operators.ranking import new_ranking
from algorithms.operators.repair import draw_point, repair_clip
from algorithms.operators.survival import survivors
from algorithms.rng import Random, shuffle_front, uniform
from problems.jit import compiled, lean


@compiled
def empty_population(run: Run, size: int, archive_rate: float) -> Population:
    """With room for an archive, and for as many points again as there are members."""
    rows = 2 * size + rounded(archive_rate * size)
    x, f = new_points(run, rows), np.empty(rows)
    return Population(x, f[:size], f, np.zeros(1, np.int64), archive_rate, new_ranking(rows))


@lean
def draw_members(population: Population, run: Run, random: Random) -> None:
    for i in range(len(population.f)):
        draw_point(population.x[i], run, random)


@lean
def draw_latin_hypercube(population: Population, run: Run, random: Random) -> None:
    """Cut each coordinate's range into as many strata as there are members, and use each once."""
    size = len(population.f)
    strata = population.ranking.order[:size]
    for i in range(size):
        strata[i] = i
    for j in range(run.dim):
        shuffle_front(random, strata, size)
        low, high = run.lower[j], run.upper[j]
        for i in range(size):
            share = (strata[i] + uniform(random)) / size
            population.x[i, j] = min(low + (high - low) * share, high)


@lean
def admit_opposites(population: Population, run: Run) -> None:
    """Keep the better half of the members and their mirror images in the box's centre.

    Rahnamayan, Tizhoosh and Salama (2008). The archive must be empty.
    """
    x, size = population.x, len(population.f)
    for i in range(size):
        for k in range(blocks(run.lower)):
            store(x[size + i], k, load(run.lower, k) + (load(run.upper, k) - load(x[i], k)))
        repair_clip(x[size + i], run)
    evaluate(run, x[size:], population.all_f[size : 2 * size])
    population.archived[0] = size
    survivors(population, size)
