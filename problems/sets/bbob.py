"""BBOB's 24 noiseless functions (Hansen, Finck, Ros and Auger, 2009), computed by COCO itself."""

import functools
from numbers import Integral
from typing import Any

from problems.errors import InputError
from problems.kernel import CallbackKernel, Kernel
from problems.problem import Problem, Protocol
from problems.registry import ProblemSet

_MOST_DIMENSIONS = 40  # COCO's fixed arrays overflow not far beyond
_MOST_INSTANCES = 100_000  # its generator's seed is a 32-bit number that grows 10,000 an instance


class Bbob(Problem):
    def __init__(self, function: int, dim: int = 10, instance: int = 1) -> None:
        dim = _whole("dim", dim, 2, _MOST_DIMENSIONS)
        self._key = function, dim, _whole("instance", instance, 1, _MOST_INSTANCES)
        super().__init__(
            suite="bbob",
            function=function,
            lower=[-5.0] * dim,
            upper=[5.0] * dim,
            protocol=Protocol(budget=10_000 * dim, target=1e-8, floor=1e-8),
            revision="1",
            optimum=float(_cocos(*self._key).best_value()),
            options={"instance": self._key[2]},
        )

    def kernel(self, seed: int = 0) -> Kernel:
        return CallbackKernel(_cocos(*self._key), vectorized=True)


@functools.lru_cache(maxsize=64)
def _cocos(function: int, dim: int, instance: int) -> Any:
    """COCO's object does not pickle, so each process makes its own."""
    try:
        import cocoex
    except ImportError:
        raise InputError("problem=bbob needs COCO: pip install coco-experiment") from None
    return cocoex.BareProblem("bbob", function, dim, instance)


def _whole(name: str, value: Any, least: int, most: int) -> int:
    if (
        isinstance(value, bool)
        or not isinstance(value, Integral)
        or not least <= int(value) <= most
    ):
        raise InputError(f"bbob's {name} must be an integer from {least} to {most:,}: {value!r}.")
    return int(value)


BBOB = ProblemSet(Bbob, tuple(range(1, 25)))
