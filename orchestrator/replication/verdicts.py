"""The evidence on one printed figure, and the rule that turns a table's evidence into verdicts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import stats

from orchestrator.analysis.comparisons import sd as sample_sd
from orchestrator.analysis.formats import p_value
from orchestrator.analysis.two_samples import holm, signed_rank_test
from orchestrator.published.differences import mean_p_value, order_p_value
from orchestrator.published.printed import Printed
from orchestrator.replication.figures import HIGHER_IS_BETTER, Figure, signed_rank_effect
from orchestrator.replication.samples import estimate, resampled
from problems.kernel import Floats

ALPHA = 0.05
FEWEST_RUNS = 5
VERDICTS = REPRODUCED, BETTER, WORSE, CANNOT_TELL = "reproduced", "better", "worse", "cannot tell"

_CLOSE_SDS, _CLOSE_FACTOR, _CLOSE_SHARE = 2, 10, 0.2
_NO_SPREAD = "no printed spread"

RULE = (
    f"A figure is better or worse if a two-sided test gives p < {ALPHA} after Holm's correction "
    "over its table's rows. A printed figure stands for every value that rounds to it, and errors "
    "below the problem's floor count as 0 on both sides. Means get Welch's test and an exact test "
    "of the range that the printed SD allows; successes Fisher's test; minima, medians and maxima "
    "an exact test of order; and a signed-rank result a z-test of its effect, R+ − R− scaled to "
    "±1, where better means that the paper's own algorithm does better against that rival. "
    "Otherwise a figure is reproduced if ours is also close: equal to the printed digits, or "
    f"within {_CLOSE_SDS} printed SDs and a factor {_CLOSE_FACTOR}; for successes and effects, "
    f"within {_CLOSE_SHARE:.0%} of their range. We cannot tell if it is not close, if either side "
    f"has fewer than {FEWEST_RUNS} runs, or if a mean has no printed spread."
)


@dataclass(frozen=True)
class Evidence:
    """Our figure from `runs` runs, its 95 % interval, and its test; NaN where there is none.

    `gap` is ours less the printed figure, its rounding allowed for. `doubt` is the reason why the
    figure is not reproduced even if the test finds no difference.
    """

    runs: int = 0
    ours: float = math.nan
    interval: tuple[float, float] = (math.nan, math.nan)
    sd: float = math.nan
    detail: str = ""
    gap: float = 0.0
    p_value: float = math.nan
    doubt: str = ""


@dataclass(frozen=True)
class Verdict:
    word: str
    reason: str = ""
    p_holm: float = math.nan


def judge(figures: Sequence[Figure], evidence: Sequence[Evidence]) -> list[Verdict]:
    """The verdicts on one table, by `RULE`."""
    pairs = list(zip(figures, evidence, strict=True))
    enough = [min(figure.runs, figure.counted, e.runs) >= FEWEST_RUNS for figure, e in pairs]
    adjusted = np.where(enough, [e.p_value for e in evidence], math.nan)
    tested = ~np.isnan(adjusted)
    adjusted[tested] = holm(adjusted[tested])
    verdicts = []
    for (figure, found), has_runs, p in zip(pairs, enough, adjusted.tolist(), strict=True):
        if p < ALPHA and found.gap != 0:
            is_better = (found.gap > 0) == (figure.statistic in HIGHER_IS_BETTER)
            verdicts.append(Verdict(BETTER if is_better else WORSE, "", p))
        else:
            doubt = found.doubt if has_runs or not found.runs else "too few runs"
            verdicts.append(Verdict(CANNOT_TELL if doubt else REPRODUCED, doubt, p))
    return verdicts


def weigh(figure: Figure, sample: Floats, floor: float | None) -> Evidence:
    """The evidence on a figure of one algorithm's runs on one function."""
    values = sample[~np.isnan(sample)]
    if not len(values):
        return Evidence(doubt="no run succeeded")
    if figure.statistic == "successes":
        return _successes(figure, int(np.count_nonzero(values)), len(values))
    printed, sd, runs = figure.printed.floored(floor), figure.sd, figure.counted
    estimates = estimate(figure.statistic, resampled(values, figure.cell))
    ours = float(estimates[0])
    doubt = _doubt(printed, sd, ours)
    position = {"min": 1, "median": (runs + 1) / 2, "max": runs}.get(figure.statistic)
    if position is not None:
        p, interval = order_p_value(values, printed, position, runs), percentile_interval(estimates)
    elif sd is None:
        p, interval, doubt = math.nan, _t_interval(values), _NO_SPREAD
    else:
        p, interval = mean_p_value(values, printed, sd, runs), _t_interval(values)
    spread = math.nan if position else sample_sd(values)
    return Evidence(len(values), ours, interval, spread, "", printed.gap(ours), p, doubt)


