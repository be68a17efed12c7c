"""Lays runs out as a DataFrame. What the seeds of a sample share is worked out once."""

import json
import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from orchestrator.tracking.asked import Times, algo_subject, problem_subject
from orchestrator.tracking.packing import FINALS, Row, array
from orchestrator.tracking.recheck import doubts_of_sample
from orchestrator.tracking.record import canonical
from problems import Fit

if TYPE_CHECKING:
    import pandas as pd

Cell = dict[str, Any]

KEY_COLUMNS = {
    **dict.fromkeys(("run_id", "experiment", "identity", "algo", "problem", "function"), "text"),
    "dim": "count",
    "seed": "count",
    "budget": "Int64",
    "target": "float64",
    "tolerance": "float64",
    **dict.fromkeys(
        ("algo_settings", "algo_revision", "problem_options", "problem_revision"), "text"
    ),
    "problem_file": "text",
    "started": "time",
}
_ASKED_COLUMNS = {"algo_asked": "time", "problem_asked": "time"}
RUN_COLUMNS = {
    **KEY_COLUMNS,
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
    "code": "text",
    "rechecked": "text",
    **_ASKED_COLUMNS,
}
FAILURE_COLUMNS = {**KEY_COLUMNS, "failure": "text", **_ASKED_COLUMNS}


def frame_of(rows: list[Row], columns: dict[str, str], asked: Times) -> "pd.DataFrame":
    """The rows in an order that does not depend on which worker finished first."""
    import pandas as pd

    cells = {text: _cell(text, asked) for text in {row.cell for row in rows}}
    ranks = {order: rank for rank, order in enumerate(sorted({*map(_order, cells.values())}))}
    rank_of = {text: ranks[_order(cell)] for text, cell in cells.items()}
    rows.sort(key=lambda row: (rank_of[row.cell], row.seed or 0, row.identity))
    places = {text: place for place, text in enumerate(cells)}
    which = np.array([places[row.cell] for row in rows], dtype=np.intp)

    own: dict[str, Any] = dict.fromkeys(Row._fields, ())
    own |= zip(Row._fields, zip(*rows, strict=True), strict=False)
    own["started"] = np.array(own["start"], dtype=np.int64)
    for name in _ASKED_COLUMNS:
        times = np.array([cell[name] for cell in cells.values()], dtype=np.int64)[which]
        own[name] = np.where(times > 0, times, own["started"])
    own["fit"] = [fit and _fit(fit) for fit in own["fit"]]
    if found := _doubts_of_code(rows, cells):
        own["doubts"] = [row.doubts + found.get(row.cell, ()) for row in rows]
    metrics = pd.DataFrame(list(own["metrics"]), index=range(len(rows)), dtype="float64")
    metrics = metrics.mask(metrics.abs() == sys.float_info.max, metrics.mul(np.inf))
    own |= {name: metrics.get(name, np.full(len(rows), np.nan)) for name in FINALS}

    def spread(by_cell: Any) -> Any:
        return by_cell.take(which).reset_index(drop=True)

    typed = {
        name: _series(own[name], kind)
        if name in own
        else spread(_series([cell[name] for cell in cells.values()], kind))
        for name, kind in columns.items()
    }
    if columns is not RUN_COLUMNS:
        return pd.DataFrame(typed)
    settings = pd.DataFrame([cell["settings"] for cell in cells.values()], index=range(len(cells)))
    further = {**metrics, **spread(settings)}
    return pd.DataFrame(typed | {name: further[name] for name in sorted(further.keys() - typed)})


def _cell(text: str, asked: Times) -> Cell:
    cell = json.loads(text)
    problem = problem_subject(cell["problem"], cell["function"], cell["problem_revision"])
    return {
        **cell,
        "algo_settings": canonical(cell["algo_settings"]),
        "problem_options": canonical(cell["problem_options"]),
        "algo_asked": asked.get(algo_subject(cell["algo"], cell["algo_revision"]), 0),
        "problem_asked": asked.get(problem, 0),
        "settings": {
            **{f"algo.{name}": value for name, value in cell["algo_resolved"].items()},
            **{f"problem.{name}": value for name, value in cell["problem_options"].items()},
        },
    }


def _order(cell: Cell) -> tuple[Any, ...]:
    function = cell["function"]
    function = function.zfill(9) if function.isdigit() else function
    return cell["problem"], cell["dim"] or 0, function, cell["algo"], cell["algo_settings"]


def _doubts_of_code(rows: Sequence[Row], cells: dict[str, Cell]) -> dict[str, tuple[str, ...]]:
    marks: dict[str, set[tuple[str, str]]] = defaultdict(set)
    for text, code, rechecked in {(row.cell, row.code, row.rechecked) for row in rows}:
        marks[text].add((code, rechecked))
    latest: dict[object, int] = defaultdict(int)

    def times(cell: Cell) -> list[tuple[object, int]]:
        function = cell["problem"], cell["function"]
        return [(cell["algo"], cell["algo_asked"]), (function, cell["problem_asked"])]

    for subject, time in (pair for cell in cells.values() for pair in times(cell)):
        latest[subject] = max(latest[subject], time)
    found = {}
    for text, cell in cells.items():
        is_superseded = any(time < latest[subject] for subject, time in times(cell))
        if doubts := doubts_of_sample(cell["algo"], cell["problem"], marks[text], is_superseded):
            found[text] = doubts
    return found


def _series(values: Any, kind: str) -> "pd.Series":
    import pandas as pd

    if kind == "time":
        return pd.Series(pd.to_datetime(values, unit="ms", utc=True))
    if kind == "object":  # else arrays of equal lengths would be taken for a table
        return pd.Series(np.fromiter(values, dtype=object, count=len(values)), dtype=object)
    if kind != "count":
        return pd.Series(values, dtype=str if kind == "text" else kind)
    counts = [None if value is None or value != value else int(value) for value in values]
    if max(filter(None, counts), default=0) >= 2**63:
        return pd.Series(counts, dtype=object)
    return pd.Series(counts, dtype="Int64" if None in counts else "int64")  # imports may lack one


def _fit(fields: Any) -> Fit:
    return Fit(**{name: array(v) if isinstance(v, list) else v for name, v in fields.items()})
