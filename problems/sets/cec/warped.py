"""The compiled objective of CEC2013, whose functions bend a point between two rotations.

Far from the optimum the bent coordinates reach 1e20, and their cosines depend on the last bit. So
the steps round exactly as the organisers' code does, and use the C library's functions.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numba import carray

from problems.jit import inlined, lean, objective_address
from problems.kernel import Kernel
from problems.sets.cec.basic import constants, evaluate
from problems.sets.cec.definitions import SCALES, Basic, Definition, Placement, Step, Warped
from problems.sets.cec.objective import blended, load_points, shift_points, weight_of
from problems.sets.cec.plan import CONTEXT, Keeper, decay, parts_of, record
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
from problems.simd.primitives import fabs, sqrt, unfused, where

PART = record(
    "basic steps steps_at shift_at scales_at rotations_at stretches_at constants_at",
    "height bias decay",
)


class WarpedPlan(Keeper):
    """As a `Plan`: compiled code only reads it."""

    def __init__(self, definition: Definition, placements: Sequence[Placement]) -> None:
        super().__init__()
        parts = zip(parts_of(definition), placements, strict=True)
        self.parts = np.array([self._part(*part, placed) for part, placed in parts], dtype=PART)

    def _part(self, warped: Any, height: float, reach: float, placed: Placement) -> tuple[Any, ...]:
        assert isinstance(warped, Warped)
        dim = len(placed.shift)
        scales = np.full(dim, SCALES.get(warped.basic, 1.0))
        if warped.basic is Basic.LUNACEK:
            scales[placed.shift < 0] *= -1
        stretches = [[math.pow(a, i / (dim - 1) / 2) for i in range(dim)] for a in (10, 100)]
        arrays = placed.shift, scales, placed.rotation, stretches, constants(warped.basic, dim)
        return (
            warped.basic,
            len(warped.steps),
            self.keep(np.array(warped.steps, dtype=np.int64)),
            *(self.keep(np.array(array, dtype=np.float64, order="C")) for array in arrays),
            height,
            placed.bias,
            decay(dim, reach),
        )

    def kernel(self, dim: int, optimum: float) -> Kernel:
        scratch = lanes_buffer(dim), lanes_buffer(dim), lanes_buffer(2 * dim)
        addresses = [array.ctypes.data for array in (self.parts, *scratch)]
        context = np.array([(len(self.parts), *addresses, optimum)], dtype=CONTEXT)
        return Kernel(objective_address(objective), context.ctypes.data, (self, scratch, context))


def objective(points: Pointer, n: int, dim: int, out: Pointer, context: Pointer) -> None:
    setup = carray(context, 1, CONTEXT)[0]
    parts = carray(void_at(setup.parts_at), setup.parts, PART)
    x, spare, kept = lanes_at(setup.x_at), lanes_at(setup.y_at), lanes_at(setup.z_at)
    z_at = setup.z_at + 8 * WIDTH * dim  # Lunacek's function reads `kept` and z as one
    z = lanes_at(z_at)
    for first in range(0, n, WIDTH):
        count = min(WIDTH, n - first)
        load_points(advanced(points, first * dim), count, dim, x)
        plain = weighted = weights = spread(0.0)
        for part in parts:
            squared_distance = shift_points(x, floats_at(part.shift_at), dim, z)
            _warp(part, setup.z_at, z_at, spare, dim, count)
            if part.basic == Basic.ACKLEY:
                value = _ackley(floats_at(z_at), dim, count, floats_at(setup.y_at))
            elif part.basic == Basic.POWERS:
                value = _powers(z, dim)
            else:
                argument = kept if part.basic == Basic.LUNACEK else z
                value = evaluate(part.basic, argument, dim, floats_at(part.constants_at), spare)
            is_finite = squared_distance < math.inf
            value = where(is_finite, part.height * value + part.bias, squared_distance)
            weight = weight_of(squared_distance, part)
            plain, weighted, weights = plain + value, weighted + weight * value, weights + weight
        values = blended(plain, weighted, weights, len(parts)) if len(parts) > 1 else plain
        for lane in range(count):
            out[first + lane] = lane_of(values, lane) + setup.optimum


@lean
def _warp(part: Any, kept_at: int, z_at: int, spare: Pointer, dim: int, count: int) -> None:
    z, kept, scales = lanes_at(z_at), lanes_at(kept_at), floats_at(part.scales_at)
    for j in range(dim):
        z[j] *= scales[j]
    for k in range(part.steps):
        step = ints_at(part.steps_at)[k]
        if step == Step.KEEP:
            for j in range(dim):
                kept[j] = z[j]
        elif step == Step.FIRST_ROTATION or step == Step.SECOND_ROTATION:
            start = dim * dim if step == Step.SECOND_ROTATION else 0
            _rotate(z, advanced(floats_at(part.rotations_at), start), dim, spare)
        elif step == Step.STRETCH_10 or step == Step.STRETCH_100:
            start = dim if step == Step.STRETCH_100 else 0
            for j in range(dim):
                z[j] *= floats_at(part.stretches_at)[start + j]
        else:
            _bend(step, floats_at(z_at), floats_at(kept_at), dim, count)


@inlined
def _rotate(z: Pointer, matrix: Pointer, dim: int, product: Pointer) -> None:
    for i in range(dim):
        product[i] = spread(0.0)
    for j in range(dim):
        element = z[j]
        for i in range(dim):
            product[i] = unfused(element, matrix[i * dim + j], product[i])
    for i in range(dim):
        z[i] = product[i]


@inlined
def _bend(step: int, z: Pointer, kept: Pointer, dim: int, count: int) -> None:
    """The steps that work on one number at a time. z is read as doubles, `WIDTH` a coordinate."""
    beta = 0.5 if step == Step.SKEW_MUCH else 0.2
    for j in range(0, dim, dim - 1 if step == Step.OSCILLATE else 1):
        for at in range(j * WIDTH, j * WIDTH + count):
            v = z[at]
            if step == Step.ROUND:
                z[at] = np.floor(2 * v + 0.5) / 2 if abs(v) > 0.5 else v
            elif step == Step.OSCILLATE:
                z[at] = _oscillated(v) if v != 0 else v
            elif v > 0:
                z[at] = math.pow(v, 1.0 + beta * j / (dim - 1) * math.sqrt(v))
            else:
                z[at] = kept[at]  # the organisers' code leaves what its array held before


@inlined
def _oscillated(v: float) -> float:
    h, (a, b) = math.log(abs(v)), (10.0, 7.9) if v > 0 else (5.5, 3.1)
    return math.copysign(math.exp(h + 0.049 * (math.sin(a * h) + math.sin(b * h))), v)


@lean
def _ackley(z: Pointer, dim: int, count: int, values: Pointer) -> Lanes:
    for lane in range(count):
        squares = ripples = 0.0
        for j in range(dim):
            v = z[j * WIDTH + lane]
            squares, ripples = squares + v * v, ripples + math.cos(2.0 * math.pi * v)
        funnel = math.exp(-0.2 * math.sqrt(squares / dim))
        values[lane] = math.e - 20.0 * funnel - math.exp(ripples / dim) + 20.0
    return gathered(values, 1, count)


@lean
def _powers(z: Pointer, dim: int) -> Lanes:
    total = spread(0.0)
    for j in range(dim):
        term = z[j] * z[j]
        for _ in range(4 * j // (dim - 1)):  # the organisers' code divides integers
            term *= fabs(z[j])
        total += term
    return sqrt(total)
