"""`engineering` and `cec2006`.

engineering.json has a probe of each problem, by the formulas of Kumar et al. (2020), and its best
known design. cec2006.json has what pygmo 2.20 gives at the best known point and three others.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import algorithms
import problems

FIXTURES = Path(__file__).parents[1] / "fixtures"
ENGINEERING = json.loads((FIXTURES / "engineering.json").read_text())
CEC2006 = json.loads((FIXTURES / "cec2006.json").read_text())


@pytest.mark.parametrize("name", ENGINEERING)
def test_an_engineering_problem_is_the_published_one(name):
    problem, known = problems.get("engineering", name), ENGINEERING[name]
    probe = known["probe"]
    assert list(problem.names) == known["names"]
    assert [problem.lower.tolist(), problem.upper.tolist()] == [known["lower"], known["upper"]]
    assert [problem.names[j] for j in problem.design.integers] == known["integer"]
    assert problem(probe["x"]) == pytest.approx(probe["f"], rel=1e-11)
    np.testing.assert_allclose(problem.constraints(probe["x"]), probe["g"] + probe["h"], 1e-10)
    assert problem.violation(probe["x"]) == pytest.approx(probe["violation"], rel=1e-10)
    assert problem.optimum == known["best_f"] == pytest.approx(problem(known["best_x"]), rel=1e-9)
    assert problem.violation(known["best_x"]) == 0


@pytest.mark.parametrize("name", CEC2006)
def test_a_cec2006_problem_is_pygmos(name):
    problem, known = problems.get("cec2006", name), CEC2006[name]
    assert [problem.lower.tolist(), problem.upper.tolist()] == [known["lower"], known["upper"]]
    assert len(problem.design.equalities) == known["equalities"]
    ours = np.column_stack([problem(known["x"]), problem.constraints(known["x"])])
    np.testing.assert_allclose(ours[1:], known["outputs"][1:], 1e-10, 1e-10)
    # At the best point, constraints are what is left of sums as large as 1e7.
    np.testing.assert_allclose(ours[0], known["outputs"][0], 1e-10, 1e-7)
    assert problem.optimum <= known["outputs"][0][0] + 1e-8


def test_two_hopeless_problems_run_only_if_named():
    assert len(problems.select("cec2006")) == 22
    assert [p.function for p in problems.select("cec2006", [20, "G22"])] == ["g20", "g22"]


def test_lshade_finds_the_best_known_designs():
    found = [(p, algorithms.minimize(p)) for p in problems.select("engineering")]
    assert all(result.success for _, result in found)
    assert all(result.error > -p.protocol.floor for p, result in found)
    assert sum(result.error < p.protocol.floor for p, result in found) >= 13
