"""The terms in which a suite's table is written."""

import math
from dataclasses import dataclass
from enum import IntEnum, auto
from typing import NamedTuple

from problems.kernel import Floats, Ints

LIMIT = 100.0  # every function's box is [−LIMIT, LIMIT] in each coordinate


class Basic(IntEnum):
    ELLIPTIC = auto()
    BENT_CIGAR = auto()
    DISCUS = auto()
    ZAKHAROV = auto()
    ROSENBROCK = auto()
    ACKLEY = auto()
    WEIERSTRASS = auto()
    GRIEWANK = auto()
    RASTRIGIN = auto()
    SCHWEFEL = auto()
    KATSUURA = auto()
    HAPPY_CAT = auto()
    HGBAT = auto()
    GRIEWANK_ROSENBROCK = auto()
    SCHAFFER_F6 = auto()
    SCHAFFER_F7 = auto()
    LEVY = auto()
    LUNACEK = auto()


# What maps the box onto a basic function's own range, where that differs.
SCALES = {
    Basic.ROSENBROCK: 0.02048,
    Basic.WEIERSTRASS: 0.005,
    Basic.GRIEWANK: 6.0,
    Basic.RASTRIGIN: 0.0512,
    Basic.SCHWEFEL: 10.0,
    Basic.KATSUURA: 0.05,
    Basic.HAPPY_CAT: 0.05,
    Basic.HGBAT: 0.05,
    Basic.GRIEWANK_ROSENBROCK: 0.05,
    Basic.LUNACEK: 0.2,
}


@dataclass(frozen=True)
class Unrotated:
    """A basic function that is shifted only."""

    basic: Basic


class Hybrid:
    """A sum of basic functions, each over its share of the shuffled coordinates."""

    def __init__(self, *shares: tuple[Basic, float]) -> None:
        self.shares = shares

    def groups(self, dim: int) -> list[tuple[Basic, int]]:
        """Each function with its number of coordinates. The last takes those that are left."""
        groups = [(basic, math.ceil(share * dim)) for basic, share in self.shares[:-1]]
        return [*groups, (self.shares[-1][0], dim - sum(size for _, size in groups))]


Landscape = Basic | Unrotated | Hybrid


class Composition:
    """A blend of (landscape, λ, σ): λ scales a part's values, and σ is its reach."""

    def __init__(self, *parts: tuple[Landscape, float, float]) -> None:
        self.parts = parts


Definition = Landscape | Composition


class Placement(NamedTuple):
    """The data of one landscape. Only a hybrid has a `shuffle`, which counts from 0."""

    shift: Floats
    rotation: Floats
    shuffle: Ints | None
    bias: float


def landscapes(definition: Definition) -> list[Landscape]:
    """What needs a placement: a composition's parts, or else the function itself."""
    if isinstance(definition, Composition):
        return [landscape for landscape, _, _ in definition.parts]
    return [definition]
