"""The evaluator, as an algorithm in plain Python gets it."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from algorithms import evaluator
from algorithms.blocks import padded
from algorithms.evaluator import RUNNING, Run
from algorithms.tally import idle_run
from problems.errors import InputError
from problems.jit import entry
from problems.kernel import Floats, Kernel


class RunOver(BaseException):
    """Ends an algorithm that asks for more than the run allows. `except Exception` lets it pass."""


class Evaluator:
    """Call it on a point, or on rows of points, all inside the box. NaN comes back as +inf.

    It keeps the budget, the best point and the curve, and ends the algorithm when the run is over,
    so a loop needs no condition of its own. Numbers put in `final` are stored as `final.<name>`.
    `start` is the user's starting point, which is evaluated already, or None. Put it in the first
    population, with its value `start_value`.
    """

    def __init__(self, run: Run, kernel: Kernel) -> None:
        self.final: dict[str, float] = {}
        self._run, self._kernel = run, kernel
        self._lower, self._upper = run.lower[: run.dim], run.upper[: run.dim]
        self.start = run.best[: run.dim].copy() if run.tally["has_start"] else None
        self.start_value = None if self.start is None else self(self.start)

    @staticmethod
    def compile() -> None:
        _evaluate(idle_run(), padded([[0.0]]), np.empty(0))

    @property
    def budget(self) -> int:
        return int(self._run.tally["budget"])

    @property
    def evaluations(self) -> int:
        return int(self._run.tally["evaluations"])

    @property
    def remaining(self) -> int:
        """The evaluations left, which are 0 once the run is over for any reason."""
        return self.budget - self.evaluations if self._run.tally["state"] == RUNNING else 0

    def goes_on(self, values: ArrayLike) -> bool:
        """Whether the run goes on, after applying its `tolerance` to a population's values."""
        given = np.array(values, dtype=np.float64).ravel()
        given[np.isnan(given)] = np.inf
        return bool(_goes_on(self._run, given) if given.size else self.remaining)

    def __call__(self, x: ArrayLike) -> Any:
        if not self.remaining:
            raise RunOver
        points = np.asarray(x, dtype=np.float64)
        self._check(points)
        rows = padded(points.reshape(-1, self._run.dim))
        values, before = np.empty(len(rows)), self.evaluations
        self._kernel.call(lambda: _evaluate(self._run, rows, values))
        if self.evaluations - before < len(rows):
            raise RunOver
        return float(values[0]) if points.ndim == 1 else values

    def _check(self, points: Floats) -> None:
        if points.ndim not in (1, 2) or points.shape[-1] != self._run.dim:
            raise InputError(
                f"evaluate takes a point of length {self._run.dim}, or rows of such points, not an "
                f"array of shape {points.shape}."
            )
        is_inside = (self._lower <= points) & (points <= self._upper)
        if not is_inside.all():
            place = tuple(np.argwhere(~is_inside)[0])
            j = place[-1]
            raise InputError(
                f"evaluate got a point outside the box: coordinate {j} is {points[place]}, not in "
                f"[{self._lower[j]}, {self._upper[j]}]. Repair it first, as with np.clip."
            )


@entry
def _evaluate(run: Run, points: Floats, values: Floats) -> None:
    evaluator.evaluate(run, points, values)


@entry
def _goes_on(run: Run, values: Floats) -> bool:
    return evaluator.goes_on(run, values)
