"""IMODE: three mutations that compete, and a local search near the end.

Sallam, Elsayed, Chakrabortty and Ryan (2020), "Improved multi-operator differential evolution
algorithm for solving unconstrained problems", as in the authors' program, but with BFGS in place of
MATLAB's SQP. Two slips of it are kept: binomial crossover uses the generation's smallest CR for
every member, and one of the repairs takes the lower bound whichever bound was violated. The third
mutation scales a point, so it pulls towards the origin.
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
    new_memory,
    remember_lehmer,
    remembered,
)
from algorithms.operators.coordinates import cross_stretch, repair_to_shares
from algorithms.operators.credit import draw_sorted_controls, relative_gain, reset_slot
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import add_differences, draw_elite, draw_from_union
from algorithms.operators.overwriting import worst_member
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    linear_size,
    new_trials,
    replace,
    rounded,
    select,
    shrink,
    trim_archive,
)
from algorithms.operators.quasi_newton import Descent, descend, new_descent
from algorithms.operators.ranking import find_best
from algorithms.operators.repair import repair_midpoint
from algorithms.operators.rows import blend, scale
from algorithms.parameters import BY_RULE, BaseParameters, Rate, Size
from algorithms.rng import Random, below, other_than, uniform
from problems.jit import entry, inlined, lean
from problems.kernel import Floats, Ints

REVISION = 1
MECHANISMS = {"local search": {"local_search": False}}

WITH_ARCHIVE, WITHOUT_ARCHIVE, WEIGHTED = range(3)  # the mutations
MIDPOINT, LOWER_BOUND, AT_RANDOM = range(3)  # the repairs


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    final_population: Size = 4
    memory_per_dim: Rate = 20.0
    archive_rate: Rate = 2.6
    local_search: bool = True

    def usual_population(self, dim: int) -> int:
        return 6 * dim * dim


class Mutations(NamedTuple):
    chances: Floats  # by mutation
    chosen: Ints  # by trial


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, p.archive_rate)
    memory = new_memory(max(1, rounded(p.memory_per_dim * run.dim)), 0.2, 0.2)
    mutations = Mutations(np.full(3, 1 / 3), np.zeros(p.population, np.int64))
    trials = new_trials(run, p.population)
    return _search(run, random, p, population, trials, memory, mutations, new_descent(run))


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    trials: Trials,
    memory: Memory,
    mutations: Mutations,
    descent: Descent,
) -> Controls:
    search_chance = 0.1
    while goes_on(run, population.f):
        draw_sorted_controls(population, trials, memory, random)
        _make_trials(run, random, population, trials, mutations)
        evaluate(run, trials.x, trials.f)
        judge(mutations, population.f, trials.f)
        if select(population, trials, ties_replace=False):
            remember_lehmer(memory, trials.F, trials.CR, trials.gain, inertia=0.0)
        else:
            reset_slot(memory)
        size = linear_size(run, p.population, p.final_population)
        population, trials = shrink(population, trials, size)
        trim_archive(population, random)
        if p.local_search and spent(run) > 0.85 and uniform(random) < search_chance:
            search_chance = 0.1 if _improves_best(population, trials.x[0], descent, run) else 0.01
    return remembered(memory, len(population.f))


@lean
def _make_trials(
    run: Run, random: Random, population: Population, trials: Trials, mutations: Mutations
) -> None:
    first, second = mutations.chances[0], mutations.chances[1]
    repair, is_binomial = below(random, 3), uniform(random) < 0.4
    if_below, if_above = (uniform(random), uniform(random)) if repair == AT_RANDOM else (0.0, 0.0)
    smallest_CR = trials.CR[population.ranking.order[0]]
    for i in range(len(population.f)):
        u, x, quantile = trials.x[i], population.x[i], uniform(random)
        mutations.chosen[i] = (quantile > first) + (quantile > first + second)
        _mutate(u, population, i, mutations.chosen[i], trials.F[i], random)
        if repair == MIDPOINT:
            repair_midpoint(u, x, run)
        else:
            repair_to_shares(u, if_below, if_above, run)
        if is_binomial:
            cross_binomial(u, x, smallest_CR, run, random)
        else:
            cross_stretch(u, x, trials.CR[i], run, random)


@inlined
def _mutate(v: Floats, population: Population, i: int, kind: int, F: float, random: Random) -> None:
    x, size = population.x, len(population.f)
    elite = max(2, rounded(size / 2)) if kind == WEIGHTED else max(1, rounded(size / 4))
    leader, r1 = draw_elite(population, elite, random), other_than(random, size, (i,))
    if kind == WITH_ARCHIVE:
        r2 = draw_from_union(population, (i, r1), random)
    else:
        r2 = other_than(random, size, (i, r1))
    if kind == WEIGHTED:  # v = F(x_leader + x_r1 − x_r2)
        scale(v, F, x[leader])
        blend(v, 1.0, F, x[r1])
        blend(v, 1.0, -F, x[r2])
    else:
        add_differences(v, x[i], F, x[leader], x[i], F, x[r1], x[r2])


@lean
def judge(mutations: Mutations, parents: Floats, trials: Floats) -> None:
    """Set each mutation's chance by its trials' mean relative gain, if all three have gained."""
    chances = mutations.chances
    for kind in range(3):
        gain = count = 0.0
        for i in range(len(parents)):
            gain += (mutations.chosen[i] == kind) * relative_gain(parents[i], trials[i])
            count += mutations.chosen[i] == kind
        chances[kind] = gain / max(count, 1.0)
    least, total = min(chances[0], chances[1], chances[2]), chances[0] + chances[1] + chances[2]
    for kind in range(3):
        chances[kind] = min(max(chances[kind] / total, 0.1), 0.9) if least > 0 else 1 / 3


@lean
def _improves_best(population: Population, point: Floats, descent: Descent, run: Run) -> bool:
    """Search from the best member. A better point takes the place of the worst."""
    find_best(population.ranking, population.f, 1)
    best = population.ranking.order[0]
    copy_row(point, population.x[best])
    before = population.f[best]
    value = descend(point, before, math.ceil(0.02 * run.tally.budget), descent, run)
    if value < before:
        replace(population, worst_member(population), point, value)
    return value < before
