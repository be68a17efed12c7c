"""What the report says, in its answer, its notices and its tables."""

import math

import pandas as pd
import pytest

from orchestrator import analysis
from orchestrator.analysis.report.selection import Selection
from problems import InputError
from tests.analysis.frames import (
    field,
    from_means,
    ijade_tso_means,
    joined,
    report_of,
    sample,
    table_of,
    texts,
)


def said(report):
    return " ".join(report.answer())


def noticed(report):
    return " ".join(report.notices)


def test_the_answer_names_the_first_and_the_significant_differences():
    report = report_of(field(["c", "a", "b"]))
    assert report.answer()[:2] == [
        "c ranks first of 3 algorithms, with a mean rank of 1.00 over 8 functions.",
        "The algorithms differ significantly at α = 0.05 (Friedman's test, p = 3.35E-04). "
        "By Holm's test, c is significantly better than a and b.",
    ]
    assert "c better than a on 8, no different on 0 and worse on 0" in said(report)
    assert report.extent == "144 runs: 3 algorithms on 8 functions, 6 runs each."
    assert report.notices == []


def test_control_and_alpha_change_the_verdict_but_not_the_ranking():
    runs = field(["c", "a", "b"])
    report = report_of(runs, control="b", alpha=0.01)
    assert said(report).startswith("c ranks first")
    assert "b is significantly worse than c; it does not differ significantly from a" in said(
        report
    )
    assert "signed-rank test on the means says otherwise: b is significantly worse than a" in said(
        report
    )
    assert "not significant at α = 0.0001" in said(report_of(runs, alpha=1e-4))


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (field(["a"]), "a is the only algorithm: there is no ranking. It succeeds (error < 1e-08)"),
        (field(["b", "a"]), "b is significantly better than a at α = 0.05 (signed-rank"),
        (field(["b", "a"], functions=5), "the means differ on 5 functions, and the test needs 6"),
        (field(["b", "a"], functions=1), "rank-sum test at α = 0.05, b is significantly better"),
        (field(["b", "a"], functions=1, seeds=3), "too few runs"),
        (field(["b", "a"], functions=2, seeds=3), "Function by function, there are too few runs"),
        (from_means(a=[0, 1], b=[0, 1], c=[0, 1]), "All 3 algorithms tie"),
        (from_means(a=[1, 2], b=[2, 1], c=[3, 3]), "a and b share first place"),
        (joined(sample("a", [1], "1"), sample("b", [1], "2")), "cannot be ranked"),
    ],
)
def test_the_answer_in_special_cases(runs, words):
    assert words in said(report_of(runs))


def test_more_wins_do_not_hide_a_significant_loss():
    narrow_wins = [100 - (i + 1) / 100 for i in range(21)]
    runs = from_means(a=[*narrow_wins, *range(200, 219)], b=[100] * 40)
    assert said(report_of(runs)).startswith("a ranks first")
    assert "b is significantly better than a" in said(report_of(runs))


def test_the_main_table():
    runs = joined(
        sample("ours", [1, 2, 3, 4], "1"),
        sample("rival", [5, 6, 7, 8], "1"),
        sample("ours", [9, 9, 9, 9], "2"),
        sample("rival", [0, 0, 0, 0], "2"),
        sample("ours", [2, 2, 2, 2], "3"),
    )
    report = report_of(runs, control="ours")
    table = table_of(report, "means")
    assert texts([*table.rows, *table.footer]) == [
        ["F1", "2.50E+00 ± 1.29E+00", "6.50E+00 ± 1.29E+00 +"],
        ["F2", "9.00E+00 ± 0", "0 ± 0 −"],
        ["F3", "2.00E+00 ± 0", "–"],
        ["+ / = / −", "", "1 / 0 / 1"],
        ["Mean rank", "1.50", "1.50"],
    ]
    bold = [[cell.bold for cell in row[1:]] for row in table.sections()[0]]
    assert bold == [[True, False], [False, True], [False, False]]
    assert "without Holm's correction" in table.note
    assert texts(table_of(report, "summary").rows)[:2] == [
        ["F1", "ours", "4", "1.00E+00", "4.00E+00", "2.50E+00", "2.50E+00", "1.29E+00", "", "", ""],
        [
            *("F1", "rival", "4", "5.00E+00", "8.00E+00", "6.50E+00", "6.50E+00", "1.29E+00"),
            *("0.0286", "+", "1.00"),
        ],
    ]
    assert "with Holm's correction" in table_of(report_of(runs, holm=True), "means").note


def test_what_is_missing_failed_or_unequal_is_named():
    runs = field(["a", "b", "c"], functions=4)
    runs = runs.query("not (algo == 'b' and function > '2')")
    failed = runs.query("algo == 'c' and function == '1' and seed > 3")
    report = report_of(runs.drop(failed.index), failed.assign(failure="ValueError: no\nTraceback"))
    assert report.notices == [
        "2 runs of c failed, on F1. The figures cover finished runs only. Reason: ValueError: no",
        "Missing: b has no runs on F3 and F4.",
        "The ranking uses the 2 of 4 functions that every algorithm has.",
        "Unequal numbers of runs: most have 6, but c has 4 on F1.",
    ]
    assert report.friedman()["left_out"] == ["F3", "F4"]


