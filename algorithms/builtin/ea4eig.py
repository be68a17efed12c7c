"""EA4eig: CoBiDE, IDE, CMA-ES and jSO take turns on one population, by their successes.

Bujok and Kolenovsky (2022), "Eigen crossover in cooperative model of evolutionary algorithms
applied to CEC 2022 single objective numerical optimisation", as in the authors' program. That lets
jSO's trials leave the box after crossover along the axes; here they are reflected, as the others
are. Where it ends the run because CMA-ES has degenerated, CMA-ES starts afresh, and it does not end
the run at a value below 1e-6. The axes are those of the box mapped onto a cube.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.blocks import copy_row
from algorithms.builtin.crs4hc import chosen_rule
from algorithms.builtin.jso import limits
from algorithms.evaluator import Run, evaluate, goes_on, spent
from algorithms.operators import cma
from algorithms.operators.adaptation import (
    Controls,
    Memory,
    draw_F,
    draw_means_with_fixed_slot,
    lehmer_mean,
    new_memory,
    remember,
    remembered,
)
from algorithms.operators.covariance import (
    Covariance,
    cross_along_axes,
    find_axes,
    follow_points,
    new_covariance,
)
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.individual import draw_near_rank, mutate_by_rank, superior_share
from algorithms.operators.mutation import current_to_pbest_1, rand_1
from algorithms.operators.overwriting import archive_member, cut_archive, worst_member
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    improvement,
    linear_size,
    new_trials,
    replace,
    rounded,
    shrink,
)
from algorithms.operators.repair import repair_midpoint, repair_redraw, repair_reflect
from algorithms.operators.restarts import is_ill_conditioned, reset
from algorithms.operators.rows import combine
from algorithms.operators.subsets import cross_unforced
from algorithms.operators.survival import copy_of, sort_members
from algorithms.parameters import BaseParameters, Rate, Share, SizeForFourDonors
from algorithms.rng import Random, below, cauchy, normal, uniform
from problems.jit import entry, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {"eigen crossover": {"eigen_share": 0.0}}

COBIDE, IDE, CMA, JSO = range(4)


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: SizeForFourDonors = 100
    final_population: SizeForFourDonors = 10
    archive_rate: Rate = 2.6  # jSO's
    eigen_share: Share = 0.4  # of the generations, but for those of CMA-ES


class State(NamedTuple):
    counts: Floats  # each method's successes, plus 2
    carried: Floats  # a row of each member's own F, and one of its CR
    memory: Memory  # jSO's
    covariance: Covariance  # of the better half
    distribution: cma.Distribution
    samples: Population  # the last of CMA-ES


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    size = p.population
    population, trials = first_population(run, random, size, p.archive_rate), new_trials(run, size)
    carried, memory = np.zeros((2, size)), new_memory(5, 0.3, 0.8)
    for i in range(size):
        draw_carried(carried, i, random)
    covariance, distribution = new_covariance(run, size), cma.new_distribution(run, random, size)
    reset(distribution, 0.5)
    samples = copy_of(population, run)
    state = State(np.full(4, 2.0), carried, memory, covariance, distribution, samples)
    return _search(run, random, p, population, trials, state)


@lean
def _search(
    run: Run, random: Random, p: Parameters, population: Population, trials: Trials, state: State
) -> Controls:
    counts, planned = state.counts, max(1, rounded(run.tally.budget / 100))
    g, late_after, idle = 0, planned // 2, 0  # in generations of IDE
    while goes_on(run, population.f):
        _sort(population, state.carried, trials.x)
        size = linear_size(run, p.population, p.final_population)
        population, trials = shrink(population, trials, size)
        cut_archive(population, rounded(p.archive_rate * size))
        method = choose_method(counts, uniform(random))
        if method == CMA:
            counts[CMA] += _sample(run, random, population, state.distribution, state.samples)
            continue
        along_axes, share = uniform(random) < p.eigen_share, superior_share(g / planned)
        if along_axes:
            follow_points(state.covariance, population.x[: rounded(size / 2)], 1.0)
            find_axes(state.covariance)
        _vary(run, random, population, trials, state, method, along_axes, share, g > late_after)
        evaluate(run, trials.x, trials.f)
        successes = _compete(random, population, trials, state, method)
        counts[method] += successes
        if method == IDE:
            idle = 0 if successes else idle + 1
            late_after = min(late_after, g) if idle >= planned / 10 else late_after
            g += 1
    return remembered(state.memory, len(population.f))


@lean
def choose_method(counts: Floats, quantile: float) -> int:
    """In proportion to the counts, which then start afresh if a method has grown too rare."""
    method = chosen_rule(counts, quantile)
    a, b, c, d = counts[0], counts[1], counts[2], counts[3]
    if min(a, b, c, d) < 0.05 * (a + b + c + d):
        counts[0] = counts[1] = counts[2] = counts[3] = 2.0
    return method


@lean
def draw_carried(carried: Floats, i: int, random: Random) -> None:
    """CoBiDE's F and CR, each from two Cauchy distributions."""
    F = -1.0
    while F < 0:
        F = (0.65 if uniform(random) < 0.5 else 1.0) + 0.1 * cauchy(random)
    CR = (0.1 if uniform(random) < 0.5 else 0.95) + 0.1 * cauchy(random)
    carried[0, i], carried[1, i] = min(F, 1.0), min(max(CR, 0.0), 1.0)


