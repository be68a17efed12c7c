"""Classic differential evolution, with a choice of each operator.

Storn and Price (1997), "Differential evolution: a simple and efficient heuristic for global
optimization over continuous spaces". A tie replaces the parent. current-to-rand/1 is crossed over
like the others, so CR=1 gives its rotation-invariant form.
"""

from dataclasses import dataclass
from typing import Any, Literal

from algorithms.evaluator import Run, evaluate, evaluate_one, goes_on
from algorithms.operators import mutation
from algorithms.operators.crossover import cross_binomial, cross_exponential
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    new_trials,
    replace,
    select,
)
from algorithms.operators.repair import repair_clip, repair_midpoint, repair_redraw, repair_reflect
from algorithms.parameters import BaseParameters, Rate, Scale, Share, Size, option
from algorithms.rng import Random
from problems.errors import InputError
from problems.jit import entry, inlined, lean
from problems.kernel import Floats

REVISION = 1

Strategy = Literal["rand/1", "rand/2", "best/1", "best/2", "current-to-best/1", "current-to-rand/1"]
RAND_1, RAND_2, BEST_1, BEST_2 = map(option, ("rand/1", "rand/2", "best/1", "best/2"))
CURRENT_TO_BEST_1 = option("current-to-best/1")
BINOMIAL, IMMEDIATE = option("bin"), option("immediate")
MIDPOINT, REDRAW, CLIP = map(option, ("midpoint", "redraw", "clip"))

_SMALLEST_POPULATION = {"rand/2": 6, "best/2": 5}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 100
    population_per_dim: Rate | None = None  # takes the place of `population`
    strategy: Strategy = "rand/1"
    F: Scale = 0.5
    CR: Share = 0.9
    crossover: Literal["bin", "exp"] = "bin"
    replacement: Literal["generation", "immediate"] = "generation"
    repair: Literal["midpoint", "redraw", "clip", "reflect"] = "midpoint"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population < (smallest := _SMALLEST_POPULATION.get(self.strategy, 4)):
            raise InputError(f"{self.strategy} needs a population of at least {smallest}.")

    def population_at(self, dim: int) -> int:
        if self.population_per_dim is None:
            return self.population
        return max(_SMALLEST_POPULATION.get(self.strategy, 4), self.usual_population(dim))


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    population = first_population(run, random, p.population, 0.0)
    trials = new_trials(run, p.population)
    while goes_on(run, population.f):
        _generation(run, random, p, population, trials)


@lean
def _generation(
    run: Run, random: Random, p: Parameters, population: Population, trials: Trials
) -> None:
    for i in range(len(population.f)):
        u, x = trials.x[i], population.x[i]
        _mutate(u, population, i, run.best, p, random)
        if p.crossover == BINOMIAL:
            cross_binomial(u, x, p.CR, run, random)
        else:
            cross_exponential(u, x, p.CR, run, random)
        repair_as_chosen(u, x, p, run, random)
        if p.replacement == IMMEDIATE:
            value = evaluate_one(run, u)
            if value <= population.f[i]:
                replace(population, i, u, value)
    if p.replacement != IMMEDIATE:
        evaluate(run, trials.x, trials.f)
        select(population, trials, ties_replace=True)


@inlined
def _mutate(
    v: Floats, population: Population, i: int, best: Floats, p: Parameters, random: Random
) -> None:
    if p.strategy == RAND_1:
        mutation.rand_1(v, population, i, p.F, random)
    elif p.strategy == RAND_2:
        mutation.rand_2(v, population, i, p.F, random)
    elif p.strategy == BEST_1:
        mutation.best_1(v, population, i, best, p.F, random)
    elif p.strategy == BEST_2:
        mutation.best_2(v, population, i, best, p.F, p.F, random)
    elif p.strategy == CURRENT_TO_BEST_1:
        mutation.current_to_best_1(v, population, i, best, p.F, random)
    else:
        mutation.current_to_rand_1(v, population, i, p.F, random)


@inlined
def repair_as_chosen(u: Floats, parent: Floats, p: Any, run: Run, random: Random) -> None:
    if p.repair == MIDPOINT:
        repair_midpoint(u, parent, run)
    elif p.repair == REDRAW:
        repair_redraw(u, run, random)
    elif p.repair == CLIP:
        repair_clip(u, run)
    else:
        repair_reflect(u, run)
