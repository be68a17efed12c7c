"""A run's point as a design: its variables, and how it stands with each constraint."""

import math
from typing import NamedTuple

import pandas as pd

from orchestrator.analysis.feasibility import failing_constraints
from orchestrator.analysis.labels import natural_order
from orchestrator.analysis.settings import problem_options

NEAR_ZERO = 1e-6  # of a constraint whose slopes are unknown, as those of Python code are


class Standing(NamedTuple):
    """`value` is g, which must be at most 0, or h. `status` is "active", "slack" or "violated"."""

    label: str
    value: float
    status: str


def variables(run: pd.Series, names: list[str]) -> dict[str, float]:
    """By `names`; or as x[0], x[1] … where there are none."""
    if names:
        return {name: float(run[f"x.{name}"]) for name in names}
    return {f"x[{j}]": float(value) for j, value in enumerate(run["best_x"])}


def standings(run: pd.Series, of_block: pd.DataFrame) -> list[Standing]:
    """Of each constraint of the run's block, in the order in which they were written."""
    keys = [c for c in of_block.columns if c[:2] in ("g.", "h.") and of_block[c].notna().any()]
    written = str(problem_options(run.get("problem_options")).get("constraints", ""))
    failing, found = failing_constraints(run), []
    for key in sorted(sorted(keys, key=natural_order), key=lambda key: written.find(key[2:])):
        label, value = key[2:], float(run[key])
        flag = run.get(f"active.{label}", math.nan)
        is_active = key[0] == "h" or (abs(value) <= NEAR_ZERO if math.isnan(flag) else flag == 1)
        is_violated = label in failing or math.isnan(value)
        found.append(
            Standing(
                label, value, "violated" if is_violated else "active" if is_active else "slack"
            )
        )
    return found


def labels_with(status: str, found: list[Standing]) -> list[str]:
    return [standing.label for standing in found if standing.status == status]
