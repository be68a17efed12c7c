"""How often runs are feasible, and how far from it the others are."""

import numpy as np
import pandas as pd

from orchestrator.analysis.comparisons import mean, sd, with_blocks
from orchestrator.analysis.order import best_first
from orchestrator.analysis.samples import usable
from problems.design import EQUALITY_TOLERANCE

PLACES = ("best", "median", "worst")
VIOLATED = ("violated_above_1", "violated_above_0.01", "violated_less")


def feasibility(runs: pd.DataFrame) -> pd.DataFrame:
    """For each constrained block and treatment, what CEC2006 and CEC2020 ask a paper to print.

    `feasible` counts the `runs` that are, and `feasibility_rate` is their share. `best`, `median`
    and `worst` are the objective values of those runs, each with its `<place>_violation`; of two
    middle runs, the worse is the median. `mean` and `sd` are of the feasible runs' values, and
    `mean_violation` is of all. The `violated_…` columns count the median run's constraints that
    fail by more than 1, by 0.01 to 1, and by less.
    """
    runs = usable(runs)
    rows = []
    for labels, own in runs[runs["constrained"]].groupby(["block", "treatment"], sort=False):
        own = best_first(own)
        values, violations = own["best_f"].to_numpy(), own["violation"].to_numpy()
        feasible, middle = values[violations == 0], len(own) // 2
        placed = [figure for i in (0, middle, -1) for figure in (values[i], violations[i])]
        excesses = list(failing_constraints(own.iloc[middle]).values())
        counts = np.bincount(np.searchsorted([0.01, 1.0], excesses), minlength=3)[::-1]
        violated = counts if excesses or not violations[middle] else [np.nan] * 3
        rates = len(own), feasible.size, feasible.size / len(own)
        rows.append(
            (*labels, *rates, *placed, mean(feasible), sd(feasible), mean(violations), *violated)
        )
    columns = ["block", "treatment", "runs", "feasible", "feasibility_rate"]
    columns += [name for place in PLACES for name in (place, f"{place}_violation")]
    columns += ["mean", "sd", "mean_violation", *VIOLATED]
    return with_blocks(pd.DataFrame(rows, columns=columns), runs)


def failing_constraints(run: pd.Series) -> dict[str, float]:
    """By how much each constraint fails in one run, the worst first."""
    excesses = {}
    for column, value in run.dropna().items():
        kind, _, label = str(column).partition(".")
        if label and (
            (kind == "g" and value > 0) or (kind == "h" and abs(value) > EQUALITY_TOLERANCE)
        ):
            excesses[label] = abs(float(value))
    return dict(sorted(excesses.items(), key=lambda item: -item[1]))
