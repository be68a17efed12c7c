"""RDEx: L-SRTDE with RDE's perturbation, and its ordered mutation late in the run.

Tao and others' entry to CEC2025, as in their program; their report describes another algorithm. It
departs from that program as `lsrtde` does, and in two more ways. A perturbed coordinate that leaves
the box is repaired by midpoint. The two mutations are credited with their own trials' gains, where
the program sums by position in the population, stale entries included.
"""

from dataclasses import dataclass

from algorithms.builtin import lsrtde
from algorithms.evaluator import RUNNING, Run, evaluate_one, goes_on, refresh, spent
from algorithms.operators.adaptation import (
    Controls,
    Memory,
    draw_CR,
    draw_F,
    lehmer_mean,
    new_memory,
    remembered,
)
from algorithms.operators.coordinates import perturb
from algorithms.operators.credit import draw_means_with_extra_slot, follow_gains
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import add_differences
from algorithms.operators.population import Population, Trials, first_population, new_trials
from algorithms.operators.pressure import add_ordered, draw_linear
from algorithms.operators.ranking import find_best, rank
from algorithms.operators.repair import repair_redraw
from algorithms.operators.shares import Shares, new_shares, takes_first
from algorithms.operators.survival import copy_of, sort_members
from algorithms.parameters import BY_RULE, BaseParameters, Count, Rate, Share, Size
from algorithms.rng import Random, below, uniform
from problems.jit import entry, lean

REVISION = 1
MECHANISMS = {"ordered mutation": {"ordered_after": 1.0}, "perturbation": {"perturbed_share": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE
    population_per_dim: Rate = 18.0
    final_population: Size = 4
    memory: Count = 5
    ordered_after: Share = 0.7  # of the budget
    perturbed_share: Share = 0.4  # of the trials


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    top = first_population(run, random, p.population, 1.0)  # successes wait in its archive
    newest, trials = copy_of(top, run), new_trials(run, p.population)
    sort_members(newest, trials.x)
    memory, shares = new_memory(p.memory, 1.0, 1.0), new_shares(1, p.population)
    shares.slots[0] = 0.7
    return _search(run, random, p, top, newest, trials, memory, shares)


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    top: Population,
    newest: Population,
    trials: Trials,
    memory: Memory,
    shares: Shares,  # the first mutation is the ordered one
) -> Controls:
    success_rate, pointer = 0.5, 0
    while goes_on(run, top.f):
        refresh(run, newest.f)
        _generation(run, random, p, top, newest, pointer, success_rate, memory, trials, shares)
        if run.tally.state != RUNNING:
            break
        gain, success_rate = trials.gain[: len(top.f)], top.archived[0] / len(top.f)
        if success_rate:
            slot, F = memory.cursor[0], lehmer_mean(trials.F, gain)
            lsrtde.learn_CR(memory, trials.CR, gain)
            memory.F[slot] = F if F else 1.0
        follow_gains(shares, gain, 0.7)
        top, newest, pointer = lsrtde.renewed(run, p, top, newest, pointer)
    return remembered(memory, len(top.f))


@lean
def _generation(
    run: Run,
    random: Random,
    p: Parameters,
    top: Population,
    newest: Population,
    pointer: int,
    success_rate: float,
    memory: Memory,
    trials: Trials,
    shares: Shares,
) -> None:
    size, u, x, t = len(top.f), trials.x[0], newest.x, spent(run)
    elite, usual_F = lsrtde.elite_count(size, success_rate), lsrtde.mean_F(success_rate)
    leaders, is_late = max(2, int(0.17 * (1 - t / 2) * size)), t >= p.ordered_after
    if is_late:
        rank(top.ranking, top.f)
    else:
        find_best(top.ranking, top.f, elite)
    rank(newest.ranking, newest.f)
    for n in range(size):
        i = below(random, size)
        if is_late and takes_first(shares, 0, n, random):
            a = draw_linear(top.ranking.order, size, leaders, (i, i), random)
            b = draw_linear(newest.ranking.order, size, size, (a, a), random)
            c = draw_linear(top.ranking.order, size, size, (a, b), random)
            mean_F, mean_CR = draw_means_with_extra_slot(memory, random)
            F, CR = draw_F(mean_F, random), draw_CR(mean_CR, random)
            add_ordered(u, x[i], F, (top.x[a], top.f[a]), (x[b], newest.f[b]), (top.x[c], top.f[c]))
        else:
            a, b, c = lsrtde.donors(random, top, newest, elite, i)
            F, CR = lsrtde.draw_controls(usual_F, memory, random)
            add_differences(u, x[i], F, top.x[a], x[i], F, x[b], top.x[c])
        parent = x[i]
        if uniform(random) < p.perturbed_share:
            parent = trials.x[1]
            perturb(parent, x[i], run, random)
        trials.F[n], trials.CR[n] = F, cross_binomial(u, parent, CR, run, random) / run.dim
        repair_redraw(u, run, random)
        trials.gain[n] = lsrtde.admit(top, newest, pointer, i, u, evaluate_one(run, u))
