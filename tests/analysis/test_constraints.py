"""Infeasible runs and maximised problems, in the statistics and in the report."""

import math

import numpy as np
import pandas as pd
import pytest

from orchestrator import analysis
from orchestrator.analysis.report.document import write_report
from tests.analysis.frames import joined, report_of, sample, table_of, texts


def design(algo, values, violations=0.0, function="beam", **columns):
    """Runs on a problem whose best known value is 10."""
    runs = sample(algo, values, function, problem="formula", evaluations=100, **columns)
    runs = runs.assign(best_f=runs["error"], violation=violations, **{"g.stress": violations})
    curves = [np.array([[10, f - 9], [100, f - 10]]) for f in runs["best_f"]]
    is_feasible = runs["violation"] == 0
    return runs.assign(
        error=(runs["best_f"] - 10).where(is_feasible),
        curve=pd.Series(curves).where(is_feasible, None),
    )


@pytest.fixture(scope="module")
def mixed():
    return joined(
        design("honest", [10, 12, 13, 14, 15]),
        design("partly", [1, 2, 3, 10, 11], [0.5, 2, 3, 0, 0]),
        design("cheat", [0.1] * 5, [0.001, 0.002, 0.003, 0.004, 0.005]),
    )


def test_feasible_beats_infeasible(mixed):
    assert list(analysis.friedman(mixed).mean_ranks.index) == ["honest", "partly", "cheat"]
    tests = analysis.rank_sum(mixed, "honest").set_index("treatment")
    assert list(tests.loc["cheat", ["outcome", "a12"]]) == ["+", 1]
    assert tests.at["partly", "a12"] == (15 + 1.5) / 25
    assert list(analysis.success(mixed)["successes"]) == [0, 1, 1]
    np.testing.assert_array_equal(analysis.mean_table(mixed).iloc[0], [math.nan, 2.8, 0.5])


def test_the_figures_that_the_competitions_ask_for(mixed):
    row = analysis.feasibility(mixed).set_index("treatment").loc["partly"]
    figures = ["feasibility_rate", "best", "median", "median_violation", "worst", "mean"]
    assert list(row[figures]) == [0.4, 10, 1, 0.5, 3, 10.5]
    assert list(row[["violated_above_1", "violated_above_0.01", "violated_less"]]) == [0, 1, 0]


def test_the_cec2020_score_by_hand(mixed):
    # Errors of honest, partly and cheat. Best: 0, 0, 0.001. Mean: 2.8, 2.8 + 1.1, 2.8 + 0.003.
    # Median: 3, 3 + 0.5, 3 + 0.003.
    scores = analysis.score(mixed).set_index("algo")["score"]
    cheat = 0.5 + 0.3 * 0.003 / 1.1 + 0.2 * 0.003 / 0.5
    assert scores.to_dict() == pytest.approx({"honest": 0, "partly": 0.5, "cheat": cheat})


def test_an_infeasible_value_is_never_bold_or_alone_and_no_key_shows(mixed, tmp_path):
    report = report_of(mixed)
    (row,) = table_of(report, "means").rows
    assert [cell.bold for cell in row[1:]] == [True, False, False]
    assert texts([row])[0][2:] == ["infeasible +", "5.00E-01 ± 7.07E-01 (2/5 feasible) ="]
    assert "0.1 (v = 1.00E-03)" in texts(table_of(report, "feasibility").rows)[1]
    assert report.warnings == []
    write_report(report, tmp_path)
    for table in [analysis.prepare(mixed), *map(pd.read_csv, tmp_path.glob("*.csv"))]:
        numbers = table.select_dtypes(float).abs()
        assert not ((numbers > 1e50) & (numbers < math.inf)).any(axis=None)


def test_no_feasible_run_is_said_first(tmp_path):
    report = report_of(joined(design("a", [1, 2], [3, 4]), design("b", [5, 6], [1, 2])))
    assert report.answer()[0].startswith("No run is feasible on formula beam, of 4 runs.")
    assert "fails stress by 1" in report.warnings[0]
    assert any("b ranks first" in text and "no feasible run" in text for text in report.answer())
    write_report(report, tmp_path)


def test_a_design_with_only_bounds_counts_with_its_set():
    runs = sample("a", [1], "gear_train", problem="engineering", best_f=1.0)
    assert list(analysis.feasibility(runs)["feasibility_rate"]) == [1]


def test_a_maximum_with_a_known_optimum_is_shown_with_its_own_sign():
    runs = sample("a", [1, 3], problem_options='{"maximize":true}').assign(best_f=[9.0, 7.0])
    row = table_of(report_of(runs), "objective").data.iloc[0]
    assert list(row[["best", "worst", "mean"]]) == [9, 7, 8]


def test_a_maximised_problem_keeps_its_sign_and_direction(tmp_path):
    values = {"high": [7, 8, 9, 10], "low": [-math.inf, -2, 3, 4]}
    options = {"problem_options": '{"maximize":true}', "target": 9.5}
    runs = joined(*(sample(name, own, **options) for name, own in values.items()))
    runs = runs.rename(columns={"error": "best_f"})
    runs["curve"] = [np.array([[1, f - 5], [9, f]]) for f in runs["best_f"]]
    summary = analysis.summary(runs).set_index("treatment")
    assert list(summary.loc["high", ["best", "worst", "median", "mean"]]) == [10, 7, 8.5, 8.5]
    assert list(analysis.rank_sum(runs, "high").loc[0, ["outcome", "a12"]]) == ["+", 1]
    assert list(analysis.signed_rank_by_seed(runs, "high")["r_plus"]) == [10]
    assert list(analysis.success(runs).loc[0, ["criterion", "successes"]]) == ["best_f > 9.5", 1]
    report = report_of(runs)
    assert report.answer()[0].endswith("a mean objective value of 8.5 (higher is better).")
    assert [cell.bold for cell in table_of(report, "means").rows[0][1:]] == [True, False]
    assert "1 run of low found no finite value" in report.warnings[0]
    write_report(report, tmp_path)
