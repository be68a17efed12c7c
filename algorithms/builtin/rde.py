"""RDE: jSO with rank-based donors, an ordered mutation beside the usual one, and perturbation.

Tao, Zhao, Wang and Gao (2024), "An efficient reconstructed differential evolution variant by some
of the current state-of-the-art strategies for solving single objective bound constrained problems",
as in the authors' program. The competition's version lets a perturbed coordinate leave the box.
Here it is repaired by midpoint, as in their version 1.1.0, and the noise is scaled to the box.
"""

from dataclasses import dataclass

from algorithms.builtin.jso import limits
from algorithms.evaluator import Run, evaluate, goes_on, refresh, spent
from algorithms.operators.adaptation import (
    TERMINAL,
    Controls,
    Memory,
    draw_CR,
    draw_F,
    new_memory,
    remember,
    remembered,
)
from algorithms.operators.coordinates import perturb
from algorithms.operators.credit import (
    draw_means_with_extra_slot,
    follow_gains,
    general_lehmer_mean,
)
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import add_differences
from algorithms.operators.overwriting import archive_values, cut_archive, select_archiving_ties
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    new_points,
    new_trials,
    shrink,
)
from algorithms.operators.pressure import add_ordered, draw_linear, linear_rank
from algorithms.operators.ranking import Ranking, new_ranking, rank
from algorithms.operators.repair import repair_midpoint
from algorithms.operators.shares import Shares, new_shares, takes_first
from algorithms.parameters import BY_RULE, BaseParameters, Count, Rate, Share, Size
from algorithms.rng import Random, below, uniform
from problems.jit import entry, inlined, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {"ordered mutation": {"ordered": False}, "perturbation": {"perturbed_share": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 18.0
    final_population: Size = 4
    memory: Count = 5
    p: Share = 0.25  # falls to half of this
    ordered: bool = True  # false leaves only current-to-pbest/1
    perturbed_share: Share = 0.2  # of the trials


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, 1.0)
    trials, memory = new_trials(run, p.population), new_memory(p.memory, 0.3, 0.8)
    shares, archive = new_shares(1, p.population), new_ranking(p.population)
    return _search(run, random, p, population, trials, memory, shares, archive, new_points(run, 1))


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    trials: Trials,
    memory: Memory,
    shares: Shares,  # the first mutation is the ordered one
    archive: Ranking,
    spare: Floats,
) -> Controls:
    x, f = population.x, population.all_f
    while goes_on(run, population.f):
        size, t = len(population.f), spent(run)
        limit = max(4, int((1 - t) * (p.population - 4)))
        cut_archive(population, limit)
        refresh(run, archive_values(population))
        rank(population.ranking, population.f)
        rank(archive, archive_values(population))
        elite = max(2, int(p.p * (1 - t / 2) * size))
        lowest_CR, highest_F, _ = limits(t)
        for i in range(size):
            mean_F, mean_CR = draw_means_with_extra_slot(memory, random)
            F, CR = min(draw_F(mean_F, random), highest_F), max(draw_CR(mean_CR, random), lowest_CR)
            u, parent = trials.x[i], x[i]
            a, b, c = _donors(population, archive, elite, i if t < 0.5 else -1, random)
            if p.ordered and takes_first(shares, 0, i, random):
                add_ordered(u, parent, F, (x[a], f[a]), (x[b], f[b]), (x[c], f[c]))
            else:
                add_differences(u, parent, F, x[a], parent, F, x[b], x[c])
            repair_midpoint(u, parent, run)
            if uniform(random) < p.perturbed_share:
                parent = spare[0]
                perturb(parent, x[i], run, random)
            cross_binomial(u, parent, CR, run, random)
            trials.F[i], trials.CR[i] = F, CR
        evaluate(run, trials.x, trials.f)
        select_archiving_ties(population, trials, limit, 0, random)
        learn(memory, trials, population.f)
        follow_gains(shares, trials.gain, 0.5)
        size = min(size, int(p.population + (p.final_population - p.population) * spent(run)))
        population, trials = shrink(population, trials, size)
    return remembered(memory, len(population.f))


@inlined
def _donors(
    population: Population, archive: Ranking, elite: int, barred: int, random: Random
) -> tuple[int, int, int]:
    """Three rows, each drawn by rank: of the elite, of the members, and of these or the archive."""
    order, size, archived = population.ranking.order, len(population.f), population.archived[0]
    a = draw_linear(order, size, elite, (barred, barred), random)
    b = draw_linear(order, size, size, (a, a), random)
    if below(random, size + archived) < archived:
        return a, b, size + archive.order[linear_rank(uniform(random), archived, archived)]
    return a, b, draw_linear(order, size, size, (a, b), random)


@lean
def learn(memory: Memory, trials: Trials, members: Floats) -> None:
    """Overwrite a slot if any trial is now a member. A tie counts, with the weight 0."""
    highest_CR, old_CR = -1.0, memory.CR[memory.cursor[0]]
    for i in range(len(members)):
        highest_CR = max(highest_CR, trials.CR[i] if trials.f[i] == members[i] else -1.0)
    if highest_CR >= 0:
        F = general_lehmer_mean(trials.F, trials.gain, 2.0, 1.0)
        CR = (old_CR + general_lehmer_mean(trials.CR, trials.gain, 2.0, 1.0)) / 2
        remember(memory, F, TERMINAL if old_CR == TERMINAL or highest_CR == 0 else CR)
