"""Which run gives the answer to a user's fit, and what casts doubt on that answer."""

import math
from collections.abc import Iterator
from typing import Any

import pandas as pd

from orchestrator.analysis.formats import counted, listed, number
from orchestrator.analysis.order import best_first
from orchestrator.analysis.roots import bounds_of
from problems.fit import SAME_MINIMUM

OWN_FITS = ("regression", "iv_curve")
_MUCH = 0.01  # of the objective value
_EXACT = 1e-14  # of R²: sums that differ by less differ by rounding
_REFINED = {"refined_f": "best_f", "refined.": "x.", "refined_g.": "g.", "refined_h.": "h."}


def answers_first(runs: pd.DataFrame) -> pd.DataFrame:
    """One block's prepared runs, from the best answer to the worst.

    A refined fit takes the place of a run's own point, whose value becomes `searched_f`. Of the
    runs in the lowest minimum, marked `is_lowest`, the first came nearest by itself.
    """
    runs = runs.assign(searched_f=runs["best_f"], is_lowest=False)
    if runs["problem"].iloc[0] not in OWN_FITS:
        return best_first(runs)
    for column in list(runs.columns):
        for refined, own in _REFINED.items():
            if column.startswith(refined) and (target := own + column[len(refined) :]) in runs:
                runs[target] = runs[column].fillna(runs[target])
    lacking = {name: math.nan for name in ("r2", "is_minimum", "survey_f") if name not in runs}
    runs = best_first(runs.assign(**lacking))
    is_same = _is_same(runs["best_f"], runs.iloc[0]) | (1 - runs["r2"] < _EXACT)
    runs["is_lowest"] = is_same & runs["violation"].eq(0)
    lowest = runs[runs["is_lowest"]].sort_values(
        ["is_minimum", "searched_f"], ascending=[False, True], kind="stable"
    )
    return pd.concat([lowest, runs[~runs["is_lowest"]]])


def fit_doubts(runs: pd.DataFrame) -> Iterator[str]:
    """The warnings about the best fit of each user's problem among prepared runs."""
    for block, own in _fitted_blocks(runs):
        yield from _of_the_search(block, own)
        yield from _of_the_bounds(block, own.iloc[0])
        yield from _of_the_model(block, own.iloc[0])


def fit_notes(runs: pd.DataFrame) -> Iterator[str]:
    """Where refining gained much, and other evidence vouches for the result."""
    for block, own in _fitted_blocks(runs):
        if _has_gained(own.iloc[0]) and _is_confirmed(own):
            yield (
                f"{_gain(block, own.iloc[0])} The best fit that is shown is the refined one; "
                "algorithms are compared by their own values."
            )


def shortfall(run: pd.Series) -> str:
    """In a few words, why the first of `answers_first` is not the minimum; or nothing."""
    if run["problem"] not in OWN_FITS:
        if not run["value"] > 0:
            return ""
        if abs(optimum := run["best_f"] - run["error"]) <= SAME_MINIMUM * run["error"]:
            return f"{run['error']:.3g} above the best known value"
        excess = run["error"] / abs(optimum)
        return f"{100 * excess:.3g} % above the best known value" if excess > SAME_MINIMUM else ""
    if math.isnan(run["is_minimum"]):
        return "" if run["stop"] == "converged" else "not refined, and may be unfinished"
    return (
        "not the lowest minimum" if _is_beaten(run) else "" if run["is_minimum"] else "unfinished"
    )


