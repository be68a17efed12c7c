"""The table of results that closes a sweep, and the doubts about them."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import pandas as pd

from orchestrator.analysis import comparisons
from orchestrator.analysis.doubts import doubts
from orchestrator.analysis.formats import MISSING, sample_text, scientific
from orchestrator.analysis.labels import function_label
from orchestrator.analysis.samples import has_result, prepare
from orchestrator.columns import aligned
from orchestrator.runs import RunSpec
from orchestrator.sweep.answers import whole_runs
from orchestrator.tracking.frames import key_row
from orchestrator.tracking.record import Infeasible, record_asked
from problems.errors import warn

if TYPE_CHECKING:
    from orchestrator.config.plan import Plan
    from orchestrator.sweep.driver import Outcome

_MOST_CELLS = 600
_SIDE_BY_SIDE = 4
_VALUE_DIGITS = {"RMSE": 8, "best value": 6, "best value (higher is better)": 6}


def closing(plan: "Plan", outcome: "Outcome") -> str:
    """Warns of what the finished runs cast doubt on, and gives their table."""
    runs = _stored(plan, outcome)
    if runs is None:
        runs = _from_values(plan.specs, outcome.values)
    if runs.empty:
        return ""
    runs = prepare(runs)
    for text in doubts(runs):
        warn(text)
    return _tables(runs)


def summary(specs: Sequence[RunSpec], values: Sequence[float | None]) -> str:
    """A table for each problem set: one algorithm's statistics, or else each one's mean ± SD."""
    runs = _from_values(specs, values)
    return "" if runs.empty else _tables(prepare(runs))


def _stored(plan: "Plan", outcome: "Outcome") -> pd.DataFrame | None:
    """The whole runs, where their values do not tell all: if infeasible, or users' own."""
    if outcome.spooled or not any(
        isinstance(value, Infeasible) or spec.is_users_own
        for spec, value in zip(plan.specs, outcome.values, strict=True)
        if value is not None
    ):
        return None
    return whole_runs(plan)


def _from_values(specs: Sequence[RunSpec], values: Sequence[float | None]) -> pd.DataFrame:
    """The runs as far as the sweep knows them."""
    cells: dict[Any, int] = {}
    examples: list[dict[str, Any]] = []
    rows = []
    for spec, value in zip(specs, values, strict=True):
        if value is None:
            continue
        if spec.cell not in cells:
            cells[spec.cell] = len(examples)
            examples.append(key_row("", record_asked(spec)) | {"floor": spec.protocol.floor})
        optimum, design = spec.problem.optimum, spec.problem.design
        error, best_f = math.nan if optimum is None else value, (optimum or 0) + design.sign * value
        violation = getattr(value, "violation", 0.0) if design.constraints else math.nan
        rows.append((cells[spec.cell], spec.seed, error, best_f, violation))
    if not rows:
        return pd.DataFrame()
    runs = pd.DataFrame(rows, columns=["cell", "seed", "error", "best_f", "violation"])
    return runs.join(pd.DataFrame(examples).drop(columns=["seed", "identity"]), on="cell")


def _tables(runs: pd.DataFrame) -> str:
    runs = runs[has_result(runs)]
    if runs.empty or runs.groupby(["block", "treatment"]).ngroups > _MOST_CELLS:
        return ""
    tables = []
    for (group, quantity), own in _as_shown(runs).groupby(["group", "quantity"], sort=False):
        cells, digits = comparisons.summary(own), _VALUE_DIGITS.get(quantity, 3)
        treatments = list(cells["treatment"].unique())
        remark = ""
        if own["violation"].any():
            remark = "\nMean and SD are of the feasible runs. A dash stands for an infeasible one."
        if own["impossible"].any():
            remark += "\n† Below the optimum, which is impossible: see the warning."
        if len(treatments) == 1:
            tables.append(
                f"{group}, {treatments[0]}: {quantity}\n{_statistics(cells, digits)}{remark}"
            )
            continue
        for start in range(0, len(treatments), _SIDE_BY_SIDE):
            table = _means(cells, treatments[start : start + _SIDE_BY_SIDE], digits)
            tables.append(f"{group}: {quantity}, mean ± SD\n{table}{remark}")
    return "\n\n".join(tables)


def _as_shown(runs: pd.DataFrame) -> pd.DataFrame:
    """Names each run's `quantity`. Papers on fits and designs print the value, not its error."""
    is_pv = runs["problem"] == "pv"
    is_value = is_pv | runs["constrained"] | runs["maximize"] | (runs["measure"] != "error")
    quantity = pd.Series("error", runs.index).mask(is_value, "best value").mask(is_pv, "RMSE")
    return runs.assign(
        quantity=quantity.mask(runs["maximize"], "best value (higher is better)"),
        value=runs["value"].mask(is_value & runs["value"].notna(), runs["best_f"]),
        measure=runs["measure"].mask(is_value, "best_f"),
    )


def _statistics(cells: pd.DataFrame, digits: int) -> str:
    counts = [name for name in ("runs", "feasible") if name in cells]
    figures = ["best", "median", "worst", "mean"]
    rows = [
        [
            function_label(cell["function"]) + _mark(cell),
            *(str(cell[name]) for name in counts),
            *(scientific(cell[name], digits) for name in figures),
            scientific(cell["sd"]),
        ]
        for cell in cells.to_dict("records")
    ]
    return aligned([["function", *counts, *figures, "SD"], *rows])


def _means(cells: pd.DataFrame, treatments: list[str], digits: int) -> str:
    texts = {
        (cell["function"], cell["treatment"]): sample_text(cell, digits)
        for cell in cells.to_dict("records")
    }
    rows = [
        [function_label(function), *(texts.get((function, name), MISSING) for name in treatments)]
        for function in cells["function"].unique()
    ]
    return aligned([["function", *treatments], *rows])


def _mark(cell: dict[str, Any]) -> str:
    return " †" if cell.get("impossible") else ""
