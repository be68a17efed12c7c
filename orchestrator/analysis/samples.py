"""From runs as they are stored to the values that are compared."""

import math
import warnings
from typing import Literal

import numpy as np
import pandas as pd

from orchestrator.analysis.labels import (
    label_blocks,
    label_treatments,
    named_by_file,
    natural_order,
)
from orchestrator.analysis.order import keys
from orchestrator.analysis.repeats import repeated
from orchestrator.analysis.settings import problem_options
from problems.errors import InputError
from problems.kernel import Floats

CEC_FLOOR = 1e-8
FEWEST_DIGITS = 6  # an error typed as 1.5 is exact, not rounded to two digits
CONSTRAINED_SETS = ("engineering", "cec2006")

_FLOORS = {"cec2006": 1e-4}  # for imported runs, which state none
# How far rounding may carry a result below the optimum: by a share of that, and without a floor.
_RELATIVE_NOISE, _ABSOLUTE_NOISE, _LEAST_NOISE = 1e-8, 1e-10, 1e-20
_ADDED = ("treatment", "group", "block", "measure", "value", "rounded_to", "impossible")
_NUMBERS = (
    "error",
    "best_f",
    "evaluations",
    "evaluations_to_target",
    "seconds",
    "floor",
    "significant_digits",
    "digits",
    "is_root",
    "violation",
    "feasible",
)
_OBJECTS = ("seed", "source", "stop", "best_x", "curve", "hits", "fit")


def prepare(
    runs: pd.DataFrame,
    floor: float | Literal["protocol"] | None = "protocol",
    digits: int | None = None,
) -> pd.DataFrame:
    """The runs, each once and in a fixed order, with the columns that the statistics read.

    `treatment`, `block` and `group` label each run. `value` is what is compared, and `measure`
    says whether that is the `error` or, where no optimum is known, `best_f`. Errors below `floor`
    count as 0: by default the problem set's own floor, and None for no floor. A block that holds
    imported runs of limited precision is rounded to their digits, and any block to `digits`;
    `rounded_to` records it.

    `value` has the user's own sign, also where the problem is to `maximize`. If the problem is
    `constrained`, a run with a `violation` above 0 is infeasible, and has no `value`. An error
    clearly below 0 is `impossible`, and is not floored. A run is `repeated` if all the seeds of
    its sample gave one and the same run, and it is not the first of them.

    Every statistic calls this with the defaults, unless it is given a prepared frame.
    """
    return measured(labelled(runs), floor, digits)


def labelled(runs: pd.DataFrame) -> pd.DataFrame:
    """The first half of `prepare`: the runs with their `treatment`, `block` and `group`."""
    missing = [column for column in ("algo", "function") if column not in runs]
    if "error" not in runs and "best_f" not in runs:
        missing.append("error (or best_f)")
    if missing:
        raise InputError(f"The table of runs lacks the column {' and '.join(missing)}.")
    if runs.empty:
        raise InputError("The table of runs is empty.")
    runs = named_by_file(_completed(runs))
    blocks = label_blocks(runs)
    runs = runs.assign(treatment=label_treatments(runs), **dict(blocks.items()))
    return _in_order(_each_once(runs))


def measured(runs: pd.DataFrame, floor: float | str | None, digits: int | None) -> pd.DataFrame:
    """The second half of `prepare`: labelled runs with their `value`."""
    if digits is not None and digits < FEWEST_DIGITS:
        raise InputError(f"digits must be at least {FEWEST_DIGITS}, not {digits}.")
    values = [_measured(block, floor, digits) for _, block in runs.groupby("block", sort=False)]
    runs = runs.assign(**dict(pd.concat(values).items()))
    return runs.assign(repeated=repeated(runs))


def prepared(runs: pd.DataFrame) -> pd.DataFrame:
    """The runs as they are if they are prepared, and else prepared with the defaults."""
    return runs if set(_ADDED) <= set(runs.columns) else prepare(runs)


