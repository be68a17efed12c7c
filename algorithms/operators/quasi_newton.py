"""A local search in the box: BFGS (Nocedal and Wright, "Numerical optimization", Section 6.1)."""

import math
from typing import NamedTuple

import numpy as np

from algorithms.blocks import copy_row
from algorithms.evaluator import RUNNING, Run, evaluate, evaluate_one
from algorithms.operators.population import new_points
from algorithms.operators.repair import repair_clip
from algorithms.operators.rows import blend, combine, dot, fill
from problems.jit import compiled, lean
from problems.kernel import Floats

_MOST_HALVINGS = 30


class Descent(NamedTuple):
    """Room for `descend`."""

    inverse: Floats  # of the Hessian
    probes: Floats  # a point for each coordinate
    values: Floats  # theirs
    rows: Floats


@compiled
def new_descent(run: Run) -> Descent:
    d = run.dim
    rows = new_points(run, 2 * d + 5)
    return Descent(rows[:d], rows[d : 2 * d], np.empty(d), rows[2 * d :])


@lean
def descend(x: Floats, value: float, allowance: int, descent: Descent, run: Run) -> float:
    """Move `x` downhill from its `value` within an `allowance` of evaluations; give its new one."""
    inverse, rows, tally = descent.inverse, descent.rows, run.tally
    gradient, change, step, trial, spare = rows[0], rows[1], rows[2], rows[3], rows[4]
    end = tally.evaluations + allowance
    fill(step, 0.0)
    for j in range(run.dim):
        fill(inverse[j], 0.0)
        inverse[j, j] = 1.0
    while tally.state == RUNNING and tally.evaluations + run.dim < end:
        copy_row(change, gradient)
        if not _find_gradient(gradient, x, value, descent, run):
            break
        blend(change, -1.0, 1.0, gradient)
        _update(inverse, step, change, spare)
        combine(step, inverse, gradient)
        reached = math.inf
        for halvings in range(min(_MOST_HALVINGS, end - tally.evaluations)):
            copy_row(trial, x)
            blend(trial, 1.0, -1.0 / (1 << halvings), step)
            repair_clip(trial, run)
            reached = evaluate_one(run, trial)
            if reached < value:
                break
        if not reached < value:
            break
        copy_row(step, trial)
        blend(step, 1.0, -1.0, x)
        copy_row(x, trial)
        value = reached
    return value


@lean
def _find_gradient(gradient: Floats, x: Floats, value: float, descent: Descent, run: Run) -> bool:
    """By forward differences, or backward ones at the upper bound. Tell whether it is finite."""
    probes = descent.probes
    for j in range(run.dim):
        copy_row(probes[j], x)
        h = 1.5e-8 * max(1.0, abs(x[j]))
        probes[j, j] = x[j] + h if x[j] + h <= run.upper[j] else max(x[j] - h, run.lower[j])
    evaluate(run, probes, descent.values)
    for j in range(run.dim):
        h = probes[j, j] - x[j]
        gradient[j] = (descent.values[j] - value) / h if h else 0.0
    if dot(gradient, gradient) < math.inf:
        return True
    fill(gradient, 0.0)
    return False


@lean
def _update(inverse: Floats, s: Floats, y: Floats, Hy: Floats) -> None:
    """Eq. 6.17, unless the curvature sᵀy is not positive, as before the first step."""
    sy = dot(s, y)
    if sy > 0:
        combine(Hy, inverse, y)
        weight = (1 + dot(y, Hy) / sy) / sy
        for j in range(len(inverse)):
            blend(inverse[j], 1.0, weight * s[j] - Hy[j] / sy, s)
            blend(inverse[j], 1.0, -s[j] / sy, Hy)
