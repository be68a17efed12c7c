"""CEC2022: Kumar, Price, Mohamed, Hadi and Suganthan, technical report, 2021."""

from functools import partial

from problems.registry import ProblemSet
from problems.sets import cec2014, cec2017
from problems.sets.cec.definitions import Basic, Composition, Definition, Hybrid, Unrotated
from problems.sets.cec.official import official_placements
from problems.sets.cec.problem import LongCecProblem, checked_dim

BUDGETS = {10: 200_000, 20: 1_000_000}

# Each function with its optimum.
TABLE: dict[int, tuple[Definition, float]] = {
    1: (Basic.ZAKHAROV, 300),
    2: (Basic.ROSENBROCK, 400),
    3: (Unrotated(Basic.SCHAFFER_F7), 600),
    4: (Basic.RASTRIGIN, 800),
    5: (Basic.CENTRED_LEVY, 900),
    6: (Hybrid((Basic.BENT_CIGAR, 0.4), (Basic.HGBAT, 0.4), (Basic.RASTRIGIN, 0.2)), 1800),
    7: (
        Hybrid(
            (Basic.HGBAT, 0.1),
            (Basic.KATSUURA, 0.2),
            (Basic.ACKLEY, 0.2),
            (Basic.RASTRIGIN, 0.2),
            (Basic.SCHWEFEL, 0.1),
            (Basic.SCHAFFER_F7, 0.2),
        ),
        2000,
    ),
    8: (
        Hybrid(
            (Basic.KATSUURA, 0.3),
            (Basic.HAPPY_CAT, 0.2),
            (Basic.GRIEWANK_ROSENBROCK, 0.2),
            (Basic.SCHWEFEL, 0.1),
            (Basic.ACKLEY, 0.2),
        ),
        2200,
    ),
    9: (cec2014.TABLE[23], 2300),
    10: (
        Composition(
            (Unrotated(Basic.SCHWEFEL), 1, 20), (Basic.RASTRIGIN, 1, 10), (Basic.HGBAT, 1, 10)
        ),
        2400,
    ),
    11: (
        Composition(
            (Basic.SCHAFFER_F6, 5e-4, 20),
            (Basic.SCHWEFEL, 1, 20),
            (Basic.GRIEWANK, 10, 30),
            (Basic.ROSENBROCK, 1, 30),
            (Basic.RASTRIGIN, 10, 20),
        ),
        2600,
    ),
    12: (cec2017.TABLE[27], 2700),
}

_BIASES = {
    9: (0, 200, 300, 100, 400),
    10: (0, 200, 100),
    11: (0, 200, 300, 400, 200),
    12: (0, 300, 500, 100, 400, 200),
}


def build(function: int, dim: int = 10) -> LongCecProblem:
    dim = checked_dim("cec2022", dim, tuple(BUDGETS))
    definition, optimum = TABLE[function]
    data = partial(official_placements, "cec2022", function, dim, definition, _BIASES.get(function))
    return LongCecProblem(
        "cec2022", function, dim, definition, data, optimum=optimum, budget=BUDGETS[dim]
    )


CEC2022 = ProblemSet(build, tuple(TABLE))
