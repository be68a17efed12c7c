"""CEC2020: Yue, Price, Suganthan, Liang, Ali, Qu, Awad and Biswas, technical report, 2019.

The default is the release of November 2019, which the entrants used. The revised one of January
2020 shifts and rotates F4, and cuts F6 otherwise at D = 15.
"""

from functools import partial

import numpy as np

from problems.errors import InputError
from problems.registry import ProblemSet
from problems.sets import cec2014, cec2017
from problems.sets.cec.definitions import Basic, Definition, Hybrid, Placement
from problems.sets.cec.official import official_placements
from problems.sets.cec.problem import LongCecProblem, checked_dim, checked_switch

BUDGETS = {5: 50_000, 10: 1_000_000, 15: 3_000_000, 20: 10_000_000}
OPTIMA = dict(enumerate((100, 1100, 700, 1900, 1700, 1600, 2100, 2200, 2400, 2500), 1))
_NOT_AT_5 = (6, 7)


def _rest_first(hybrid: Definition) -> Hybrid:
    assert isinstance(hybrid, Hybrid)
    return Hybrid(*hybrid.shares, rest=0)


REVISED: dict[int, Definition] = {
    1: Basic.BENT_CIGAR,
    2: Basic.SCHWEFEL,
    3: Basic.LUNACEK,
    4: Basic.GRIEWANK_ROSENBROCK,
    5: _rest_first(cec2014.TABLE[17]),
    6: _rest_first(cec2017.TABLE[16]),
    7: _rest_first(cec2014.TABLE[21]),
    8: cec2017.TABLE[22],
    9: cec2017.TABLE[24],
    10: cec2017.TABLE[25],
}
TABLE = {**REVISED, 6: cec2017.TABLE[16]}


def build(function: int, dim: int = 10, revised: bool = False) -> LongCecProblem:
    dim, revised = checked_dim("cec2020", dim, tuple(BUDGETS)), checked_switch("revised", revised)
    if function in _left_out(dim):
        raise InputError("The organisers withdrew F6 and F7 from CEC2020 at dim=5: drop them.")
    definition = (REVISED if revised else TABLE)[function]
    unmoved = [Placement(np.zeros(dim), np.eye(dim), None, 0.0)]
    official = partial(official_placements, "cec2020", function, dim, definition)
    return LongCecProblem(
        "cec2020",
        function,
        dim,
        definition,
        unmoved if function == 4 and not revised else official,
        options={"revised": True} if revised else {},
        optimum=OPTIMA[function],
        budget=BUDGETS[dim],
    )


def _left_out(dim: int = 10, **_: object) -> tuple[int, ...]:
    return _NOT_AT_5 if dim == 5 else ()


CEC2020 = ProblemSet(build, tuple(TABLE), left_out=_left_out)