def _fitted_blocks(runs: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    fitted = runs[runs["problem"].isin(OWN_FITS) & runs["best_x"].notna()]
    for block, own in fitted[fitted["violation"].eq(0)].groupby("block", sort=False):
        yield block, answers_first(own)


def _is_same(values: Any, run: pd.Series) -> Any:
    """Whether objective values are that of `run`. The closer a fit, the more of it is rounding."""
    rounding = _EXACT / max(1 - run["r2"], _EXACT / 100) if run["r2"] <= 1 else 0.0
    return abs(values - run["best_f"]) <= (SAME_MINIMUM + rounding) * run["best_f"]


def _is_beaten(run: pd.Series) -> bool:
    is_lower = run["survey_f"] < run["best_f"] and not _is_same(run["survey_f"], run)
    return is_lower and not 1 - run["r2"] < _EXACT


def _has_gained(run: pd.Series) -> bool:
    return run["best_f"] < (1 - _MUCH) * run["searched_f"] and not _is_same(run["searched_f"], run)


def _is_confirmed(runs: pd.DataFrame) -> bool:
    """By a second run, by the survey, by being exact, or since one diode has one minimum."""
    best = runs.iloc[0]
    is_one_diode = best["problem"] == "iv_curve" and len(best["best_x"]) == 5
    is_repeated = runs["is_lowest"].sum() > 1 or _is_same(best["survey_f"], best)
    is_vouched_for = is_repeated or is_one_diode or 1 - best["r2"] < _EXACT
    return best["is_minimum"] == 1 and is_vouched_for and not _is_beaten(best)


def _gain(block: str, run: pd.Series) -> str:
    return (
        f"The search on {block} stopped short of the minimum: refining by least squares lowered "
        f"its best value from {number(run['searched_f'])} to {number(run['best_f'])}."
    )


def _of_the_search(block: str, runs: pd.DataFrame) -> Iterator[str]:
    best = runs.iloc[0]
    value, more = number(best["best_f"]), "Run more seeds, raise budget, or narrow problem.bounds."
    if not math.isfinite(best["best_f"]):
        yield (
            f"No run on {block} found parameters at which the model is finite in every row. Look "
            "for an overflow, or a root or logarithm of a negative number, and narrow the bounds."
        )
    elif math.isnan(best["is_minimum"]):
        if best["stop"] != "converged":
            yield (
                f"The best fit of {block} may be unfinished: its run ended on the "
                f"{'target' if best['stop'] == 'target' else 'budget'}, "
                "and was stored before fits were refined. Its parameters and standard errors may "
                "be far from the minimum's. Run one more seed, which will be refined."
            )
    elif _is_beaten(best):
        start = ",".join(f"{name}:{best[f'survey.{name}']:.10g}" for name, _, _ in bounds_of(best))
        yield (
            f"The best fit of {block}, at {value}, is not the lowest minimum: a survey of the box "
            f"found {number(best['survey_f'])}. To get that fit, add 'problem.start={{{start}}}'."
        )
    elif not best["is_minimum"]:
        yield (
            f"The best fit of {block} is unfinished: refining stopped at {value} without reaching "
            f"a minimum, so its parameters and standard errors may be far off. {more}"
        )
    elif _has_gained(best) and not _is_confirmed(runs):
        yield f"{_gain(block, best)} That is a minimum, but there may be a lower one. {more}"
    is_settled = runs["is_minimum"].eq(1) | (
        runs["is_minimum"].isna() & runs["stop"].eq("converged")
    )
    if len(others := runs["best_f"][is_settled & ~runs["is_lowest"]]):
        yield (
            f"The runs on {block} end in different minima: {runs['is_lowest'].sum()} of "
            f"{counted(len(runs), 'run')} at the lowest, {value}, which is shown, and the next at "
            f"{number(others.min())}. If few reach the lowest, a lower one may exist: add seeds."
        )


def _of_the_bounds(block: str, run: pd.Series) -> Iterator[str]:
    for name, low, high in bounds_of(run):
        if run.get(f"on_bound.{name}") == 1:
            value = run[f"x.{name}"]
            side, bound = ("lower", low) if value - low < high - value else ("upper", high)
            advice = (
                "A better one may lie beyond: widen problem.bounds, unless that limit is meant."
            )
            if run["problem"] == "iv_curve" and bound == 0:
                advice = (
                    "The curve does not show that part of the model, or the model does not suit it."
                )
            elif run["problem"] == "iv_curve" and (name, side) == ("Rsh", "upper"):
                advice = "Take that as a lower limit: the curve shows less leakage, or none."
            yield (
                f"In the best solution of {block}, {name} ends on its {side} bound, {bound:g}. "
                + advice
            )


def _of_the_model(block: str, run: pd.Series) -> Iterator[str]:
    if loose := [name for name, _, _ in bounds_of(run) if run.get(f"undetermined.{name}") == 1]:
        yield (
            f"In the best fit of {block}, the data do not determine {listed(loose, 8)}: other "
            "values fit as well, so those shown are arbitrary. Fix one, or simplify the model."
        )
    if run["r2"] < -1e-6:
        yield (
            f"The best fit of {block} is worse than a constant (R² = {number(run['r2'], '.3g')}). "
            "Check the model, its bounds, and the columns' units."
        )
    if run.get("outlier_line", math.nan) > 0:
        yield (
            f"In the best fit of {block}, the row on line {run['outlier_line']:.0f} lies far from "
            "the fit of the others, and pulls the parameters its way. Check it for a slip; a # at "
            "the start of the line leaves it out."
        )
