"""Tells when two processes of this machine use one scratch file at the same time."""

import contextlib
import fcntl
import functools
import os
import socket
import time
import zlib
from collections.abc import Iterator
from pathlib import Path

from problems.digests import cache_root
from problems.own.inventory import CLOCK_TICK, stamp_of
from problems.own.watching import Seen, is_systems


class Scratch:
    """`files` are those that the last evaluation wrote and then used, or got from a program."""

    def __init__(self) -> None:
        self.files: set[Path] = set()
        self._began = 0.0

    @contextlib.contextmanager
    def claimed(self) -> Iterator[str]:
        """For one evaluation. Yields the name of a file that another process has claimed, or ""."""
        self._began, files = time.time_ns() - CLOCK_TICK * 1e9, sorted(self.files)
        taken = [path.name for path in files if not _lock(path, fcntl.LOCK_EX | fcntl.LOCK_NB)]
        try:
            yield taken[0] if taken else ""
        finally:
            for path in files:
                _lock(path, fcntl.LOCK_UN)

    def learn(self, seen: Seen) -> None:
        found = seen.written & (seen.read | seen.used)
        if seen.used:
            found |= {path for path in seen.read if (stamp_of(path) or (0,))[0] > self._began}
        self.files = {p for p in found - seen.appended - seen.by_imports if not is_systems(p)}


def _lock(path: Path, mode: int) -> bool:
    """Each path has one byte in a file of locks. False if another process holds it."""
    try:
        fcntl.lockf(_locks(), mode, 1, zlib.crc32(os.fsencode(path)))
    except BlockingIOError:
        return False
    except OSError:
        pass  # no cache, or a file system without locks
    return True


@functools.cache
def _locks() -> int:
    path = cache_root() / "locks" / f"{socket.gethostname()}-scratch-files"
    path.parent.mkdir(parents=True, exist_ok=True)
    return os.open(path, os.O_RDWR | os.O_CREAT, 0o600)
