"""The spooled results that a sweep has yet to deliver, and those that the store refuses."""

import time
from collections import deque
from pathlib import Path

from orchestrator.tracking.errors import RefusedError, StoreError, UnexplainedError

_MOST_TRIES = 3


class Backlog:
    """Any thread may append to `files`. Only the tracker's takes from it."""

    def __init__(self) -> None:
        self.files: deque[Path] = deque()
        self._failures: dict[Path, list[float]] = {}

    def next_batch(self, most: int) -> list[Path]:
        """After a failure of no known cause, files go singly, since one may be to blame."""
        count = min(1 if self._failures else most, len(self.files))
        return [self.files[index] for index in range(count)]

    def drop(self, count: int) -> None:
        for _ in range(count):
            self._failures.pop(self.files.popleft(), None)

    def is_refused(self, batch: list[Path], error: StoreError, last_stored: float) -> bool:
        """Whether the batch that has just failed is one run that the store will never take.

        Either waiting cannot help, or the run keeps failing while others are taken.
        """
        if not isinstance(error, RefusedError | UnexplainedError):
            return False
        times = self._failures.setdefault(batch[0], [])
        if len(batch) == 1:
            times.append(time.monotonic())
            is_alone = len(times) >= _MOST_TRIES and last_stored > times[0]
            if is_alone or not error.may_pass:
                return True
            self.files.rotate(-1)
        return False