def weigh_signed_rank(figure: Figure, own: Floats, rival: Floats, runs: int) -> Evidence:
    """The evidence on a printed signed-rank test, from our pairs of values."""
    test = signed_rank_test(own, rival)
    effect = signed_rank_effect(test.r_plus, test.r_minus, len(own))
    # The effect's SD where the two algorithms are alike; it is smaller where one dominates.
    ours, theirs = (
        math.sqrt(2 * (2 * n + 1) / (3 * n * (n + 1))) for n in (len(own), figure.counted)
    )
    gap, reach = figure.printed.gap(effect), ours * stats.norm.isf(ALPHA / 2)
    return Evidence(
        runs=runs,
        ours=effect,
        interval=(max(effect - reach, -1.0), min(effect + reach, 1.0)),
        detail=f"({test.r_plus:g}/{test.r_minus:g}, p {p_value(test.p_value)})",
        gap=gap,
        p_value=2 * stats.norm.sf(abs(gap) / math.hypot(ours, theirs)),
        doubt=_unless_close(abs(gap) <= 2 * _CLOSE_SHARE),
    )


def weigh_mean_rank(ranks: Floats, runs: int) -> Evidence:
    """A mean rank and its resamples. Papers print no spread of one; the ranking is judged whole."""
    return Evidence(runs, float(ranks[0]), percentile_interval(ranks), doubt=_NO_SPREAD)


def weigh_optima(figure: Figure, count: int, runs: int) -> Evidence:
    """A count of distinct optima, which has no test: it is the printed one, or we cannot tell."""
    return Evidence(runs, count, doubt="" if count == figure.printed.value else _NO_SPREAD)


def percentile_interval(estimates: Floats) -> tuple[float, float]:
    """Widened to hold the estimate, since resampling draws an extreme rank towards the middle."""
    low, high = np.quantile(estimates[1:], [ALPHA / 2, 1 - ALPHA / 2], method="nearest")
    return float(min(low, estimates[0])), float(max(high, estimates[0]))


def _successes(figure: Figure, successes: int, runs: int) -> Evidence:
    """Ours is scaled to the paper's number of runs."""
    printed, of = int(figure.printed.value), figure.runs
    exact = stats.binomtest(successes, runs).proportion_ci(1 - ALPHA)
    gap = (successes * of - printed * runs) / runs
    return Evidence(
        runs=runs,
        ours=successes * of / runs,
        interval=(exact.low * of, exact.high * of),
        detail="" if runs == of else f"({successes} of {runs})",
        gap=gap,
        p_value=stats.fisher_exact([[successes, runs - successes], [printed, of - printed]]).pvalue,
        doubt=_unless_close(abs(gap) <= _CLOSE_SHARE * of),
    )


def _doubt(printed: Printed, sd: float | None, ours: float) -> str:
    gap = abs(printed.gap(ours))
    if gap == 0:
        return ""
    if sd is None:
        return _NO_SPREAD
    # A factor says nothing of negative values, nor of our 0 beside a paper's one failed run.
    has_scale = printed.low >= 0 and ours != 0
    in_scale = printed.low / _CLOSE_FACTOR <= ours <= printed.high * _CLOSE_FACTOR
    return _unless_close(gap <= _CLOSE_SDS * sd and (in_scale or not has_scale))


def _unless_close(is_close: bool) -> str:
    return "" if is_close else "not close, not significant"


def _t_interval(values: Floats) -> tuple[float, float]:
    """Student's interval of the mean, cut at 0 if no value is negative."""
    mean, runs = float(values.mean()), len(values)
    reach = float(stats.t.isf(ALPHA / 2, runs - 1)) * sample_sd(values) / math.sqrt(runs)
    return 0.0 if values.min() >= 0 and reach > mean else mean - reach, mean + reach
