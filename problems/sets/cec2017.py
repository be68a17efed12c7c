"""CEC2017: Awad, Ali, Liang, Qu and Suganthan, technical report, 2016."""

import dataclasses
from functools import partial

from problems.errors import note, unknown
from problems.registry import ProblemSet
from problems.sets.cec.definitions import Basic, Composition, Definition, Hybrid, Unrotated
from problems.sets.cec.official import official_placements
from problems.sets.cec.problem import CecProblem, checked_dim

_SIMPLE: dict[int, Definition] = {
    1: Basic.BENT_CIGAR,
    3: Basic.ZAKHAROV,
    4: Basic.ROSENBROCK,
    5: Basic.RASTRIGIN,
    6: Unrotated(Basic.SCHAFFER_F7),
    7: Basic.LUNACEK,
    8: Basic.RASTRIGIN,
    9: Basic.LEVY,
    10: Basic.SCHWEFEL,
}

_HYBRIDS = {
    11: Hybrid((Basic.ZAKHAROV, 0.2), (Basic.ROSENBROCK, 0.4), (Basic.RASTRIGIN, 0.4)),
    12: Hybrid((Basic.ELLIPTIC, 0.3), (Basic.SCHWEFEL, 0.3), (Basic.BENT_CIGAR, 0.4)),
    13: Hybrid((Basic.BENT_CIGAR, 0.3), (Basic.ROSENBROCK, 0.3), (Basic.LUNACEK, 0.4)),
    14: Hybrid(
        (Basic.ELLIPTIC, 0.2), (Basic.ACKLEY, 0.2), (Basic.SCHAFFER_F7, 0.2), (Basic.RASTRIGIN, 0.4)
    ),
    15: Hybrid(
        (Basic.BENT_CIGAR, 0.2), (Basic.HGBAT, 0.2), (Basic.RASTRIGIN, 0.3), (Basic.ROSENBROCK, 0.3)
    ),
    16: Hybrid(
        (Basic.SCHAFFER_F6, 0.2), (Basic.HGBAT, 0.2), (Basic.ROSENBROCK, 0.3), (Basic.SCHWEFEL, 0.3)
    ),
    17: Hybrid(
        (Basic.KATSUURA, 0.1),
        (Basic.ACKLEY, 0.2),
        (Basic.GRIEWANK_ROSENBROCK, 0.2),
        (Basic.SCHWEFEL, 0.2),
        (Basic.RASTRIGIN, 0.3),
    ),
    18: Hybrid(
        (Basic.ELLIPTIC, 0.2),
        (Basic.ACKLEY, 0.2),
        (Basic.RASTRIGIN, 0.2),
        (Basic.HGBAT, 0.2),
        (Basic.DISCUS, 0.2),
    ),
    19: Hybrid(
        (Basic.BENT_CIGAR, 0.2),
        (Basic.RASTRIGIN, 0.2),
        (Basic.GRIEWANK_ROSENBROCK, 0.2),
        (Basic.WEIERSTRASS, 0.2),
        (Basic.SCHAFFER_F6, 0.2),
    ),
    20: Hybrid(
        (Basic.HGBAT, 0.1),
        (Basic.KATSUURA, 0.1),
        (Basic.ACKLEY, 0.2),
        (Basic.RASTRIGIN, 0.2),
        (Basic.SCHWEFEL, 0.2),
        (Basic.SCHAFFER_F7, 0.2),
    ),
}

_COMPOSITIONS = {
    21: Composition(
        (Basic.ROSENBROCK, 1, 10), (Basic.ELLIPTIC, 1e-6, 20), (Basic.RASTRIGIN, 1, 30)
    ),
    22: Composition((Basic.RASTRIGIN, 1, 10), (Basic.GRIEWANK, 10, 20), (Basic.SCHWEFEL, 1, 30)),
    23: Composition(
        (Basic.ROSENBROCK, 1, 10),
        (Basic.ACKLEY, 10, 20),
        (Basic.SCHWEFEL, 1, 30),
        (Basic.RASTRIGIN, 1, 40),
    ),
    24: Composition(
        (Basic.ACKLEY, 10, 10),
        (Basic.ELLIPTIC, 1e-6, 20),
        (Basic.GRIEWANK, 10, 30),
        (Basic.RASTRIGIN, 1, 40),
    ),
    25: Composition(
        (Basic.RASTRIGIN, 10, 10),
        (Basic.HAPPY_CAT, 1, 20),
        (Basic.ACKLEY, 10, 30),
        (Basic.DISCUS, 1e-6, 40),
        (Basic.ROSENBROCK, 1, 50),
    ),
    26: Composition(
        (Basic.SCHAFFER_F6, 5e-4, 10),
        (Basic.SCHWEFEL, 1, 20),
        (Basic.GRIEWANK, 10, 20),
        (Basic.ROSENBROCK, 1, 30),
        (Basic.RASTRIGIN, 10, 40),
    ),
    27: Composition(
        (Basic.HGBAT, 10, 10),
        (Basic.RASTRIGIN, 10, 20),
        (Basic.SCHWEFEL, 2.5, 30),
        (Basic.BENT_CIGAR, 1e-26, 40),
        (Basic.ELLIPTIC, 1e-6, 50),
        (Basic.SCHAFFER_F6, 5e-4, 60),
    ),
    28: Composition(
        (Basic.ACKLEY, 10, 10),
        (Basic.GRIEWANK, 10, 20),
        (Basic.DISCUS, 1e-6, 30),
        (Basic.ROSENBROCK, 1, 40),
        (Basic.HAPPY_CAT, 1, 50),
        (Basic.SCHAFFER_F6, 5e-4, 60),
    ),
    29: Composition((_HYBRIDS[15], 1, 10), (_HYBRIDS[16], 1, 30), (_HYBRIDS[17], 1, 50)),
    30: Composition((_HYBRIDS[15], 1, 10), (_HYBRIDS[18], 1, 30), (_HYBRIDS[19], 1, 50)),
}

TABLE: dict[int, Definition] = {**_SIMPLE, **_HYBRIDS, **_COMPOSITIONS}


class Cec2024(CecProblem):
    """The competitions of 2024 and 2025 took these functions, and scored whole curves."""

    def checkpoints(self, budget: int) -> list[int]:
        return [max(1, budget * sample // 1000) for sample in range(1, 1001)]


def build(function: int, dim: int = 10, protocol: str = "cec2017") -> CecProblem:
    dim = checked_dim("cec2017", dim)
    data = partial(official_placements, "cec2017", function, dim, TABLE[function])
    if protocol == "cec2017":
        return CecProblem("cec2017", function, dim, TABLE[function], data)
    if protocol != "cec2024":
        raise unknown("cec2017 protocol", protocol, ("cec2017", "cec2024"))
    if dim != 30:
        note(f"CEC2024 was held at problem.dim=30, and these runs have dim={dim}.")
    options = {"protocol": protocol}
    problem = Cec2024("cec2017", function, dim, TABLE[function], data, options=options)
    problem.protocol = dataclasses.replace(problem.protocol, target=None)
    return problem


CEC2017 = ProblemSet(
    build,
    tuple(TABLE),
    withdrawn={"2": "The organisers withdrew F2 from CEC2017: its functions are 1 and 3 to 30."},
)
