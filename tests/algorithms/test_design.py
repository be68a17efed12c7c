"""Constraints, integers, choices, a start and a sense reach every algorithm by the evaluator."""

import math

import numpy as np
import pytest

import algorithms
import problems
from algorithms.keys import KeyedKernel
from problems.design import Design
from problems.kernel import CallbackKernel


class Watched(problems.Problem):
    """A Python function with a design, which keeps the points that it gets."""

    def __init__(self, function, box, optimum=None, **design):
        self._function, self.seen = function, []
        lower, upper = zip(*box, strict=True)
        super().__init__(
            suite="test",
            function="",
            lower=lower,
            upper=upper,
            protocol=problems.Protocol(4000),
            revision="",
            optimum=optimum,
            design=Design.read(len(box), **design),
        )

    def kernel(self, seed=0):
        def function(x):
            self.seen.append(x.copy())
            return self._function(x)

        return CallbackKernel(function, False, self.design.outputs)


def test_keys_order_points_by_the_feasibility_rules():
    rows = [
        [-5, -1, 0],
        [3, 0, 1e-4],  # on both limits
        [1e200, -1, 0],
        [-9, 1e-300, 0],
        [-9, 0, -0.5],
        [-99, 1, 1],
        [math.nan, 0, 0],
        [0, math.nan, 0],
    ]
    design = Design(("g",), ("h",))
    kernel = KeyedKernel(CallbackKernel(lambda x: x, True, 3), design, 3, len(rows))
    keys = kernel.evaluate(np.array(rows, dtype=float))
    assert keys.tolist() == [-5, 3, 1e100, 2.0**336, 2.0**398, 2.0**400, math.inf, math.inf]
    assert kernel.best_values.tolist() == rows[0]


@pytest.mark.parametrize("name", algorithms.names())
def test_every_algorithm_gets_all_of_a_design(name):
    problem = Watched(
        lambda x: (x.sum(), x[0] + x[1] - 7.5),
        [(0, 9), (0, 9), (0, 5)],
        inequalities=["room"],
        integers=[0],
        choices={2: [4.5, 1, 2]},
        start=[1, 0.25, 2],
        maximize=True,
    )
    result = algorithms.minimize(problem, algo=name)
    seen = np.array(problem.seen)
    assert seen[0].tolist() == [1, 0.25, 2]
    assert len(seen) == result.nfev
    assert set(seen[:, 0]) <= set(range(10))
    assert set(seen[:, 2]) <= {1, 2, 4.5}
    assert result.success
    assert result.fun == seen[seen[:, 0] + seen[:, 1] - 7.5 <= 0].sum(axis=1).max() > 11
    assert result.fun == problem(result.x) == result.curve[-1][1]
    assert result.curve[0] == (1, 3.25)


def test_the_start_joins_the_first_population():
    problem = Watched(lambda x: x @ x, [(-9, 9)] * 5, start=[0.0] * 5)
    lowest = []
    algorithms.run(
        algorithms.configure("de"), problem, callback=lambda _, values: lowest.append(min(values))
    )
    assert set(lowest) == {0}


def test_the_end_values_of_an_integer_get_their_share():
    problem = Watched(lambda x: 0.0, [(0.5, 3.2)], integers=[0])
    algorithms.minimize(problem, algo="de", population=3000, budget=3000)
    values, counts = np.unique(problem.seen, return_counts=True)
    assert values.tolist() == [1, 2, 3]
    assert counts.min() > 900


def test_an_infeasible_run_has_no_error_no_curve_and_never_converges():
    problem = Watched(lambda x: (x[0], 2 - x[0], 1), [(0, 1)], 0.0, inequalities=["a", "b"])
    result = algorithms.minimize(problem, tolerance=1e-3, target=1.0)
    assert (result.stop, result.error, result.curve, result.hits) == ("budget", None, (), {})
    assert (result.fun, result.violation) == pytest.approx((1, 1))
    assert result.metrics == pytest.approx({"violation": 1, "feasible": 0, "g.a": 1, "g.b": 1})
    assert not result.success
    assert "No feasible point" in result.message


def test_a_target_has_the_users_sign():
    problem = Watched(lambda x: x[0], [(0, 10)], maximize=True)
    result = algorithms.minimize(problem, target=9.99)
    assert result.stop == "target"
    assert result.fun > 9.99


@pytest.mark.parametrize("name", ["lshade", "lsrtde"])
def test_the_epsilon_level_solves_an_equality_that_the_rules_alone_do_not(name):
    def solved(epsilon):
        problem = problems.get("cec2006", "g13", epsilon=epsilon)
        runs = [algorithms.minimize(problem, algo=name, seed=s, budget=100_000) for s in range(5)]
        return sum(run.success and run.error < 1e-4 for run in runs)

    assert solved(None) > solved(0)


def test_epsilon_is_part_of_the_identity_only_where_it_is_not_the_default():
    options = [problems.get("cec2006", "g11", epsilon=e).options for e in (None, 0.2, 0)]
    assert options == [{}, {}, {"epsilon": 0}]


@pytest.mark.parametrize(
    ("design", "message"),
    [
        ({"start": [2, 0.5]}, r"x\[0\] = 2, outside its bounds \[0, 1\]"),
        ({"start": [0.5]}, "must be 2 finite numbers"),
        ({"start": {0: 1}}, r"needs a value for x\[1\]"),
        ({"start": [0.5, 0.5], "integers": [0]}, "is an integer: round it"),
        ({"start": [0.5, 0.5], "choices": {0: [0, 1]}}, "none of its choices"),
        ({"integers": [1]}, r"bounds \[0.2, 0.8\] hold none"),
        ({"integers": [2]}, "Unknown variable '2'"),
        ({"integers": [True, False]}, "by name, or by index"),
        ({"choices": {0: []}}, "must be a list of numbers"),
        ({"choices": {0: [3]}}, "outside"),
        ({"epsilon": 0.2}, "there are none"),
        ({"maximize": "yes"}, "true or false"),
    ],
)
def test_a_bad_design_is_refused(design, message):
    with pytest.raises(problems.InputError, match=message):
        Watched(sum, [(0, 1), (0.2, 0.8)], **design)
