"""Tests between two samples, with the cases that SciPy leaves to its caller."""

import math
from typing import NamedTuple

import numpy as np
import scipy  # loads scipy.stats, which takes a second, on first use
from numpy.typing import ArrayLike

from problems.kernel import Floats

# SciPy's own limit for enumerating signs, which it applies before it drops the zeros.
_MOST_ENUMERATED = 13
_MOST_WAYS = 2**16  # of sharing out tied runs: 16 single values, or three large ties, beside a tie
_FEW_RUNS = 8  # up to which SciPy has the exact distribution, if there are no ties


class RankSum(NamedTuple):
    p_value: float
    a12: float  # the chance that a run of the first sample is the lower, ties counting half


class SignedRank(NamedTuple):
    p_value: float
    r_plus: float  # the ranks of the pairs in which the first sample is the lower
    r_minus: float
    differing: int


def rank_sum_test(first: ArrayLike, second: ArrayLike) -> RankSum:
    """Wilcoxon's two-sided rank-sum test, and Vargha and Delaney's A12.

    p is exact for small samples, and where ties leave few values that differ: there the normal
    approximation is far too small. Elsewhere it is that approximation.
    """
    return rank_sum_tests(first, second)[0]


def rank_sum_tests(first: ArrayLike, second: ArrayLike) -> tuple[RankSum, float]:
    """That test, and the p that papers give: normal, corrected for ties and for continuity.

    A report makes thousands, and SciPy takes a millisecond for each.
    """
    a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    places, levels, ties = _ranked(np.concatenate([a, b]))
    if ties.size == 1:
        return RankSum(1.0, 0.5), 1.0
    total, pairs, rank_sum = places.size, a.size * b.size, float(levels[places[: a.size]].sum())
    wins = pairs - (rank_sum - a.size * (a.size + 1) / 2)
    tied = float((ties.astype(float) ** 3 - ties).sum()) / (total * (total - 1))
    z = (abs(wins - pairs / 2) - 0.5) / math.sqrt(pairs * (total + 1 - tied) / 12)
    p_value = approximate = min(1.0, math.erfc(z / math.sqrt(2)))
    if not tied and min(a.size, b.size) <= _FEW_RUNS:
        p_value = float(scipy.stats.mannwhitneyu(b, a).pvalue)
    elif tied and math.prod((ties + 1).tolist()) <= _MOST_WAYS * (int(ties.max()) + 1):
        p_value = _permutation_p(levels, ties, a.size, rank_sum)
    return RankSum(p_value, wins / pairs), approximate


def _ranked(values: Floats) -> tuple[np.ndarray, Floats, np.ndarray]:
    """Each value's place among the distinct ones, and the rank and the count of each of those."""
    _, places, ties = np.unique(values, return_inverse=True, return_counts=True)
    return places, np.cumsum(ties) - (ties - 1) / 2, ties


def _permutation_p(levels: Floats, ties: np.ndarray, size: int, observed: float) -> float:
    """Goes through how many runs of each distinct value the first sample could have had."""
    log_factorials = scipy.special.gammaln(np.arange(ties.sum() + 1) + 1)

    def log_ways(count: int, taken: np.ndarray) -> Floats:
        return log_factorials[count] - log_factorials[taken] - log_factorials[count - taken]

    *others, commonest = np.argsort(ties)
    taken, sums, weights = np.zeros(1, dtype=int), np.zeros(1), np.zeros(1)
    for i in others:
        counts = np.arange(ties[i] + 1)
        taken = np.add.outer(counts, taken).ravel()
        sums = np.add.outer(counts * levels[i], sums).ravel()
        weights = np.add.outer(log_ways(ties[i], counts), weights).ravel()
    fits = (taken <= size) & (size - taken <= ties[commonest])
    rest = size - taken[fits]
    sums, weights = (
        sums[fits] + rest * levels[commonest],
        weights[fits] + log_ways(ties[commonest], rest),
    )
    chances = np.exp(weights - weights.max())
    tail = min(chances[sums <= observed].sum(), chances[sums >= observed].sum())
    return min(1.0, 2 * float(tail / chances.sum()))


def signed_rank_test(first: ArrayLike, second: ArrayLike) -> SignedRank:
    """Wilcoxon's two-sided signed-rank test. Equal pairs are dropped before ranking."""
    a, b = np.asarray(first, dtype=float), np.asarray(second, dtype=float)
    differs = a != b  # unlike a difference, this holds two infinite values equal
    differences = b[differs] - a[differs]
    places, levels, _ = _ranked(np.abs(differences))
    ranks = levels[places]
    r_plus, r_minus = float(ranks[differences > 0].sum()), float(ranks[differences < 0].sum())
    if ranks.size <= _MOST_ENUMERATED:
        # SciPy would approximate if there were many zeros, and find four equal signs significant.
        p_value = _enumerated_p(ranks, min(r_plus, r_minus))
    else:
        signed = np.zeros(a.size)
        signed[differs] = np.copysign(ranks, differences)
        p_value = float(scipy.stats.wilcoxon(signed).pvalue)
    return SignedRank(p_value, r_plus, r_minus, ranks.size)


def _enumerated_p(ranks: Floats, smaller_sum: float) -> float:
    sums = np.zeros(1)
    for rank in ranks:
        sums = np.concatenate([sums, sums + rank])
    return min(1.0, 2 * float(np.mean(sums <= smaller_sum)))


def fewest_pairs(alpha: float) -> int:
    """How many pairs must differ before a signed-rank test can give p < alpha: 6 for 0.05."""
    return math.floor(1 - math.log2(alpha)) + 1


def can_tell(first: int, second: int, alpha: float) -> bool:
    """Whether samples of these sizes can give an exact rank-sum p < alpha: 3 and 3 cannot."""
    return 2 / math.comb(first + second, first) < alpha


def holm(p_values: ArrayLike) -> Floats:
    """Holm's step-down adjustment of a family of p-values, in their own order."""
    p = np.asarray(p_values, dtype=float)
    order = np.argsort(p)
    adjusted = np.empty_like(p)
    adjusted[order] = np.maximum.accumulate(p[order] * np.arange(p.size, 0, -1))
    return np.minimum(adjusted, 1.0)
