"""An objective with a `Design`, as one that any algorithm can minimise: one number a point.

Integers are rounded in a copy, and a value to maximise is negated. Under constraints the number is
a key that orders points by Deb's (2000) feasibility rules: f for a feasible point, and 2^400 times
the mean violation for any other. A power of two keeps every bit of the violation.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import carray

from algorithms.evaluator import call_objective
from problems.design import EQUALITY_TOLERANCE, Design
from problems.jit import inlined, objective_address
from problems.kernel import Floats, Kernel
from problems.simd.memory import floats_at, ints_at

T = TypeVar("T")

HIGHEST_FEASIBLE = 1e100
_SCALE, _LEAST_VIOLATION, _MOST_VIOLATION = 2.0**400, 2.0**-64, 2.0**96

# Arrays are given by their addresses.
CONTEXT = np.dtype(
    [
        ("objective", np.int64),
        ("context", np.int64),
        ("halt", np.int64),
        ("inequalities", np.int64),
        ("outputs", np.int64),
        ("equality_tolerance", np.float64),
        ("sign", np.float64),
        ("rounded", np.int64),  # how many variables are
        ("variables", np.int64),  # for each of them, its index and where its choices start, or -1
        ("choices", np.int64),
        ("points", np.int64),  # the last batch, decoded
        ("values", np.int64),  # its outputs
        ("best_key", np.float64),
        ("best_values", np.int64),
    ],
    align=True,
)


@inlined
def infeasible_key(violation: float) -> float:
    return _SCALE * min(max(violation, _LEAST_VIOLATION), _MOST_VIOLATION)


@inlined
def violation_of(key: float) -> float:
    return key / _SCALE if key > HIGHEST_FEASIBLE else 0.0


@inlined
def _key(values: Any, at: int, c: Any) -> float:
    f, total = c.sign * values[at], 0.0
    if c.outputs == 1:
        return f if f == f else math.inf
    for k in range(1, c.outputs):
        value = values[at + k]
        if k <= c.inequalities:
            total += 0.0 if value <= 0 else value
        elif not abs(value) <= c.equality_tolerance:
            total += abs(value)
    if not (math.isfinite(f) and math.isfinite(total)):
        return math.inf
    return infeasible_key(total / (c.outputs - 1)) if total else min(f, HIGHEST_FEASIBLE)


def _objective(given: Any, n: int, d: int, out: Any, context: Any) -> None:
    c = carray(context, 1, CONTEXT)[0]
    points, values, best = floats_at(c.points), floats_at(c.values), floats_at(c.best_values)
    variables, choices = ints_at(c.variables), floats_at(c.choices)
    for k in range(n * d):
        points[k] = given[k]
    for k in range(c.rounded):
        j, first = variables[2 * k], variables[2 * k + 1]
        for i in range(n):
            whole = np.floor(points[i * d + j] + 0.5)
            points[i * d + j] = (
                whole if first < 0 else choices[first + _within(whole, choices, first)]
            )
    call_objective(c.objective, c.points, n, d, c.values, c.context)
    if ints_at(c.halt)[0]:
        return
    for i in range(n):
        out[i] = _key(values, i * c.outputs, c)
        if out[i] < c.best_key or c.best_key != c.best_key:  # as the evaluator chooses
            c.best_key = out[i]
            for k in range(c.outputs):
                best[k] = values[i * c.outputs + k]


@inlined
def _within(index: float, choices: Any, first: int) -> int:
    """A user's algorithm may leave the box, which must not read outside the choices."""
    return int(min(index, choices[first - 1] - 1)) if index > 0 else 0


class KeyedKernel(Kernel):
    """`inner` behind a design. `best_values` are its outputs at the best point so far."""

    def __init__(self, inner: Kernel, design: Design, dim: int, largest_batch: int) -> None:
        self.inner, self.design = inner, design
        self.best_values = np.full(design.outputs, np.nan)
        variables, choices = [], [0.0]
        for j in sorted({*design.integers, *design.choices}):
            listed = design.choices.get(j, ())
            variables += [j, len(choices) + 1 if listed else -1]
            choices += [len(listed), *listed]
        room = largest_batch + 8  # as the evaluator's, which has a block to spare
        arrays: dict[str, Any] = {
            "variables": np.array(variables, dtype=np.int64),
            "choices": np.array(choices, dtype=np.float64),
            "points": np.empty(room * dim),
            "values": np.empty(room * design.outputs),
            "best_values": self.best_values,
            "halt": inner.halt,
        }
        fields = {
            **{name: array.ctypes.data for name, array in arrays.items()},
            "objective": inner.address,
            "context": inner.context,
            "inequalities": len(design.inequalities),
            "outputs": design.outputs,
            "equality_tolerance": EQUALITY_TOLERANCE,
            "sign": design.sign,
            "rounded": len(variables) // 2,
            "best_key": math.nan,
        }
        record = np.array([tuple(fields[name] for name in CONTEXT.names or ())], CONTEXT)
        super().__init__(objective_address(_objective), record.ctypes.data, (record, arrays))
        self.halt = inner.halt
        self.last_values: Floats = arrays["values"]

    def drive(self, work: Callable[[], T]) -> T:
        return self.inner.drive(work)

    def call(self, work: Callable[[], T]) -> T:
        return self.inner.call(work)

    def raise_failure(self) -> None:
        self.inner.raise_failure()
