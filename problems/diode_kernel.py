"""The compiled part of the diode models, whose equation is in diode.py."""

import math
from typing import Any

import numpy as np
from numba import carray

from problems import simd
from problems.jit import entry, inlined, lean
from problems.kernel import Floats

_MOST_NEWTON_STEPS = 60
_HEADER = 3  # the context: points, thermal voltage, whether to solve; then four arrays


@lean
def _imbalance(x: Floats, thermal: float, volts: Floats, amperes: Floats, out: Floats) -> None:
    """The model's right side less its left, at each measured point."""
    photo, series, leak = x[0], x[2], 1 / x[3]
    for i in range(len(out)):
        out[i] = photo - (volts[i] + amperes[i] * series) * leak - amperes[i]
    for diode in range((len(x) - 3) // 2):
        saturation, steepness = _diode(x, diode, thermal)
        for i in range(len(out)):
            out[i] -= saturation * (simd.exp((volts[i] + amperes[i] * series) * steepness) - 1)


@inlined
def _diode(x: Floats, diode: int, thermal: float) -> tuple[float, float]:
    """Isd and 1/(n·Vt)."""
    return (x[5], 1 / (x[6] * thermal)) if diode else (x[1], 1 / (x[4] * thermal))


@lean
def _solve(x: Floats, thermal: float, volts: Floats, out: Floats, step: Floats) -> None:
    """The model's own current at each voltage, by Newton's method.

    The imbalance is concave and falls with the current, so from above the root the steps descend
    to it without overshooting. The start is the least of some currents known to be above it.
    """
    photo, series, leak = x[0], x[2], 1 / x[3]
    first, steep_first = _diode(x, 0, thermal)
    second, steep_second = _diode(x, 1, thermal) if len(x) > 5 else (0.0, 0.0)
    supply = photo + first + second
    for i in range(len(out)):
        out[i] = (supply - volts[i] * leak) / (1 + series * leak)
    for saturation, steepness in ((first, steep_first), (second, steep_second)):
        if saturation > 0 and series > 0:
            for i in range(len(out)):  # where this diode alone takes all the current there can be
                most = supply + max(volts[i], 0.0) / series
                out[i] = min(out[i], (simd.log(most / saturation) / steepness - volts[i]) / series)
    for _ in range(_MOST_NEWTON_STEPS):
        for i in range(len(out)):
            u = volts[i] + out[i] * series
            a, b = first * simd.exp(u * steep_first), second * simd.exp(u * steep_second)
            slope = 1 + series * (a * steep_first + b * steep_second + leak)
            step[i] = (supply - a - b - u * leak - out[i]) / slope
        moving = 0
        for i in range(len(out)):
            out[i] += step[i]
            moving += abs(step[i]) > 1e-10 * (abs(supply) + abs(out[i]))
        if not moving:  # convergence is quadratic, so the last step left only rounding
            return
    out[0] = math.nan


def rmse(points: Any, n: int, d: int, out: Any, context: Any) -> None:
    count, thermal, is_solved = carray(context, _HEADER, np.float64)
    size = int(count)
    arrays = carray(context, _HEADER + 4 * size, np.float64)[_HEADER:]
    volts, amperes = arrays[:size], arrays[size : 2 * size]
    residuals, scratch = arrays[2 * size : 3 * size], arrays[3 * size :]
    rows = carray(points, (n, d))
    for k in range(n):
        if is_solved:
            _solve(rows[k], thermal, volts, residuals, scratch)
            for i in range(size):
                residuals[i] -= amperes[i]
        else:
            _imbalance(rows[k], thermal, volts, amperes, residuals)
        total = 0.0
        for i in range(size):
            total += residuals[i] * residuals[i]
        out[k] = math.sqrt(total / size)


@entry
def predict(x: Floats, thermal: float, volts: Floats, amperes: Floats, is_solved: bool) -> Floats:
    out = np.empty(len(volts))
    if is_solved:
        _solve(x, thermal, volts, out, np.empty(len(volts)))
    else:
        _imbalance(x, thermal, volts, amperes, out)
        for i in range(len(out)):
            out[i] += amperes[i]
    return out
