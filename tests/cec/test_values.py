"""cec_values.csv holds what the organisers' C code computes."""

import csv
import itertools
from pathlib import Path

import numpy as np
import pytest

import problems
from problems.sets.cec.definitions import LIMIT
from tests.cec import reference

SUITES = ["cec2014", "cec2015", "cec2017"]
FIXTURE = Path(__file__).parents[1] / "fixtures" / "cec_values.csv"
ROWS = list(csv.DictReader(FIXTURE.read_text().splitlines()))


def named_point(problem, name):
    shift = problem.placements()[0].shift
    if name in ("shift", "origin"):
        return shift if name == "shift" else np.zeros(problem.dim)
    j, p = np.arange(1, problem.dim + 1), int(name[-1])
    far = (j * (389 + 211 * p) + 577 * p) % 1999 / 10 - 99.9
    return far if name.startswith("far") else shift + far / 1000


def hard_points(problem):
    """At and near every part's optimum, on the box's corners, and out to 1,000 times its size."""
    random = np.random.default_rng(problem.function)

    def scattered(scales):
        return np.array(scales)[:, None] * random.uniform(-1, 1, (len(scales), problem.dim))

    nearby = [0, *10.0 ** np.arange(-14, 2)]
    return np.vstack(
        [placement.shift + scattered(nearby) for placement in problem.placements()]
        + [random.choice([-LIMIT, LIMIT], (4, problem.dim))]
        + [scattered(np.geomspace(LIMIT, 1000 * LIMIT, 30))]
        + [scattered(np.linspace(500, 4500, 60))]  # where a composition's weights underflow
    )


def assert_match(problem, points, expected):
    np.testing.assert_allclose(problem(points), expected, rtol=1e-10, err_msg=repr(problem))


@pytest.mark.parametrize(("suite", "dim"), sorted({(r["suite"], int(r["dim"])) for r in ROWS}))
def test_values_are_the_organisers(suite, dim, request):
    options = {"data_dir": request.getfixturevalue("organisers_dir")} if suite == "cec2015" else {}
    for problem in problems.select(suite, dim=dim, **options):
        key = (suite, str(dim), str(problem.function))
        rows = [row for row in ROWS if (row["suite"], row["dim"], row["function"]) == key]
        assert len(rows) == 5
        points = np.array([named_point(problem, row["point"]) for row in rows])
        assert_match(problem, points, [float(row["value"]) for row in rows])


@pytest.mark.parametrize(
    ("suite", "dim"), [*itertools.product(SUITES, (10, 30, 50, 100)), ("cec2014", 20)]
)
def test_hard_points_match_the_plain_formulas(suite, dim):
    for problem in problems.select(suite, dim=dim):
        points = hard_points(problem)
        assert_match(problem, points, reference.values(problem, points))


@pytest.mark.parametrize(("year", "dim"), [(2014, 10), (2014, 20), (2017, 10), (2017, 30)])
def test_hard_points_match_minions_build_of_the_organisers_code(year, dim):
    minionpy = pytest.importorskip("minionpy", reason="it comes with the extra `benchmark`")
    for problem in problems.select(f"cec{year}", dim=dim):
        theirs = getattr(minionpy, f"CEC{year}Functions")(problem.function, dim)
        points = hard_points(problem)
        assert_match(problem, points, theirs(points.tolist()))


@pytest.mark.parametrize("suite", SUITES)
@pytest.mark.parametrize("dim", [10, 30, 50, 100])
def test_the_optimum_lies_in_the_box_and_nothing_is_lower(suite, dim):
    for problem in problems.select(suite, dim=dim):
        best = min(problem.placements(), key=lambda placement: placement.bias)
        x = best.shift
        if (suite, problem.function) == ("cec2017", 9):  # the organisers' Levy is least at z = 1
            x = x + np.linalg.solve(best.rotation, np.ones(dim))
        assert np.abs(x).max() < LIMIT
        assert problem(x) == pytest.approx(100 * problem.function, rel=0, abs=1e-9), problem
        assert problem(hard_points(problem)).min() > problem.optimum - 1e-9, problem


@pytest.mark.parametrize("suite", SUITES)
@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf, 1e300])
def test_no_coordinate_hides_a_value_that_is_out_of_range(suite, bad):
    for problem in problems.select(suite):
        values = problem(np.diag([bad] * problem.dim))
        np.testing.assert_array_equal(values, np.nan if np.isnan(bad) else np.inf, repr(problem))


@pytest.mark.parametrize("suite", SUITES)
@pytest.mark.parametrize("dim", [10, 30])
def test_a_point_has_the_same_bits_in_any_batch(suite, dim):
    for problem in problems.select(suite, dim=dim):
        points = np.random.default_rng(0).permutation(hard_points(problem))[:27]
        points[[3, 8]] = [[np.nan], [np.inf]]
        alone = [problem(point) for point in points]
        for start, end in [(0, 27), (1, 3), (2, 9), (5, 13), (7, 16), (9, 26)]:
            np.testing.assert_array_equal(problem(points[start:end]), alone[start:end])
