"""LSHADE-cnEpSin: L-SHADE with two sinusoidal schemes for F, and crossover along local axes.

Awad, Ali and Suganthan (2017), "Ensemble sinusoidal differential covariance matrix adaptation with
Euclidean neighborhood for solving CEC2017 benchmark problems", as in the authors' program. There
the first scheme takes its sine at multiples of π, so it gives F = 0.5; that is kept. The program
lets a trial leave the box after crossover along the axes, and here it is repaired by midpoint.
Distances and axes are those of the box mapped onto a cube.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.blocks import copy_row
from algorithms.evaluator import Run, evaluate, goes_on, spent
from algorithms.operators.adaptation import (
    Controls,
    Memory,
    draw_CR,
    draw_F,
    draw_slot,
    lehmer_mean,
    new_memory,
    remember_lehmer,
    remembered,
)
from algorithms.operators.covariance import (
    Covariance,
    cross_along_axes,
    find_axes,
    follow_points,
    measure,
    new_covariance,
)
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import current_to_pbest_1, draw_elite, find_elite
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    linear_size,
    new_trials,
    rounded,
    select,
    shrink,
    trim_archive,
)
from algorithms.operators.ranking import find_best
from algorithms.operators.repair import repair_midpoint
from algorithms.operators.rows import dot
from algorithms.parameters import BY_RULE, BaseParameters, Count, Rate, Share, Size
from algorithms.rng import Random, below, uniform
from problems.jit import entry, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {"sinusoidal F": {"F_adapts_after": 0.0}, "eigen crossover": {"eigen_share": 0.0}}

CONSTANT, WAVING = range(2)  # the schemes for F
_PERIOD = 20  # the generations by which a scheme is judged


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 18.0
    final_population: Size = 4
    memory: Count = 5
    p: Share = 0.11
    archive_rate: Rate = 1.4
    F_adapts_after: Share = 0.5  # of the budget; until then a scheme sets F
    eigen_share: Share = 0.4  # of the generations


class Waves(NamedTuple):
    mean_frequency: Floats  # by slot
    frequency: Floats  # by trial
    record: Floats  # for each of the last generations and each scheme, its successes and trials


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, p.archive_rate)
    trials, memory = new_trials(run, p.population), new_memory(p.memory, 0.5, 0.5)
    waves = Waves(np.full(p.memory, 0.5), np.zeros(p.population), np.zeros((_PERIOD, 4)))
    covariance = new_covariance(run, p.population)
    return _search(run, random, p, population, trials, memory, waves, covariance)


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    trials: Trials,
    memory: Memory,
    waves: Waves,
    covariance: Covariance,
) -> Controls:
    g, generations = 0, generations_in(run.tally.budget, p.population, p.final_population)
    while goes_on(run, population.f):
        g, size, adapts_F = g + 1, len(population.f), spent(run) > p.F_adapts_after
        scheme = below(random, 2) if g <= _PERIOD else better_scheme(waves.record)
        along_axes = uniform(random) < p.eigen_share
        if along_axes:
            find_axes_near_best(covariance, population, trials)
        elite = find_elite(population, p.p)
        for i in range(size):
            u, x, slot = trials.x[i], population.x[i], draw_slot(memory, random)
            F, CR = 0.5, draw_CR(memory.CR[slot], random)
            waves.frequency[i] = draw_F(waves.mean_frequency[slot], random)
            if adapts_F:
                F = draw_F(memory.F[slot], random)
            elif scheme == WAVING:
                F = (1 + g / generations * math.sin(2 * math.pi * waves.frequency[i] * g)) / 2
            pbest = draw_elite(population, elite, random)
            current_to_pbest_1(u, population, i, pbest, F, F, random)
            repair_midpoint(u, x, run)
            if along_axes:
                cross_along_axes(u, x, CR, covariance, run, random)
                repair_midpoint(u, x, run)
            else:
                cross_binomial(u, x, CR, run, random)
            trials.F[i], trials.CR[i] = F, CR
        evaluate(run, trials.x, trials.f)
        successes, row = select(population, trials, ties_replace=False), waves.record[g % _PERIOD]
        row[0], row[1], row[2], row[3] = 1.0, 2.0, 1.0, 2.0  # what the idle scheme is booked
        row[2 * scheme], row[2 * scheme + 1] = successes, size
        if successes:
            waves.mean_frequency[memory.cursor[0]] = lehmer_mean(waves.frequency, trials.gain)
            remember_lehmer(memory, trials.F, trials.CR, trials.gain, inertia=0.0)
        size = linear_size(run, p.population, p.final_population)
        population, trials = shrink(population, trials, size)
        trim_archive(population, random)
    return remembered(memory, len(population.f))


@lean
def generations_in(budget: int, first: int, last: int) -> float:
    """How many a population has whose size falls linearly."""
    return budget * math.log(first / last) / (first - last) if first > last else budget / first


@lean
def better_scheme(record: Floats) -> int:
    a = of_a = b = of_b = 0.0
    for g in range(len(record)):
        a, of_a = a + record[g, 0], of_a + record[g, 1]
        b, of_b = b + record[g, 2], of_b + record[g, 3]
    return CONSTANT if a / of_a > b / of_b else WAVING


@lean
def find_axes_near_best(covariance: Covariance, population: Population, room: Trials) -> None:
    """Those of the half of the members that are nearest to the best one."""
    x, ranking, step, distances = population.x, population.ranking, room.x[0], room.gain
    find_best(ranking, population.f, 1)
    best, count = x[ranking.order[0]], rounded(len(distances) / 2)
    for i in range(len(distances)):
        measure(step, best, x[i], covariance)
        distances[i] = dot(step, step)
    find_best(ranking, distances, count)
    for k in range(count):
        copy_row(room.x[k], x[ranking.order[k]])
    follow_points(covariance, room.x[:count], 1.0)
    find_axes(covariance)
