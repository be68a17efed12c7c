"""CEC2021: Mohamed, Hadi, Mohamed, Agrawal, Kumar and Suganthan, technical report, 2020.

It is the revised CEC2020, with its data rounded to 8 digits, and with three switches.
"""

from functools import partial

import numpy as np

from problems.kernel import Floats
from problems.registry import ProblemSet
from problems.sets.cec.definitions import Placement
from problems.sets.cec.official import official_placements
from problems.sets.cec.problem import LongCecProblem, checked_dim, checked_switch
from problems.sets.cec2020 import OPTIMA, REVISED

BUDGETS = {10: 200_000, 20: 1_000_000}


def build(
    function: int, dim: int = 10, bias: bool = True, shift: bool = True, rotation: bool = True
) -> LongCecProblem:
    dim = checked_dim("cec2021", dim, tuple(BUDGETS))
    given = {"bias": bias, "shift": shift, "rotation": rotation}
    switches = {name: checked_switch(name, value) for name, value in given.items()}
    return LongCecProblem(
        "cec2021",
        function,
        dim,
        REVISED[function],
        partial(_placements, function, dim, switches["shift"], switches["rotation"]),
        options=switches,
        optimum=OPTIMA[function] if switches["bias"] else 0,
        budget=BUDGETS[dim],
    )


def _placements(function: int, dim: int, shift: bool, rotation: bool) -> list[Placement]:
    return [
        Placement(
            shift=_rounded(part.shift) if shift else np.zeros(dim),
            rotation=_rounded(part.rotation) if rotation else np.eye(dim),
            shuffle=part.shuffle,
            bias=part.bias if shift else 0.0,
        )
        for part in official_placements("cec2020", function, dim, REVISED[function])
    ]


def _rounded(numbers: Floats) -> Floats:
    return np.reshape([float(f"{number:.7e}") for number in numbers.flat], numbers.shape)


CEC2021 = ProblemSet(build, tuple(REVISED))
