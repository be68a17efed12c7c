"""The public statistics, on reference values and on numbers worked out by hand."""

import itertools
import math
import statistics

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from orchestrator import analysis
from orchestrator.analysis import two_samples
from orchestrator.analysis.comparisons import mean
from orchestrator.analysis.two_samples import rank_sum_tests
from problems import InputError
from tests.analysis.frames import from_means, ijade_tso_means, joined, sample


def only(table):
    (row,) = table.itertuples()
    return row


def test_summary_by_hand():
    row = only(analysis.summary(sample("a", [4, 1, 2, 9])))
    assert (row.runs, row.best, row.worst, row.median, row.mean) == (4, 1, 9, 3, 4)
    assert row.sd == pytest.approx(math.sqrt(38 / 3))


def test_summary_of_tiny_huge_single_and_infinite_values():
    tiny = only(analysis.summary(sample("a", [1e-200, 3e-200])))
    assert tiny.sd == pytest.approx(math.sqrt(2) * 1e-200, rel=1e-12, abs=0)
    assert only(analysis.summary(sample("a", [1e308, 1e308, 1e308]))).mean == 1e308
    assert math.isnan(only(analysis.summary(sample("a", [5]))).sd)
    infinite = only(analysis.summary(sample("a", [1, 2, math.inf])))
    assert (infinite.median, infinite.mean) == (2, math.inf)


def test_rank_sum_corrects_for_ties():
    runs = joined(sample("a", [0] * 51), sample("b", [0] * 45 + [1] * 6))
    test = only(analysis.rank_sum(runs, "a"))
    assert test.p_approximate == pytest.approx(0.012271, abs=5e-7)
    assert (test.outcome, test.a12) == ("+", pytest.approx((6 + 45 / 2) / 51))
    assert only(analysis.rank_sum(runs, "b")).outcome == "-"
    assert only(analysis.rank_sum(runs, "a", alpha=0.01)).outcome == "="


def test_rank_sum_follows_the_ranks_and_not_the_means():
    runs = joined(sample("a", [1] * 9 + [1e6]), sample("b", [2] * 10))
    assert only(analysis.rank_sum(runs, "a")).outcome == "+"


@pytest.mark.parametrize("value", [0, 3.5, math.inf])
def test_equal_samples_give_p_1(value):
    runs = joined(sample("a", [value] * 20), sample("b", [value] * 20))
    for test in (analysis.rank_sum, analysis.signed_rank_by_seed):
        assert (only(test(runs, "a")).p_value, only(test(runs, "a")).outcome) == (1, "=")
    assert only(analysis.signed_rank_across_functions(runs, "a")).p_value == 1


def test_ties_that_leave_few_values_get_the_exact_p():
    runs = joined(sample("a", [0] * 51), sample("b", [0] * 47 + [1, 2, 3, 4]))
    test = only(analysis.rank_sum(runs, "a"))
    exact = 2 * math.comb(51, 4) / math.comb(102, 4)
    assert (test.p_value, test.outcome) == (pytest.approx(exact), "=")
    assert test.p_approximate == pytest.approx(0.043, abs=5e-4)
    assert only(analysis.rank_sum(runs, "a", exact=False)).outcome == "+"


def test_both_p_values_and_the_mean_agree_with_the_libraries():
    rng = np.random.default_rng(0)
    for _ in range(20):
        a, b = rng.integers(4, size=5) / 10, rng.integers(1, 6, size=6) / 10
        test, approximate = rank_sum_tests(a, b)
        exact = stats.mannwhitneyu(a, b, method=stats.PermutationMethod())
        assert test.p_value == pytest.approx(exact.pvalue)
        assert approximate == pytest.approx(stats.mannwhitneyu(a, b, method="asymptotic").pvalue)
        wide = rng.normal(size=9) * 10.0 ** rng.integers(-300, 300, size=9)
        assert [mean(a), mean(wide)] == [statistics.mean(v.tolist()) for v in (a, wide)]


def test_three_runs_against_three_are_never_significant():
    test = only(analysis.rank_sum(joined(sample("a", [0] * 3), sample("b", [1] * 3)), "a"))
    assert test.p_approximate < 0.05 < test.p_value == pytest.approx(0.1)
    assert (test.enough_runs, test.outcome) == (False, "=")


