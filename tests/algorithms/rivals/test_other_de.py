"""jDE, EPSDE, RLDE, WDE and BeSD."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

import algorithms
import problems
from algorithms.blocks import padded
from algorithms.builtin import besd, epsde, jde, rlde, wde
from algorithms.operators.edges import repair_inward
from algorithms.operators.noise import fill_normal
from algorithms.operators.orders import rerank
from algorithms.operators.ranking import new_ranking, rank
from algorithms.operators.subsets import cross_share, cross_unforced, new_picker


def test_jde_tries_a_new_value_now_and_then(random):
    drawn = np.array([jde.renewed(2.0, 0.1, 0.1, 1.0, random) for _ in range(10_000)])
    new = drawn[drawn != 2]
    assert len(new) == pytest.approx(1000, abs=120)
    assert (new.min(), new.max()) == pytest.approx((0.1, 1), abs=0.01)


def test_jde_keeps_new_values_only_if_they_win_or_tie(batches_of, flat):
    always_new = {"tau_F": 1, "tau_CR": 1, "F_min": 0.2, "F_max": 0.2, "budget": 200}
    ties = batches_of("jde", flat, **always_new)[1].final
    assert ties["F"] == pytest.approx(0.2)
    assert ties["CR"] == pytest.approx(0.5, abs=0.1)
    values = iter([np.ones(100), np.repeat([0, 2], [30, 70])])
    wins = batches_of("jde", lambda _: next(values), **always_new)[1].final
    assert wins["F"] == pytest.approx(0.3 * 0.2 + 0.7 * 0.5)


def test_epsde_settings_are_the_three_pools():
    Fs, CRs = [0.4, 0.5, 0.6, 0.7, 0.8, 0.9], [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
    settings = [epsde.decoded(setting) for setting in range(epsde.SETTINGS)]
    assert settings == list(itertools.product(range(3), Fs, CRs))


def test_epsde_mutations_have_an_F_for_each_coordinate(random):
    x, best = padded([[1, 1], [20, 20], [300, 300], [4000, 4000], [7, 7]]), padded([5, 5])

    def mutant(strategy):
        v = padded([0.5, 1.0])
        epsde.mutate(v, strategy, x, 4, (0, 1, 2, 3), best, random)
        return v[:2]

    assert mutant(epsde.BEST_2).tolist() == [5 - 3719 / 2, 5 - 3719]
    assert mutant(epsde.RAND_1).tolist() == [1 - 140, 1 - 280]
    K = np.array([(mutant(epsde.CURRENT_TO_RAND_1) - 7 + [140, 280]) / -6 for _ in range(1000)])
    assert (K.min(), K.mean(), K.max()) == pytest.approx((0, 0.5, 1), abs=0.03)
    assert abs(np.corrcoef(K.T)[0, 1]) < 0.12


def test_epsde_reuses_winners_at_the_given_rate(random):
    choices = epsde.Choices(np.zeros(4000, int), np.zeros(4000, int))
    epsde.choose(choices, np.array([500, 501]), 0.3, random)
    reused = choices.setting >= 500
    assert reused.mean() == pytest.approx(0.3, abs=0.03)
    assert set(choices.noted[~reused]) == {epsde.NONE}
    assert set(choices.setting[~reused]) == set(range(162))
    assert len(set(zip(choices.setting[reused], choices.noted[reused], strict=True))) == 4


@pytest.mark.parametrize(
    ("noted", "left"),
    [
        ([-1, 0, -1, -1], [10, 11, 12, 13, 14, 20, 22, 23]),  # a failure deletes nothing
        ([0, 0, 4, -1], [10, 11, 12, 14, 20, 22]),  # from the newest: 23 22 20 14 13 …
        ([3, 0, 3, 3], [10, 11, 12, 13, 20, 22, 23]),
        ([2, 0, 1, 0], [10, 11, 12, 13, 14]),
        ([4, 0, 0, 1], [10, 11, 12, 14, 20]),
    ],
)
def test_epsde_adds_winners_and_deletes_those_noted(noted, left):
    winners = np.array([10, 11, 12, 13, 14, 0, 0, 0, 0])
    choices = epsde.Choices(np.array([20, 21, 22, 23]), np.array(noted))
    count = epsde.update_winners(winners, 5, choices, np.array([1.0, 0, 1, 1]))
    assert sorted(winners[:count]) == left


@pytest.mark.parametrize(("CR", "mean"), [(0.0, 1), (0.5, 1.5 + 1 / 8), (1.0, 3)])
def test_unforced_crossover_forces_a_coordinate_only_if_none_is_kept(CR, mean, box, random):
    run, trials = box([0] * 3, [1] * 3), padded(np.ones((3000, 3)))
    for v in trials:
        cross_unforced(v, padded([0] * 3), CR, run, random)
    assert trials.sum(axis=1).min() >= 1
    assert trials.sum(axis=1).mean() == pytest.approx(mean, abs=0.06)


def test_a_row_of_normal_numbers_ends_where_it_should(random):
    room = np.zeros(8 * 1002)
    fill_normal(room[:-8], 0.5, 0.001, random)
    assert (room[:-8].mean(), room[:-8].std()) == pytest.approx((0.5, 0.001), abs=5e-5)
    assert not room[-8:].any()


def test_rlde_redraws_an_F_that_leaves_the_open_interval(random):
    assert rlde.nudged(0.5, -0.1, random) == pytest.approx(0.4)
    for F, step in [(0.9, 0.1), (0.1, -0.1)]:
        fresh = np.array([rlde.nudged(F, step, random) for _ in range(3000)])
        assert (fresh.mean(), fresh.std()) == pytest.approx((0.5, 0.3), abs=0.025)


def test_rlde_draws_actions_by_softmax():
    values = np.log([1.0, 2.0, 5.0]) + 1000
    quantiles = (0.0, 0.124, 0.126, 0.374, 0.376, 0.999)
    assert [rlde.softmax_action(values, q) for q in quantiles] == [0, 0, 1, 1, 2, 2]


def test_rlde_updates_one_value_towards_the_next_states_best():
    Q = np.array([[1.0, 2, 3], [4, 6, 5]])
    rlde.reinforce(Q, 0, 1, 1, 0.1, 0.9)
    rlde.reinforce(Q, 1, 0, 0, 0.1, 0.9)
    assert pytest.approx(np.array([[1, 1.8 + 0.64, 3], [3.6 + 0.27, 6, 5]])) == Q


@pytest.mark.parametrize(("name", "members"), [("wde", 20), ("besd", 50)])
def test_only_some_members_are_tried_in_an_iteration(name, members, batches_of, flat):
    batches, _ = batches_of(name, flat, [(-1, 1)] * 30, population=10, budget=members + 600)
    first, trials = np.split(np.concatenate(batches), [members])
    shared = (trials[:, None] == first).sum(axis=2)  # coordinates, by trial and member
    assert set(shared.argmax(axis=1)) == set(range(members))
    for iteration in np.split(shared, 60):
        assert iteration.astype(bool).sum(axis=0).max() <= 1  # no member is a target twice


def test_wde_weights_are_cubes_of_uniform_numbers(random):
    weights = np.ones(4008)
    assert wde.draw_weights(weights, 4003, random) == pytest.approx(weights.sum())
    assert np.count_nonzero(weights) == 4003
    assert np.quantile(weights, [0.2, 0.5, 0.8]) ** (1 / 3) == pytest.approx(
        [0.2, 0.5, 0.8], abs=0.03
    )


def test_wde_step():
    v = padded([12, 24])
    wde.step(v, 0.25, padded([10, 20]), padded([1, 2]), padded([2, -1]))
    assert v[:2].tolist() == [10 + 8 * (3 - 1), 20 - (6 - 2)]


def test_wde_changes_few_coordinates_or_many(random):
    shares = np.array([wde.draw_share(random) for _ in range(5000)])
    rim = (0.5 + 1 - 0.875 ** (1 / 3)) / 2
    assert ((shares < 0.125).mean(), (shares > 0.875).mean()) == pytest.approx(
        (rim, rim), abs=0.025
    )


@pytest.mark.parametrize(("share", "count"), [(0.0, 1), (0.21, 3), (0.5, 5), (0.75, 8), (1.0, 10)])
def test_crossing_a_share_keeps_exactly_so_many(share, count, box, random):
    picker, trials = new_picker(box([0] * 10, [1] * 10)), padded(np.ones((2000, 10)))
    for v in trials:
        cross_share(v, padded([0] * 10), share, picker, random)
    assert set(trials.sum(axis=1)) == {count}
    assert trials[:, :10].mean(axis=0) == pytest.approx(count / 10, abs=0.045)


@pytest.mark.parametrize(("reach", "power", "depth"), [(1.0, 3, 8 / 4), (0.25, 1, 8 / 8)])
def test_inward_repair(reach, power, depth, box, random):
    run, points = box([2] * 5, [10] * 5), padded([[-5, 11, 10, math.nan, math.inf]] * 3000)
    for v in points:
        repair_inward(v, reach, power, run, random)
    expected = [2 + depth, 10 - depth, 10, 2 + depth, 10 - depth, 0, 0, 0]
    assert points.mean(axis=0) == pytest.approx(expected, abs=0.08 * depth)


def test_besd_casts_distinct_members(random):
    casting = besd.Casting(*(np.arange(n) for n in (20, 20, 4, 4, 4)))
    partners = Counter()
    for _ in range(1000):
        besd.cast(casting, random)
        targets = casting.targets[:4]
        assert sorted(targets) == sorted(casting.second) == sorted(casting.third)
        assert all(len({*three}) == 3 for three in zip(targets, *casting[2:4], strict=True))
        assert (casting.partners[:4] != targets).all()
        partners.update(casting.partners[:4])
    assert [partners[member] for member in range(20)] == pytest.approx([200] * 20, abs=55)


@pytest.mark.parametrize(("t", "expected"), [(0.0, 1000), (1.0, 1), (0.25, 29_791 / 64)])
def test_besd_curve(t, expected):
    v = padded([0.0])  # (27·1000 + 27·100 + 9·10 + 1)/64 at a quarter
    besd.bezier(v, padded([[1], [10], [100], [1000]]), np.array([3, 2, 1, 0]), t)
    assert v[0] == expected


def test_besd_exponents_go_from_one_to_seven(random):
    assert {besd.random_power(-2.0, random) for _ in range(200)} == {-2, 4, -8, 16, -32, 64, -128}


def test_a_mended_ranking_is_sorted():
    ranking, values = new_ranking(5), np.array([3.0, 1, 4, math.inf, 2])
    rank(ranking, values)
    values[[3, 2]] = 0, 1.5
    rerank(ranking, values)
    assert ranking.order.tolist() == [3, 1, 2, 4, 0]


def test_jde_crosses_the_plateaus_of_the_largest_coordinate():
    # Gong, Cai, Ling and Li print 2.44e-14 ± 1.65e-13. If ties kept the parent, it would be 0.5.
    assert algorithms.minimize(problems.get("classic", 4), algo="jde", budget=500_000).fun < 1e-10


def test_cpi_jades_second_trial_is_the_first_until_it_has_learnt_axes(batches_of):
    batches, _ = batches_of("cpi_jade", population=20, budget=100)
    _, plain, turned, later_plain, later_turned = np.concatenate(batches).reshape(5, 20, 3)
    assert turned == pytest.approx(plain)
    assert not np.allclose(later_turned, later_plain)


def test_cpi_jade_learns_a_rotation_that_slows_jade():
    problem = problems.get("cec2014", 1, dim=30)  # a rotated ellipsoid
    errors = [algorithms.minimize(problem, algo=name).error for name in ("cpi_jade", "jade")]
    assert errors[0] < 1e-8 < 1e-2 < errors[1]