@pytest.mark.parametrize(
    ("rival", "settings", "words"),
    [
        (sample("b", [1, 2, 3, math.inf]), {}, "1 run of b found no finite value, on F1"),
        (sample("b", [1, 2, 3, 4, math.nan]), {}, "compared with the others: 1 run of b on F1"),
        (joined(sample("b", [1, 2]), sample("b", [3, 4])), {}, "b has seeds with more than one"),
        (sample("b", [1, 2]), {}, "Too few runs"),
        (sample("b", [5 + 1e-12] * 4), {}, "of no practical size"),
        (sample("b", [1] * 4, source="import", significant_digits=6), {}, "rounded to 6 signif"),
        (sample("b", [1e-9] * 4, "2", target=1e-8), {"floor": 0}, "accidents of that stop"),
    ],
)
def test_other_notices(rival, settings, words):
    assert words in noticed(report_of(joined(sample("a", [5] * 4), rival), **settings))


def test_each_dimension_has_its_own_tables_and_ranking():
    runs = joined(field("abc", problem="p", dim=10), field("cab", problem="p", dim=30))
    report = report_of(runs)
    ranks = report.friedman()
    assert ranks["mean_ranks"] == {"a": 1.5, "c": 2, "b": 2.5}
    assert ranks["groups"]["p D=30"]["mean_ranks"] == {"c": 1, "a": 2, "b": 3}
    assert "c ranks first of 3 algorithms on p D=30" in said(report)
    assert table_of(report, "p-d30_means").header == ["Function", "a", "b", "c"]
    assert len({table.name for table in report.tables}) == len(report.tables)


def test_narrowing():
    runs = joined(
        field(["de", "jso"], problem="p", dim=10, algo_settings='{"F":0.5}'),
        field(["de"], problem="p", dim=10, algo_settings='{"F":0.9}'),
        field(["jso"], problem="p", dim=30, algo_settings='{"F":0.5}'),
    )

    def kept(**wanted):
        whole = report_of(runs, selection=Selection(wanted)).whole
        return sorted(whole.treatments), len(whole.blocks)

    assert kept(algo=["de"]) == (["de (F=0.5)", "de (F=0.9)"], 8)
    assert kept(algo=["de (F=0.9)", "jso"], dim=[10]) == (["de (F=0.9)", "jso"], 8)
    assert kept(dim=[30], function=["F2", 3]) == (["jso"], 2)
    with pytest.raises(InputError, match=r"Unknown dim '50'.*Choose from: 10, 30"):
        kept(dim=[50])
    with pytest.raises(InputError, match="Did you mean jso"):
        kept(algo=["jsso"])


def test_edited_code_and_data_are_named_and_can_be_dropped():
    def version(error, code, data, started):
        columns = {"algo_revision": code, "problem_revision": data, "problem_options": "{}"}
        return sample("mine", [error], problem="p", dim=2, source="run", started=started, **columns)

    runs = joined(version(1, "old", "z", 1), version(2, "new", "z", 2), version(3, "new", "a", 3))
    notices = noticed(report_of(runs))
    assert "The newest is mine (revision new)" in notices
    assert "The newest is p D=2 (revision a)" in notices
    latest = report_of(runs, selection=Selection(latest=True)).whole
    assert latest.means.to_dict() == {"mine": {"p D=2 F1": 3}}


def test_a_variant_that_only_failed_leaves_the_labels_short():
    runs = sample("mine", [1], algo_revision="good")
    report = report_of(runs, sample("mine", [0], algo_revision="bad", failure="NameError"))
    assert report.whole.treatments == ["mine"]
    assert "1 run of mine (revision bad) failed" in noticed(report)


def test_published_figures_are_marked_and_enter_only_their_own_tables():
    means = ijade_tso_means().query("algo == 'lshade' and function in ('1', '2', '6', '23')")
    runs = pd.concat(
        means.assign(algo="ours", seed=seed, error=means["error"] * (1 + (seed - 2) * 1e-4))
        for seed in range(5)
    )
    report = report_of(runs, published=("ijade_tso", "de_r"))
    rows = table_of(report, "published-ijade_tso-3").data.set_index(["function", "algorithm"])
    assert set(rows.xs("lshade (published)", level=1)["outcome"]) == {"="}
    assert rows.at[("F1", "doltlbo (published)"), "outcome"] == "+"
    ranks = table_of(report, "published-ijade_tso-3-friedman").data.set_index("algorithm")
    assert ranks.at["ours", "mean_rank"] == ranks.at["lshade (published)", "mean_rank"]
    assert list(report.friedman()["mean_ranks"]) == ["ours"]
    assert report.notices == ["published=de_r has no figures for these problems and dimensions."]


def test_published_photovoltaic_figures_are_compared_with_the_rmse():
    runs = sample("ours", [0, 0], "single_diode", problem="pv", dim=5, best_f=9.8602187789e-4)
    table = table_of(report_of(runs, published=("asde",)), "published-asde-6")
    assert table.data.at[0, "mean"] == 9.8602187789e-4
    assert table.data.set_index("algorithm").at["asde (published)", "outcome"] == "="


def test_bbobs_instances_are_one_sample_only_if_each_seed_has_its_own():
    def bbob(instances, seeds):
        options = [f'{{"instance":{i}}}' for i in instances]
        runs = sample("a", range(len(options)), problem="bbob", dim=2, source="run")
        return runs.assign(problem_options=options, seed=seeds)

    imported = sample("theirs", [5, 6, 7], problem="bbob", dim=2, source="import")
    report = report_of(joined(bbob([1, 2, 3], [1, 2, 3]), imported))
    assert report.extent.startswith("6 runs: 2 algorithms on 1 function")
    assert "each seed has an instance of its own" in noticed(report)
    assert texts(table_of(report, "problems").rows) == [["bbob D=2", "F1: instance=by seed"]]
    for instances, seeds in ([1, 1, 2, 2], [0, 1, 0, 1]), ([1, 1, 2, 2], [0, 1, 2, 3]):
        assert analysis.prepare(bbob(instances, seeds))["block"].nunique() == 2
