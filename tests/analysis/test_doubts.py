"""Results that must not pass in silence, and clean ones that must."""

import numpy as np
import pytest

from orchestrator import analysis
from orchestrator.analysis.doubts import doubts
from orchestrator.analysis.report.selection import Selection
from tests.analysis.frames import field, joined, report_of, sample, table_of, texts

IMPORTED = {"problem": "cec2017", "dim": 10, "source": "import"}


def test_an_impossible_error_is_never_a_win():
    sound = [sample("sound", 2 + np.arange(8) / 10, f, **IMPORTED) for f in ("5", "21")]
    broken = sample("broken", [-850] * 7 + [0], "5", **IMPORTED)
    runs = joined(*sound, broken, sample("broken", 40 + np.arange(8), "21", **IMPORTED))
    report = report_of(runs)
    (warning,) = report.warnings
    assert (
        "7 runs of broken ended with an error below 0, as low as −850, on cec2017 D=10 F5"
        in warning
    )
    assert report.answer()[0].startswith("sound ranks first of 2 algorithms on cec2017 D=10 F21")
    _, _, cell = table_of(report, "means").rows[0]
    assert (cell.text, cell.bold) == ("−7.44E+02 ± 3.01E+02 †", False)
    assert not any(getattr(cell, "bold", 0) for cell in table_of(report, "summary").rows[1])
    assert list(analysis.success(runs)["successes"]) == [1, 0, 0, 0]
    for tests in (analysis.rank_sum(runs, "sound"), analysis.signed_rank_by_seed(runs, "sound")):
        assert list(tests["function"]) == ["21"]
    assert list(analysis.score(runs)["algo"]) == ["sound", "broken"]


@pytest.mark.parametrize("others", [[], ["b"], ["b", "c"], ["b", "c", "d"]])
def test_an_algorithm_that_is_always_impossible_leaves_the_others_their_ranking(others):
    runs = field(["a", *others], functions=3)
    runs.loc[runs["algo"] == "a", "error"] *= -1
    report = report_of(runs, control="a")
    assert "below 0" in report.warnings[0]
    assert report.answer()[0].startswith("b ranks first") == (len(others) > 1)
    assert "a" not in report.friedman()["mean_ranks"]


@pytest.mark.parametrize(
    ("error", "columns", "is_impossible"),
    [
        (-1e-12, {"problem": "cec2017"}, False),
        (-1e-3, {"problem": "cec2017", "best_f": 499.999}, True),
        (-1e-28, {"best_f": 1.43e-25, "floor": 1.4e-35}, False),  # Lanczos1's rounding
        (-1.877e-9, {"best_f": 9.8602e-4, "floor": 1e-12, "significant_digits": 5}, False),
        (-1.877e-9, {"best_f": 9.8602e-4, "floor": 1e-12}, True),
    ],
)
def test_only_an_error_beyond_rounding_is_impossible(error, columns, is_impossible):
    assert bool(doubts(sample("a", [error], **columns))) == is_impossible


@pytest.mark.parametrize(
    ("errors", "words"),
    [
        ({"1": 100.0005, "3": 300.0002, "9": 900}, "look like objective values"),
        ({"5": 512, "8": 815}, "look like objective values"),
        ({"1": 1, "2": 1, "3": 1}, "have an F2, which was withdrawn, and no F30"),
        ({"2": 1, "30": 1}, "Papers rank without it"),
        ({"1": 100.0005, "5": 3}, None),
        ({"1": 4e7, "3": 9e3, "12": 2e6}, None),
        ({"21": 100, "22": 100, "25": 400}, None),
    ],
)
def test_values_given_as_errors_and_renumbered_functions(errors, words):
    found = doubts(joined(*(sample("a", [e] * 2, f, **IMPORTED) for f, e in errors.items())))
    assert [words in text for text in found] == ([True] if words else [])


def test_seeds_that_gave_one_run_count_once():
    runs = field(["fixed", "sound"], functions=1, seeds=8)
    assert doubts(runs) == []
    assert analysis.rank_sum(runs, "fixed").at[0, "outcome"] == "+"
    one_minimum = runs.assign(error=runs["error"].mask(runs["algo"] == "fixed", 1.0))
    assert doubts(one_minimum) == []
    same = one_minimum.assign(curve=[runs.at[0, "curve"]] * 8 + list(runs["curve"][8:]))
    assert "All seeds of fixed gave identical runs on F1" in report_of(same).warnings[0]
    assert analysis.rank_sum(same, "fixed").at[0, "outcome"] == "="
    from_the_optimum = sample("a", [0] * 3).assign(curve=[np.array([[1, 0.0], [9, 0]])] * 3)
    assert doubts(from_the_optimum) == []


