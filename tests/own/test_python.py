import itertools
import re
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

import algorithms
import problems
from problems import InputError
from problems.own.code import user_traceback

FORMS = """
import numba
import numpy as np

def plain(x):
    x -= 1  # the point is the function's own
    return x[0] * x[0] + x[1] * x[1]

def rows(x):
    x -= 1
    return x[:, 0] * x[:, 0] + x[:, 1] * x[:, 1]

def failing(x):
    if x[0] > 1:
        raise ValueError("too far")
    return x[0]

compiled, compiled_rows, compiled_failing = map(numba.njit, (plain, rows, failing))
"""


def run(problem):
    return algorithms.minimize(problem, algo="lshade", budget=3000)


def test_all_four_forms_give_the_same_run(own):
    names = ["plain", "rows", "compiled", "compiled_rows"]
    results = [run(own(f"{FORMS}objective = {name}", vectorized="rows" in name)) for name in names]
    assert results[0].x == pytest.approx([1, 1])
    assert len({(result.curve, tuple(result.x)) for result in results}) == 1


def test_a_compiled_function_has_no_python_in_its_loop(own):
    def calls(problem, budget):
        events = []
        for hook in (sys.setprofile, threading.setprofile):
            hook(lambda *_: events.append(None))
        try:
            algorithms.minimize(problem, algo="lshade", budget=budget)
        finally:
            sys.setprofile(None)
            threading.setprofile(None)
        return len(events)

    compiled, plain = own(FORMS, function="compiled"), own(FORMS, function="plain")
    run(compiled)
    assert calls(compiled, 100_000) - calls(compiled, 1000) < 1000 < calls(plain, 5000) / 10


@pytest.mark.parametrize("function", ["failing", "compiled_failing"])
def test_an_error_shows_the_users_frames_only(own, function):
    with pytest.raises(ValueError, match="too far") as caught:
        run(own(FORMS, function=function))
    shown = user_traceback(caught.value)
    assert 'raise ValueError("too far")' in shown
    assert set(re.findall(r'File ".*/(.*)"', shown)) == {"test_python.py", "model.py"}


def test_an_error_in_an_installed_module_keeps_its_frames():
    problem = problems.get("python", file="statistics", function="stdev", bounds=[[0, 1]])
    with pytest.raises(ValueError, match="two data points") as caught:
        run(problem)
    assert "in stdev" in user_traceback(caught.value)


@pytest.mark.parametrize(
    ("bounds", "dim", "upper", "names"),
    [
        ([0, 1], 3, [1, 1, 1], None),
        ([[0, 1], [0, 2]], None, [1, 2], None),
        ({"k": [0, 1], "c": 5}, None, [1, 5], ("k", "c")),
    ],
)
def test_three_ways_to_give_bounds(own, bounds, dim, upper, names):
    problem = own("def cost(x): return x.sum()", bounds, dim=dim)
    assert (problem.upper.tolist(), problem.names, problem.function) == (upper, names, "cost")


def test_a_masked_value_ranks_worst():
    file = Path(__file__).parent / "cases/masked-value/fit.py"
    problem = problems.get("python", file=file, bounds={"k": [-2, 5]})
    assert run(problem).x == pytest.approx([2.21238], rel=1e-5)
    assert problem.revision.startswith("2-")  # the first release stored a wrong run
    forms = [np.ma.sqrt, lambda x: np.ma.sqrt(x[..., 0]), lambda x: list(map(np.ma.sqrt, x))]
    for form, vectorized in itertools.product(forms, (False, True)):
        root = algorithms.minimize(form, [(-1, 1)], vectorized=vectorized, budget=500)
        assert 0 <= root.x[0] < 0.01


NAMED = {"k": [0, 9], "c": [0, 9]}


@pytest.mark.parametrize(
    ("definition", "options"),
    [
        ("f(c, k): return 10 * k + c + 100", {}),
        ("f(**given): return 10 * given['k'] + given['c'] + 100", {}),
        ("f(k=0, c=0): return 10 * k + c + 100", {}),
        ("f(c, k): return 10 * k + c + 100", {"vectorized": True}),
        ("f(k, base, c): return 10 * k + c + base", {"args": 100}),
        ("f(k, c, a=0, base=0): return 10 * k + c + base", {"args": {"base": 100}}),
        ("f(x, a, base): return a * x[0] + x[1] + base", {"args": [10, 100]}),
        ("f(x, **given): return given['a'] * x[0] + x[1] + 100", {"args": {"a": 10}}),
        ("f(k, c): return 10 * len(range(k)) + c + 100", {"integers": ["k"]}),
    ],
)
def test_variables_by_name_and_further_arguments(own, definition, options):
    assert own(f"def {definition}", NAMED, **options)([2, 3]) == 123


def test_a_misspelt_name_beside_defaults_is_doubted(own):
    text = "def f(K=1, c=2): return sum(K) + c"
    assert "no parameter k, so it gets the whole point as K" in own(text, NAMED).doubts[0]
    assert not own("def f(k, scale=2): return sum(k)", NAMED).doubts


def test_a_function_that_changes_its_arguments_leaves_the_identity(own):
    problem = own("def f(x, rest): return rest.pop()", args=[[1, 2]])
    assert (problem([0, 0]), problem.options["args"]) == (2, [[1, 2]])


def test_a_single_variable_is_an_array_unless_it_can_only_go_by_name(own):
    assert own("def f(k): return k[0]", {"k": [0, 9]})([2]) == 2
    assert own("def f(*, k): return len(range(k))", {"k": [0, 9]}, integers="k")([2]) == 2


