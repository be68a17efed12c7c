"""Other libraries' optimisers as baselines."""

import importlib.metadata
import math
import pickle
from pathlib import Path

import numpy as np
import pytest
import yaml

import algorithms
import problems
from algorithms.registry import peer_names
from orchestrator.config.catalogue import needed_module

ROOT = Path(__file__).parents[2]
BOX = [(-5, 5), (2, 2), (100, 300)]


def bowl(x):
    return 1 + (x[..., 0] - 1) ** 2 + (x[..., 2] / 50 - 3) ** 2


@pytest.fixture(params=peer_names())
def config(request):
    file = ROOT / "conf" / "algo" / f"{request.param}.yaml"
    pytest.importorskip(needed_module(file))
    return yaml.safe_load(file.read_text())


@pytest.fixture
def peer(config):
    return algorithms.configure(config["name"])


def watched(peer, **settings):
    batches = []
    result = algorithms.minimize(
        lambda x: batches.append(x) or bowl(x), BOX, algo=peer, vectorized=True, **settings
    )
    return np.concatenate(batches), result


@pytest.mark.slow
def test_contract(peer):
    algorithms.check_contract(peer)


def test_config_states_the_defaults(config, peer):
    assert config == {"name": peer.label, **peer.settings}
    assert pickle.loads(pickle.dumps(peer)).settings == peer.settings


def test_a_run_has_our_budget_and_seed_and_leaves_numpys_generator_alone(peer):
    np.random.seed(5)
    points, result = watched(peer, budget=203)
    assert np.random.random() == np.random.RandomState(5).random_sample()
    assert len(points) == result.nfev == 203
    assert result.fun == bowl(points).min()
    assert np.array_equal(points, watched(peer, budget=203)[0])
    assert not np.array_equal(points, watched(peer, budget=203, seed=1)[0])


def test_an_objective_that_seeds_numpy_does_not_steer_the_library(peer):
    seeding = algorithms.minimize(
        lambda x: np.random.seed(0) or bowl(x), BOX, algo=peer, budget=203
    )
    assert seeding.curve == watched(peer, budget=203)[1].curve


def test_the_library_gets_the_start(peer):
    points, _ = watched(peer, budget=120, x0=[-4, 2, 280])
    distances = np.abs((points[1:] - [-4, 2, 280]) / [10, 1, 200]).max(axis=1)
    assert np.median(distances[:6]) < 0.3 if peer.name == "pycma" else distances.min() < 1e-12


def test_the_tolerance_ends_a_run():
    assert watched("scipy_de", tolerance=1e-3)[1].stop == "converged"


def test_an_error_of_the_objective_is_not_disguised(peer):
    with pytest.raises(ValueError, match="math domain error"):
        algorithms.minimize(lambda x: math.sqrt(-1), BOX, algo=peer)


def test_bad_parameters_are_refused_before_a_run(peer):
    for parameter in peer.settings:
        with pytest.raises(problems.InputError, match=parameter):
            algorithms.configure(peer.name, **{parameter: "many"})


def test_the_librarys_version_is_in_the_revision_and_must_be_the_workers(monkeypatch):
    peer = algorithms.configure("scipy_de")
    assert importlib.metadata.version("scipy") in peer.revision
    monkeypatch.setattr(importlib.metadata, "version", lambda _: "9.9")
    assert algorithms.configure("scipy_de").revision != peer.revision
    with pytest.raises(problems.InputError, match="same version"):
        watched(peer)


def test_a_missing_library_gives_the_command_that_installs_it(monkeypatch):
    def absent(name):
        raise importlib.metadata.PackageNotFoundError(name)

    monkeypatch.setattr(importlib.metadata, "version", absent)
    with pytest.raises(problems.InputError, match="pip install minionpy"):
        algorithms.configure("minion")


def test_the_example_of_that_name_keeps_its_label_and_is_another_algorithm():
    example = algorithms.configure("python", file=ROOT / "examples/algorithms/scipy_de.py")
    assert example.label == "scipy_de"
    assert example.revision != algorithms.configure("scipy_de").revision
    assert not set(peer_names()) & set(algorithms.names())


@pytest.mark.parametrize("settings", [{"updating": "immediate"}, {"mutation_max": 0.5}])
def test_scipys_settings_reach_it(settings):
    def points(**given):
        return watched(algorithms.configure("scipy_de", **given), budget=100)[0]

    assert not np.array_equal(points(**settings), points())
