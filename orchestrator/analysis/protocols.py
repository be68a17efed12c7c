"""What a built-in set prescribes, to hold stored runs against."""

import functools
import math
from typing import Any

import pandas as pd

import problems


@functools.cache
def _built_in(problem: str, function: str, dim: int | None) -> problems.Problem | None:
    """None for a user's own problem, and for what an imported file may name and we lack."""
    if problem not in problems.names() or problem == "bbob" or not problems.functions(problem):
        return None
    for options in ({"dim": dim}, {}):
        try:
            found = problems.get(problem, function, **(options if dim else {}))
        except problems.InputError:
            continue
        return found if dim in (None, found.dim) else None
    return None


def usual_budget(run: Any) -> float:
    """The evaluations that the set of a prepared run allows by default; NaN if unknown."""
    found = None if pd.isna(run.dim) else _built_in(run.problem, run.function, int(run.dim))
    return found.protocol.budget if found else math.nan


def usual_optimum(run: Any) -> float:
    """The optimum of a prepared run's function, under its set's defaults; NaN if unknown."""
    found = _built_in(run.problem, run.function, None)
    return math.nan if found is None or found.optimum is None else found.optimum
