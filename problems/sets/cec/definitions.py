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
    CENTRED_LEVY = auto()
    SPHERE = auto()
    POWERS = auto()  # in a `Warped` only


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
    """A sum of basic functions, each over its share of the shuffled coordinates.

    Shares are rounded up, and the function at index `rest` takes the coordinates that are left.
    """

    def __init__(self, *shares: tuple[Basic, float], rest: int = -1) -> None:
        self.shares, self.rest = shares, rest

    def groups(self, dim: int) -> list[tuple[Basic, int]]:
        """Each function with its number of coordinates."""
        sizes = [math.ceil(share * dim) for _, share in self.shares]
        sizes[self.rest] += dim - sum(sizes)
        return [(basic, size) for (basic, _), size in zip(self.shares, sizes, strict=True)]


class Step(IntEnum):
    """What CEC2013 does to a point, with its report's symbols."""

    FIRST_ROTATION = auto()  # M₁
    SECOND_ROTATION = auto()  # M₂
    STRETCH_10 = auto()  # Λ¹⁰
    STRETCH_100 = auto()  # Λ¹⁰⁰
    OSCILLATE = auto()  # T_osz
    SKEW_MUCH = auto()  # T_asy with β = 0.5
    SKEW_LITTLE = auto()  # and with 0.2
    ROUND = auto()  # to halves, beyond ±0.5
    KEEP = auto()  # a copy, from which T_asy takes the coordinates that are not positive


@dataclass(frozen=True)
class Warped:
    """A basic function of the shifted and scaled point, after some steps."""

    basic: Basic
    steps: tuple[Step, ...]

    def unrotated(self) -> "Warped":
        rotations = Step.FIRST_ROTATION, Step.SECOND_ROTATION
        return Warped(self.basic, tuple(step for step in self.steps if step not in rotations))


Landscape = Basic | Unrotated | Hybrid | Warped


class Composition:
    """A blend of (landscape, λ, σ): λ scales a part's values, and σ is its reach."""

    def __init__(self, *parts: tuple[Landscape, float, float]) -> None:
        self.parts = parts


Definition = Landscape | Composition


class Placement(NamedTuple):
    """The data of one landscape. Only a hybrid has a `shuffle`, which counts from 0.

    A `Warped` has its two rotations one above the other.
    """

    shift: Floats
    rotation: Floats
    shuffle: Ints | None
    bias: float


def landscapes(definition: Definition) -> list[Landscape]:
    """What needs a placement: a composition's parts, or else the function itself."""
    if isinstance(definition, Composition):
        return [landscape for landscape, _, _ in definition.parts]
    return [definition]
