"""CMA-ES with positive weights, restarted with a larger population each time (IPOP).

Hansen (2016), "The CMA evolution strategy: a tutorial", and Auger and Hansen (2005), "A restart CMA
evolution strategy with increasing population size". It works in the box mapped onto a cube. A
sample is evaluated at its mirror image in the box, but enters the update as it was drawn. Each
start is uniform in the box; the first is the user's starting point, if there is one.
"""

import math
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from algorithms.blocks import copy_row
from algorithms.evaluator import RUNNING, Run, evaluate, goes_on
from algorithms.operators import cma
from algorithms.operators.population import Population, new_points
from algorithms.operators.ranking import Ranking, new_ranking
from algorithms.operators.repair import draw_point, repair_reflect
from algorithms.operators.restarts import (
    has_lost_scale,
    has_stalled,
    is_flat,
    is_ill_conditioned,
    reset,
)
from algorithms.parameters import BY_RULE, BaseParameters, Size, Within
from algorithms.rng import Random
from problems.jit import entry, lean
from problems.kernel import Floats

REVISION = 1
MECHANISMS = {"growing population": {"growth": 1.0}}

_LONGEST_HISTORY = 20_000  # generations, as in the tutorial
_MOST_COORDINATES = 2**22  # a population grows no further


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = BY_RULE  # λ at the first start
    growth: Annotated[float, Within(1, 100)] = 2.0  # of λ at each restart
    sigma: Annotated[float, Within(1e-12, 1)] = 0.3  # at each start, as a share of the range

    def usual_population(self, dim: int) -> int:
        return 4 + int(3 * math.log(dim))


class Final(NamedTuple):
    population: int
    restarts: int


class History(NamedTuple):
    """Rings of the generations' values. Each stands twice, so the newest are in one piece."""

    best: Floats
    median: Floats
    ranking: Ranking


@entry
def evolve(run: Run, random: Random, p: Parameters) -> Final:
    size, restarts = p.population, 0
    length = min(_LONGEST_HISTORY, run.tally.budget // size + 1)
    history = History(np.empty(2 * length), np.empty(2 * length), new_ranking(length))
    while True:
        distribution, f = cma.new_distribution(run, random, size), np.empty(size)
        reset(distribution, p.sigma)
        samples = Population(
            new_points(run, size), f, f, np.zeros(1, np.int64), 0.0, new_ranking(size)
        )
        _search(run, random, distribution, samples, new_points(run, size), history)
        if run.tally.state != RUNNING:
            return Final(size, restarts)
        size = max(size, min(math.ceil(p.growth * size), _MOST_COORDINATES // len(run.lower)))
        restarts += 1


@lean
def _search(
    run: Run,
    random: Random,
    distribution: cma.Distribution,
    samples: Population,
    mirrored: Floats,
    history: History,
) -> None:
    """From one start, until the run is over or a restart is due."""
    size, generation, factored_at = len(samples.f), 0, 0
    is_given = run.tally.has_start > 0 and run.tally.evaluations == 0
    draw_point(distribution.mean, run, random)
    if is_given:
        copy_row(distribution.mean, run.best)
    while True:
        for k in range(size):
            cma.sample(samples.x[k], distribution, random)
            copy_row(mirrored[k], samples.x[k])
            repair_reflect(mirrored[k], run)
        evaluate(run, mirrored, samples.f)
        if is_given and not generation:  # the evaluator has put the start in the first place
            copy_row(samples.x[0], mirrored[0])
        if not goes_on(run, samples.f):
            return
        generation += 1
        cma.adapt(distribution, samples, generation * size)
        if (generation - factored_at) * size > cma.factoring_period(distribution, size):
            factored_at = generation
            if not cma.refactor(distribution) or is_ill_conditioned(distribution):
                return
        if has_lost_scale(distribution, generation):
            return
        if has_stagnated(history, samples.ranking.values, generation, distribution.rates.dim):
            return


@lean
def has_stagnated(history: History, ordered: Floats, generation: int, dim: int) -> bool:
    """Note a generation's `ordered` values, and judge the last generations by theirs."""
    best, median, ranking = history
    size, length = len(ordered), len(best) // 2
    place = generation % length
    best[place] = best[place + length] = ordered[0]
    median[place] = median[place + length] = ordered[size // 2]
    end, least = place + length + 1, math.ceil(30 * dim / size)
    if generation >= 10 + least and is_flat(best[end - min(10 + least, length) : end], ordered[-1]):
        return True
    start = end - min(max(120 + least, generation // 5), length)
    return (
        generation >= 120 + least
        and has_stalled(best[start:end], ranking)
        and has_stalled(median[start:end], ranking)
    )
