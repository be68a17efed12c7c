"""Further ways to change some coordinates of a point: by crossover, by noise and by repair."""

from algorithms.blocks import blocks, both, coordinates, count_true, load, store
from algorithms.evaluator import Run
from algorithms.operators.repair import draw_point, repair_midpoint
from algorithms.rng import Random, below, chances, uniform, uniform_block
from problems.jit import inlined, lean
from problems.kernel import Floats
from problems.simd.lanes import WIDTH
from problems.simd.primitives import at_least, at_most, where
from problems.simd.trigonometry import sin_pi


@inlined
def cross_stretch(v: Floats, parent: Floats, CR: float, run: Run, random: Random) -> None:
    """Exponential crossover that stops at the last coordinate, and does not wrap round."""
    first = last = below(random, run.dim)
    while last + 1 < run.dim and uniform(random) < CR:
        last += 1
    for k in range(blocks(v)):
        keeps = both(coordinates(k) > first - 1, coordinates(k) < last + 1)
        store(v, k, where(keeps, load(v, k), load(parent, k)))


@lean
def perturb(y: Floats, x: Floats, run: Run, random: Random) -> None:
    """y = x + Cauchy(0, 0.1), as in a box of [−100, 100], and repaired by midpoint."""
    for k in range(blocks(y)):
        half_turns, unit = uniform_block(random), (load(run.upper, k) - load(run.lower, k)) / 200
        store(y, k, load(x, k) + 0.1 * unit * sin_pi(half_turns) / sin_pi(half_turns + 0.5))
    repair_midpoint(y, x, run)


@inlined
def scatter(y: Floats, x: Floats, probability: float, run: Run, random: Random) -> None:
    """y = x, with each coordinate redrawn in the box with that `probability`."""
    draw_point(y, run, random)
    for k in range(blocks(y)):
        store(y, k, where(chances(random, probability), load(y, k), load(x, k)))


@inlined
def is_inside(v: Floats, run: Run) -> bool:
    inside = 0
    for k in range(blocks(v)):
        block, lower, upper = load(v, k), load(run.lower, k), load(run.upper, k)
        inside += count_true(block == at_most(at_least(block, lower), upper))
    return inside == blocks(v) * WIDTH


@inlined
def repair_to_shares(v: Floats, if_below: float, if_above: float, run: Run) -> None:
    """Put an outside coordinate at a share of its range, from the lower bound. NaN is below."""
    for k in range(blocks(v)):
        block, lower, upper = load(v, k), load(run.lower, k), load(run.upper, k)
        moved = at_most(lower + where(block > upper, if_above, if_below) * (upper - lower), upper)
        store(v, k, where(block == at_most(at_least(block, lower), upper), block, moved))
