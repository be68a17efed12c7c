"""The table of a constrained problem: how many runs are feasible, and how the others fail."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from orchestrator.analysis.feasibility import PLACES, VIOLATED, feasibility
from orchestrator.analysis.formats import MISSING, number, scientific
from orchestrator.analysis.report.cells import Column, for_csv, long_table
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.table import Table


def feasibility_table(comparison: Comparison) -> Iterator[Table]:
    """The objective value itself, as papers on design problems print it."""
    if not comparison.blocks["constrained"].any():
        return
    found = feasibility(comparison.runs)
    shown = found.assign(violated=found[list(VIOLATED)].apply(_counts, axis=1))
    for place in PLACES:
        shown[place] = list(map(_with_violation, found[place], found[f"{place}_violation"]))
    columns: dict[str, Column] = {
        "runs": ("Runs", str),
        "feasibility_rate": ("Feasible", "{:.1%}".format),
        **{place: (place.capitalize(), str) for place in PLACES},
        "mean": ("Mean", lambda value: number(value, ".10g")),
        "sd": ("SD", scientific),
        "violated": ("Violated", str),
    }
    note = (
        "Runs are ordered by feasibility first. An infeasible value has its mean violation v "
        "beside it. Mean and SD are of the feasible runs. Violated: how many constraints of the "
        f"median run fail by more than 1, by 0.01 to 1, and by less.{comparison.direction}"
    )
    title = "Feasibility and the objective value"
    table = long_table(comparison, "feasibility", title, shown, columns, note)
    yield replace(table, data=for_csv(comparison.in_order(found)))


def _with_violation(value: float, violation: float) -> str:
    return number(value, ".10g") + (f" (v = {scientific(violation)})" if violation else "")


def _counts(counts: pd.Series) -> str:
    return MISSING if counts.isna().any() else ", ".join(f"{count:.0f}" for count in counts)
