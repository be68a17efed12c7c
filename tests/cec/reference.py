"""The CEC functions written plainly in NumPy, for rows of points, as the organisers compute them.

Only the suites' tables and arrays come from the product.
"""

import numpy as np
from numpy import cos, exp, pi, sin, sqrt

from problems.sets.cec.definitions import SCALES, Basic, Composition, Hybrid, Unrotated


def total(terms):
    """Each row's sum, from left to right."""
    return np.add.accumulate(terms, axis=1)[:, -1]


def valleys(z):
    u = z + 1
    return 100 * (u**2 - np.roll(u, -1, axis=1)) ** 2 + (u - 1) ** 2


def pairs(z):
    return z**2 + np.roll(z, -1, axis=1) ** 2


def basic(kind, z):
    n = z.shape[1]
    i = np.arange(1, n + 1)
    squares = total(z**2)
    match kind:
        case Basic.ELLIPTIC:
            return total(10 ** (6 * (i - 1) / (n - 1)) * z**2)
        case Basic.BENT_CIGAR:
            return total(np.where(i == 1, 1, 1e6) * z**2)
        case Basic.DISCUS:
            return total(np.where(i == 1, 1e6, 1) * z**2)
        case Basic.ZAKHAROV:
            t = total(0.5 * i * z)
            return squares + t**2 + t**4
        case Basic.ROSENBROCK:
            return valleys(z)[:, :-1].sum(axis=1)
        case Basic.ACKLEY:
            return 20 + np.e - 20 * exp(-0.2 * sqrt(squares / n)) - exp(total(cos(2 * pi * z)) / n)
        case Basic.WEIERSTRASS:
            return sum(
                0.5**k * total(cos(2 * pi * 3**k * (z + 0.5)) - cos(pi * 3**k)) for k in range(21)
            )
        case Basic.GRIEWANK:
            return 1 + squares / 4000 - cos(z / sqrt(i)).prod(axis=1)
        case Basic.RASTRIGIN:
            return total(z**2 - 10 * cos(2 * pi * z) + 10)
        case Basic.SCHWEFEL:
            u = z + 420.9687462275036
            m = 500 - np.fmod(abs(u), 500)
            outside = -np.sign(u) * m * sin(sqrt(m)) + (abs(u) - 500) ** 2 / (10000 * n)
            terms = np.where(abs(u) <= 500, -u * sin(sqrt(abs(u))), outside)
            return 418.9828872724338 * n + total(terms)
        case Basic.KATSUURA:
            rough = sum(abs(2**j * z - np.floor(2**j * z + 0.5)) / 2**j for j in range(1, 33))
            return 10 / n**2 * (((1 + i * rough) ** (10 / n**1.2)).prod(axis=1) - 1)
        case Basic.HAPPY_CAT | Basic.HGBAT:
            r, s = total((z - 1) ** 2), total(z - 1)
            root = abs(r - n) ** 0.25 if kind is Basic.HAPPY_CAT else sqrt(abs(r**2 - s**2))
            return root + (0.5 * r + s) / n + 0.5
        case Basic.GRIEWANK_ROSENBROCK:
            t = valleys(z)
            return total(t**2 / 4000 - cos(t) + 1)
        case Basic.SCHAFFER_F6:
            r = pairs(z)
            return total(0.5 + (sin(sqrt(r)) ** 2 - 0.5) / (1 + 0.001 * r) ** 2)
        case Basic.SCHAFFER_F7:
            t = sqrt(pairs(z)[:, :-1])
            return (total(sqrt(t) * (1 + sin(50 * t**0.2) ** 2)) / (n - 1)) ** 2
        case Basic.LEVY:
            w = 1 + (z - 1) / 4
            inner, last = w[:, :-1], w[:, -1]
            return (
                sin(pi * w[:, 0]) ** 2
                + total((inner - 1) ** 2 * (1 + 10 * sin(pi * inner + 1) ** 2))
                + (last - 1) ** 2 * (1 + sin(2 * pi * last) ** 2)
            )


def lunacek(y, shift, rotation):
    n = y.shape[1]
    t = np.where(shift[:n] < 0, -0.2, 0.2) * y
    c = 1 - 1 / (2 * sqrt(n + 20) - 8.2)
    funnels = np.minimum(total(t**2), n + c * total((t + 2.5 + sqrt(5.25 / c)) ** 2))
    return funnels + 10 * (n - total(cos(2 * pi * t @ rotation.T)))


def hybrid(definition, v, shift):
    value, start = 0, 0
    for kind, size in definition.groups(len(shift)):
        group = v[:, :size] if kind is Basic.SCHAFFER_F7 else v[:, start : start + size]
        if kind is Basic.LUNACEK:
            value += lunacek(group, shift, np.eye(size))
        else:
            value += basic(kind, SCALES.get(kind, 1) * group)
        start += size
    return value


def landscape(definition, x, placement):
    shift, rotation, shuffle, _ = placement
    y = x - shift
    if isinstance(definition, Hybrid):
        return hybrid(definition, (y @ rotation.T)[:, shuffle], shift)
    if isinstance(definition, Unrotated):
        return basic(definition.basic, SCALES.get(definition.basic, 1) * y)
    if definition is Basic.LUNACEK:
        return lunacek(y, shift, rotation)
    return basic(definition, (SCALES.get(definition, 1) * y) @ rotation.T)


def values(problem, x):
    placements = problem.placements()
    if not isinstance(problem.definition, Composition):
        return landscape(problem.definition, x, placements[0]) + problem.optimum
    heights, weights = [], []
    for (part, height, reach), placement in zip(problem.definition.parts, placements, strict=True):
        heights.append(height * landscape(part, x, placement) + placement.bias)
        distance = total((x - placement.shift) ** 2)
        with np.errstate(divide="ignore"):
            weight = sqrt(1 / distance) * exp(-distance / 2 / problem.dim / reach**2)
        weights.append(np.where(distance == 0, 1e99, weight))
    weights = np.where(np.any(weights, axis=0), weights, 1)
    return np.sum(weights / weights.sum(axis=0) * heights, axis=0) + problem.optimum
