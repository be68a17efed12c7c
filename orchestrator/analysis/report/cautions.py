"""Notes on figures that are right, but that a hurried reader would take for more than they are."""

import math
from collections import defaultdict
from collections.abc import Iterator

import numpy as np
import pandas as pd

from orchestrator.analysis.formats import blocks_named, counted, listed
from orchestrator.analysis.order import INFEASIBLE
from orchestrator.analysis.protocols import usual_budget
from orchestrator.analysis.report.comparison import Comparison

_NOISE = 1e-9  # the relative difference of two means that is of no practical size
_MANY_TESTS = 10
_TELLING_VALUES = 5


def about(group: Comparison) -> Iterator[str]:
    yield from _other_budget(group)
    yield from _twins(group)
    tests = group.rank_sums
    yield from _too_few_runs(group, tests)
    decided = tests[tests["outcome"] != "="]
    yield from _by_chance(group, decided)
    yield from _within_noise(group)
    yield from _against_the_means(group, decided)


def _other_budget(group: Comparison) -> Iterator[str]:
    """A table's title names the suite, and so suggests its protocol."""
    first = next(group.blocks.itertuples())
    if first.problem.startswith("cec") and pd.notna(first.budget):
        usual = usual_budget(first)
        if not math.isnan(usual) and usual != first.budget:
            yield (
                f"The runs{group.where} had {first.budget:,} evaluations, where the suite allows "
                f"{usual:,}. Their figures cannot be compared with those of papers."
            )


def _twins(group: Comparison) -> Iterator[str]:
    alike = defaultdict(list)
    for treatment, own in group.runs.groupby("treatment", sort=False)["value"]:
        if own.nunique() >= _TELLING_VALUES:
            alike[np.sort(own.to_numpy()).tobytes()].append(treatment)
    for names in alike.values():
        if len(names) > 1:
            yield (
                f"{listed(names)} have the very same results{group.where}: one file under two "
                "names, a setting without effect, or a budget that ends in the first population."
            )


def _too_few_runs(group: Comparison, tests: pd.DataFrame) -> Iterator[str]:
    if len(few := tests[~tests["enough_runs"].astype(bool)]):
        where = group.where if len(few) == len(tests) else f" on {blocks_named(few)}"
        yield (
            f"Too few runs{where}: no rank-sum test of {group.control} against "
            f"{listed(few['treatment'].unique())} can reach α = {group.settings.alpha:g}, so "
            "its sign is = whatever the values."
        )


def _by_chance(group: Comparison, decided: pd.DataFrame) -> Iterator[str]:
    alpha, count = group.settings.alpha, len(group.blocks)
    by_rival = decided.groupby("treatment", sort=False)["p_holm"].agg(["min", "size"])
    is_weak = (by_rival["min"] >= alpha) & (by_rival["size"] <= 2 * alpha * count)
    if count >= _MANY_TESTS and is_weak.any():
        yield (
            f"The signs against {listed(by_rival.index[is_weak])}{group.where} may be chance: "
            f"{counted(count, 'test')} at α = {alpha:g} give up to {alpha * count:.1f} on average "
            "between equal algorithms, and none survives Holm's correction (holm=true)."
        )


def _within_noise(group: Comparison) -> Iterator[str]:
    """Runs in one minimum differ in their last digits, and ranks take that for a difference."""
    means = np.sort(group.means.where(group.keys.abs() < INFEASIBLE / 1e20).to_numpy(), axis=1)
    lower, upper = means[:, :-1], means[:, 1:]
    is_noise = (np.isclose(lower, upper, rtol=_NOISE, atol=0) & (lower != upper)).any(axis=1)
    if is_noise.any():
        blocks = group.blocks.loc[group.means.index[is_noise]].reset_index()
        yield (
            f"On {blocks_named(blocks)}, some means agree to 9 digits. That difference is of no "
            "practical size, but it decides ranks, and may decide signs. digits=8 ties such values."
        )


def _against_the_means(group: Comparison, decided: pd.DataFrame) -> Iterator[str]:
    rows = group.keys.index.get_indexer(decided["block"])
    ours = group.keys[group.control].to_numpy()[rows]
    theirs = group.keys.to_numpy()[rows, group.keys.columns.get_indexer(decided["treatment"])]
    is_opposed = np.where(decided["outcome"] == "+", ours > theirs, ours < theirs)
    if is_opposed.any():
        opposed = decided[is_opposed]
        rivals = listed(opposed["treatment"].unique(), 5)
        yield (
            f"On {blocks_named(opposed)}, a sign against {rivals} "
            "points the other way than the means. The test goes by most runs; a few outlying ones "
            "decide the mean, and with it the bold type and the mean ranks."
        )
