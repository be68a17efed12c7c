"""The FM synthesiser: recover the six parameters of a sound from 101 samples of it.

The DEAMC paper misprints the model twice. The solutions of its Table 4 need a2 = −1.5, not 1.5,
and the local minima of its Table 6 need the innermost term without its extra factor tθ.
"""

import math
from typing import Any

import numpy as np
from numba import carray

from problems import simd
from problems.fit import Fit
from problems.jit import entry, lean, objective_address
from problems.kernel import Floats, Kernel
from problems.problem import Problem, Protocol
from problems.registry import ProblemSet

_TARGET = (1.0, 5.0, -1.5, 4.8, 2.0, 4.9)
_SAMPLES = 101
_THETA = 2 * math.pi / 100


@lean
def _synthesise(x: Floats, spacing: float, wave: Floats) -> None:
    """a1 sin(ω1 tθ + a2 sin(ω2 tθ + a3 sin(ω3 tθ))), from the inside out."""
    for i in range(len(wave)):
        wave[i] = 0.0
    for operator in (4, 2, 0):
        amplitude, frequency = x[operator], x[operator + 1] * spacing * _THETA
        for i in range(len(wave)):
            wave[i] = amplitude * simd.sin(frequency * np.int32(i) + wave[i])


@entry
def _sound(x: Floats, per_sample: int) -> Floats:
    wave = np.empty((_SAMPLES - 1) * per_sample + 1)
    _synthesise(x, 1 / per_sample, wave)
    return wave


def _objective(points: Any, n: int, d: int, out: Any, context: Any) -> None:
    waves, rows = carray(context, (2, _SAMPLES), np.float64), carray(points, (n, d))
    target, wave = waves[0], waves[1]
    for k in range(n):
        _synthesise(rows[k], 1.0, wave)
        total = 0.0
        for i in range(_SAMPLES):
            total += (wave[i] - target[i]) ** 2
        out[k] = total


class Synthesiser(Problem):
    """The sum of squared differences from the target sound."""

    def __init__(self, function: str) -> None:
        super().__init__(
            suite="fm",
            function=function,
            lower=np.full(6, -6.4),
            upper=np.full(6, 6.35),
            names=["a1", "w1", "a2", "w2", "a3", "w3"],
            optimum=0.0,
            protocol=Protocol(budget=30_000, floor=1e-10),  # the paper prints less as 0
            revision="1",
        )

    def kernel(self, seed: int = 0) -> Kernel:
        waves = np.stack([_sound(np.array(_TARGET), 1), np.zeros(_SAMPLES)])
        return Kernel(objective_address(_objective), waves.ctypes.data, waves)

    def fit(self, x: Floats) -> Fit:
        point = np.array(x, dtype=np.float64).reshape(self.dim)
        curve = _sound(point, 5)
        return Fit(
            x=np.arange(float(_SAMPLES)),
            observed=_sound(np.array(_TARGET), 1),
            fitted=_sound(point, 1),
            x_label="t",
            y_label="y",
            curve_x=np.linspace(0, _SAMPLES - 1, len(curve)),
            curve_y=curve,
        )


FM = ProblemSet(Synthesiser, ["fm"])