def test_holm_by_hand_and_as_an_option():
    assert two_samples.holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
    runs = joined(
        *(sample("a", [1, 2, 3, 4], f) for f in "12"), *(sample("b", [5, 6, 7, 8], f) for f in "12")
    )
    assert list(analysis.rank_sum(runs, "a")["outcome"]) == ["+", "+"]
    corrected = analysis.rank_sum(runs, "a", holm=True)
    assert list(corrected["p_holm"]) == pytest.approx([4 / 70] * 2)
    assert list(corrected["outcome"]) == ["=", "="]


def test_signed_rank_of_51_differences_of_one_sign():
    runs = joined(sample("a", [0] * 51), sample("b", range(1, 52)))
    test = only(analysis.signed_rank_by_seed(runs, "a"))
    assert (test.r_plus, test.r_minus, test.outcome) == (1326, 0, "+")
    assert test.p_value == pytest.approx(5.145e-10, rel=1e-4, abs=0)


def test_signed_rank_pairs_by_seed_whatever_the_order_and_drops_zeros():
    runs = joined(sample("a", [10, 20, 30, 40, 50]), sample("b", [11, 18, 30, 44]))
    test = only(analysis.signed_rank_by_seed(runs.sample(frac=1, random_state=0), "a"))
    assert (test.pairs, test.differing, test.r_plus, test.r_minus) == (4, 3, 1 + 3, 2)


@pytest.mark.parametrize(("pairs", "outcome"), [(5, "="), (6, "+")])
@pytest.mark.parametrize("ties", [0, 25])
def test_five_pairs_cannot_reach_five_percent(pairs, outcome, ties):
    runs = from_means(a=[0] * (pairs + ties), b=[*range(1, pairs + 1), *[0] * ties])
    test = only(analysis.signed_rank_across_functions(runs, "a"))
    assert (test.p_value, test.outcome) == (2 / 2**pairs, outcome)
    assert two_samples.fewest_pairs(0.05) == 6


@pytest.mark.parametrize("size", [4, 13, 14, 29, 60])
def test_two_sample_tests_agree_with_scipy_and_with_their_definitions(size):
    a, b = np.random.default_rng(size).normal(size=(2, size))
    signed, summed = two_samples.signed_rank_test(a, b), two_samples.rank_sum_test(a, b)
    assert signed.p_value == pytest.approx(stats.wilcoxon(a, b).pvalue)
    assert signed.r_plus + signed.r_minus == size * (size + 1) / 2
    assert summed.p_value == pytest.approx(stats.mannwhitneyu(a, b).pvalue)
    assert summed.a12 == pytest.approx(np.mean([x < y for x, y in itertools.product(a, b)]))


def test_friedman_on_the_ijade_tso_table_without_a_floor():
    ranking = analysis.friedman(analysis.prepare(ijade_tso_means(), floor=None))
    assert ranking.statistic == pytest.approx(61.2573, abs=5e-5)
    assert ranking.p_value == pytest.approx(2.4987e-11, rel=1e-4, abs=0)
    assert list(ranking.mean_ranks.round(4).items()) == [
        ("ijade_tso", 2.9167),
        ("sps_lshade_eig", 2.9667),
        ("ilshade", 3.1333),
        ("lshade", 3.2667),
        ("gedgwo", 4.65),
        ("cpi_jade", 5.2667),
        ("doltlbo", 5.8),
    ]


def test_friedman_on_the_ijade_tso_table_with_the_cec_floor():
    ranking = analysis.friedman(ijade_tso_means())
    assert ranking.statistic == pytest.approx(58.4228, abs=5e-5)
    assert ranking.p_value == pytest.approx(9.4069e-11, rel=1e-4, abs=0)
    first = [("sps_lshade_eig", 3.05), ("ilshade", 3.1167), ("ijade_tso", 3.1333)]
    assert list(ranking.mean_ranks.round(4).items())[:3] == first


