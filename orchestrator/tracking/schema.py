"""A record as MLflow's params, metrics and tags, and back. docs/store.md describes the layout."""

import json
import math
import re
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orchestrator.tracking.record import RunRecord, canonical
from orchestrator.tracking.view import colour
from problems import InputError

SCHEMA_VERSION = 1

_LONGEST_TAG, _LONGEST_PARAM, _LONGEST_KEY = 8000, 6000, 240
_REFUSED_IN_KEY = re.compile(r"[^\w.\- ]")
_REFUSED_IN_TEXT = re.compile("[\0\ud800-\udfff]")

_PARAMS = ("algo", "problem", "function", "dim", "seed", "budget", "target", "tolerance")
_METRICS = ("best_f", "error", "evaluations", "seconds", "evaluations_to_target")
_COUNTS = ("evaluations", "evaluations_to_target")
_TEXT_TAGS = {
    "identity": "identity",
    "stop": "stop",
    "host": "host",
    "cpu": "cpu",
    "version": "version",
    "commit": "mlflow.source.git.commit",
    "failure": "failure",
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


@dataclass(frozen=True, slots=True)
class Encoded:
    """What to log for one run. `metrics` are triples of key, value and step."""

    name: str
    params: dict[str, str]
    metrics: list[tuple[str, float, int]]
    tags: dict[str, str]


def encode(record: RunRecord, writer: str) -> Encoded:
    fields = vars(record) | {"doubts": record.doubts or None}
    params = {name: fields[name] for name in _PARAMS if fields[name] is not None}
    params |= {f"algo.{name}": value for name, value in record.algo_resolved.items()}
    params |= {f"problem.{name}": value for name, value in record.problem_options.items()}
    param_keys, metric_keys = _legal_keys(params), _legal_keys(record.metrics)

    metrics = [(name, float(fields[name]), 0) for name in _METRICS if fields[name] is not None]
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
    return Encoded(
        name=_text(run_name(record))[:250],
        params={param_keys[name]: _text(value)[:_LONGEST_PARAM] for name, value in params.items()},
        metrics=metrics,
        tags={key: part for tag, text in tags.items() for key, part in _split(tag, text).items()},
    )


def decode(run: StoredRun) -> RunRecord:
    if int(run.tags["schema"]) > SCHEMA_VERSION:
        raise InputError(
            f"Experiment '{run.experiment}' holds runs in schema {run.tags['schema']}, and this "
            f"version reads up to schema {SCHEMA_VERSION}: upgrade de-orchestrator."
        )
    details = json.loads(_joined(run.tags, "details"))
    fields, renamed = {name: details[name] for name in _DETAILS}, details["renamed"]
    metrics = {renamed.get(key, key): _unclipped(value) for key, value in run.metrics.items()}
    metrics.pop("convergence", None)
    fields |= {name: metrics.pop(name) for name in _METRICS if name in metrics}
    fields |= {name: int(fields[name]) for name in _COUNTS if name in fields}
    fields |= {name: run.params[name] for name in _PARAMS[:3]}
    fields |= {name: json.loads(run.params[name]) for name in _PARAMS[3:] if name in run.params}
    fields |= {name: _joined(run.tags, tag) for name, tag in _TEXT_TAGS.items() if tag in run.tags}
    fields |= {name: json.loads(_joined(run.tags, name)) for name in _JSON_TAGS if name in run.tags}
    fields["doubts"] = tuple(fields.get("doubts", ()))
    return RunRecord(experiment=run.experiment, started=run.started, metrics=metrics, **fields)


def final_value(run: StoredRun) -> float:
    """A finished run's error, or its best value where no optimum is known."""
    return _unclipped(run.metrics.get("error", run.metrics.get("best_f", math.nan)))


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
    return _REFUSED_IN_TEXT.sub("\ufffd", value) if isinstance(value, str) else canonical(value)


def _legal_keys(named: Mapping[str, Any]) -> dict[str, str]:
    """A distinct key that MLflow accepts for each name; users call parameters `k[0]` or `a/b`."""
    keys = {}
    for index, name in enumerate(named):
        legal = _REFUSED_IN_KEY.sub("_", name)[:_LONGEST_KEY]
        keys[name] = name if legal == name else f"{legal}-{index}"
    return keys


def _split(tag: str, text: str) -> dict[str, str]:
    """A long value continues in `tag.1`, `tag.2` and so on."""
    return {
        f"{tag}.{index}" if index else tag: text[start : start + _LONGEST_TAG]
        for index, start in enumerate(range(0, len(text), _LONGEST_TAG))
    }


def _joined(tags: Mapping[str, str], tag: str) -> str:
    parts = [tags[tag]]
    while (key := f"{tag}.{len(parts)}") in tags:
        parts.append(tags[key])
    return "".join(parts)


def _unclipped(value: float) -> float:
    """MLflow stores infinity as the largest float."""
    return math.copysign(math.inf, value) if abs(value) == sys.float_info.max else value
