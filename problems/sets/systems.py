"""Ten systems of nonlinear equations, from Section 4.1 of Wetweerapong and Puphasuk (2020).

Each function returns its equations' sum of squares; `x[0]` is the paper's x_1. The paper leaves
out the size of `economics` (10, by its roots), and starts SINQUAD's middle equations at i = 1,
where its roots need i = 2.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import carray

from problems.errors import unknown
from problems.jit import lean, objective_address
from problems.kernel import Floats, Kernel
from problems.problem import Problem, Protocol
from problems.registry import ProblemSet


@lean
def _squares(equations: tuple[float, ...]) -> float:
    total = 0.0
    for residual in equations:
        total += residual * residual
    return total


@lean
def _neurophysiology(x: Floats) -> float:
    x1, x2, x3, x4, x5, x6 = x
    return _squares((
        x1**2 + x3**2 - 1,
        x2**2 + x4**2 - 1,
        x5 * x3**3 + x6 * x4**3,
        x5 * x1**3 + x6 * x2**3,
        x5 * x1 * x3**2 + x6 * x4**2 * x2,
        x5 * x1**2 * x3 + x6 * x2**2 * x4,
    ))  # fmt: skip


@lean
def _robot(x: Floats) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8 = x
    return _squares((
        4.731e-3 * x1 * x3 - 0.3578 * x2 * x3 - 0.1238 * x1 + x7 - 1.637e-3 * x2 - 0.9338 * x4
        - 0.3571,
        0.2238 * x1 * x3 + 0.7623 * x2 * x3 + 0.2638 * x1 - 0.07745 * x2 - 0.6734 * x4 - 0.6022,
        x6 * x8 + 0.3578 * x1 + 4.731e-3 * x2,
        -0.7623 * x1 + 0.2238 * x2 + 0.3461,
        x1**2 + x2**2 - 1,
        x3**2 + x4**2 - 1,
        x5**2 + x6**2 - 1,
        x7**2 + x8**2 - 1,
    ))  # fmt: skip


_PHI = (1.3954170041747090114, 1.7444828545735749268, 2.0656234369405315689, 2.4600678478912500533)
_PSI = (1.7461756494150842271, 2.0364691127919609051, 2.2390977868265978920, 2.4600678409809344550)
_SIN_PHI, _COS_PHI = tuple(map(math.sin, _PHI)), tuple(map(math.cos, _PHI))
_SIN_PSI, _COS_PSI = tuple(map(math.sin, _PSI)), tuple(map(math.cos, _PSI))


@lean
def _steering(x: Floats) -> float:
    x1, x2, x3 = x
    total = 0.0
    for i in range(1, 4):
        sin_phi, cos_phi, sin_psi, cos_psi = _SIN_PHI[i], _COS_PHI[i], _SIN_PSI[i], _COS_PSI[i]
        p, q, r = x2 * sin_phi - x3, x2 * sin_psi - x3, 1 + x2 * cos_psi
        e = x2 * (cos_psi - _COS_PSI[0]) - x2 * x3 * (sin_psi - _SIN_PSI[0]) - q * x1
        f = -x2 * cos_phi - x2 * x3 * sin_phi + x2 * _COS_PHI[0] + x1 * x3
        f += (x3 - x1) * x2 * _SIN_PHI[0]
        total += (
            (e * p - f * q) ** 2
            + (f * r - e * (x2 * cos_phi - 1)) ** 2
            - (r * p * x1 - q * (x2 * cos_phi - x3) * x1) ** 2
        ) ** 2
    return total


@lean
def _economics(x: Floats, c: np.int64) -> float:
    n = len(x)
    total = plain_sum = 0.0
    for i in range(n - 1):
        inner = 0.0
        for j in range(n - i - 2):
            inner += x[j] * x[j + i + 1]
        total += ((x[i] + inner) * x[n - 1] - c) ** 2
        plain_sum += x[i]
    return total + (plain_sum + 1) ** 2


@lean
def _chemical(x: Floats) -> float:
    x1, x2, x3, x4, x5 = x
    r1, r2, r3, r4 = 10, 0.193, 0.002597 / math.sqrt(40), 0.003448 / math.sqrt(40)
    r5, r6, r7 = 0.00001799 / 40, 0.0002155 / math.sqrt(40), 0.00003846 / 40
    return _squares((
        x1 * x2 + x1 - 3 * x5,
        2 * x1 * x2 + x1 + x2 * x3**2 + r5 * x2 - r1 * x5 + 2 * r7 * x2**2 + r4 * x2 * x3
        + r6 * x2 * x4,
        2 * x2 * x3**2 + 2 * r2 * x3**2 - 8 * x5 + r3 * x3 + r4 * x2 * x3,
        r6 * x2 * x4 + 2 * x4**2 - 4 * r1 * x5,
        x1 * (x2 + 1) + r7 * x2**2 + x2 * x3**2 + r5 * x2 + r2 * x3**2 + x4**2 - 1 + r3 * x3
        + r4 * x2 * x3 + r6 * x2 * x4,
    ))  # fmt: skip


@lean
def _combustion(x: Floats) -> float:
    x1, x2, x3, x4, x5, x6, x7, x8, x9, x10 = x
    return _squares((
        x2 + 2 * x6 + x9 + 2 * x10 - 1e-5,
        x3 + x8 - 3e-5,
        x1 + x3 + 2 * x5 + 2 * x8 + x9 + x10 - 5e-5,
        x4 + 2 * x7 - 1e-5,
        0.5140437e-7 * x5 - x1**2,
        0.1006932e-6 * x6 - 2 * x2**2,
        0.7816278e-15 * x7 - x4**2,
        0.1496236e-6 * x8 - x1 * x3,
        0.6194411e-7 * x9 - x1 * x2,
        0.2089296e-14 * x10 - x1 * x2**2,
    ))  # fmt: skip


@lean
def _rosenbrock(x: Floats) -> float:
    total = 0.0
    for i in range(len(x) - 1):
        total += (10 * (x[i + 1] - x[i] ** 2)) ** 2 + (1 - x[i]) ** 2
    return total


@lean
def _sinquad(x: Floats) -> float:
    total = (x[0] - 1) ** 4 + (x[-1] ** 2 - x[0] ** 2) ** 2
    for i in range(1, len(x) - 1):
        total += (math.sin(x[i] - x[-1]) - x[0] ** 2 + x[i] ** 2) ** 2
    return total


@lean
def _spheres(x: Floats) -> float:
    rest = steps = 0.0
    for i in range(1, len(x)):
        rest += x[i] ** 2
    for i in range(1, len(x) - 1):
        steps += (x[i] - x[i + 1]) ** 2
    x1 = x[0]
    return _squares((x1**2 + rest - 100, (x1 - 0.1) ** 2 + rest - 100, x1**2 + steps - 0.0025))


@lean
def _sums(x: Floats, in_pairs: np.int64) -> float:
    n = len(x)
    plain = squared = alternating = pairs = 0.0
    for i in range(n):
        plain += x[i]
        squared += x[i] ** 2
        alternating += -(x[i] ** 2) if i % 2 else x[i] ** 2
    if not in_pairs:
        return _squares((plain - n**2, squared - n**3, alternating))
    for i in range(0, n, 2):
        pairs += (x[i] ** 2 - x[i + 1] ** 2) ** 2
    return _squares((plain - n**2, squared - n**3)) + pairs


class _Shape(NamedTuple):
    dim: int
    equations: int
    lower: float
    upper: float


_SHAPES = {
    "neurophysiology": _Shape(6, 6, -10, 10),
    "robot": _Shape(8, 8, -1, 1),
    "steering": _Shape(3, 3, 0, 1),
    "economics": _Shape(10, 10, -10, 10),
    "chemical": _Shape(5, 5, -100, 100),
    "combustion": _Shape(10, 10, -20, 20),
    "rosenbrock": _Shape(10, 18, -100, 100),
    "sinquad": _Shape(10, 10, -100, 100),
    "spheres": _Shape(10, 3, -100, 100),
    "sums": _Shape(10, 3, -100, 100),
}


def _objective(points: Any, n: int, d: int, out: Any, context: Any) -> None:
    case, divisor, c, in_pairs = carray(context, 4, np.int64)
    rows = carray(points, (n, d))
    for i in range(n):
        x = rows[i]
        if case == 1:
            total = _neurophysiology(x)
        elif case == 2:
            total = _robot(x)
        elif case == 3:
            total = _steering(x)
        elif case == 4:
            total = _economics(x, c)
        elif case == 5:
            total = _chemical(x)
        elif case == 6:
            total = _combustion(x)
        elif case == 7:
            total = _rosenbrock(x)
        elif case == 8:
            total = _sinquad(x)
        elif case == 9:
            total = _spheres(x)
        else:
            total = _sums(x, in_pairs)
        out[i] = total / divisor


# Runs end anywhere below the target, so the floor keeps that accident out of the rankings.
ROOT_PROTOCOL = Protocol(budget=1_000_000, target=1e-20, floor=1e-20)
_PROTOCOLS = {"sum": ROOT_PROTOCOL, "mean": Protocol(budget=100_000)}
_FORMS_OF_SUMS = ("printed", "pairs")


class System(Problem):
    """One system.

    `variant="mean"` is Section 4.2: the mean square, to a fixed budget, and `economics` with n = 5
    and c_i = 1. `sums="pairs"` splits the third equation of `sums` into x_{2k−1}² − x_{2k}² = 0 for
    each k. That is not the paper's text, but it has the same root, and fits the paper's Table 4.
    """

    is_system = True

    def __init__(self, function: str, variant: str = "sum", sums: str = "printed") -> None:
        if variant not in list(_PROTOCOLS):
            raise unknown("problem.variant", variant, _PROTOCOLS)
        if sums not in _FORMS_OF_SUMS:
            raise unknown("problem.sums", sums, _FORMS_OF_SUMS)
        shape, is_mean = _SHAPES[function], variant == "mean"
        in_pairs = function == "sums" and sums == "pairs"
        if in_pairs:
            shape = shape._replace(equations=2 + shape.dim // 2)
        if is_mean and function == "economics":
            shape = shape._replace(dim=5, equations=5)
        super().__init__(
            suite="systems",
            function=function,
            lower=np.full(shape.dim, shape.lower),
            upper=np.full(shape.dim, shape.upper),
            names=[f"x{j + 1}" for j in range(shape.dim)],
            optimum=0.0,
            protocol=_PROTOCOLS[variant],
            revision="1",
            options={"variant": variant} | ({"sums": sums} if in_pairs else {}),
        )
        case = list(_SHAPES).index(function) + 1
        divisor = shape.equations if is_mean else 1
        self._context = np.array([case, divisor, is_mean, in_pairs], np.int64)

    def kernel(self, seed: int = 0) -> Kernel:
        return Kernel(objective_address(_objective), self._context.ctypes.data, self._context)


SYSTEMS = ProblemSet(System, list(_SHAPES), is_numbered=True)
