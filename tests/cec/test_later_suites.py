"""CEC2013, 2020, 2021, 2022 and BBOB. The fixture holds what the organisers' C code computes."""

import csv
import itertools
import pickle

import numpy as np
import pytest

import algorithms
import problems
from tests.cec.test_values import FIXTURE, named_point

ROWS = list(csv.DictReader(FIXTURE.with_name("cec_later_values.csv").read_text().splitlines()))
SUITES = ["cec2013", "cec2020", "cec2021", "cec2022"]


def problem_of(label, dim, function):
    suite, _, variant = label.partition("_")
    options = {"revised": True} if variant == "revised" else {}
    if variant.isdigit():
        options = dict(zip(("bias", "shift", "rotation"), map("1".__eq__, variant), strict=True))
    return problems.get(suite, function, dim=int(dim), **options)


@pytest.mark.parametrize("label", sorted({row["suite"] for row in ROWS}))
def test_values_are_the_organisers(label):
    rows = [row for row in ROWS if row["suite"] == label]
    for key, group in itertools.groupby(rows, lambda row: (row["dim"], row["function"])):
        problem = problem_of(label, *key)
        points, values = zip(
            *((named_point(problem, row["point"]), float(row["value"])) for row in group),
            strict=True,
        )
        np.testing.assert_allclose(problem(points), values, 1e-10, 1e-12, err_msg=repr(problem))


@pytest.mark.parametrize(("suite", "dim"), [("cec2022", 10), ("cec2022", 20)])
def test_other_points_match_minions_build_of_the_organisers_code(suite, dim):
    minionpy = pytest.importorskip("minionpy", reason="it comes with the extra `benchmark`")
    for problem in problems.select(suite, dim=dim):
        points = np.random.default_rng(0).uniform(-100, 100, (50, dim))
        theirs = getattr(minionpy, f"{suite.upper()}Functions")(problem.function, dim)
        np.testing.assert_allclose(problem(points), theirs(points.tolist()), 1e-10)


@pytest.mark.parametrize("suite", SUITES)
def test_the_optimum_is_at_the_first_shift_and_batches_change_no_bit(suite):
    for problem in problems.select(suite):
        shift = problem.placements()[0].shift
        assert problem(shift) == pytest.approx(problem.optimum, rel=0, abs=1e-9), problem
        points = np.random.default_rng(0).uniform(-100, 100, (11, problem.dim))
        points[3, 1] = np.nan
        values = pickle.loads(pickle.dumps(problem))(points)
        np.testing.assert_array_equal(values, [problem(point) for point in points])
        assert np.isnan(values[3])
        assert np.nanmin(values) > problem.optimum


def test_cec2022_records_its_own_checkpoints():
    problem = problems.get("cec2022", 4, dim=20)
    steps = problem.checkpoints(problem.protocol.budget)
    assert (steps[:2], steps[5], steps[10], steps[15]) == ([125, 227], 2500, 50_000, 1_000_000)
    result = algorithms.minimize(problem, budget=8000)
    assert set(problem.checkpoints(8000)) <= dict(result.curve).keys()


def test_cec2024_never_stops_early_and_takes_1000_samples():
    problem = problems.get("cec2017", 1, protocol="cec2024")
    result = algorithms.minimize(problem)
    assert result.error < 1e-8
    assert set(range(100, 100_001, 100)) <= dict(result.curve).keys()
    assert problems.get("cec2017", 1).options == {}


def test_cec2020_lacks_two_functions_in_five_dimensions():
    assert [p.function for p in problems.select("cec2020", dim=5)] == [1, 2, 3, 4, 5, 8, 9, 10]
    with pytest.raises(problems.InputError, match="withdrew F6 and F7"):
        problems.select("cec2020", [6], dim=5)


def test_bbob_has_instances():
    pytest.importorskip("cocoex", reason="it comes with the extra `bbob`")
    first, second = (problems.get("bbob", 1, dim=5, instance=i) for i in (1, 2))
    assert (first.optimum, second.optimum) == (79.48, 394.48)
    assert algorithms.minimize(pickle.loads(pickle.dumps(second))).stop == "target"
    with pytest.raises(problems.InputError, match="instance must be an integer from 1"):
        problems.get("bbob", 1, instance=0)