def test_friedman_and_its_followers_by_hand():
    # Mean ranks 1.25, 2 and 2.75 over 4 blocks: χ² = 4·(0.75² + 0.75²), and the SE is √(1/2).
    ranking = analysis.friedman(from_means(a=[1, 1, 1, 2], b=[2, 2, 3, 1], c=[3, 3, 2, 3]))
    assert (ranking.statistic, ranking.p_value) == pytest.approx((4.5, math.exp(-2.25)))
    assert ranking.iman_davenport == pytest.approx(3 * 4.5 / (8 - 4.5))
    assert ranking.iman_davenport_p == pytest.approx((1 + 27 / 7 / 3) ** -3)
    holm = ranking.holm("a")
    assert list(holm["z"]) == pytest.approx([0.75 * math.sqrt(2), 1.5 * math.sqrt(2)])
    assert list(holm["p_holm"]) == pytest.approx([math.erfc(0.75), 2 * math.erfc(1.5)])
    # Demšar's Table 5 gives q = 2.343 and 2.052 for three treatments.
    assert ranking.critical_difference() == pytest.approx(2.343 / math.sqrt(2), abs=1e-3)
    assert ranking.critical_difference(0.1) == pytest.approx(2.052 / math.sqrt(2), abs=1e-3)
    widest = ranking.nemenyi().set_index(["first", "second"]).loc["a", "c"]
    assert ranking.critical_difference(widest["p_value"]) == pytest.approx(1.5)


def test_friedman_with_every_block_tied():
    ranking = analysis.friedman(from_means(a=[0, 1], b=[0, 1], c=[0, 1]))
    assert (ranking.statistic, ranking.p_value, ranking.iman_davenport_p) == (0, 1, 1)
    assert list(ranking.mean_ranks) == [2, 2, 2]


def test_iman_davenport_when_all_blocks_agree():
    ranking = analysis.friedman(from_means(a=[1] * 3, b=[2] * 3, c=[3] * 3))
    assert (ranking.iman_davenport, ranking.iman_davenport_p) == (math.inf, pytest.approx(1 / 36))


def test_two_algorithms_get_the_signed_rank_test_and_one_gets_none():
    ranking = analysis.friedman(from_means(a=[0] * 7, b=range(1, 8)))
    assert (ranking.test, ranking.statistic, ranking.p_value) == ("signed-rank", 0, 2 / 128)
    assert analysis.friedman(from_means(a=[1, 2])).test == "none"


def test_friedman_names_the_blocks_that_an_algorithm_lacks():
    ranking = analysis.friedman(from_means(a=[1, 1, 9], b=[2, 2, 0], c=[3, 3]))
    assert (ranking.blocks, ranking.left_out) == (("F1", "F2"), ("F3",))
    with pytest.raises(InputError, match="No function was run by every algorithm"):
        analysis.friedman(joined(sample("a", [1], "1"), sample("b", [1], "2")))


def test_equal_runs_in_another_order_or_number_tie():
    runs = joined(sample("a", [0.1] * 3), sample("b", [0.1] * 51), sample("c", [0.05, 0.15]))
    assert list(analysis.friedman(runs).mean_ranks) == [2, 2, 2]


def test_bad_frames_and_arguments_are_refused_by_name():
    runs = joined(sample("jso", [1]), sample("de", [2]))
    with pytest.raises(InputError, match="Did you mean jso"):
        analysis.rank_sum(runs, "jsso")
    with pytest.raises(InputError, match="alpha"):
        analysis.rank_sum(runs, "jso", alpha=5)
    with pytest.raises(InputError, match="lacks the column function"):
        analysis.summary(runs.drop(columns="function"))
    with pytest.raises(InputError, match="error must hold numbers"):
        analysis.summary(runs.assign(error="many"))
    with pytest.raises(InputError, match="algo has empty cells"):
        analysis.summary(runs.assign(algo=["jso", None]))
    with pytest.raises(InputError, match="empty"):
        analysis.summary(pd.DataFrame(columns=["algo", "function", "error"]))
    with pytest.warns(UserWarning, match="left out: 1"):
        assert only(analysis.summary(sample("a", [1, math.nan]))).runs == 1
