"""What a sweep asks of its store: which runs are finished, and to keep the new ones.

A `Writer` does the storing. This side only polls and never holds a lock, so a signal may interrupt
it anywhere, and a store that hangs cannot hold it up.
"""

import contextlib
import queue
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.location import Location
from orchestrator.tracking.packing import parse_doubts
from orchestrator.tracking.recheck import Redo, recheck
from orchestrator.tracking.record import RunRecord, identities
from orchestrator.tracking.writer import POLL, Writer

if TYPE_CHECKING:
    from orchestrator.runs import RunSpec

_LEAST_ROOM = 32  # results that may wait, or two batches; beyond that the sweep waits
_STALLED_AFTER = 5.0  # seconds in one call, after which results go to the spool instead


class Tracker:
    """`known` maps each experiment to its finished identities, with their final values.

    `specs` are the sweep's plan. `kept` is called, from any thread, with each submitted record
    once it is stored or spooled.
    """

    def __init__(
        self,
        location: Location,
        experiments: Sequence[str],
        patience: float,
        notify: Callable[[str], None],
        specs: Sequence["RunSpec"] = (),
        kept: Callable[[RunRecord], None] = lambda _: None,
    ) -> None:
        self._location, self._patience, self._specs = location, patience, specs
        self.known: dict[str, dict[str, float]] = {name: {} for name in experiments}
        self._writer = Writer(location, self.known, patience, notify, specs, kept)
        self._backlog = self._writer.backlog
        self._spooled_doubts: dict[tuple[str, str], Sequence[str]] = {}
        for file, record in self._backlog.spool:
            self._backlog.files.append(file)
            self._remember(record)
            self._spooled_doubts[record.experiment, record.identity] = record.doubts

    @property
    def is_open(self) -> bool:
        return self._writer.is_open

    @property
    def spooled(self) -> int:
        """Those that the store has refused count only if this sweep asks for them."""
        refused = set(self._backlog.refused)
        if refused and self._specs:
            experiments = (spec.experiment for spec in self._specs)
            refused &= set(zip(experiments, identities(self._specs), strict=True))
        return len(self._backlog.files) + len(refused)

    def start(self) -> None:
        """The thread may import MLflow: import neither SciPy nor pandas until it `is_open`."""
        self._writer.start()

    def wait_until_open(self, tick: Callable[[], None]) -> None:
        while not self.is_open:
            self.check()
            tick()
            time.sleep(POLL)

    def check(self) -> None:
        """Raise the failure that waiting cannot cure, if there has been one."""
        if self._writer.fatal:
            raise self._writer.fatal

    def has_failed_before(self, record: RunRecord) -> bool:
        return record.identity in self._writer.failed_before

    def doubts(self, experiment: str, identity: str) -> Sequence[str]:
        """Those of a run that was finished before this sweep."""
        if notes := self._writer.notes.get(experiment, {}).get(identity):
            return parse_doubts(notes[2])
        return self._spooled_doubts.get((experiment, identity), ())

    def recheck(self, identities: Sequence[str], redo: Redo) -> None:
        """See `recheck.py`. The `identities` are those of the specs, and the store must be open."""
        recheck(self._location, self._specs, identities, self._writer.notes, redo)

    def submit(self, record: RunRecord) -> None:
        self._remember(record)
        self._writer.waiting.put(record)

    def wait_for_room(self, tick: Callable[[], None]) -> None:
        writer = self._writer
        while writer.waiting.qsize() > max(_LEAST_ROOM, 2 * writer.batch):
            self.check()
            tick()
            since = writer.busy_since
            if since and time.monotonic() - since > _STALLED_AFTER:
                self._spool_waiting()
            else:
                time.sleep(POLL)
                if not since or time.monotonic() - since < _STALLED_AFTER / 2:
                    writer.advice.note_wait(POLL, is_bulk=writer.batch > 1)

    def finish(self, tick: Callable[[], None]) -> None:
        """Wait for all to be stored, for as long as the store takes runs or patience lasts."""
        writer, began = self._writer, time.monotonic()
        writer.is_closing = True
        while writer.is_alive():
            is_owed = writer.has_new_results or self._backlog.files
            waited = time.monotonic() - max(began, writer.last_stored)
            if (writer.trouble and waited > self._patience) or (
                is_owed and waited > self._patience + 25  # MLflow waits 20 s for a lock
            ):
                break
            tick()
            writer.join(5 * POLL)
        self.check()

    def close(self, seconds: float) -> None:
        """Store what can be stored within `seconds`, and spool the rest."""
        writer, deadline = self._writer, time.monotonic() + seconds
        while writer.is_alive() and writer.has_new_results:
            if writer.trouble or time.monotonic() >= deadline:
                break
            time.sleep(POLL)
        writer.is_given_up = True
        if writer.is_alive():
            writer.join(1.0)
        for record in list(writer.in_hand):
            writer.waiting.put(record)
        while not writer.waiting.empty():
            with contextlib.suppress(StoreError):  # the backlog counts them as lost
                self._spool_waiting()

    def summary(self) -> str:
        """What the user must know of the spool, once the tracker is closed."""
        backlog, lines = self._backlog, []
        if backlog.delivered:
            lines.append(f"Results delivered from the spool: {backlog.delivered:,}.")
        if self.spooled:
            lines.append(
                f"Results that wait in the spool, {backlog.spool.folder}: {self.spooled:,}. The "
                "next sweep on this store delivers them."
            )
        if lost := backlog.lost:
            lines.append(f"Results neither stored nor spooled, and so to be redone: {lost:,}.")
        return "\n".join(lines)

    def _remember(self, record: RunRecord) -> None:
        if record.failure is None and record.experiment in self.known:
            self.known[record.experiment][record.identity] = record.final_value

    def _spool_waiting(self) -> None:
        with contextlib.suppress(queue.Empty):
            while True:
                self._writer.spool(self._writer.waiting.get_nowait())
