"""The ε level of Takahama and Sakai (2006): early in a run, small violations are excused.

The evaluator keeps its books by the true keys. To the algorithm, a point whose violation is at most
ε gets its f instead, with the violation coded in the lowest 12 bits. As ε falls, each generation
turns the values that are no longer excused back into keys. No algorithm has to know of it.
"""

import math
from typing import Any

import numpy as np
from numba import carray

from algorithms.evaluator import NEW_GENERATION, NEW_VALUES, TALLY, Run
from algorithms.keys import HIGHEST_FEASIBLE, KeyedKernel, infeasible_key, violation_of
from problems.jit import inlined, lean, objective_address
from problems.kernel import Floats, Ints, Kernel
from problems.simd.memory import floats_at, ints_at, void_at

_FIRST_RANK, _POWER, _CODES = 0.2, 5, 4095

CONTEXT = np.dtype(
    [
        ("tally", np.int64),  # an address
        ("values", np.int64),  # that of the last batch's outputs
        ("outputs", np.int64),
        ("sign", np.float64),
        ("end", np.float64),  # the evaluation at which ε is 0
        ("first_level", np.float64),
        ("level", np.float64),
        ("began", np.int64),  # the evaluations when ε was set, or 0
        ("ended", np.int64),  # and when it reached 0
    ],
    align=True,
)


def relaxation(run: Run, kernel: KeyedKernel) -> Kernel:
    """An observer for `run`. The caller keeps it alive."""
    context = np.zeros(1, CONTEXT)
    context["tally"] = run.tally.base.ctypes.data
    context["values"], context["outputs"] = kernel.last_values.ctypes.data, kernel.design.outputs
    context["sign"] = kernel.design.sign
    context["end"] = kernel.design.relaxed_share * run.tally["budget"]
    return Kernel(objective_address(_observe), context.ctypes.data, context)


def _observe(given: Any, n: int, event: int, _out: Any, context: Any) -> None:
    c = carray(context, 1, CONTEXT)[0]
    tally = carray(void_at(c.tally), 1, TALLY)[0]
    values, bits = carray(given, n), carray(ints_at(carray(given, n).ctypes.data), n)
    if event == NEW_VALUES:
        if c.level > 0:
            _excuse(values, bits, floats_at(c.values), c)
        return
    if event == NEW_GENERATION and not c.ended:
        if not c.began:
            c.began, c.first_level = tally.evaluations, _first_level(values)
        c.level = c.first_level * max(0.0, 1 - tally.evaluations / c.end) ** _POWER
        c.ended = 0 if c.level > 0 else tally.evaluations
        tally.ceiling = -math.inf if c.level > 0 else HIGHEST_FEASIBLE
    if c.began == tally.evaluations:  # these values are from before ε, and have no codes
        for i in range(n if c.level > 0 else 0):
            if values[i] <= HIGHEST_FEASIBLE:
                bits[i] &= ~_CODES
    elif c.level > 0 or c.ended == tally.evaluations:
        _tighten(values, bits, c.level)


@lean
def _first_level(keys: Floats) -> float:
    """The violation at rank 0.2·N, or the highest finite one below it."""
    level, rank = 0.0, int(_FIRST_RANK * len(keys))
    for key in keys:
        lower = 0
        for other in keys:
            lower += other < key
        if lower <= rank and key < math.inf:
            level = max(level, violation_of(key))
    return level


@lean
def _excuse(keys: Floats, bits: Ints, outputs: Any, c: Any) -> None:
    for i in range(len(keys)):
        violation = violation_of(keys[i])
        if violation <= c.level:
            keys[i] = min(c.sign * outputs[i * c.outputs], HIGHEST_FEASIBLE / 2)
            bits[i] = bits[i] & ~_CODES | _code(violation)


@lean
def _tighten(values: Floats, bits: Ints, level: float) -> None:
    for i in range(len(values)):
        code = bits[i] & _CODES
        if code and values[i] <= HIGHEST_FEASIBLE and 2.0 ** (code / 32 - 64) > level:
            values[i] = infeasible_key(2.0 ** (code / 32 - 64))


@inlined
def _code(violation: float) -> int:
    if not violation:
        return 0
    return min(max(math.ceil(32 * (math.log2(violation) + 64)), 1), _CODES)
