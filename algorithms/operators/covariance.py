"""A covariance matrix and its principal axes.

Steps are measured as if the box were [−100, 100] in every coordinate. Otherwise the rounding errors
of a wide coordinate would drown a narrow one.
"""

from typing import NamedTuple

import numpy as np

from algorithms.blocks import blocks, copy_row, load, store
from algorithms.evaluator import Run
from algorithms.operators.crossover import cross_binomial
from algorithms.operators.eigen import WORK_ROWS, decompose
from algorithms.operators.population import Population, new_points
from algorithms.operators.rows import blend, combine, fill
from algorithms.operators.subsets import cross_unforced
from algorithms.rng import Random
from problems.jit import compiled, inlined, lean
from problems.kernel import Floats


class Covariance(NamedTuple):
    matrix: Floats
    axes: Floats  # an eigenvector in each row
    columns: Floats  # and in each column
    variances: Floats  # along the axes
    unit: Floats  # a 200th of each coordinate's range
    per_unit: Floats  # 0 for a fixed coordinate
    steps: Floats  # room for a row for each member
    factors: Floats  # and for a number
    work: Floats


@compiled
def new_covariance(run: Run, size: int) -> Covariance:
    """The identity, for a population of at most `size`."""
    d = run.dim
    rows = new_points(run, 3 * d + 3 + WORK_ROWS + max(size, d))
    matrix, axes, columns, rest = rows[:d], rows[d : 2 * d], rows[2 * d : 3 * d], rows[3 * d :]
    variances, unit, per_unit = rest[0], rest[1], rest[2]
    for j in range(d):
        matrix[j, j] = axes[j, j] = columns[j, j] = variances[j] = 1.0
        if run.upper[j] - run.lower[j] > 1e-300:
            unit[j] = (run.upper[j] - run.lower[j]) / 200
            per_unit[j] = 1 / unit[j]
    work, steps = rest[3 : 3 + WORK_ROWS], rest[3 + WORK_ROWS :]
    return Covariance(matrix, axes, columns, variances, unit, per_unit, steps, np.empty(size), work)


@inlined
def measure(step: Floats, start: Floats, end: Floats, covariance: Covariance) -> None:
    """Write the `step` from one point to another."""
    for k in range(blocks(step)):
        store(step, k, (load(end, k) - load(start, k)) * load(covariance.per_unit, k))


@inlined
def walk(end: Floats, start: Floats, step: Floats, covariance: Covariance) -> None:
    """The inverse of `measure`."""
    for k in range(blocks(end)):
        store(end, k, load(start, k) + load(step, k) * load(covariance.unit, k))


@lean
def add_steps(covariance: Covariance, kept: float, weight: float, count: int) -> None:
    """C = kept·C + weight·Σ yyᵀ, over the first `count` of its `steps`."""
    steps, factors, total = covariance.steps[:count], covariance.factors, covariance.work[0]
    for j in range(len(covariance.matrix)):
        for i in range(count):
            factors[i] = steps[i, j]
        combine(total, steps, factors)
        blend(covariance.matrix[j], kept, weight, total)


@lean
def follow_population(covariance: Covariance, population: Population, rate: float) -> None:
    """Move the matrix by `rate` towards the members' sample covariance."""
    follow_points(covariance, population.x[: len(population.f)], rate)


@lean
def follow_points(covariance: Covariance, points: Floats, rate: float) -> None:
    size, steps, mean = len(points), covariance.steps, covariance.work[1]
    fill(mean, 0.0)
    for i in range(size):  # measured from a member, the steps keep their digits far from the origin
        measure(steps[i], points[0], points[i], covariance)
        blend(mean, 1.0, 1 / size, steps[i])
    for i in range(size):
        blend(steps[i], 1.0, -1.0, mean)
    add_steps(covariance, 1 - rate, rate / (size - 1), size)


@lean
def find_axes(covariance: Covariance) -> bool:
    """Factor the matrix. If it is 0 or not finite, keep the old axes and return False."""
    dim, largest = len(covariance.matrix), 0.0
    copy = covariance.steps[:dim]
    for j in range(dim):
        copy_row(copy[j], covariance.matrix[j])
        largest = max(largest, copy[j, j] if covariance.unit[j] else 0.0)
    for j in range(dim):
        if not covariance.unit[j]:
            copy[j, j] = largest  # a fixed coordinate must not make the matrix singular
    if not decompose(copy, covariance.variances, covariance.axes, covariance.work):
        return False
    for i in range(dim):
        for j in range(dim):
            covariance.columns[j, i] = covariance.axes[i, j]
    return True


@lean
def cross_along_axes(
    v: Floats,
    parent: Floats,
    CR: float,
    covariance: Covariance,
    run: Run,
    random: Random,
    unforced: bool = False,
) -> None:
    """Binomial crossover, or `cross_unforced`, in the coordinates of the principal axes."""
    step, turned, nothing = covariance.work[0], covariance.work[1], covariance.work[2]
    measure(step, parent, v, covariance)
    combine(turned, covariance.columns, step)
    fill(nothing, 0.0)
    if unforced:
        cross_unforced(turned, nothing, CR, run, random)
    else:
        cross_binomial(turned, nothing, CR, run, random)
    combine(step, covariance.axes, turned)
    walk(v, parent, step, covariance)
