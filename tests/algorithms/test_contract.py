"""Every registered algorithm keeps the contract, and has a config that states its defaults.

With a cold cache this file compiles them all. So an algorithm's tests are a group, which xdist
gives to one worker, and hands out before the single tests of other files.
"""

import dataclasses
import itertools
import math
import multiprocessing
import pickle
import pkgutil
import typing
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import yaml

import algorithms
import problems
from algorithms import contract
from algorithms.builtin import de
from algorithms.registry import peer_names

CONFIGS = Path(__file__).parents[2] / "conf" / "algo"
GROUPS = {
    name: pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in algorithms.names()
}
every_algorithm = pytest.mark.parametrize("name", list(GROUPS.values()))
ONE_OF_EACH_SET = [
    ("cec2014", 23),
    ("cec2015", 6),
    ("cec2017", 5),
    ("classic", 5),
    ("nist", "Misra1a"),
    ("systems", 1),
    ("pv", "pwp201"),
    ("fm", None),
]


@pytest.fixture(scope="session")
def other_process():
    """One for all algorithms, since starting it takes longer than all the checks of one."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        yield process


@every_algorithm
def test_contract(name):
    algorithm = algorithms.configure(name)
    for check in contract.CHECKS:
        if check is not contract.gives_the_same_bits_in_a_fresh_process:
            check(algorithm)


@every_algorithm
def test_another_process_gives_the_same_bits_without_compiling(name, other_process):
    algorithm = algorithms.configure(name)
    here = contract.trace(algorithm, seed=1)
    assert other_process.submit(contract.trace, algorithm, seed=1).result() == here
    misses = f"{algorithm.module().__name__}:evolve.stats.cache_misses"
    assert not other_process.submit(pkgutil.resolve_name, misses).result()
    assert len(algorithm.module().evolve.signatures) == 1


@pytest.mark.xdist_group("lshade")
def test_the_whole_contract_at_once():
    assert len(algorithms.check_contract("lshade")) == len(contract.CHECKS)


@every_algorithm
def test_config_states_the_defaults(name):
    config = yaml.safe_load((CONFIGS / f"{name}.yaml").read_text())
    assert config.pop("name") == name
    assert algorithms.configure(name, **config).settings == algorithms.configure(name).settings
    assert config.keys() == algorithms.configure(name).settings.keys()


def test_every_config_has_its_algorithm():
    configs = {file.stem for file in CONFIGS.glob("*.yaml")}
    assert configs == {*algorithms.names(), *peer_names(), "python"}


@every_algorithm
def test_runs_on_every_set(name, worker_id):
    # Two workers begin at opposite ends, or both would compile each set.
    for suite, function in ONE_OF_EACH_SET[:: -1 if worker_id == "gw1" else 1]:
        problem = problems.get(suite, function)
        result = algorithms.minimize(problem, algo=name, budget=3000)
        assert result.fun < math.inf
        assert result.curve[-1][1] <= result.curve[0][1]
        assert result.fun == problem(result.x)


# Many of modular's parts are off by default; test_modular.py switches them on first.
@pytest.mark.parametrize("name", [group for name, group in GROUPS.items() if name != "modular"])
def test_each_mechanism_changes_the_run(name):
    def final_point(**switches):
        problem = problems.get("cec2017", 5)
        return algorithms.minimize(problem, algo=name, budget=30_000, **switches).x

    usual = final_point()
    for mechanism, switches in algorithms.configure(name).mechanisms.items():
        assert not np.array_equal(final_point(**switches), usual), mechanism


@every_algorithm
def test_the_smallest_population_works(name):
    def is_allowed(size):
        try:
            return algorithms.configure(name, population=size).resolved(3)
        except problems.InputError:
            return False

    algorithm = algorithms.configure(name, population=next(filter(is_allowed, range(1, 30))))
    contract.keeps_to_any_budget(algorithm)
    contract.survives_a_flat_function(algorithm)


@every_algorithm
def test_bad_parameters_are_refused_by_name(name):
    for parameter in algorithms.configure(name).settings:
        for bad in (math.nan, -1e30, "many", [1]):
            with pytest.raises(problems.InputError, match=parameter):
                algorithms.configure(name, **{parameter: bad})
    with pytest.raises(problems.InputError, match="Did you mean population"):
        algorithms.configure(name, populaton=50)


@every_algorithm
def test_pickles(name):
    algorithm = algorithms.configure(name, population=60)
    assert pickle.loads(pickle.dumps(algorithm)).resolved(5) == algorithm.resolved(5)


@pytest.mark.xdist_group("de")
def test_every_variant_of_de_is_its_own_and_keeps_the_box():
    choices = {
        field.name: typing.get_args(field.type)
        for field in dataclasses.fields(de.Parameters)
        if typing.get_origin(field.type) is typing.Literal
    }
    traces = set()
    for chosen in itertools.product(*choices.values()):
        variant = algorithms.configure("de", F=0.9, **dict(zip(choices, chosen, strict=True)))
        contract.stays_in_a_lopsided_box_far_from_the_origin(variant)
        traces.add(contract.trace(variant, seed=0))
    assert len(traces) == 6 * 2 * 2 * 4
