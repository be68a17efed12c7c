"""`algo=modular`: its named configs are the built-ins, and any mix of parts keeps the contract."""

import numpy as np
import pytest

import algorithms
import problems
from algorithms import contract
from algorithms.builtin import modular
from orchestrator.config import plan_sweep
from orchestrator.tuning.space import Space

BOX = [(-5.0, 5.0)] * 4


def batches_of(function=lambda x: (x * x).sum(axis=1), budget=400, **parts):
    seen = []

    def watched(x):
        seen.append(x)
        return function(x)

    algorithms.minimize(watched, BOX, algo="modular", vectorized=True, budget=budget, **parts)
    return seen


@pytest.mark.parametrize("name", ["de", "jde", "jade", "shade", "lshade", "jso"])
def test_a_named_config_gives_the_bits_of_its_built_in(name):
    imitation = plan_sweep([f"algo=modular/{name}", "problem=fm"]).specs[0].algorithm
    # The last has plateaus, on which the rule for ties counts.
    for problem in (problems.get("cec2017", 21, dim=30), problems.get("classic", 9, dim=5)):
        ours, theirs = (
            algorithms.minimize(problem, algo=algo, budget=30_000) for algo in (imitation, name)
        )
        assert (ours.curve, ours.x.tolist()) == (theirs.curve, theirs.x.tolist())


def test_random_combinations_keep_the_contract():
    space = Space({"name": "modular"}, {}, [], 3)
    for candidate in space.draw(60, np.random.default_rng(0)):
        algorithm = candidate.algorithm
        for check in (
            contract.keeps_to_any_budget,
            contract.stays_in_a_lopsided_box_far_from_the_origin,
            contract.survives_a_flat_function,
            contract.passes_on_the_objectives_exception,
        ):
            check(algorithm)
        # A poor mix may make little progress, so the checks that ask for some are left out.
        for box in (BOX[:1], [(-5, 5), (1.3, 1.3)]):
            contract._watched(algorithm, lambda x: np.where(x[:, 0] < 0, np.nan, x[:, 0]), box)
        assert contract.trace(algorithm, 1) == contract.trace(algorithm, 1)


def test_an_idle_parameter_changes_nothing():
    rng = np.random.default_rng(1)
    space = Space({"name": "modular"}, {}, [], 3)
    for candidate in space.draw(30, rng):
        settings = candidate.algorithm.settings
        idle = modular.idle(modular.Parameters(**settings))
        others = {"p": 0.3, "F": 0.9, "CR": 0.2, "memory": 3, "c": 0.4, "final_population": 9}
        others |= {
            "eigen_share": 0.1,
            "eigenbasis": True,
            "weighted_step": True,
            "p_rule": "random",
        }
        changed = algorithms.configure("modular", **settings | {k: others[k] for k in idle})
        assert contract.trace(changed, 0) == contract.trace(candidate.algorithm, 0)


@pytest.mark.parametrize("mechanism", modular.MECHANISMS)
def test_each_part_can_be_switched_off(mechanism):
    on = {"start": "latin", "p_rule": "falling", "differences": 2, "population": 12}
    on |= dict.fromkeys(["weighted_step", "ranked_donors", "eigenbasis", "limits", "restart"], True)

    def points(**parts):
        steps = batches_of(lambda x: np.floor((x - 4) ** 2).sum(axis=1), 2000, **parts)
        return np.concatenate(steps).tolist()

    assert points(**on) != points(**on | modular.MECHANISMS[mechanism])


def test_a_latin_hypercube_uses_each_stratum_once():
    first = batches_of(start="latin", population=10)[0]
    assert np.sort(np.floor(first + 5), axis=0).T.tolist() == [list(range(10))] * 4


def test_opposition_keeps_the_better_half_of_points_and_their_mirror_images():
    parts = {"adaptation": "fixed", "F": 0, "crossover": "none", "shrinking": "none"}
    points, mirrored, copies, *_ = batches_of(
        lambda x: x[:, 0], start="opposition", population=10, **parts
    )
    np.testing.assert_allclose(mirrored, -points, atol=1e-14)
    assert sorted(copies[:, 0]) == sorted([*points[:, 0], *mirrored[:, 0]])[:10]


def test_a_restart_draws_anew_once_the_values_are_equal():
    def last_spread(restart):
        seen = batches_of(lambda x: 1 + (x * x).sum(axis=1), 8000, population=10, restart=restart)
        return np.concatenate(seen[len(seen) // 2 :]).std()

    assert last_spread(False) < 0.1 < last_spread(True)


def test_the_eigenbasis_pays_on_a_rotated_ellipsoid():
    problem = problems.get("cec2014", 1)
    parts = {"adaptation": "fixed", "CR": 0.3, "budget": 30_000, "algo": "modular"}
    plain = algorithms.minimize(problem, **parts).error
    assert algorithms.minimize(problem, eigenbasis=True, eigen_share=1, **parts).error < plain / 1e3


def test_too_few_members_for_the_donors_are_refused():
    with pytest.raises(problems.InputError, match="at least 7"):
        algorithms.configure("modular", population=6, base="rand", reference="rand", differences=2)
