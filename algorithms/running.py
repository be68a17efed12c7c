"""One run of an algorithm on a problem."""

import copy
import dataclasses
import math
from collections.abc import Callable

import numpy as np

from algorithms.algorithm import Algorithm
from algorithms.evaluator import Run
from algorithms.keys import HIGHEST_FEASIBLE, KeyedKernel
from algorithms.observers import Caller
from algorithms.relaxation import relaxation
from algorithms.result import Result
from algorithms.tally import open_run, result_of
from problems.errors import InputError
from problems.kernel import Floats, Kernel
from problems.problem import Problem, Protocol, checked_seed

Callback = Callable[[Result, Floats], object]


class Progress:
    """Lets another thread see how far a run has come."""

    def __init__(self) -> None:
        self._books: _Books | None = None

    @property
    def evaluations(self) -> int:
        if self._books is None:
            return 0
        return max(int(self._books.run.tally["evaluations"]), self._books.objective.points_done)

    @property
    def best(self) -> Result | None:
        """The result so far, which is None until the first batch of points is done."""
        if self._books is None or not self._books.run.tally["evaluations"]:
            return None
        return self._books.result({})


def run(
    algorithm: Algorithm,
    problem: Problem,
    seed: int = 0,
    protocol: Protocol | None = None,
    progress: Progress | None = None,
    *,
    kernel: Kernel | None = None,
    callback: Callback | None = None,
) -> Result:
    """Run under `protocol`, or the problem's own. What the objective raises is raised here.

    `kernel` stands in for `problem.kernel(seed)`. In each generation `callback` gets the result so
    far and the population's values, and ends the run by returning True.
    """
    seed, protocol = checked_seed(seed), protocol or problem.protocol
    batch = min(algorithm.largest_batch(problem.dim), protocol.budget)
    books = _Books(problem, kernel or problem.kernel(seed), protocol, batch)
    observer = books.observer(algorithm, callback)
    if observer:
        books.run.tally["observer"] = observer.address
        books.run.tally["observer_context"] = observer.context
    if progress:
        progress._books = books
    stream = f"{seed} {problem.suite} {problem.function} {problem.dim}"
    final = _told_of(problem, algorithm).search(books.run, books.kernel, stream)
    if observer:
        observer.raise_failure()
    if not books.run.tally["evaluations"]:
        raise InputError(f"{algorithm.label} ended without evaluating a point.")
    if not np.all((books.run.lower <= books.run.best) & (books.run.best <= books.run.upper)):
        raise InputError(f"{algorithm.label} left the box: repair points before evaluating them.")
    return books.result(final)


def _told_of(problem: Problem, algorithm: Algorithm) -> Algorithm:
    """A parameter `total_squares` that was left null is the problem's."""
    if algorithm.settings.get("total_squares", 0) is not None:
        return algorithm
    told = copy.copy(algorithm)
    told.settings = {**algorithm.settings, "total_squares": problem.total_squares}
    return told


class _Books:
    """Puts a problem in an algorithm's terms, and the result back in the user's."""

    def __init__(self, problem: Problem, objective: Kernel, protocol: Protocol, batch: int) -> None:
        design, optimum = problem.design, problem.optimum
        if objective.outputs != design.outputs:
            raise ValueError(f"{problem!r} needs a kernel with {design.outputs} outputs.")
        self._problem = problem
        self.kernel = self.objective = objective
        if design.constraints or design.integers or design.choices or design.maximize:
            self.kernel = KeyedKernel(objective, design, problem.dim, batch)
        if optimum is not None:
            optimum *= design.sign
        elif protocol.target is not None:
            protocol = dataclasses.replace(protocol, target=design.sign * protocol.target)
        lower, upper = design.search_box(problem.lower, problem.upper)
        steps = problem.checkpoints(protocol.budget)
        self.run: Run = open_run(self.kernel, lower, upper, protocol, optimum, batch, steps)
        if design.constraints:
            self.run.tally["ceiling"] = HIGHEST_FEASIBLE
        if design.start:
            self.run.tally["has_start"] = True
            self.run.best[: problem.dim] = design.encoded(design.start)

    def observer(self, algorithm: Algorithm, callback: Callback | None) -> Kernel | None:
        relaxing = None
        if self._problem.design.relaxed_share and algorithm.takes_epsilon:
            assert isinstance(self.kernel, KeyedKernel)
            relaxing = relaxation(self.run, self.kernel)
        if callback is None:
            return relaxing
        return Caller(self.run, lambda values: callback(self.result({}), values), relaxing)

    def result(self, final: dict[str, float]) -> Result:
        problem, design = self._problem, self._problem.design
        result = result_of(self.run, problem.optimum is not None, final)
        if not isinstance(self.kernel, KeyedKernel):
            return result
        shows_values = problem.optimum is None
        sign = design.sign if shows_values else 1.0
        highest = 2 * HIGHEST_FEASIBLE if design.constraints else math.inf
        result = dataclasses.replace(
            result,
            x=design.decoded(np.clip(result.x, *design.search_box(problem.lower, problem.upper))),
            fun=design.sign * result.fun,
            curve=tuple((n, sign * value) for n, value in result.curve if value <= highest),
            hits={} if design.maximize and shows_values else result.hits,
        )
        if not design.constraints:
            return result
        f, *constraints = self.kernel.best_values.tolist()
        violation = float(design.violation(np.array(constraints))) if math.isfinite(f) else math.inf
        keys = [*(f"g.{g}" for g in design.inequalities), *(f"h.{h}" for h in design.equalities)]
        return dataclasses.replace(
            result,
            fun=f if math.isfinite(f) else design.sign * math.inf,
            error=None if violation else result.error,
            violation=violation,
            metrics={
                "violation": violation,
                "feasible": float(not violation),
                **dict(zip(keys, constraints, strict=True)),
            },
        )
