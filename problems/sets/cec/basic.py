"""The basic functions, of a vector z of length n. Each lane holds another point.

Wherever the reports have 1 − cos 2a, these have 2 sin² a.
"""

import math

from problems.jit import inlined, lean
from problems.sets.cec.definitions import Basic
from problems.simd.exponential import exp, log
from problems.simd.lanes import Lanes
from problems.simd.memory import Pointer, advanced, spread
from problems.simd.primitives import (
    at_least,
    at_most,
    copysign,
    fabs,
    floor,
    rint,
    sqrt,
    unfused,
    where,
)
from problems.simd.trigonometry import sin_pi, sin_pi_squared

_PER_PI = 1 / math.pi


def constants(basic: Basic, n: int) -> list[float]:
    """The numbers that a basic function needs and that depend on n alone."""
    match basic:
        case Basic.ELLIPTIC:
            return [10 ** (6 * i / (n - 1)) for i in range(n)]
        case Basic.SPHERE:
            return [1.0] * n
        case Basic.LEVY:
            return [1.0]
        case Basic.CENTRED_LEVY:
            return [0.0]
        case Basic.BENT_CIGAR:
            return [1.0] + [1e6] * (n - 1)
        case Basic.DISCUS:
            return [1e6] + [1.0] * (n - 1)
        case Basic.ZAKHAROV:
            return [0.5 * (i + 1) for i in range(n)]
        case Basic.GRIEWANK:
            return [1 / (2 * math.pi * math.sqrt(i + 1)) for i in range(n)]
        case Basic.KATSUURA:
            return [10 / n**1.2]
    return []


@inlined
def evaluate(basic: int, z: Pointer, n: int, numbers: Pointer, spare: Pointer) -> Lanes:
    """The value of a `Basic`, given its `constants`. It may overwrite z, and n Lanes at `spare`."""
    if basic <= Basic.DISCUS.value or basic == Basic.SPHERE:  # also elliptic and bent cigar
        return weighted_squares(z, n, numbers)
    if basic == Basic.ZAKHAROV:
        return zakharov(z, n, numbers)
    if basic == Basic.ROSENBROCK:
        return rosenbrock(z, n)
    if basic == Basic.ACKLEY:
        return ackley(z, n)
    if basic == Basic.WEIERSTRASS:
        return weierstrass(z, n, spare)
    if basic == Basic.GRIEWANK:
        return griewank(z, n, numbers)
    if basic == Basic.RASTRIGIN:
        return rastrigin(z, n)
    if basic == Basic.SCHWEFEL:
        return schwefel(z, n, spare)
    if basic == Basic.KATSUURA:
        return katsuura(z, n, numbers[0])
    if basic == Basic.HAPPY_CAT:
        return happy_cat(z, n)
    if basic == Basic.HGBAT:
        return hgbat(z, n)
    if basic == Basic.GRIEWANK_ROSENBROCK:
        return griewank_rosenbrock(z, n)
    if basic == Basic.SCHAFFER_F6:
        return schaffer_f6(z, n)
    if basic == Basic.SCHAFFER_F7:
        return schaffer_f7(z, n)
    if basic == Basic.LEVY or basic == Basic.CENTRED_LEVY:
        return levy(z, n, numbers[0])
    return lunacek(z, advanced(z, n), n)


@lean
def weighted_squares(z: Pointer, n: int, weights: Pointer) -> Lanes:
    total = spread(0.0)
    for i in range(n):
        total += weights[i] * z[i] * z[i]
    return total


@lean
def zakharov(z: Pointer, n: int, weights: Pointer) -> Lanes:
    squares = t = spread(0.0)
    for i in range(n):
        squares += z[i] * z[i]
        t += weights[i] * z[i]
    return squares + t * t + (t * t) * (t * t)


@inlined
def _valley(z: Lanes, following: Lanes) -> Lanes:
    """One term of Rosenbrock's function, with its minimum moved to 0."""
    u = z + 1.0
    wall = u * u - (following + 1.0)
    return 100.0 * wall * wall + z * z


@lean
def rosenbrock(z: Pointer, n: int) -> Lanes:
    total = spread(0.0)
    for i in range(n - 1):
        total += _valley(z[i], z[i + 1])
    return total


@lean
def _squares_and_ripples(z: Pointer, n: int) -> tuple[Lanes, Lanes]:
    """Σ z² and Σ (1 − cos 2πz)."""
    squares = sines = spread(0.0)
    for i in range(n):
        squares += z[i] * z[i]
        sines += sin_pi_squared(z[i])
    return squares, 2.0 * sines


@inlined
def rastrigin(z: Pointer, n: int) -> Lanes:
    squares, ripples = _squares_and_ripples(z, n)
    return squares + 10.0 * ripples


@lean
def ackley(z: Pointer, n: int) -> Lanes:
    squares, ripples = _squares_and_ripples(z, n)
    return 20.0 * (1.0 - exp(-0.2 * sqrt(squares / n))) + math.e * (1.0 - exp(ripples / -n))


@lean
def lunacek(t: Pointer, rotated: Pointer, n: int) -> Lanes:
    depth = 1.0 - 1.0 / (2.0 * math.sqrt(n + 20.0) - 8.2)
    distance = 2.5 + math.sqrt(5.25 / depth)
    first = second = spread(0.0)
    for i in range(n):
        first += t[i] * t[i]
        second += (t[i] + distance) * (t[i] + distance)
    return at_most(first, n + depth * second) + 10.0 * _squares_and_ripples(rotated, n)[1]


