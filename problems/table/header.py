"""Where a table starts: below its titles, its header and any row of units."""

import re
from collections import Counter
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Protocol

from problems.errors import InputError
from problems.table.cells import (
    Cell,
    Row,
    as_text,
    filled_width,
    folded,
    is_aside,
    is_comment,
    is_gap,
    is_number,
    is_word,
)

_UNIT = re.compile(
    r"[(\[](?![\d.,]{2}).*[)\]]|[-–%]|a\.?u\.?|(?:°|deg ?)[CFK]?|pp[mb]|rpm|dB|1/\w+"
    r"|[pnuµμmckMG]?(?:[AVWJNKCFMsgmLlhdΩ]|Hz|Pa|[Oo]hms?|mol|bar|eV|min|sec|rad)"
    r"(?:\^?-?[23²³])?(?:[/·*]\S+| \w+\^?[-−⁻][123¹²³])?"
    r"|(?i:(?:milli|micro|nano|kilo|centi)?"
    r"(?:volt|amp|ampere|watt|second|minute|hour|day|week|year|gram|met(?:er|re)|count|cell)s?)"
)
_MOST_LINES_OF_LABELS = 4

Columns = tuple[int, ...]
# Names that the header holds, in lower case. A test stands for the other names of the first.
Expected = Collection[str | Callable[[str], object]]


class Source(Protocol):
    def refit(self, row: Row, width: int) -> Row: ...

    def uncommented(self, row: Row, width: int) -> Row: ...


@dataclass
class Start:
    """`body` is the index of the first row of data; `numeric` lists the columns of numbers.

    `above` holds the rows of labels that stand over the data, the header among them. `keys` are
    the columns that the caller expected.
    """

    body: int
    numeric: Columns
    header: Row | None = None
    above: list[Row] = field(default_factory=list)
    keys: Columns = ()


def find_start(sample: list[Row], expected: Expected, source: Source) -> Start:
    if not sample:
        raise InputError("it is empty.")
    rows = {i: row for i, row in enumerate(sample) if not is_aside(row)}
    shapes = _shapes(rows, is_number) or _shapes(rows, lambda c: not (is_word(c) or is_gap(c)))
    numeric = _usual(list(shapes.values()))
    if expected and (start := _expected_start(sample, expected, shapes, source)):
        return start
    if not numeric:
        commented = len(rows) < len(sample)
        hint = " Lines that start with # or % are left out as comments." if commented else ""
        raise InputError(f"it holds no rows of numbers.{hint}")
    firsts = [i for i, shape in shapes.items() if shape == numeric][:2]
    first = firsts[-1] if _is_settings(sample, firsts, numeric) else firsts[0]
    width = filled_width(sample[first].cells)
    body = first
    for i in reversed([i for i in rows if i < first]):
        row = source.refit(rows[i], width)
        if _labels(row, numeric):
            near = (r for r in rows.values() if 0 < row.line - r.line < _MOST_LINES_OF_LABELS)
            labels = [r for r in (source.refit(r, width) for r in near) if _labels(r, numeric)]
            below = source.uncommented(sample[i + 1], width)
            units = [below] if _is_units(below, numeric) else []
            return _under([*labels, row, *units], i + 1 + len(units), numeric)
        if _is_damaged_data(row, numeric, width):
            body = i
    return _without_plain_header(sample, body, numeric, width, source)


def _shapes(rows: dict[int, Row], test: Callable[[Cell], bool]) -> dict[int, Columns]:
    """The columns in which each row passes the test, for the rows that have any."""
    shapes = {i: tuple(j for j, c in enumerate(row.cells) if test(c)) for i, row in rows.items()}
    return {i: shape for i, shape in shapes.items() if shape}


def _usual(shapes: list[Columns]) -> Columns:
    """The commonest columns of numbers. Settings such as `Area,1.5` may outnumber the data."""
    counts = Counter(reversed(shapes))  # on a tie, the lower row is the less likely title
    return max(counts, key=lambda s: counts[s] * (len(s) - 0.99), default=())


