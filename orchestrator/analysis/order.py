"""Which of two runs is the better: a feasible one, and then by the problem's own direction.

The keys are for sorting and for rank tests, and are never shown.
"""

import numpy as np
import pandas as pd

from problems.kernel import Floats

INFEASIBLE = 2.0**400  # as in the evaluator: far above every value, and exact as a factor
_LEAST_VIOLATION = 2.0**-64


def signs(runs: pd.DataFrame) -> Floats:
    """What turns the `value` of each prepared run into one of which less is better."""
    return np.where(runs["maximize"] & (runs["measure"] != "error"), -1.0, 1.0)


def keys(runs: pd.DataFrame) -> Floats:
    """A number for each prepared run, of which less is better within its block."""
    return _keyed(signs(runs) * runs["value"].to_numpy(), runs["violation"].to_numpy())


def best_first(runs: pd.DataFrame) -> pd.DataFrame:
    """One block's prepared runs, from the best to the worst, by their unrounded results."""
    objective = np.where(runs["maximize"], -runs["best_f"], runs["best_f"])
    results = objective if runs["best_f"].notna().all() else keys(runs)
    return runs.iloc[np.argsort(_keyed(results, runs["violation"].to_numpy()), kind="stable")]


def _keyed(values: Floats, violations: Floats) -> Floats:
    with np.errstate(over="ignore"):
        penalties = INFEASIBLE * np.maximum(violations, _LEAST_VIOLATION)
    return np.where(violations > 0, penalties, values)
