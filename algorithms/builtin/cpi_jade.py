"""CPI-JADE: JADE with a second trial, crossed along axes that are learnt over the generations.

Wang, Liu, Li, Li and Yen (2016), "Utilizing cumulative population distribution information in
differential evolution". Less sure: it is written from memory, since neither the paper nor a program
was available, but it fits two published tables. Not confirmed: that both trials share one crossover
mask, that the first mean is uniform in the box, and that the archive is kept. The axes are those of
the box mapped onto a cube.
"""

import math
from dataclasses import dataclass

from algorithms.blocks import blocks, copy_row, load, store
from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.operators.adaptation import Controls, draw_CR, draw_F, jade_update
from algorithms.operators.centres import rank_weights, weighted_mean
from algorithms.operators.covariance import (
    Covariance,
    add_steps,
    find_axes,
    measure,
    new_covariance,
    walk,
)
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import current_to_pbest_1, draw_elite, find_elite
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    new_points,
    new_trials,
    select,
    trim_archive,
)
from algorithms.operators.ranking import Ranking, new_ranking, rank
from algorithms.operators.repair import draw_point, repair_midpoint
from algorithms.operators.rows import combine, fill, scale
from algorithms.parameters import BaseParameters, Rate, Share, Size
from algorithms.rng import Random
from problems.jit import entry, lean
from problems.kernel import Floats
from problems.simd.primitives import where

REVISION = 1
MECHANISMS = {"adaptation": {"c": 0.0}, "archive": {"archive_rate": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 100
    p: Share = 0.05
    c: Share = 0.1
    archive_rate: Rate = 1.0


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    size = p.population
    population = first_population(run, random, size, p.archive_rate)
    trials, ranking = new_trials(run, 2 * size), new_ranking(2 * size)  # plain ones, then turned
    covariance, mean = new_covariance(run, size), new_points(run, 1)[0]
    weights, effective_size = rank_weights(size)
    draw_point(mean, run, random)
    mean_F = mean_CR = 0.5
    while goes_on(run, population.f):
        _make_trials(run, random, p, population, mean_F, mean_CR, covariance, trials)
        evaluate(run, trials.x, trials.f)
        accumulate(covariance, mean, trials, ranking, weights, min(1, effective_size / run.dim**2))
        _put_better_first(trials)
        select(population, trials, ties_replace=False)
        trim_archive(population, random)
        mean_F, mean_CR = jade_update(mean_F, mean_CR, trials.F, trials.CR, trials.gain, p.c)
    return Controls(mean_F, mean_CR, size)


@lean
def _make_trials(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    mean_F: float,
    mean_CR: float,
    covariance: Covariance,
    trials: Trials,
) -> None:
    size, elite = len(population.f), find_elite(population, p.p)
    mask, zeros = covariance.work[2], covariance.steps[0]
    fill(zeros, 0.0)
    for i in range(size):
        trials.F[i], trials.CR[i] = draw_F(mean_F, random), draw_CR(mean_CR, random)
        v, x, pbest = trials.x[i], population.x[i], draw_elite(population, elite, random)
        current_to_pbest_1(v, population, i, pbest, trials.F[i], trials.F[i], random)
        repair_midpoint(v, x, run)
        fill(mask, 1.0)
        cross_binomial(mask, zeros, trials.CR[i], run, random)
        cross_both_ways(v, trials.x[size + i], x, mask, covariance)
        repair_midpoint(trials.x[size + i], x, run)


@lean
def cross_both_ways(
    v: Floats, turned: Floats, x: Floats, mask: Floats, covariance: Covariance
) -> None:
    """With a mask M of ones and zeros: turned = x + B(M·Bᵀ(v − x)), and v = x + M(v − x)."""
    step, along_axes = covariance.work[0], covariance.work[1]
    measure(step, x, v, covariance)
    combine(along_axes, covariance.columns, step)
    for k in range(blocks(v)):
        store(along_axes, k, load(along_axes, k) * load(mask, k))
        store(v, k, where(load(mask, k) > 0, load(v, k), load(x, k)))
    combine(step, covariance.axes, along_axes)
    walk(turned, x, step, covariance)


@lean
def accumulate(
    covariance: Covariance,
    mean: Floats,
    trials: Trials,
    ranking: Ranking,
    weights: Floats,
    rate: float,
) -> None:
    """The rank-μ update from the better half of the trials, about the old `mean`; then the new."""
    rank(ranking, trials.f)
    for k in range(len(weights)):
        step = covariance.steps[k]
        measure(step, mean, trials.x[ranking.order[k]], covariance)
        scale(step, math.sqrt(weights[k]), step)
    add_steps(covariance, 1 - rate, rate, len(weights))
    find_axes(covariance)
    weighted_mean(mean, trials.x, ranking.order, weights)


@lean
def _put_better_first(trials: Trials) -> None:
    size = len(trials.f) // 2
    for i in range(size):
        if trials.f[size + i] < trials.f[i]:
            copy_row(trials.x[i], trials.x[size + i])
            trials.f[i] = trials.f[size + i]
