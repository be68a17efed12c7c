"""The 14 classic functions of Table I in Guo and Zhang's EPDE paper, at any dimension.

No bias is added, so values as small as 1e-300 keep their digits. Functions 11 to 14 subtract from
a constant, as printed, and so reach exactly 0 at a small distance, as in the literature's tables.
"""

import math
from numbers import Integral
from typing import Any

import numpy as np
from numba import carray

from problems import simd
from problems.errors import InputError
from problems.jit import inlined, lean, objective_address
from problems.kernel import Floats, Kernel
from problems.problem import Problem, Protocol, checked_seed
from problems.registry import ProblemSet

_LARGEST_DIM = 1_000_000
_HALF_WIDTHS = {2: 10.0, 14: 50.0}  # all others: 100
_TWO_PI = 2 * math.pi
_SHIFT_STREAM, _NOISE_STREAM = 1, 2  # so that equal seeds give unrelated numbers

# fmt: off
_FUNCTIONS = (
    SPHERE, SCHWEFEL_2_22, SCHWEFEL_1_2, SCHWEFEL_2_21, SUM_SQUARES, QUARTIC, DIFFERENT_POWERS,
    ELLIPTIC, STEP, NOISY_QUARTIC, RASTRIGIN, ACKLEY, SCHAFFER, STEPPED_RASTRIGIN,
) = range(1, 15)
# fmt: on


@lean
def _sum(terms: Floats) -> float:
    total = 0.0
    for i in range(len(terms)):
        total += terms[i]
    return total


@lean
def _weighted_squares(z: Floats, weights: Floats) -> float:
    for i in range(len(z)):
        z[i] = weights[i] * (z[i] * z[i])
    return _sum(z)


@lean
def _quartic(z: Floats, weights: Floats) -> float:
    for i in range(len(z)):
        z[i] *= z[i]
    return _weighted_squares(z, weights)


@lean
def _schwefel_2_22(z: Floats) -> float:
    product = 1.0
    for i in range(len(z)):
        z[i] = abs(z[i])
        product *= z[i]
    if not product < math.inf:  # it may have overflowed on the way only
        logarithm = 0.0
        for i in range(len(z)):
            logarithm += math.log(z[i])
        product = math.exp(logarithm)
    return _sum(z) + product


@lean
def _schwefel_1_2(z: Floats) -> float:
    total = partial = 0.0
    for i in range(len(z)):
        partial += z[i]
        total += partial * partial
    return total


@lean
def _schwefel_2_21(z: Floats) -> float:
    largest = 0.0
    for i in range(len(z)):
        largest = np.maximum(largest, abs(z[i]))
    return largest


@lean
def _different_powers(z: Floats) -> float:
    total = 0.0
    for i in range(len(z)):
        total += abs(z[i]) ** (i + 2)
    return total


@lean
def _step(z: Floats, ones: Floats) -> float:
    for i in range(len(z)):
        z[i] = np.floor(z[i] + 0.5)
    return _weighted_squares(z, ones)


@lean
def _rastrigin(z: Floats) -> float:
    for i in range(len(z)):
        z[i] = z[i] * z[i] - 10 * simd.cos(_TWO_PI * z[i]) + 10
    return _sum(z)


@lean
def _ackley(z: Floats, ones: Floats, scratch: Floats) -> float:
    for i in range(len(z)):
        scratch[i] = simd.cos(_TWO_PI * z[i])
    radius = math.sqrt(_weighted_squares(z, ones) / len(z))
    # Paired so that the optimum gives 0, not a rounding error of either sign.
    return (20 - 20 * math.exp(-0.2 * radius)) + (math.e - math.exp(_sum(scratch) / len(z)))


@lean
def _schaffer(z: Floats, ones: Floats) -> float:
    squares = _weighted_squares(z, ones)
    return 0.5 + (math.sin(math.sqrt(squares)) ** 2 - 0.5) / (1 + 0.001 * squares) ** 2


