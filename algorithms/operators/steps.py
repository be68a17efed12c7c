"""Moves that JAYA, its descendants, MLBSA and TLBO share. Each coordinate has its own uniform U."""

from algorithms.blocks import blocks, copy_row, load, store
from algorithms.evaluator import Run, evaluate_one, spent
from algorithms.operators.population import Population, replace
from algorithms.operators.repair import repair_clip, repair_redraw
from algorithms.rng import Random, chances, uniform, uniform_block
from problems.jit import inlined, lean
from problems.kernel import Floats
from problems.simd.primitives import fabs, where


@lean
def extremes(values: Floats) -> tuple[int, int]:
    """The positions of the lowest and of the highest value."""
    best = worst = 0
    for i in range(len(values)):
        best = i if values[i] < values[best] else best
        worst = i if values[i] > values[worst] else worst
    return best, worst


@lean
def copy_extremes(ends: Floats, population: Population) -> tuple[int, float]:
    """Copy the best and the worst member to two rows. Gives the best, and IJAYA's weight ω."""
    best, worst = extremes(population.f)
    copy_row(ends[0], population.x[best])
    copy_row(ends[1], population.x[worst])
    weight = (population.f[best] / population.f[worst]) ** 2
    return best, weight if population.f[worst] and weight == weight else 1.0


@inlined
def approach_and_avoid(v: Floats, x: Floats, ends: Floats, weight: float, random: Random) -> None:
    """JAYA's move: v = x + U(best − |x|) − weight·U′(worst − |x|)."""
    for k in range(blocks(v)):
        size = fabs(load(x, k))
        towards = uniform_block(random) * (load(ends[0], k) - size)
        away = weight * uniform_block(random) * (load(ends[1], k) - size)
        store(v, k, load(x, k) + towards - away)


@inlined
def add_scattered(v: Floats, base: Floats, a: Floats, b: Floats, random: Random) -> None:
    """v = base + U(a − b)"""
    for k in range(blocks(v)):
        store(v, k, load(base, k) + uniform_block(random) * (load(a, k) - load(b, k)))


@lean
def try_point(run: Run, population: Population, i: int, point: Floats) -> None:
    """Evaluate `point`, which replaces member `i` at once if it is strictly better."""
    value = evaluate_one(run, point)
    if value < population.f[i]:
        replace(population, i, point, value)


@inlined
def next_chaos(z: float, random: Random) -> float:
    """The logistic map. Rounding can take it to 0, where it would stay, so it restarts there."""
    z = 4 * z * (1 - z)
    return z if z > 0 else uniform(random)


@inlined
def jolt(v: Floats, x: Floats, z: float, share: float, random: Random) -> None:
    """v = x, with U(2z − 1) added to each coordinate with probability `share`."""
    for k in range(blocks(v)):
        moved = load(x, k) + (2 * z - 1) * uniform_block(random)
        store(v, k, where(chances(random, share), moved, load(x, k)))


@lean
def chaotic_step(
    run: Run, random: Random, population: Population, u: Floats, z: float, redraws: bool
) -> None:
    """Jolt the best member in ever fewer coordinates, and let that challenge the worst."""
    best, worst = extremes(population.f)
    jolt(u, population.x[best], z, 1 - spent(run), random)
    if redraws:
        repair_redraw(u, run, random)
    else:
        repair_clip(u, run)
    try_point(run, population, worst, u)
