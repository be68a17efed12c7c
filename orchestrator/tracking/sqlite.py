"""Makes a SQLite file, and connects to it. Nothing here knows MLflow's tables."""

import contextlib
import fcntl
import os
import shutil
import sqlite3
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

import psutil

from orchestrator.tracking.location import Location

_LOCK_SECONDS = 20  # as long as MLflow waits
_LONGEST_IN_LOG = 2.0  # seconds; in a busy sweep the log is emptied sooner, by its size
_ROWS_A_STATEMENT = (1024, 128, 16, 1)  # few sizes, so that each statement is parsed once

# A write-ahead log needs memory shared by all who open the file, which a network disk lacks.
_LOCAL_FILE_SYSTEMS = {
    "apfs",
    "btrfs",
    "ext3",
    "ext4",
    "f2fs",
    "hfs",
    "overlay",
    "tmpfs",
    "xfs",
    "zfs",
}


def create_whole(file: Path, build: Callable[[Path], object]) -> None:
    """Build a database aside and move it in, so nobody sees half of it, even after a kill."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=f".{file.name}.", dir=file.parent) as folder:
        draft = Path(folder, "new.db")
        build(draft)
        with _locked(file.parent):
            if not file.exists():  # else another sweep came first
                # Left by a deleted store of this name; SQLite would replay them into the new one.
                for suffix in ("-wal", "-shm", "-journal"):
                    Path(f"{file}{suffix}").unlink(missing_ok=True)
                draft.rename(file)


def create_from_template(file: Path, template: Path, build: Callable[[Path], object]) -> None:
    """Copy `template`, built first if it is missing: MLflow's migrations take seconds."""
    with contextlib.suppress(OSError):
        if not template.exists():
            create_whole(template, build)
    usable = os.access(template, os.R_OK)
    create_whole(file, (lambda draft: shutil.copyfile(template, draft)) if usable else build)


def serves(location: Location) -> bool:
    """Whether the URI asks for nothing but the file. MLflow sets a timeout of its own."""
    options = parse_qs(location.uri.partition("?")[2])
    return bool(location.file) and location.uri.startswith("sqlite:") and {*options} <= {"timeout"}


class Connection:
    """`postgres.Connection` has the same methods."""

    row_lock = ""  # a writing transaction locks the whole file

    def __init__(self, location: Location) -> None:
        assert location.file
        self._file, self._inode = location.file, location.file.stat().st_ino
        self._db = sqlite3.connect(
            f"{location.file.as_uri()}?mode=rw", _LOCK_SECONDS, isolation_level=None, uri=True
        )
        self._is_logging = False
        self._logged_since: float | None = None

    def ask(self, statement: str, *values: object) -> list[Any]:
        return self._db.execute(statement, values).fetchall()

    def insert(self, table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        """Many rows a statement, since after each this thread must queue for Python's lock."""
        marks, start = f"({','.join('?' * len(columns))})", 0
        most = self._db.getlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER) // len(columns)
        for size in (size for size in _ROWS_A_STATEMENT if size <= most):
            while len(rows) - start >= size:
                self._db.execute(
                    f"INSERT INTO {table} ({','.join(columns)}) VALUES {','.join([marks] * size)}",
                    list(chain.from_iterable(rows[start : start + size])),
                )
                start += size

    def columns(self, table: str) -> list[tuple[str, str, bool]]:
        """Each column's name and type, and whether it is in the primary key."""
        return self.ask("SELECT name, type, pk > 0 FROM pragma_table_info(?)", table)

    @contextlib.contextmanager
    def transaction(self, writes: bool) -> Iterator[None]:
        if writes and not (self._file.exists() and self._file.stat().st_ino == self._inode):
            raise OSError("its file was deleted or replaced while it was being written to.")
        self.ask("BEGIN IMMEDIATE" if writes else "BEGIN")
        with self._db:
            yield
        if writes and self._is_logging:
            self._logged_since = self._logged_since or time.monotonic()

    def speed_up(self) -> None:
        """Write through a log until `close`, so that no commit waits for the disk.

        Readers and the writer then do not block each other either. A power cut can lose the last
        few runs, and damages none.
        """
        self.ask("PRAGMA cache_size=-32000")  # kB
        self.ask("PRAGMA temp_store=MEMORY")  # else each statement writes a journal of its own
        if _is_local(self._file) and self.ask("PRAGMA journal_mode=WAL") == [("wal",)]:
            self._is_logging = True
            self.ask("PRAGMA synchronous=NORMAL")
            self.ask("PRAGMA wal_autocheckpoint=8000")  # pages; most are rewritten many times

    def checkpoint(self) -> None:
        """Move what the log holds into the file, for those who copy the file alone."""
        if self._logged_since and time.monotonic() - self._logged_since > _LONGEST_IN_LOG:
            self._logged_since = time.monotonic()
            with contextlib.suppress(sqlite3.Error):  # the next write will say why
                [(is_busy, logged, moved)] = self.ask("PRAGMA wal_checkpoint(PASSIVE)")
                if not is_busy and moved == logged:
                    self._logged_since = None

    def analyse(self) -> None:
        """Without statistics, the time of MLflow's sort grows with the square of the runs."""
        self.ask("PRAGMA analysis_limit=1000")
        with self.transaction(writes=True):
            # A change of schema makes the connections of a running server read them anew.
            self.ask("DROP TABLE IF EXISTS sqlite_stat1")
            self.ask("ANALYZE")

    def close(self) -> None:
        """Leaves one plain file, which can be copied, unless others have it open."""
        if self._is_logging:
            with contextlib.suppress(sqlite3.Error):
                self.ask("PRAGMA busy_timeout=1000")
                self.ask("PRAGMA wal_checkpoint(TRUNCATE)")
                self.ask("PRAGMA journal_mode=DELETE")
        self._db.close()


def prepare_for_sorting(location: Location) -> None:
    """Do `Connection.analyse` if the store is a file that can be written to."""
    if location.file:
        with contextlib.suppress(sqlite3.Error, OSError), closing(Connection(location)) as db:
            db.analyse()


def is_database(file: Path) -> bool:
    with contextlib.suppress(OSError), open(file, "rb") as stream:
        return stream.read(16) == b"SQLite format 3\0"
    return False


def _is_local(file: Path) -> bool:
    mounts = {disk.mountpoint: disk.fstype for disk in psutil.disk_partitions(all=True)}
    nearest = next((str(path) for path in (file, *file.parents) if str(path) in mounts), "")
    return mounts.get(nearest) in _LOCAL_FILE_SYSTEMS


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # some network disks cannot lock a folder
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)
