"""GEDGWO: grey wolves whose better half samples a Gaussian fitted to itself.

Wang, Zhao, Han, Zhou and Li (2019), "A grey wolf optimizer using Gaussian estimation of
distribution and its application in the multi-UAV multi-target urban tracking problem". Sure: every
part is from the first author's program; the paper was not read. That program suits a box of
[−100, 100], so any box is mapped onto it. Its pull to the origin is then a pull to the box's
centre, and the 1e-7 that it adds to each variance limits precision to about 1e-6 of the box.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

from algorithms.blocks import blocks, load, store
from algorithms.evaluator import Run, evaluate, goes_on, spent
from algorithms.operators.centres import rank_weights, weighted_mean
from algorithms.operators.covariance import (
    Covariance,
    add_steps,
    find_axes,
    measure,
    new_covariance,
    walk,
)
from algorithms.operators.noise import fill_normal
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    new_points,
    new_trials,
    select,
)
from algorithms.operators.ranking import rank
from algorithms.operators.repair import repair_redraw
from algorithms.operators.rows import blend, combine, fill
from algorithms.parameters import BaseParameters, Size
from algorithms.rng import Random, below, normal, uniform, uniform_block
from problems.jit import entry, inlined, lean
from problems.kernel import Floats
from problems.simd.primitives import fabs

REVISION = 1


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 500


class Gaussian(NamedTuple):
    """Of the better half of the pack."""

    mean: Floats
    deviations: Floats  # along the covariance's axes
    covariance: Covariance
    weights: Floats  # by rank


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    pack, trials = first_population(run, random, p.population, 0.0), new_trials(run, p.population)
    rows, half = new_points(run, 4), p.population // 2
    gaussian = Gaussian(rows[0], rows[1], new_covariance(run, half), rank_weights(half)[0])
    _search(run, random, pack, trials, gaussian, rows[2], rows[3])


@lean
def _search(
    run: Run,
    random: Random,
    pack: Population,
    trials: Trials,
    gaussian: Gaussian,
    centre: Floats,
    z: Floats,
) -> None:
    x, order, half = pack.x, pack.ranking.order, len(gaussian.weights)
    blend(centre, 0.0, 0.5, run.lower)
    blend(centre, 1.0, 0.5, run.upper)
    level = math.nan  # the mean value of the better half
    while goes_on(run, pack.f):
        rank(pack.ranking, pack.f)
        before, level, a = level, 0.0, 2 * (1 - spent(run))
        for k in range(half):
            level += pack.ranking.values[k] / half
        if level != before:
            _estimate(gaussian, pack, run.dim)
        for k in range(len(pack.f)):
            u, wolf, leader = trials.x[order[k]], x[order[k]], x[order[below(random, 3)]]
            if level == before:
                fill_normal(z, 0.0, a / 2, random)
                scatter(u, wolf, leader, centre, z, uniform(random), uniform(random))
            elif k <= half:
                _sample(u, wolf, leader, gaussian, z, random)
            elif uniform(random) < a / 2:
                fill(u, 0.0)
                for h in range(3):
                    encircle(u, wolf, x[order[h]], centre, a, random)
            else:
                overtake(u, wolf, leader, uniform(random), a / 2 * normal(random))
            repair_redraw(u, run, random)
        evaluate(run, trials.x, trials.f)
        select(pack, trials, ties_replace=False)


@lean
def _estimate(gaussian: Gaussian, pack: Population, dim: int) -> None:
    """The mean is weighted by rank, and the covariance about it is not."""
    mean, deviations, covariance, weights = gaussian
    weighted_mean(mean, pack.x, pack.ranking.order, weights)
    for k in range(len(weights)):
        measure(covariance.steps[k], mean, pack.x[pack.ranking.order[k]], covariance)
    add_steps(covariance, 0.0, 1 / len(weights), len(weights))
    has_spread = find_axes(covariance)
    for j in range(dim):
        deviations[j] = math.sqrt(has_spread * max(covariance.variances[j], 0.0) + 1e-7)


@lean
def _sample(
    u: Floats, x: Floats, leader: Floats, gaussian: Gaussian, z: Floats, random: Random
) -> None:
    """A draw from the Gaussian, moved to (mean + leader + x)/3."""
    covariance, step = gaussian.covariance, gaussian.covariance.work[0]
    fill_normal(z, 0.0, 1.0, random)
    for k in range(blocks(u)):
        store(z, k, load(z, k) * load(gaussian.deviations, k))
        store(u, k, (load(gaussian.mean, k) + load(leader, k) + load(x, k)) / 3.0)
    combine(step, covariance.axes, z)
    walk(u, u, step, covariance)


@inlined
def scatter(
    u: Floats, x: Floats, leader: Floats, centre: Floats, z: Floats, out: float, back: float
) -> None:
    """After a stall: u = leader + z|x − leader| + out·leader − back·x, about the `centre`."""
    for k in range(blocks(u)):
        g, here, origin = load(leader, k), load(x, k), load(centre, k)
        drift = out * (g - origin) - back * (here - origin)
        store(u, k, g + load(z, k) * fabs(here - g) + drift)


@inlined
def encircle(
    u: Floats, x: Floats, leader: Floats, centre: Floats, a: float, random: Random
) -> None:
    """Add a third of the wolf's move, leader − a(2U − 1)|2U′·leader − x|, about the `centre`."""
    for k in range(blocks(u)):
        h, origin = load(leader, k), load(centre, k)
        distance = fabs(2.0 * uniform_block(random) * (h - origin) - (load(x, k) - origin))
        store(u, k, load(u, k) + (h - a * (2.0 * uniform_block(random) - 1.0) * distance) / 3.0)


@inlined
def overtake(u: Floats, x: Floats, leader: Floats, ahead: float, aside: float) -> None:
    """u = leader + ahead·(leader − x) + aside·|leader − x|"""
    for k in range(blocks(u)):
        gap = load(leader, k) - load(x, k)
        store(u, k, load(leader, k) + ahead * gap + aside * fabs(gap))
