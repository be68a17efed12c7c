"""Summaries and comparisons of the treatments in a DataFrame of runs.

In every comparison "+" means that the control is significantly better, "-" that it is
significantly worse, and "=" that the test cannot tell them apart. A sample that holds an impossible
run enters none of them.
"""

import math
import statistics
import sys
from collections import Counter

import numpy as np
import pandas as pd

from orchestrator.analysis import two_samples
from orchestrator.analysis.order import INFEASIBLE, signs
from orchestrator.analysis.ranking import Ranking
from orchestrator.analysis.samples import credible, key_samples, samples, treatments_of, usable
from problems.errors import InputError, unknown
from problems.kernel import Floats

BLOCK_COLUMNS = ["group", "block", "problem", "function", "dim", "budget", "measure"]
_SIGNED_RANK_COLUMNS = ["pairs", "p_value", "r_plus", "r_minus", "differing"]


def summary(runs: pd.DataFrame) -> pd.DataFrame:
    """For each block and treatment: `runs`, `best`, `worst`, `median`, `mean` and `sd` (n − 1).

    Under constraints, the mean and SD are of the runs that are `feasible`, which a further column
    counts. The others rank last, and a best, worst or median run that is one of them gives NaN.
    If any run is `impossible`, a column counts those.
    """
    runs = usable(runs)
    sign = dict(zip(runs["block"].tolist(), signs(runs), strict=True))
    rows = [
        (block, treatment, values.size, *_statistics(values, sign[block]))
        for block, found in samples(runs).items()
        for treatment, values in found.items()
    ]
    columns = ["block", "treatment", "runs", "best", "worst", "median", "mean", "sd"]
    table = pd.DataFrame(rows, columns=columns)
    for name, flags, is_shown in (
        ("feasible", runs["violation"] == 0, runs["constrained"].any()),
        ("impossible", runs["impossible"], runs["impossible"].any()),
    ):
        if is_shown:
            counts = flags.groupby([runs["block"], runs["treatment"]]).sum()
            table = table.join(counts.rename(name), on=["block", "treatment"])
    return with_blocks(table, runs)


