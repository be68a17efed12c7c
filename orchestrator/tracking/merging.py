"""Merges one SQLite store into another store, as a job array's parts need."""

import dataclasses
from collections.abc import Iterator
from pathlib import Path

from orchestrator.tracking import asked
from orchestrator.tracking.frames import chosen_experiments, finished_records
from orchestrator.tracking.ledger import Ledger
from orchestrator.tracking.location import locate, sqlite_uri
from orchestrator.tracking.opening import open_existing
from orchestrator.tracking.record import RunRecord
from orchestrator.tracking.schema import decode
from orchestrator.tracking.spool import Spool
from orchestrator.tracking.sql_store import SqlStore
from orchestrator.tracking.store import Store
from problems.errors import InputError, note, warn


def merge_store(
    file: Path | str, tracking_uri: str | None = None, into: str | None = None
) -> dict[str, tuple[int, int]]:
    """Add the runs of `file` that the store lacks, failed ones too, and change nothing in `file`.

    Gives, for each experiment, how many finished runs were added and how many the file has. They
    keep their experiments, unless all go `into` one.
    """
    origin, target = locate(sqlite_uri(Path(file).expanduser())), locate(tracking_uri)
    if origin.file == target.file:
        raise InputError(f"{file} is the store itself. Name the other with tracking.uri.")
    source: Store = (direct := SqlStore(origin))
    if origin.is_missing or not direct.revision():
        raise InputError(f"{file} is no MLflow store.")
    if direct.difference():  # else it can be read, whichever MLflow made it
        source = open_existing(origin)
    names = [name for name in chosen_experiments(source, None) if any(source.glances(name))]
    if not names:
        raise InputError(f"{file} holds no runs of de-orchestrator.")
    if others := sorted(source.experiments().keys() - {*names, "Default"}):
        note(
            f"These experiments of {file} are deleted or hold no runs of de-orchestrator, and are "
            f"not merged: {', '.join(others)}."
        )
    counts: dict[str, tuple[int, int]] = {}
    with Ledger(target) as ledger:
        held = {name: ledger.survey(name) for name in ([into] if into else names)}
        for name in names:
            experiment = into or name
            merger = _Merger(experiment, held[experiment])
            added = ledger.add_all(merger.moved(finished_records(source, name)))
            ledger.add_all(_moved(decode(run), experiment) for run in source.find(name, "FAILED"))
            asked.write_times(ledger.store, experiment, asked.read_times(source, [name]))
            before = counts.get(experiment, (0, 0))
            counts[experiment] = before[0] + added, before[1] + merger.total
            if merger.conflicts:
                warn(
                    f"{file} and the store hold the same runs of {experiment} with different "
                    f"results, so their code differed or the objective is noisy. The store's are "
                    f"kept. Such runs: {merger.conflicts:,}."
                )
        ledger.settle(thoroughly=False)
    if waiting := sum(1 for _ in Spool(origin)):
        warn(f"Results that still wait in the spool of {file}, and are not merged: {waiting:,}.")
    return counts


class _Merger:
    def __init__(self, experiment: str, held: dict[str, float]) -> None:
        self._experiment, self._held = experiment, held
        self.total = self.conflicts = 0

    def moved(self, records: Iterator[RunRecord]) -> Iterator[RunRecord]:
        for record in records:
            self.total += 1
            if (held := self._held.get(record.identity)) is not None:
                self.conflicts += _exactly(held) != _exactly(record.final_value)
            yield _moved(record, self._experiment)


def _exactly(value: float) -> str:
    """As text, in which NaN equals NaN."""
    return f"{value + 0.0} {getattr(value, 'violation', '')}"


def _moved(record: RunRecord, experiment: str) -> RunRecord:
    return dataclasses.replace(record, experiment=experiment)
