"""The loop between the executor, which does runs, and the tracker, which stores them."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass

from orchestrator import interrupts
from orchestrator.config.plan import Plan
from orchestrator.execution import Executor, open_executor
from orchestrator.runs import RunResult, RunSpec
from orchestrator.sweep.progress import Progress
from orchestrator.sweep.variants import Variants
from orchestrator.tracking.environment import heap_frozen
from orchestrator.tracking.errors import check_writable
from orchestrator.tracking.failures import Failures
from orchestrator.tracking.provenance import provenance
from orchestrator.tracking.record import identity, record_of
from orchestrator.tracking.tracker import Tracker
from problems.errors import warn

_POLL = 0.1
_GRACE = 2.0  # seconds to go on storing after a signal; the rest is spooled


@dataclass(frozen=True)
class Outcome:
    """What became of a plan. `values` follows its specs: each final error, or None if unfinished.

    The value is the best one found where no optimum is known.
    """

    values: Sequence[float | None]
    skipped: int  # finished before this sweep
    finished: int
    failed: int
    spooled: int  # results that the store has yet to take

    @property
    def not_run(self) -> int:
        """More than 0 if the sweep stopped early, because its first runs all failed alike."""
        return len(self.values) - self.skipped - self.finished - self.failed

    @property
    def exit_status(self) -> int:
        return 1 if self.failed or self.spooled else 0


def run_sweep(plan: Plan) -> Outcome:
    """Do and store the plan's unfinished runs. Progress and failures go to standard error."""
    with Progress(sys.stderr) as progress:
        return _Driver(plan, progress).run()


class _Driver:
    def __init__(self, plan: Plan, progress: Progress) -> None:
        self._specs, self._settings, self._progress = plan.specs, plan.settings, progress
        self._identities = [identity(spec) for spec in plan.specs]
        self._variants = Variants(plan.specs)
        self._failures = Failures()
        self._finished = 0
        self._tracker = Tracker(
            self._settings.store, plan.experiments, self._settings.patience, progress.say
        )

    def run(self) -> Outcome:
        try:
            try:
                skipped = self._do_runs()
                self._tracker.finish(lambda: self._progress.show("storing"))
            finally:
                with interrupts.deferred():
                    self._tracker.close(_GRACE)
                    self._report_troubles()
        except KeyboardInterrupt:
            self._progress.say(
                f"Interrupted after {self._finished:,} new runs, which are kept. To resume, run "
                "the same command again."
            )
            raise
        failed = self._failures.count
        return Outcome(self._values(), skipped, self._finished, failed, self._tracker.spooled)

    def _do_runs(self) -> int:
        """Do what is left of the plan, and say how many runs were finished before."""
        settings, progress = self._settings, self._progress
        # Ray starts while MLflow is imported and the store is read.
        with open_executor(settings.cluster, self._specs, settings.timeout) as executor:
            progress.show("opening the store")
            self._tracker.start()
            self._tracker.wait_until_open(lambda: progress.show("reading the store"))
            left = [s for s, v in zip(self._specs, self._values(), strict=True) if v is None]
            skipped = len(self._specs) - len(left)
            if left:
                check_writable(settings.store)
            executor.restrict(left)
            progress.begin(len(left), skipped, str(settings.store))
            try:
                with heap_frozen():
                    self._relay(executor)
            except KeyboardInterrupt:
                self._take(executor.poll(0))
                raise
        if self._failures.are_hopeless and len(left) > self._failures.count:
            progress.say("Stopped early, because the first runs all failed alike.")
        return skipped

    def _relay(self, executor: Executor) -> None:
        def tick() -> None:
            self._progress.advance(self._finished, self._failures.count, executor.partial)
            self._progress.show(executor.status)

        while not executor.done and not self._failures.are_hopeless:
            self._tracker.check()
            self._take(executor.poll(_POLL, tick))
            tick()
            self._tracker.wait_for_room(tick)

    def _take(self, results: list[RunResult]) -> None:
        with interrupts.deferred():
            for result in results:
                record = record_of(result, variant=self._variants.of(result.spec), **provenance())
                for doubt in result.doubts:
                    warn(doubt)
                if record.failure is None:
                    self._finished += 1
                    self._failures.note_success()
                else:
                    self._failures.note(record, self._tracker.has_failed_before(record))
                self._tracker.submit(record)

    def _values(self) -> list[float | None]:
        def value(spec: RunSpec, key: str) -> float | None:
            return self._tracker.known[spec.experiment].get(key)

        return list(map(value, self._specs, self._identities))

    def _report_troubles(self) -> None:
        for message in (self._failures.summary(), self._tracker.summary()):
            if message:
                self._progress.say(message)