def mean_table(runs: pd.DataFrame) -> pd.DataFrame:
    """The means of the feasible runs, with a row for each block and a column for each treatment.

    It is NaN where there is no such run, or an impossible one.
    """
    runs = usable(runs)
    kept = credible(runs)
    rows = {
        block: tied_within_rounding({treatment: mean(v) for treatment, v in found.items()})
        for block, found in samples(kept[kept["violation"] == 0]).items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index", dtype=float)
    return table.reindex(index=list(runs["block"].unique()), columns=treatments_of(runs))


def mean_keys(runs: pd.DataFrame, means: pd.DataFrame) -> pd.DataFrame:
    """The `means` of prepared runs as keys to rank by, of which less is better.

    Samples go by their share of feasible runs, then by their mean violation, then by their mean.
    """
    blocks = runs.drop_duplicates("block")
    table = means.mul(pd.Series(signs(blocks), blocks["block"].to_numpy()).loc[means.index], axis=0)
    for block, found in samples(credible(runs[runs["constrained"]]), "violation").items():
        failing = {
            name: ((v > 0).mean(), mean(v), np.nan_to_num(table.at[block, name]))
            for name, v in found.items()
            if v.any()
        }
        order = sorted(set(failing.values()))
        for name, standing in failing.items():
            table.at[block, name] = INFEASIBLE * (standing[0] + 1e-9 * order.index(standing))
    return table


def friedman(runs: pd.DataFrame) -> Ranking:
    """Friedman's test on the blocks' means, with the mean ranks and the post-hoc tests.

    Under constraints, the larger share of feasible runs wins, and then the smaller mean violation.
    """
    runs = usable(runs)
    return Ranking.from_means(mean_keys(runs, mean_table(runs)).dropna(axis=1, how="all"))


def rank_sum(
    runs: pd.DataFrame, control: str, alpha: float = 0.05, holm: bool = False, exact: bool = True
) -> pd.DataFrame:
    """Wilcoxon's rank-sum test of `control` against each other treatment, block by block.

    Gives `p_value`, `outcome` and `a12`, the chance that a run of the control beats a run of the
    other. `p_holm` is adjusted over one treatment's blocks in one group, and decides if `holm`.
    `p_approximate` is the normal approximation that papers use, and is the `p_value` unless
    `exact`. Where `enough_runs` is false no exact test could reach `alpha`, and the outcome is "="
    whatever p is.
    """
    runs = usable(runs)
    control = find_treatment(runs, control)
    rows = []
    for block, found in key_samples(_tested(runs)).items():
        if (ours := found.pop(control, None)) is None:
            continue
        for treatment, theirs in found.items():
            enough = two_samples.can_tell(ours.size, theirs.size, alpha)
            test, approximate = two_samples.rank_sum_tests(ours, theirs)
            p_value = test.p_value if exact else approximate
            rows.append((block, treatment, control, enough, p_value, test.a12, approximate))
    columns = ["block", "treatment", "control", "enough_runs", "p_value", "a12", "p_approximate"]
    tests = with_blocks(pd.DataFrame(rows, columns=columns), runs)
    lead = (tests["a12"] - 0.5).where(tests["enough_runs"].astype(bool), 0.0)
    return _judged(tests, lead, ["group", "treatment"], alpha, holm)


def signed_rank_by_seed(
    runs: pd.DataFrame, control: str, alpha: float = 0.05, holm: bool = False
) -> pd.DataFrame:
    """Wilcoxon's signed-rank test, block by block, on the seeds that both treatments have once.

    Gives `pairs`, how many of them are `differing`, `r_plus` (where the control is better),
    `r_minus`, `p_value`, `p_holm` and `outcome`, as `rank_sum` does.
    """
    runs = usable(runs)
    control = find_treatment(runs, control)
    seeded = _tested(runs).dropna(subset="seed")
    seeds = samples(seeded, "seed")
    rows = []
    for block, found in key_samples(seeded).items():
        by_seed = {t: _by_seed(seeds[block][t], values) for t, values in found.items()}
        ours = by_seed.pop(control, {})
        for treatment, theirs in by_seed.items():
            if shared := [seed for seed in ours if seed in theirs]:
                test = two_samples.signed_rank_test(
                    [ours[seed] for seed in shared], [theirs[seed] for seed in shared]
                )
                rows.append((block, treatment, control, len(shared), *test))
    columns = ["block", "treatment", "control", *_SIGNED_RANK_COLUMNS]
    tests = with_blocks(pd.DataFrame(rows, columns=columns), runs)
    return _judged(tests, tests["r_plus"] - tests["r_minus"], ["group", "treatment"], alpha, holm)


def signed_rank_across_functions(
    runs: pd.DataFrame, control: str, alpha: float = 0.05, holm: bool = False
) -> pd.DataFrame:
    """Wilcoxon's signed-rank test on the means of the blocks that a treatment and `control` share.

    The columns are those of `signed_rank_by_seed`; `p_holm` is adjusted over the treatments.
    """
    runs = usable(runs)
    control = find_treatment(runs, control)
    return signed_rank_of_keys(mean_keys(runs, mean_table(runs)), control, alpha, holm)


def signed_rank_of_keys(
    means: pd.DataFrame, control: str, alpha: float, holm: bool
) -> pd.DataFrame:
    """The same, from the table that `mean_keys` gives."""
    rows = []
    for treatment in means.columns.drop(control):
        shared = means[[control, treatment]].dropna()
        if len(shared):
            test = two_samples.signed_rank_test(shared[control], shared[treatment])
            rows.append((treatment, control, len(shared), *test))
    tests = pd.DataFrame(rows, columns=["treatment", "control", *_SIGNED_RANK_COLUMNS])
    return _judged(tests, tests["r_plus"] - tests["r_minus"], ["control"], alpha, holm)


def find_treatment(runs: pd.DataFrame, name: str) -> str:
    """The one treatment that `name` means: its label, or an algorithm that has one treatment."""
    found = matching_treatments(runs, name)
    if name in found:
        return name
    if len(found) > 1:
        raise InputError(
            f"{name} was run in {len(found)} variants, which are never pooled. "
            f"Name one, as in 'control=\"{found[0]}\"': {'; '.join(found)}."
        )
    return found[0]


def matching_treatments(runs: pd.DataFrame, name: str) -> list[str]:
    """The treatments of the algorithm `name`, or the one with that label."""
    labels = treatments_of(runs)
    algos = runs.drop_duplicates("treatment").set_index("treatment")["algo"].astype(str)
    for spelling in (str, lambda text: "".join(text.casefold().split())):
        if found := [t for t in labels if spelling(name) in (spelling(t), spelling(algos[t]))]:
            return found
    raise unknown("algorithm", name, labels)


def with_blocks(table: pd.DataFrame, runs: pd.DataFrame) -> pd.DataFrame:
    """`table` with the columns that describe each row's block in front."""
    blocks = runs.drop_duplicates("block")[BLOCK_COLUMNS]
    return blocks.merge(table.astype({"block": blocks["block"].dtype}), on="block")


def outcomes(significant: pd.Series, lead: pd.Series) -> np.ndarray:
    """The signs of tests in which the control is ahead where `lead` is positive."""
    return np.select([significant & (lead > 0), significant & (lead < 0)], ["+", "-"], "=")


def mean(values: Floats) -> float:
    """The exact mean, rounded once: it depends on neither the order nor the number of runs."""
    if not values.size or not np.isfinite(values).all():
        return sum(values[~np.isfinite(values)].tolist()) if values.size else math.nan
    ratios = [value.as_integer_ratio() for value in values.tolist()]
    common = max(below for _, below in ratios)  # all are powers of two
    return sum(above * (common // below) for above, below in ratios) / (common * len(ratios))


def sd(values: Floats) -> float:
    """The sample standard deviation, in exact arithmetic: squares of 1e-200 do not vanish."""
    if values.size < 2 or not np.isfinite(values).all():
        return math.nan
    return statistics.stdev(values.tolist())


def _statistics(values: Floats, sign: float) -> tuple[float, ...]:
    """Best, worst, median, mean and SD. Infeasible runs are NaN, which sorts last."""
    ordered = (sign * np.sort(sign * values)).tolist()
    half, feasible = len(ordered) // 2, values[~np.isnan(values)]
    median = ordered[half] if len(ordered) % 2 else (ordered[half - 1] + ordered[half]) / 2
    return ordered[0], ordered[-1], median, mean(feasible), sd(feasible)


def _tested(runs: pd.DataFrame) -> pd.DataFrame:
    """Seeds that gave one and the same run are one run to a test."""
    runs = credible(runs)
    return runs[~runs["repeated"]] if runs["repeated"].any() else runs


def tied_within_rounding(means: dict[str, float]) -> dict[str, float]:
    """Makes equal the means that only binary rounding parts, like those of 0.1, 0.2 and 0.15."""
    tied, last = {}, math.nan
    for treatment, value in sorted(means.items(), key=lambda item: item[1]):
        if not math.isclose(value, last, rel_tol=2 * sys.float_info.epsilon):
            last = value
        tied[treatment] = last
    return tied


def _by_seed(seeds: np.ndarray, values: Floats) -> dict[object, float]:
    counts = Counter(seeds)
    return {seed: value for seed, value in zip(seeds, values, strict=True) if counts[seed] == 1}


def _judged(
    tests: pd.DataFrame, lead: pd.Series, family: list[str], alpha: float, holm: bool
) -> pd.DataFrame:
    """Adds `p_holm` within each family, and the `outcome`, whose direction is that of `lead`."""
    if not 0 < alpha < 1:
        raise InputError(f"alpha must lie between 0 and 1, such as 0.05, not {alpha}.")
    tests["p_holm"] = tests.groupby(family)["p_value"].transform(two_samples.holm)
    tests["outcome"] = outcomes(tests["p_holm" if holm else "p_value"] < alpha, lead)
    return tests
