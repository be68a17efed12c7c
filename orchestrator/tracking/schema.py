"""A record as MLflow's params, metrics and tags, and back. docs/store.md describes the layout."""

import functools
import json
import math
import re
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from orchestrator.tracking.packing import FINALS, LONGEST_TAG, SCHEMA_VERSION, pack, storable
from orchestrator.tracking.record import RunRecord, canonical, ranking_value
from orchestrator.tracking.view import colour
from problems import InputError

_LONGEST_PARAM, _LONGEST_KEY = 6000, 240
_REFUSED_IN_KEY = re.compile(r"[^\w.\- ]|^\.(?=\.|$)|^$")

_PARAMS = ("algo", "problem", "function", "dim", "seed", "budget", "target", "tolerance")
_COUNTS = ("evaluations", "evaluations_to_target")
_TEXT_TAGS = {
    "identity": "identity",
    "stop": "stop",
    "host": "host",
    "cpu": "cpu",
    "version": "version",
    "commit": "mlflow.source.git.commit",
    "failure": "failure",
    "problem_file": "problem_file",
    "code": "code",
    "rechecked": "rechecked",
}
_JSON_TAGS = ("best_x", "fit", "doubts")
# Each tag is a row to write and to read, so what nobody filters on shares one.
_DETAILS = (
    "floor",
    "algo_settings",
    "algo_resolved",
    "algo_revision",
    "problem_options",
    "problem_revision",
    "source",
    "significant_digits",
    "curve",
    "hits",
    "variant",
)


@dataclass(frozen=True, slots=True)
class StoredRun:
    """A run as MLflow gives it back. `metrics` are the latest values."""

    run_id: str
    experiment: str
    status: str
    started: float
    params: Mapping[str, str]
    metrics: Mapping[str, float]
    tags: Mapping[str, str]


class Glance(NamedTuple):
    """As much of a run as a sweep needs to resume."""

    run_id: str
    status: str
    start: int  # milliseconds since the epoch
    identity: str
    value: float  # as `RunRecord.final_value`
    notes: tuple[str, str, str]  # the tags `code`, `rechecked` and `doubts`


@dataclass(frozen=True, slots=True)
class Encoded:
    """What to log for one run. `metrics` are triples of key, value and step."""

    name: str
    status: str
    start: int  # milliseconds since the epoch
    end: int
    params: dict[str, str]
    metrics: list[tuple[str, float, int]]
    tags: dict[str, str]


def encode(record: RunRecord, writer: str) -> Encoded:
    fields: dict[str, Any] = vars(record) | {"doubts": record.doubts or None}
    params = {name: fields[name] for name in _PARAMS if fields[name] is not None}
    params |= {f"algo.{name}": value for name, value in record.algo_resolved.items()}
    params |= {f"problem.{name}": value for name, value in record.problem_options.items()}
    param_keys, metric_keys = _legal_keys(tuple(params)), _legal_keys(tuple(record.metrics))

    metrics = [(name, float(fields[name]), 0) for name in FINALS if fields[name] is not None]
    metrics += [(metric_keys[name], float(value), 0) for name, value in record.metrics.items()]
    if record.curve is not None:
        metrics += [("convergence", float(value), int(step)) for step, value in record.curve]

    details = {name: fields[name] for name in _DETAILS}
    details["renamed"] = {key: name for name, key in metric_keys.items() if key != name}
    details["written"] = round(time.time())
    tags = {"schema": str(SCHEMA_VERSION), "writer": writer, "details": canonical(details)}
    # An import's variant is its run's number.
    series = record.algo if record.source == "import" else f"{record.algo} {record.variant}"
    tags["mlflow.runColor"] = colour(_text(series).strip())
    tags |= {tag: _text(fields[name]) for name, tag in _TEXT_TAGS.items() if fields[name]}
    tags |= {name: canonical(fields[name]) for name in _JSON_TAGS if fields[name] is not None}
    if packed := pack(record, len(params), tags["details"], tags.get("best_x", "")):
        tags["packed"] = packed
    start = round(record.started * 1000)
    return Encoded(
        name=_text(run_name(record))[:250],
        status="FAILED" if record.failure else "FINISHED",
        start=start,
        end=start + round((record.seconds or 0) * 1000),
        params={param_keys[name]: _text(value)[:_LONGEST_PARAM] for name, value in params.items()},
        metrics=metrics,
        tags=_split(tags),
    )


