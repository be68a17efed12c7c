"""What the runs found: the best parameters, the roots of systems, and the fits to data."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

import problems
from orchestrator.analysis.escaping import distinct_slugs
from orchestrator.analysis.fits import answers_first, shortfall
from orchestrator.analysis.formats import MISSING, listed, number, scientific
from orchestrator.analysis.labels import natural_order
from orchestrator.analysis.order import best_first
from orchestrator.analysis.report.cells import Column, for_csv, headers, rows_of
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.roots import bounds_of
from orchestrator.analysis.samples import CONSTRAINED_SETS
from orchestrator.analysis.table import Row, Table
from problems.own.bounds import on_bounds

_REBUILT = ("nist", "pv", "fm")  # their runs store no fit, since the data ship with the package
MOST_IN_WORDS = 8


@dataclass(frozen=True)
class BestFit:
    """The best run on one block. `figures` holds its `x.*`, `se.*`, `on_bound.*` and `r2`."""

    block: str
    treatment: str
    fit: problems.Fit
    names: Sequence[str]
    figures: dict[str, Any]
    shortfall: str = ""  # why it may not be the minimum

    def figure(self, key: str) -> float:
        return float(self.figures.get(key, math.nan))


def parameter_names(runs: pd.DataFrame) -> list[str]:
    """The names of one block's parameters, in the order of `best_x`; none if they have none."""
    runs = runs[runs["best_x"].notna()]
    named = [c for c in runs.columns if str(c).startswith("x.") and runs[c].notna().all()]
    if runs.empty or not named:
        return []
    if bounds := bounds_of(runs.iloc[0]):
        return [name for name, _, _ in bounds]
    if (problem := runs["problem"].iloc[0]) in CONSTRAINED_SETS:
        return list(problems.get(problem, runs["function"].iloc[0]).names or ())
    # A store keeps metrics unordered, so each name is matched with the coordinate that it equals.
    points = np.array(runs["best_x"].tolist())

    def position(column: str) -> int:
        return int((points != runs[column].to_numpy()[:, None]).sum(axis=0).argmin())

    return [c.removeprefix("x.") for c in sorted(sorted(named, key=natural_order), key=position)]


def named_blocks(comparison: Comparison) -> Iterator[tuple[str, list[str], pd.DataFrame]]:
    """Each block that has named parameters, their names, and its runs from the best to worst."""
    if any(str(column).startswith("x.") for column in comparison.runs.columns):
        for block, runs in comparison.runs.groupby("block", sort=False):
            if names := parameter_names(runs):
                has_result = np.isfinite(runs["best_f"]) | (runs["violation"] > 0)
                if len(solved := runs[runs["best_x"].notna() & has_result]):
                    yield block, names, best_first(solved)


def solution_table(comparison: Comparison) -> Iterator[Table]:
    """Each algorithm's best run, with its parameters."""
    names, data, note = comparison.treatments, [], ""
    for block, parameters, runs in named_blocks(comparison):
        best = runs.drop_duplicates("treatment").set_index("treatment")
        columns = {f"x.{name}": name for name in parameters}
        columns["best_f"] = "objective value"
        if best["constrained"].any():
            columns["violation"] = "mean violation"
        if "refined_f" in best and best["refined_f"].notna().any():
            columns["refined_f"] = "after refining"
            note = "These are the algorithms' own points. The best fit, above, is refined from one."
        for column, label in (columns | {"seed": "seed"}).items():
            values = best[column].astype(object).reindex(names)
            data.append([comparison.functions[block], label, *values])
    if data:
        rows: list[Row] = [[*row[:2], *map(precise, row[2:])] for row in data]
        yield Table(
            comparison.file("solutions"),
            f"The best solution of each algorithm{comparison.where}",
            ["Function", "Parameter", *names],
            rows,
            note,
            labels=2,
            data=pd.DataFrame(data, columns=["function", "parameter", *names], dtype=object),
        )


def best_fits(comparison: Comparison) -> Iterator[BestFit]:
    for block, names, runs in named_blocks(comparison):
        run = answers_first(runs).iloc[0]
        if run["violation"]:
            continue
        fit, figures = run["fit"], run.dropna().to_dict()
        if run["problem"] in _REBUILT:
            problem = problems.get(run["problem"], run["function"])
            if problem.revision == run.get("problem_revision"):
                fit = problem.fit(run["best_x"])
                if hasattr(problem, "statistics"):
                    figures |= problem.statistics(run["best_x"], run["best_f"])
                    figures |= on_bounds(problem, run["best_x"], run["best_f"])
        if isinstance(fit, problems.Fit):
            yield BestFit(block, run["treatment"], fit, names, figures, shortfall(run))


