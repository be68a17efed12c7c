"""PSO, SL-PSO, MFO, TSO, crow search and GEDGWO."""

import math

import numpy as np
import pytest

import algorithms
from algorithms.blocks import padded
from algorithms.builtin import mfo, pso, slpso
from algorithms.operators.ranking import new_ranking
from algorithms.operators.subsets import draw_by_coordinate

MANY = 8000  # coordinates, each of which is a sample


def rows(*values):
    return [np.full(MANY, float(value)) for value in values]


def test_pso_velocity_is_inertia_and_two_independent_pulls(random):
    x, v, own_best, best, limit = rows(1, 4, 4, -3, 100)
    pso.fly(x, v, own_best, best, (0.5, 1.0, 2.0), limit, random)  # 2 + 3U − 8U′
    assert (v.mean(), v.var()) == pytest.approx((2 + 1.5 - 4, (9 + 64) / 12), abs=0.25)
    assert x == pytest.approx(1 + v)


def test_pso_limits_the_velocity(random):
    x, v, limit = padded([0, 0, 0]), padded([9, -9, 1]), padded([2, 3, 4])
    pso.fly(x, v, x.copy(), x.copy(), (1.0, 2.0, 2.0), limit, random)
    assert v[:3].tolist() == x[:3].tolist() == [2, -3, 1]


def test_pso_inertia_falls_linearly(batches_of):
    batches, _ = batches_of("pso", population=4, c1=0, c2=0, velocity_limit=1e-3, budget=20)
    steps = np.diff(batches, axis=0)
    for generation, w in enumerate([0.7, 0.6, 0.5]):
        assert steps[generation + 1] == pytest.approx(w * steps[generation])
    assert 1e-3 < np.abs(steps[0] / 0.8).max() <= 2e-3


def test_slpso_size_and_learning_probability():
    sizes = [algorithms.configure("slpso").resolved(dim)["population"] for dim in (9, 30, 505)]
    assert sizes == [100, 103, 150]
    assert slpso.learning_probability(1, 8, 100) == 1
    assert slpso.learning_probability(7, 8, 101) == 1  # the worst
    assert slpso.learning_probability(1, 8, 101) == pytest.approx(0.5 ** math.log(2))


def test_slpso_velocity_has_three_independent_parts(random):
    x, v, model, mean = rows(1, 2, 4, -7)
    slpso.imitate(x, v, model, mean, 0.5, random)  # 2U + 3U′ − 4U″
    assert (v.mean(), v.var()) == pytest.approx((0.5, (4 + 9 + 16) / 12), abs=0.12)
    assert x == pytest.approx(1 + v)


def test_each_coordinate_has_its_own_model(random):
    models, point = np.arange(3 * MANY, dtype=float).reshape(3, MANY), np.zeros(MANY)
    draw_by_coordinate(point, models, random)
    assert np.array_equal(point % MANY, np.arange(MANY))
    assert np.bincount((point // MANY).astype(int)) / MANY == pytest.approx([1 / 3] * 3, abs=0.025)


def test_slpso_spares_the_best_and_imitates_better_ones_as_they_stood(batches_of):
    batches, _ = batches_of(
        "slpso", lambda x: x[:, 0], [(0, 1)] * 50, population=4, beta=0, budget=10
    )
    assert [len(batch) for batch in batches] == [4, 3, 3]
    before = batches[0][batches[0][:, 0].argsort()]
    for i, moved in enumerate(batches[1], start=1):
        assert (before[: i + 1].min(axis=0) <= moved).all()
        assert (moved <= before[: i + 1].max(axis=0)).all()
        assert (moved != before[i]).all()


@pytest.mark.parametrize(("t", "count"), [(0.0, 30), (0.1, 27), (0.5, 16), (1.0, 1)])
def test_mfo_flames_go_out(t, count):
    assert mfo.flames_lit(30, t) == count


def test_mfo_flames_are_the_best_of_moths_and_flames():
    points, values = padded(np.arange(6.0)[:, None]), np.array([7.0, 2, 4, 1, 4, 9])
    mfo.light_flames(points, values, new_ranking(6), padded(np.zeros((3, 1))))
    assert points[:, 0].tolist() == [0, 1, 2, 3, 1, 2]
    assert values[3:].tolist() == [1, 2, 4]


def test_mfo_spiral(random):
    moth, flame = rows(3, 5)
    mfo.spiral(moth, flame, -1.5, random)
    s, quantiles = np.linspace(-1.5, 1, 10_000), [0.0, 0.25, 0.5, 0.75, 1.0]
    expected = np.quantile(5 + 2 * np.exp(s) * np.cos(2 * np.pi * s), quantiles)
    assert np.quantile(moth, quantiles) == pytest.approx(expected, abs=0.1)


def test_tso_spirals_behind_the_new_move_of_the_member_ahead(batches_of):
    values = iter([np.ones(200), -np.ones(200)])
    # With a = 0, the first spirals of a long run land on the point that they follow.
    (_, new), _ = batches_of(
        "tso", lambda _: next(values), a=0, redraw=0, population=200, budget=10**12, target=0
    )
    assert np.isclose(new[1:], new[:-1]).all(axis=1).mean() == pytest.approx(0.5, abs=0.1)


def test_a_crow_flies_up_to_twice_the_way_to_a_memory_and_never_outside(batches_of):
    (crows, flights, *_), _ = batches_of("csa", population=40, awareness=0, budget=200)
    ways, lengths = crows - crows[:, np.newaxis], []
    for flight in flights:
        with np.errstate(all="ignore"):
            shares = (flight - crows)[:, np.newaxis] / ways
            on_the_way = shares[np.ptp(shares, axis=2) < 1e-9][:, 0]
        lengths.append(on_the_way[on_the_way >= 0].max(initial=-1))
        assert lengths[-1] >= 0 or (flight == crows).all(axis=1).any()
    assert 1.3 < max(lengths) <= 2
    assert 20 < len(flights) < 40


def test_gedgwos_better_half_samples_the_gaussian_of_that_half(batches_of):
    (pack, trials), _ = batches_of("gedgwo", lambda x: x[:, 0] ** 2, population=4000, budget=8000)
    better = (pack[:, 0] ** 2).argsort()[:2000]
    # In this coordinate, the leaders and the mean are all but 0.
    noise = trials[better, 0] - pack[better, 0] / 3
    assert (noise.mean(), noise.std()) == pytest.approx((0, pack[better, 0].std()), abs=0.02)


def test_gedgwo_scatters_about_the_centre_once_it_stalls(batches_of, flat):
    batches, _ = batches_of("gedgwo", flat, [(9, 11)] * 100, population=1000, budget=3000)
    calm = (np.abs(batches[0][:3] - 10) < 0.4).all(axis=0)  # where few trials leave the box
    pack, sampled, stalled = (batch[3:500, calm].ravel() - 10 for batch in batches)
    slopes = [np.polyfit(pack, trials, 1)[0] for trials in (sampled, stalled)]
    assert slopes[0] > 0.1  # + x/3
    assert slopes[1] < -0.25  # − U′x
