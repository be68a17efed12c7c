"""From rows of cells to a block of numbers, without the labels above it and to its left."""

import re
from collections import Counter
from itertools import pairwise

import numpy as np

from problems.errors import InputError
from problems.table import limits
from problems.table.body import Body, Column
from problems.table.cells import (
    Cell,
    Row,
    as_text,
    filled_width,
    is_aside,
    is_gap,
    is_number,
    is_word,
    parse,
    uncommented,
)
from problems.table.delimited import Delimited
from problems.table.footer import is_statistic
from problems.table.workbook import Workbook

_COUNT_LABEL = re.compile(r"fe|eval|term", re.IGNORECASE)  # as in a last row called FEterm


def read_matrix(source: Delimited | Workbook) -> Body:
    """Rows and last columns that are labelled as statistics, such as Mean, are left out."""
    rows, statistics, comment = list[Row](), list[str](), list[Cell]()
    for line, cells in source.rows():
        row = Row(line, cells[: filled_width(cells)])
        limits.check(len(row.cells), limits.COLUMNS, "columns")
        limits.check(len(rows) * len(row.cells), limits.CELLS, "cells")
        if is_aside(row):
            comment = comment if rows else uncommented(row).cells
        elif is_statistic(as_text(cells[0])) and any(map(is_number, cells)):
            statistics.append(as_text(cells[0]))
        else:
            rows.append(row)
    widths = Counter(len(row.cells) for row in reversed(rows) if is_number(row.cells[-1]))
    if not widths:
        raise InputError("it holds no rows of numbers.")
    width = widths.most_common(1)[0][0]
    heading = comment
    while len(rows) > 1 and _is_heading(rows[0].cells, rows[1].cells, width):
        heading = rows.pop(0).cells
    while len(rows) > 1 and _is_remark(rows[-1].cells, width):
        rows.pop()
    for line, cells in rows:
        if len(cells) != width:
            raise InputError(
                f"line {line}, column {min(len(cells), width) + 1}: the row has {len(cells)} "
                f"cell{'s' * (len(cells) != 1)}, but the others have {width}."
            )
    first = _label_width(rows)
    while len(heading) > 1 and width > first + 1 and is_statistic(as_text(heading[-1])):
        statistics.append(as_text(heading[-1]))
        heading, width = heading[:-1], width - 1
    columns = [
        Column(j, f"column {j + 1}", [], np.array([row.cells[j] for row in rows], dtype=object))
        for j in range(first, width)
    ]
    return Body(
        columns,
        lines=np.array([row.line for row in rows]),
        has_header=False,
        notes=[f"these are no runs, so left out: {', '.join(statistics)}."] * bool(statistics),
        row_labels=[_joined(row.cells[:first]) for row in rows],
        heading=_joined(heading),
    )


def _joined(cells: list[Cell]) -> str:
    return " ".join(map(as_text, cells))


def _is_remark(cells: list[Cell], width: int) -> bool:
    has_words = any(map(is_word, cells))
    return has_words and (len(cells) != width or not any(map(is_number, cells)))


def _is_heading(cells: list[Cell], below: list[Cell], width: int) -> bool:
    """Words, or rising numbers with no number in the corner, as in `FES 1 2 3`."""
    if _is_remark(cells, width) or 2 * sum(map(_is_label, cells)) > max(width, 2):
        return True
    has_corner = len(cells) == width and _is_label(cells[0]) and is_number(below[0])
    if not (has_corner or len(cells) == width - 1):
        return False
    numbers = [parse(cell, ".") for cell in cells[has_corner:]]
    rises = all(a is not None and b is not None and a < b for a, b in pairwise(numbers))
    return len(numbers) > 1 and rises and not (numbers[-1] or 0) % 1


def _is_label(cell: Cell) -> bool:
    return cell == "" or not (is_number(cell) or is_gap(cell))


def _label_width(rows: list[Row]) -> int:
    """How many columns hold labels: `Run 1` and `0.1 MaxFES` may each take two."""
    for j in reversed(range(min(3, len(rows[0].cells) - 1))):
        if all(_is_label(row.cells[j]) for row in rows):
            return j + 1
    last = rows[-1].cells[0]
    return int(is_word(last) and bool(_COUNT_LABEL.search(as_text(last))))
