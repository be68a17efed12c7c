"""A DE whose parts are parameters, so that one compiled loop serves every combination.

A mutant is base + F·w·(reference − base) + F·(x_r1 − x_r2) [+ F·(x_r3 − x_r4)]. The parts are those
of the algorithms they are named after, and the configs in conf/algo/modular/ give the very runs of
`de`, `jde`, `jade`, `shade`, `lshade` and `jso`. The defaults are L-SHADE.
"""

import numpy as np

from algorithms.builtin import lsrtde, shade
from algorithms.builtin.nl_shade_lbc import nonlinear_size
from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.modular.choices import (
    DITHERED,
    JADE,
    JDE,
    JSO,
    LATIN,
    LINEAR,
    LSHADE,
    NONE,
    OPPOSITION,
    RAND,
    SHADE,
    SUCCESS_RATE,
    Parameters,
)
from algorithms.modular.choices import idle as idle
from algorithms.modular.trials import make_trials
from algorithms.operators import adaptation, starts
from algorithms.operators.adaptation import Controls, Memory
from algorithms.operators.covariance import (
    Covariance,
    find_axes,
    follow_population,
    new_covariance,
)
from algorithms.operators.population import (
    Population,
    Trials,
    linear_size,
    new_trials,
    select,
    shrink,
    trim_archive,
)
from algorithms.operators.survival import sort_members
from algorithms.rng import Random
from problems.jit import entry, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {
    "special first population": {"start": "uniform"},
    "shrinking population": {"shrinking": "none"},
    "greedy base": {"base": "rand"},
    "step to the reference": {"reference": "none"},
    "changing elite": {"p_rule": "fixed"},
    "weighted step": {"weighted_step": False},
    "second difference": {"differences": 1},
    "archive": {"archive_rate": 0.0},
    "ranked donors": {"ranked_donors": False},
    "crossover": {"crossover": "none"},
    "eigenbasis": {"eigenbasis": False},
    "adaptation": {"adaptation": "fixed"},
    "limits on F and CR": {"limits": False},
    "repair other than clipping": {"repair": "clip"},
    "replacement on a tie": {"ties_replace": False},
    "restart": {"restart": False},
}
# What `tune` searches unless it is told otherwise, in Hydra's grammar.
SPACE = {
    "start": "choice(uniform,latin,opposition)",
    "population_per_dim": "tag(log,interval(2,40))",
    "shrinking": "choice(none,linear,nonlinear)",
    "final_population": "int(interval(4,20))",
    "base": "choice(current,rand,pbest,best)",
    "reference": "choice(none,pbest,best,rand)",
    "p": "tag(log,interval(0.02,0.5))",
    "p_rule": "choice(fixed,random,falling,success_rate)",
    "weighted_step": "choice(false,true)",
    "differences": "choice(1,2)",
    "archive_rate": "interval(0,3)",
    "ranked_donors": "choice(false,true)",
    "crossover": "choice(bin,exp,none)",
    "eigenbasis": "choice(false,true)",
    "eigen_share": "interval(0.1,1)",
    "adaptation": "choice(fixed,dithered,jde,jade,shade,lshade,jso,success_rate)",
    "F": "interval(0.1,1)",
    "CR": "interval(0,1)",
    "memory": "int(interval(2,100))",
    "c": "tag(log,interval(0.02,0.5))",
    "limits": "choice(false,true)",
    "repair": "choice(midpoint,redraw,clip,reflect)",
    "restart": "choice(false,true)",
}

