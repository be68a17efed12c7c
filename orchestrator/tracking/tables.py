"""MLflow's tables as we know them, and a run as the rows that MLflow's client would write."""

import functools
import hashlib
import math
import sys
from collections.abc import Sequence
from typing import Any

from orchestrator.tracking.record import RunRecord, canonical
from orchestrator.tracking.schema import encode

_METRIC = {"key": "text", "value": "float", "timestamp": "int", "step": "int", "is_nan": "bool"}
_PAIR = {"key": "text", "value": "text"}
_RUN = {"run_uuid": "text"}

# Each table's columns, in the order of the rows below, with their kinds; and its primary key.
RUN_TABLES: dict[str, tuple[dict[str, str], set[str]]] = {
    "runs": (
        _RUN
        | dict.fromkeys(("name", "status", "artifact_uri", "lifecycle_stage", "user_id"), "text")
        | dict.fromkeys(("source_type", "source_name", "source_version"), "text")
        | {"entry_point_name": "text"}
        | dict.fromkeys(("experiment_id", "start_time", "end_time", "deleted_time"), "int"),
        {"run_uuid"},
    ),
    "params": (_RUN | _PAIR, {"run_uuid", "key"}),
    "tags": (_RUN | _PAIR, {"run_uuid", "key"}),
    "metrics": (_RUN | _METRIC, {"run_uuid", *_METRIC}),
    "latest_metrics": (_RUN | _METRIC, {"run_uuid", "key"}),
}
TABLES = RUN_TABLES | {
    "experiments": (
        dict.fromkeys(("name", "artifact_location", "lifecycle_stage", "workspace"), "text")
        | dict.fromkeys(("experiment_id", "creation_time", "last_update_time"), "int"),
        {"experiment_id"},
    ),
    "experiment_tags": ({"experiment_id": "int"} | _PAIR, {"experiment_id", "key"}),
}
_KINDS = {"char": "text", "text": "text", "int": "int", "float": "float", "double": "float"}
_CONSTANTS = ("active", "unknown", "UNKNOWN", "", "", "")


def difference(table: str, found: Sequence[tuple[str, str, bool]]) -> str:
    """How a table with the `found` columns differs from the one that we know; "" if in no way."""
    columns, key = TABLES[table]
    kinds = {name: _kind(declared.lower()) for name, declared, _ in found}
    if odd := {name for name, _ in kinds.items() ^ columns.items()}:
        return f"`{table}` differs in the column {', '.join(sorted(odd))}"
    if {name for name, _, is_key in found if is_key} != key:
        return f"`{table}` has another primary key"
    return ""


def _kind(declared: str) -> str:
    return next((kind for word, kind in _KINDS.items() if word in declared), declared[:4])


def run_id(experiment_id: int, record: RunRecord, generation: int) -> str:
    """The same for every writer, so that a run cannot be stored twice.

    Runs that follow each other get neighbouring ids, so a batch touches few pages of each index.
    A deleted run keeps its id, and its redo is the next `generation`.
    """
    attempt = record.failure and round(record.started * 1000)
    return (
        _cell_hash(f"{experiment_id} {record.problem} {record.function} {record.dim}")
        + _cell_hash(record.algo + canonical(record.algo_settings))
        + f"{(record.seed or 0) % 16**6:06x}"
        + _hash(f"{experiment_id} {record.identity} {generation} {attempt}")[:18]
    )


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()


@functools.lru_cache(maxsize=256)
def _cell_hash(text: str) -> str:
    return _hash(text)[:4]


def rows_of(
    records: dict[str, RunRecord], experiment_id: int, artifacts: str, writer: str
) -> dict[str, list[tuple[Any, ...]]]:
    """Each table's rows for the records, which come by id. A run's row ends before deleted_time."""
    rows: dict[str, list[tuple[Any, ...]]] = {table: [] for table in RUN_TABLES}
    folder, mark, query = artifacts.partition("?")
    for key, record in sorted(records.items()):
        run = encode(record, writer)
        uri = f"{folder.rstrip('/')}/{key}/artifacts{mark}{query}"
        rows["runs"].append(
            (key, run.name, run.status, uri, *_CONSTANTS, experiment_id, run.start, run.end)
        )
        rows["params"] += [(key, *pair) for pair in run.params.items()]
        rows["tags"] += [(key, *pair) for pair in (*run.tags.items(), ("mlflow.runName", run.name))]
        # The client drops repeated points. The latest is the greatest by step, and then by value.
        points = sorted({(step, *_storable(value), name) for name, value, step in run.metrics})
        history = [(key, name, value, run.end, step, nan) for step, value, nan, name in points]
        rows["metrics"] += history
        rows["latest_metrics"] += {row[1]: row for row in history}.values()
    return rows


def _storable(value: float) -> tuple[float, int]:
    """A number as MLflow keeps it, and whether it was NaN."""
    if math.isfinite(value):
        return value + 0.0, 0  # which makes 0.0 of -0.0
    return (0.0, 1) if math.isnan(value) else (math.copysign(sys.float_info.max, value), 0)