@lean
def _sort(population: Population, carried: Floats, spare: Floats) -> None:
    sort_members(population, spare)
    order, moved = population.ranking.order, population.ranking.spare_values
    for row in range(2):
        for i in range(len(population.f)):
            moved[i] = carried[row, order[i]]
        for i in range(len(population.f)):
            carried[row, i] = moved[i]


@lean
def _vary(
    run: Run,
    random: Random,
    population: Population,
    trials: Trials,
    state: State,
    method: int,
    along_axes: bool,
    share: float,
    is_late: bool,
) -> None:
    """Make the trials of one of the three kinds of DE. `share` and `is_late` are IDE's."""
    size, t = len(population.f), spent(run)
    lowest_CR, highest_F, weight = limits(t)
    elite = math.ceil(0.25 * (1 - t / 2) * size)
    for i in range(size):
        u, x, F, CR = trials.x[i], population.x[i], state.carried[0, i], state.carried[1, i]
        if method == COBIDE:
            rand_1(u, population, i, F, random)
            repair_reflect(u, run)
        elif method == IDE:
            mutate_by_rank(u, population, i, share, is_late, run, random)
        else:
            mean_F, mean_CR = draw_means_with_fixed_slot(state.memory, random)
            F = min(draw_F(mean_F, random), highest_F)
            CR = min(max(mean_CR + math.sqrt(0.1) * normal(random), lowest_CR), 1.0)
            current_to_pbest_1(u, population, i, below(random, elite), weight * F, F, random)
        if along_axes:
            cross_along_axes(u, x, state.carried[1, i], state.covariance, run, random, True)
        elif method == IDE:
            cross_binomial(u, x, draw_near_rank(i, size, random), run, random)
            repair_redraw(u, run, random)
        else:
            cross_unforced(u, x, CR, run, random)
        repair_reflect(u, run)
        trials.F[i], trials.CR[i] = F, CR


@lean
def _compete(
    random: Random, population: Population, trials: Trials, state: State, method: int
) -> int:
    """A trial that is no worse replaces its parent. Count the successes: for jSO a tie is none."""
    f, memory, successes = population.f, state.memory, 0
    for i in range(len(f)):
        trials.gain[i] = improvement(f[i], trials.f[i])
        if method == JSO and trials.gain[i]:
            archive_member(population, i, rounded(population.archive_rate * len(f)), 0, random)
        if trials.f[i] <= f[i]:
            successes += method != JSO or trials.gain[i] > 0
            replace(population, i, trials.x[i], trials.f[i])
        elif method == COBIDE:
            draw_carried(state.carried, i, random)
    if method == JSO and successes:
        F, CR = lehmer_mean(trials.F, trials.gain), lehmer_mean(trials.CR, trials.gain)
        slot = memory.cursor[0]
        remember(memory, (memory.F[slot] + F) / 2, (memory.CR[slot] + CR) / 2)
    return successes


@lean
def _sample(
    run: Run,
    random: Random,
    population: Population,
    distribution: cma.Distribution,
    samples: Population,
) -> int:
    """A generation of CMA-ES about the better half's mean. Count the members that it replaces."""
    size, y, successes = len(population.f), distribution.covariance.steps[0], 0
    cma.set_weights(distribution.weights, distribution.logarithms, size // 2 * 2)
    combine(distribution.mean, population.x[: size // 2], distribution.weights)
    x, f = samples.x, samples.f[:size]
    for k in range(size):
        cma.sample(y, distribution, random)
        repair_midpoint(y, x[k], run)
        copy_row(x[k], y)
    evaluate(run, x, f)
    worst = size - 1
    for k in range(size):
        if f[k] < population.f[worst]:
            replace(population, worst, x[k], f[k])
            worst, successes = worst_member(population), successes + 1
    drawn = Population(x, f, f, samples.archived, 0.0, samples.ranking)
    cma.adapt(distribution, drawn, run.tally.evaluations)
    is_sound = 1e-300 <= distribution.sigma[0] <= 1e300 and cma.refactor(distribution)
    if not is_sound or is_ill_conditioned(distribution):
        reset(distribution, 0.5)
    return successes
