"""NL-SHADE-LBC: L-SHADE with a non-linear reduction, and means whose bias falls linearly.

Stanovov, Akhmedova and Semenkin (2022), "NL-SHADE-LBC algorithm with linear parameter adaptation
bias change for CEC 2022 numerical optimization", as in the authors' program. Two slips of it are
kept: a trial that is made anew takes its F from the slot that was drawn last, not from its own,
and one successful CR of 0 makes the mean of all of them 0.
"""

from dataclasses import dataclass

from algorithms.evaluator import Run, evaluate, goes_on, refresh, spent
from algorithms.operators.adaptation import (
    Controls,
    Memory,
    draw_F,
    new_memory,
    remember,
    remembered,
)
from algorithms.operators.coordinates import is_inside
from algorithms.operators.credit import draw_sorted_controls, general_lehmer_mean, reset_slot
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.overwriting import archive_values, cut_archive, select_archiving_ties
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    new_trials,
    rounded,
    shrink,
)
from algorithms.operators.pressure import current_to_pbest_by_rank
from algorithms.operators.repair import repair_midpoint
from algorithms.parameters import BY_RULE, BaseParameters, Count, Rate, Size
from algorithms.rng import Random, uniform
from problems.jit import entry, inlined, lean

REVISION = 1
MECHANISMS = {"new trials for those outside the box": {"attempts": 1}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 23.0
    final_population: Size = 4
    memory_per_dim: Rate = 20.0
    archive_rate: Rate = 1.0
    attempts: Count = 100  # at a trial inside the box, before it is repaired


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, p.archive_rate)
    memory = new_memory(max(1, rounded(p.memory_per_dim * run.dim)), 0.5, 0.9)
    return _search(run, random, p, population, new_trials(run, p.population), memory)


@lean
def _search(
    run: Run, random: Random, p: Parameters, population: Population, trials: Trials, memory: Memory
) -> Controls:
    while goes_on(run, population.f):
        refresh(run, archive_values(population))
        size = len(population.f)
        elite = max(2, int((0.2 + 0.1 * spent(run)) * size))
        last_slot, _ = draw_sorted_controls(population, trials, memory, random)
        for i in range(size):
            u, x = trials.x[i], population.x[i]
            for attempt in range(p.attempts):
                if attempt:
                    trials.F[i] = draw_F(memory.F[last_slot], random)
                archive = uniform(random) < 0.5 and population.archived[0] > 0
                current_to_pbest_by_rank(u, population, i, elite, trials.F[i], archive, random)
                cross_binomial(u, x, trials.CR[i], run, random)
                if is_inside(u, run):
                    break
            repair_midpoint(u, x, run)
        evaluate(run, trials.x, trials.f)
        if select_archiving_ties(population, trials, int(p.archive_rate * size), size, random):
            _learn(memory, trials, spent(run))
        else:
            reset_slot(memory)
        size = nonlinear_size(run, p.population, p.final_population)
        population, trials = shrink(population, trials, size)
        cut_archive(population, int(p.archive_rate * size))
    return remembered(memory, len(population.f))


@lean
def _learn(memory: Memory, trials: Trials, t: float) -> None:
    F = general_lehmer_mean(trials.F, trials.gain, 3.5 - 2 * t, 1.5)
    CR = general_lehmer_mean(trials.CR, trials.gain, 1 + t / 2, 1.5)
    slot = memory.cursor[0]
    remember(memory, (memory.F[slot] + F) / 2, (memory.CR[slot] + CR) / 2)


@inlined
def nonlinear_size(run: Run, first: int, last: int) -> int:
    """As `linear_size`, but it falls faster at first."""
    return min(first, rounded(first + (last - first) * spent(run) ** (1 - spent(run))))
