"""From a path to a table."""

import hashlib
import os
from difflib import get_close_matches
from pathlib import Path

from problems.errors import InputError
from problems.table import limits
from problems.table.body import read_body
from problems.table.decoding import decode
from problems.table.delimited import Delimited
from problems.table.header import Expected
from problems.table.matrix import read_matrix
from problems.table.table import Table
from problems.table.workbook import Workbook

_DECIMAL_MARKS = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ","}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an xls workbook, or one with a password. Save it as plain xlsx or CSV",
    b"\x1f\x8b": "compressed. Unpack it first",
    b"%PDF": "a PDF. Copy its table into a CSV or xlsx file",
    b"{\\rtf": "rich text. Save it as plain text",
}


def read_table(
    path: str | os.PathLike[str],
    sheet: str | int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    *,
    expected: Expected = (),
    is_matrix: bool = False,
    content: bytes | None = None,
) -> Table:
    """Read a text or xlsx file, whatever its name ends in. The options settle an unclear one.

    `sheet` is a name, or a number from 1. A row that holds all the `expected` names, given in
    lower case, is the header; otherwise the header is found by where the numbers start.
    `is_matrix` reads a block of numbers, and sets any labels round it aside. `content` stands in
    for a file that is not on the disk.
    """
    name = os.fspath(path)
    if decimal is not None and str(decimal).casefold() not in _DECIMAL_MARKS:
        raise InputError(f"decimal must be point or comma, not {decimal!r}.")
    try:
        data = _content(Path(name).expanduser()) if content is None else content
        for signature, what in _OTHER_FORMATS.items():
            if data.startswith(signature):
                raise InputError(f"it is {what}.")
        digest = hashlib.sha256(data).hexdigest()
        source: Delimited | Workbook
        if data.startswith(b"PK\x03\x04"):
            source, assumed_western = Workbook(data, sheet), False
        elif sheet is not None:
            raise InputError("it is a text file, which has no sheets. Drop sheet=.")
        else:
            lines, assumed_western = decode(data, None if encoding is None else str(encoding))
            source = Delimited(lines, delimiter)
        del data
        body = read_matrix(source) if is_matrix else read_body(source, expected)
    except InputError as error:
        joint = ", " if str(error).startswith("line ") else ": "
        raise InputError(f"{name}{joint}{error}") from None
    return Table(
        body,
        name=name,
        digest=digest,
        delimiter=source.delimiter,
        decimal=None if decimal is None else _DECIMAL_MARKS[decimal.casefold()],
        assumed_western=assumed_western,
    )


def _content(path: Path) -> bytes:
    try:
        limits.check(path.stat().st_size, limits.BYTES, "bytes")
        data = path.read_bytes() if path.is_file() else _streamed(path)
    except FileNotFoundError:
        beside = os.listdir(path.parent) if os.access(path.parent, os.R_OK) else []
        hints = "".join(f" Did you mean {n}?" for n in get_close_matches(path.name, beside, 1))
        raise InputError(f"no such file in {path.parent.absolute()}.{hints}") from None
    except OSError as error:
        raise InputError(f"it cannot be read: {error.strerror}.") from None
    return data


def _streamed(path: Path) -> bytes:
    """A pipe states no size."""
    with path.open("rb") as stream:
        data = stream.read(limits.BYTES + 1)
    limits.check(len(data), limits.BYTES, "bytes")
    return data
