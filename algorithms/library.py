"""`minimize`: one run from Python, on a problem or a plain function."""

import copy
import dataclasses
import inspect
import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from algorithms.algorithm import Algorithm
from algorithms.attended import attended_run
from algorithms.registry import configure
from algorithms.result import Result
from algorithms.workers import spread_over
from problems.calling.attended import Spread
from problems.design import Design
from problems.errors import InputError, warn
from problems.function import Function
from problems.kernel import Floats
from problems.problem import Problem

# What takes the place of the arguments of SciPy's differential_evolution that we lack.
_INSTEAD = {
    "maxiter": "give budget=, in evaluations",
    "popsize": "give population=, the number of members",
    "tol": "give tolerance=, which ends a run once ln(worst / best) is below it",
    "atol": "give target= or tolerance=",
    "mutation": 'give algo="de", F=',
    "recombination": 'give algo="de", CR=',
    "polish": "drop it: no local search follows",
    "updating": "drop it: the algorithm decides",
    "init": "give x0= for a point that joins the first population",
    "disp": "give callback= to watch a run",
    "rng": "give seed=, an integer",
}


def minimize(
    problem: Problem | Callable[..., Any],
    bounds: Any = None,
    args: Any = (),
    *,
    algo: str | Algorithm = "lshade",
    seed: int = 0,
    budget: int | None = None,
    target: float | str | None = "default",
    tolerance: float | str | None = "default",
    vectorized: bool = False,
    x0: Any = None,
    integrality: Any = None,
    constraints: Any = (),
    callback: Callable[..., Any] | None = None,
    workers: int | Spread = 1,
    **parameters: Any,
) -> Result:
    """Minimise a `Problem`, or a function within `bounds`: a (lower, upper) pair per coordinate.

    A `vectorized` function takes rows of points. The stop rules are those of `Protocol`, and
    default to the problem's own; a function gets 10,000·D evaluations, and at least 100,000 under
    constraints. `args`, `x0`, `integrality`, `constraints`, `callback` and `workers` are as in
    `scipy.optimize.differential_evolution`. Other keywords are the algorithm's parameters.
    """
    if isinstance(parameters.get("rng"), int | np.integer | np.random.Generator) and seed == 0:
        rng = parameters.pop("rng")  # SciPy's name for it
        seed = int(rng.integers(2**63)) if isinstance(rng, np.random.Generator) else rng
    if not isinstance(problem, Problem):
        # Runs in several threads would seed and rewind each other's global generators.
        is_seeded = threading.current_thread() is threading.main_thread() or workers != 1
        given = bounds, vectorized, args, x0, integrality, constraints
        problem = Function(problem, *given, is_seeded)
    elif bounds is not None or integrality is not None or constraints or len(args):
        raise InputError(
            f"{problem!r} has its own bounds, constraints and integers, and takes no args. For "
            "others, pass `lambda x: problem(x)`."
        )
    elif x0 is not None:
        problem = _starting_at(problem, x0)
    rules: dict[str, Any] = {
        "budget": "default" if budget is None else budget,
        "target": target,
        "tolerance": tolerance,
    }
    changes = {rule: value for rule, value in rules.items() if value != "default"}
    protocol = dataclasses.replace(problem.protocol, **changes)
    algorithm = _algorithm(algo, parameters)
    watcher = None if callback is None else _Watcher(callback, problem)
    with spread_over(workers, problem, algorithm) as spread:
        result = attended_run(
            algorithm, problem, seed, protocol, spread=spread, callback=watcher, rechecks=False
        )
    for doubt in result.doubts:
        warn(doubt)
    if watcher and watcher.generations < 0:
        warn(f"The callback was never called, as {algorithm.label} does not use evaluate.goes_on.")
    if result.violation:
        warn(result.message)
    return _shown(result, problem)


def _algorithm(algo: str | Algorithm, parameters: dict[str, Any]) -> Algorithm:
    if isinstance(algo, Algorithm):
        if parameters:
            raise InputError(f"Give {', '.join(parameters)} to `configure`, or name the algorithm.")
        return algo
    try:
        return configure(algo, **parameters)
    except InputError as error:
        for name in _INSTEAD.keys() & parameters.keys():
            if f"parameter '{name}'" in str(error):
                raise InputError(f"{name} is an argument of SciPy's: {_INSTEAD[name]}.") from None
        raise


def _starting_at(problem: Problem, x0: Any) -> Problem:
    started = copy.copy(problem)
    start = Design.read(problem.dim, problem.names, start=x0).start
    started.design = dataclasses.replace(problem.design, start=start)
    started.design.check(problem.lower, problem.upper, problem.names)
    return started


def _shown(result: Result, problem: Problem) -> Result:
    """A plain function may not have been called at an infeasible point, so it has no value."""
    is_unknown = result.violation and isinstance(problem, Function)
    return dataclasses.replace(result, fun=math.inf) if is_unknown else result


class _Watcher:
    """Calls a callback after each generation, in whichever of SciPy's two forms it has."""

    def __init__(self, callback: Callable[..., Any], problem: Problem) -> None:
        if not callable(callback):
            raise InputError(f"callback must be a function, not {callback!r}.")
        self._callback, self._problem = callback, problem
        self.generations = -1  # the first population is none
        try:
            names = set(inspect.signature(callback).parameters)
        except ValueError:  # such as print
            names = set()
        self._takes_result = names == {"intermediate_result"}
        self._takes_point = len(names) == 1

    def __call__(self, best: Result, values: Floats) -> object:
        from scipy.optimize import OptimizeResult

        self.generations += 1
        if not self.generations:
            return False
        with np.errstate(all="ignore"):  # SciPy's measure, at its default tol of 0.01
            convergence = float(np.nan_to_num(0.01 * abs(values.mean()) / (values.std() + 1e-300)))
        convergence = 0.0 if best.violation else convergence
        if not self._takes_result:
            return self._callback(best.x, *([] if self._takes_point else [convergence]))
        best = _shown(best, self._problem)
        so_far = OptimizeResult(x=best.x, fun=best.fun, nfev=best.nfev, violation=best.violation)
        so_far.update(nit=self.generations, convergence=convergence)
        return self._callback(intermediate_result=so_far)
