"""The one way to the objective. It owns the budget, the best point, the curve and the targets.

NaN comes back as +inf. So does any point offered after the run is over, which is not evaluated.
Under constraints a value is a key that orders points by the feasibility rules: `algorithms.keys`.
"""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types

from algorithms.blocks import blocks, copy_row, load, store
from problems.jit import inlined, intrinsic, lean
from problems.kernel import Floats
from problems.simd.memory import ints_at

RUNNING, BUDGET, TARGET, CONVERGED, HALTED, CALLBACK = range(6)
NEW_GENERATION, OLD_VALUES, NEW_VALUES = range(3)  # what the tally's observer is shown

HIT_LEVELS = (1e2, 1e1, 1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8)
MOST_CHECKPOINTS = 1024

Tally: TypeAlias = Any  # a record of `TALLY`
TALLY = np.dtype(
    [
        ("objective", np.int64),  # the addresses of a `Kernel`
        ("context", np.int64),
        ("halt", np.int64),
        ("observer", np.int64),  # 0, or a C function of (values, n, event, values, context)
        ("observer_context", np.int64),
        ("has_start", np.int64),  # if so, `best` holds it until it is evaluated
        ("budget", np.int64),
        ("optimum", np.float64),
        ("target", np.float64),  # -inf for none
        ("tolerance", np.float64),  # negative for none
        ("ceiling", np.float64),  # a population with a higher value has not converged
        ("state", np.int64),
        ("evaluations", np.int64),
        ("best_f", np.float64),
        ("value", np.float64, 1),  # of a single point
        ("checkpoints_passed", np.int64),
        ("hits", np.int64, len(HIT_LEVELS)),
        ("levels_passed", np.int64),
        ("target_hit", np.int64),
        ("checkpoints", np.int64, MOST_CHECKPOINTS),  # rising, and ending at the budget
        ("curve", np.float64, MOST_CHECKPOINTS),
    ],
    align=True,
)


class Run(NamedTuple):
    """What an algorithm knows of its problem. Rows are padded: see `algorithms.blocks`."""

    dim: int
    lower: Floats
    upper: Floats
    best: Floats  # the best point evaluated so far
    tally: Tally
    batch: Floats  # room for points without their padding, and one block more


@intrinsic
def call_objective(
    _context: Any, address: Any, points: Any, n: Any, dim: Any, values: Any, context: Any
) -> Any:
    def lowering(_context: Any, builder: Any, _signature: Any, words: Any) -> Any:
        pointer = ir.DoubleType().as_pointer()
        kinds = [pointer, words[2].type, words[3].type, pointer, pointer]
        function = builder.inttoptr(words[0], ir.FunctionType(ir.VoidType(), kinds).as_pointer())
        arguments = [
            builder.inttoptr(word, kind) if kind == pointer else word
            for word, kind in zip(words[1:], kinds, strict=True)
        ]
        builder.call(function, arguments)

    return types.void(*[types.int64] * 6), lowering


@inlined
def spent(run: Run) -> float:
    """The share of the budget that is used."""
    return run.tally.evaluations / run.tally.budget


@lean
def goes_on(run: Run, values: Floats) -> bool:
    """Whether another generation is due, given the population's `values`.

    Under the ε level it may rewrite them, so pass the array that the algorithm keeps.
    """
    tally = run.tally
    _show(tally, values, NEW_GENERATION)
    if tally.state == RUNNING and tally.tolerance >= 0:
        best = worst = values[0]
        for value in values:
            best, worst = min(best, value), max(worst, value)
        if best > 0:
            has_converged = math.log(worst / best) < tally.tolerance
        else:
            has_converged = worst - best <= tally.tolerance * -best < math.inf
        if has_converged and worst <= tally.ceiling:
            tally.state = CONVERGED
    return tally.state == RUNNING


@inlined
def refresh(run: Run, values: Floats) -> None:
    """After `goes_on`, bring any further values that the algorithm keeps up to the ε level."""
    _show(run.tally, values, OLD_VALUES)


@inlined
def _show(tally: Tally, values: Floats, event: int) -> None:
    if tally.observer and values.strides[0] == 8:
        address = values.ctypes.data
        call_objective(tally.observer, address, len(values), event, address, tally.observer_context)


@lean
def evaluate(run: Run, points: Floats, values: Floats) -> None:
    """Fill `values` with those of the first rows of `points`, as far as the budget goes.

    A starting point replaces the first point of the run, in `points` too.
    """
    tally, done = run.tally, 0
    if tally.has_start and not tally.evaluations and len(values):
        copy_row(points[0], run.best)
    while done < len(values) and tally.state == RUNNING:
        room = (len(run.batch) - len(run.best)) // run.dim
        n = min(len(values) - done, tally.budget - tally.evaluations, room)
        for i in range(n):
            # A row's padding spills into the next one's place, which is written after it.
            place, point = run.batch[i * run.dim :], points[done + i]
            for k in range(blocks(point)):
                store(place, k, load(point, k))
        if _compute(run, run.batch, n, values[done:]):
            for i in range(done, done + n):
                values[i] = _count(run, points[i], values[i])
            _show(tally, values[done : done + n], NEW_VALUES)
            done += n
    for i in range(done, len(values)):
        values[i] = math.inf


@inlined
def evaluate_one(run: Run, point: Floats) -> float:
    tally, value = run.tally, run.tally.value
    if tally.has_start and not tally.evaluations:
        copy_row(point, run.best)
    if tally.state == RUNNING and _compute(run, point, 1, value):
        value[0] = _count(run, point, value[0])
        _show(tally, value, NEW_VALUES)
        return value[0]
    return math.inf


@inlined
def _compute(run: Run, points: Floats, n: int, values: Floats) -> bool:
    """Call the objective, and tell whether its values count: not if it failed or was halted."""
    tally = run.tally
    call_objective(
        tally.objective, points.ctypes.data, n, run.dim, values.ctypes.data, tally.context
    )
    if ints_at(tally.halt)[0]:
        tally.state = HALTED
    return tally.state != HALTED


@inlined
def _count(run: Run, point: Floats, value: float) -> float:
    tally = run.tally
    value = value if value == value else math.inf
    tally.evaluations += 1
    if value < tally.best_f or tally.evaluations == tally.checkpoints[tally.checkpoints_passed]:
        _record(tally, run.best, point, value)
    return value


@lean
def _record(tally: Tally, best: Floats, point: Floats, value: float) -> None:
    if value < tally.best_f or tally.evaluations == 1:
        tally.best_f = value
        copy_row(best, point)
        error = value - tally.optimum
        while tally.levels_passed < len(HIT_LEVELS) and error < HIT_LEVELS[tally.levels_passed]:
            tally.hits[tally.levels_passed] = tally.evaluations
            tally.levels_passed += 1
        if error < tally.target and not tally.target_hit:
            tally.target_hit, tally.state = tally.evaluations, TARGET
    if tally.evaluations == tally.checkpoints[tally.checkpoints_passed]:
        tally.curve[tally.checkpoints_passed] = tally.best_f - tally.optimum
        tally.checkpoints_passed += 1
        if tally.evaluations == tally.budget and tally.state == RUNNING:
            tally.state = BUDGET
