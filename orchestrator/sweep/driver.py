"""A sweep from its start to its end: of one plan, or of runs that are chosen as it goes."""

import contextlib
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from orchestrator import interrupts
from orchestrator.config.plan import Plan
from orchestrator.config.settings import Settings
from orchestrator.execution.cluster import check_ray_job
from orchestrator.runs import RunSpec
from orchestrator.sweep.own_code import files_that_count
from orchestrator.sweep.progress import Progress
from orchestrator.sweep.sweeper import Sweeper
from orchestrator.tracking.environment import heap_frozen
from orchestrator.tracking.record import identities
from problems.errors import note


@dataclass(frozen=True)
class Outcome:
    """What became of a plan. `values` follows its specs, with None for an unfinished run.

    Each is a `RunRecord.final_value`, for which lower is always better.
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


def run_sweep(plan: Plan, meanwhile: Callable[[], object] = lambda: None) -> Outcome:
    """Do and store the plan's unfinished runs. Progress and failures go to standard error.

    `meanwhile` is called once, while the workers start.
    """
    specs, keys = plan.specs, identities(plan.specs)
    with _opened(plan.settings, plan.experiments, specs) as sweeper:
        stored = sweeper.values(specs, keys)
        left = [spec for spec, value in zip(specs, stored, strict=True) if value is None]
        skipped = len(specs) - len(left)
        sweeper.add(left)
        sweeper.progress.begin(len(left), skipped, str(plan.settings.store))
        if not skipped and (files := files_that_count(specs)):
            note(files)
        sweeper.review(keys)
        meanwhile()
        while sweeper.is_busy:
            sweeper.poll()
    values = sweeper.values(specs, keys)
    return Outcome(values, skipped, sweeper.finished, sweeper.failed, sweeper.spooled)


@contextlib.contextmanager
def open_sweeper(settings: Settings, experiments: Sequence[str], runs: int) -> Iterator[Sweeper]:
    """Workers and a store that stay up for runs to come, about so many in all."""
    with _opened(settings, experiments, ()) as sweeper:
        sweeper.progress.begin(runs, 0, str(settings.store))
        yield sweeper


@contextlib.contextmanager
def _opened(
    settings: Settings, experiments: Sequence[str], plan: Sequence[RunSpec]
) -> Iterator[Sweeper]:
    check_ray_job(settings.cluster, settings.store.file)
    with Progress(sys.stderr) as progress:
        sweeper = Sweeper(settings, experiments, plan, progress)
        try:
            try:
                sweeper.open()
                with heap_frozen():
                    yield sweeper
                sweeper.finish()
            except KeyboardInterrupt:
                sweeper.salvage()
                raise
            finally:
                with interrupts.deferred():
                    sweeper.close()
        except KeyboardInterrupt:
            if sweeper.cut_short:
                progress.say(f"These runs were under way:\n{sweeper.cut_short}")
            progress.say(
                f"Interrupted after {sweeper.finished:,} new runs, which are kept. To resume, run "
                "the same command again."
            )
            raise
