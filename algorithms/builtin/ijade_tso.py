"""IJADE-TSO: JADE with sorted and repaired CR, a greedier r1, and some moves of a tuna swarm.

Tan et al. (2022), Section 3. Our copy of the paper has lost its equations and its table of
parameters. Three choices are calibrated on its Table 3 (see docs/algorithms.md): the first
population, `alpha`, and that the spiral follows the old position of the member ahead, where `tso`
follows its new move. Also inferred: `p`, `archive_rate`, midpoint repair, and that successes of the
TSO step do not feed the means.
"""

from dataclasses import dataclass

from algorithms.evaluator import Run, evaluate, goes_on, refresh
from algorithms.operators.adaptation import Controls, draw_CR, draw_F, jade_update
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import add_differences, draw_elite, draw_from_union, elite_size
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    linear_size,
    new_trials,
    select,
    shrink,
    trim_archive_by_value,
)
from algorithms.operators.ranking import rank
from algorithms.operators.repair import repair_midpoint
from algorithms.operators.tuna import forage, foraging_now
from algorithms.parameters import BY_RULE, BaseParameters, Rate, Share, Size
from algorithms.rng import Random, uniform
from problems.jit import entry, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {
    "TSO step": {"tso_share": 0.0},
    "CR sorting": {"sort_CR": False},
    "CR repair": {"repair_CR": False},
    "top-α choice": {"alpha": 1.0},
}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 10.0
    final_population: Size = 50
    p: Share = 0.11
    c: Share = 0.1
    archive_rate: Rate = 1.0
    alpha: Share = 0.75
    tso_share: Share = 0.1
    a: Share = 0.7
    sort_CR: bool = True
    repair_CR: bool = True

    def usual_population(self, dim: int) -> int:
        return max(self.final_population, super().usual_population(dim))


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, p.archive_rate)
    return _search(run, random, p, population, new_trials(run, p.population))


@lean
def _search(
    run: Run, random: Random, p: Parameters, population: Population, trials: Trials
) -> Controls:
    mean_F = mean_CR = 0.5
    while goes_on(run, population.f):
        refresh(run, population.all_f[len(population.f) :][: population.archived[0]])
        draw_rates(trials.CR, mean_CR, p.sort_CR, population, random)
        _make_trials(run, random, p, population, mean_F, trials)
        evaluate(run, trials.x, trials.f)
        select(population, trials, ties_replace=False)
        _forget_tso_gains(trials)
        mean_F, mean_CR = jade_update(mean_F, mean_CR, trials.F, trials.CR, trials.gain, p.c)
        size = linear_size(run, p.population, p.final_population)  # Section 3.4
        population, trials = shrink(population, trials, size)
        trim_archive_by_value(population)
    return Controls(mean_F, mean_CR, len(population.f))


@lean
def draw_rates(CR: Floats, mean: float, sort: bool, population: Population, random: Random) -> None:
    """Draw each member's CR, the smallest for the best if `sort` (Section 3.2), and rank them."""
    ranking = population.ranking
    for i in range(len(CR)):
        CR[i] = draw_CR(mean, random)
    if sort:
        rank(ranking, CR)
        for k in range(len(CR)):
            CR[k] = ranking.values[k]
    rank(ranking, population.f)
    for k in range(len(CR)):
        ranking.spare_values[ranking.order[k]] = CR[k]
    for i in range(len(CR)):
        CR[i] = ranking.spare_values[i]


@lean
def _make_trials(
    run: Run, random: Random, p: Parameters, population: Population, mean_F: float, trials: Trials
) -> None:
    x, order = population.x, population.ranking.order
    elite, top = elite_size(population, p.p), elite_size(population, p.alpha)
    now = foraging_now(run, population, p.a)
    for k in range(len(population.f)):  # from the best member to the worst
        i = order[k]
        u, F = trials.x[i], 0.0
        if k > 0 and uniform(random) < p.tso_share:
            forage(u, x[i], x[order[k - 1]], now, run, random)  # Section 3.1
        else:
            F, pbest, r1 = draw_F(mean_F, random), draw_elite(population, elite, random), i
            while r1 == i:
                r1 = draw_elite(population, top, random)  # Section 3.3
            r2 = draw_from_union(population, (i, r1), random)
            add_differences(u, x[i], F, x[pbest], x[i], F, x[r1], x[r2])
        repair_midpoint(u, x[i], run)
        kept = cross_binomial(u, x[i], trials.CR[i], run, random)
        trials.F[i] = F
        if p.repair_CR:  # Section 3.2
            trials.CR[i] = kept / run.dim


@lean
def _forget_tso_gains(trials: Trials) -> None:
    """Those trials are the ones without an F."""
    for i in range(len(trials.gain)):
        trials.gain[i] *= trials.F[i] > 0
