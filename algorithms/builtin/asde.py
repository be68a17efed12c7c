"""ASDE: each member picks a strategy, F and CR by what paid when the population looked alike.

Wang et al. (2022), "Differential evolution with autonomous selection of mutation strategies and
control parameters and its application", Algorithm 1. Three misprints are corrected: line 17 has
mod 2 for mod 5, Eq. 3 swaps its cases, and Eq. 10 has r5 for r4. Line 23 records a gain only for a
successful trial, so Eq. 9 averages over an action's successes, and leaves an action without one as
it is. The prose could also mean that failures count as 0, but that does not reproduce Table 1.

Where the paper is silent: only filled records are searched, on standardised features; ties between
actions are broken at random; repair is by midpoint. No program of the authors was found.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.operators.adaptation import Controls
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.diversity import spread_of_points, spread_of_values
from algorithms.operators.mutation import best_2, current_to_rand_1, rand_1
from algorithms.operators.neighbours import nearest
from algorithms.operators.population import Population, Trials, first_population, new_trials, select
from algorithms.operators.repair import repair_midpoint
from algorithms.parameters import BaseParameters, Count, Share, SizeForFourDonors
from algorithms.rng import Random, below, uniform
from problems.jit import entry, inlined, lean
from problems.kernel import Floats, Ints

REVISION = 2
CHANGES = {
    2: "an action learns from its successful trials alone, as in the paper's line 23, where "
    "revision 1 misread the paper and counted each failure as a gain of 0"
}
MECHANISMS = {"learning": {"epsilon": 1.0}}

ACTIONS = 75  # 3 strategies × 5 ranges of F × 5 ranges of CR


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: SizeForFourDonors = 100
    records: Count = 100  # H
    epsilon: Share = 0.4  # the share of actions chosen at random
    c: Share = 0.3


class History(NamedTuple):
    """A record is a column of `features` and the row of `experience` with that number."""

    features: Floats
    experience: Floats


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, 0.0)
    trials, actions = new_trials(run, p.population), np.zeros(p.population, np.int64)
    history = History(np.zeros((3, p.records)), np.zeros((p.records, ACTIONS)))
    features, experience = np.zeros(3), np.zeros(ACTIONS)
    greedy, rewards = np.zeros(ACTIONS, np.int64), np.zeros((2, ACTIONS))
    generation = stagnation = 0
    while goes_on(run, population.f):
        features[0] = spread_of_values(population.f)  # Eq. 5 to 7
        features[1] = spread_of_points(population)
        features[2] = stagnation
        _recall(history, min(generation, p.records), features, experience)
        choose(actions, experience, p.epsilon, greedy, random)
        _make_trials(run, random, population, actions, trials)
        best_before = run.tally.best_f
        evaluate(run, trials.x, trials.f)
        select(population, trials, ties_replace=False)
        learn(experience, actions, trials.gain, p.c, rewards)
        _record(history, generation % p.records, features, experience)
        stagnation = 0 if run.tally.best_f < best_before else stagnation + 1
        generation += 1
    return Controls(trials.F.mean(), trials.CR.mean(), p.population)


@lean
def _recall(history: History, filled: int, features: Floats, experience: Floats) -> None:
    """Lines 10 to 12, with Eq. 8."""
    if filled:
        record = nearest(history.features, filled, features)
        for a in range(ACTIONS):
            experience[a] = history.experience[record, a]


@lean
def choose(actions: Ints, experience: Floats, epsilon: float, greedy: Ints, random: Random) -> None:
    """Line 14: any action with probability `epsilon`, else one with the most experience."""
    most, tied = -1.0, 0
    for a in range(ACTIONS):
        if experience[a] > most:
            most, tied = experience[a], 0
        if experience[a] == most:
            greedy[tied] = a
            tied += 1
    for i in range(len(actions)):
        any_action, best_action = below(random, ACTIONS), greedy[below(random, tied)]
        actions[i] = any_action if uniform(random) < epsilon else best_action


@inlined
def decode(action: int, random: Random) -> tuple[int, float, float]:
    """Lines 15 to 17: the strategy, F and CR."""
    F = 0.2 * (action % 25 // 5 + uniform(random))
    return action // 25, F, 0.2 * (action % 5 + uniform(random))


@lean
def _make_trials(
    run: Run, random: Random, population: Population, actions: Ints, trials: Trials
) -> None:
    for i in range(len(population.f)):
        u, x = trials.x[i], population.x[i]
        strategy, F, CR = decode(actions[i], random)
        if strategy == 0:
            rand_1(u, population, i, F, random)
            cross_binomial(u, x, CR, run, random)
        elif strategy == 1:
            best_2(u, population, i, run.best, F, F, random)
            cross_binomial(u, x, CR, run, random)
        else:
            current_to_rand_1(u, population, i, F, random)
        repair_midpoint(u, x, run)
        trials.F[i], trials.CR[i] = F, CR


@lean
def learn(experience: Floats, actions: Ints, gain: Floats, c: float, rewards: Floats) -> None:
    """Eq. 9: move each action's experience to its successes' mean gain. `rewards` is all 0."""
    total, successes = rewards[0], rewards[1]
    for i in range(len(actions)):
        total[actions[i]] += gain[i]
        successes[actions[i]] += gain[i] > 0
    for a in range(ACTIONS):
        updated = (1 - c) * experience[a] + c * total[a] / successes[a]
        experience[a] = updated if successes[a] else experience[a]
        total[a] = successes[a] = 0


@lean
def _record(history: History, oldest: int, features: Floats, experience: Floats) -> None:
    """Line 27."""
    for k in range(3):
        history.features[k, oldest] = features[k]
    for a in range(ACTIONS):
        history.experience[oldest, a] = experience[a]
