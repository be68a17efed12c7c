"""Calls written for SciPy's `differential_evolution`, on the problems of its docs and tests."""

import math

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.optimize import Bounds, LinearConstraint, NonlinearConstraint, rosen

import problems
from algorithms import minimize

# Lampinen's nine problems are these of CEC2006, with equalities widened to ±0.001. Each has the
# value that SciPy's tests expect.
LAMPINEN = {
    "g01": -15,
    "g09": 680.6300599487869,
    "g07": 24.3062091,
    "g10": 7049.248,
    "g08": -0.095825,
    "g06": -6961.814744,
    "g04": -30665.537578,
    "g05": 5126.4981,
    "g11": 0.75,
}


@pytest.mark.parametrize("name", LAMPINEN)
def test_lampinens_problems_end_feasible_and_as_low(name):
    problem = problems.get("cec2006", name)
    is_equality = np.arange(problem.design.outputs - 1) >= len(problem.design.inequalities)
    limits = np.where(is_equality, -1e-3, -np.inf), np.where(is_equality, 1e-3, 0)
    result = minimize(
        lambda x: problem(x),
        Bounds(problem.lower, problem.upper),
        constraints=NonlinearConstraint(problem.constraints, *limits),
        vectorized=True,
    )
    assert result.success
    assert result.fun <= LAMPINEN[name] + 1e-6 * abs(LAMPINEN[name])


@pytest.mark.parametrize(
    "constraint",
    [
        LinearConstraint([[1, 1]], -np.inf, 1.9),
        LinearConstraint(sparse.csr_array([[1.0, 1.0]]), ub=1.9),
        [NonlinearConstraint(lambda x: -x[0] - x[1], -1.9, np.inf), Bounds([0, 0], [1.5, 1.5])],
    ],
)
def test_the_example_of_scipys_docs(constraint):
    result = minimize(rosen, Bounds([0, 0], [2, 2]), constraints=constraint, rng=1, budget=6000)
    assert result.x == pytest.approx([0.96632622, 0.93367155], abs=1e-4)
    assert (result.violation, result.success) == (0, True)
    assert result.fun <= 0.0011352416852625719


def test_an_integer_and_arguments():
    counts = np.bincount(stats.nbinom.rvs(5, 0.5, size=10_000, random_state=1))

    def unlikelihood(p, distribution, counts):
        return -counts @ distribution.logpmf(np.arange(len(counts)), *p)

    box, args = [(1, 18), (0, 0.95)], (stats.nbinom, counts)
    result = minimize(
        unlikelihood, box, args, integrality=[True, False], x0=[3.2, 0.3], budget=1500
    )
    mean = counts @ np.arange(len(counts)) / 10_000
    assert result.x == pytest.approx([5, 5 / (5 + mean)], abs=1e-4)


def test_the_objective_is_not_called_where_an_inequality_fails():
    positive = NonlinearConstraint(lambda x: x[0], 0.25, np.inf)
    result = minimize(lambda x: math.sqrt(x[0]), [(-1, 1)], constraints=positive, budget=2000)
    assert result.fun == pytest.approx(0.5)


def test_an_equality_holds_within_its_tolerance():
    line = LinearConstraint([[1, 1]], 1, 1)
    result = minimize(lambda x: x @ x, [(-2, 2)] * 2, constraints=line, budget=8000)
    assert result.x == pytest.approx([0.49995] * 2, abs=1e-5)


def test_an_impossible_constraint_is_no_success(caplog):
    never = NonlinearConstraint(lambda x: x[0] + x[1], -np.inf, -1)
    result = minimize(rosen, [(0, 2)] * 2, constraints=never, budget=3000)
    assert (result.success, result.fun) == (False, math.inf)
    assert result.violation == pytest.approx(1, abs=1e-3)
    assert "Warning: No feasible point" in caplog.text


def test_both_forms_of_callback_see_each_generation_and_can_stop():
    seen = []

    def new_form(intermediate_result):
        seen.append(intermediate_result)
        if intermediate_result.nit == 3:
            raise StopIteration

    result = minimize(rosen, [(0, 2)] * 2, callback=new_form, algo="de", population=10)
    assert [so_far.nfev for so_far in seen] == [20, 30, 40]
    assert (result.nfev, result.fun, result.success) == (40, seen[-1].fun, False)
    assert minimize(rosen, [(0, 2)] * 2, callback=lambda xk, convergence: True).stop == "callback"
    watched = minimize(rosen, [(0, 2)] * 2, callback=lambda xk, convergence: None, budget=500)
    assert watched.curve == minimize(rosen, [(0, 2)] * 2, budget=500).curve
    with pytest.raises(ZeroDivisionError):
        minimize(rosen, [(0, 2)] * 2, callback=lambda xk, convergence: 1 / 0)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"maxiter": 10}, "give budget="),
        ({"x0": [3, 1]}, "outside its bounds"),
        ({"integrality": [0, 1, 1]}, "each of the 2 coordinates"),
        ({"constraints": {"type": "ineq", "fun": sum}}, "NonlinearConstraint"),
        ({"constraints": NonlinearConstraint(lambda x: x[0] > 1, 0, 1)}, "not True or False"),
        ({"constraints": NonlinearConstraint(sum, 1, 0)}, "can never hold"),
        ({"constraints": NonlinearConstraint(lambda x: x, [0] * 3, 1)}, "gives 2 values"),
        ({"constraints": LinearConstraint([[1, 1, 1]], 0, 1)}, "needs 2 columns"),
    ],
)
def test_bad_arguments_are_refused(arguments, message):
    with pytest.raises(problems.InputError, match=message):
        minimize(rosen, [(0, 2)] * 2, **arguments)
