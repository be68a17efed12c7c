"""A user's data file, as the two fitting problems read it."""

import hashlib
import os
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from problems.errors import InputError, note, unknown
from problems.kernel import Floats
from problems.own.bounds import is_list
from problems.own.rows import rows_where
from problems.table import Table, read_table

_MISSING = ("error", "skip")
# What loggers and instruments write in place of a reading.
_PLACEHOLDERS = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 999, 9999, 99999, -32768)
_OVERFLOWS = (9.9e37, 9.91e37)


def open_table(
    data: str | os.PathLike[str] | None, columns: Sequence[str] | None, **format_options: Any
) -> Table:
    """The table in `data`. `columns` names its columns, in place of any header."""
    if not isinstance(data, str | os.PathLike):
        raise InputError(f"problem.data must be the path of a CSV, text or xlsx file: {data!r}.")
    table = read_table(data, **format_options)
    count = len(table.headers)
    if columns is not None:
        if not is_list(columns) or len(columns) != count:
            raise InputError(f"problem.columns must list {count} names, one for each column.")
        table.headers, table.has_header = [str(name) for name in columns], True
    elif not table.has_header:
        raise InputError(
            f"{table.name} has no header. Add one, or name its {count} columns in order, as in "
            "'problem.columns=[x,y]' or 'problem.columns=[voltage,current]'."
        )
    return table


def chosen_rows(
    table: Table,
    used: Collection[int],
    where: object,
    missing: object,
    aliases: Mapping[str, int] | None = None,
) -> Table:
    """The rows that meet `where`; with `missing` as "skip", less those with a gap in `used`."""
    if missing not in _MISSING:
        raise unknown("problem.missing", missing, _MISSING)
    if where is not None:
        count = len(table)
        table = table.only(rows_where(table, where, "problem.where", aliases, missing == "skip"))
        table.notes.append(f"{table.name}: problem.where keeps {len(table):,} of {count:,} rows.")
    is_gap = np.full(len(table), False)
    for index in used:
        is_gap |= np.isnan(table.numbers(index, optional=True))
        if is_gap.any() and missing != "skip":
            fault = "the cell is empty, or has no value. Fill it, or add problem.missing=skip."
            raise table.error(int(is_gap.argmax()), index, fault)
    if is_gap.any():
        table.notes.append(f"{table.name}: left out for a missing value: {rows_at(table, is_gap)}.")
    return table.only(~is_gap)


def rows_at(table: Table, chosen: Any) -> str:
    """Such as "3 rows, the first on line 7"."""
    lines = table.lines[chosen]
    return (
        f"{len(lines):,} rows, the first on line {lines[0]}"
        if len(lines) > 1
        else f"the row on line {lines[0]}"
    )


def announce(table: Table) -> None:
    """Tell the user what the reader left out or assumed."""
    for text in table.notes:
        note(text)


def doubts(table: Table, used: Iterable[int], free: int) -> Iterator[str]:
    """What is suspect in the rows that are fitted, with `free` parameters."""
    if len(table) == free:
        yield (
            f"{table.name} has only as many points as there are parameters to fit ({free}), so "
            "even a wrong model may pass through them all. R² then says nothing."
        )
    for index in used:
        values = table.numbers(index)
        is_mark = np.isin(values, _PLACEHOLDERS) | np.isin(np.abs(values), _OVERFLOWS)
        others = values[~is_mark]
        if others.size:
            is_mark &= np.abs(values - np.median(others)) > 3 * np.ptp(others)
        if others.size and is_mark.any():
            mark, header = values[is_mark][0], table.headers[index]
            yield (
                f"{table.name}: {header} is {mark:g} in {rows_at(table, is_mark)}, far from its "
                "other values. That is fitted as a measurement. If it stands for a missing one, "
                f"leave it out with 'problem.where=\"`{header}` != {mark:g}\"'."
            )


def check_enough(table: Table, points: int, free: int) -> None:
    if points < free:
        raise InputError(
            f"{table.name} has fewer points ({points}) than there are parameters to fit ({free})."
        )


def title(table: Table) -> str:
    return Path(table.name).stem


def revision(number: int, columns: Iterable[Floats]) -> str:
    """Follows the numbers that are used, so saving them in another format redoes no run."""
    digest = hashlib.sha256()
    for column in columns:
        digest.update((column + 0.0).astype("<f8").tobytes())  # adding 0 turns -0 into 0
    return f"{number}-{digest.hexdigest()[:16]}"
