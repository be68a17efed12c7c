"""CEC2015, learning-based: Liang, Qu, Suganthan and Chen, technical report, 2014.

Each entrant was to get an instance of their own, so the data is generated or read from files.
"""

from functools import partial
from pathlib import Path

from problems.errors import InputError
from problems.problem import checked_seed
from problems.registry import ProblemSet
from problems.sets.cec.data_files import digest, read_placements
from problems.sets.cec.definitions import Basic, Composition, Definition, Hybrid, Unrotated
from problems.sets.cec.generator import generated_placements
from problems.sets.cec.problem import REVISION, CecProblem, checked_dim

_SIMPLE: dict[int, Definition] = {
    1: Basic.ELLIPTIC,
    2: Basic.BENT_CIGAR,
    3: Basic.ACKLEY,
    4: Basic.RASTRIGIN,
    5: Basic.SCHWEFEL,
}

_HYBRIDS = {
    6: Hybrid((Basic.SCHWEFEL, 0.3), (Basic.RASTRIGIN, 0.3), (Basic.ELLIPTIC, 0.4)),
    7: Hybrid(
        (Basic.GRIEWANK, 0.2),
        (Basic.WEIERSTRASS, 0.2),
        (Basic.ROSENBROCK, 0.3),
        (Basic.SCHAFFER_F6, 0.3),
    ),
    8: Hybrid(
        (Basic.SCHAFFER_F6, 0.1),
        (Basic.HGBAT, 0.2),
        (Basic.ROSENBROCK, 0.2),
        (Basic.SCHWEFEL, 0.2),
        (Basic.ELLIPTIC, 0.3),
    ),
}

_COMPOSITIONS = {
    9: Composition(
        (Unrotated(Basic.SCHWEFEL), 1, 20), (Basic.RASTRIGIN, 1, 20), (Basic.HGBAT, 1, 20)
    ),
    10: Composition((_HYBRIDS[6], 1, 10), (_HYBRIDS[7], 1, 30), (_HYBRIDS[8], 1, 50)),
    11: Composition(
        (Basic.HGBAT, 10, 10),
        (Basic.RASTRIGIN, 10, 10),
        (Basic.SCHWEFEL, 2.5, 10),
        (Basic.WEIERSTRASS, 25, 20),
        (Basic.ELLIPTIC, 1e-6, 20),
    ),
    12: Composition(
        (Basic.SCHWEFEL, 2.5, 10),
        (Basic.RASTRIGIN, 10, 20),
        (Basic.ELLIPTIC, 1e-6, 20),
        (Basic.SCHAFFER_F6, 10, 30),
        (Basic.HAPPY_CAT, 10, 30),
    ),
    13: Composition(
        (_HYBRIDS[8], 1, 10),
        (Basic.RASTRIGIN, 10, 10),
        (_HYBRIDS[6], 1, 10),
        (Basic.SCHWEFEL, 2.5, 20),
        (Basic.SCHAFFER_F6, 10, 20),
    ),
    14: Composition(
        (Basic.HAPPY_CAT, 10, 10),
        (Basic.GRIEWANK_ROSENBROCK, 2.5, 20),
        (Basic.SCHWEFEL, 2.5, 30),
        (Basic.SCHAFFER_F6, 10, 40),
        (Basic.ELLIPTIC, 1e-6, 50),
        (Basic.BENT_CIGAR, 1e-6, 50),
        (Basic.RASTRIGIN, 10, 50),
    ),
    15: Composition(
        (Basic.RASTRIGIN, 0.1, 10),
        (Basic.WEIERSTRASS, 0.25, 10),
        (Basic.HAPPY_CAT, 0.1, 20),
        (Basic.SCHWEFEL, 0.025, 20),
        (Basic.ROSENBROCK, 1e-3, 30),
        (Basic.HGBAT, 0.1, 30),
        (Basic.KATSUURA, 1e-5, 40),
        (Basic.SCHAFFER_F6, 10, 40),
        (Basic.GRIEWANK_ROSENBROCK, 0.025, 50),
        (Basic.ACKLEY, 1e-3, 50),
    ),
}

TABLE: dict[int, Definition] = {**_SIMPLE, **_HYBRIDS, **_COMPOSITIONS}

# What a generated instance deals out to a composition's parts.
_BIASES = {
    9: (0, 100, 200),
    10: (0, 100, 200),
    11: (0, 100, 200, 300, 400),
    12: (0, 100, 100, 200, 200),
    13: (0, 100, 200, 300, 400),
    14: (0, 100, 200, 300, 300, 400, 400),
    15: (0, 100, 100, 200, 200, 300, 300, 400, 400, 500),
}
_OPTIMUM_IN_FIRST_PART = (9, 11, 14)


def build(
    function: int, dim: int = 10, instance: int = 0, data_dir: str | Path | None = None
) -> CecProblem:
    dim = checked_dim("cec2015", dim)
    instance = checked_seed(instance, "instance")
    definition = TABLE[function]
    if data_dir is None:
        generate = partial(
            generated_placements,
            definition,
            dim,
            seed=(instance, function),
            biases=_BIASES.get(function, (0,)),
            keep_first_bias=function in _OPTIMUM_IN_FIRST_PART,
            orthogonal=_HYBRIDS[6],
        )
        return CecProblem(
            "cec2015", function, dim, definition, generate, options={"instance": instance}
        )
    if instance:
        raise InputError(
            "cec2015 takes its data from either instance or data_dir: drop one of them."
        )
    placements = read_placements(data_dir, function, dim, definition)
    revision = f"{REVISION}-{digest(placements)}"
    return CecProblem("cec2015", function, dim, definition, placements, revision)


CEC2015 = ProblemSet(build, tuple(TABLE))