def test_a_stored_doubt_is_repeated_once():
    runs = sample("a", [1, 2, 3]).assign(doubts=[("It is noisy.",), ("It is noisy.",), ()])
    assert report_of(runs).warnings == ["It is noisy. (2 runs of a on F1)"]


def tracked(value, revision, **columns):
    same = {"problem": "python", "dim": 2, "problem_options": "{}", "algo_revision": "1"}
    return sample(
        "de", [value], "objective", problem_revision=revision, source="run", **same | columns
    )


def test_the_latest_revision_is_the_one_last_asked_for():
    runs = joined(
        tracked(1, "A", started=1, problem_asked=3), tracked(2, "B", started=2, problem_asked=2)
    )
    assert list(report_of(runs, selection=Selection(latest=True)).whole.runs["value"]) == [1]
    assert "The newest is python D=2 (revision A)" in " ".join(report_of(runs).notes)


def test_two_files_with_one_function_name_are_two_functions():
    files = [("A", "sphere.py"), ("B", "sphere.py"), ("C", "rosenbrock.py")]
    runs = joined(*(tracked(i, r, problem_file=f, started=i) for i, (r, f) in enumerate(files)))
    kept = report_of(runs, selection=Selection(latest=True)).whole.runs
    assert dict(zip(kept["function"], kept["value"], strict=True)) == {
        "rosenbrock.py": 2,
        "sphere.py": 1,
    }


def test_an_old_revision_of_a_built_in_says_what_changed():
    from algorithms.builtin.asde import CHANGES

    runs = joined(*(sample("asde", [1], algo_revision=r, source="run") for r in "12"))
    for old in (runs, runs[:1]):
        assert f"In revision 2, {CHANGES[2]}" in " ".join(report_of(old).notes)
    assert report_of(runs[1:]).notices == []


def test_published_figures_of_another_budget_get_no_sign_and_no_rank():
    def report(budget):
        conditions = {"problem": "cec2017", "dim": 10, "budget": budget}
        runs = joined(*(sample("de", [50, 51, 52], f, **conditions) for f in "57"))
        return report_of(runs, published=("jso",))

    short, full = report(5000), report(100_000)
    assert (
        "the budgets differ: ours is 5,000 evaluations, and the published 100,000"
        in short.warnings[0]
    )
    assert "where the suite allows 100,000" in short.notes[0]
    assert [table.name for table in short.groups[0].published] == ["published-jso-runs"]
    assert texts(table_of(short, "published-jso-runs").rows)[1][-1] == ""
    assert texts(table_of(full, "published-jso-runs").rows)[1][-1] == "−"
    assert full.notices == []


@pytest.mark.parametrize(
    ("paper", "conditions", "words"),
    [
        ("asde", {"problem": "cec2015", "problem_options": '{"instance":0}'}, "generated instance"),
        ("lsrtde", {"problem": "cec2017", "target": 0.01}, "stopped at an error of 0.01"),
    ],
)
def test_published_figures_of_other_conditions_get_no_sign(paper, conditions, words):
    runs = sample("de", [5e5, 5.1e5], "5", dim=30, budget=300_000, **conditions)
    report = report_of(runs, published=(paper,))
    assert words in report.warnings[0]
    assert all("outcome" not in table.data for table in report.groups[0].published)


def chance_runs():
    even = [sample(a, np.arange(5) + (a == "b") / 10, str(f)) for a in "ab" for f in range(19)]
    return joined(*even, sample("a", np.arange(5), "19"), sample("b", np.arange(5) + 9, "19"))


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (
            joined(sample("a", range(6)), sample("b", range(6))),
            "a and b have the very same results",
        ),
        (
            joined(sample("a", [1] * 9 + [1e6]), sample("b", [2] * 10)),
            "the other way than the means",
        ),
        (sample("a", [1], budget=100, evaluations=200), "more evaluations than the budget"),
        (
            joined(*(sample(a, [1], budget=100, evaluations=9, stop="returned") for a in "ab")),
            "with over half the budget left",
        ),
        (joined(sample("a", [229.3]), sample("b", [229.3 + 1e-12])), "but it decides ranks"),
        (chance_runs(), "The signs against b may be chance"),
    ],
)
def test_what_a_hurried_reader_would_miss(runs, words):
    assert words in " ".join(report_of(runs).notices)
