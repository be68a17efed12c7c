"""Keeps the values that slow runs have been given, so that a run can resume by replaying them.

The files are on the command's machine, wherever the runs are done. Each is a series of pieces, and
each piece has a checksum: what a kill or a power cut has torn is dropped.
"""

import contextlib
import fcntl
import os
import struct
import threading
import time
import zlib
from dataclasses import dataclass
from pathlib import Path

from orchestrator.runs import RunSpec
from orchestrator.tracking.record import digest, identity
from problems.errors import warn

_HEAD = struct.Struct("<IQd")  # the checksum of the rest, the length of the values, and seconds
_KEPT_SECONDS = 30 * 86_400  # for a run that nobody asks for again


@dataclass(frozen=True)
class Piece:
    """Part of a journal, `offset` bytes into it. One at offset 0 starts the journal anew."""

    offset: int = 0
    values: bytes = b""
    seconds: float = 0.0  # that the run had taken by then, over all its attempts


@dataclass
class _File:
    descriptor: int
    length: int  # of the values in it


class Journals:
    """The journals in `folder`; None keeps none. Any thread may call."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder
        self._lock = threading.Lock()
        self._open: dict[str, _File | None] = {}  # None where it cannot be written
        self._names: set[str] = set()
        for file in folder.glob("*") if folder else ():
            with contextlib.suppress(OSError):
                if time.time() - file.stat().st_mtime > _KEPT_SECONDS:
                    file.unlink()
                else:
                    self._names.add(file.name)

    def __bool__(self) -> bool:
        return self._folder is not None

    def holds(self, spec: RunSpec) -> bool:
        return bool(self._names) and _name_of(spec) in self._names

    def past(self, spec: RunSpec) -> Piece:
        """All of a run's journal, as one piece."""
        if not (self._folder and self.holds(spec)):
            return Piece()
        try:
            return _read((self._folder / _name_of(spec)).read_bytes())[0]
        except OSError:
            return Piece()

    def add(self, spec: RunSpec, piece: Piece) -> None:
        """A piece that does not follow on the last, since one was lost, is left out."""
        name = _name_of(spec)
        with self._lock:
            try:
                if self._folder and name not in self._open:
                    self._open[name] = None
                    self._open[name] = _claim(self._folder / name)
                    self._names.add(name)
                if file := self._open.get(name):
                    _append(file, piece)
            except OSError as error:
                self._release(name)
                self._open[name] = None
                warn(
                    f"No journal can be kept in {self._folder}: {error.strerror}. A run that is "
                    "interrupted will start again. DE_ORCHESTRATOR_SPOOL moves the folder."
                )

    def end(self, experiment: str, run_identity: str, is_finished: bool) -> None:
        """Call it once a run is stored. A failed run keeps its journal for the next try."""
        if self._folder and self._names:
            name = digest(experiment, run_identity)
            with self._lock, contextlib.suppress(OSError):
                self._release(name)
                if is_finished and name in self._names:
                    self._names.remove(name)
                    (self._folder / name).unlink()

    def close(self) -> None:
        with self._lock:
            for name in list(self._open):
                self._release(name)
        if self._folder:
            with contextlib.suppress(OSError):  # unless it is empty
                self._folder.rmdir()

    def _release(self, name: str) -> None:
        if file := self._open.pop(name, None):
            os.close(file.descriptor)


def _name_of(spec: RunSpec) -> str:
    return digest(spec.experiment, identity(spec))


def _claim(path: Path) -> _File | None:
    """Open a journal after its last whole piece. None if another command is at the same run."""
    path.parent.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(path, os.O_RDWR | os.O_CREAT | os.O_APPEND, 0o600)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        os.close(descriptor)
        return None
    except OSError:
        pass  # a file system without locks
    past, end = _read(path.read_bytes())
    os.ftruncate(descriptor, end)
    return _File(descriptor, len(past.values))


def _append(file: _File, piece: Piece) -> None:
    if piece.offset == 0:
        os.ftruncate(file.descriptor, 0)
        file.length = 0
    if piece.offset == file.length:
        body = _HEAD.pack(0, len(piece.values), piece.seconds)[4:] + piece.values
        with open(file.descriptor, "ab", closefd=False) as stream:
            stream.write(zlib.crc32(body).to_bytes(4, "little") + body)
        file.length += len(piece.values)


def _read(content: bytes) -> tuple[Piece, int]:
    """The whole pieces joined, and where they end."""
    parts, seconds, start = [], 0.0, 0
    while start + _HEAD.size <= len(content):
        checksum, length, taken = _HEAD.unpack_from(content, start)
        end = start + _HEAD.size + length
        if end > len(content) or zlib.crc32(content[start + 4 : end]) != checksum:
            break
        parts.append(content[start + _HEAD.size : end])
        seconds, start = taken, end
    return Piece(0, b"".join(parts), seconds), start
