"""`algo=python`, from the library and from the command line."""

import sys
from pathlib import Path

import pytest

import algorithms
import problems
from algorithms import contract
from algorithms.contract import ContractError

EXAMPLES = Path(__file__).parents[2] / "examples" / "algorithms"
SIGNATURE = "import numpy as np\ndef minimize(evaluate, lower, upper, rng, step=0.1):\n"
SAMPLING = SIGNATURE + "    while True: evaluate(rng.uniform(lower, upper))\n"


@pytest.fixture
def own(tmp_path):
    def make(text, name="mine.py", **parameters):
        (tmp_path / name).write_text(text)
        return algorithms.configure("python", file=tmp_path / name, **parameters)

    return make


@pytest.mark.parametrize(
    "file",
    [
        "dither.py",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("dither_compiled.py", "scipy_de.py")
        ),
    ],
)
def test_examples_keep_the_contract(file):
    assert len((EXAMPLES / file).read_text().splitlines()) <= 40
    assert algorithms.check_contract("python", file=EXAMPLES / file)


@pytest.mark.parametrize(
    ("loop", "broken"),
    [
        ("evaluate(np.random.default_rng().uniform(lower, upper))", "same_bits"),
        ("evaluate(lower + (upper - lower) * (evaluate.evaluations % 99 / 99))", "another_seed"),
        ("evaluate(rng.uniform(-5, 5, len(lower)))", "lopsided"),
        ("evaluate(rng.uniform(lower, upper)); lower[2]", "one_and_two"),
        ("evaluate.final['F'] = evaluate(rng.uniform(lower, upper))", "flat"),
    ],
)
def test_the_contract_can_fail(own, monkeypatch, loop, broken):
    monkeypatch.setattr(contract, "CHECKS", [c for c in contract.CHECKS if broken in c.__name__])
    with pytest.raises(ContractError, match=broken):
        algorithms.check_contract(own(f"{SIGNATURE}    while True: {loop}\n"))


def test_an_endless_loop_ends_with_the_budget_even_if_it_catches_errors(own):
    loop = "    while True:\n        try: evaluate([lower] * 7)\n        except Exception: pass\n"
    algorithm = own(SIGNATURE + loop)
    assert algorithms.minimize(problems.get("fm"), algo=algorithm, budget=30).nfev == 30
    with pytest.raises(ZeroDivisionError):
        algorithms.minimize(lambda _: 1 / 0, [(0, 1)], algo=algorithm)


def test_an_algorithm_may_return_early(own):
    result = algorithms.minimize(problems.get("fm"), algo=own(SIGNATURE + "    evaluate(lower)\n"))
    assert (result.stop, result.nfev) == ("returned", 1)


def test_identity(own):
    assert own(SAMPLING).revision == own(SAMPLING).revision != own(SAMPLING + "#").revision
    assert repr(own(SAMPLING, step=1).settings) == "{'step': 1.0}"
    assert (own(SAMPLING).label, own(SAMPLING, "de.py").label) == ("mine", "de.py")


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        ("x = 1", {}, "must define minimize"),
        ("def minimize(f, bounds): ...", {}, r"must take \(evaluate, lower, upper, rng"),
        ("def minimize(e, l, u, r, size): ...", {}, "give algo.size"),
        ("def minimize(e, l, u, r, how=print): ...", {}, "how in mine.py cannot be stored"),
        (SAMPLING, {"stepp": 1}, "Did you mean step"),
        (SAMPLING, {"step": "big"}, "step must be a number"),
        (SIGNATURE + "    pass", {}, "without evaluating"),
        (SIGNATURE + "    evaluate(upper + 1)", {}, "outside the box: coordinate 0"),
        (SIGNATURE + "    evaluate(upper[1:])", {}, "length 6"),
    ],
)
def test_bad_input(own, text, parameters, message):
    with pytest.raises(problems.InputError, match=message):
        algorithms.minimize(problems.get("fm"), algo=own(text, **parameters))


def test_the_global_generators_follow_the_seed(own):
    algorithm = own(f"{SIGNATURE}    while True: evaluate(np.random.uniform(lower, upper))")
    values = [
        algorithms.minimize(sum, [(0, 1)], algo=algorithm, budget=9, seed=s).fun for s in (0, 0, 1)
    ]
    assert values[0] == values[1] != values[2]


COMPILED = """
import dataclasses, os, numpy as np
from algorithms.evaluator import evaluate_one
from algorithms.parameters import BaseParameters, Size
from problems.jit import entry

TOP = float(os.environ["TOP"])

@dataclasses.dataclass(frozen=True)
class Parameters(BaseParameters):
    population: Size = 4
    spare: Size = 4

def idle(p):
    return {"spare"}

@entry
def evolve(run, random, p):
    run.best[0] = TOP - np.random.random()
    evaluate_one(run, run.best)
"""


def test_a_key_without_effect_is_pointed_out(own, monkeypatch, caplog):
    monkeypatch.setenv("TOP", "1")
    own(COMPILED, population=5)
    assert "no effect" not in caplog.text
    own(COMPILED, spare=5)
    assert "Note: algo.spare has no effect" in caplog.text


@pytest.mark.slow
def test_a_compiled_one_is_kept_on_disk_until_what_it_holds_changes(project):
    project.write("mine.py", f"{COMPILED}# {project.folder}")
    script = (
        "import algorithms; a = algorithms.configure('python', file='mine.py'); "
        "r = algorithms.minimize(sum, [(0, 9)], algo=a); "
        "print(r.fun, len(a.module().evolve.stats.cache_hits))"
    )
    ended = [project.spawn([sys.executable, "-c", script], {"TOP": top}).wait() for top in "112"]
    values, hits = zip(*(map(float, each.stdout.split()) for each in ended), strict=True)
    assert hits == (0, 1, 0)
    assert values[0] == values[1] == pytest.approx(values[2] - 1)


@pytest.mark.slow
def test_a_sweep_on_ray_then_an_edit(project):
    file = project.write("dither.py", (EXAMPLES / "dither.py").read_text())
    sweep = [
        "-m",
        "algo=python",
        "algo.file=dither.py",
        "algo.CR=0.1,0.9",
        "problem=fm",
        "budget=500",
    ]
    project.run(*sweep)
    runs = project.runs()
    assert sorted(zip(runs["algo"], runs["algo.CR"], strict=True)) == [
        ("dither", 0.1),
        ("dither", 0.9),
    ]
    here = algorithms.minimize(problems.get("fm"), algo="python", file=file, budget=500)
    assert runs.set_index("algo.CR").loc[0.9, "best_f"] == here.fun
    file.write_text(file.read_text().replace("values <= f", "values < f"))
    project.run(*sweep, "cluster=inline")
    assert project.runs().groupby("algo_revision").size().tolist() == [2, 2]
