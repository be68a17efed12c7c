"""Crow search: each crow flies towards the best place that a random crow remembers.

Askarzadeh (2016), "A novel metaheuristic method for solving constrained engineering optimization
problems: crow search algorithm". Sure of the method, on which several copies of the author's
program agree; the paper was not read, and the settings behind IJADE-TSO's Table 9 were not found.
A crow whose flight would leave the box stays where it is. The author's program evaluates that point
all the same; here it costs no evaluation, so a budget buys more flights.
"""

from dataclasses import dataclass
from typing import Annotated

import numpy as np

from algorithms.blocks import blocks, copy_row, count_true, load
from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.operators.mutation import add_difference
from algorithms.operators.population import (
    Population,
    Trials,
    first_population,
    new_points,
    new_trials,
    replace,
)
from algorithms.operators.repair import draw_point
from algorithms.parameters import BaseParameters, Share, Size, Within
from algorithms.rng import Random, below, uniform
from problems.jit import entry, inlined, lean
from problems.kernel import Floats, Ints

REVISION = 1
MECHANISMS = {"awareness": {"awareness": 0.0}}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 50
    awareness: Share = 0.1  # the probability of flying to a random point instead
    flight_length: Annotated[float, Within(0, 10)] = 2.0


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    size = p.population
    memories, flights = first_population(run, random, size, 0.0), new_trials(run, size)
    _search(run, random, p, memories, flights, new_points(run, size), np.zeros(size, np.int64))


@lean
def _search(
    run: Run,
    random: Random,
    p: Parameters,
    memories: Population,
    flights: Trials,
    positions: Floats,
    fliers: Ints,  # the crow of each flight that ends inside the box
) -> None:
    for i in range(p.population):
        copy_row(positions[i], memories.x[i])
    while goes_on(run, memories.f):
        count = 0
        for i in range(p.population):
            u, x = flights.x[count], positions[i]
            if uniform(random) < p.awareness:
                draw_point(u, run, random)
            else:
                followed = memories.x[below(random, p.population)]
                add_difference(u, x, p.flight_length * uniform(random), followed, x)
            fliers[count] = i
            count += is_inside(u, run)
        evaluate(run, flights.x, flights.f[:count])
        for n in range(count):
            copy_row(positions[fliers[n]], flights.x[n])
            if flights.f[n] < memories.f[fliers[n]]:
                replace(memories, fliers[n], flights.x[n], flights.f[n])


@inlined
def is_inside(point: Floats, run: Run) -> bool:
    outside = 0
    for k in range(blocks(point)):
        outside += count_true(load(point, k) < load(run.lower, k))
        outside += count_true(load(point, k) > load(run.upper, k))
    return outside == 0