def has_result(runs: pd.DataFrame) -> pd.Series:
    """Which prepared runs can be compared: by their value, or else by their violation."""
    return runs["value"].notna() | (runs["violation"] > 0)


def usable(runs: pd.DataFrame) -> pd.DataFrame:
    """The prepared runs that have a value. Any others draw a warning."""
    runs = prepared(runs)
    lacking = ~has_result(runs)
    if not lacking.any():
        return runs
    warnings.warn(f"Runs without a value are left out: {lacking.sum()}.", stacklevel=3)
    return runs[~lacking]


def credible(runs: pd.DataFrame) -> pd.DataFrame:
    """Prepared runs without the samples that hold an impossible one, which enter no ranking."""
    if not runs["impossible"].any():
        return runs
    return runs[~runs.groupby(["block", "treatment"])["impossible"].transform("any")]


def treatments_of(runs: pd.DataFrame) -> list[str]:
    """The treatments of prepared runs, in the order in which tables show them."""
    return sorted(sorted(runs["treatment"].unique()), key=natural_order)


def samples(runs: pd.DataFrame, column: str = "value") -> dict[str, dict[str, np.ndarray]]:
    """One column of prepared runs, by block and then by treatment."""
    return _split(runs, runs[column].to_numpy())


def key_samples(runs: pd.DataFrame) -> dict[str, dict[str, Floats]]:
    """The same of the runs' keys, which is what rank tests take."""
    return _split(runs, keys(runs))


def floored(values: Floats, floor: float) -> Floats:
    """`values` with those below `floor` at 0. A floor of NaN changes nothing."""
    return np.where(values < floor, 0.0, values)


def rounded(value: float, digits: int) -> float:
    """`value` as it reads when printed with that many significant digits."""
    return float(f"{value:.{digits - 1}e}")


def _split(runs: pd.DataFrame, values: np.ndarray) -> dict[str, dict[str, np.ndarray]]:
    positions: dict[str, dict[str, list[int]]] = {}
    labels = zip(runs["block"].tolist(), runs["treatment"].tolist(), strict=True)
    for i, (block, treatment) in enumerate(labels):
        positions.setdefault(block, {}).setdefault(treatment, []).append(i)
    return {b: {t: values[rows] for t, rows in found.items()} for b, found in positions.items()}


def _completed(runs: pd.DataFrame) -> pd.DataFrame:
    """A copy in which the optional columns exist, so that no later step need ask."""
    columns = {name: None for name in _OBJECTS if name not in runs}
    runs = runs.reset_index(drop=True).assign(**columns)
    for name in ("algo", "function"):
        if runs[name].isna().any():
            raise InputError(f"The column {name} has empty cells.")
    for name in _NUMBERS:
        try:
            runs[name] = runs[name].astype(float) if name in runs else math.nan
        except (TypeError, ValueError) as error:
            raise InputError(f"The column {name} must hold numbers: {error}.") from None
    runs["problem"] = runs["problem"].fillna("").astype(str) if "problem" in runs else ""
    runs["function"] = runs["function"].astype(str)
    runs["violation"] = runs["violation"].mask(
        runs["violation"].isna() & runs["feasible"].eq(0), math.inf
    )
    return runs


def _each_once(runs: pd.DataFrame) -> pd.DataFrame:
    """Drops the copies of a run, such as those that two experiments hold."""
    copy = runs.duplicated(["treatment", "block", "seed", "error", "best_f"]) & runs["seed"].notna()
    if "identity" in runs:
        copy |= runs.duplicated("identity") & runs["identity"].notna()
    return runs[~copy]


def _in_order(runs: pd.DataFrame) -> pd.DataFrame:
    def position(column: pd.Series) -> pd.Series:
        if column.name in ("seed", "error", "best_f"):
            return column
        ordered = sorted(sorted(column.unique()), key=natural_order)
        return column.map({label: i for i, label in enumerate(ordered)})

    by = ["group", "block", "treatment", "seed", "error", "best_f"]
    return runs.sort_values(by, key=position).reset_index(drop=True)