DESIGN = """
def area(k, c, top=0): return k * c
def listed(k, c, top): return [k + c - top, 1 - k]
def named(c): return {"low": 1 - c}
def line(k, c): return k - 2 * c
"""


@pytest.mark.parametrize("vectorized", [False, True])
def test_constraints_integers_a_start_and_the_users_own_sign(own, vectorized):
    keys = {"args": {"top": 6.5}, "integers": ["k"], "maximize": True, "vectorized": vectorized}
    keys |= {"function": "area", "constraints": ["listed", "named"], "start": {"k": 1, "c": 2}}
    problem = own(DESIGN, NAMED, **keys)
    assert problem.design.inequalities == ("listed[0]", "listed[1]", "low")
    assert problem.constraints([2, 3]).tolist() == [-1.5, -1, -2]
    result = algorithms.minimize(problem, budget=1500)
    assert result.curve[0] == (1, 2)
    assert [*result.x, result.fun, result.violation] == pytest.approx([3, 3.5, 10.5, 0], abs=1e-3)
    assert own(DESIGN, NAMED, **keys, equalities="line").violation([3, 3]) == 3 / 4


def test_a_constraint_gets_a_variable_by_name_unless_that_is_the_arrays_name(own):
    text = "def f(k): return 0\ndef g(k): return k[1]\ndef h(c): return -c"
    assert own(text, NAMED, constraints=["g", "h"]).constraints([2, 3]).tolist() == [3, -3]


def test_constraints_must_not_come_and_go(own):
    problem = own("def f(x): return 0\ndef g(x): return [0] * (1 + int(x[0]))", constraints="g")
    with pytest.raises(InputError, match="the same constraints at every point"):
        problem([1, 0])


def test_a_constraint_may_read_what_the_objective_has_left(own):
    text = (
        "def f(x, a):\n    global left\n    left = x[0]\n    return 0\ndef g(x, a): return left - a"
    )
    assert own(text, constraints="g", args=[0.5]).constraints([2, 0]).tolist() == [1.5]


def test_each_key_that_decides_a_result_is_in_the_identity(own):
    changes = [{}, {"args": 1}, {"args": 2}, {"constraints": "line"}, {"equalities": "line"}]
    changes += [{"maximize": True}, {"private_folder": True}, {"start": [1, 1]}, {"integers": "k"}]
    changes += [{"failures_as_nan": True, "time_limit": limit} for limit in (None, 1)]
    options = [str(own(DESIGN, NAMED, function="area", **keys).options) for keys in changes]
    assert len(set(options)) == len(changes)
    assert str(own(DESIGN, NAMED, function="area", time_limit=1).options) == options[0]


LIMITED = "def f(x): return 0\ndef g(x): return "


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (FORMS, {}, "Give problem.function.*plain, rows"),
        (FORMS, {"function": "plian"}, "Did you mean plain"),
        (FORMS, {"function": "compiled", "vectorized": True, "dim": 3}, "problem.dim is 3"),
        (FORMS, {"function": "compiled_rows"}, "Numba cannot compile rows"),
        (FORMS, {"bounds": [0, 1]}, "needs problem.dim"),
        (FORMS, {"bounds": [[0, 1], [1, 0]], "function": "plain"}, "coordinate 1.*reversed"),
        (FORMS, {"bounds": [[0, np.inf]], "function": "plain"}, "finite"),
        (FORMS, {"files": ["absent.txt"]}, "Cannot read.*absent.txt"),
        ("import numba\n@numba.njit\ndef f(x): return x", {}, "return one real number"),
        ("def f(a, b): return a", {}, "must take one argument"),
        ("def f(k, d): return k", {"bounds": NAMED}, r"Cannot call f\(k, d\)"),
        ("def f(x): return 0", {"args": [1]}, "too many"),
        ("def f(k, c): return 0", {"bounds": NAMED, "args": [1]}, "more values than"),
        ("def f(x, load=1): return 0", {"args": {"laod": 1}}, "Did you mean load"),
        ("def f(k, c): return 0", {"bounds": NAMED, "args": {"k": 1}}, "k is in both"),
        (LIMITED + "x[0] < 1", {"constraints": "g"}, "not True or False"),
        (LIMITED + "None", {"constraints": "g"}, "It returned None"),
        (LIMITED + "1 / 0", {"constraints": "g"}, "(?s)fail wherever.*ZeroDivisionError"),
        (LIMITED + "0", {"constraints": ["x0 <= 1"]}, "names functions in your file"),
        (LIMITED + "0", {"constraints": "g", "equalities": "g"}, "Two constraints are called g"),
        (LIMITED + "0", {"constraints": "gg", "function": "f"}, "Did you mean g"),
        (LIMITED + "0", {"function": "f", "start": [3, 0]}, "outside its bounds"),
        (LIMITED + "0", {"function": "f", "integers": ["n"]}, "Unknown variable 'n'"),
        (LIMITED + "0", {"time_limit": "5s"}, "seconds above 0"),
        (LIMITED + "0", {"private_folder": "tmp"}, "true or false"),
        ("objective = 3", {}, "must be a function"),
        ("import nothing_like_it", {}, "(?s)line 1.*ModuleNotFoundError"),
    ],
    ids=lambda value: "forms" if value is FORMS else None,
)
def test_bad_input_is_named(own, text, options, message):
    with pytest.raises(InputError, match=message):
        own(text, **options)
