"""What every problem has: a box, a protocol and a compiled objective."""

import functools
import math
import threading
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from problems.design import Design
from problems.errors import InputError, warn
from problems.fit import Fit
from problems.kernel import Floats, Kernel

# Far beyond real use, and small enough that sums of scaled differences of points stay finite.
LARGEST_BOUND = 1e150


@dataclass(frozen=True)
class Protocol:
    """When a run ends, and how its error is read.

    A run ends at `budget` evaluations; once its error (its value, where no optimum is known) is
    below `target`; or once ln(worst / best) over its population is below `tolerance`. Analyses
    count errors below `floor` as 0. None switches a rule off.
    """

    budget: int
    target: float | None = None
    tolerance: float | None = None
    floor: float | None = None

    def __post_init__(self) -> None:
        budget: Any = self.budget
        if not (_is_finite(budget) and budget == int(budget) and 1 <= budget < 2**53):
            raise InputError(f"budget must be a whole number of evaluations >= 1, not {budget!r}.")
        object.__setattr__(self, "budget", int(budget))
        for name in ("target", "tolerance", "floor"):
            value = getattr(self, name)
            if value is None:
                continue
            if not _is_finite(value):
                raise InputError(f"{name} must be a finite number, or null for none: {value!r}.")
            if name != "target" and value < 0:
                raise InputError(f"{name} must not be negative, but is {value!r}.")
            object.__setattr__(self, name, float(value))


class Problem(ABC):
    """A function to minimise in a box. Call it on one point, or on rows of points.

    Making one is quick and compiles nothing. It pickles whole, with any data or code of the user's,
    so that a worker needs no shared disk.

    `options` are the settings, other than function and dimension, that make it the problem it is,
    as JSON values. `revision` changes whenever the same options would give other values: a number
    that a built-in raises, followed by a hash of any file's content.

    `design` holds any constraints, integers, starting point and sense. `doubts` are reasons to
    distrust every run, which are stored with each.
    """

    is_users_own = False  # if so, a report cannot rebuild it, and its runs store their `Fit`
    is_system = False  # a sum of squared equations, so that points near 0 are roots
    doubts: tuple[str, ...] = ()

    def __init__(
        self,
        *,
        suite: str,
        function: int | str,
        lower: ArrayLike,
        upper: ArrayLike,
        protocol: Protocol,
        revision: str,
        optimum: float | None = None,
        names: Sequence[str] | None = None,
        options: Mapping[str, Any] | None = None,
        design: Design | None = None,
    ) -> None:
        self.suite = suite
        self.function = function
        self.names = None if names is None else tuple(names)
        self.lower, self.upper = checked_box(lower, upper, self.names)
        self.protocol = protocol
        self.revision = revision
        self.optimum = optimum
        self.options = dict(options or {})
        self.design = design or Design()
        self.design.check(self.lower, self.upper, self.names)

    def doubt(self, text: str) -> None:
        """Warn now of something that may make every run wrong, and keep it for the report."""
        self.doubts = (*self.doubts, text)
        warn(text)

    @property
    def dim(self) -> int:
        return len(self.lower)

    @property
    def total_squares(self) -> float | None:
        """Where f is a residual sum of squares, the response's sum of squares about its mean."""
        return None

    @abstractmethod
    def kernel(self, seed: int = 0) -> Kernel:
        """A fresh handle on the objective, compiled on first use. Any noise follows `seed`.

        It gives `design.outputs` numbers a point: f in the user's own sign, each g, and each h.
        """

    def checkpoints(self, budget: int) -> Sequence[int]:
        """Evaluations at which its competition records the error, if not those of CEC2014."""
        return ()

    def refined(self, x: Floats, value: float) -> tuple[Floats, float, dict[str, float]]:
        """The answer to show for a best point, its value, and metrics that record them.

        A fit goes on by least squares. `metrics`, `doubts_about` and `fit` get this point.
        """
        return x, value, {}

    def metrics(self, x: Floats, value: float) -> dict[str, float]:
        """Further figures of a run's best point, such as `digits`."""
        return {}

    def doubts_about(self, x: Floats, value: float, metrics: Mapping[str, float]) -> list[str]:
        """Reasons to distrust one run. Runs with the same fault should get the same words."""
        return []

    def fit(self, x: Floats) -> Fit | None:
        """The data beside the model at `x`, if this problem fits one."""
        return None

    def __call__(self, x: ArrayLike) -> Any:
        values = self._outputs(x)[..., 0]
        return values if values.ndim else float(values)

    def constraints(self, x: ArrayLike) -> Floats:
        """Each g, which must be at most 0, and then each h, which must be within 1e-4 of 0."""
        return self._outputs(x)[..., 1:]

    def violation(self, x: ArrayLike) -> Any:
        """The mean violation of the constraints, which is 0 where `x` is feasible."""
        return self.design.violation(self.constraints(x))

    def _outputs(self, x: ArrayLike) -> Floats:
        points = np.asarray(x, dtype=np.float64, order="C")
        if points.ndim not in (1, 2) or points.shape[-1] != self.dim:
            raise InputError(
                f"{self!r} takes a point of length {self.dim}, or rows of such points, "
                f"not an array of shape {points.shape}."
            )
        if not hasattr(self._per_thread, "kernel"):
            self._per_thread.kernel = self.kernel()
        rows = self.design.snapped(points.reshape(-1, self.dim))
        values = self._per_thread.kernel.evaluate(rows)
        return values.reshape(*points.shape[:-1], self.design.outputs)

    @functools.cached_property
    def _per_thread(self) -> threading.local:
        return threading.local()

    def __getstate__(self) -> dict[str, Any]:
        return {k: v for k, v in vars(self).items() if k != "_per_thread"}

    def __repr__(self) -> str:
        return f"<{self.suite} {self.function}, D={self.dim}>"


def checked_box(
    lower: ArrayLike, upper: ArrayLike, names: Sequence[str] | None = None
) -> tuple[Floats, Floats]:
    """The bounds as arrays of their own, or an error that names the coordinate at fault."""
    try:
        low, high = np.array(lower, dtype=np.float64), np.array(upper, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"bounds must be numbers: {error}.") from None
    if low.ndim != 1 or low.shape != high.shape or not low.size:
        raise InputError("bounds must give one lower and one upper limit for each coordinate.")
    for j, (a, b) in enumerate(zip(low.tolist(), high.tolist(), strict=True)):
        which = f"The bounds of {names[j] if names else f'coordinate {j}'}, [{a:g}, {b:g}],"
        if not (abs(a) <= LARGEST_BOUND and abs(b) <= LARGEST_BOUND):
            raise InputError(f"{which} must be finite, and within ±{LARGEST_BOUND:g}.")
        if a > b:
            raise InputError(f"{which} are reversed: give the lower one first.")
    return low, high


def checked_seed(seed: object, name: str = "seed") -> int:
    """`seed` as an int, or an error that calls it `name`."""
    if isinstance(seed, bool) or not isinstance(seed, Integral) or int(seed) < 0:
        raise InputError(f"{name} must be a non-negative integer, not {seed!r}.")
    return int(seed)


def _is_finite(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)
