import pickle

import numpy as np
import pytest

import algorithms
import problems
from problems import InputError

BOX = {"x": [0, 4], "y": [0, 4]}


def formula(objective="x+y", bounds=BOX, **options):
    return problems.get("formula", objective=objective, bounds=bounds, **options)


def solved(problem):
    return algorithms.minimize(pickle.loads(pickle.dumps(problem)), algo="lshade", budget=8000)


def test_comparisons_become_g_and_h_under_their_own_text():
    problem = formula(constraints=["1 <= x + y <= 3", "x*y == 2", "x >= y and y > 1"])
    assert problem.design.inequalities == ("1<=x+y", "x+y<=3", "x>=y", "y>1")
    assert problem.constraints([3, 2]).tolist() == [-4, 2, -1, -1, 4]
    assert (problem([3, 2]), problem.violation([3, 2])) == (5, 6 / 5)


def test_a_maximum_has_the_users_sign_and_its_active_constraints():
    rules = {"fence": "2*s <= 6e6", "gate": "x <= 3"}
    problem = formula("x*y", define={"s": "1e6*(x+y)"}, constraints=rules, maximize=True)
    result = solved(problem)
    assert (result.fun, result.violation) == (pytest.approx(2.25), 0)
    assert problem.metrics(result.x, result.fun) == {"active.fence": 1, "active.gate": 0}


def test_integers_choices_and_a_strict_inequality():
    problem = formula(
        "n*d", {"n": [1, 9]}, choices={"d": [0.5, 2, 1.25]}, integers=["n"],
        constraints=["n < 5", "d <= 1.9"], maximize=True,
    )  # fmt: skip
    assert solved(problem).x.tolist() == [4, 1.25]


def test_an_equality_is_met_within_its_tolerance():
    result = solved(formula("x^2+y^2", constraints="x+y == 2"))
    assert (result.x, result.violation) == (pytest.approx([1, 1], abs=1e-3), 0)


def test_the_start_is_evaluated():
    problem = formula("(x!=pi)+y", start={"x": np.pi, "y": 0})
    assert solved(problem).fun == 0


def test_spacing_and_defaults_make_no_other_problem():
    spaced = formula("x + y", constraints=["x >= 1"], maximize=False, integers=[])
    assert (
        spaced.options == formula(constraints="x>=1").options != formula(constraints="x>=2").options
    )


def test_an_equality_of_small_numbers_is_doubted():
    assert "not small" in formula(constraints=["x*y == 1e-6"]).doubts[0]
    assert not formula(constraints=["x*y == 1", "x-y == 0"]).doubts


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"constraints": ["x+z <= 1"]}, "constraint 1: 'z'.*no bounds"),
        ({"constraints": ["x+y"]}, "must compare"),
        ({"constraints": ["x != y"]}, "must compare"),
        ({"constraints": ["x<1 or y<1"]}, "has an or"),
        ({"constraints": ["x =< 1"]}, "has '<'"),
        ({"constraints": ["1 <= 2"]}, "no variable"),
        ({"constraints": 3}, "list of comparisons"),
        ({"objective": "f = x+y"}, "'f'"),
        ({"objective": "x = y"}, "no ="),
        ({"objective": "x"}, "has y, which is not in"),
        ({"objective": None}, "must be a formula"),
        ({"bounds": None}, "must name each"),
        ({"define": {"s": "x"}}, "s, which no formula uses"),
        ({"define": {"s": "t", "t": "x"}}, "define that first"),
        ({"define": {"x": "y"}}, "both bounds and"),
        ({"integers": ["z"]}, "Unknown variable 'z'"),
        ({"integers": ["x"], "bounds": BOX | {"x": [0.2, 0.8]}}, "hold none"),
        ({"start": {"x": 5, "y": 1}}, "outside its bounds"),
        ({"choices": {"x": [1, 9]}}, "outside"),
        ({"epsilon": 0.2}, "there are none"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(InputError, match=message):
        formula(**options)
