"""L-SRTDE: the success rate sets F and the greed, over the newest and the best points so far.

Stanovov and Semenkin (2024), "Success rate-based adaptive differential evolution L-SRTDE for CEC
2024 competition", as in the authors' program, without three slips of it when the size falls: here
every success competes for the top, the ring's pointer wraps, and it is the worst that are dropped.
The top is not kept sorted, which changes only the positions that the donors' exclusions compare.
"""

import math
from dataclasses import dataclass
from typing import Any

import numba

from algorithms.evaluator import RUNNING, Run, evaluate_one, goes_on, refresh, spent
from algorithms.operators.adaptation import (
    Controls,
    Memory,
    draw_slot,
    lehmer_mean,
    new_memory,
    remember,
    remembered,
)
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import add_differences, draw_elite
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    improvement,
    new_trials,
    replace,
)
from algorithms.operators.pressure import exponential_rank
from algorithms.operators.ranking import find_best, rank
from algorithms.operators.repair import repair_redraw
from algorithms.operators.survival import copy_of, sort_members, survivors
from algorithms.parameters import BY_RULE, BaseParameters, Count, Rate, Size
from algorithms.rng import Random, below, normal, other_than, uniform
from problems.jit import entry, inlined, lean
from problems.kernel import Floats

REVISION = 1


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 20.0
    final_population: Size = 4
    memory: Count = 5


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    top = first_population(run, random, p.population, 1.0)  # successes wait in its archive
    newest, trials = copy_of(top, run), new_trials(run, p.population)
    sort_members(newest, trials.x)
    return _search(run, random, p, top, newest, trials, new_memory(p.memory, 0.0, 1.0))


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    top: Population,
    newest: Population,
    trials: Trials,
    memory: Memory,  # for CR only
) -> Controls:
    success_rate, pointer = 0.5, 0
    while goes_on(run, top.f):
        size = len(top.f)
        refresh(run, newest.f)
        _generation(run, random, top, newest, pointer, success_rate, memory, trials)
        if run.tally.state != RUNNING:  # a generation that is cut short has no success rate
            break
        successes = top.archived[0]
        success_rate = successes / size
        if successes:
            learn_CR(memory, trials.CR[:size], trials.gain[:size])
        top, newest, pointer = renewed(run, p, top, newest, pointer)
    return Controls(mean_F(success_rate), remembered(memory, 0).CR, len(top.f))


@numba.njit(inline="always")  # as `shrink`, and for its reason
def renewed(
    run: Run, p: Any, top: Population, newest: Population, pointer: int
) -> tuple[Population, Population, int]:
    """The two populations at the next generation's size, and the ring's next place."""
    size = min(len(top.f), int(p.population + (p.final_population - p.population) * spent(run)))
    place = (pointer + top.archived[0]) % len(top.f) % size
    return survivors(top, size), survivors(newest, size), place


@lean
def mean_F(success_rate: float) -> float:
    return 0.4 + 0.25 * math.tanh(5 * success_rate)


@lean
def elite_count(size: int, success_rate: float) -> int:
    return max(2, int(0.7 * size * math.exp(-7 * success_rate)))


@inlined
def rank_at(quantile: float, size: int) -> int:
    """The rank of a donor among the newest."""
    return exponential_rank(quantile, size, 3.0)


@lean
def learn_CR(memory: Memory, realised: Floats, gain: Floats) -> None:
    mean = lehmer_mean(realised, gain)
    remember(memory, 0.0, (memory.CR[memory.cursor[0]] + (mean if mean else 1.0)) / 2)


@lean
def _generation(
    run: Run,
    random: Random,
    top: Population,
    newest: Population,
    pointer: int,
    success_rate: float,
    memory: Memory,
    trials: Trials,
) -> None:
    size, u, x = len(top.f), trials.x[0], newest.x
    elite, usual_F = elite_count(size, success_rate), mean_F(success_rate)
    find_best(top.ranking, top.f, elite)
    rank(newest.ranking, newest.f)
    for n in range(size):
        i = below(random, size)
        a, b, c = donors(random, top, newest, elite, i)
        F, CR = draw_controls(usual_F, memory, random)
        add_differences(u, x[i], F, top.x[a], x[i], F, x[b], top.x[c])
        trials.CR[n] = cross_binomial(u, x[i], CR, run, random) / run.dim
        repair_redraw(u, run, random)
        trials.gain[n] = admit(top, newest, pointer, i, u, evaluate_one(run, u))


@inlined
def draw_controls(usual_F: float, memory: Memory, random: Random) -> tuple[float, float]:
    F = usual_F + 0.02 * normal(random)  # 0 and 1 are 17 SDs away, so it needs no redraw
    return F, min(max(memory.CR[draw_slot(memory, random)] + 0.05 * normal(random), 0.0), 1.0)


@inlined
def admit(
    top: Population, newest: Population, pointer: int, i: int, u: Floats, value: float
) -> float:
    """Let a trial that is no worse than member `i` into both populations, and give its gain.

    The generation's first such trial goes to the ring's place `pointer`, and the others follow it.
    """
    if not value <= newest.f[i]:
        return 0.0
    size, place = len(top.f), pointer + top.archived[0]
    replace(top, size + top.archived[0], u, value)
    top.archived[0] += 1
    replace(newest, place if place < size else place - size, u, value)
    return improvement(newest.f[i], value)  # 0 if it has overwritten its parent


@inlined
def donors(
    random: Random, top: Population, newest: Population, elite: int, i: int
) -> tuple[int, int, int]:
    """One of the top's elite, one of the newest by rank, and any of the top."""
    size, a = len(top.f), i
    while a == i:
        a = draw_elite(top, elite, random)
    b = a
    while b == a:
        b = newest.ranking.order[rank_at(uniform(random), size)]
    return a, b, other_than(random, size, (a, b))
