"""How controls are drawn and learnt: the shared operators, and each paper's own rules."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats
from scipy.spatial.distance import cdist

import algorithms
from algorithms.blocks import padded
from algorithms.builtin import asde, deamc, epde, ijade_tso, jso
from algorithms.operators import adaptation, diversity
from algorithms.operators.neighbours import nearest

F, CR, GAIN = np.array([[0.2, 0.9, 0.6], [0.5, 0.1, 1.0], [3.0, 0.0, 1.0]])


def test_means():
    assert adaptation.lehmer_mean(F, GAIN) == approx((0.12 + 0.36) / (0.6 + 0.6))
    assert adaptation.arithmetic_mean(CR, GAIN) == approx(2.5 / 4)
    assert adaptation.jade_update(0.4, 0.5, F, CR, GAIN, 0.1) == approx((0.36 + 0.05, 0.45 + 0.075))
    assert adaptation.jade_update(0.4, 0.5, F, CR, 0 * GAIN, 0.1) == (0.4, 0.5)


def test_memory_is_overwritten_in_turn_and_stays_terminal():
    memory = adaptation.new_memory(2, 0.3, 0.8)
    adaptation.remember_lehmer(memory, F, CR, GAIN, 0.5)
    adaptation.remember_lehmer(memory, F, np.array([0, 0.7, 0]), GAIN, 0.0)
    assert approx([0.35, 0.4]) == memory.F
    assert approx([0.75, adaptation.TERMINAL]) == memory.CR
    for _ in range(2):
        adaptation.remember_lehmer(memory, F, CR, GAIN, 0.0)
    assert approx([0.7, adaptation.TERMINAL]) == memory.CR


def test_draws(random):
    Fs = np.array([adaptation.draw_F(0.5, random) for _ in range(20_000)])
    law = stats.cauchy(0.5, 0.1)
    assert 0 < Fs.min() < Fs.max() == 1
    assert (Fs == 1).mean() == approx(law.sf(1) / law.sf(0), abs=0.01)
    CRs = np.array([adaptation.draw_CR(0.9, random) for _ in range(20_000)])
    assert (CRs == 1).mean() == approx(stats.norm.sf(1), abs=0.01)
    assert adaptation.draw_CR(adaptation.TERMINAL, random) == 0
    memory = adaptation.new_memory(2, 0.3, 0.8)
    means = {adaptation.draw_means_with_fixed_slot(memory, random) for _ in range(50)}
    assert means == {(0.3, 0.8), (0.9, 0.9)}


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("lshade", [18, 180, 540, 1800]),
        ("jso", [10, 182, 466, 1151]),
        ("jade", [30, 30, 100, 400]),
        ("deamc", [10, 100, 300, 1000]),
    ],
)
def test_population_rules(name, sizes):
    algorithm = algorithms.configure(name)
    assert [algorithm.resolved(dim)["population"] for dim in (1, 10, 30, 100)] == sizes


def test_jso_limits():
    assert [jso.limits(t) for t in (0.1, 0.2, 0.25, 0.4, 0.5, 0.6)] == [
        (0.7, 0.7, 0.7),
        (0.7, 0.7, 0.8),
        (0.6, 0.7, 0.8),
        (0.6, 0.7, 1.2),
        (0.0, 0.7, 1.2),
        (0.0, 1.0, 1.2),
    ]


def test_asde_actions(random):
    for action, expected in {0: (0, 0, 0), 38: (1, 2, 3), 74: (2, 4, 4)}.items():
        strategy, F, CR = asde.decode(action, random)
        assert (strategy, F // 0.2, CR // 0.2) == expected


def test_asde_chooses_greedily_and_breaks_ties_at_random(random):
    experience, actions = np.zeros(75), np.zeros(20_000, np.int64)
    experience[[3, 60, 70]] = 2, 2, 1
    asde.choose(actions, experience, 0.4, np.zeros(75, np.int64), random)
    assert np.bincount(actions) / 20_000 == approx(0.4 / 75 + 0.3 * (experience == 2), abs=0.01)


def test_asde_learns_from_successes_alone():
    experience, gain = np.full(75, 10.0), np.array([3.0, 0.0, 1.0, 0.0])
    asde.learn(experience, np.array([4, 9, 4, 4]), gain, 0.3, np.zeros((2, 75)))
    assert experience[[4, 9, 5]] == approx([7 + 0.3 * 2, 10, 10])


def test_asde_features(population_of):
    population = population_of(np.array([[0, 1], [6, 1], [0, 4], [6, 4]]), [1, 7, np.inf, 4])
    assert diversity.spread_of_points(population) == approx(6 + 3)
    assert diversity.spread_of_values(population.f) == approx(18**0.5)


def test_nearest_record_is_scipys_at_any_scale():
    rng, scale = np.random.default_rng(0), np.array([1e-12, 1e9, 1.0])
    for _ in range(200):
        points = rng.normal(size=(21, 3)) @ rng.normal(size=(3, 3))
        inverse = np.linalg.inv(np.cov(points[:20].T))
        expected = cdist(points[:20], points[20:], "mahalanobis", VI=inverse).argmin()
        assert nearest((points * scale).T.copy(), 20, points[20] * scale) == expected


def test_nearest_record_is_euclidean_where_singular():
    records = np.array([[0, 100, 200, 300.0], [3, 1, 2, 0], [7, 7, 7, 7]])
    assert nearest(records, 4, np.array([90, 2.1, 50])) == 1
    assert nearest(records, 1, np.zeros(3)) == 0


def test_deamc_sorts_its_donors():
    values = np.array([5.0, 1.0, 3.0])
    for donors in ((0, 1, 2), (0, 2, 1), (2, 0, 1), (1, 2, 0)):
        assert deamc.best_first(values, *donors) == (1, 2, 0)


def test_deamc_moves_a_probability_after_100_successes():
    choice = np.array([0.5, 79, 19])
    deamc.credit(choice, False)
    assert choice.tolist() == [0.5, 79, 20]
    deamc.credit(choice, True)
    assert choice == approx([0.45 + 0.1 * 90 / 120, 0, 0])


def test_de_r_evaluates_its_restarted_members():
    seen = []
    settings = {"population": 10, "restart_period": 30, "restart_share": 0.3, "budget": 330}
    algorithms.minimize(
        lambda x: seen.append(x[0]) or x[0] ** 2, [(-1, 1)], algo="de_r", **settings
    )
    assert np.abs(seen[300:310]).max() < 1e-3 < np.abs(seen[310:313]).min()


def test_epde_entropy(population_of):
    points = np.array([[0, 5, 0], [0.05, 5, 1], [0.95, 5, 2], [1, 5, 3]])
    bits = diversity.entropy(population_of(points, [0] * 4), 3, diversity.new_histogram(10, 4))
    assert bits == approx((1 + 0 + 2) / 3)
    assert [epde.pace(bits) for bits in (0.1, 0.2, 0.8, 0.9)] == [2, 1, 1, 0.5]


def test_epde_opposite(box):
    v = np.zeros(8)
    epde.oppose(v, padded([3, 1e-200]), box([2, -100], [10, 100]))
    assert v[:2].tolist() == [9, -1e-200]


def test_ijade_tso_gives_the_smallest_rate_to_the_best(population_of, random):
    population, rates = population_of(np.eye(5), [9.0, 2.0, 7.0, 1.0, 3.0]), np.zeros(5)
    ijade_tso.draw_rates(rates, 0.5, True, population, random)
    assert rates.argsort().tolist() == population.ranking.order[:5].tolist() == [3, 1, 4, 2, 0]
