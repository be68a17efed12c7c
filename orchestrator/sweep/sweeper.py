"""The loop between the executor, which does runs, and the tracker, which stores them."""

from collections.abc import Sequence

from orchestrator import interrupts
from orchestrator.config.settings import Settings
from orchestrator.execution import Executor, open_executor
from orchestrator.execution.attempt import Attempt
from orchestrator.execution.journals import Journals
from orchestrator.runs import RunResult, RunSpec
from orchestrator.sweep.own_code import suggest_per_run
from orchestrator.sweep.progress import Progress
from orchestrator.sweep.variants import Variants
from orchestrator.tracking.errors import check_writable
from orchestrator.tracking.failures import Failures
from orchestrator.tracking.provenance import provenance
from orchestrator.tracking.record import RunRecord, identities, record_asked, record_of
from orchestrator.tracking.schema import run_name
from orchestrator.tracking.spool import Spool
from orchestrator.tracking.tracker import Tracker
from orchestrator.watch import Watch
from problems.errors import note, warn

_POLL = 0.1
_GRACE = 2.0  # seconds to go on storing after a signal; the rest is spooled


class Sweeper:
    """Give it runs with `add`, and `poll` while it `is_busy`. `driver.py` opens and closes one.

    `plan` has all its runs, if they are known beforehand; `add` is then called once. Otherwise
    runs may be added at any time, and the workers stay up in between.
    """

    def __init__(
        self,
        settings: Settings,
        experiments: Sequence[str],
        plan: Sequence[RunSpec],
        progress: Progress,
    ) -> None:
        self._settings, self._plan, self.progress = settings, plan, progress
        self._journals = Journals(Spool(settings.store).folder / "journals")
        self._tracker = Tracker(
            settings.store, experiments, settings.patience, progress.say, plan, self._end_journal
        )
        self._watch = Watch(settings.store, self._name)
        self._executor: Executor | None = None
        self._variants, self._failures = Variants(plan), Failures()
        self._records: list[RunRecord] = []  # since the last poll
        self._to_spread: Sequence[RunSpec] = ()  # for which cluster.per_run may be suggested
        self.finished = 0
        self.cut_short = ""  # an account of the runs that were under way at the end

    @property
    def failed(self) -> int:
        return self._failures.count

    @property
    def spooled(self) -> int:
        return self._tracker.spooled

    @property
    def capacity(self) -> int:
        """How many workers there can be, once a run has been added."""
        return self._executor.capacity if self._executor else 1

    @property
    def is_busy(self) -> bool:
        return self._executor is not None and not self._executor.done

    def open(self) -> None:
        store = self._settings.store
        # Ray starts meanwhile, unless the store may soon show that there is nothing to do.
        if self._plan and (store.is_missing or store.is_server):
            self._start_workers(self._plan)
        self._tracker.start()
        self._tracker.wait_until_open(lambda: self.progress.show("opening the store"))

    def values(self, specs: Sequence[RunSpec], keys: Sequence[str] = ()) -> list[float | None]:
        """Each run's final value, or None if it is unfinished. `keys` are their identities."""
        known, pairs = self._tracker.known, zip(specs, keys or identities(specs), strict=True)
        return [known[spec.experiment].get(key) for spec, key in pairs]

    def review(self, keys: Sequence[str]) -> None:
        """Repeat the doubts of the plan's stored runs, and check that they would still come out."""
        doubts: dict[str, None] = {}
        for spec, key in zip(self._plan, keys, strict=True):
            if key in self._tracker.known[spec.experiment]:
                doubts.update(dict.fromkeys(self._tracker.doubts(spec.experiment, key)))
                self._journals.end(spec.experiment, key, is_finished=True)
        for doubt in doubts:
            warn(doubt)
        self._tracker.recheck(keys, self._redo)

    def add(self, specs: Sequence[RunSpec]) -> None:
        """Do these runs, which the store must lack."""
        if self._plan:
            self._to_spread = specs if self._settings.cluster.get("per_run", 1) == 1 else ()
        else:
            self._variants.add(specs)
        if specs and (self._plan or not self._executor):
            check_writable(self._settings.store)
        if resumed := sum(map(self._journals.holds, specs)):
            note(f"Runs that were cut short and go on from where they were: {resumed:,}.")
        if self._executor:
            (self._executor.restrict if self._plan else self._executor.extend)(specs)
        elif specs and not self._failures.are_hopeless:
            self._start_workers(specs)

    def poll(self) -> list[RunRecord]:
        """The runs that have finished or failed, after a short wait. They are being stored."""
        if executor := self._executor:
            self._tracker.check()
            self._take(executor.poll(_POLL, self._tick))
            self._tick()
            self._tracker.wait_for_room(self._tick)
            if self._failures.are_hopeless and not executor.done:
                self._stop_workers()
                self.progress.say("Stopped early, because the first runs all failed alike.")
        records, self._records = self._records, []
        return records

    def salvage(self) -> None:
        """After an interruption, take the results that had come."""
        if self._executor:
            self._take(self._executor.poll(0))

    def finish(self) -> None:
        """Wait until all is stored."""
        self._stop_workers()
        self._tracker.finish(lambda: self.progress.show("storing"))

    def close(self) -> None:
        self._stop_workers()
        self._tracker.close(_GRACE)
        self._journals.close()
        self._watch.close()
        for message in (self._failures.summary(), self._tracker.summary()):
            if message:
                self.progress.say(message)

    def _start_workers(self, specs: Sequence[RunSpec]) -> None:
        cluster, timeout = self._settings.cluster, self._settings.timeout
        self._executor = open_executor(cluster, specs, timeout, self._journals, not self._plan)

    def _stop_workers(self) -> None:
        if executor := self._executor:
            self.cut_short = self._watch.account(executor.under_way)
            self._executor = None
            executor.close()

    def _tick(self) -> None:
        assert self._executor
        self._take(self._executor.collect())  # they must not wait for a slow run in this process
        under_way = self._executor.under_way
        for _, now in under_way[:1]:
            suggest_per_run(self._to_spread, self.capacity, now.seconds, now.evaluations)
        self.progress.advance(self.finished, self.failed, self._executor.partial)
        self.progress.show(self._executor.status, self._watch.show(under_way))

    def _take(self, results: list[RunResult]) -> None:
        if results:
            with interrupts.deferred():
                self._records += map(self._store, results)

    def _store(self, run: RunResult) -> RunRecord:
        record = record_of(run, variant=self._variants.of(run.spec), **provenance())
        if run.result:
            self.finished += 1
            self._failures.note_success()
            suggest_per_run(self._to_spread, self.capacity, run.seconds, run.result.nfev)
        else:
            self._failures.note(record, self._tracker.has_failed_before(record))
        self._tracker.submit(record)
        for doubt in record.doubts:
            warn(doubt)
        return record

    def _end_journal(self, record: RunRecord) -> None:
        self._journals.end(record.experiment, record.identity, record.failure is None)

    def _redo(self, spec: RunSpec) -> RunResult:
        self.progress.show("checking stored runs")
        return Attempt(spec, self._settings.timeout).run()

    def _name(self, spec: RunSpec) -> str:
        return run_name(record_asked(spec, variant=self._variants.of(spec)))
