"""The tag `packed`, which spares a reader the parsing of each run's JSON.

It repeats the params and the tags `details` and `best_x`: numbers as raw doubles, and the rest as
a text that all seeds share. Its checksum covers those tags and the number of params, which MLflow
never changes. So a run that was edited is read the slow way, and metrics always as they stand.
"""

import binascii
import functools
import json
import re
import zlib
from collections.abc import Mapping
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from orchestrator.tracking.record import RunRecord, canonical

SCHEMA_VERSION = 1
LONGEST_TAG = 5000  # that older servers take
# In the order of `unpack`'s arguments.
READ_TAGS = (
    *("packed", "details", "best_x", "schema", "fit"),
    *("identity", "stop", "doubts", "code", "rechecked", "problem_file"),
)
FINALS = ("best_f", "error", "evaluations", "seconds", "evaluations_to_target")
_CELL = (
    *("algo", "algo_settings", "algo_resolved", "algo_revision"),
    *("problem", "function", "dim", "problem_options", "problem_revision"),
    *("budget", "target", "tolerance", "floor", "source", "significant_digits"),
)
_REFUSED_IN_TEXT = re.compile("[\0\ud800-\udfff]")
_SCHEMA = str(SCHEMA_VERSION)
_NONE_RENAMED = '"renamed":{},"significant_digits"'  # as `details` has it, with its keys sorted


class Row(NamedTuple):
    """A run on its way into a frame."""

    start: int  # milliseconds since the epoch
    run_id: str
    experiment: str
    identity: str
    cell: str  # JSON of the fields in which the seeds of a sample agree
    seed: int | None
    stop: str
    doubts: tuple[str, ...]
    code: str
    rechecked: str
    problem_file: str
    best_x: Any
    curve: Any
    hits: dict[float, int]
    fit: Mapping[str, Any] | None
    failure: str | None
    metrics: dict[str, Any]  # with the `FINALS`; None is NaN, and infinity may be the largest float


def row_of(run_id: str, record: RunRecord) -> Row:
    return Row(
        *(round(record.started * 1000), run_id, record.experiment, record.identity),
        *(_shared(_cell(record)), record.seed, record.stop, tuple(record.doubts)),
        *(record.code, record.rechecked, storable(record.problem_file)),
        *(array(record.best_x), array(record.curve or None)),
        {target: int(evaluation) for target, evaluation in record.hits},
        *(record.fit, record.failure),
        {**record.metrics, **{name: getattr(record, name) for name in FINALS}},
    )


def storable(text: str) -> str:
    return _REFUSED_IN_TEXT.sub("\ufffd", text)


def array(values: Any) -> Any:
    return None if values is None else np.array(values, dtype=np.float64)


def pack(record: RunRecord, params: int, details: str, best_x: str) -> str | None:
    """None if the run is too large to be read from single tags."""
    curve = [*chain.from_iterable(() if record.curve is None else record.curve)]
    hits = [*chain.from_iterable(record.hits)]
    numbers = np.array([*curve, *hits, *(() if record.best_x is None else record.best_x)], "<f8")
    doubles = binascii.b2a_base64(numbers.tobytes(), newline=False).decode()
    seed = "" if record.seed is None else record.seed
    body = f"{seed} {len(curve)} {len(hits)} {doubles} {_cell(record)}"
    packed = f"{_checksum(body, params, details, best_x)} {body}"
    return packed if max(len(packed), len(details), len(best_x)) < LONGEST_TAG else None


def unpack(
    experiment: str,
    metrics: dict[str, Any],
    run_id: str,
    start: int,
    params: int,
    *tags: Any,
) -> Row | None:
    """None unless the run has a `packed` that is whole and up to date, and needs nothing else."""
    packed, details, best_x, schema, fit, identity, stop, doubts, code, rechecked, file = tags
    if not packed or schema != _SCHEMA or fit or not identity or len(doubts or "") >= LONGEST_TAG:
        return None
    checksum, _, body = packed.partition(" ")
    if checksum != _checksum(body, params, details, best_x or ""):
        return None
    seed, curve_size, hits_size, doubles, cell = body.split(" ", 4)
    numbers = np.frombuffer(bytearray(binascii.a2b_base64(doubles)), "<f8")
    curve_end = int(curve_size)
    hits_end = curve_end + int(hits_size)
    hits = numbers[curve_end:hits_end].tolist()
    metrics.pop("convergence", None)
    return Row(
        start, run_id, experiment, identity, _shared(cell), int(seed) if seed else None,
        stop or "", parse_doubts(doubts), _shared(code or ""), rechecked or "", file or "",
        numbers[hits_end:] if best_x else None,
        numbers[:curve_end].reshape(-1, 2) if curve_end else None,
        dict(zip(hits[::2], map(int, hits[1::2]), strict=True)), None, None,
        metrics if _NONE_RENAMED in details else _renamed(metrics, details),
    )  # fmt: skip


@functools.lru_cache(maxsize=1024)
def parse_doubts(text: str | None) -> tuple[str, ...]:
    return tuple(json.loads(text)) if text else ()


def _renamed(metrics: dict[str, Any], details: str) -> dict[str, Any]:
    names = json.loads(details)["renamed"]
    further = {names.get(key, key): value for key, value in metrics.items() if key not in FINALS}
    return further | {name: metrics.get(name) for name in FINALS}


def _cell(record: RunRecord) -> str:
    names = {name: storable(getattr(record, name)) for name in ("algo", "problem", "function")}
    return canonical({name: getattr(record, name) for name in _CELL} | names)


@functools.lru_cache(maxsize=1024)
def _shared(text: str) -> str:
    """One object for equal texts, which the runs of a cell would each hold."""
    return text


def _checksum(body: str, params: int, details: str, best_x: str) -> str:
    return f"{zlib.crc32(f'{body} {params} {details} {best_x}'.encode()):08x}"