def decode(run: StoredRun) -> RunRecord:
    if int(run.tags["schema"]) > SCHEMA_VERSION:
        raise InputError(
            f"Experiment '{run.experiment}' holds runs in schema {run.tags['schema']}, and this "
            f"version reads up to schema {SCHEMA_VERSION}: upgrade de-orchestrator."
        )
    details = json.loads(_joined(run.tags, "details"))
    fields, renamed = {name: details[name] for name in _DETAILS}, details["renamed"]
    metrics = {key: _unclipped(value) for key, value in run.metrics.items()}
    metrics.pop("convergence", None)
    fields |= {name: metrics.pop(name) for name in FINALS if name in metrics}
    metrics = {renamed.get(key, key): value for key, value in metrics.items()}
    fields |= {name: int(fields[name]) for name in _COUNTS if name in fields}
    fields |= {name: run.params[name] for name in _PARAMS[:3]}
    fields |= {name: json.loads(run.params[name]) for name in _PARAMS[3:] if name in run.params}
    fields |= {name: _joined(run.tags, tag) for name, tag in _TEXT_TAGS.items() if tag in run.tags}
    fields |= {name: json.loads(_joined(run.tags, name)) for name in _JSON_TAGS if name in run.tags}
    fields["doubts"] = tuple(fields.get("doubts", ()))
    return RunRecord(experiment=run.experiment, started=run.started, metrics=metrics, **fields)


def is_ours(tags: Mapping[str, str]) -> bool:
    return "identity" in tags and "schema" in tags


def final_value(run: StoredRun) -> float:
    """As `RunRecord.final_value`."""
    numbers = map(run.metrics.get, ("error", "best_f", "violation"))
    return final_value_of(*numbers, run.params.get("problem.maximize"))


def final_value_of(*stored: Any) -> float:
    """From the metrics error, best_f and violation, and the param problem.maximize."""
    error, best_f, violation = [value and _unclipped(float(value)) for value in stored[:3]]
    return ranking_value(error, best_f, violation, stored[3] == "true")


def glance_at(run: StoredRun) -> Glance:
    tags, start = run.tags, round(run.started * 1000)
    doubts = _joined(tags, "doubts") if "doubts" in tags else ""
    notes = tags.get("code", ""), tags.get("rechecked", ""), doubts
    return Glance(run.run_id, run.status, start, tags["identity"], final_value(run), notes)


def written_at(run: StoredRun) -> float:
    """When the writing of a run began, in seconds since the epoch."""
    return float(json.loads(_joined(run.tags, "details"))["written"])


def _function_label(problem: str, function: str) -> str:
    """Such as "cec2017 F5" or "nist Misra1a"."""
    if function.isdigit():
        return f"{problem} F{function}"
    return problem if function == problem else f"{problem} {function}"


def run_name(record: RunRecord) -> str:
    """Such as "jso population=50 cec2017 F5 D10 seed 3"."""
    parts = [
        record.algo,
        record.variant,
        _function_label(record.problem, record.function),
        "" if record.dim is None else f"D{record.dim}",
        "" if record.seed is None else f"seed {record.seed}",
    ]
    return " ".join(part for part in parts if part)


def _text(value: object) -> str:
    if isinstance(value, str):
        return storable(value)
    return str(value) if type(value) is int else canonical(value)


@functools.lru_cache(maxsize=256)
def _legal_keys(names: tuple[str, ...]) -> dict[str, str]:
    """A distinct key that MLflow accepts for each name; users call parameters `k[0]` or `a/b`."""
    keys = {}
    for index, name in enumerate(names):
        legal = _REFUSED_IN_KEY.sub("_", name)[:_LONGEST_KEY]
        is_free = legal == name and name not in (*FINALS, "convergence")
        keys[name] = name if is_free else f"{legal}-{index}"
    return keys


def _split(tags: dict[str, str]) -> dict[str, str]:
    """A long value continues in `<tag>.1`, `<tag>.2` and so on."""
    return tags | {
        f"{tag}.{index}" if index else tag: text[start : start + LONGEST_TAG]
        for tag, text in tags.items()
        if len(text) > LONGEST_TAG
        for index, start in enumerate(range(0, len(text), LONGEST_TAG))
    }


def _joined(tags: Mapping[str, str], tag: str) -> str:
    parts = [tags[tag]]
    while (key := f"{tag}.{len(parts)}") in tags:
        parts.append(tags[key])
    return "".join(parts)


def _unclipped(value: float) -> float:
    """MLflow stores infinity as the largest float."""
    return math.copysign(math.inf, value) if abs(value) == sys.float_info.max else value
