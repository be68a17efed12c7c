"""NL-SHADE-RSP: L-SHADE with a non-linear reduction, rank-based pressure and an adaptive archive.

Stanovov, Akhmedova and Semenkin (2021), "NL-SHADE-RSP algorithm with adaptive archive and selective
pressure for CEC 2021 numerical optimization", as in the authors' program. There the p-best share
rises from 0.2 to 0.4, where the paper has it fall. A slip is kept: every success records the F that
was drawn last, before its cap at 1, so the memory of F only drifts.
"""

from dataclasses import dataclass

from algorithms.builtin.nl_shade_lbc import nonlinear_size
from algorithms.evaluator import Run, evaluate, goes_on, spent
from algorithms.operators.adaptation import Controls, Memory, new_memory, remember, remembered
from algorithms.operators.coordinates import cross_stretch
from algorithms.operators.credit import (
    draw_sorted_controls,
    general_lehmer_mean,
    relative_gain,
    reset_slot,
)
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.overwriting import cut_archive, select_archiving_ties
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    new_trials,
    rounded,
    shrink,
)
from algorithms.operators.pressure import current_to_pbest_by_rank
from algorithms.operators.repair import repair_redraw
from algorithms.operators.shares import Shares, new_shares, takes_first
from algorithms.parameters import BY_RULE, BaseParameters, Rate, Size
from algorithms.rng import Random, uniform
from problems.jit import entry, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {"archive": {"archive_rate": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 30.0
    final_population: Size = 4
    memory_per_dim: Rate = 20.0
    archive_rate: Rate = 2.1


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, p.archive_rate)
    trials, shares = new_trials(run, p.population), new_shares(1, p.population)
    memory = new_memory(max(1, rounded(p.memory_per_dim * run.dim)), 0.2, 0.2)
    return _search(run, random, p, population, trials, memory, shares)


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    trials: Trials,
    memory: Memory,
    shares: Shares,  # the first mutation is the one with a donor from the archive
) -> Controls:
    while goes_on(run, population.f):
        size, t = len(population.f), spent(run)
        elite, is_binomial = max(2, int((0.2 + 0.2 * t) * size)), uniform(random) < 0.5
        _, last_F = draw_sorted_controls(population, trials, memory, random)
        for i in range(size):
            u, x = trials.x[i], population.x[i]
            archive = population.archived[0] > 0 and takes_first(shares, 0, i, random)
            current_to_pbest_by_rank(u, population, i, elite, trials.F[i], archive, random)
            if is_binomial:
                cross_binomial(u, x, max(0.0, 2 * t - 1), run, random)
            else:
                cross_stretch(u, x, trials.CR[i], run, random)
            repair_redraw(u, run, random)
        evaluate(run, trials.x, trials.f)
        shares.slots[0] = archive_probability(population.f, trials.f, shares.took_first)
        if select_archiving_ties(population, trials, int(p.archive_rate * size), 0, random):
            CR = general_lehmer_mean(trials.CR, trials.gain, 2.0, 1.0)
            remember(memory, last_F if last_F > 1e-6 else 0.5, CR)
        else:
            reset_slot(memory)
        size = nonlinear_size(run, p.population, p.final_population)
        population, trials = shrink(population, trials, size)
        cut_archive(population, int(p.archive_rate * size))
    return remembered(memory, len(population.f))


@lean
def archive_probability(parents: Floats, trials: Floats, used_archive: Floats) -> float:
    """By the mean gain of the accepted trials that used the archive, against that of the rest."""
    accepted = with_archive = without = 0.0
    for i in range(len(parents)):
        gain = relative_gain(parents[i], trials[i])
        accepted += used_archive[i] * (trials[i] <= parents[i])
        with_archive += used_archive[i] * gain
        without += (1 - used_archive[i]) * gain
    a, b = with_archive / max(accepted, 1.0), without / max(len(parents) - accepted, 1.0)
    return min(max(a / (a + b), 0.1), 0.9) if a else 0.5