def _measured(block: pd.DataFrame, floor: float | str | None, digits: int | None) -> pd.DataFrame:
    violation, maximize = block["violation"].fillna(0.0).to_numpy(), _is_maximised(block)
    error, best_f = (np.where(violation > 0, math.nan, block[name]) for name in ("error", "best_f"))
    impossible = np.zeros(len(block), dtype=bool)
    if np.isnan(error).all() and not (
        violation.all() and block["problem"].iloc[0] in CONSTRAINED_SETS
    ):
        measure, values, level = "best_f", best_f, math.nan
    else:
        lowered = -best_f if maximize else best_f
        is_bbob = block["problem"].iloc[0] == "bbob"  # whose optimum differs by instance
        optimum, level = math.nan if is_bbob else _optimum(error, lowered), _floor(block, floor)
        unbounded = np.where(np.isposinf(lowered), math.inf, lowered - optimum)
        error = np.where(np.isnan(error), unbounded, error)
        impossible = error < -_rounding(block, optimum)
        measure, values = "error", np.where(impossible, error, floored(error, level))
    kept = min(_imported_digits(block), digits or math.inf)
    if kept < 17:
        values = np.array([rounded(value, int(kept)) for value in values])
    else:
        kept = math.nan
    columns = {
        **{"measure": measure, "value": values, "floor": level, "rounded_to": kept},
        **{"maximize": maximize, "impossible": impossible, "violation": violation},
        "own_floor": _floor(block, "protocol"),
        "constrained": _is_constrained(block),
    }
    return pd.DataFrame(columns, index=block.index)


def _is_constrained(block: pd.DataFrame) -> bool:
    """gear_train has only bounds, but belongs in the tables and the score of its set."""
    if block["problem"].iloc[0] in CONSTRAINED_SETS or block["feasible"].notna().any():
        return True
    if "constrained" in block and block["constrained"].notna().all():
        return bool(block["constrained"].any())  # prepared runs have a violation in any case
    return bool(block["violation"].notna().any())


def _is_maximised(block: pd.DataFrame) -> bool:
    stated = [name for name in ("maximize", "problem.maximize") if name in block]
    options = block["problem_options"].unique() if "problem_options" in block else ()
    return any(block[name].eq(True).any() for name in stated) or any(
        problem_options(text).get("maximize") is True for text in options
    )


def _optimum(error: Floats, best_f: Floats) -> float:
    """As the runs that have both figures tell it; else NaN."""
    both = np.flatnonzero(np.isfinite(error) & np.isfinite(best_f))
    if not both.size:
        return math.nan
    nearest = both[np.argmin(np.abs(error[both]))]
    return float(best_f[nearest] - error[nearest])


def _rounding(block: pd.DataFrame, optimum: float) -> Floats:
    """How far below 0 the error of each run may lie by rounding alone."""
    floor, optimum = _floor(block, "protocol"), np.nan_to_num(optimum)
    noise = max(_ABSOLUTE_NOISE if math.isnan(floor) else floor, _LEAST_NOISE)
    digits = block["significant_digits"].fillna(17).clip(lower=3).astype(int)
    printing = {count: max(0.0, optimum - rounded(optimum, count)) for count in digits.unique()}
    return max(noise, _RELATIVE_NOISE * abs(optimum)) + digits.map(printing).to_numpy()


def _floor(block: pd.DataFrame, floor: float | str | None) -> float:
    if floor != "protocol":
        return float(floor or math.nan)
    own = block["own_floor" if "own_floor" in block else "floor"]  # they may be prepared already
    if own.notna().any():
        return float(own.max())
    problem = block["problem"].iloc[0].lower()
    return _FLOORS.get(problem, CEC_FLOOR if problem.startswith("cec") else math.nan)


def _imported_digits(block: pd.DataFrame) -> float:
    """The digits of the coarsest sample. A sample is as fine as its finest run."""
    digits = block["significant_digits"]
    if digits.isna().all():
        return math.inf
    return max(FEWEST_DIGITS, digits.fillna(math.inf).groupby(block["treatment"]).max().min())
