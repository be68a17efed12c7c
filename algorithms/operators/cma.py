"""The distribution of CMA-ES (Hansen 2016, arXiv:1604.00772), learnt from any population."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.blocks import blocks, load, store
from algorithms.evaluator import Run
from algorithms.operators.covariance import (
    Covariance,
    add_steps,
    find_axes,
    measure,
    new_covariance,
    walk,
)
from algorithms.operators.noise import fill_normal
from algorithms.operators.population import Population, new_points
from algorithms.operators.ranking import rank
from algorithms.operators.rows import blend, combine, dot, scale
from algorithms.rng import Random, uniform
from problems.jit import compiled, inlined, lean
from problems.kernel import Floats
from problems.simd.primitives import sqrt


class Rates(NamedTuple):
    """Set once, by the first population's size."""

    dim: int  # without fixed coordinates
    cc: float
    cs: float
    c1: float
    cmu: float
    damping: float
    chi: float


class Distribution(NamedTuple):
    mean: Floats
    sigma: Floats  # one number
    covariance: Covariance
    pc: Floats  # the two evolution paths
    ps: Floats
    weights: Floats
    logarithms: Floats  # of 1, 2, …
    rates: Rates


@compiled
def new_distribution(run: Run, random: Random, size: int) -> Distribution:
    """As in a box of [−100, 100]: a mean that is uniform in [0, 1], and σ = 0.5."""
    covariance, rows = new_covariance(run, size), new_points(run, 3)
    weights, logarithms, free = np.empty(size), np.empty(size), 0
    for j in range(run.dim):
        rows[0, j] = run.lower[j] + (100 + uniform(random)) * covariance.unit[j]
        free += covariance.unit[j] > 0
    for k in range(size):
        logarithms[k] = math.log(k + 1)
    rates = usual_rates(max(free, 1), set_weights(weights, logarithms, size))
    sigma = np.full(1, 0.5)
    return Distribution(rows[0], sigma, covariance, rows[1], rows[2], weights, logarithms, rates)


@lean
def set_weights(weights: Floats, logarithms: Floats, size: int) -> float:
    """Weigh the better half of `size` members by their ranks, and return μ_eff."""
    total, squares, top = 0.0, 0.0, math.log(size / 2 + 0.5)
    for k in range(size // 2):
        total += top - logarithms[k]
    for k in range(size // 2):
        weights[k] = (top - logarithms[k]) / total
        squares += weights[k] ** 2
    return 1 / squares


@lean
def usual_rates(dim: int, mueff: float) -> Rates:
    cc = (4 + mueff / dim) / (dim + 4 + 2 * mueff / dim)
    cs = (mueff + 2) / (dim + mueff + 5)
    c1 = 2 / ((dim + 1.3) ** 2 + mueff)
    cmu = min(1 - c1, 2 * (mueff - 2 + 1 / mueff) / ((dim + 2) ** 2 + mueff))
    damping = 1 + cs + 2 * max(0.0, math.sqrt((mueff - 1) / (dim + 1)) - 1)
    chi = math.sqrt(dim) * (1 - 1 / (4 * dim) + 1 / (21 * dim * dim))
    return Rates(dim, cc, cs, c1, cmu, damping, chi)


@lean
def sample(v: Floats, distribution: Distribution, random: Random) -> None:
    """v = mean + σ·B(d∘z)"""
    covariance = distribution.covariance
    z, step = covariance.work[0], covariance.work[1]
    fill_normal(z, 0.0, distribution.sigma[0], random)
    for k in range(blocks(z)):
        store(z, k, load(z, k) * sqrt(load(covariance.variances, k)))
    combine(step, covariance.axes, z)
    walk(v, distribution.mean, step, covariance)


@lean
def adapt(distribution: Distribution, population: Population, evaluations: int) -> None:
    """Move the mean, the paths, the covariance and σ after the better half of the members."""
    mean, sigma, covariance, pc, ps, weights, logarithms, rates = distribution
    dim, cc, cs, c1, cmu, damping, chi = rates
    size, steps, shift = len(population.f), covariance.steps, covariance.work[1]
    mu, mueff = size // 2, set_weights(weights, logarithms, size)
    rank(population.ranking, population.f)
    for k in range(mu):
        measure(steps[k], mean, population.x[population.ranking.order[k]], covariance)
    combine(shift, steps[:mu], weights)
    walk(mean, mean, shift, covariance)

    _whiten(covariance.work[2], shift, covariance)
    blend(ps, 1 - cs, math.sqrt(cs * (2 - cs) * mueff) / sigma[0], covariance.work[2])
    length = dot(ps, ps)
    h = 1.0 * (length / (dim * (1 - (1 - cs) ** (2 * evaluations / size))) < 2 + 4 / (dim + 1))
    blend(pc, 1 - cc, h * math.sqrt(cc * (2 - cc) * mueff) / sigma[0], shift)

    for k in range(mu):
        scale(steps[k], math.sqrt(cmu * weights[k]) / sigma[0], steps[k])
    scale(steps[mu], math.sqrt(c1), pc)  # the rank-one update, as one step more
    add_steps(covariance, 1 - c1 - cmu + c1 * (1 - h) * cc * (2 - cc), 1.0, mu + 1)
    sigma[0] *= math.exp(cs / damping * (math.sqrt(length) / chi - 1))


@inlined
def factoring_period(distribution: Distribution, size: int) -> float:
    """In evaluations."""
    rates = distribution.rates
    return size / (10 * rates.dim * (rates.c1 + rates.cmu))


@lean
def refactor(distribution: Distribution) -> bool:
    """Find the axes anew, and tell whether the distribution can still be sampled."""
    covariance = distribution.covariance
    is_sound = 0 < distribution.sigma[0] < math.inf and find_axes(covariance)
    for j in range(len(covariance.axes)):
        is_sound &= covariance.variances[j] > 0
    return is_sound


@inlined
def _whiten(white: Floats, step: Floats, covariance: Covariance) -> None:
    """white = C^(−1/2)·step"""
    along = covariance.work[0]
    combine(along, covariance.columns, step)
    for j in range(len(covariance.axes)):
        along[j] /= math.sqrt(covariance.variances[j])
    combine(white, covariance.axes, along)
