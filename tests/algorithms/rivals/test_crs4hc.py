import itertools
import math

import numpy as np
import pytest

import algorithms
import problems
from algorithms.blocks import padded
from algorithms.builtin import crs4hc
from algorithms.operators.orders import sink
from algorithms.operators.simplex import draw_simplex, reflect_worst


def test_rules_are_chosen_by_weight():
    quantiles = (0.0, 0.09, 0.11, 0.29, 0.31, 0.59, 0.61, 0.99)
    chosen = [crs4hc.chosen_rule(np.array([1.0, 2, 3, 4]), q) for q in quantiles]
    assert chosen == [0, 0, 1, 1, 2, 2, 3, 3]


@pytest.mark.parametrize(
    ("lowest", "highest", "F"),
    [(1, 4, 0.75), (3, 4, 0.4), (-4, -1, 0.75), (-5, 1, 0.8), (0, 0, 0.4), (1, math.inf, 1)],
)
def test_F_follows_the_ratio_of_the_extreme_values(lowest, highest, F):
    assert crs4hc.adaptive_F(float(lowest), float(highest)) == pytest.approx(F)


@pytest.mark.parametrize(
    ("before", "values", "after"),
    [
        (0.5, (4, 1, 5), 0.75),
        (0.5, (0, 1, 5), 1.5),
        (0.5, (0, 1e-16, 2e-16), 1.0),
        (0.5, (2, 1, math.inf), 1.0),
        (7.4, (0, 1, 5), 8.4),
        (7.6, (0, 1, 5), 0.5),  # the others' probability would be 0.5/10.1
    ],
)
def test_a_success_adds_to_its_rules_weight(before, values, after):
    weights = np.array([0.5, before, 0.5, 0.5])
    crs4hc.reward(weights, 1, *map(float, values), crs4hc.NEGLIGIBLE)
    assert weights == pytest.approx([0.5, after, 0.5, 0.5])


def test_the_worst_vertex_is_reflected_in_the_mean_of_the_others(population_of):
    population, y = population_of([[0, 0], [9, 9], [1, 5], [4, 2]], [1, 9, 3, 2]), padded([0, 0])
    reflect_worst(y, population, np.array([0, 2, 3]), 1.5)
    assert y[:2].tolist() == [2 + 1.5 * (2 - 1), 1 + 1.5 * (1 - 5)]


@pytest.mark.parametrize(("required", "shares"), [(-1, [0.6] * 5), (3, [0.5, 0.5, 0.5, 1, 0.5])])
def test_a_simplex_is_a_uniform_sample(required, shares, random):
    members, counts = np.arange(5), np.zeros(5)
    for _ in range(3000):
        draw_simplex(members, 3, required, random)
        counts[members[:3]] += 1
    assert sorted(members) == [0, 1, 2, 3, 4]
    assert counts / 3000 == pytest.approx(shares, abs=0.04)


@pytest.mark.parametrize("size", [4, 5, 20])
def test_the_heap_always_shows_the_worst(size):
    rng = np.random.default_rng(size)
    heap, values = np.arange(size), rng.random(size)
    for place in reversed(range(size)):
        sink(heap, values, place)
    for _ in range(100):
        assert heap[0] == values.argmax()
        values[heap[0]] *= rng.random()
        sink(heap, values, 0)


def test_a_trial_comes_from_the_best_points_so_far(batches_of):
    def f(x):
        return ((x - 0.3) ** 2).sum(axis=-1)

    def comes_from(members, y):
        best, worst = members[0], members[-1]
        for a, b, c in itertools.combinations(members, 3):
            step, direction = y - (a + b) / 2, (a + b) / 2 - c
            z = step @ direction / (direction @ direction)
            if np.allclose(step, z * direction, rtol=0, atol=1e-13) and 0.5 <= z <= 3.5:
                return True
        F = max(0.4, 1 - f(best) / f(worst))
        mutants = (a + F * (b - c) for a, b, c in itertools.permutations(members, 3))
        return any(np.isclose(v, y, rtol=1e-12, atol=0).any() for v in mutants)

    batches, _ = batches_of("crs4hc", f, [(-1, 1)] * 2, population=6, budget=150)
    points, checked = np.concatenate(batches), 0
    for n in range(6, 150):
        members = points[f(points[:n]).argsort()[:6]]
        if np.abs(members - 0.3).max() < 0.08:  # so near that no trial is mirrored
            assert comes_from(members, points[n])
            checked += 1
    assert checked > 30


def test_crs4hce_stops_by_its_own_rule_with_the_printed_digits():
    problem = problems.get("nist", "Lanczos2")  # DEAMC's Table 3: 7.1 digits, in 30,511 evaluations
    runs = [algorithms.minimize(problem, algo="crs4hce", seed=seed) for seed in range(5)]
    assert {run.stop for run in runs} == {"converged"}
    digits = [problem.metrics(run.x, run.fun)["digits"] for run in runs]
    assert np.median(digits) == pytest.approx(7.1, abs=0.5)
    assert runs[0].nfev < algorithms.minimize(problem, algo="crs4hc", seed=0).nfev


@pytest.mark.parametrize(
    ("level", "total_squares", "evaluations"),
    [
        (1.0, 1.0, 30),  # the range is 0 from the start, and the fit needs no further digits
        (0.0, 1.0, 30),  # γ runs out
        (1.0, None, 500),  # no rule
    ],
)
def test_crs4hce_on_a_flat_function(batches_of, level, total_squares, evaluations):
    _, result = batches_of(
        "crs4hce", lambda x: np.full(len(x), level), total_squares=total_squares, budget=500
    )
    assert result.nfev == evaluations
