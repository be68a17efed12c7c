"""MLBSA: backtracking search that learns from an earlier population, the present one and the best.

Yu, Liang, Qu, Cheng and Wang (2018), "Multiple learning backtracking search algorithm for
estimating parameters of photovoltaic models". Less sure: the paper was not read, and the source is
one third party's program, which fits IJADE-TSO's Table 9. That program builds a crossover mask and
never uses it, so there is no crossover here. The chaotic step is at most 1 long in each coordinate,
whatever the box.
"""

from dataclasses import dataclass

import numpy as np

from algorithms.blocks import copy_row
from algorithms.evaluator import Run, goes_on
from algorithms.operators.mutation import add_differences
from algorithms.operators.population import Population, first_population, new_points
from algorithms.operators.repair import draw_point, repair_redraw
from algorithms.operators.steps import add_scattered, chaotic_step, next_chaos, try_point
from algorithms.parameters import BaseParameters, Share, Size
from algorithms.rng import Random, normal, other_than, shuffle_front, uniform
from problems.jit import entry, lean
from problems.kernel import Floats, Ints

REVISION = 1
MECHANISMS = {"learning from the best": {"best_share": 0.0}, "chaotic step": {"chaos": False}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 50
    best_share: Share = 0.5  # of trials that head for the best point
    chaos: bool = True  # a chaotic step from the best member after each generation


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    population, trial = first_population(run, random, p.population, 0.0), new_points(run, 1)[0]
    earlier, partners = new_points(run, p.population), np.arange(p.population)
    _search(run, random, p, population, trial, earlier, partners)


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    u: Floats,
    earlier: Floats,  # a population that is never evaluated
    partners: Ints,  # each member's row in it
) -> None:
    x, size, z = population.x, p.population, uniform(random)
    for i in range(size):
        draw_point(earlier[i], run, random)
    while goes_on(run, population.f):
        if uniform(random) < 0.5:
            for i in range(size):
                copy_row(earlier[i], x[i])
        shuffle_front(random, partners, size)
        F = 3 * normal(random)
        for i in range(size):
            if uniform(random) < p.best_share:
                add_scattered(u, x[i], run.best, x[i], random)
            else:
                other = x[other_than(random, size, (i,))]
                add_differences(u, x[i], F, earlier[partners[i]], x[i], F, other, x[i])
            repair_redraw(u, run, random)
            try_point(run, population, i, u)
        if p.chaos:
            z = next_chaos(z, random)
            chaotic_step(run, random, population, u, z, redraws=True)
