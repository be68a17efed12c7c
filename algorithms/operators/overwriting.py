"""Whose place a newcomer takes: a random point's in a full archive, or the worst member's."""

import numba

from algorithms.operators.population import Population, Trials, improvement, replace
from algorithms.rng import Random, below
from problems.jit import inlined, lean
from problems.kernel import Floats


@numba.njit(inline="always")  # as `shrink`, and for its reason
def archive_values(population: Population) -> Floats:
    return population.all_f[len(population.f) : len(population.f) + population.archived[0]]


@inlined
def cut_archive(population: Population, limit: int) -> None:
    population.archived[0] = min(population.archived[0], limit)


@lean
def archive_member(
    population: Population, i: int, limit: int, redraws: int, random: Random
) -> None:
    """In a full archive it takes a random place, drawn again while a better point is there."""
    size, place, value = len(population.f), population.archived[0], population.f[i]
    if place < limit:
        population.archived[0] += 1
    elif limit:
        place = below(random, limit)
        while redraws and population.all_f[size + place] < value:
            place, redraws = below(random, limit), redraws - 1
    else:
        return
    replace(population, size + place, population.x[i], value)


@lean
def select_archiving_ties(
    population: Population, trials: Trials, limit: int, redraws: int, random: Random
) -> int:
    """A trial that is no worse sends its parent to `archive_member`. Count the better ones."""
    successes = 0
    for i in range(len(population.f)):
        trials.gain[i] = improvement(population.f[i], trials.f[i])
        successes += trials.gain[i] > 0
        if trials.f[i] <= population.f[i]:
            archive_member(population, i, limit, redraws, random)
            replace(population, i, trials.x[i], trials.f[i])
    return successes


@lean
def worst_member(population: Population) -> int:
    f, worst, highest = population.f, 0, population.f[0]
    for i in range(len(f)):
        if f[i] > highest:
            worst, highest = i, f[i]
    return worst