def _expected_start(
    sample: list[Row], expected: Expected, shapes: dict[int, Columns], source: Source
) -> Start | None:
    wanted = [name for name in expected if isinstance(name, str)]
    for test in (None, *filter(callable, expected)):
        for i, row in enumerate(sample):
            below = sample[min(i + 1, len(sample) - 1)]
            header = source.uncommented(row, len(below.cells))
            names = [folded(as_text(cell)) for cell in header.cells]
            if test and _may_be_header(header, sample[i + 1 : i + 4]):
                names = [wanted[0] if test(name) else name for name in names]
            if set(names).issuperset(wanted):
                numeric = _usual([shape for j, shape in shapes.items() if j > i])
                keys = tuple(map(names.index, wanted))
                has_units = _is_units(below, keys + numeric)
                return Start(i + 1 + has_units, numeric, header, [header], keys)
    return None


def _may_be_header(row: Row, below: list[Row]) -> bool:
    """Whether the row is words over all that follows, as a setting such as `Problem,5` is not."""
    width = filled_width(row.cells)
    return (
        sum(map(is_word, row.cells)) > max(1, sum(map(is_number, row.cells)))
        and all(filled_width(other.cells) <= width + 1 for other in below if not is_aside(other))
        and not any(all(map(is_word, other.cells[:width])) for other in below[:1])
    )


def _is_settings(sample: list[Row], firsts: list[int], numeric: Columns) -> bool:
    """Whether the first row of numbers stands alone, above an empty line and another header."""
    between = sample[firsts[0] + 1 : firsts[-1]]
    return (
        bool(between)
        and between[0].line > sample[firsts[0]].line + 1
        and not any(row.cells == between[-1].cells for row in sample[: firsts[0]])
        and not is_aside(between[-1])
        and _labels(between[-1], numeric)
    )


def _labels(row: Row, numeric: Columns) -> bool:
    """Whether the row has words over most columns of numbers, as a title has not."""
    words = sum(is_word(row.cells[j]) for j in numeric if j < len(row.cells))
    numbers = sum(is_number(row.cells[j]) for j in numeric if j < len(row.cells))
    return words > numbers and (
        sum(map(is_word, row.cells)) > 1
        or len(numeric) == 1
        or (len(row.cells) > numeric[-1] and is_word(row.cells[numeric[-1]]))
    )


def _is_units(row: Row, columns: Columns) -> bool:
    filled = [as_text(row.cells[j]) for j in columns if j < len(row.cells) and row.cells[j] != ""]
    return bool(filled) and all(map(_UNIT.fullmatch, filled))


def _is_damaged_data(row: Row, numeric: Columns, width: int) -> bool:
    """Whether a row above the first sound one is data too, so that its fault must be named."""
    if not is_word(row.cells[0]) and any(map(is_number, row.cells)):
        return True
    return filled_width(row.cells) == width and any(not is_word(row.cells[j]) for j in numeric)


def _under(labels: list[Row], body: int, numeric: Columns) -> Start:
    """The header is a row of names joined to the units below it, or else the lowest row."""
    for names, units in zip(labels[-2::-1], labels[::-1], strict=False):
        if _is_units(units, numeric) and not as_text(names.cells[0]).endswith(":"):
            pairs = zip_longest(names.cells, units.cells, fillvalue="")
            cells = [_with_unit(*pair) if j in numeric else pair[0] for j, pair in enumerate(pairs)]
            return Start(body, numeric, Row(names.line, cells), labels)
    return Start(body, numeric, labels[-1], labels)


def _with_unit(name: Cell, unit: Cell) -> Cell:
    suffix = f"({as_text(unit).strip('()[]')})"
    return name if is_gap(unit) or suffix in as_text(name) else f"{as_text(name)} {suffix}"


def _without_plain_header(
    sample: list[Row], body: int, numeric: Columns, width: int, source: Source
) -> Start:
    """The header may yet be a comment, as NumPy writes it, or have numbers among its names."""
    top = sample[body]
    if is_word(top.cells[numeric[0]] if numeric[0] < len(top.cells) else ""):
        return Start(body + 1, numeric, top, [top])
    labels: list[Row] = []
    for row in reversed(sample[:body]):
        if not is_comment(row.cells[0]):
            continue
        row = source.uncommented(row, width)
        if filled_width(row.cells) == width and _labels(row, numeric):
            labels.insert(0, row)
        elif any(row.cells) and not is_aside(row):
            break
    return _under(labels[-2:], body, numeric) if labels else Start(body, numeric)
