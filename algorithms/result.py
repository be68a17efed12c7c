"""What a run gives back."""

import math
from dataclasses import dataclass, field
from typing import Literal

from problems.kernel import Floats

Stop = Literal["budget", "target", "converged", "returned", "callback"]

_WHY: dict[Stop, str] = {
    "budget": "The budget of evaluations is spent.",
    "target": "The target is reached.",
    "converged": "The population has converged.",
    "returned": "The algorithm ended by itself.",
    "callback": "The callback asked to stop.",
}


@dataclass(frozen=True)
class Result:
    """The best point evaluated, with the names that `scipy.optimize` uses.

    `curve` pairs evaluations with the best error so far, and ends at `nfev`. `hits` gives the
    evaluation at which the error first fell below each of 1e2, 1e1 … 1e-8, and `target_hit` the
    same for the run's own target. Where no optimum is known, `error` is None and the others speak
    of the value. `fun` is infinite if no point had a finite value. `stop` is "returned" when a
    user's algorithm ended by itself. `final` holds the adapted controls.

    `fun` and `curve` have the user's own sign. Under constraints, `violation` is their mean at `x`,
    and `metrics` has it too, with `feasible` and each `g.<label>` and `h.<label>`. The curve then
    starts once a point is feasible, and an infeasible result has no `error`.
    """

    x: Floats
    fun: float
    nfev: int
    error: float | None
    stop: Stop
    curve: tuple[tuple[int, float], ...]
    hits: dict[float, int]
    target_hit: int | None
    final: dict[str, float]
    violation: float = 0.0
    metrics: dict[str, float] = field(default_factory=dict)
    doubts: tuple[str, ...] = ()  # reasons to distrust it

    @property
    def success(self) -> bool:
        """Whether it is feasible and finite, and was not cut short. It may be a local minimum."""
        return not self.violation and math.isfinite(self.fun) and self.stop != "callback"

    @property
    def message(self) -> str:
        why = _WHY[self.stop]
        if self.violation:
            return f"No feasible point was found: the mean violation is {self.violation:.3g}. {why}"
        return why if math.isfinite(self.fun) else f"No point had a finite value. {why}"
