import inspect
import json
import pickle
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
import yaml
from scipy.optimize import least_squares

import problems
from problems.sets import data

NIST, PV = data.load("nist"), data.load("pv")
# Printed in Wetweerapong and Puphasuk (2020).
ROOTS = json.loads(Path(__file__).with_name("system_roots.json").read_text())
SIDE = np.sqrt((100 - 0.05**2) / 9)
ROOTS |= {
    "rosenbrock": [[1] * 10],
    "spheres": [[0.05] + [SIDE] * 9, [0.05] + [-SIDE] * 9],
    "sums": [[10] * 10],
}


@pytest.mark.parametrize("name", NIST)
def test_certified_parameters_give_the_certified_sum(name):
    problem, certified = problems.get("nist", name), np.array(NIST[name]["certified"])
    # Lanczos1's 1.4e-25 is beyond parameters of 11 digits.
    expected = pytest.approx(problem.optimum, rel=2e-10, abs=1e-20 if name == "Lanczos1" else 0)
    assert problem(certified) == expected
    fit = problem.fit(certified)
    assert np.sum((fit.fitted - fit.observed) ** 2) == expected
    assert (fit.curve_x is None) == (name == "Nelson")
    assert ((problem.lower < certified) & (certified < problem.upper)).all()
    assert problem.protocol.budget == 40_000 * len(certified)


@pytest.mark.parametrize("name", NIST)
def test_standard_errors_are_the_certified_ones(name):
    problem = problems.get("nist", name)
    found = problem.statistics(NIST[name]["certified"], problem.optimum)
    errors = [found[f"se.{parameter}"] for parameter in problem.names]
    assert errors == pytest.approx(NIST[name]["certified_sd"], rel=1e-8, abs=0)


@pytest.mark.parametrize("name", NIST)
def test_boxes_come_from_the_starting_values_alone(name):
    problem = problems.get("nist", name)
    reach = 3 * np.maximum(np.abs(NIST[name]["start1"]), np.abs(NIST[name]["start2"]))
    assert np.maximum(-problem.lower, problem.upper) == pytest.approx(reach)


@pytest.mark.parametrize(
    ("ratio", "digits"), [(1, 11), (1 + 1e-12, 11), (1.001, 3), (0.99, 2), (2.5, 0), (np.inf, 0)]
)
def test_digits(ratio, digits):
    problem = problems.get("nist", "Misra1a")
    assert problem.metrics(problem.lower, ratio * problem.optimum) == {
        "digits": pytest.approx(digits)
    }


@pytest.mark.parametrize("name", problems.functions("systems"))
def test_printed_roots_are_roots(name):
    problem = problems.get("systems", name)
    assert np.sqrt(problem(ROOTS[name])).max() < 4e-10
    assert problem(np.array(ROOTS[name]) + 0.05).min() > 1e-12


@pytest.mark.parametrize(
    ("name", "x", "residuals"),
    [
        ("neurophysiology", [1, 2, 3, 4, 5, 6], [9, 19, 519, 53, 237, 111]),
        ("economics", [1] * 9 + [2], [18, 16, 14, 12, 10, 8, 6, 4, 2, 10]),
        ("rosenbrock", [2] + [1] * 9, [-30, -1] + [0] * 16),
        ("sinquad", [3] + [2] * 9, [4] + [-5] * 9),
        ("spheres", [1, 2] + [0] * 8, [-95, -95.19, 4.9975]),
        ("sums", [2, 1] + [0] * 8, [-97, -995, 3]),
    ],
)
def test_residuals_worked_out_by_hand(name, x, residuals):
    assert problems.get("systems", name)(x) == pytest.approx(np.sum(np.square(residuals)))
    if name != "economics":
        mean = problems.get("systems", name, variant="mean")
        assert mean(x) == pytest.approx(np.mean(np.square(residuals)))


