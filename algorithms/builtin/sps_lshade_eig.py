"""SPS-L-SHADE-EIG: crossover along the population's axes, and recent successes as spare parents.

Guo, Tsai, Yang and Hsu (2015), "A self-optimization approach for L-SHADE incorporated with
eigenvector-based crossover and successful-parent-selecting framework on CEC 2015 benchmark set", as
in the authors' program with its defaults; their competition entry was tuned for each function. When
the size falls the ring of successes keeps its best, where the program drops arbitrary ones. The
axes are those of the box mapped onto a cube. The last generation is cut short, not left out.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from algorithms.blocks import copy_row
from algorithms.evaluator import Run, evaluate, goes_on, refresh, spent
from algorithms.operators.adaptation import (
    Controls,
    Memory,
    arithmetic_mean,
    draw_CR,
    draw_F,
    draw_slot,
    lehmer_mean,
    new_memory,
    remember,
    remembered,
)
from algorithms.operators.covariance import (
    Covariance,
    cross_along_axes,
    find_axes,
    follow_population,
    new_covariance,
)
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import add_differences, draw_elite, find_elite
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    improvement,
    linear_size,
    new_points,
    new_trials,
    replace,
    rounded,
)
from algorithms.operators.repair import repair_midpoint
from algorithms.operators.survival import best_of_sorted, copy_of, sort_members, survivors
from algorithms.parameters import BaseParameters, Count, Rate, Share, Size, Within, require_order
from algorithms.rng import Random, below, normal, other_than, uniform
from problems.jit import compiled, entry, inlined, lean
from problems.kernel import Floats, Ints

REVISION = 1
MECHANISMS = {
    "eigenvector crossover": {"eigenvectors": False},
    "successful parents": {"Q": 10_000_000},
}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 420
    final_population: Size = 4
    memory: Count = 6
    p: Share = 0.11
    archive_rate: Rate = 2.6
    CR_min: Share = 0.05
    CR_max: Share = 0.3
    Q: Annotated[int, Within(0)] = (
        64  # more failures in a row, and recent successes are the parents
    )
    eigenvectors: bool = True  # false leaves only plain crossover
    cw: Share = 0.3  # learning rate of the covariance, which falls to 0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_order(self, "CR_min", "CR_max")


class History(NamedTuple):
    archive: Floats  # of successful trials
    archived: Ints  # one number
    pointer: Ints  # one number: the next place in the ring
    failures: Ints  # in a row, by member
    mean_ER: Floats  # the probability of crossing along the axes, by slot
    ER: Floats  # and by trial


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population, trials = (
        first_population(run, random, p.population, 0.0),
        new_trials(run, p.population),
    )
    sort_members(population, trials.x)
    history = new_history(run, p.population, archive_limit(p.archive_rate, p.population), p.memory)
    ring, memory = copy_of(population, run), new_memory(p.memory, 0.5, 0.5)
    covariance = new_covariance(run, p.population)
    follow_population(covariance, population, 1.0)
    while goes_on(run, population.f):
        refresh(run, ring.f)
        if p.eigenvectors:
            follow_population(covariance, population, p.cw * (1 - spent(run)))
            find_axes(covariance)
        _make_trials(run, random, p, population, ring, history, memory, covariance, trials)
        evaluate(run, trials.x, trials.f[: len(population.f)])
        limit = archive_limit(p.archive_rate, len(population.f))
        if compete(population, trials, ring, history, limit, random):
            learn(memory, history, trials, trials.gain[: len(population.f)])
        size = linear_size(run, p.population, p.final_population)
        sort_with_failures(population, history.failures, trials.x)
        population, ring = best_of_sorted(population, size), survivors(ring, size)
        history.pointer[0] %= size
        history.archived[0] = min(history.archived[0], archive_limit(p.archive_rate, size))
    return remembered(memory, len(population.f))


@compiled
def new_history(run: Run, size: int, archive_rows: int, slots: int) -> History:
    counts, archive = np.zeros(2 + size, np.int64), new_points(run, archive_rows)
    return History(
        archive, counts[:1], counts[1:2], counts[2:], np.full(slots, 1.0), np.zeros(size)
    )


@inlined
def archive_limit(rate: float, size: int) -> int:
    return max(2, rounded(rate * size))


@lean
def _make_trials(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    ring: Population,
    history: History,
    memory: Memory,
    covariance: Covariance,
    trials: Trials,
) -> None:
    size, elite = len(population.f), find_elite(population, p.p)
    find_elite(ring, p.p)
    for i in range(size):
        slot = draw_slot(memory, random)
        F = draw_F(memory.F[slot], random)
        CR = min(max(draw_CR(memory.CR[slot], random), p.CR_min), p.CR_max)
        ER = min(max(history.mean_ER[slot] + 0.2 * normal(random), 0.0), 1.0)
        source = population if history.failures[i] <= p.Q else ring
        u, y, pbest = trials.x[i], source.x, draw_elite(source, elite, random)
        r1 = other_than(random, size, (i,))
        r2 = other_than(random, size + history.archived[0], (r1,))
        last = y[r2] if r2 < size else history.archive[r2 - size]
        add_differences(u, y[i], F, y[pbest], y[i], F, y[r1], last)
        if p.eigenvectors and uniform(random) < ER:
            cross_along_axes(u, y[i], CR, covariance, run, random)
        else:
            cross_binomial(u, y[i], CR, run, random)
        repair_midpoint(u, y[i], run)
        trials.F[i], trials.CR[i], history.ER[i] = F, CR, ER


@lean
def compete(
    population: Population,
    trials: Trials,
    ring: Population,
    history: History,
    limit: int,
    random: Random,
) -> int:
    """A strictly better trial replaces its member, and enters both the ring and the archive."""
    archive, archived, pointer, failures = history[:4]
    successes = 0
    for i in range(len(population.f)):
        trials.gain[i] = improvement(population.f[i], trials.f[i])
        failures[i] += 1
        if trials.gain[i]:
            successes, failures[i] = successes + 1, 0
            replace(population, i, trials.x[i], trials.f[i])
            replace(ring, pointer[0], trials.x[i], trials.f[i])
            pointer[0] = (pointer[0] + 1) % len(ring.f)
            place = archived[0] if archived[0] < limit else below(random, limit)
            copy_row(archive[place], trials.x[i])
            archived[0] = min(archived[0] + 1, limit)
    return successes


@lean
def learn(memory: Memory, history: History, trials: Trials, gain: Floats) -> None:
    history.mean_ER[memory.cursor[0]] = arithmetic_mean(history.ER, gain)
    remember(memory, lehmer_mean(trials.F, gain), arithmetic_mean(trials.CR, gain))


@lean
def sort_with_failures(population: Population, failures: Ints, spare: Floats) -> None:
    sort_members(population, spare)
    order, moved = population.ranking.order, population.ranking.spare_order
    for i in range(len(population.f)):
        moved[i] = failures[order[i]]
    for i in range(len(population.f)):
        failures[i] = moved[i]
