"""From rows of cells to the columns under a header."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError
from problems.table import limits
from problems.table.cells import (
    Cell,
    Row,
    as_text,
    filled_width,
    is_aside,
    is_comment,
    is_number,
    is_word,
)
from problems.table.delimited import Delimited
from problems.table.delimiters import WHITESPACE
from problems.table.footer import find_end
from problems.table.header import Expected, Start, find_start
from problems.table.omissions import Omissions
from problems.table.workbook import Workbook

# Rows are packed into arrays by the batch: as Python objects they take ten times the room.
_BATCH_CELLS = 20_000

Batch = tuple[Sequence[int], Iterable[Sequence[Cell]]]  # lines, and cells by column


@dataclass
class Column:
    position: int  # in the file, from 0
    header: str
    other_names: list[str]  # from further rows of labels
    cells: NDArray


@dataclass
class Body:
    columns: list[Column]
    lines: NDArray[np.int64]
    has_header: bool
    notes: list[str]
    row_labels: list[str] = field(default_factory=list)
    heading: str = ""


def read_body(source: Delimited | Workbook, expected: Expected) -> Body:
    rows = source.rows()
    sample = _sample(rows)
    start = find_start(sample, expected, source)
    shape = _Shape(source, start, sample[start.body :])
    labels = [row.cells for row in start.above]
    omissions = Omissions(start, sample[: start.body])
    kind = object if isinstance(source, Workbook) else np.dtypes.StringDType()
    parts: list[list[NDArray]] = [[] for _ in range(shape.width)]
    lines, count = [], 0
    for numbers, by_column in _batches(source, sample, rows, start, shape, omissions):
        count += len(numbers)
        limits.check(count * shape.width, limits.CELLS, "cells")
        lines.append(np.array(numbers, dtype=np.int64))
        for part, cells in zip(parts, by_column, strict=True):
            part.append(np.array(cells, dtype=kind))
    if not count:
        raise InputError("it has a header, but no rows under it.")
    columns = []
    for j, header in enumerate(shape.headers):
        column = np.concatenate(parts[j])
        parts[j].clear()
        if header or (column != "").any():
            others = [as_text(cells[j]) for cells in labels if len(cells) == shape.width]
            columns.append(Column(j, header or f"column {j + 1}", others, column))
    return Body(columns, np.concatenate(lines), start.header is not None, omissions.notes())


def _sample(rows: Iterator[Row]) -> list[Row]:
    sample: list[Row] = []
    filled = cells = 0
    for row in rows:
        limits.check(len(row.cells), limits.COLUMNS, "columns")
        sample.append(row)
        if not is_aside(row):
            filled, cells = filled + 1, cells + len(row.cells)
        if filled >= limits.SAMPLE_ROWS or cells > 50 * limits.SAMPLE_ROWS:
            break
    return sample


def _batches(
    source: Delimited | Workbook,
    sample: list[Row],
    rest: Iterator[Row],
    start: Start,
    shape: "_Shape",
    omissions: Omissions,
) -> Iterator[Batch]:
    """The data without the footer, for which the last rows are held back."""
    size, width, line = _BATCH_CELLS // shape.width, shape.width, sample[-1].line
    held = list(omissions.without_asides(sample[start.body :]))
    if isinstance(source, Delimited) and shape.is_fully_named:
        while cells := source.plain_cells(line, size, width):
            yield from shape.batch(held)
            yield range(line + 1, line + size + 1), [cells[j::width] for j in range(width)]
            held, line = [], line + size
            rest = source.rows(line)
    rest = omissions.without_asides(rest)
    while more := list(islice(rest, size)):
        held += more
        yield from shape.batch(held[: -limits.SAMPLE_ROWS])
        del held[: -limits.SAMPLE_ROWS]
    end = find_end(held, start)
    omissions.footer = held[end:]
    yield from shape.batch(held[:end])


def _check_upright(data: list[Row]) -> None:
    if len(data[0].cells) > len(data) + 1 and all(is_word(row.cells[0]) for row in data):
        raise InputError(
            "it has no header, and seems to be a table that runs along its rows. Transpose it, so "
            "that each name stands above its values."
        )


class _Shape:
    """The table's width, and the rules for a row that has another."""

    def __init__(self, source: Delimited | Workbook, start: Start, sample: list[Row]) -> None:
        self._source = source
        data = [row for row in sample if not is_aside(row)]
        data = data[: find_end(data, start)]
        names = []
        if start.header:
            names = [" ".join(as_text(cell).split()).rstrip(",;") for cell in start.header.cells]
            widths = {filled_width(row.cells) for row in data}
            if widths == {len(names) + 1} and source.has_row_names(start.header, data[0]):
                names.insert(0, "")
        self._named = filled_width(list(names))
        self._reference = "the header"
        if not names:
            _check_upright(data)
            self._named = filled_width(data[0].cells)
            self._reference = f"line {data[0].line}"
        self.width = max(len(names), self._named)
        if isinstance(source, Workbook) and not names:
            self.width = max(len(row.cells) for row in data)
        self.is_fully_named = self._named == self.width
        self.headers = [name for name, _ in zip_longest(names, range(self.width), fillvalue="")]

    def batch(self, rows: list[Row]) -> Iterator[Batch]:
        if rows:
            yield [row.line for row in rows], zip(*map(self._fit, rows), strict=True)

    def _fit(self, row: Row) -> list[Cell]:
        """The row's cells, one for each column; an error if they may have slipped."""
        if len(row.cells) == self._named == self.width:
            return row.cells
        cells = self._source.refit(row, self.width).cells
        delimiter = self._source.delimiter
        if delimiter == WHITESPACE and len(cells) < self.width:
            raise self._mismatch(row, "Spaces cannot show which cell is empty: fill it.")
        for j in range(self._named, len(cells) if delimiter else 0):
            if is_comment(cells[j]):
                break
            if cells[j] != "" and self._may_have_slipped(cells[j], j):
                cure = "Give each column a header, and put quotes round a cell that holds"
                what = {",": "a comma, as 1,5 does", WHITESPACE: "a space"}
                raise self._mismatch(row, f"{cure} {what.get(delimiter or '', 'the delimiter')}.")
        return cells[: self.width] + [""] * (self.width - len(cells))

    def _may_have_slipped(self, cell: Cell, position: int) -> bool:
        """Whether a cell past the last header may be there because one before it was split."""
        if self._source.delimiter in (",", WHITESPACE):
            return position >= self.width or is_number(cell)
        return position >= self.width and is_number(cell)

    def _mismatch(self, row: Row, cure: str) -> InputError:
        found = filled_width(row.cells)
        return InputError(
            f"line {row.line}, column {min(found, self._named) + 1}: the row has {found} "
            f"cell{'s' * (found != 1)}, but {self._reference} has {self._named}. {cure}"
        )
