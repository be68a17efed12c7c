"""Stores a sweep's results from a thread of its own, and spools what the store cannot take.

The driver's side only polls and never holds a lock, so a signal may interrupt it anywhere, and a
store that hangs cannot hold it up.
"""

import contextlib
import queue
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from orchestrator.tracking import asked
from orchestrator.tracking.advice import Advice
from orchestrator.tracking.backlog import Backlog
from orchestrator.tracking.errors import RefusedError, StoreError, UnexplainedError
from orchestrator.tracking.ledger import Ledger
from orchestrator.tracking.location import Location
from orchestrator.tracking.packing import parse_doubts
from orchestrator.tracking.recheck import Notes, Redo, recheck
from orchestrator.tracking.record import RunRecord, identities
from orchestrator.tracking.spool import Spool

if TYPE_CHECKING:
    from orchestrator.runs import RunSpec

_LEAST_ROOM = 32  # results that may wait, or two batches; beyond that the sweep waits
_LINGER = 0.25  # seconds that a result waits for others to share its transaction
_STALLED_AFTER = 5.0  # seconds in one call, after which results go to the spool instead
_LONGEST_PAUSE = 5.0  # between tries
_POLL = 0.02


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
        self._location, self._patience, self._notify = location, patience, notify
        self._specs, self._kept = specs, kept
        self.spool = Spool(location)
        self.known: dict[str, dict[str, float]] = {name: {} for name in experiments}
        self._backlog, self._advice = Backlog(), Advice(location, notify)
        self._spooled_doubts: dict[tuple[str, str], Sequence[str]] = {}
        for file, record in self.spool:
            self._backlog.files.append(file)
            self._remember(record)
            self._spooled_doubts[record.experiment, record.identity] = record.doubts
        self._failed_before: set[str] = set()
        self._notes: Notes = {}
        self._queue: queue.SimpleQueue[RunRecord] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="tracker", daemon=True)
        self._batch = 1
        self._in_hand: list[RunRecord] = []
        self._busy_since: float | None = None
        self._last_stored = self._retry_at = self._pause = 0.0
        self.is_open = self._closing = self._given_up = False
        self._fatal: Exception | None = None
        self._refused: set[tuple[str, str]] = set()  # experiments and identities
        self.trouble: StoreError | None = None  # the latest, unless a write has succeeded since
        self.delivered = 0  # from the spool
        self.lost = 0  # neither stored nor spooled

    @property
    def spooled(self) -> int:
        """Those that the store has refused count only if this sweep asks for them."""
        refused = set(self._refused)
        if refused and self._specs:
            experiments = (spec.experiment for spec in self._specs)
            refused &= set(zip(experiments, identities(self._specs), strict=True))
        return len(self._backlog.files) + len(refused)

    def start(self) -> None:
        """The thread may import MLflow: import neither SciPy nor pandas until it `is_open`."""
        self._thread.start()

    def wait_until_open(self, tick: Callable[[], None]) -> None:
        while not self.is_open:
            self.check()
            tick()
            time.sleep(_POLL)

    def check(self) -> None:
        """Raise the failure that waiting cannot cure, if there has been one."""
        if self._fatal:
            raise self._fatal

    def has_failed_before(self, record: RunRecord) -> bool:
        return record.identity in self._failed_before

    def doubts(self, experiment: str, identity: str) -> Sequence[str]:
        """Those of a run that was finished before this sweep."""
        if notes := self._notes.get(experiment, {}).get(identity):
            return parse_doubts(notes[2])
        return self._spooled_doubts.get((experiment, identity), ())

    def recheck(self, identities: Sequence[str], redo: Redo) -> None:
        """See `recheck.py`. The `identities` are those of the specs, and the store must be open."""
        recheck(self._location, self._specs, identities, self._notes, redo)

    def submit(self, record: RunRecord) -> None:
        self._remember(record)
        self._queue.put(record)

    def wait_for_room(self, tick: Callable[[], None]) -> None:
        while self._queue.qsize() > max(_LEAST_ROOM, 2 * self._batch):
            self.check()
            tick()
            since = self._busy_since
            if since and time.monotonic() - since > _STALLED_AFTER:
                self._spool_waiting()
            else:
                time.sleep(_POLL)
                if not since or time.monotonic() - since < _STALLED_AFTER / 2:
                    self._advice.note_wait(_POLL, is_bulk=self._batch > 1)

    def finish(self, tick: Callable[[], None]) -> None:
        """Wait for all to be stored, for as long as the store takes runs or patience lasts."""
        self._closing, began = True, time.monotonic()
        while self._thread.is_alive():
            is_owed = self._in_hand or self._backlog.files or not self._queue.empty()
            waited = time.monotonic() - max(began, self._last_stored)
            if (self.trouble and waited > self._patience) or (
                is_owed and waited > self._patience + 25  # MLflow waits 20 s for a lock
            ):
                break
            tick()
            self._thread.join(5 * _POLL)
        self.check()

    def close(self, seconds: float) -> None:
        """Store what can be stored within `seconds`, and spool the rest."""
        deadline = time.monotonic() + seconds
        while self._thread.is_alive() and not self.trouble and time.monotonic() < deadline:
            if not self._in_hand and self._queue.empty():
                break
            time.sleep(_POLL)
        self._given_up = True
        if self._thread.is_alive():
            self._thread.join(1.0)
        for record in list(self._in_hand):
            self._queue.put(record)
        while not self._queue.empty():
            with contextlib.suppress(StoreError):  # counted in `lost`
                self._spool_waiting()

    def summary(self) -> str:
        """What the user must know of the spool, once the tracker is closed."""
        lines = []
        if self.delivered:
            lines.append(f"Results delivered from the spool: {self.delivered:,}.")
        if self.spooled:
            lines.append(
                f"Results that wait in the spool, {self.spool.folder}: {self.spooled:,}. The next "
                "sweep on this store delivers them."
            )
        if self.lost:
            lines.append(f"Results neither stored nor spooled, and so to be redone: {self.lost:,}.")
        return "\n".join(lines)

    def _remember(self, record: RunRecord) -> None:
        if record.failure is None and record.experiment in self.known:
            self.known[record.experiment][record.identity] = record.final_value

    def _spool_waiting(self) -> None:
        with contextlib.suppress(queue.Empty):
            while True:
                self._put_in_spool(self._queue.get_nowait())

    def _put_in_spool(self, record: RunRecord) -> None:
        try:
            self._backlog.files.append(self.spool.put(record))
        except StoreError as error:
            self.lost += 1
            raise StoreError(f"{self.trouble or ''} {error}".strip()) from None
        self._kept(record)

    def _work(self) -> None:
        try:
            with self._open() as ledger:
                self._note_asked(ledger)
                while not self._given_up:
                    is_last_round = self._closing
                    is_done = not self._step(ledger) and is_last_round and not self._backlog.files
                    if not self.trouble:
                        self._advice.look_for_twin(ledger, is_done)
                    if is_done:
                        with contextlib.suppress(StoreError):  # the next sweep tidies as well
                            ledger.settle(thoroughly=self.delivered > 0)
                        return
        except Exception as error:
            self._fatal = error

    def _open(self) -> Ledger:
        deadline = time.monotonic() + self._patience
        while True:
            try:
                ledger = Ledger(self._location)
                for experiment, known in self.known.items():
                    known |= ledger.survey(experiment)
            except StoreError as error:
                if not error.may_pass or self._given_up or time.monotonic() > deadline:
                    raise
                self._note(error, f"Trying again for {self._patience:g} s.")
                time.sleep(min(self._pause, 2.0))
            else:
                self._failed_before, self._notes = ledger.failed, dict(ledger.notes)
                self._batch = ledger.store.batch
                self.trouble, self._pause, self.is_open = None, 0.0, True
                return ledger

    def _note_asked(self, ledger: Ledger) -> None:
        now = round(time.time() * 1000)
        with contextlib.suppress(StoreError):  # a store that is read-only can still be resumed
            for experiment, subjects in asked.subjects(self._specs).items():
                asked.write_times(ledger.store, experiment, dict.fromkeys(subjects, now))

    def _step(self, ledger: Ledger) -> bool:
        """Deal with the new results, else with spooled ones. Says whether there were any."""
        may_deliver = time.monotonic() >= self._retry_at and bool(self._backlog.files)
        self._gather(0.0 if may_deliver else _POLL)
        if not (records := self._in_hand):
            if may_deliver:
                self._deliver(ledger)
            return may_deliver
        with contextlib.suppress(RefusedError):  # `_deliver` finds out which one
            if time.monotonic() >= self._retry_at and not self._try(ledger, records):
                self._advice.note_stored(records)
                self._in_hand = []
                for record in records:
                    self._kept(record)
        while self._in_hand:
            self._put_in_spool(self._in_hand.pop())
        return True

    def _gather(self, seconds: float) -> None:
        """Take a batch in hand, if its first result comes within `seconds`."""
        deadline = time.monotonic() + seconds
        while len(self._in_hand) < self._batch:
            try:
                self._in_hand.append(self._queue.get_nowait())
            except queue.Empty:
                if time.monotonic() >= deadline or (self._closing and self._in_hand):
                    return
                time.sleep(_POLL)
            else:
                if len(self._in_hand) == 1:
                    deadline = time.monotonic() + _LINGER

    def _deliver(self, ledger: Ledger) -> None:
        files: list[Path] = []
        records: list[RunRecord] = []
        for file in self._backlog.next_batch(self._batch):
            if record := self.spool.read(file):
                if records and record.experiment != records[0].experiment:
                    break
                records.append(record)
            files.append(file)
        try:
            error = self._try(ledger, records) if records else None
        except StoreError as failure:
            error = failure
        if error is None:
            for file in files:
                self.spool.remove(file)
            self.delivered += len(records)
        elif self._backlog.is_refused(files, error, self._last_stored):
            if not self._refused:
                self._notify(f"A result stays in {self.spool.folder}; the others go on. {error}")
            self._refused.add((records[0].experiment, records[0].identity))
            self.trouble, self._retry_at = None, 0.0
        elif error.may_pass or isinstance(error, RefusedError | UnexplainedError):
            return
        elif records[0].experiment in self.known:
            raise error
        else:  # another sweep's trouble must not stop this one
            self._notify(f"Results of an earlier sweep stay in {self.spool.folder}. {error}")
        self._backlog.drop(len(files))

    def _try(self, ledger: Ledger, records: list[RunRecord]) -> StoreError | None:
        """Gives back a failure that may pass, and raises any other."""
        self._busy_since = time.monotonic()
        try:
            ledger.add_all(records)
        except StoreError as error:
            if not error.may_pass:
                raise
            self._note(error, "Meanwhile the sweep goes on, and results wait in the spool.")
            return error
        finally:
            self._busy_since = None
        if self.trouble:
            self._notify("The store takes runs again.")
        self.trouble, self._pause, self._last_stored = None, 0.0, time.monotonic()
        return None

    def _note(self, error: StoreError, outlook: str) -> None:
        if not self.trouble:
            self._notify(f"{error} {outlook}")
        self.trouble = error
        self._pause = min(2 * self._pause or 0.5, _LONGEST_PAUSE)
        self._retry_at = time.monotonic() + self._pause
