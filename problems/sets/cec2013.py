"""CEC2013: Liang, Qu, Suganthan and Hernández-Díaz, technical report, 2013."""

from functools import partial

import numpy as np

from problems.registry import ProblemSet
from problems.sets.cec.definitions import Basic, Composition, Placement, Step, Warped, landscapes
from problems.sets.cec.official import archive
from problems.sets.cec.problem import CecProblem, checked_dim

DIMENSIONS = (2, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 100)

_SKEW = (Step.KEEP, Step.FIRST_ROTATION, Step.SKEW_MUCH)
_SKEW_AND_STRETCH = (*_SKEW, Step.STRETCH_10, Step.SECOND_ROTATION)
_RIPPLE = (
    Step.KEEP,
    Step.OSCILLATE,
    Step.SKEW_LITTLE,
    Step.SECOND_ROTATION,
    Step.STRETCH_10,
    Step.FIRST_ROTATION,
)
_TWICE_ROTATED = (Step.FIRST_ROTATION, Step.STRETCH_100, Step.SECOND_ROTATION)

_SPHERE = Warped(Basic.SPHERE, ())
_POWERS = Warped(Basic.POWERS, (Step.FIRST_ROTATION,))
_ELLIPTIC = Warped(Basic.ELLIPTIC, (Step.FIRST_ROTATION, Step.OSCILLATE))
_DISCUS = Warped(Basic.DISCUS, (Step.FIRST_ROTATION, Step.OSCILLATE))
_CIGAR = Warped(Basic.BENT_CIGAR, (*_SKEW, Step.SECOND_ROTATION))
_SCHAFFER_F6 = Warped(Basic.SCHAFFER_F6, (*_SKEW, Step.SECOND_ROTATION))
_SCHAFFER_F7 = Warped(Basic.SCHAFFER_F7, _SKEW_AND_STRETCH)
_WEIERSTRASS = Warped(Basic.WEIERSTRASS, _SKEW_AND_STRETCH)
_ROSENBROCK = Warped(Basic.ROSENBROCK, (Step.FIRST_ROTATION,))
_GRIEWANK = Warped(Basic.GRIEWANK, (Step.FIRST_ROTATION, Step.STRETCH_100))
_RASTRIGIN = Warped(Basic.RASTRIGIN, (Step.FIRST_ROTATION, *_RIPPLE))
_SCHWEFEL = Warped(Basic.SCHWEFEL, (Step.FIRST_ROTATION, Step.STRETCH_10))
_LUNACEK = Warped(Basic.LUNACEK, (Step.KEEP, *_TWICE_ROTATED))
_GRIEWANK_ROSENBROCK = Warped(Basic.GRIEWANK_ROSENBROCK, ())  # the code loses its rotation

TABLE: dict[int, Warped | Composition] = {
    1: _SPHERE,
    2: _ELLIPTIC,
    3: _CIGAR,
    4: _DISCUS,
    5: _POWERS.unrotated(),
    6: _ROSENBROCK,
    7: _SCHAFFER_F7,
    8: Warped(Basic.ACKLEY, _SKEW_AND_STRETCH),
    9: _WEIERSTRASS,
    10: _GRIEWANK,
    11: _RASTRIGIN.unrotated(),
    12: _RASTRIGIN,
    13: Warped(Basic.RASTRIGIN, (Step.FIRST_ROTATION, Step.ROUND, *_RIPPLE)),
    14: _SCHWEFEL.unrotated(),
    15: _SCHWEFEL,
    16: Warped(Basic.KATSUURA, _TWICE_ROTATED),
    17: _LUNACEK.unrotated(),
    18: _LUNACEK,
    19: _GRIEWANK_ROSENBROCK,
    20: _SCHAFFER_F6,
    21: Composition(
        (_ROSENBROCK, 1, 10),
        (_POWERS, 1e-6, 20),
        (_CIGAR, 1e-26, 30),
        (_DISCUS, 1e-6, 40),
        (_SPHERE, 0.1, 50),
    ),
    22: Composition(*[(_SCHWEFEL.unrotated(), 1, 20)] * 3),
    23: Composition(*[(_SCHWEFEL, 1, 20)] * 3),
    24: Composition((_SCHWEFEL, 0.25, 20), (_RASTRIGIN, 1, 20), (_WEIERSTRASS, 2.5, 20)),
    25: Composition((_SCHWEFEL, 0.25, 10), (_RASTRIGIN, 1, 30), (_WEIERSTRASS, 2.5, 50)),
    26: Composition(
        (_SCHWEFEL, 0.25, 10),
        (_RASTRIGIN, 1, 10),
        (_ELLIPTIC, 1e-7, 10),
        (_WEIERSTRASS, 2.5, 10),
        (_GRIEWANK, 10, 10),
    ),
    27: Composition(
        (_GRIEWANK, 100, 10),
        (_RASTRIGIN, 10, 10),
        (_SCHWEFEL, 2.5, 10),
        (_WEIERSTRASS, 25, 20),
        (_SPHERE, 0.1, 20),
    ),
    28: Composition(
        (_GRIEWANK_ROSENBROCK, 2.5, 10),
        (_SCHAFFER_F7, 2.5e-3, 20),
        (_SCHWEFEL, 2.5, 30),
        (_SCHAFFER_F6, 5e-4, 40),
        (_SPHERE, 0.1, 50),
    ),
}


def build(function: int, dim: int = 10) -> CecProblem:
    dim = checked_dim("cec2013", dim, DIMENSIONS)
    data = partial(_placements, len(landscapes(TABLE[function])), dim)
    optimum = 100 * (function - 15 if function <= 14 else function - 14)
    return CecProblem("cec2013", function, dim, TABLE[function], data, optimum=optimum)


def _placements(parts: int, dim: int) -> list[Placement]:
    """All functions share the data. The organisers' code reads the shifts as one run of numbers."""
    shifts = np.concatenate([archive("cec2013", 100)[f"shift_{i}"] for i in range(1, 11)])
    matrices = [archive("cec2013", dim)[f"rotation_{i + 1}"] for i in range(parts + 1)]
    return [
        Placement(shifts[i * dim : (i + 1) * dim], np.vstack(matrices[i : i + 2]), None, 100.0 * i)
        for i in range(parts)
    ]


CEC2013 = ProblemSet(build, tuple(TABLE))
