"""Instances of CEC2015, made the way its organisers made theirs.

A seed must give the same arrays on every platform and for ever. So this takes only raw bits from
PCG64, whose stream NumPy guarantees, and uses only + − × ÷ √ in a fixed order: no BLAS, no libm.
"""

import math
from collections.abc import Sequence

import numpy as np

from problems.kernel import Floats, Ints
from problems.sets.cec.definitions import Definition, Hybrid, Landscape, Placement, landscapes

_BLOCK_SIZES = {
    10: (3, 3, 4),
    30: (2, 3, 4, 5, 7, 9),
    50: (3, 4, 5, 6, 6, 8, 8, 10),
    100: (6, 6, 8, 8, 10, 10, 12, 12, 14, 14),
}
_SHIFT_LIMIT = 80.0
_STRATA = 10
_LN2 = 0.6931471805599453


class _Random:
    def __init__(self, seed: Sequence[int]) -> None:
        self._bits = np.random.PCG64(list(seed))

    def uniform(self, *shape: int) -> Floats:
        return (self._bits.random_raw(shape) >> np.uint64(11)) / 2**53

    def permutation(self, n: int) -> Ints:
        return np.argsort(self.uniform(n), kind="stable")

    def orthogonal(self, n: int) -> Floats:
        """Gram–Schmidt on nearly normal entries, each a sum of twelve uniform ones."""
        rows = _total(self.uniform(n, n, 12)) - 6.0
        for _ in range(2):  # the second pass removes what rounding left in the first
            for i, row in enumerate(rows):
                row /= math.sqrt(_total(row * row))
                rows[i + 1 :] -= _total(rows[i + 1 :] * row)[:, None] * row
        return rows


def generated_placements(
    definition: Definition,
    dim: int,
    seed: Sequence[int],
    biases: Sequence[float],
    keep_first_bias: bool,
    orthogonal: Landscape,
) -> list[Placement]:
    """`biases` are dealt out at random. The landscape `orthogonal` gets no stretched blocks."""
    random = _Random([*seed, dim])
    parts = landscapes(definition)
    kept = int(keep_first_bias)
    dealt = [*biases[:kept], *(biases[kept + i] for i in random.permutation(len(biases) - kept))]
    placements = []
    for part, shift, bias in zip(parts, _shifts(random, len(parts), dim), dealt, strict=True):
        is_hybrid = isinstance(part, Hybrid)
        blocks = _block_diagonal(random, _block_sizes(part, dim), stretch=part is not orthogonal)
        order = random.permutation(dim)
        shuffle = np.argsort(order) if is_hybrid else None
        placements.append(Placement(shift, blocks[np.ix_(order, order)], shuffle, float(bias)))
    return placements


def _shifts(random: _Random, parts: int, dim: int) -> Floats:
    """Uniform shifts, of which no two have the same coordinate in the same stratum."""
    strata = np.column_stack([random.permutation(_STRATA)[:parts] for _ in range(dim)])
    return (strata + random.uniform(parts, dim)) * (2 * _SHIFT_LIMIT / _STRATA) - _SHIFT_LIMIT


def _block_sizes(landscape: Landscape, dim: int) -> Sequence[int]:
    if isinstance(landscape, Hybrid):
        return [size for _, size in landscape.groups(dim)]
    return _BLOCK_SIZES[dim]


def _block_diagonal(random: _Random, sizes: Sequence[int], stretch: bool) -> Floats:
    """Blocks P·diag(cᵘ)·Q. Their condition number c is 1, or 1 and 2 in turn if `stretch`."""
    matrix = np.zeros((sum(sizes), sum(sizes)))
    start = 0
    for index, size in enumerate(sizes):
        left, right = random.orthogonal(size), random.orthogonal(size)
        if stretch and index % 2 and size > 1:
            u = random.uniform(size)
            left *= _two_to_the((u - u.min()) / (u.max() - u.min()))
        matrix[start : start + size, start : start + size] = _total(left[:, None, :] * right.T)
        start += size
    return matrix


def _two_to_the(u: Floats) -> Floats:
    """2ᵘ for u in [0, 1], by Taylor's series."""
    power = np.ones_like(u)
    for k in range(20, 0, -1):
        power = 1.0 + power * u * _LN2 / k
    return power


def _total(terms: Floats) -> Floats:
    """The sum over the last axis, from left to right; `np.sum` does not promise an order."""
    return np.add.accumulate(terms, axis=-1)[..., -1]
