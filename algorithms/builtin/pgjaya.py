"""PGJAYA: poor members make JAYA's move, and good ones follow other good ones.

Yu, Qu, Yue, Ge, Chen and Liang (2019), "A performance-guided JAYA algorithm for parameters
identification of photovoltaic cell and module". Fairly sure: the paper was not read, but three
third parties' programs agree, except on the repair. Here it is clipping. The population of 20 is
from memory, and fits DEAMC's Table 7. The limits that `ijaya` states hold here too.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.evaluator import Run, goes_on
from algorithms.operators.population import Population, first_population, new_points
from algorithms.operators.ranking import rank
from algorithms.operators.repair import repair_clip
from algorithms.operators.steps import (
    add_scattered,
    approach_and_avoid,
    chaotic_step,
    copy_extremes,
    next_chaos,
    try_point,
)
from algorithms.parameters import BaseParameters, Size
from algorithms.rng import Random, other_than, uniform
from problems.jit import entry, inlined, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {"chaotic step": {"chaos": False}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 20
    chaos: bool = True  # a chaotic step from the best member after each generation


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    population, trial = first_population(run, random, p.population, 0.0), new_points(run, 1)[0]
    _search(run, random, p, population, trial, new_points(run, 2), np.zeros(p.population))


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    u: Floats,
    ends: Floats,
    merit: Floats,
) -> None:
    x, size, z = population.x, p.population, uniform(random)
    while goes_on(run, population.f):
        weight = copy_extremes(ends, population)[1]
        rank(population.ranking, population.f)
        for k in range(size):
            merit[population.ranking.order[k]] = ((size - 1 - k) / size) ** 2
        for i in range(size):
            if uniform(random) < merit[i]:
                model = draw_by_merit(merit, i, random)
                add_scattered(u, x[i], x[model], x[other_than(random, size, (i, model))], random)
            else:
                approach_and_avoid(u, x[i], ends, weight, random)
            repair_clip(u, run)
            try_point(run, population, i, u)
        if p.chaos:
            z = next_chaos(z, random)
            chaotic_step(run, random, population, u, z, redraws=False)


@inlined
def draw_by_merit(merit: Floats, i: int, random: Random) -> int:
    """Another member than `i`, with a probability in proportion to its merit."""
    while True:
        model = other_than(random, len(merit), (i,))
        if uniform(random) < merit[model]:
            return model