def fit_table(comparison: Comparison, fits: Sequence[BestFit]) -> Iterator[Table]:
    """The best fit's estimates and standard errors, and its R²."""
    data = [
        {
            "function": comparison.functions[best.block],
            "parameter": name,
            "estimate": best.figure(f"x.{name}"),
            "standard_error": best.figure(f"se.{name}"),
            "r2": best.figure("r2"),
            "objective": best.figure("best_f"),
            "treatment": best.treatment,
            "remark": _remark(best, name),
        }
        for best in fits
        for name in best.names
    ]
    frame = pd.DataFrame(data)
    if frame.empty or frame[["standard_error", "r2"]].isna().all(axis=None):
        return
    columns: dict[str, Column] = {
        "function": ("Function", str),
        "parameter": ("Parameter", str),
        "estimate": ("Estimate", precise),
        "standard_error": ("Standard error", number),
        "r2": ("R²", _r_squared),
        "objective": ("Objective value", lambda value: scientific(value, 8)),
        "treatment": ("Found by", str),
    }
    if frame["remark"].ne("").any():
        columns["remark"] = ("Remark", str)
    once = [list(columns).index(name) for name in ("r2", "objective", "treatment")]
    rows: list[Row] = [
        ["" if repeats and j in once else cell for j, cell in enumerate(row)]
        for row, repeats in zip(
            rows_of(frame, columns), frame["function"].duplicated(), strict=True
        )
    ]
    note = (
        "Standard errors are those of the linearised model, along any active constraints, and are "
        "not valid on a bound. A dash marks a parameter that is fixed, an integer or a choice, or "
        "that the data do not determine."
    )
    title = f"The best fit{comparison.where}"
    yield Table(
        comparison.file("fit"), title, headers(columns), rows, note, labels=2, data=for_csv(frame)
    )


def point_tables(comparison: Comparison, fits: Sequence[BestFit]) -> Iterator[Table]:
    """Each best fit row by row, as papers on photovoltaic cells print it."""
    stems = distinct_slugs(comparison.functions.values())
    for best in fits:
        fit = best.fit
        errors = np.abs(fit.fitted - fit.observed)
        data = {
            "x": fit.x,
            "measured": fit.observed,
            "fitted": fit.fitted,
            "absolute_error": errors,
        }
        rows: list[Row] = [
            [*(number(value, ".8g") for value in values), scientific(error, 5)]
            for *values, error in np.transpose(list(data.values())).tolist()
        ]
        yield Table(
            comparison.file(f"points-{stems[comparison.functions[best.block]]}"),
            f"The best fit of {best.block}, by point",
            [fit.x_label, f"{fit.y_label}, measured", "Fitted", "Absolute error"],
            rows,
            f"Found by {best.treatment}. {fit.note.replace(' drawn', ' listed')}".strip(),
            footer=[[f"Sum of these {len(rows)}", "", "", scientific(errors.sum(), 5)]],
            data=pd.DataFrame(data),
        )


def in_words(comparison: Comparison, fits: Sequence[BestFit]) -> Iterator[str]:
    """The best fit, where there is just one to tell of."""
    if len(comparison.blocks) == len(fits) == 1:
        (best,) = fits
        errors = {name: best.figure(f"se.{name}") for name in best.names}
        values = [
            f"{name} = {number(best.figure(f'x.{name}'))}"
            + ("" if math.isnan(error) else f" ± {number(error, '.3g')}")
            for name, error in errors.items()
        ]
        meaning = "" if all(map(math.isnan, errors.values())) else " (± standard error)"
        yield (
            f"The best fit of {comparison.functions[best.block]} has "
            f"{listed(values, MOST_IN_WORDS)}{meaning}{_goodness(best)}."
            + f" It is {best.shortfall}."
            * bool(best.shortfall)
        )


def fit_caption(best: BestFit) -> str:
    shown = "current, power" if best.fit.is_iv_curve else "the measurements with the model,"
    return (
        f"The best fit of {best.block} (by {best.treatment}{_goodness(best)}): {shown} and the "
        f"residuals. {best.fit.note}"
    ).strip()


def _remark(best: BestFit, name: str) -> str:
    remarks = {
        best.shortfall: name == best.names[0],
        "on its bound": best.figure(f"on_bound.{name}") == 1,
        "not determined": best.figure(f"undetermined.{name}") == 1,
    }
    return "; ".join(text for text, applies in remarks.items() if text and applies)


def _goodness(best: BestFit) -> str:
    return "" if math.isnan(r2 := best.figure("r2")) else f", with R² = {_r_squared(r2)}"


def precise(value: Any) -> str:
    if pd.isna(value):
        return MISSING
    return number(value, ".10g") if isinstance(value, float) else str(value)


def _r_squared(value: float) -> str:
    """With decimals enough to tell it from 1."""
    nines = -math.log10(max(1 - value, 1e-10))
    return number(value, f".{max(6, math.ceil(nines) + 2)}f" if value > -1e6 else ".6g")
