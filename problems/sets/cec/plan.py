"""A definition and its data, laid out for the compiled objective.

Every function becomes one or more parts. A part shifts x, applies one matrix, and sums its terms,
which are basic functions of slices of the product. Rotation, shuffle and scales are all folded into
that matrix, and so are the quirks of the organisers' code.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from problems.kernel import Floats
from problems.sets.cec.basic import constants
from problems.sets.cec.definitions import (
    SCALES,
    Basic,
    Composition,
    Definition,
    Hybrid,
    Landscape,
    Placement,
    Unrotated,
)
from problems.sets.cec.rotation import tiled


def record(integers: str, floats: str = "") -> np.dtype:
    fields = [(name, "i8") for name in integers.split()] + [(name, "f8") for name in floats.split()]
    return np.dtype(fields, align=True)


# Fields that end in `_at` are addresses.
TERM = record("basic start size constants_at")
PART = record("shift_at tiles indices_at entries_at terms terms_at", "height bias decay")
CONTEXT = record("parts parts_at x_at y_at z_at", "optimum")


class Keeper:
    """Holds the arrays whose addresses are in its records."""

    def __init__(self) -> None:
        self._arrays: list[np.ndarray] = []

    def keep(self, array: np.ndarray) -> int:
        self._arrays.append(array)
        return array.ctypes.data


def parts_of(definition: Definition) -> Sequence[tuple[Landscape, float, float]]:
    """A lone part is not blended, so its reach does not matter."""
    return definition.parts if isinstance(definition, Composition) else [(definition, 1, 1)]


def decay(dim: int, reach: float) -> float:
    return -1 / (2 * dim * reach**2)


class Plan(Keeper):
    """`parts` holds the PART records, and `rows` is the most rows of any part's matrix.

    Compiled code only reads a plan, so runs and threads can share one.
    """

    def __init__(self, definition: Definition, placements: Sequence[Placement]) -> None:
        super().__init__()
        self.rows = 0
        parts = zip(parts_of(definition), placements, strict=True)
        self.parts = np.array([self._part(*part, placed) for part, placed in parts], dtype=PART)

    def _part(
        self, landscape: Landscape, height: float, reach: float, placement: Placement
    ) -> tuple[float, ...]:
        terms = []
        matrix = np.empty((0, len(placement.shift)))
        for basic, size, rows in _terms(landscape, placement):
            terms.append((basic, len(matrix), size, self.keep(np.array(constants(basic, size)))))
            matrix = np.vstack([matrix, SCALES.get(basic, 1.0) * rows])
        self.rows = max(self.rows, len(matrix))
        tiles, indices, entries = tiled(matrix)
        return (
            self.keep(np.array(placement.shift, dtype=np.float64)),
            tiles,
            self.keep(indices),
            self.keep(entries),
            len(terms),
            self.keep(np.array(terms, dtype=TERM)),
            height,
            placement.bias,
            decay(len(placement.shift), reach),
        )


def _terms(landscape: Landscape, placement: Placement) -> Iterator[tuple[Basic, int, Floats]]:
    """Each basic function, with its n and the rows that make its argument out of x − shift."""
    dim = len(placement.shift)
    signs = np.where(placement.shift < 0, -1.0, 1.0)
    if isinstance(landscape, Hybrid):
        yield from _hybrid_terms(landscape, placement.rotation[placement.shuffle], signs)
    elif isinstance(landscape, Unrotated):
        yield landscape.basic, dim, np.eye(dim)
    elif landscape is Basic.LUNACEK:
        # It takes the mirrored point twice: as it is for its funnels, and rotated for its ripples.
        yield landscape, dim, np.vstack([np.eye(dim), placement.rotation]) * signs
    else:
        assert isinstance(landscape, Basic)
        yield landscape, dim, placement.rotation


def _hybrid_terms(
    hybrid: Hybrid, shuffled: Floats, signs: Floats
) -> Iterator[tuple[Basic, int, Floats]]:
    start = 0
    for basic, size in hybrid.groups(len(signs)):
        rows = shuffled[start : start + size]
        if basic is Basic.SCHAFFER_F7:
            rows = shuffled[:size]  # the organisers' code reads the first entries, not its group
        elif basic is Basic.LUNACEK:
            rows = np.vstack([signs[:size, None] * rows] * 2)  # and these signs, not its group's
        yield basic, size, rows
        start += size