def test_sums_in_pairs_has_the_same_root_and_leaves_the_other_systems_alone():
    pairs = problems.get("systems", "sums", sums="pairs")
    x, residuals = [2, 1, 0, 3] + [0] * 6, [-94, -986, 3, -9, 0, 0, 0]
    assert (pairs(x), pairs([10] * 10)) == (np.sum(np.square(residuals)), 0)
    mean = problems.get("systems", "sums", sums="pairs", variant="mean")
    assert mean(x) == pytest.approx(np.mean(np.square(residuals)))
    assert pairs.options == {"variant": "sum", "sums": "pairs"}
    unchanged = problems.get("systems", "sums"), problems.get("systems", "robot", sums="pairs")
    assert [problem.options for problem in unchanged] == [{"variant": "sum"}] * 2
    with pytest.raises(problems.InputError, match="Did you mean pairs"):
        problems.get("systems", "sums", sums="pair")


def test_the_mean_variant_changes_economics():
    problem = problems.get("systems", "economics", variant="mean")
    assert problem([1, 2, 3, 4, 2]) == pytest.approx(np.mean(np.square([41, 25, 13, 7, 11])))
    assert problem.protocol.target is None


@pytest.mark.parametrize("name", PV)
def test_best_known_fits_give_their_rmse(name):
    problem, best = problems.get("pv", name), np.array(PV[name]["best_x"])
    assert problem(best) == pytest.approx(problem.optimum, rel=1e-10, abs=0)

    def residuals(scales):
        fit = problem.fit(best * scales)
        return fit.fitted - fit.observed

    polished = least_squares(residuals, np.ones(len(best)), bounds=(0, problem.upper / best))
    assert abs(np.sqrt(np.mean(polished.fun**2)) - problem.optimum) < problem.protocol.floor


def test_fm():
    problem = problems.get("fm")
    assert problem([1, 5, -1.5, 4.8, 2, 4.9]) == 0
    assert problem([-1, -5, 1.5, 4.8, -2, -4.9]) < 1e-25  # the DEAMC paper's second solution
    t = np.arange(101) * 2 * np.pi / 100
    target = np.sin(5 * t - 1.5 * np.sin(4.8 * t + 2 * np.sin(4.9 * t)))
    other = -6 * np.sin(t + 2 * np.sin(3 * t + 4 * np.sin(-5 * t)))
    x = [-6, 1, 2, 3, 4, -5]
    assert problem(x) == pytest.approx(np.sum((other - target) ** 2), rel=1e-12)
    assert problem.fit(x).fitted == pytest.approx(other, abs=1e-11)
    assert problem.fit(x).curve_y[::5] == pytest.approx(other, abs=1e-11)


@pytest.mark.parametrize("name", ["nist", "systems", "pv", "fm"])
def test_a_batch_and_a_pickled_copy_give_the_same_bits(name):
    for problem in problems.select(name):
        points = np.random.default_rng(0).uniform(problem.lower, problem.upper, (5, problem.dim))
        copy = pickle.loads(pickle.dumps(problem))
        np.testing.assert_array_equal(problem(points), [copy(x) for x in points])
        assert len(problem.names) == problem.dim


@pytest.mark.parametrize("name", [name for name in problems.names() if "cec" not in name])
def test_a_config_states_the_options_and_defaults_of_its_set(name):
    config = yaml.safe_load((Path(__file__).parents[2] / f"conf/problem/{name}.yaml").read_text())
    module = import_module(f"problems.{'sets' if 'functions' in config else 'own'}.{name}")
    parameters = inspect.signature(getattr(module, name.upper()).build).parameters.values()
    defaults = {p.name: p.default for p in parameters if p.default is not p.empty}
    assert config.pop("name") == name
    config.pop("functions", None)
    assert {key: None if value == "???" else value for key, value in config.items()} == defaults


def test_systems_also_go_by_the_papers_case_numbers():
    chosen = problems.select("systems", functions=[1, "F10", "sums"])
    assert [problem.function for problem in chosen] == ["neurophysiology", "sums"]
