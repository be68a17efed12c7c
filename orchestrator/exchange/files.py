"""The files of a folder, a zip or a tar archive, by name. Nothing is unpacked onto the disk."""

import functools
import io
import os
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from problems import InputError
from problems.table import Table, limits, read_table

_ARCHIVES = (".zip", ".tgz", ".tar.gz", ".tar")
_DAMAGE = (OSError, EOFError, RuntimeError, zlib.error, zipfile.BadZipFile, tarfile.TarError)


def is_archive(path: Path) -> bool:
    """An xlsx or ods workbook is a zip too, but no archive."""
    if path.is_file() and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return not {"[Content_Types].xml", "mimetype"} & set(archive.namelist())
    return path.name.casefold().endswith(_ARCHIVES)


class Files:
    """Names are relative to `root`, with `/` between their parts."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._packed: dict[str, Callable[[], bytes]] = {}
        self._unpacked_size = 0
        if not root.is_dir():
            self._unpack("", root.read_bytes)

    def names(self, is_deep: bool) -> list[str]:
        """The files at the top; or all, with those in any archives among them."""
        found = [*self._packed, *self._on_disk(is_deep)]
        if is_deep:
            for name in found:
                if name.casefold().endswith(_ARCHIVES):
                    self._unpack(name, functools.partial(self.read, name))
            found += self._packed
        shown = (n for n in set(found) if not any(map(_is_hidden, n.split("/"))))
        return sorted(name for name in shown if is_deep or "/" not in name)

    def has(self, name: str) -> bool:
        is_inside = not posixpath.normpath(name).startswith(("..", "/"))
        return name in self._packed or (is_inside and os.path.isfile(self.root / name))

    def place(self, name: str) -> str:
        return str(self.root / name)

    def read(self, name: str) -> bytes:
        try:
            if name in self._packed:
                return self._packed[name]()
            limits.check((self.root / name).stat().st_size, limits.BYTES, "bytes")
            return (self.root / name).read_bytes()
        except _DAMAGE as error:
            raise InputError(f"{self.place(name)} cannot be read: {error}.") from None

    def text(self, name: str) -> str:
        return self.read(name).decode("utf-8-sig", errors="replace")

    def table(self, name: str, **options: Any) -> Table:
        return read_table(self.place(name), content=self.read(name), **options)

    def beside(self, name: str, path: str) -> str | None:
        """The file that `name` refers to by `path`, also if it has been moved next to it."""
        path = path.replace("\\", "/")
        for tail in (path, posixpath.basename(path)):
            if self.has(found := posixpath.normpath(posixpath.join(posixpath.dirname(name), tail))):
                return found
        return None

    def _on_disk(self, is_deep: bool) -> Iterator[str]:
        for folder, folders, names in os.walk(self.root):
            folders[:] = [name for name in folders if is_deep and not _is_hidden(name)]
            yield from (Path(folder, name).relative_to(self.root).as_posix() for name in names)

    def _unpack(self, name: str, content: Callable[[], bytes]) -> None:
        try:
            for member, size, read in _members(io.BytesIO(content())):
                self._unpacked_size += size
                if self._unpacked_size > limits.BYTES:
                    raise InputError(
                        f"{self.place(name)} holds over {limits.BYTES:,} bytes. Unpack it, and "
                        "import the folder."
                    )
                inner = posixpath.normpath(member.replace("\\", "/")).lstrip("/")
                self._packed[posixpath.join(name, inner)] = read
        except _DAMAGE as error:
            cause = getattr(error, "strerror", None) or "it is no archive, or is damaged"
            raise InputError(f"{self.place(name)} cannot be read: {cause}.") from None


def _members(data: io.BytesIO) -> Iterator[tuple[str, int, Callable[[], bytes]]]:
    if zipfile.is_zipfile(data):
        archive = zipfile.ZipFile(data)
        for entry in archive.infolist():
            if not entry.is_dir():
                yield entry.filename, entry.file_size, functools.partial(archive.read, entry)
        return
    data.seek(0)
    with tarfile.open(fileobj=data) as tar:
        for member in tar:
            # A compressed tar is quick only when read in order.
            if member.isfile() and (stream := tar.extractfile(member)):
                content = stream.read(limits.BYTES + 1)
                yield member.name, len(content), functools.partial(bytes, content)


def _is_hidden(part: str) -> bool:
    return part.startswith(".") or part == "__MACOSX"