_COVARIANCE_RATE = 0.3  # by which the matrix moves towards each generation's
_STALLED = 1e-13  # the relative spread of values at which a restart is due


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = starts.empty_population(run, p.population, p.archive_rate)
    # Under jDE's rule each member has a slot, and JADE's has but one.
    slots = p.population if p.adaptation == JDE else 1 if p.adaptation == JADE else p.memory
    memory = Memory(np.empty(slots), np.empty(slots), np.zeros(1, np.int64))
    dim = run.dim if p.eigenbasis else 1  # a matrix that is never used need not have D² entries
    covariance = new_covariance(
        Run(dim, run.lower, run.upper, run.best, run.tally, run.batch), p.population
    )
    return _search(run, random, p, population, new_trials(run, p.population), memory, covariance)


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    trials: Trials,
    memory: Memory,
    covariance: Covariance,
) -> Controls:
    fewest = 1 + (p.base == RAND) + (p.reference == RAND) + 2 * p.differences
    last_size, success_rate, covariance_rate = max(p.final_population, fewest), 0.5, 1.0
    _begin(run, random, p, population, memory)
    while goes_on(run, population.f):
        if p.eigenbasis and p.crossover != NONE:
            follow_population(covariance, population, covariance_rate)
            find_axes(covariance)
        make_trials(run, random, p, population, trials, memory, covariance, success_rate)
        evaluate(run, trials.x, trials.f)
        successes = select(population, trials, p.ties_replace)
        _learn(p, population, trials, memory, successes)
        success_rate, covariance_rate = successes / len(population.f), _COVARIANCE_RATE
        if p.shrinking != NONE:
            size = linear_size(run, p.population, last_size)
            size = size if p.shrinking == LINEAR else nonlinear_size(run, p.population, last_size)
            if p.adaptation == JDE and size < len(population.f):
                _sort_with_controls(population, trials, memory)
            population, trials = shrink(population, trials, size)
        trim_archive(population, random)
        if p.restart and _has_stalled(population.f):
            _begin(run, random, p, population, memory)
            success_rate, covariance_rate = 0.5, 1.0
    size = len(population.f)
    used = size if p.adaptation == JDE else len(memory.F)
    F, CR, _ = adaptation.remembered(Memory(memory.F[:used], memory.CR[:used], memory.cursor), size)
    F = lsrtde.mean_F(success_rate) if p.adaptation == SUCCESS_RATE else F
    return Controls(F + 0.25 if p.adaptation == DITHERED else F, CR, size)


@lean
def _begin(run: Run, random: Random, p: Parameters, population: Population, memory: Memory) -> None:
    population.archived[0] = memory.cursor[0] = 0
    for k in range(len(memory.F)):
        memory.F[k], memory.CR[k] = p.F, p.CR
    if p.start == LATIN:
        starts.draw_latin_hypercube(population, run, random)
    else:
        starts.draw_members(population, run, random)
    evaluate(run, population.x, population.f)
    if p.start == OPPOSITION:
        starts.admit_opposites(population, run)


@lean
def _learn(
    p: Parameters, population: Population, trials: Trials, memory: Memory, successes: int
) -> None:
    F, CR, gain = trials.F, trials.CR, trials.gain
    if p.adaptation == JDE:
        for i in range(len(gain)):
            if gain[i] or (p.ties_replace and trials.f[i] == population.f[i]):
                memory.F[i], memory.CR[i] = F[i], CR[i]
    elif successes and p.adaptation == JADE:
        means = adaptation.jade_update(memory.F[0], memory.CR[0], F, CR, gain, p.c)
        memory.F[0], memory.CR[0] = means
    elif successes and p.adaptation == SHADE:
        shade.learn(memory, F, CR, gain)
    elif successes and p.adaptation == SUCCESS_RATE:
        lsrtde.learn_CR(memory, CR, gain)
    elif successes and (p.adaptation == LSHADE or p.adaptation == JSO):
        adaptation.remember_lehmer(memory, F, CR, gain, 0.5 if p.adaptation == JSO else 0.0)


@lean
def _sort_with_controls(population: Population, trials: Trials, memory: Memory) -> None:
    """Put the worst members last, so that those who stay keep their own F and CR."""
    sort_members(population, trials.x)
    for i in range(len(population.f)):
        source = population.ranking.order[i]
        trials.F[i], trials.CR[i] = memory.F[source], memory.CR[source]
    for i in range(len(population.f)):
        memory.F[i], memory.CR[i] = trials.F[i], trials.CR[i]


@lean
def _has_stalled(values: Floats) -> bool:
    best = worst = values[0]
    for value in values:
        best, worst = min(best, value), max(worst, value)
    return worst - best <= _STALLED * abs(best)
