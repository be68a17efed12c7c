"""EBLSHADE: L-SHADE in which an ordered mutation competes with current-to-pbest/1.

Mohamed, Hadi and Jambi (2019), "Novel mutation strategy for enhancing SHADE and LSHADE algorithms
for global numerical optimization". The authors' program was not found. Where third parties'
versions differ, this follows the one that resembles the authors' LSHADE-SPACMA: the ordered
mutation has its own p-best and no donor from the archive, and its probability is clipped after the
update. A tie keeps the parent.
"""

from dataclasses import dataclass

from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.operators.adaptation import (
    Controls,
    Memory,
    draw_CR,
    draw_F,
    draw_slot,
    new_memory,
    remember_lehmer,
    remembered,
)
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import (
    current_to_pbest_1,
    draw_elite,
    elite_size,
    find_elite,
    two_donors,
)
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    linear_size,
    new_trials,
    select,
    shrink,
    trim_archive,
)
from algorithms.operators.pressure import add_ordered
from algorithms.operators.ranking import Ranking, find_best, new_ranking
from algorithms.operators.repair import repair_midpoint
from algorithms.operators.shares import Shares, learn_share, new_shares, takes_first
from algorithms.parameters import BY_RULE, BaseParameters, Count, Rate, Share, Size
from algorithms.rng import Random, below
from problems.jit import entry, inlined, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {"ordered mutation": {"ordered": False}, "learning of the mix": {"c": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 18.0
    final_population: Size = 4
    memory: Count = 5
    p: Share = 0.11
    archive_rate: Rate = 1.4
    ordered: bool = True  # false leaves only current-to-pbest/1
    p_ordered: Share = 0.1
    c: Share = 0.2  # learning rate of the mutations' probabilities


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, p.archive_rate)
    trials, memory = new_trials(run, p.population), new_memory(p.memory, 0.5, 0.5)
    shares, leaders = new_shares(p.memory, p.population), new_ranking(p.population)
    return _search(run, random, p, population, trials, memory, shares, leaders)


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    trials: Trials,
    memory: Memory,
    shares: Shares,
    leaders: Ranking,
) -> Controls:
    while goes_on(run, population.f):
        elite, leading = find_elite(population, p.p), elite_size(population, p.p_ordered)
        find_best(leaders, population.f, leading)
        for i in range(len(population.f)):
            u, x, slot = trials.x[i], population.x[i], draw_slot(memory, random)
            F, CR = draw_F(memory.F[slot], random), draw_CR(memory.CR[slot], random)
            if not p.ordered or takes_first(shares, slot, i, random):
                pbest = draw_elite(population, elite, random)
                current_to_pbest_1(u, population, i, pbest, F, F, random)
            else:
                r1, r2 = two_donors(random, len(population.f), i)
                mutate_ordered(u, population, i, (r1, r2, leaders.order[below(random, leading)]), F)
            repair_midpoint(u, x, run)
            cross_binomial(u, x, CR, run, random)
            trials.F[i], trials.CR[i] = F, CR
        evaluate(run, trials.x, trials.f)
        if select(population, trials, ties_replace=False):
            learn_share(shares, memory.cursor[0], trials.gain, p.c)
            remember_lehmer(memory, trials.F, trials.CR, trials.gain, inertia=0.0)
        size = linear_size(run, p.population, p.final_population)
        population, trials = shrink(population, trials, size)
        trim_archive(population, random)
    return remembered(memory, len(population.f))


@inlined
def mutate_ordered(
    v: Floats, population: Population, i: int, donors: tuple[int, int, int], F: float
) -> None:
    """`add_ordered` for member `i`, with three others."""
    x, f, (a, b, c) = population.x, population.f, donors
    add_ordered(v, x[i], F, (x[a], f[a]), (x[b], f[b]), (x[c], f[c]))
