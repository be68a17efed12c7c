"""Products with the suites' matrices, which are block-diagonal but for a permutation.

Rows that share their non-zero columns are multiplied together, as a tile whose sums stay in
registers. Two streams describe the tiles, one after another:

    indices:  the number of columns, those columns, and the `TILE_ROWS` rows
    entries:  for each of those columns, its `TILE_ROWS` entries
"""

import functools
import operator

import numpy as np

from problems.jit import lean
from problems.kernel import Floats, Ints
from problems.simd.memory import Pointer, advanced, spread

TILE_ROWS = 5
_TILE_OVERHEAD = 2  # what starting and storing a tile costs, in columns


def tiled(matrix: Floats) -> tuple[int, Ints, Floats]:
    """The number of tiles, and the two streams. Row `len(matrix)` fills up short tiles."""
    padded = np.vstack([matrix, np.zeros(matrix.shape[1])])
    groups = _row_groups(matrix)
    indices: list[int] = []
    entries = []
    for group in groups:
        rows = group + [len(matrix)] * (TILE_ROWS - len(group))
        columns = np.flatnonzero(padded[rows].any(axis=0))
        indices += [len(columns), *columns.tolist(), *rows]
        entries.append(padded[rows][:, columns].T.ravel())
    return len(groups), np.array(indices, dtype=np.int64), np.concatenate(entries)


def _row_groups(matrix: Floats) -> list[list[int]]:
    """The cheapest way to cut the rows, sorted by their non-zero columns, into tiles."""
    patterns = [int.from_bytes(np.packbits(row != 0).tobytes()) for row in matrix]
    rows = sorted(range(len(matrix)), key=patterns.__getitem__)
    cheapest: list[tuple[int, list[list[int]]]] = [(0, [])]  # for the first 0, 1, 2 … rows
    for end in range(1, len(rows) + 1):
        choices = []
        for start in range(max(0, end - TILE_ROWS), end):
            group = rows[start:end]
            columns = functools.reduce(operator.or_, (patterns[row] for row in group))
            cost, groups = cheapest[start]
            choices.append((cost + columns.bit_count() + _TILE_OVERHEAD, [*groups, group]))
        cheapest.append(min(choices))
    return cheapest[-1][1]


@lean
def multiply(tiles: int, indices: Pointer, entries: Pointer, y: Pointer, z: Pointer) -> None:
    """z = matrix·y. One element past the end of z is overwritten."""
    for _ in range(tiles):
        columns = indices[0]
        z0 = z1 = z2 = z3 = z4 = spread(0.0)
        for k in range(columns):
            element = y[indices[1 + k]]
            z0 += entries[0] * element
            z1 += entries[1] * element
            z2 += entries[2] * element
            z3 += entries[3] * element
            z4 += entries[4] * element
            entries = advanced(entries, TILE_ROWS)
        rows = advanced(indices, 1 + columns)
        z[rows[0]], z[rows[1]], z[rows[2]], z[rows[3]], z[rows[4]] = z0, z1, z2, z3, z4
        indices = advanced(rows, TILE_ROWS)
