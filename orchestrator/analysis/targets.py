"""The cost of reaching a target: success rates, running times and their distribution."""

import math
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.analysis.comparisons import mean, sd, with_blocks
from orchestrator.analysis.order import signs
from orchestrator.analysis.samples import CONSTRAINED_SETS, credible, treatments_of, usable
from problems.errors import InputError

TARGETS = tuple(float(f"1e{power}") for power in range(2, -9, -1))  # the hits that runs record
_CERTIFIED_DIGITS = 4


def success(runs: pd.DataFrame, target: float | None = None) -> pd.DataFrame:
    """For each block and treatment, how often and how soon runs succeed.

    Success is an error below `target`, by default the block's own target or else 1e-8. Without a
    `target`, it is on `nist` a stop by the convergence test with more than 4 correct digits, and
    on `equations` a root. `criterion` says which applied. Blocks with neither a target nor a known
    optimum are left out. A run that is infeasible or impossible never succeeds. On `cec2006` the
    default target is 1e-4, and on `engineering` 1e-8 of the best known value.

    `mean_evaluations` and `sd_evaluations` are of the successful runs. `ert`, the expected running
    time, is the evaluations of all runs, each up to its success, for each success. These are NaN
    where the runs do not tell when they succeeded.
    """
    runs = usable(runs)
    rows = []
    for block, found in runs.groupby("block", sort=False):
        judged = _judge(found, target)
        if judged is None:
            continue
        criterion, succeeded, cost = judged
        succeeded = np.where(found["impossible"] | (found["violation"] > 0), 0.0, succeeded)
        criterion = f"feasible, and {criterion}" if found["constrained"].iloc[0] else criterion
        treatments, spent = found["treatment"].to_numpy(), found["evaluations"].to_numpy()
        for treatment in dict.fromkeys(treatments):
            own = treatments == treatment
            if not np.isnan(succeeded[own]).any():
                figures = _running_times(succeeded[own] == 1, cost[own], spent[own])
                rows.append((block, treatment, criterion, *figures))
    columns = ["block", "treatment", "criterion", "runs", "successes", "success_rate"]
    columns += ["mean_evaluations", "sd_evaluations", "ert"]
    return with_blocks(pd.DataFrame(rows, columns=columns), runs)


def ecdf(runs: pd.DataFrame) -> pd.DataFrame:
    """The `share` of targets that each `treatment` has reached after so many `evaluations`.

    The targets are the errors 1e2, 1e1 … 1e-8, less any below the one at which runs were stopped.
    It covers the `blocks` in which every treatment with a history has one, and weighs them equally.
    """
    runs = credible(usable(runs))
    traced = runs["hits"].map(bool, na_action="ignore").eq(True) | runs["curve"].notna()
    traced |= runs["violation"] > 0  # it has no history because it reached nothing
    runs = runs[traced & (runs["measure"] == "error")]
    treatments = treatments_of(runs)
    runs = runs[runs.groupby("block")["treatment"].transform("nunique") == len(treatments)]
    if runs.empty:
        return pd.DataFrame(columns=["treatment", "evaluations", "share", "blocks"])
    weights = 1 / runs.groupby(["block", "treatment"])["value"].transform("size")
    weights /= runs["block"].nunique()
    steps: dict[str, dict[float, float]] = {treatment: {1.0: 0.0} for treatment in treatments}
    columns = [runs[name].tolist() for name in ("treatment", "target", "hits", "curve")]
    for treatment, stop, hits, curve, weight in zip(*columns, weights.tolist(), strict=True):
        targets = [target for target in TARGETS if not target < stop]
        for hit in _first_hits(hits, curve, targets):
            steps[treatment][hit] = steps[treatment].get(hit, 0.0) + weight / len(targets)
    table = pd.DataFrame(
        [(t, at, step) for t in treatments for at, step in sorted(steps[t].items())],
        columns=["treatment", "evaluations", "share"],
    )
    share = table.groupby("treatment")["share"].cumsum().clip(upper=1.0)
    return table.assign(share=share, blocks=runs["block"].nunique())


def _judge(block: pd.DataFrame, target: float | None) -> tuple[str, np.ndarray, np.ndarray] | None:
    """The criterion, each run's success as 1, 0 or NaN for unknown, and its cost."""
    first = block.iloc[0]
    if target is None and block["is_root"].notna().any():
        cost = block["evaluations_to_target"].fillna(block["evaluations"])
        return "a root", block["is_root"].to_numpy(), cost.to_numpy()
    has_stop_test = math.isnan(first["target"]) and not math.isnan(first["tolerance"])
    if target is None and has_stop_test and block["digits"].notna().any():
        succeeded = (block["stop"] == "converged") & (block["digits"] > _CERTIFIED_DIGITS)
        known = succeeded.astype(float).where(block["source"] != "import")
        criterion = f"converged with more than {_CERTIFIED_DIGITS} correct digits"
        return criterion, known.to_numpy(), block["evaluations"].to_numpy()
    level = None
    if target is None:
        target, level = _usual_target(first)
    if math.isnan(target):
        return None
    sign = float(signs(block)[0])
    if sign * target < sign * first["target"]:
        wanted, needed = ("higher", "lower") if sign > 0 else ("lower", "higher")
        raise InputError(
            f"The runs of {first['block']} were stopped at {first['target']:g}, so they cannot "
            f"show whether they reach {target:g}. Give a {wanted} target, or sweep with a "
            f"{needed} one."
        )
    # Neither floored nor rounded: either could carry a value across the target.
    reached = sign * block[first["measure"]].fillna(block["value"]) < sign * target
    cost = np.array([_recorded_hit(hits, target) for hits in block["hits"]])
    if target == first["target"]:
        own = block["evaluations_to_target"].to_numpy()
        cost = np.where(np.isnan(own), cost, own)
    cost[(block["source"] == "import") & block["curve"].notna()] = math.nan  # only checkpoints
    criterion = f"{first['measure']} {'<' if sign > 0 else '>'} {level or format(target, 'g')}"
    return criterion, reached.to_numpy(dtype=float), cost


def _usual_target(first: pd.Series) -> tuple[float, str | None]:
    """The target of a run's block, or NaN, and any words that suit all the blocks of its set."""
    if first["measure"] != "error" or not math.isnan(first["target"]):
        return first["target"], None
    if first["problem"] in CONSTRAINED_SETS and not math.isnan(first["own_floor"]):
        is_relative = first["problem"] == "engineering"
        return first["own_floor"], "1e-08 of the best known value" if is_relative else None
    return TARGETS[-1], None


def _running_times(succeeded: np.ndarray, cost: np.ndarray, spent: np.ndarray) -> tuple[float, ...]:
    count = int(succeeded.sum())
    if not count:
        return succeeded.size, 0, 0.0, math.nan, math.nan, math.inf
    ert = np.where(succeeded, cost, spent).sum() / count
    costs = cost[succeeded]
    return succeeded.size, count, count / succeeded.size, mean(costs), sd(costs), ert


def _recorded_hit(hits: Any, target: float) -> float:
    return float(hits.get(target, math.nan)) if isinstance(hits, dict) else math.nan


def _first_hits(hits: Any, curve: Any, targets: list[float]) -> list[float]:
    """The recorded hits; for imported runs, the first checkpoint below each target reached."""
    if isinstance(hits, dict) and hits:
        return [float(hits[target]) for target in targets if target in hits]
    if np.ndim(curve) != 2:
        return []
    below = np.asarray(curve)[:, 1:] < targets
    return np.asarray(curve, dtype=float)[below.argmax(axis=0)[below.any(axis=0)], 0].tolist()
