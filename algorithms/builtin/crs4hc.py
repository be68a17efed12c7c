"""CRS4HC: controlled random search, in which four rules compete to replace the worst member.

Tvrdík, Křivý and Mišík (2007), "Adaptive population-based search: application to estimation of
nonlinear regression parameters", as in the R package crsnls, without its slip in the third rule's
centroid. The problem's stop rules replace its own, and are tested once per `population` trials;
`crs4hce` has the authors' adaptive rule. A population below D + 1 is one whole simplex. Of several
equally bad members, any may be the one that is replaced.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.evaluator import Run, evaluate_one, goes_on
from algorithms.operators.mutation import add_difference, three_donors
from algorithms.operators.orders import sink
from algorithms.operators.population import Population, first_population, new_points, replace
from algorithms.operators.repair import repair_reflect
from algorithms.operators.simplex import draw_simplex, reflect_worst
from algorithms.operators.subsets import cross_unforced
from algorithms.parameters import BY_RULE, BaseParameters, Rate, Size
from algorithms.rng import Random, below, between, uniform
from problems.jit import compiled, entry, inlined, lean
from problems.kernel import Floats, Ints

REVISION = 1

REFLECT, REFLECT_FAR, REFLECT_WITH_BEST, DIFFERENTIAL = range(4)
NEGLIGIBLE = 1e-15  # within such a range of values, every success earns the same


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 10.0


class Search(NamedTuple):
    population: Population
    trial: Floats
    members: Ints  # the simplex comes first
    heap: Ints  # the worst member comes first
    weights: Floats  # of the four rules


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    _search(run, random, new_search(run, random, p.population))


@compiled
def new_search(run: Run, random: Random, size: int) -> Search:
    population, trial = first_population(run, random, size, 0.0), new_points(run, 1)[0]
    return Search(population, trial, np.arange(size), np.arange(size), np.full(4, 0.5))


@lean
def _search(run: Run, random: Random, search: Search) -> None:
    best = 0
    while goes_on(run, search.population.f):
        best = settle(search, best)
        for _ in range(len(search.members)):
            best = step(run, random, search, best, NEGLIGIBLE)


@lean
def settle(search: Search, best: int) -> int:
    """Order the heap and find the best member, since `goes_on` may have rewritten the values."""
    f = search.population.f
    for i in range(len(f)):
        sink(search.heap, f, len(f) - 1 - i)
        best = i if f[i] < f[best] else best
    return best


@inlined
def step(run: Run, random: Random, search: Search, best: int, negligible: float) -> int:
    """Let one trial challenge the worst member, and tell which is the best afterwards."""
    population, y, members, heap, weights = search
    x, f, size = population.x, population.f, len(members)
    rule, worst = chosen_rule(weights, uniform(random)), heap[0]
    if rule == DIFFERENTIAL:
        base = below(random, size)
        a, b, c = three_donors(random, size, base)
        add_difference(y, x[a], adaptive_F(f[best], f[worst]), x[b], x[c])
        cross_unforced(y, x[base], 0.9, run, random)
    else:
        simplex = members[: min(run.dim + 1, size)]
        draw_simplex(members, len(simplex), best if rule == REFLECT_WITH_BEST else -1, random)
        z = between(random, 1.5, 3.5) if rule == REFLECT_FAR else between(random, 0.5, 1.5)
        reflect_worst(y, population, simplex, z)
    repair_reflect(y, run)
    value = evaluate_one(run, y)
    if value < f[worst]:
        reward(weights, rule, value, f[best], f[worst], negligible)
        best = worst if value < f[best] else best
        replace(population, worst, y, value)
        sink(heap, f, 0)
    return best


@inlined
def chosen_rule(weights: Floats, quantile: float) -> int:
    first, second, third = weights[0], weights[0] + weights[1], weights[0] + weights[1] + weights[2]
    point = quantile * (third + weights[3])
    return (point >= first) + (point >= second) + (point >= third)


@inlined
def adaptive_F(lowest: float, highest: float) -> float:
    """Ali and Törn's rule: large while the values differ by orders of magnitude."""
    ratio = min(abs(lowest), abs(highest)) / max(abs(lowest), abs(highest))
    return 1 - ratio if ratio < 0.6 else 0.4


@inlined
def reward(
    weights: Floats, rule: int, value: float, lowest: float, highest: float, negligible: float
) -> None:
    """Credit a success by how far it came, and start afresh if a rule has grown too rare."""
    share = (highest - max(value, lowest)) / (highest - lowest)
    weights[rule] += 0.5 if highest - lowest <= negligible or math.isnan(share) else share
    a, b, c, d = weights[0], weights[1], weights[2], weights[3]
    if min(a, b, c, d) < 0.05 * (a + b + c + d):
        weights[0] = weights[1] = weights[2] = weights[3] = 0.5
