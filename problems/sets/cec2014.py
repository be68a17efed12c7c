"""CEC2014: Liang, Qu and Suganthan, technical report, 2013."""

from functools import partial

from problems.registry import ProblemSet
from problems.sets.cec.definitions import Basic, Composition, Definition, Hybrid, Unrotated
from problems.sets.cec.official import official_placements
from problems.sets.cec.problem import CecProblem, checked_dim

_SIMPLE: dict[int, Definition] = {
    1: Basic.ELLIPTIC,
    2: Basic.BENT_CIGAR,
    3: Basic.DISCUS,
    4: Basic.ROSENBROCK,
    5: Basic.ACKLEY,
    6: Basic.WEIERSTRASS,
    7: Basic.GRIEWANK,
    8: Unrotated(Basic.RASTRIGIN),
    9: Basic.RASTRIGIN,
    10: Unrotated(Basic.SCHWEFEL),
    11: Basic.SCHWEFEL,
    12: Basic.KATSUURA,
    13: Basic.HAPPY_CAT,
    14: Basic.HGBAT,
    15: Basic.GRIEWANK_ROSENBROCK,
    16: Basic.SCHAFFER_F6,
}

_HYBRIDS = {
    17: Hybrid((Basic.SCHWEFEL, 0.3), (Basic.RASTRIGIN, 0.3), (Basic.ELLIPTIC, 0.4)),
    18: Hybrid((Basic.BENT_CIGAR, 0.3), (Basic.HGBAT, 0.3), (Basic.RASTRIGIN, 0.4)),
    19: Hybrid(
        (Basic.GRIEWANK, 0.2),
        (Basic.WEIERSTRASS, 0.2),
        (Basic.ROSENBROCK, 0.3),
        (Basic.SCHAFFER_F6, 0.3),
    ),
    20: Hybrid(
        (Basic.HGBAT, 0.2),
        (Basic.DISCUS, 0.2),
        (Basic.GRIEWANK_ROSENBROCK, 0.3),
        (Basic.RASTRIGIN, 0.3),
    ),
    21: Hybrid(
        (Basic.SCHAFFER_F6, 0.1),
        (Basic.HGBAT, 0.2),
        (Basic.ROSENBROCK, 0.2),
        (Basic.SCHWEFEL, 0.2),
        (Basic.ELLIPTIC, 0.3),
    ),
    22: Hybrid(
        (Basic.KATSUURA, 0.1),
        (Basic.HAPPY_CAT, 0.2),
        (Basic.GRIEWANK_ROSENBROCK, 0.2),
        (Basic.SCHWEFEL, 0.2),
        (Basic.ACKLEY, 0.3),
    ),
}

_COMPOSITIONS = {
    23: Composition(
        (Basic.ROSENBROCK, 1, 10),
        (Basic.ELLIPTIC, 1e-6, 20),
        (Basic.BENT_CIGAR, 1e-26, 30),
        (Basic.DISCUS, 1e-6, 40),
        (Unrotated(Basic.ELLIPTIC), 1e-6, 50),
    ),
    24: Composition(
        (Unrotated(Basic.SCHWEFEL), 1, 20), (Basic.RASTRIGIN, 1, 20), (Basic.HGBAT, 1, 20)
    ),
    25: Composition(
        (Basic.SCHWEFEL, 0.25, 10), (Basic.RASTRIGIN, 1, 30), (Basic.ELLIPTIC, 1e-7, 50)
    ),
    26: Composition(
        (Basic.SCHWEFEL, 0.25, 10),
        (Basic.HAPPY_CAT, 1, 10),
        (Basic.ELLIPTIC, 1e-7, 10),
        (Basic.WEIERSTRASS, 2.5, 10),
        (Basic.GRIEWANK, 10, 10),
    ),
    27: Composition(
        (Basic.HGBAT, 10, 10),
        (Basic.RASTRIGIN, 10, 10),
        (Basic.SCHWEFEL, 2.5, 10),
        (Basic.WEIERSTRASS, 25, 20),
        (Basic.ELLIPTIC, 1e-6, 20),
    ),
    28: Composition(
        (Basic.GRIEWANK_ROSENBROCK, 2.5, 10),
        (Basic.HAPPY_CAT, 10, 20),
        (Basic.SCHWEFEL, 2.5, 30),
        (Basic.SCHAFFER_F6, 5e-4, 40),
        (Basic.ELLIPTIC, 1e-6, 50),
    ),
    29: Composition((_HYBRIDS[17], 1, 10), (_HYBRIDS[18], 1, 30), (_HYBRIDS[19], 1, 50)),
    30: Composition((_HYBRIDS[20], 1, 10), (_HYBRIDS[21], 1, 30), (_HYBRIDS[22], 1, 50)),
}

TABLE: dict[int, Definition] = {**_SIMPLE, **_HYBRIDS, **_COMPOSITIONS}


def build(function: int, dim: int = 10) -> CecProblem:
    dim = checked_dim("cec2014", dim, (10, 20, 30, 50, 100))
    data = partial(official_placements, "cec2014", function, dim, TABLE[function])
    return CecProblem("cec2014", function, dim, TABLE[function], data)


CEC2014 = ProblemSet(build, tuple(TABLE))
