"""An instance of CEC2015 in its organisers' text files."""

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from problems.errors import InputError
from problems.kernel import Floats, Ints
from problems.sets.cec.definitions import (
    LIMIT,
    Composition,
    Definition,
    Hybrid,
    Placement,
    landscapes,
)
from problems.table.decoding import decode


def read_placements(
    data_dir: str | Path, function: int, dim: int, definition: Definition
) -> list[Placement]:
    """Read the files that this function needs, and no others."""
    if not isinstance(data_dir, str | os.PathLike) or not Path(data_dir).expanduser().is_dir():
        raise InputError(
            f"data_dir '{data_dir}' is not a folder. Give the one that holds the organisers' "
            "shift_data_1.txt, M_1_D10.txt and so on, or drop it to generate an instance."
        )
    folder = Path(data_dir).expanduser()
    parts = landscapes(definition)
    count = len(parts)
    shifts = _shifts(folder / f"shift_data_{function}.txt", count, dim)
    rotations = _rotations(folder / f"M_{function}_D{dim}.txt", count, dim)
    biases = np.zeros(1)
    if isinstance(definition, Composition):
        biases = _biases(folder / f"bias_{function}.txt", count)
    shuffle_file = folder / f"shuffle_data_{function}_D{dim}.txt"
    return [
        Placement(
            shift=shifts[i],
            rotation=rotations[i],
            shuffle=_shuffle(shuffle_file, i, dim) if isinstance(part, Hybrid) else None,
            bias=float(biases[i]),
        )
        for i, part in enumerate(parts)
    ]


def digest(placements: Sequence[Placement]) -> str:
    """A hash of the numbers, so that neither line endings nor the folder's name changes it."""
    content = hashlib.sha256()
    for placement in placements:
        for field in placement:
            if field is not None:
                content.update(np.asarray(field, dtype="<f8").tobytes())
    return content.hexdigest()[:16]


def _shifts(path: Path, count: int, dim: int) -> Floats:
    rows = _rows(path)[:count]
    if len(rows) < count or any(len(row) < dim for row in rows):
        raise InputError(f"{path} must have {count} line(s) of at least {dim} numbers, one a part.")
    shifts = np.array([row[:dim] for row in rows])
    if np.abs(shifts).max() > LIMIT:
        raise InputError(f"The shifts in {path} are optima, and must lie within ±{LIMIT:g}.")
    return shifts


def _rotations(path: Path, count: int, dim: int) -> Floats:
    rows = _rows(path)
    if len(rows) < count * dim or any(len(row) != dim for row in rows):
        raise InputError(f"{path} must have at least {count * dim} lines of {dim} numbers each.")
    rotations = np.array(rows[: count * dim]).reshape(count, dim, dim)
    if np.any(np.linalg.matrix_rank(rotations) < dim):
        raise InputError(f"A matrix in {path} is singular. Restore the organisers' file.")
    return rotations


def _biases(path: Path, count: int) -> Floats:
    biases = _numbers(path, count)
    if biases.min() != 0:
        raise InputError(
            f"The smallest of the first {count} biases in {path} must be 0, not {biases.min():g}: "
            "errors are measured from that part's optimum."
        )
    return biases


def _shuffle(path: Path, part: int, dim: int) -> Ints:
    order = _numbers(path, (part + 1) * dim)[-dim:]
    if not np.array_equal(np.sort(order), np.arange(1, dim + 1)):
        raise InputError(f"Shuffle {part + 1} in {path} must hold each of 1 to {dim} once.")
    return order.astype(np.int64) - 1


def _numbers(path: Path, count: int) -> Floats:
    """The file's first `count` numbers, however they are spread over lines."""
    numbers = np.concatenate([np.empty(0), *_rows(path)])
    if len(numbers) < count:
        raise InputError(f"{path} is too short: it has {len(numbers)} numbers and needs {count}.")
    return numbers[:count]


def _rows(path: Path) -> list[Floats]:
    try:
        lines = decode(path.read_bytes(), None).lines
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror}. data_dir must hold the organisers' files for "
            "the chosen functions and dimension."
        ) from None
    except InputError:
        raise InputError(f"{path} must be plain text, as the organisers' files are.") from None
    rows = []
    for number, line in enumerate(lines, 1):
        try:
            row = np.array(line.split(), dtype=np.float64)
        except ValueError:
            row = np.array([np.nan])
        if not np.isfinite(row).all():
            raise InputError(f"Line {number} of {path} must hold only finite numbers and spaces.")
        if row.size:
            rows.append(row)
    return rows
