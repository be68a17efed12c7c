"""Tuna swarm optimisation: spiral and parabolic foraging.

Xie et al. (2021), "Tuna swarm optimization: a novel swarm-based metaheuristic algorithm for global
optimization". As in the authors' program, the spiral follows the new move of the member ahead,
before that is clipped to the box. A member keeps the better of its old and new point.
"""

from dataclasses import dataclass

from algorithms.evaluator import Run, evaluate, goes_on
from algorithms.operators.population import Population, Trials, first_population, new_trials, select
from algorithms.operators.repair import draw_point, repair_clip
from algorithms.operators.tuna import forage, foraging_now
from algorithms.parameters import BaseParameters, Share, Size
from algorithms.rng import Random, uniform
from problems.jit import entry, lean

REVISION = 2
CHANGES = {
    2: "the spiral follows the new, unclipped move of the member ahead, as in the authors' "
    "program, where revision 1 followed that member's old position"
}


@dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 50
    a: Share = 0.7
    redraw: Share = 0.05


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    population = first_population(run, random, p.population, 0.0)
    moves = new_trials(run, p.population)
    while goes_on(run, population.f):
        _move(run, random, p, population, moves)
        evaluate(run, moves.x, moves.f)
        select(population, moves, ties_replace=True)


@lean
def _move(run: Run, random: Random, p: Parameters, population: Population, moves: Trials) -> None:
    now = foraging_now(run, population, p.a)
    for i in range(len(population.f)):
        if uniform(random) < p.redraw:
            draw_point(moves.x[i], run, random)
        else:
            ahead = moves.x[i - 1] if i else population.x[0]
            forage(moves.x[i], population.x[i], ahead, now, run, random)
    for i in range(len(population.f)):
        repair_clip(moves.x[i], run)
