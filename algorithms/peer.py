"""Another library's optimiser as a baseline, under our evaluator, budget and seed."""

import functools
import importlib
import importlib.metadata
import threading
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from algorithms import peers
from algorithms.evaluator import Run
from algorithms.parameters import BaseParameters, build
from algorithms.plain import PlainAlgorithm
from algorithms.python_evaluator import Evaluator
from problems.errors import InputError
from problems.kernel import Floats, Kernel

_HIGHEST = 1e150  # libraries square their values
_JUDGED_TOGETHER = 20  # the fewest values that stand in for a population
_one_at_a_time = threading.RLock()  # some libraries draw from a global generator


class Peer(PlainAlgorithm):
    """A module of `algorithms.peers`. Its revision holds the library's version."""

    def __init__(self, name: str, given: Mapping[str, Any]) -> None:
        self.name = self.label = name
        self.revision = self._revision_here()
        super().__init__(vars(build(self.module().Parameters, name, given)), name)

    def module(self) -> ModuleType:
        return importlib.import_module(f"{peers.__name__}.{self.name}")

    def search(self, run: Run, kernel: Kernel, stream: str) -> dict[str, float]:
        if (here := self._revision_here()) != self.revision:
            raise InputError(
                f"{self.name} was configured as {self.revision}, but this machine has {here}. "
                "Install the same version of the library on every machine."
            )
        with _one_at_a_time:
            return super().search(run, kernel, stream)

    def _revision_here(self) -> str:
        library = self.module().LIBRARY
        try:
            return f"{self.module().REVISION}-{library}-{importlib.metadata.version(library)}"
        except importlib.metadata.PackageNotFoundError:
            raise InputError(
                f"algo={self.name} needs the library {library}. Install it: pip install {library}"
            ) from None


class Cube:
    """The problem as a library gets it: finite values on the unit cube of the free coordinates.

    Call it on rows of points. `start` is the user's starting point in the cube, or None.
    """

    def __init__(self, evaluate: Evaluator, lower: Floats, upper: Floats, seed: int) -> None:
        self._evaluate, self._free = evaluate, np.flatnonzero(lower < upper)
        self._lower, self._upper, self._ranges = lower, upper, (upper - lower)[self._free]
        self._latest: list[float] = []
        self.dim, self.budget, self.seed = len(self._free), evaluate.remaining, seed
        self.ending: BaseException | None = None
        start = evaluate.start
        self.start = None if start is None else (start - lower)[self._free] / self._ranges

    def __call__(self, rows: ArrayLike) -> Floats:
        shares = np.fmax(rows, 0.0)  # NaN becomes 0
        points = np.tile(self._lower, (len(shares), 1))
        points[:, self._free] += shares * self._ranges
        try:
            values = self._evaluate(np.minimum(points, self._upper))
            # A library keeps its population to itself, so the stop rule reads the latest trials.
            self._latest += values.tolist()
            if len(self._latest) >= _JUDGED_TOGETHER:
                self._evaluate.goes_on(self._latest)
                self._latest = []
        except BaseException as ending:
            self.ending = self.ending or ending
            raise
        return np.clip(values, -_HIGHEST, _HIGHEST)


def adapter(kind: type[BaseParameters]) -> Callable[[Callable[[Cube, Any], None]], Any]:
    """Make a plain algorithm's `minimize` out of a function of a `Cube` and these parameters."""
    return lambda search: functools.partial(_minimize, search, kind)


def _minimize(
    search: Callable[[Cube, Any], None],
    kind: type[BaseParameters],
    evaluate: Evaluator,
    lower: Floats,
    upper: Floats,
    rng: np.random.Generator,
    /,
    **settings: Any,
) -> None:
    cube = Cube(evaluate, lower, upper, seed=int(rng.integers(1, 2**31)))
    if not cube.dim or not cube.budget:
        evaluate(lower)
        return
    try:
        search(cube, kind(**settings))
    finally:
        if cube.ending:  # a library may have turned it into an error of its own
            raise cube.ending from cube.ending.__cause__
