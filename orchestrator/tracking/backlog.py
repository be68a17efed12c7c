"""The spooled results that a sweep has yet to deliver, and those that the store refuses."""

import time
from collections import deque
from pathlib import Path

from orchestrator.tracking.errors import RefusedError, StoreError, UnexplainedError
from orchestrator.tracking.record import RunRecord
from orchestrator.tracking.spool import Spool

_MOST_TRIES = 3


class Backlog:
    """Any thread may `put`. Only the writer's takes from it."""

    def __init__(self, spool: Spool) -> None:
        self.spool = spool
        self.files: deque[Path] = deque()
        self.refused: set[tuple[str, str]] = set()  # experiments and identities
        self.delivered = 0
        self.lost = 0  # neither stored nor spooled
        self._failures: dict[Path, list[float]] = {}

    def put(self, record: RunRecord) -> None:
        try:
            self.files.append(self.spool.put(record))
        except StoreError:
            self.lost += 1
            raise

    def next_batch(self, most: int) -> tuple[list[Path], list[RunRecord]]:
        """The first files, and those of their records, all of one experiment, that still exist.

        After a failure of no known cause, files go singly, since one may be to blame.
        """
        files: list[Path] = []
        records: list[RunRecord] = []
        for index in range(min(1 if self._failures else most, len(self.files))):
            if record := self.spool.read(self.files[index]):
                if records and record.experiment != records[0].experiment:
                    break
                records.append(record)
            files.append(self.files[index])
        return files, records

    def drop(self, count: int) -> None:
        for _ in range(count):
            self._failures.pop(self.files.popleft(), None)

    def is_refused(self, batch: list[Path], error: StoreError, last_stored: float) -> bool:
        """Whether the batch that has just failed is one run that the store will never take.

        Either waiting cannot help, or the run keeps failing while others are taken.
        """
        if not isinstance(error, RefusedError | UnexplainedError):
            return False
        for file in batch:
            self._failures.setdefault(file, []).append(time.monotonic())
        if len(batch) == 1:
            times = self._failures[batch[0]]
            is_alone = len(times) >= _MOST_TRIES and last_stored > times[0]
            if is_alone or not error.may_pass:
                return True
            self.files.rotate(-1)
        return False
