"""What every algorithm promises, as checks that can run on any of them, a user's too."""

import functools
import hashlib
import math
import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from algorithms.algorithm import Algorithm
from algorithms.library import minimize
from algorithms.registry import configure
from algorithms.result import Result
from problems.kernel import Floats

Objective = Callable[[Floats], Floats]
Bounds = Sequence[tuple[float, float]]

_BOX: Bounds = [(-5.0, 5.0)] * 3
_BUDGET = 3001


class ContractError(AssertionError):
    """An algorithm broke its contract."""


def check_contract(algo: str | Algorithm, **parameters: Any) -> list[str]:
    """Run every check, as in `check_contract("python", file="my_de.py")`, and list them.

    Raises a `ContractError` that names each one that failed.
    """
    algorithm = algo if isinstance(algo, Algorithm) else configure(algo, **parameters)
    broken = []
    for check in CHECKS:
        try:
            check(algorithm)
        except Exception as error:
            kind = "" if isinstance(error, ContractError) else f"{type(error).__name__}: "
            broken.append(f"{check.__name__}: {kind}{error}")
    if broken:
        raise ContractError("\n- ".join([f"{algorithm.label} breaks the contract:", *broken]))
    return [check.__name__ for check in CHECKS]


def keeps_to_any_budget(algorithm: Algorithm) -> None:
    for budget in (1, 2, 7, 101, 1009, _BUDGET):
        _watched(algorithm, _bowl, _BOX, budget)


def stays_in_a_lopsided_box_far_from_the_origin(algorithm: Algorithm) -> None:
    bounds = [(1e6, 1e6 + 1), (-1e-9, 3e-9), (-4e5, -7.0), (0.1, 0.3), *[(2.0, 9.0)] * 5]
    _watched(algorithm, lambda x: x[:, ::2].sum(axis=1) - x[:, 1::2].sum(axis=1), bounds)


def works_in_one_and_two_dimensions(algorithm: Algorithm) -> None:
    for dim in (1, 2):
        _require(_watched(algorithm, _bowl, _BOX[:dim]).fun < 0.1, f"no progress at D = {dim}")


def leaves_a_fixed_coordinate_alone(algorithm: Algorithm) -> None:
    result = _watched(algorithm, _bowl, [(-5, 5), (1.3, 1.3), (-5, 5)])
    _require(result.fun < 0.1, "no progress beside a fixed coordinate")
    _watched(algorithm, _bowl, [(0.7, 0.7)] * 2)


def survives_a_flat_function(algorithm: Algorithm) -> None:
    for level in (0.0, math.nan, math.inf):
        _watched(algorithm, functools.partial(_flat, level), _BOX)


def ranks_nan_and_infinity_worst(algorithm: Algorithm) -> None:
    def with_holes(x: Floats) -> Floats:
        return np.select(
            [x[:, 0] < -1, x[:, 1] < -1, x[:, 1] > 4], [np.nan, np.inf, 1e308], _bowl(x)
        )

    result = _watched(algorithm, with_holes, _BOX[:2])
    _require(result.fun < 0.1, "no progress on a function with NaN and infinite regions")


def passes_on_the_objectives_exception(algorithm: Algorithm) -> None:
    error, calls = ZeroDivisionError("the objective's own"), 0

    def failing(x: Floats) -> Floats:
        nonlocal calls
        calls += 1
        if calls == fatal_call:
            raise error
        return _bowl(x)

    for fatal_call in (1, 150):
        calls = 0
        try:
            minimize(failing, _BOX, algo=algorithm, budget=_BUDGET)
        except Exception as caught:
            _require(caught is error, f"the objective's exception became {caught!r}")
        else:
            _require(calls < fatal_call, "the objective's exception was lost")
        _require(calls <= fatal_call, "the objective was called after it had raised")


def gives_the_same_bits_in_a_fresh_process(algorithm: Algorithm) -> None:
    program = (
        "import pickle, sys; from algorithms.contract import trace; "
        "print(trace(pickle.load(sys.stdin.buffer), seed=1))"
    )
    here = trace(algorithm, seed=1)
    there = subprocess.run(
        [sys.executable, "-P", "-c", program],
        input=pickle.dumps(algorithm),
        capture_output=True,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, sys.path))},
    )
    _require(there.returncode == 0, f"it failed in a fresh process: {there.stderr.decode()}")
    _require(there.stdout.decode().split()[-1] == here, "one seed gave two results: use only `rng`")


def gives_other_bits_for_another_seed(algorithm: Algorithm) -> None:
    _require(trace(algorithm, seed=1) != trace(algorithm, seed=2), "the seed has no effect")


CHECKS = (
    keeps_to_any_budget,
    stays_in_a_lopsided_box_far_from_the_origin,
    works_in_one_and_two_dimensions,
    leaves_a_fixed_coordinate_alone,
    survives_a_flat_function,
    ranks_nan_and_infinity_worst,
    passes_on_the_objectives_exception,
    gives_the_same_bits_in_a_fresh_process,
    gives_other_bits_for_another_seed,
)


def trace(algorithm: Algorithm, seed: int) -> str:
    """A hash of every point that a run evaluates."""
    digest = hashlib.sha256()

    def objective(x: Floats) -> Floats:
        digest.update(x.tobytes())
        return _bowl(x)

    minimize(objective, _BOX, algo=algorithm, seed=seed, budget=_BUDGET, vectorized=True)
    return digest.hexdigest()


def _bowl(x: Floats) -> Floats:
    return ((x - 1.3) ** 2).sum(axis=-1)


def _flat(level: float, x: Floats) -> Floats:
    return np.full(len(x), level)


def _watched(algorithm: Algorithm, f: Objective, bounds: Bounds, budget: int = _BUDGET) -> Result:
    """Run, and hold the result to what the objective saw."""
    batches = []

    def objective(x: Floats) -> Floats:
        batches.append(x)
        return f(x)

    result = minimize(objective, bounds, algo=algorithm, budget=budget, vectorized=True)
    points, (lower, upper) = np.concatenate(batches), np.transpose(bounds)
    values = np.where(np.isnan(f(points)), np.inf, f(points))
    _require(len(points) == result.nfev <= budget, f"{len(points)} evaluations of {budget}")
    _require(bool(np.all((lower <= points) & (points <= upper))), "a point outside the box")
    is_best = result.fun == values.min() and np.array_equal(result.x, points[values.argmin()])
    _require(is_best, "the result is not the best point evaluated")
    _require(all(map(math.isfinite, result.final.values())), f"poisoned controls: {result.final}")
    return result


def _require(holds: bool, otherwise: str) -> None:
    if not holds:
        raise ContractError(otherwise)
