"""What a store holds, kept so that each run is in it exactly once."""

import contextlib
import itertools
import os
import socket
import time
import uuid
from collections.abc import Iterable, Iterator
from typing import Any

import psutil

from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.location import Location, locate
from orchestrator.tracking.opening import open_store
from orchestrator.tracking.record import RunRecord, digest
from orchestrator.tracking.schema import StoredRun, glance_at, written_at

# A write takes milliseconds. This allows for a stalled store, and for clocks that disagree.
_ABANDONED_AFTER = 900.0


class Ledger:
    """One writer's view of a store. Leave it as a context, once the writing is done."""

    def __init__(self, location: Location) -> None:
        self.store = open_store(location)
        self._name = f"{_machine()} {os.getpid()} {uuid.uuid4().hex[:8]}"
        self._opened = time.time()
        self._exits = contextlib.ExitStack()
        self._is_writing = False
        self._in_doubt: set[str] = set()  # experiments in which a write broke off
        self._finished: dict[str, dict[str, float]] = {}
        self._attempts: set[tuple[str, str, int]] = set()  # the failed runs, with their starts
        self.failed: set[str] = set()  # the identities of the failed runs that surveys have met
        self.notes: dict[str, dict[str, tuple[str, str, str]]] = {}  # see `Glance.notes`

    def __enter__(self) -> "Ledger":
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    def survey(self, experiment: str) -> dict[str, float]:
        """An experiment's finished identities, with their final values.

        Deletes its abandoned and its repeated runs, where this user may.
        """
        self.store.ensure_experiment(experiment)
        finished: dict[str, float] = {}
        notes, shared = {}, dict[Any, Any]()
        repeated, has_unfinished = set(), False
        for run in self.store.glances(experiment):
            if run.status == "FINISHED":
                if run.identity in finished:
                    repeated.add(run.identity)
                finished[run.identity] = run.value
                notes[run.identity] = shared.setdefault(run.notes, run.notes)
            elif run.status == "FAILED":
                self.failed.add(run.identity)
                self._attempts.add((experiment, run.identity, run.start))
            has_unfinished |= run.status == "RUNNING"
        # Of two equal runs every writer keeps the older, so two surveys never delete both.
        surplus, kept = [], set()
        for copy in self.store.find(experiment, "FINISHED", repeated) if repeated else ():
            if (run := glance_at(copy)).identity in kept:
                surplus.append(run.run_id)
            else:
                kept.add(run.identity)
                finished[run.identity], notes[run.identity] = run.value, run.notes
        with contextlib.suppress(StoreError):  # nothing reads them, so they may as well stay
            for half in self.store.find(experiment, "RUNNING") if has_unfinished else ():
                # Its writer may have finished it, and then left, since the page was read.
                if self._is_abandoned(half) and self.store.status(half.run_id) == "RUNNING":
                    surplus.append(half.run_id)
            for run_id in surplus:
                self.store.delete(run_id)
        self._finished[experiment], self.notes[experiment] = finished, notes
        self._in_doubt.discard(experiment)
        return finished

    def add(self, record: RunRecord) -> bool:
        """Store the record, unless its run is finished already. Says whether it was stored."""
        return self.add_all([record]) == 1

    def add_all(self, records: Iterable[RunRecord]) -> int:
        """Store the records that their experiments lack, and say how many those were."""
        added, waiting = 0, iter(records)
        while batch := list(itertools.islice(waiting, self.store.batch)):
            for experiment in dict.fromkeys(record.experiment for record in batch):
                added += self._write(experiment, [r for r in batch if r.experiment == experiment])
        return added

    def by_others(self, experiment: str) -> Iterator[str]:
        """The identities of the runs that other writers have finished meanwhile."""
        return self.store.others(experiment, self._opened, self._name)

    def settle(self, thoroughly: bool) -> None:
        """Survey again wherever a write broke off, or another writer was at work meanwhile."""
        for experiment in list(self._finished):
            if thoroughly or experiment in self._in_doubt or any(self.by_others(experiment)):
                self.survey(experiment)

    def _write(self, experiment: str, records: list[RunRecord]) -> int:
        if experiment not in self._finished:
            self.survey(experiment)
        finished = self._finished[experiment]
        new: dict[str, RunRecord] = {}
        failures = {}
        for record in records:
            attempt = experiment, record.identity, round(record.started * 1000)
            if record.identity in finished or record.identity in new:
                continue
            if record.failure is None:
                new[record.identity] = record
            elif attempt not in self._attempts:
                failures[attempt] = record
        if not (lacking := [*failures.values(), *new.values()]):
            return 0
        if not self._is_writing:
            self._exits.enter_context(self.store.writing())
            self._is_writing = True
        try:
            added = self.store.write_all(experiment, lacking, self._name)
        except BaseException:
            self._in_doubt.add(experiment)
            raise
        finished |= {identity: record.final_value for identity, record in new.items()}
        self._attempts |= failures.keys()
        return added

    def _is_abandoned(self, run: StoredRun) -> bool:
        writer = run.tags["writer"]
        if writer == self._name or time.time() - written_at(run) > _ABANDONED_AFTER:
            return True
        machine, pid, _ = writer.split()
        return machine == _machine() and not _is_alive(int(pid))


def store_records(records: Iterable[RunRecord], tracking_uri: str | None = None) -> int:
    """Store the records that their experiments lack, and say how many those were."""
    with Ledger(locate(tracking_uri)) as ledger:
        return ledger.add_all(records)


def _machine() -> str:
    """Equal for two processes that can see each other; containers may share a host name."""
    namespace = "/proc/self/ns/pid"
    return digest(socket.gethostname(), os.path.exists(namespace) and os.readlink(namespace))[:8]


def _is_alive(pid: int) -> bool:
    try:
        return bool(psutil.Process(pid).status() != psutil.STATUS_ZOMBIE)
    except psutil.NoSuchProcess:
        return False
