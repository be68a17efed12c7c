"""A store's runs, read back as tidy DataFrames."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from orchestrator.tracking.location import Location, locate
from orchestrator.tracking.record import RunRecord, canonical
from orchestrator.tracking.schema import StoredRun, decode
from problems import Fit, InputError
from problems.errors import unknown

if TYPE_CHECKING:
    import pandas as pd

    from orchestrator.tracking.mlflow_store import MlflowStore

Experiments = str | Sequence[str] | None

_KEY_COLUMNS = {
    **dict.fromkeys(("run_id", "experiment", "identity", "algo", "problem", "function"), "text"),
    "dim": "count",
    "seed": "count",
    "budget": "Int64",
    "target": "float64",
    "tolerance": "float64",
    **dict.fromkeys(
        ("algo_settings", "algo_revision", "problem_options", "problem_revision"), "text"
    ),
    "started": "time",
}
_RUN_COLUMNS = {
    **_KEY_COLUMNS,
    "best_f": "float64",
    "error": "float64",
    "evaluations": "count",
    "seconds": "float64",
    "stop": "text",
    "floor": "float64",
    "evaluations_to_target": "float64",
    "source": "text",
    "significant_digits": "float64",
    **dict.fromkeys(("best_x", "curve", "hits", "fit", "doubts"), "object"),
}


def runs_frame(experiment: Experiments, tracking_uri: str | None) -> "pd.DataFrame":
    """See `orchestrator.load_runs`."""
    rows: dict[str, dict[str, Any]] = {}
    for run in _search(experiment, tracking_uri, "FINISHED"):
        if run.tags["identity"] not in rows:
            rows[run.tags["identity"]] = _run_row(run.run_id, decode(run))
    return _frame(list(rows.values()), _RUN_COLUMNS)


def load_failures(
    experiment: Experiments = None,
    tracking_uri: str | None = None,
    finished: Iterable[str] | None = None,
) -> "pd.DataFrame":
    """The runs that failed and have not finished since, each with its latest `failure`.

    A caller that knows the `finished` identities saves their being read again.
    """
    rows = {}
    for run in _search(experiment, tracking_uri, "FAILED"):
        record = decode(run)
        rows[record.identity] = key_row(run.run_id, record) | {"failure": record.failure}
    if finished is None:
        finished = (run.tags["identity"] for run in _search(experiment, tracking_uri, "FINISHED"))
    for key in finished if rows else ():
        rows.pop(key, None)
    return _frame(list(rows.values()), {**_KEY_COLUMNS, "failure": "text"})


def find_run(location: Location, experiment: str, identity: str) -> RunRecord | None:
    """The finished run of that identity, if the store holds it."""
    store = open_existing(location)
    chosen_experiments(store, experiment)
    conditions = "attributes.status = 'FINISHED'", f"tags.identity = '{identity}'"
    return next(map(decode, store.runs(experiment, *conditions)), None)


def open_existing(location: Location) -> "MlflowStore":
    """A store to read from: unlike a sweep, a reader never makes one."""
    if location.is_missing:
        raise InputError(
            f"There is no store at {location}. Run a sweep first, change to the folder where you "
            "ran one, or give tracking.uri."
        )
    from orchestrator.tracking.mlflow_store import MlflowStore

    return MlflowStore(location)


def chosen_experiments(store: "MlflowStore", experiment: Experiments) -> list[str]:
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


def _search(experiment: Experiments, uri: str | None, status: str) -> Iterator[StoredRun]:
    store = open_existing(locate(uri))
    for name in chosen_experiments(store, experiment):
        yield from store.runs(name, f"attributes.status = '{status}'")


def key_row(run_id: str, record: RunRecord) -> dict[str, Any]:
    """The columns that say which run this is."""
    return {column: getattr(record, column, None) for column in _KEY_COLUMNS} | {
        "run_id": run_id,
        "algo_settings": canonical(record.algo_settings),
        "problem_options": canonical(record.problem_options),
    }


def _run_row(run_id: str, record: RunRecord) -> dict[str, Any]:
    return {
        **{column: getattr(record, column, None) for column in _RUN_COLUMNS},
        **key_row(run_id, record),
        "best_x": _array(record.best_x),
        "curve": _array(record.curve or None),
        "hits": {target: int(evaluation) for target, evaluation in record.hits},
        "fit": record.fit and _fit(record.fit),
        **{f"algo.{name}": value for name, value in record.algo_resolved.items()},
        **{f"problem.{name}": value for name, value in record.problem_options.items()},
        **record.metrics,
    }


def _array(values: Any) -> Any:
    return None if values is None else np.array(values, dtype=np.float64)


def _fit(fields: Any) -> Fit:
    return Fit(**{name: _array(v) if isinstance(v, list) else v for name, v in fields.items()})


def _frame(rows: list[dict[str, Any]], columns: dict[str, str]) -> "pd.DataFrame":
    """The rows in an order that does not depend on which worker finished first."""
    import pandas as pd

    rows.sort(key=_order)
    typed = {}
    for name, kind in columns.items():
        values = [row.pop(name) for row in rows]
        if kind == "time":
            typed[name] = pd.Series(
                pd.to_datetime([round(v * 1000) for v in values], unit="ms", utc=True)
            )
        elif kind == "count":  # only imports can lack one
            huge = any(value is not None and value >= 2**63 for value in values)
            plain = "Int64" if None in values else "int64"
            typed[name] = pd.Series(values, dtype=object if huge else plain)
        else:
            typed[name] = pd.Series(values, dtype=str if kind == "text" else kind)
    further = pd.DataFrame(rows, index=range(len(rows)))
    return pd.concat([pd.DataFrame(typed), further[sorted(further.columns)]], axis=1)


def _order(row: dict[str, Any]) -> tuple[Any, ...]:
    function = row["function"]
    return (
        (row["problem"], row["dim"] or 0, function.zfill(9) if function.isdigit() else function),
        (row["algo"], row["algo_settings"], row["seed"] or 0, row["identity"]),
    )
