"""A CEC function as a `Problem`."""

import functools
import math
from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

from problems.errors import InputError
from problems.kernel import Kernel
from problems.problem import Problem, Protocol
from problems.sets.cec.definitions import LIMIT, Definition, Placement, Warped, landscapes

REVISION = "1"  # raise it when any value changes, if only in its last bit
DIMENSIONS = (10, 30, 50, 100)

# A plan takes as long to make as a short run, and a worker gets each run's problem anew.
_plans: dict[tuple[object, ...], Callable[[int, float], Kernel]] = {}
_MOST_PLANS = 256


class CecProblem(Problem):
    """`data` is the placements, or a function that pickles and gives them when first needed."""

    optimum: float

    def __init__(
        self,
        suite: str,
        function: int,
        dim: int,
        definition: Definition,
        data: Sequence[Placement] | Callable[[], Sequence[Placement]],
        revision: str = REVISION,
        options: Mapping[str, Any] | None = None,
        *,
        optimum: float | None = None,
        budget: int | None = None,
    ) -> None:
        super().__init__(
            suite=suite,
            function=function,
            lower=[-LIMIT] * dim,
            upper=[LIMIT] * dim,
            protocol=Protocol(budget=budget or 10_000 * dim, target=1e-8, floor=1e-8),
            revision=revision,
            optimum=float(100 * function if optimum is None else optimum),
            options=options,
        )
        self.definition = definition
        self._data = data

    def placements(self) -> Sequence[Placement]:
        """The shift, rotation, shuffle and bias of the function, or of each of its parts."""
        return self._data() if callable(self._data) else self._data

    def kernel(self, seed: int = 0) -> Kernel:
        key = (self.suite, self.function, self.dim, self.revision, *self.options.items())
        plan = _plans.get(key)
        if plan is None:
            if len(_plans) >= _MOST_PLANS:
                _plans.clear()
            plan = _plans[key] = self._plan()
        return plan(self.dim, self.optimum)

    def _plan(self) -> Callable[[int, float], Kernel]:
        # Imported here so that listing problems and checking a sweep need not load Numba.
        if isinstance(landscapes(self.definition)[0], Warped):
            from problems.sets.cec.warped import WarpedPlan

            return WarpedPlan(self.definition, self.placements()).kernel
        from problems.sets.cec.objective import kernel_for
        from problems.sets.cec.plan import Plan

        return functools.partial(kernel_for, Plan(self.definition, self.placements()))


class LongCecProblem(CecProblem):
    """One of 2020 to 2022, whose long runs are recorded on a logarithmic scale."""

    def checkpoints(self, budget: int) -> list[int]:
        return long_checkpoints(budget, self.dim)


def long_checkpoints(budget: int, dim: int) -> list[int]:
    # Where the power is whole, rounding must not take it below.
    return [max(1, math.floor(dim ** (j / 5 - 3) * budget + 1e-6)) for j in range(16)]


def checked_switch(name: str, value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"problem.{name} must be true or false, not {value!r}.")
    return bool(value)


def checked_dim(suite: str, dim: Any, supported: Sequence[int] = DIMENSIONS) -> int:
    """`dim` as an int, or an error that lists the suite's dimensions."""
    if not isinstance(dim, Real) or dim not in supported:
        listed = ", ".join(map(str, supported))
        raise InputError(f"{suite} is not defined for dim={dim!r}. Choose from: {listed}.")
    return int(float(dim))
