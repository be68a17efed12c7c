"""IJAYA: JAYA with a weight on avoiding the worst, learning from pairs, and a chaotic best member.

Yu, Liang, Qu, Chen and Wang (2017), "Parameters identification of photovoltaic models using an
improved JAYA optimization algorithm". Fairly sure: the paper was not read, but two third parties'
programs agree, except on the repair. Here it is clipping. The population of 20 is from memory, and
fits DEAMC's Table 7. The weight assumes positive values, the move depends on where the origin lies,
and the chaotic step is at most 1 long in each coordinate, whatever the box.
"""

from dataclasses import dataclass

from algorithms.evaluator import Run, goes_on
from algorithms.operators.mutation import two_donors
from algorithms.operators.population import Population, first_population, new_points
from algorithms.operators.repair import repair_clip
from algorithms.operators.steps import (
    add_scattered,
    approach_and_avoid,
    copy_extremes,
    jolt,
    next_chaos,
    try_point,
)
from algorithms.parameters import BaseParameters, Share, Size
from algorithms.rng import Random, uniform
from problems.jit import entry, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {"learning from pairs": {"pair_share": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 20
    pair_share: Share = 0.5  # of trials that follow the difference of two other members


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    population = first_population(run, random, p.population, 0.0)
    _search(run, random, p, population, new_points(run, 1)[0], new_points(run, 2))


@lean
def _search(
    run: Run, random: Random, p: Parameters, population: Population, u: Floats, ends: Floats
) -> None:
    x, f, z = population.x, population.f, uniform(random)
    while goes_on(run, f):
        best, weight = copy_extremes(ends, population)
        for i in range(len(f)):
            if i == best:
                z = next_chaos(z, random)
                jolt(u, x[i], z, 1.0, random)
            elif uniform(random) < p.pair_share:
                a, b = two_donors(random, len(f), i)
                better, worse = (a, b) if f[a] < f[b] else (b, a)
                add_scattered(u, x[i], x[better], x[worse], random)
            else:
                approach_and_avoid(u, x[i], ends, weight, random)
            repair_clip(u, run)
            try_point(run, population, i, u)
