"""Our own table of runs, with a row each: how its cells are written, and read back."""

import contextlib
import csv
import io
import json
import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from orchestrator.exchange.run import Curve, Run
from problems.table import Table

COLUMNS = ("algo", "problem", "function", "dim", "seed", "budget", "best_f", "error", "evaluations")

_WHERE_NEEDED = ("instance", "violation", "maximize", "doubts")
_SMALLEST = {
    **dict.fromkeys(("seed", "evaluations", "generation", "instance"), 0),
    **dict.fromkeys(("dim", "budget", "evaluations_to_target"), 1),
}
_LARGEST_EXACT = 2**53
_SWITCH = {
    **dict.fromkeys(("true", "yes", "y", "t", "1", "1.0"), True),
    **dict.fromkeys(("false", "no", "n", "f", "0", "0.0"), False),
}
# A spreadsheet would run a cell that starts with one of the first four, and the table reader take
# a row that starts with one of the others for a comment. An apostrophe in front prevents both.
_GUARDED = tuple("=+-@#%!;/'")


def csv_bytes(runs: Sequence[Run], **further: Sequence[str]) -> bytes:
    """The file for `runs`, with any `further` columns. Each number has all its digits."""
    columns: dict[str, Sequence[Any]] = {}
    for name in (*COLUMNS, *_WHERE_NEEDED):
        cells = [getattr(run, name) for run in runs]
        if name in COLUMNS or any(cells) or (name == "violation" and 0 in cells):
            columns[name] = cells
    if any(run.suite == "cec2022" and run.evaluations_to_target for run in runs):  # for its score
        columns["evaluations_to_target"] = [run.evaluations_to_target for run in runs]
    columns |= further
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(zip(*(map(_written, cells) for cells in columns.values()), strict=True))
    content = text.getvalue()
    return content.encode("ascii" if content.isascii() else "utf-8-sig")  # Excel needs the mark


def curve_text(run: Run) -> str:
    return " ".join(f"{step}:{value!r}" for step, value in run.curve or ())


def is_export(table: Table) -> bool:
    """Whether `export` wrote the table, so that each row is known to be a run."""
    return tuple(table.headers[: len(COLUMNS)]) == COLUMNS


def read_column(table: Table, role: str, index: int) -> list[Any]:
    """The cells of a column that holds `role`. The first bad one is an error."""
    if role in _SMALLEST:
        return _counts(table, role, index)
    if role in ("error", "best_f", "value", "violation"):
        values = table.numbers(index, optional=True, infinite=True).tolist()
        return [None if math.isnan(value) else value for value in values]
    texts = table.texts(index)
    if role == "curve":
        return [_curve(table, row, index, text) for row, text in enumerate(texts)]
    if role == "doubts":
        return list(map(_doubts, texts))
    if role in ("maximize", "feasible"):
        if odd := [text for text in texts if text and text.casefold() not in _SWITCH]:
            raise table.error(texts.index(odd[0]), index, f"write true or false, not {odd[0]}.")
        return [_SWITCH.get(text.casefold()) for text in texts]
    if "" in texts and (role in ("algo", "function") or (role == "problem" and any(texts))):
        raise table.error(texts.index(""), index, f"the cell is empty. Name the {role}.")
    return [t[1:] if t.startswith("'") and t[1:].startswith(_GUARDED) else t for t in texts]


def _written(cell: object) -> object:
    if isinstance(cell, str):
        return f"'{cell}" if cell.startswith(_GUARDED) else cell
    if isinstance(cell, tuple):
        return json.dumps(cell, ensure_ascii=False) if cell else ""
    return str(cell).lower() if isinstance(cell, bool) else cell


def _doubts(text: str) -> tuple[str, ...]:
    if text.startswith("["):
        with contextlib.suppress(ValueError, RecursionError):
            return tuple(map(str, json.loads(text)))
    return (text,) if text else ()


def _counts(table: Table, name: str, index: int) -> list[int | None]:
    counts: list[int | None] = []
    values = table.numbers(index, optional=True).tolist()
    for row, (text, value) in enumerate(zip(table.texts(index), values, strict=True)):
        if name == "seed" and text.isdecimal():  # it may have more digits than a float
            counts.append(int(text))
        elif math.isnan(value):
            counts.append(None)
        elif value.is_integer() and _SMALLEST[name] <= value < _LARGEST_EXACT:
            counts.append(int(value))
        else:
            fault = f"{name} must be a whole number from {_SMALLEST[name]}, not {text}."
            raise table.error(row, index, fault)
    return counts


def _curve(table: Table, row: int, index: int, text: str) -> Curve | None:
    try:
        pairs = (point.split(":") for point in text.split())
        curve = tuple((int(step), float(value)) for step, value in pairs)
    except ValueError:
        raise table.error(row, index, "write the curve as in 100:5.2 200:0.7.") from None
    if not all(0 <= a[0] < b[0] < _LARGEST_EXACT for a, b in pairwise(curve)):
        raise table.error(row, index, "a curve's evaluations must rise.")
    return curve or None