@lean
def _stepped_rastrigin(z: Floats) -> float:
    for i in range(len(z)):  # the function is even, so halves round away from 0
        z[i] = z[i] if abs(z[i]) < 0.5 else np.floor(2 * abs(z[i]) + 0.5) / 2
    return _rastrigin(z)


@inlined
def _noise(state: Any) -> float:
    """Uniform in [0, 1), by SplitMix64 (Steele, Lea and Flood 2014)."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return ((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) * 2.0**-53


def _objective(points: Any, n: int, d: int, out: Any, context: Any) -> None:
    state = carray(context, 1, np.uint64)
    numbers = carray(context, 2 + 4 * d, np.float64)
    function, arrays = int(numbers[1]), numbers[2:]
    best_x, weights = arrays[:d], arrays[d : 2 * d]
    z, scratch = arrays[2 * d : 3 * d], arrays[3 * d :]
    for k in range(n):
        for i in range(d):
            z[i] = points[k * d + i] - best_x[i]
        if function in (SPHERE, SUM_SQUARES, ELLIPTIC):
            out[k] = _weighted_squares(z, weights)
        elif function == SCHWEFEL_2_22:
            out[k] = _schwefel_2_22(z)
        elif function == SCHWEFEL_1_2:
            out[k] = _schwefel_1_2(z)
        elif function == SCHWEFEL_2_21:
            out[k] = _schwefel_2_21(z)
        elif function == QUARTIC:
            out[k] = _quartic(z, weights)
        elif function == DIFFERENT_POWERS:
            out[k] = _different_powers(z)
        elif function == STEP:
            out[k] = _step(z, weights)
        elif function == NOISY_QUARTIC:
            out[k] = _quartic(z, weights) + _noise(state)
        elif function == RASTRIGIN:
            out[k] = _rastrigin(z)
        elif function == ACKLEY:
            out[k] = _ackley(z, weights, scratch)
        elif function == SCHAFFER:
            out[k] = _schaffer(z, weights)
        else:
            out[k] = _stepped_rastrigin(z)


class Classic(Problem):
    """One function. Its minimum is at `best_x`: the origin, or, with the seed `shift`, a uniform
    point in the middle 80 % of the box."""

    def __init__(self, function: int, dim: int = 30, shift: int | None = None) -> None:
        if not (isinstance(dim, Integral) and dim is not True and 1 <= dim <= _LARGEST_DIM):
            raise InputError(f"classic's dim must be from 1 to {_LARGEST_DIM:,}, not {dim!r}.")
        half_width = _HALF_WIDTHS.get(function, 100.0)
        self.best_x: Floats = np.zeros(dim)
        if shift is not None:
            shift = checked_seed(shift, "problem.shift")
            uniform = np.random.default_rng([shift, function, _SHIFT_STREAM]).random(dim)
            self.best_x = 0.8 * half_width * (2 * uniform - 1)
        super().__init__(
            suite="classic",
            function=function,
            lower=np.full(dim, -half_width),
            upper=np.full(dim, half_width),
            optimum=0.0,
            protocol=Protocol(budget=150_050),  # 50 members, at the start and 3,000 times more
            revision="1",
            options={"shift": shift},
        )

    def kernel(self, seed: int = 0) -> Kernel:
        header = np.array([0.0, int(self.function)])
        context = np.concatenate([header, self.best_x, self._weights(), np.zeros(2 * self.dim)])
        noise_seed = np.random.SeedSequence([seed, int(self.function), _NOISE_STREAM])
        context.view(np.uint64)[:1] = noise_seed.generate_state(1, np.uint64)
        return Kernel(objective_address(_objective), context.ctypes.data, context)

    def _weights(self) -> Floats:
        if self.function in (SUM_SQUARES, QUARTIC, NOISY_QUARTIC):
            return np.arange(1.0, self.dim + 1)
        if self.function == ELLIPTIC:
            return np.array([1e6 ** (i / max(self.dim - 1, 1)) for i in range(self.dim)])
        return np.ones(self.dim)


CLASSIC = ProblemSet(Classic, _FUNCTIONS)
