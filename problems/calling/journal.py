"""The values that a run has been given, so that it can be replayed without the objective.

A run is a function of its seed and those values, so no algorithm has to save any state.
"""

import struct
import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from problems.errors import warn
from problems.kernel import Floats

# The first point's index, the number of points, their checksum, and the two lengths that follow.
_HEAD = struct.Struct("<qIIII")
_MOST_AT_RISK = 1.0  # seconds of the objective's time


class Entry(NamedTuple):
    size: int  # in points
    values: Floats
    failure: str


class Journal:
    """`write` appends whole entries, and `write(b"")` erases all. `past` is what it was given.

    It may have gaps, where the objective was quick.
    """

    def __init__(self, past: bytes, write: Callable[[bytes], None]) -> None:
        self._past, self._write = past, write
        self._pending: list[bytes] = []
        self._at_risk = 0.0
        self.ahead: dict[int, int] = {}  # where each entry starts that is yet to be replayed
        self._replayed: list[int] = []
        start = 0
        while start + _HEAD.size <= len(past) and self._end_of(start) <= len(past):
            self.ahead[_HEAD.unpack_from(past, start)[0]] = start
            start = self._end_of(start)

    @property
    def is_due(self) -> bool:
        return self._at_risk >= _MOST_AT_RISK

    def add(self, first: int, points: Floats, values: Floats, seconds: float, failure: str) -> None:
        numbers, text = values.astype("<f8").tobytes(), failure.encode(errors="replace")
        head = _HEAD.pack(first, len(points), zlib.crc32(points.data), len(numbers), len(text))
        self._pending.append(head + numbers + text)
        self._at_risk += seconds

    def flush(self) -> None:
        self._write(b"".join(self._pending))
        self._pending, self._at_risk = [], 0.0

    def recall(self, first: int, points: Floats) -> Entry | None:
        """The entry for the leading rows of `points`, which are the run's from index `first`."""
        if (start := self.ahead.pop(first, None)) is None:
            return None
        _, size, checksum, numbers, _ = _HEAD.unpack_from(self._past, start)
        if size > len(points) or checksum != zlib.crc32(points[:size].data):
            self._start_anew(first)
            return None
        self._replayed.append(start)
        body = self._past[start + _HEAD.size : self._end_of(start)]
        return Entry(size, np.frombuffer(body[:numbers], "<f8"), body[numbers:].decode())

    def _start_anew(self, first: int) -> None:
        warn(
            f"An interrupted run cannot be resumed: at evaluation {first + 1:,} it asks for other "
            "points than before, so it starts anew from there. An algorithm must draw every "
            "random number from rng."
        )
        self.ahead.clear()
        self._write(b"")
        if self._replayed:
            self._write(b"".join(self._past[at : self._end_of(at)] for at in self._replayed))

    def _end_of(self, start: int) -> int:
        return start + _HEAD.size + sum(_HEAD.unpack_from(self._past, start)[3:])
