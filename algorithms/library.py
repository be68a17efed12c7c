"""`minimize`: one run from Python, on a problem or a plain function."""

import dataclasses
from collections.abc import Callable
from typing import Any

from algorithms.algorithm import Algorithm
from algorithms.registry import configure
from algorithms.result import Result
from algorithms.running import run
from problems.errors import InputError
from problems.kernel import CallbackKernel, Floats, Kernel
from problems.problem import Problem, Protocol


def minimize(
    problem: Problem | Callable[[Floats], Any],
    bounds: Any = None,
    *,
    algo: str | Algorithm = "lshade",
    seed: int = 0,
    budget: int | None = None,
    target: float | str | None = "default",
    tolerance: float | str | None = "default",
    vectorized: bool = False,
    **parameters: Any,
) -> Result:
    """Minimise a `Problem`, or a function within `bounds`: a (lower, upper) pair per coordinate.

    A `vectorized` function takes rows of points. The stop rules are those of `Protocol`, and
    default to the problem's own; a function gets 10,000·D evaluations. Other keywords are the
    algorithm's parameters.
    """
    if not isinstance(problem, Problem):
        problem = _Function(problem, bounds, vectorized)
    elif bounds is not None:
        raise InputError(
            f"{problem!r} has its own bounds. For others, pass `lambda x: problem(x)`."
        )
    if isinstance(algo, Algorithm) and parameters:
        raise InputError(f"Give {', '.join(parameters)} to `configure`, or name the algorithm.")
    algorithm = algo if isinstance(algo, Algorithm) else configure(algo, **parameters)
    rules: dict[str, Any] = {
        "budget": "default" if budget is None else budget,
        "target": target,
        "tolerance": tolerance,
    }
    changes = {rule: value for rule, value in rules.items() if value != "default"}
    return run(algorithm, problem, seed, dataclasses.replace(problem.protocol, **changes))


class _Function(Problem):
    def __init__(self, function: Callable[[Floats], Any], bounds: Any, vectorized: bool) -> None:
        if not callable(function):
            raise InputError(f"Expected a function, or a problem from problems.get: {function!r}.")
        try:
            is_scipys = hasattr(bounds, "lb")
            lower, upper = (bounds.lb, bounds.ub) if is_scipys else zip(*bounds, strict=True)
        except (TypeError, ValueError):
            raise InputError(
                f"bounds must be a (lower, upper) pair for each coordinate, not {bounds!r}."
            ) from None
        self._function, self._vectorized = function, vectorized
        super().__init__(
            suite="function",
            function="",
            lower=lower,
            upper=upper,
            protocol=Protocol(budget=10_000 * max(1, len(lower))),
            revision="",
        )

    def kernel(self, seed: int = 0) -> Kernel:
        return CallbackKernel(self._function, self._vectorized)
