"""The compiled objective of the suites since 2014. It takes `WIDTH` points at once, one a lane."""

import math
from typing import Any

import numpy as np
from numba import carray

from problems.jit import inlined, objective_address
from problems.kernel import Kernel
from problems.sets.cec.basic import evaluate
from problems.sets.cec.plan import CONTEXT, PART, TERM, Plan
from problems.sets.cec.rotation import multiply
from problems.simd.exponential import exp
from problems.simd.lanes import WIDTH, Lanes
from problems.simd.memory import (
    Pointer,
    advanced,
    floats_at,
    gathered,
    ints_at,
    lane_of,
    lanes_at,
    lanes_buffer,
    spread,
    void_at,
)
from problems.simd.primitives import sqrt, where

# Far outside the box weights are subnormal, and their products would lose digits unless scaled.
_WEIGHT_SCALE = 2.0**100


def kernel_for(plan: Plan, dim: int, optimum: float) -> Kernel:
    """A handle on a plan, with scratch space of its own."""
    scratch = lanes_buffer(dim), lanes_buffer(dim), lanes_buffer(plan.rows + 1)
    addresses = [array.ctypes.data for array in (plan.parts, *scratch)]
    context = np.array([(len(plan.parts), *addresses, optimum)], dtype=CONTEXT)
    return Kernel(objective_address(objective), context.ctypes.data, (plan, scratch, context))


def objective(points: Pointer, n: int, dim: int, out: Pointer, context: Pointer) -> None:
    setup = carray(context, 1, CONTEXT)[0]
    parts = carray(void_at(setup.parts_at), setup.parts, PART)
    x, y, z = lanes_at(setup.x_at), lanes_at(setup.y_at), lanes_at(setup.z_at)
    for first in range(0, n, WIDTH):
        count = min(WIDTH, n - first)
        load_points(advanced(points, first * dim), count, dim, x)
        plain = weighted = weights = spread(0.0)
        for part in parts:
            squared_distance = shift_points(x, floats_at(part.shift_at), dim, y)
            multiply(part.tiles, ints_at(part.indices_at), floats_at(part.entries_at), y, z)
            value = spread(0.0)
            for term in carray(void_at(part.terms_at), part.terms, TERM):
                numbers = floats_at(term.constants_at)
                value += evaluate(term.basic, advanced(z, term.start), term.size, numbers, y)
            # Some hybrids ignore a few coordinates, but must not hide a NaN or infinity there.
            is_finite = squared_distance < math.inf
            value = where(is_finite, part.height * value + part.bias, squared_distance)
            plain += value
            if len(parts) > 1:
                weight = weight_of(squared_distance, part)
                weighted += weight * value
                weights += weight
        values = blended(plain, weighted, weights, len(parts)) + setup.optimum
        for lane in range(count):
            out[first + lane] = lane_of(values, lane)


@inlined
def load_points(points: Pointer, count: int, dim: int, x: Pointer) -> None:
    """Put `count` rows of points into the lanes of x."""
    if count == 1:
        for j in range(dim):
            x[j] = spread(points[j])
    else:
        for j in range(dim):
            x[j] = gathered(advanced(points, j), dim, count)


@inlined
def shift_points(x: Pointer, shift: Pointer, dim: int, y: Pointer) -> Lanes:
    """Set y = x − shift, and give ‖y‖²."""
    squares = spread(0.0)
    for j in range(dim):
        difference = x[j] - shift[j]
        y[j] = difference
        squares += difference * difference
    return squares


@inlined
def weight_of(squared_distance: Lanes, part: Any) -> Lanes:
    weight = exp(part.decay * squared_distance) / sqrt(squared_distance)
    return _WEIGHT_SCALE * where(squared_distance == 0.0, 1e99, weight)


@inlined
def blended(plain: Lanes, weighted: Lanes, weights: Lanes, parts: int) -> Lanes:
    """The parts' mean value, from their sums. Where none has any weight, all count alike."""
    return where(weights == 0.0, plain / parts, weighted / weights)
