"""A CEC function as a `Problem`."""

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import TYPE_CHECKING, Any

from problems.errors import InputError
from problems.kernel import Kernel
from problems.problem import Problem, Protocol
from problems.sets.cec.definitions import LIMIT, Definition, Placement

if TYPE_CHECKING:
    from problems.sets.cec.plan import Plan

REVISION = "1"  # raise it when any value changes, if only in its last bit
DIMENSIONS = (10, 30, 50, 100)

# A plan takes as long to make as a short run, and a worker gets each run's problem anew.
_plans: dict[tuple[object, ...], "Plan"] = {}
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
    ) -> None:
        super().__init__(
            suite=suite,
            function=function,
            lower=[-LIMIT] * dim,
            upper=[LIMIT] * dim,
            protocol=Protocol(budget=10_000 * dim, target=1e-8, floor=1e-8),
            revision=revision,
            optimum=100.0 * function,
            options=options,
        )
        self.definition = definition
        self._data = data

    def placements(self) -> Sequence[Placement]:
        """The shift, rotation, shuffle and bias of the function, or of each of its parts."""
        return self._data() if callable(self._data) else self._data

    def kernel(self, seed: int = 0) -> Kernel:
        # Imported here so that listing problems and checking a sweep need not load Numba.
        from problems.sets.cec.objective import kernel_for
        from problems.sets.cec.plan import Plan

        key = (self.suite, self.function, self.dim, self.revision, *self.options.items())
        plan = _plans.get(key)
        if plan is None:
            if len(_plans) >= _MOST_PLANS:
                _plans.clear()
            plan = _plans[key] = Plan(self.definition, self.placements())
        return kernel_for(plan, self.dim, self.optimum)


def checked_dim(suite: str, dim: Any, supported: Sequence[int] = DIMENSIONS) -> int:
    """`dim` as an int, or an error that lists the suite's dimensions."""
    if not isinstance(dim, Real) or dim not in supported:
        listed = ", ".join(map(str, supported))
        raise InputError(f"{suite} is not defined for dim={dim!r}. Choose from: {listed}.")
    return int(float(dim))
