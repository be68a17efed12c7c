"""A table that has been read: its columns by name, as numbers or as text."""

import copy
import functools
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from problems.errors import InputError, unknown
from problems.table import limits
from problems.table.body import Body
from problems.table.cells import Cell, as_text, folded, is_gap, is_number, parse, quoted
from problems.table.decoding import looks_western

_UNIT_SUFFIX = re.compile(r" ?(?:\([^()]*\)|\[[^\[\]]*\]| / .*)$")
_GIVE_ENCODING = "Save it as UTF-8, or name its code page, as in encoding=cp1251."
_GIVE_DECIMAL = "Give decimal=point or decimal=comma."


class Table:
    """Columns under `headers`, which are "column 1", "column 2" … where the file has none.

    `lines` gives each row's line in the file, `digest` the file's SHA-256, and `notes` what the
    user should be told about how it was read. Only a matrix has `row_labels` and a `heading`.
    """

    def __init__(
        self,
        body: Body,
        *,
        name: str,
        digest: str,
        delimiter: str | None,
        decimal: str | None,
        assumed_western: bool,
    ) -> None:
        self.name = name
        self.digest = digest
        self.headers = [column.header for column in body.columns]
        self.has_header = body.has_header
        self.row_labels, self.heading = body.row_labels, body.heading
        self.lines = body.lines
        self.notes = [f"{name}: {note}" for note in body.notes]
        self._columns = body.columns
        self._delimiter = delimiter
        self._decimal = decimal
        self._assumed_western = assumed_western

    def __len__(self) -> int:
        return len(self.lines)

    def only(self, rows: ArrayLike) -> "Table":
        """The table of some rows, given by a mask or by their indices. It shares the `notes`."""
        part, chosen = copy.copy(self), np.asarray(rows)
        part.lines = self.lines[chosen]
        part._columns = [replace(column, cells=column.cells[chosen]) for column in self._columns]
        return part

    def edited(self, index: int, change: Callable[[list[Cell]], list[Cell]]) -> "Table":
        """The table with one column's cells changed."""
        column, part = self._columns[index], copy.copy(self)
        cells = np.array(change(column.cells.tolist()), dtype=object)
        part._columns = list(self._columns)
        part._columns[index] = replace(column, cells=cells)
        return part

    def find(self, name: str) -> int | None:
        """The index of the column called `name`, in any letter case, with or without its unit."""
        wanted = folded(name)
        tests: tuple[Callable[[int], bool], ...] = (
            lambda j: self.headers[j] == name,
            lambda j: folded(self.headers[j]) == wanted,
            lambda j: _UNIT_SUFFIX.sub("", folded(self.headers[j])) == wanted,
            lambda j: wanted in map(folded, self._columns[j].other_names),
        )
        for test in tests:
            found = list(filter(test, range(len(self.headers))))
            if len(found) > 1:
                positions = " and ".join(str(self._columns[j].position + 1) for j in found)
                raise InputError(
                    f"{self.name}: columns {positions} are each called '{name}'. Rename one."
                )
            if found and test is tests[-1]:
                self._note(f"the rows above line {self.lines[0]} are read as rows of names.")
            if found:
                return found[0]
        return None

    def column(self, name: str) -> int:
        """As `find`, but a missing column is an error that names the nearest."""
        index = self.find(name)
        if index is not None:
            return index
        if not self.has_header:
            raise InputError(
                f"{self.name} has no header, so no column is called '{name}'. "
                f"Add a row of names above line {self.lines[0]}."
            )
        message = f"{self.name}: {unknown('column', name, self.headers)}"
        if self._assumed_western and not "".join(self.headers).isascii():
            message += f" The file does not say how it is encoded. {_GIVE_ENCODING}"
        raise InputError(message)

    def numbers(
        self,
        index: int,
        optional: bool = False,
        infinite: bool = False,
        rows: NDArray[np.bool_] | None = None,
    ) -> NDArray[np.float64]:
        """A column's values. A gap is NaN if `optional`; infinity passes only if `infinite`.

        Outside the mask `rows`, a cell that is no number is NaN too.
        """
        cells: list[Cell] = self._columns[index].cells.tolist()
        decimal = self._decimal or self._decimal_mark(index, cells)
        values = _plain_numbers(cells, decimal)
        if values is None:
            parsed = (parse(cell, decimal) for cell in cells)
            values = np.array([math.nan if value is None else value for value in parsed])
        is_bad = np.isnan(values) if infinite else ~np.isfinite(values)
        for row in np.flatnonzero(is_bad if rows is None else is_bad & rows):
            if not (optional and is_gap(cells[row])):
                raise self.error(int(row), index, self._fault(cells[row], decimal))
        return values

    def texts(self, index: int) -> list[str]:
        """A column's cells as they are written, without spaces round them."""
        cells = self._columns[index].cells.tolist()
        texts = [unicodedata.normalize("NFC", as_text(cell)) for cell in cells]
        if self._assumed_western:
            for row, text in enumerate(texts):
                if not looks_western(text):
                    fault = f"the file does not say how {quoted(text)} is encoded."
                    raise self.error(row, index, f"{fault} {_GIVE_ENCODING}")
            if accented := next((text for text in texts if not text.isascii()), None):
                self._note(
                    f"read as Windows-1252, which gives {quoted(accented)}. "
                    "If that is wrong, name the code page with encoding=."
                )
        return texts

    def error(self, row: int, index: int, fault: str) -> InputError:
        """The error for one cell, which names its line and column."""
        column = self._columns[index]
        where = f"column {column.position + 1}"
        if column.header != where:
            where += f" ({column.header})"
        return InputError(f"{self.name}, line {self.lines[row]}, {where}: {fault}")

    def _note(self, text: str) -> None:
        if (note := f"{self.name}: {text}") not in self.notes:
            self.notes.append(note)

    def _decimal_mark(self, index: int, cells: list[Cell]) -> str:
        """What the column's own numbers show, else the other columns'. 1,234 shows nothing."""
        if own := next(_marks_shown(cells), None):
            other = "," if own == "." else "."
            with_other = {i: c for i, c in enumerate(cells) if isinstance(c, str) and other in c}
            # Among 0,5 and 0,7 a lone 1.234 may be a slip, unless a 1.234,5 shows the habit.
            unclear = next((i for i, cell in with_other.items() if _is_unclear(cell)), None)
            is_habit = own in _marks_shown(with_other.values())
            if unclear is None or is_habit or self._delimiter == other:
                return own
        else:
            unclear = next((i for i, cell in enumerate(cells) if _is_unclear(cell)), None)
            if unclear is None:
                return "."
            if mark := self._mark_of_file("," in as_text(cells[unclear])):
                return mark
        cell = cells[unclear]
        readings = " or ".join(as_text(parse(cell, mark) or 0.0) for mark in ".,")
        raise self.error(unclear, index, f"{quoted(cell)} may mean {readings}. {_GIVE_DECIMAL}")

    def _mark_of_file(self, has_comma: bool) -> str | None:
        """The mark for a column of numbers like 1,234 or 1.234, if the file leaves no doubt."""
        shown = self._marks_of_numeric_columns
        if has_comma or self._delimiter == ";":
            return min(shown) if len(shown) == 1 else None
        return None if "," in shown else "."

    @functools.cached_property
    def _marks_of_numeric_columns(self) -> set[str]:
        shown: set[str] = set()
        for column in self._columns:
            sample = column.cells[: limits.SAMPLE_ROWS].tolist()
            if all(is_gap(cell) or is_number(cell) for cell in sample):
                shown.update(_marks_shown(sample))
        return shown

    def _fault(self, cell: Cell, decimal: str) -> str:
        if cell == "":
            unsaved = " (A formula has no value until a spreadsheet program has saved it.)"
            hint = unsaved if self._delimiter is None else ""
            return f"the cell is empty. Fill it, or delete the row.{hint}"
        if parse(cell, decimal) is not None:
            return f"{quoted(cell)} is not a finite number."
        if parse(cell, "," if decimal == "." else ".") is not None:
            why = "as was asked" if self._decimal else "as elsewhere in the file"
            return f"{quoted(cell)} is not a number with the decimal mark '{decimal}', {why}."
        return f"{quoted(cell)} is not a number. Mend it, or start the line with # to leave it out."


def _marks_shown(cells: Iterable[Cell]) -> Iterator[str]:
    """The decimal mark of each number that can be read in one way only."""
    for cell in cells:
        if isinstance(cell, str) and not cell.isdigit():
            marks = [mark for mark in ".," if parse(cell, mark) is not None]
            if len(marks) == 1:
                yield marks[0]


def _is_unclear(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.isdigit():
        return False
    return len({parse(cell, "."), parse(cell, ",")} - {None}) > 1


def _plain_numbers(cells: list[Cell], decimal: str) -> NDArray[np.float64] | None:
    """The quick way, for a column that has nothing but digits, signs, marks and exponents."""
    with suppress(TypeError, ValueError):
        text = "\0".join(cells)  # type: ignore[arg-type]
        if not re.search(rf"[^-+0-9eE\0{decimal}]", text):
            return np.array(list(map(float, text.replace(",", ".").split("\0"))))
    return None
