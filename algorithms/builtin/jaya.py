"""JAYA: each member moves towards the best and away from the worst.

Rao (2016), "Jaya: a simple and new optimization algorithm for solving constrained and unconstrained
optimization problems". Fairly sure: the paper was not read, but other groups' programs agree on the
move, and this form fits DEAMC's Table 7. The population of 20 is from memory. Coordinates outside
the box are clipped; some programs redraw them, which fits worse. The move uses |x|, as the
original does, so results depend on where the origin lies.
"""

from dataclasses import dataclass

from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    new_points,
    new_trials,
    select,
)
from algorithms.operators.repair import repair_clip
from algorithms.operators.steps import approach_and_avoid, copy_extremes
from algorithms.parameters import BaseParameters, Size
from algorithms.rng import Random
from problems.jit import entry, lean
from problems.kernel import Floats

REVISION = 1


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 20


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    population = first_population(run, random, p.population, 0.0)
    _search(run, random, population, new_trials(run, p.population), new_points(run, 2))


@lean
def _search(run: Run, random: Random, population: Population, trials: Trials, ends: Floats) -> None:
    while goes_on(run, population.f):
        copy_extremes(ends, population)
        for i in range(len(population.f)):
            approach_and_avoid(trials.x[i], population.x[i], ends, 1.0, random)
            repair_clip(trials.x[i], run)
        evaluate(run, trials.x, trials.f)
        select(population, trials, ties_replace=False)
