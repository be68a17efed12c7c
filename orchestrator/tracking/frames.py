"""Reads a store's runs: as DataFrames, or as records."""

from collections.abc import Container, Iterable, Iterator, Sequence
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from orchestrator.tracking.asked import read_times
from orchestrator.tracking.environment import collector_paused
from orchestrator.tracking.layout import FAILURE_COLUMNS, KEY_COLUMNS, RUN_COLUMNS, frame_of
from orchestrator.tracking.location import locate
from orchestrator.tracking.opening import open_existing
from orchestrator.tracking.packing import Row, row_of
from orchestrator.tracking.record import RunRecord, canonical
from orchestrator.tracking.schema import decode
from orchestrator.tracking.spool import Spool
from orchestrator.tracking.store import Store
from problems.errors import unknown, warn

if TYPE_CHECKING:
    import pandas as pd

Experiments = str | Sequence[str] | None


def runs_frame(experiment: Experiments, tracking_uri: str | None) -> "pd.DataFrame":
    """See `orchestrator.load_runs`."""
    store = open_existing(locate(tracking_uri))
    names = chosen_experiments(store, experiment)
    rows: dict[str, Row] = {}
    doubts: dict[str, None] = {}
    with collector_paused():
        for name in names:
            for row in sorted(store.rows(name), key=itemgetter(0, 1)):  # the older of two copies
                first = rows.setdefault(row.identity, row)
                if first.experiment != name and (doubt := _disagreement(first, row)):
                    rows[row.identity] = first._replace(doubts=(*first.doubts, doubt))
                    doubts[doubt] = None
        for doubt in doubts:
            warn(doubt)
        _warn_of_spooled(store, names, rows)
        return frame_of(list(rows.values()), RUN_COLUMNS, read_times(store, names))


def _disagreement(kept: Row, copy: Row) -> str:
    """A run that two experiments hold is read once, which is safe only if they agree."""
    results = [[row.metrics.get(name) for name in ("best_f", "error")] for row in (kept, copy)]
    if repr(results[0]) == repr(results[1]):
        return ""
    return (
        f"The experiments {kept.experiment} and {copy.experiment} hold the same runs with "
        "different results, so their code differed or the objective is noisy. Only those of "
        f"{kept.experiment} are read. To see the others, read {copy.experiment} alone."
    )


def _warn_of_spooled(store: Store, experiments: list[str], read: Container[str]) -> None:
    waiting = {
        record.identity
        for _, record in Spool(store.location)
        if record.experiment in experiments and not record.failure and record.identity not in read
    }
    if waiting:
        warn(
            f"Finished runs that wait in the spool, and are left out here: {len(waiting):,}. "
            "Repeat their sweep, which stores them."
        )


def load_failures(
    experiment: Experiments = None,
    tracking_uri: str | None = None,
    finished: Iterable[str] | None = None,
) -> "pd.DataFrame":
    """The runs that failed and have not finished since, each with its latest `failure`.

    A caller that knows the `finished` identities saves their being read again.
    """
    store = open_existing(locate(tracking_uri))
    names = chosen_experiments(store, experiment)
    failed = {run.tags["identity"]: run for name in names for run in store.find(name, "FAILED")}
    if finished is None:
        glances = (run for name in names for run in store.glances(name))
        finished = (run.identity for run in glances if run.status == "FINISHED")
    for key in finished if failed else ():
        failed.pop(key, None)
    rows = [row_of(run.run_id, decode(run)) for run in failed.values()]
    return frame_of(rows, FAILURE_COLUMNS, read_times(store, names))


def read_records(
    experiment: Experiments = None, tracking_uri: str | None = None
) -> Iterator[RunRecord]:
    """The finished runs, each once in each experiment that has it."""
    store = open_existing(locate(tracking_uri))
    names = chosen_experiments(store, experiment)
    return (record for name in names for record in finished_records(store, name))


def finished_records(store: Store, experiment: str) -> Iterator[RunRecord]:
    seen = set()
    for run in store.find(experiment, "FINISHED"):
        if run.tags["identity"] not in seen:
            seen.add(run.tags["identity"])
            yield decode(run)


def chosen_experiments(store: Store, experiment: Experiments) -> list[str]:
    """The experiments meant, all by default; each must exist."""
    is_active = store.experiments()
    active = sorted(name for name in is_active if is_active[name])
    if experiment is None:
        return active
    listed = experiment if isinstance(experiment, list | tuple) else [experiment]
    names = list(dict.fromkeys(map(str, listed)))
    for name in names:
        if name not in is_active:
            raise unknown("experiment", name, [other for other in active if other != "Default"])
        if not is_active[name]:
            raise store.deleted_experiment(name)
    return names


def key_row(run_id: str, record: RunRecord) -> dict[str, Any]:
    """The columns that say which run this is."""
    return {column: getattr(record, column, None) for column in KEY_COLUMNS} | {
        "run_id": run_id,
        "algo_settings": canonical(record.algo_settings),
        "problem_options": canonical(record.problem_options),
    }
