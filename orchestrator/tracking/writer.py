"""The thread that stores a sweep's results in batches, and spools what the store cannot take."""

import contextlib
import queue
import threading
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from orchestrator.tracking import asked
from orchestrator.tracking.advice import Advice
from orchestrator.tracking.backlog import Backlog
from orchestrator.tracking.errors import RefusedError, StoreError, UnexplainedError
from orchestrator.tracking.ledger import Ledger
from orchestrator.tracking.location import Location
from orchestrator.tracking.recheck import Notes
from orchestrator.tracking.record import RunRecord
from orchestrator.tracking.spool import Spool

if TYPE_CHECKING:
    from orchestrator.runs import RunSpec

POLL = 0.02
_LINGER = 0.25  # seconds that a result waits for others to share its transaction
_LONGEST_PAUSE = 5.0  # between tries


class Writer(threading.Thread):
    """The `Tracker`, which describes the arguments, steers it through its public attributes."""

    def __init__(
        self,
        location: Location,
        known: dict[str, dict[str, float]],
        patience: float,
        notify: Callable[[str], None],
        specs: Sequence["RunSpec"],
        kept: Callable[[RunRecord], None],
    ) -> None:
        super().__init__(name="tracker", daemon=True)
        self._location, self._known, self._patience = location, known, patience
        self._notify, self._specs, self._kept = notify, specs, kept
        self._retry_at = self._pause = 0.0
        self.backlog, self.advice = Backlog(Spool(location)), Advice(location, notify)
        self.waiting: queue.SimpleQueue[RunRecord] = queue.SimpleQueue()
        self.in_hand: list[RunRecord] = []
        self.is_closing = self.is_given_up = False  # the first lets it end, the second makes it

        self.is_open = False  # and then the next three are known
        self.batch = 1
        self.failed_before: set[str] = set()
        self.notes: Notes = {}

        self.busy_since: float | None = None
        self.last_stored = 0.0
        self.trouble: StoreError | None = None  # the latest, unless a write has succeeded since
        self.fatal: Exception | None = None

    @property
    def has_new_results(self) -> bool:
        return bool(self.in_hand) or not self.waiting.empty()

    def spool(self, record: RunRecord) -> None:
        """Any thread may call this."""
        try:
            self.backlog.put(record)
        except StoreError as error:
            raise StoreError(f"{self.trouble or ''} {error}".strip()) from None
        self._kept(record)

    def run(self) -> None:
        try:
            with self._open() as ledger:
                self._note_asked(ledger)
                while not self.is_given_up:
                    is_last_round = self.is_closing
                    is_done = not self._step(ledger) and is_last_round and not self.backlog.files
                    ledger.store.checkpoint()
                    if not self.trouble:
                        self.advice.look_for_twin(ledger, is_done)
                    if is_done:
                        with contextlib.suppress(StoreError):  # the next sweep tidies as well
                            ledger.settle(thoroughly=self.backlog.delivered > 0)
                        return
        except Exception as error:
            self.fatal = error

    def _open(self) -> Ledger:
        deadline = time.monotonic() + self._patience
        while True:
            try:
                ledger = Ledger(self._location)
                for experiment, known in self._known.items():
                    known |= ledger.survey(experiment)
            except StoreError as error:
                if not error.may_pass or self.is_given_up or time.monotonic() > deadline:
                    raise
                self._note(error, f"Trying again for {self._patience:g} s.")
                time.sleep(min(self._pause, 2.0))
            else:
                self.failed_before, self.notes = ledger.failed, dict(ledger.notes)
                self.batch = ledger.store.batch
                self.trouble, self._pause, self.is_open = None, 0.0, True
                return ledger

    def _note_asked(self, ledger: Ledger) -> None:
        now = round(time.time() * 1000)
        with contextlib.suppress(StoreError):  # a store that is read-only can still be resumed
            for experiment, subjects in asked.subjects(self._specs).items():
                asked.write_times(ledger.store, experiment, dict.fromkeys(subjects, now))

    def _step(self, ledger: Ledger) -> bool:
        """Deal with the new results, else with spooled ones. Says whether there were any."""
        may_deliver = time.monotonic() >= self._retry_at and bool(self.backlog.files)
        self._gather(0.0 if may_deliver else POLL)
        if not (records := self.in_hand):
            if may_deliver:
                self._deliver(ledger)
            return may_deliver
        with contextlib.suppress(RefusedError):  # `_deliver` finds out which one
            if time.monotonic() >= self._retry_at and not self._try(ledger, records):
                self.advice.note_stored(records)
                self.in_hand = []
                for record in records:
                    self._kept(record)
        while self.in_hand:
            self.spool(self.in_hand.pop())
        return True

    def _gather(self, seconds: float) -> None:
        """Take a batch in hand, if its first result comes within `seconds`."""
        deadline = time.monotonic() + seconds
        while len(self.in_hand) < self.batch:
            try:
                self.in_hand.append(self.waiting.get_nowait())
            except queue.Empty:
                if time.monotonic() >= deadline or (self.is_closing and self.in_hand):
                    return
                time.sleep(POLL)
            else:
                if len(self.in_hand) == 1:
                    deadline = time.monotonic() + _LINGER

    def _deliver(self, ledger: Ledger) -> None:
        backlog, folder = self.backlog, self.backlog.spool.folder
        files, records = backlog.next_batch(self.batch)
        try:
            error = self._try(ledger, records) if records else None
        except StoreError as failure:
            error = failure
        if error is None:
            for file in files:
                backlog.spool.remove(file)
            backlog.delivered += len(records)
        elif backlog.is_refused(files, error, self.last_stored):
            if not backlog.refused:
                self._notify(f"A result stays in {folder}; the others go on. {error}")
            backlog.refused.add((records[0].experiment, records[0].identity))
            self.trouble, self._retry_at = None, 0.0
        elif error.may_pass or isinstance(error, RefusedError | UnexplainedError):
            return
        elif records[0].experiment in self._known:
            raise error
        else:  # another sweep's trouble must not stop this one
            self._notify(f"Results of an earlier sweep stay in {folder}. {error}")
        backlog.drop(len(files))

    def _try(self, ledger: Ledger, records: list[RunRecord]) -> StoreError | None:
        """Gives back a failure that may pass, and raises any other."""
        self.busy_since = time.monotonic()
        try:
            ledger.add_all(records)
        except StoreError as error:
            if not error.may_pass:
                raise
            self._note(error, "Meanwhile the sweep goes on, and results wait in the spool.")
            return error
        finally:
            self.busy_since = None
        if self.trouble:
            self._notify("The store takes runs again.")
        self.trouble, self._pause, self.last_stored = None, 0.0, time.monotonic()
        return None

    def _note(self, error: StoreError, outlook: str) -> None:
        if not self.trouble:
            self._notify(f"{error} {outlook}")
        self.trouble = error
        self._pause = min(2 * self._pause or 0.5, _LONGEST_PAUSE)
        self._retry_at = time.monotonic() + self._pause
