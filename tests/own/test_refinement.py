"""A fit is the minimum, or says that it is not."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import algorithms
import problems
from orchestrator.analysis.fits import answers_first, fit_doubts, fit_notes
from orchestrator.analysis.samples import prepare
from orchestrator.tracking.record import canonical
from problems.own import refinement
from problems.sets import data
from tests.own.synthetic_cells import synthetic

CASES, FOREIGN = Path(__file__).parent / "cases", Path(__file__).parents[3] / "shared/data/foreign"
NIST = data.load("nist")
LINE = {"x": [0, 1, 2, 3], "y": [1, 3, 4, 8]}  # least squares: 0.7 + 2.2x, with the sum 1.8
BOX = {"a": [-10, 10], "b": [-10, 10]}
OIL = {"model": "a*exp(b/(x+c))", "bounds": {"a": [0, 10], "b": [0, 1e6], "c": [0, 1e5]}}
X = np.linspace(0, 10, 40)
NOISE = 0.02 * np.random.default_rng(0).standard_normal(len(X))


def regression(path, model="a+b*x", bounds=BOX, **options):
    return problems.get("regression", data=path, model=model, bounds=bounds, **options)


def foreign(name):
    if not (FOREIGN / name).exists():
        pytest.skip(f"{name} is another project's file, and is not here.")
    return FOREIGN / name


def ending_at(problem, *points, stop="budget"):
    """Prepared runs whose searches ended at `points`."""
    rows = []
    for seed, point in enumerate(np.array(points, dtype=float)):
        x, value, refined = problem.refined(point, problem(point))
        rows.append(
            {"algo": "de", "problem": problem.suite, "function": "f", "seed": seed, "stop": stop}
            | {"best_f": problem(point), "best_x": point, **refined, **problem.metrics(x, value)}
            | {f"x.{name}": v for name, v in zip(problem.names, point, strict=True)}
            | {"problem_options": canonical(problem.options)}
        )
    return prepare(pd.DataFrame(rows))


def answer(runs, names):
    return answers_first(runs).iloc[0][[f"x.{name}" for name in names]].tolist()


def searched(problem):
    return ending_at(problem, algorithms.minimize(problem, algo="lshade").x)


def only(texts):
    (text,) = texts
    return text


def test_an_unfinished_search_is_refined_to_the_minimum_and_the_gain_is_told():
    runs = ending_at(regression(CASES / "oil.csv", **OIL), [0.063089, 4040.31, 266.075])
    assert answer(runs, "abc") == pytest.approx([0.011931, 5203.97, 310.13], rel=1e-4)
    assert (runs.at[0, "refined_f"], runs.at[0, "x.b"]) == (pytest.approx(204.68, 1e-5), 4040.31)
    assert "to 204.68" in only(fit_notes(runs))
    assert not list(fit_doubts(runs))


@pytest.mark.parametrize("name", ["MGH10", "Bennett5"])
def test_nists_own_files_give_the_certified_values(name):
    entry, names = NIST[name], ["b1", "b2", "b3"]
    bounds = dict(zip(names, 10 * np.transpose([entry["lower"], entry["upper"]]), strict=True))
    runs = ending_at(regression(foreign(f"{name}.dat"), entry["model"], bounds), entry["start2"])
    assert answer(runs, names) == pytest.approx(entry["certified"], rel=1e-5)
    assert [runs.at[0, f"se.{b}"] for b in names] == pytest.approx(entry["certified_sd"], rel=1e-4)
    assert not list(fit_doubts(runs))


def test_a_refinement_that_runs_out_of_steps_says_so(monkeypatch):
    monkeypatch.setattr(refinement, "_ROUNDS", 1)
    problem = regression(CASES / "oil.csv", **OIL)
    problem._second_opinion = None
    assert "is unfinished" in only(fit_doubts(ending_at(problem, [2, 400_000, 25_000])))


def test_a_gain_that_nothing_vouches_for_is_a_warning():
    problem = regression(CASES / "oil.csv", **OIL)
    problem._second_opinion = None
    assert "may be a lower one" in only(fit_doubts(ending_at(problem, [0.06, 4040, 266])))


def test_a_local_minimum_is_named_with_a_start_for_the_lower_one(table):
    path = table({"x": X, "y": np.sin(2 * X) + NOISE})
    problem = regression(path, "a*sin(b*x)", {"a": [0, 2], "b": [0, 6]})
    assert "not the lowest minimum" in (text := only(fit_doubts(ending_at(problem, [0.2, 2.77]))))
    assert ",b:1.99" in text or ",b:2.00" in text
    runs = ending_at(problem, [0.2, 2.77], [1, 2.1], [0.9, 1.9])
    assert "different minima: 2 of 3 runs" in only(fit_doubts(runs))
    assert answer(runs, "ab") == pytest.approx([1, 2], abs=0.01)


def test_runs_on_exact_data_are_in_one_minimum(table):
    problem = regression(table({"x": X, "y": 3 * np.exp(-0.3 * X)}), "a*exp(b*x)")
    assert not list(fit_doubts(ending_at(problem, [3, -0.3], [2, -0.1], [4, -1], [3, -0.31])))


def test_runs_stored_before_refining_are_doubted_if_they_ended_on_the_budget(table):
    def old(stop):
        runs = ending_at(regression(table(LINE)), [0.7, 2.2], stop=stop)
        return runs.drop(columns=runs.filter(regex="^refined|^survey|is_minimum").columns)

    assert "ended on the budget" in only(fit_doubts(old("budget")))
    assert not list(fit_doubts(old("converged")))
    both = pd.concat([old("budget"), ending_at(regression(table(LINE)), [0.7, 2.2001])])
    assert not list(fit_doubts(both.reset_index(drop=True)))


def test_refining_keeps_to_the_bounds(table):
    runs = ending_at(regression(table(LINE), bounds=BOX | {"b": [0, 2]}), [0, 1])
    assert answer(runs, "ab") == pytest.approx([1, 2])
    assert "b ends on its upper bound, 2" in only(fit_doubts(runs))


@pytest.mark.parametrize(
    ("options", "start", "expected", "errors"),
    [
        ({"constraints": "b <= 2"}, [0, 0], [1, 2], {"se.a": (2 / 3 / 4) ** 0.5}),
        ({"constraints": "b <= 5"}, [0, 0], [0.7, 2.2], {"se.a": 0.63**0.5, "se.b": 0.18**0.5}),
        # y = a(1 + x): a = 51/30, and the sum is 90 − 51²/30.
        (
            {"constraints": "a == b"},
            [1, 1.00009],
            [1.7, 1.7],
            dict.fromkeys(["se.a", "se.b"], (3.3 / 90) ** 0.5),
        ),
        ({"integers": ["b"]}, [0, 2], [1, 2], {"se.a": (2 / 3 / 4) ** 0.5}),
    ],
)
def test_refining_respects_constraints_and_integers(table, options, start, expected, errors):
    problem = regression(table(LINE), **options)
    x, value, refined = problem.refined(np.array(start, float), problem(start))
    assert x == pytest.approx(expected, abs=1e-7)
    assert (problem.violation(x), refined["is_minimum"]) == (0, 1)
    found = problem.metrics(x, value)
    assert {key: found[key] for key in found if key.startswith("se.")} == pytest.approx(errors)


def test_refining_follows_a_curved_constraint(table):
    problem = regression(table(LINE), constraints=["a^2+b^2 <= 1"])
    x, value, _ = problem.refined(np.zeros(2), problem([0, 0]))
    angles = np.linspace(0, np.pi / 2, 100_001)
    assert value == pytest.approx(problem(np.c_[np.cos(angles), np.sin(angles)]).min(), rel=1e-9)
    assert problem.violation(x) == 0
    assert problem.refined(np.ones(2), problem([1, 1]))[2] == {}  # an infeasible run stays so


@pytest.mark.parametrize(
    ("y", "model", "doubt"),
    [
        (2 * X + NOISE, "a*b*x", "do not determine a and b"),
        (100 + NOISE, "a*x^2+b*x", "worse than a constant"),
        (np.where(np.arange(40) == 7, 10, 1) * (1 + X + NOISE), "a+b*x", "row on line 9"),
    ],
)
def test_a_fit_that_would_mislead_is_doubted(table, y, model, doubt):
    runs = ending_at(
        regression(table({"x": X, "y": y}), model, {"a": [-99, 99], "b": [-99, 99]}), [1, 1]
    )
    assert doubt in only(fit_doubts(runs))


def test_a_step_is_fitted_without_a_doubt(table):
    path = table({"x": X, "y": np.where(X < 4, 1, 3) + NOISE})
    runs = searched(regression(path, "where(x<c, a, b)", BOX | {"c": [0, 10]}))
    assert answer(runs, "abc") == pytest.approx([1, 3, 4], abs=0.16)
    assert not list(fit_doubts(runs))


@pytest.mark.parametrize(
    ("name", "truth"),
    [("past_voc", [3.4e-3, 2e-15, 18, 9000, 1.5]), ("compliance", [2.2e-3, 3e-14, 12, 2e4, 1.6])],
)
def test_curves_past_voc_give_the_parameters_they_were_made_from(name, truth, caplog):
    problem = problems.get("iv_curve", data=CASES / f"{name}.csv", celsius=25)
    runs = searched(problem)
    found = np.divide(answer(runs, problem.names), truth)
    assert (abs(found - 1) < [1e-3, 0.1, 0.01, 0.02, 0.003]).all()
    assert not [*problem.doubts, *fit_doubts(runs)]
    assert ("19 rows, the first on line 124" in caplog.text) == (name == "compliance")


def test_a_real_meters_limit_is_found(caplog):
    problem = problems.get("iv_curve", data=foreign("hzb_compliance.jv.txt"), celsius=25)
    assert "held at 0.005 A in 13 rows" in caplog.text
    assert problem.fit(problem.upper / 2).x.max() == 1.27


@pytest.mark.parametrize("seeds", [range(12), pytest.param(range(12, 212), marks=pytest.mark.slow)])
def test_the_default_box_holds_the_truth_of_synthetic_cells(table, seeds, caplog):
    for seed in seeds:
        columns, options, truth = synthetic(seed)
        problem = problems.get("iv_curve", data=table(columns), **options)
        assert ((problem.lower < truth) & (truth < problem.upper)).all(), seed
    assert not caplog.text


@pytest.mark.parametrize("seed", [2, 5, 7, 11])
def test_a_noisy_limit_is_left_out_on_any_cell(table, seed):
    columns, options, truth = synthetic(seed, last=1.3)
    limit = 0.6 * columns["I"].min()
    jitter = 1e-4 * np.random.default_rng(seed).standard_normal(len(columns["I"]))
    is_held = columns["I"] < limit
    columns["I"] = np.where(is_held, limit * (1 + jitter), columns["I"])
    problem = problems.get("iv_curve", data=table(columns), **options)
    assert 0 <= np.count_nonzero(~is_held) - len(problem.residuals(truth)) <= 1
