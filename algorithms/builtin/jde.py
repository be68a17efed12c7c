"""jDE: rand/1/bin in which each member carries its own F and CR, and now and then tries new ones.

Brest, Greiner, Bošković, Mernik and Žumer (2006), "Self-adapting control parameters in differential
evolution: a comparative study on numerical benchmark problems". A coordinate outside the box is
clipped. A trial that ties with its parent replaces it, and passes on its F and CR.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.operators.adaptation import Controls
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.mutation import rand_1
from algorithms.operators.population import Population, Trials, first_population, new_trials, select
from algorithms.operators.repair import repair_clip
from algorithms.parameters import BaseParameters, Scale, Share, Size, require_order
from algorithms.rng import Random, between, uniform
from problems.jit import entry, inlined, lean
from problems.kernel import Floats

REVISION = 2
CHANGES = {2: "a trial that ties with its parent replaces it, where revision 1 kept the parent"}
MECHANISMS = {"adaptation of F": {"tau_F": 0.0}, "adaptation of CR": {"tau_CR": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 100
    tau_F: Share = 0.1  # probability of trying a new F
    tau_CR: Share = 0.1
    F_min: Scale = 0.1
    F_max: Scale = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        require_order(self, "F_min", "F_max")


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Controls:
    population = first_population(run, random, p.population, 0.0)
    F, CR = np.full(p.population, 0.5), np.full(p.population, 0.9)
    _search(run, random, p, population, new_trials(run, p.population), F, CR)
    return Controls(F.mean(), CR.mean(), p.population)


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    trials: Trials,
    F: Floats,
    CR: Floats,
) -> None:
    while goes_on(run, population.f):
        for i in range(p.population):
            trials.F[i] = renewed(F[i], p.tau_F, p.F_min, p.F_max, random)
            trials.CR[i] = renewed(CR[i], p.tau_CR, 0.0, 1.0, random)
            rand_1(trials.x[i], population, i, trials.F[i], random)
            repair_clip(trials.x[i], run)
            cross_binomial(trials.x[i], population.x[i], trials.CR[i], run, random)
        evaluate(run, trials.x, trials.f)
        select(population, trials, ties_replace=True)
        for i in range(p.population):
            if trials.f[i] == population.f[i]:
                F[i], CR[i] = trials.F[i], trials.CR[i]


@inlined
def renewed(old: float, tau: float, low: float, high: float, random: Random) -> float:
    return between(random, low, high) if uniform(random) < tau else old
