"""The scores by which the CEC competitions placed their entrants."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from orchestrator.analysis.comparisons import mean, tied_within_rounding
from orchestrator.analysis.order import INFEASIBLE, signs
from orchestrator.analysis.samples import CEC_FLOOR, credible, samples, usable
from orchestrator.analysis.settings import problem_options
from problems.errors import InputError
from problems.kernel import Floats

WEIGHTS = {
    "cec2017": {10: 0.1, 30: 0.2, 50: 0.3, 100: 0.4},
    "cec2020": {5: 0.1, 10: 0.2, 15: 0.3, 20: 0.4},
}
_CONSTRAINED_DIMS = (10, 30, 50, 150)  # up to which a problem weighs 1, 2, 3 and 4; then 5


class Rule(NamedTuple):
    title: str
    compute: Callable[[pd.DataFrame], pd.DataFrame]
    method: str
    is_higher_better: bool = True


def score(runs: pd.DataFrame) -> pd.DataFrame:
    """The score of each treatment by the rule of the runs' competition, the best first.

    The runs must be of one suite: `cec2017` (also under CEC2024's protocol), `cec2020`, `cec2022`,
    or constrained problems. Gives `algo`, `score`, `place`, any parts of the score, and the number
    of `functions` that count: those that every treatment has, in all dimensions.
    """
    runs = usable(runs)
    rules = set(map(rule_of, runs.drop_duplicates("block").itertuples()))
    if len(rules) != 1 or (name := rules.pop()) is None:
        raise InputError(
            "A score needs the runs of one suite: cec2017, cec2020 or cec2022 in that "
            "competition's dimensions, or constrained problems."
        )
    runs = scored_runs(runs)
    if runs.empty:
        raise InputError("No function was run by every algorithm, so they cannot be scored.")
    rule = RULES[name]
    table = rule.compute(runs).rename_axis("algo").reset_index()
    places = table["score"].rank(method="min", ascending=not rule.is_higher_better)
    table.insert(2, "place", places.astype(int))
    table = table.sort_values("place", kind="stable", ignore_index=True)
    return table.assign(functions=runs["block"].nunique())


def rule_of(run: Any) -> str | None:
    """The key in `RULES` for a prepared run, if it has one."""
    options = problem_options(getattr(run, "problem_options", None))
    name = "constrained" if run.constrained else options.get("protocol", run.problem)
    if name in WEIGHTS and (pd.isna(run.dim) or run.dim not in WEIGHTS[name]):
        return None
    return name if name in RULES and (run.constrained or run.measure == "error") else None


def scored_runs(runs: pd.DataFrame) -> pd.DataFrame:
    """The credible runs on the blocks that every treatment has."""
    runs = credible(runs)
    present = runs.groupby("block")["treatment"].transform("nunique")
    return runs[present == runs["treatment"].nunique()]


def halves(errors: pd.DataFrame, means: pd.DataFrame, weights: pd.Series) -> pd.DataFrame:
    """50 points for the sum of `errors` and 50 for the sum of ranks. Each row is a block."""
    tied = pd.DataFrame(
        [tied_within_rounding(row) for row in means.to_dict("records")], means.index
    )
    parts = {}
    for name, table in (("error_score", errors), ("rank_score", tied[means.columns].rank(axis=1))):
        sums = table.mul(weights, axis=0).sum()
        parts[name] = (50 * sums.min() / sums).mask(sums == sums.min(), 50.0)
    return pd.DataFrame({"score": sum(parts.values()), **parts})


def official_errors(runs: pd.DataFrame) -> pd.DataFrame:
    """As the organisers took them: with all their digits, and 0 once solved."""
    errors = runs["error"].fillna(runs["value"])
    return runs.assign(error=errors.mask(errors <= CEC_FLOOR, 0.0))


def _by_sample(runs: pd.DataFrame, column: str, statistic: Callable[[Floats], Any]) -> pd.DataFrame:
    found = samples(runs, column)
    rows = {block: {name: statistic(v) for name, v in own.items()} for block, own in found.items()}
    return pd.DataFrame.from_dict(rows, orient="index")


def _dims(runs: pd.DataFrame) -> pd.Series:
    return runs.drop_duplicates("block").set_index("block")["dim"]


def _cec2017(runs: pd.DataFrame) -> pd.DataFrame:
    means = _by_sample(official_errors(runs), "error", mean)
    return halves(means, means, _dims(runs).map(WEIGHTS["cec2017"]).astype(float))


def _cec2020(runs: pd.DataFrame) -> pd.DataFrame:
    best, means = (
        _by_sample(official_errors(runs), "error", statistic) for statistic in (np.min, mean)
    )
    shares = best.div(best.max(axis=1), axis=0).fillna(0.0).mask(best == math.inf, 1.0)
    return halves(shares, means, _dims(runs).map(WEIGHTS["cec2020"]).astype(float))


def termination(runs: pd.DataFrame) -> pd.Series:
    """CEC2022's FEterm: the evaluations to an error of 1e-8, else the budget, else infinity."""
    recorded = [hits.get(CEC_FLOOR) if isinstance(hits, dict) else None for hits in runs["hits"]]
    is_solved = official_errors(runs)["error"] == 0
    reached = pd.Series(recorded, runs.index, dtype=float).fillna(runs["evaluations_to_target"])
    filed = runs["evaluations"].where(is_solved | (runs["source"] != "run"))
    return (
        reached.where(is_solved).fillna(filed).fillna(runs["budget"].astype(float)).fillna(math.inf)
    )


def _cec2022(runs: pd.DataFrame) -> pd.DataFrame:
    return _victories(runs.assign(first=official_errors(runs)["error"], second=termination(runs)))


def _cec2024(runs: pd.DataFrame) -> pd.DataFrame:
    runs = official_errors(runs)
    targets = runs.groupby("block")["error"].transform(lambda errors: mean(errors.to_numpy()))
    is_traced = runs["curve"].notna().groupby(runs["block"]).transform("all")
    reached = pd.Series(map(_reached, runs["curve"], targets), runs.index).where(
        is_traced, math.inf
    )
    return _victories(
        runs.assign(first=reached, second=runs["error"].where(reached == math.inf, 0))
    )


def _reached(curve: Any, target: float) -> float:
    """The first of the 999 samples, one each 300 evaluations, at which a run is at the target."""
    if np.ndim(curve) != 2 or not (below := curve[curve[:, 1] <= max(target, CEC_FLOOR), 0]).size:
        return math.inf
    sample = math.ceil(below[0] / 300)
    return sample if sample < 1000 else math.inf


def _victories(runs: pd.DataFrame) -> pd.DataFrame:
    """A point for each run of a rival that a run beats, by `first`, then `second`; ½ for a tie."""
    places = runs.groupby(["first", "second"]).ngroup()
    points: dict[str, float] = {}
    for found in samples(runs.assign(place=places), "place").values():
        fewest, ordered = min(map(len, found.values())), {n: np.sort(v) for n, v in found.items()}
        for name, ours in ordered.items():
            points.setdefault(name, 0.0)
            for theirs in (other for rival, other in ordered.items() if rival != name):
                lost = sum(theirs.searchsorted(ours, side).sum() for side in ("left", "right")) / 2
                pairs = len(ours) * len(theirs)
                points[name] += (pairs - lost) * (fewest**2 / pairs)  # more runs earn no more
    return pd.DataFrame({"score": points})


def _constrained(runs: pd.DataFrame) -> pd.DataFrame:
    runs = runs.assign(cost=signs(runs) * runs["value"])
    statistics: dict[str, Callable[[Floats], Any]] = {
        "best": np.min,
        "mean": mean,
        "median": lambda values: np.sort(values)[len(values) // 2],
    }
    weights = 1 + _dims(runs).fillna(0).map(lambda dim: np.searchsorted(_CONSTRAINED_DIMS, dim))
    # Feasible runs sort first by either column, so both statistics are of the same run.
    runs["cost"] = runs["cost"].fillna(INFEASIBLE)
    parts = {}
    for name, statistic in statistics.items():
        costs, violations = (
            _by_sample(runs, column, statistic) for column in ("cost", "violation")
        )
        worst = costs.where(violations == 0).max(axis=1).fillna(0.0)
        values = costs.where(violations == 0, violations.add(worst, axis=0))
        finite = values.where(values < math.inf)
        above = finite.sub(finite.min(axis=1), axis=0)
        scaled = above.div(above.max(axis=1), axis=0).fillna(0.0).mask(finite.isna(), 1.0)
        parts[f"{name}_score"] = scaled.mul(weights.astype(float), axis=0).sum() / weights.sum()
    total = 0.5 * parts["best_score"] + 0.3 * parts["mean_score"] + 0.2 * parts["median_score"]
    return pd.DataFrame({"score": total, **parts})


_HALVES = (
    "Up to 50 points for the sum of {}, and 50 for the sum of the means' ranks, each against the "
    "best such sum. Higher dimensions weigh more."
)
_POINTS = (
    "A run scores 1 for each run of another algorithm that it beats, and 0.5 for a tie: {}. Errors "
    "keep all their digits, which decide between runs in one local minimum. Unequal numbers of "
    "runs are scaled to the fewest."
)
RULES = {
    "cec2017": Rule("CEC2017", _cec2017, _HALVES.format("the mean errors")),
    "cec2020": Rule("CEC2020", _cec2020, _HALVES.format("the best errors as shares of the worst")),
    "cec2022": Rule(
        "CEC2022", _cec2022, _POINTS.format("by the final error, then by the evaluations to 1e-8")
    ),
    "cec2024": Rule(
        "CEC2024",
        _cec2024,
        _POINTS.format(
            "by how soon it reaches the mean final error of all runs, and if it does not, or if "
            "some run has no curve, by its final error"
        ),
    ),
    "constrained": Rule(
        "CEC2020 real-world",
        _constrained,
        "The best, mean and median results, each scaled to 0 … 1 over the algorithms with the "
        "infeasible ones last, weigh 0.5, 0.3 and 0.2. Scaling magnifies small differences.",
        is_higher_better=False,
    ),
}
