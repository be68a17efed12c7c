"""The individual-dependent mutation of IDE (Tang, Dong and Liu 2015), as EA4eig has it.

The members must be sorted, the best first.
"""

from algorithms.evaluator import Run
from algorithms.operators.coordinates import scatter
from algorithms.operators.mutation import add_differences, four_donors
from algorithms.operators.population import Population
from algorithms.rng import Random, below, normal, uniform
from problems.jit import inlined, lean
from problems.kernel import Floats


@inlined
def superior_share(progress: float) -> float:
    """From 0.1 to 1 as `progress` goes from 0 to 1, and at most 10: a tenth is a probability."""
    return min(0.1 + 0.9 * 10 ** (5 * (progress - 1)), 10.0)


@lean
def draw_near_rank(i: int, size: int, random: Random) -> float:
    """An F or a CR in (0, 1], which is smaller for a better member."""
    while True:
        number = (i + 1) / size + 0.1 * normal(random)
        if 0 < number <= 1:
            return number


@lean
def mutate_by_rank(
    v: Floats, population: Population, i: int, share: float, is_late: bool, run: Run, random: Random
) -> None:
    """v = x_o + F(x_r1 − x_o) + F(x_r2 − y), where r1 or o is among the superior `share`.

    y is a member with the part share/10 of its coordinates redrawn. Until `is_late`, o is i.
    """
    x, size = population.x, len(population.f)
    superior = int(share * size)
    o, r1, r2, r3 = four_donors(random, size, i)
    untaken = superior
    for taken in (i, o, r1, r2, r3):
        untaken -= taken < superior
    o = o if is_late else i
    if min(o, r1) >= superior:
        r1 = below(random, max(1, untaken))
    base = i if is_late and uniform(random) < 0.5 else o
    F = draw_near_rank(o, size, random)
    scatter(v, x[r3], share / 10, run, random)
    add_differences(v, x[base], F, x[r1], x[o], F, x[r2], v)
