"""A run with the care that a user's objective needs: a journal, workers, and a second look."""

import contextlib
import dataclasses
import math
from collections.abc import Callable, Iterator

import numpy as np

from algorithms.algorithm import Algorithm
from algorithms.result import Result
from algorithms.running import Callback, Progress, run
from problems.calling.attended import AttendedKernel, Spread
from problems.calling.journal import Journal
from problems.own.code import Edited
from problems.problem import Problem, Protocol, checked_seed

# Rounding may depend on the batch. It is allowed for, relative to the value and to the first ones.
_OF_VALUE, _OF_FIRST = 1e-9, 1e-12
_IF_VECTORIZED = " With problem.vectorized=true, each value must depend on its own row alone."


def can_spread(problem: Problem) -> bool:
    """Whether it is Python code that takes one point at a time."""
    return getattr(problem, "vectorized", None) is False


def attended_run(
    algorithm: Algorithm,
    problem: Problem,
    seed: int,
    protocol: Protocol,
    progress: Progress | None = None,
    *,
    past: bytes = b"",
    write: Callable[[bytes], None] | None = None,
    spread: Spread | None = None,
    callback: Callback | None = None,
    rechecks: bool = True,
) -> Result:
    """As `run`, which is all that it does for a problem that is not Python code.

    `past` and `write` are those of a `Journal`. `spread` is a `map` over other processes.
    If it `rechecks`, it evaluates the best point once more, uncounted.
    """
    kernel = problem.kernel(checked_seed(seed))
    if not isinstance(kernel, AttendedKernel):
        return run(algorithm, problem, seed, protocol, progress, kernel=kernel, callback=callback)
    kernel.spread = spread
    if past or write:
        kernel.journal = Journal(past, write or (lambda _: None))
    with contextlib.closing(kernel.evaluation):
        result = run(algorithm, problem, seed, protocol, progress, kernel=kernel, callback=callback)
        doubts = [*_doubts(kernel, result), *(_second_look(kernel, result) if rechecks else ())]
    metrics = result.metrics
    if kernel.evaluation.objective.forgives:
        metrics = {**metrics, "failed_evaluations": float(kernel.failures)}
    return dataclasses.replace(result, metrics=metrics, doubts=(*result.doubts, *doubts))


def _doubts(kernel: AttendedKernel, result: Result) -> Iterator[str]:
    if kernel.shared:
        yield (
            f"Evaluations that go on at the same time share the scratch file {kernel.shared}, so a "
            "value may belong to another point. Set problem.private_folder=true, and open the file "
            "by a relative name."
        )
    if kernel.failures > result.nfev / 2:
        yield (
            "Most evaluations of a run failed, so it has searched little. Mend the cause, or "
            "narrow problem.bounds to where the objective works."
        )


def _second_look(kernel: AttendedKernel, result: Result) -> Iterator[str]:
    try:
        again = kernel.again(result.x)
    except Edited:
        raise
    except Exception as error:
        yield (
            f"The objective raised {type(error).__name__} at a run's best point, when that was "
            "evaluated once more and alone. The stored value may not belong to that point."
        ) + _IF_VECTORIZED * kernel.evaluation.objective.vectorized
        return
    if not math.isfinite(result.fun):
        return
    limits = (value for name, value in result.metrics.items() if name.startswith(("g.", "h.")))
    stored, opening = np.array([result.fun, *limits]), kernel.opening
    sizes = np.abs(opening).max(axis=0, where=np.isfinite(opening), initial=0.0)
    sizes[0] = np.abs(opening[:, 0]).min(where=np.isfinite(opening[:, 0]), initial=sizes[0])
    if not np.isclose(again, stored, _OF_VALUE, _OF_FIRST * sizes, equal_nan=True).all():
        yield (
            "A run's best point gave another value when it was evaluated once more. Either the "
            "objective is noisy or keeps state, and the best value is then a lucky one; or runs "
            "share a scratch file, which problem.private_folder=true prevents."
        ) + _IF_VECTORIZED * kernel.evaluation.objective.vectorized
    elif kernel.outputs == 1 and len(opening) < result.nfev and (opening == result.fun).all():
        yield (
            "The objective had one value at all the first points of a run, and never a better one, "
            "so the best point is arbitrary. Check that the point reaches your model."
        )
