"""DOLTLBO: teaching-learning-based optimisation, with jumps towards dynamic opposite points.

Xu, Yang, Li, Kang and Yang (2020), "Dynamic opposite learning enhanced teaching-learning-based
optimization". Unsure: this is our reading, since neither the paper nor the authors' program was
available. The settings are those that Wang, Han and Zhao (2020) list, the jump is from third
parties' programs, and the rest is from memory. Which random factors are one for a whole vector was
fitted to IJADE-TSO's Table 3, and the fit is loose. The teacher's step and the jump both depend on
where the origin lies.
"""

from dataclasses import dataclass

from algorithms.blocks import blocks, copy_row, load, store
from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.operators.mutation import add_difference
from algorithms.operators.population import Population, first_population, new_points, replace
from algorithms.operators.repair import repair_redraw
from algorithms.operators.rows import blend, fill
from algorithms.operators.steps import add_scattered, try_point
from algorithms.operators.survival import survivors
from algorithms.parameters import BaseParameters, Rate, Share, Size
from algorithms.rng import Random, below, other_than, uniform
from problems.jit import entry, inlined, lean
from problems.kernel import Floats
from problems.simd.primitives import at_least, at_most

REVISION = 1
MECHANISMS = {"jumps after the first": {"jump_rate": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 100
    jump_rate: Share = 0.3  # the probability of a jump in a generation
    jump_weight: Rate = 10.0


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    population = first_population(run, random, p.population, 1.0)  # trials wait in its archive
    _search(run, random, p, population, new_points(run, 2))


@lean
def _search(run: Run, random: Random, p: Parameters, population: Population, rows: Floats) -> None:
    _jump(run, random, population, run.lower, run.upper, 1.0)
    while goes_on(run, population.f):
        _teach(run, random, population, rows)
        _learn(run, random, population, rows[0])
        if uniform(random) < p.jump_rate:
            find_range(rows[0], rows[1], population)
            _jump(run, random, population, rows[0], rows[1], p.jump_weight)


@lean
def _teach(run: Run, random: Random, population: Population, means: Floats) -> None:
    """u = x + U(best − T·mean), where T is 1 or 2. `means` is room for both multiples."""
    x, f, size = population.x, population.all_f, len(population.f)
    fill(means[0], 0.0)
    for i in range(size):
        blend(means[0], 1.0, 1 / size, x[i])
    copy_row(means[1], means[0])
    blend(means[1], 1.0, 1.0, means[0])
    for i in range(size):
        add_difference(x[size + i], x[i], uniform(random), run.best, means[below(random, 2)])
        repair_redraw(x[size + i], run, random)
    evaluate(run, x[size:], f[size : 2 * size])
    for i in range(size):
        if f[size + i] < f[i]:
            replace(population, i, x[size + i], f[size + i])


@lean
def _learn(run: Run, random: Random, population: Population, u: Floats) -> None:
    """Each member steps towards a random better one, or away from a worse one."""
    x, f = population.x, population.f
    for i in range(len(f)):
        k = other_than(random, len(f), (i,))
        better, worse = (k, i) if f[k] < f[i] else (i, k)
        add_scattered(u, x[i], x[better], x[worse], random)
        repair_redraw(u, run, random)
        try_point(run, population, i, u)


@lean
def find_range(low: Floats, high: Floats, population: Population) -> None:
    for k in range(blocks(low)):
        least = most = load(population.x[0], k)
        for i in range(len(population.f)):
            block = load(population.x[i], k)
            least, most = at_most(least, block), at_least(most, block)
        store(low, k, least)
        store(high, k, most)


@lean
def _jump(
    run: Run, random: Random, population: Population, low: Floats, high: Floats, weight: float
) -> None:
    """Every member jumps, and the best half of the old and new points stay."""
    x, size = population.x, len(population.f)
    for i in range(size):
        oppose(x[size + i], x[i], low, high, weight * uniform(random), uniform(random))
        repair_redraw(x[size + i], run, random)
    evaluate(run, x[size:], population.all_f[size : 2 * size])
    population.archived[0] = size
    survivors(population, size)


@inlined
def oppose(v: Floats, x: Floats, low: Floats, high: Floats, reach: float, share: float) -> None:
    """v = x + reach·(share·(low + high − x) − x)"""
    for k in range(blocks(v)):
        opposite = load(low, k) + load(high, k) - load(x, k)
        store(v, k, load(x, k) + reach * (share * opposite - load(x, k)))