@lean
def weierstrass(z: Pointer, n: int, cosines: Pointer) -> Lanes:
    """Σᵢ Σₖ 2·0.5ᵏ·sin²(3ᵏπzᵢ). Cubing cos a + i·sin a triples a, for a few products."""
    sines = z
    for i in range(n):
        angle = z[i] - rint(z[i])
        sines[i], cosines[i] = sin_pi(angle), sin_pi(0.5 - fabs(angle))
    total, weight = spread(0.0), 2.0
    for _ in range(21):
        level = spread(0.0)
        for i in range(n):
            s, c = sines[i], cosines[i]
            ss, cc = s * s, c * c
            level += ss
            sines[i], cosines[i] = s * (3.0 * cc - ss), c * (cc - 3.0 * ss)
        total += weight * level
        weight *= 0.5
    return total


@lean
def griewank(z: Pointer, n: int, frequencies: Pointer) -> Lanes:
    squares, product = spread(0.0), spread(1.0)
    for i in range(n):
        squares += z[i] * z[i]
        product *= 1.0 - 2.0 * sin_pi_squared(z[i] * frequencies[i])
    return squares / 4000.0 + (1.0 - product)


@lean
def schwefel(z: Pointer, n: int, angles: Pointer) -> Lanes:
    """Beyond ±500 the landscape is folded back, and a penalty is added."""
    penalty = spread(0.0)
    for i in range(n):
        u = z[i] + 420.9687462275036
        size = fabs(u)
        excess = at_least(size - 500.0, 0.0)
        penalty += excess * excess
        remainder = size - 500.0 * floor(size * 0.002)
        # The rounded quotient can be one too high, but never too low.
        folded = where(remainder < 0.0, 0.0, 500.0) - remainder
        m = where(size > 500.0, fabs(folded), size)
        z[i], angles[i] = copysign(m, u), sqrt(m) * _PER_PI
    total = penalty / (10000.0 * n)
    for i in range(n):
        total += 418.9828872724338 - z[i] * sin_pi(angles[i])
    return total


@lean
def katsuura(z: Pointer, n: int, power: float) -> Lanes:
    """With dⱼ the distance of 2ʲz from a whole number, dⱼ + dⱼ₊₁/2 = min(2dⱼ, 1/2)."""
    product = spread(1.0)
    for i in range(n):
        roughness, scaled, weight = spread(0.0), 2.0 * z[i], 1.0
        for _ in range(16):
            roughness += weight * at_most(fabs(scaled - rint(scaled)), 0.25)
            scaled *= 4.0
            weight *= 0.25
        product *= 1.0 + (i + 1) * roughness
    return 10.0 / (n * n) * (exp(power * log(product)) - 1.0)


@lean
def _moments(z: Pointer, n: int) -> tuple[Lanes, Lanes]:
    """Σ u and Σ u², for u = z − 1, rounded step by step as in the organisers' code.

    Near the optimum, HappyCat and HGBat take a root of little more than these roundings.
    """
    total = squares = spread(0.0)
    for i in range(n):
        u = z[i] - 1.0
        total += u
        squares = unfused(u, u, squares)
    return total, squares


@inlined
def happy_cat(z: Pointer, n: int) -> Lanes:
    total, squares = _moments(z, n)
    return sqrt(sqrt(fabs(squares - n))) + (0.5 * squares + total) / n + 0.5


@inlined
def hgbat(z: Pointer, n: int) -> Lanes:
    total, squares = _moments(z, n)
    gap = unfused(squares, squares, 0.0 - total * total)
    return sqrt(fabs(gap)) + (0.5 * squares + total) / n + 0.5


@lean
def griewank_rosenbrock(z: Pointer, n: int) -> Lanes:
    squares = sines = spread(0.0)
    previous = z[n - 1]
    for i in range(n):
        t = _valley(previous, z[i])
        squares += t * t
        sines += sin_pi_squared(t * (0.5 * _PER_PI))
        previous = z[i]
    return squares / 4000.0 + 2.0 * sines


@lean
def schaffer_f6(z: Pointer, n: int) -> Lanes:
    total = spread(0.0)
    previous = z[n - 1]
    for i in range(n):
        r = previous * previous + z[i] * z[i]
        damping = 1.0 + 0.001 * r
        total += 0.5 + (sin_pi_squared(sqrt(r) * _PER_PI) - 0.5) / (damping * damping)
        previous = z[i]
    return total


@lean
def schaffer_f7(z: Pointer, n: int) -> Lanes:
    """With t = ‖(zᵢ, zᵢ₊₁)‖ and u = t^0.1, a term is u⁵·(1 + sin²(50u²)).

    Three short loops overlap better in the CPU than one long chain.
    """
    for i in range(n - 1):
        z[i] = log(z[i] * z[i] + z[i + 1] * z[i + 1])
    for i in range(n - 1):
        z[i] = exp(0.05 * z[i])
    total = spread(0.0)
    for i in range(n - 1):
        uu = z[i] * z[i]
        total += uu * uu * z[i] * (1.0 + sin_pi_squared(uu * (50.0 * _PER_PI)))
    mean = total / (n - 1)
    return mean * mean


@lean
def levy(z: Pointer, n: int, centre: float) -> Lanes:
    """Written in v = w − 1. The minimum is at z = `centre`, which CEC2017's code has at 1."""
    total = sin_pi_squared(0.25 * (z[0] - centre))
    for i in range(n - 1):
        v = 0.25 * (z[i] - centre)
        total += v * v * (1.0 + 10.0 * sin_pi_squared(v + _PER_PI))
    v = 0.25 * (z[n - 1] - centre)
    return total + v * v * (1.0 + sin_pi_squared(2.0 * v))
