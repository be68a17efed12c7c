"""Selective pressure: donors that are drawn by their rank, or take their roles by their values.

Rank 0 is the best.
"""

import math

from algorithms.operators.mutation import add_differences, draw_elite
from algorithms.operators.population import Population
from algorithms.rng import Random, below, other_than, uniform
from problems.jit import inlined
from problems.kernel import Floats, Ints

Donor = tuple[Floats, float]  # a point and its value


@inlined
def exponential_rank(quantile: float, size: int, pressure: float) -> int:
    """The inverse of the distribution in which rank j has weight exp(−pressure·j/size)."""
    rank = -size / pressure * math.log(1 - quantile * (1 - math.exp(-pressure)))
    return min(int(rank), size - 1)


@inlined
def linear_rank(quantile: float, size: int, count: int) -> int:
    """The inverse of the distribution in which rank j < `count` has weight size − j."""
    top = size + 0.5  # the ranks below k weigh k·(top − k/2) together
    weight = quantile * count * (top - count / 2)
    return min(int(top - math.sqrt(top * top - 2 * weight)), count - 1)


@inlined
def draw_linear(order: Ints, size: int, count: int, taken: tuple[int, int], random: Random) -> int:
    """One of the best `count` of `size` ranked points, by `linear_rank`, that is not `taken`."""
    while True:
        r = order[linear_rank(uniform(random), size, count)]
        if r != taken[0] and r != taken[1]:
            return r


@inlined
def current_to_pbest_by_rank(
    v: Floats, population: Population, i: int, elite: int, F: float, archive: bool, random: Random
) -> None:
    """NL-SHADE's mutation of a ranked population: r2 is from the `archive`, or drawn by rank."""
    x, size = population.x, len(population.f)
    pbest = r2 = i
    while pbest == i:
        pbest = draw_elite(population, elite, random)
    r1 = other_than(random, size, (pbest,))
    if archive:
        r2 = size + below(random, population.archived[0])
    while (r2 == i) | (r2 == pbest) | (r2 == r1):
        r2 = population.ranking.order[exponential_rank(uniform(random), size, 1.0)]
    add_differences(v, x[i], F, x[pbest], x[i], F, x[r1], x[r2])


@inlined
def add_ordered(v: Floats, base: Floats, F: float, a: Donor, b: Donor, c: Donor) -> None:
    """v = base + F(best − base) + F(middle − worst), of three donors. Ties keep their order."""
    if b[1] < a[1]:
        a, b = b, a
    if c[1] < b[1]:
        b, c = c, b
    if b[1] < a[1]:
        a, b = b, a
    add_differences(v, base, F, a[0], base, F, b[0], c[0])
