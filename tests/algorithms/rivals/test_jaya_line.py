"""JAYA, IJAYA, PGJAYA, MLBSA and DOLTLBO, seen through the points that they evaluate."""

import numpy as np
import pytest

import algorithms
import problems
from orchestrator.published import load_published

WIDE = [(-1000, 1000)] * 4000  # each coordinate is a sample


@pytest.fixture
def generation_of(batches_of):
    """Four members, ranked as they stand, and the next points, none of which succeeds."""

    def watch(name, count, **settings):
        values = iter([1.0, 2.0, 3.0, 4.0])
        batches, _ = batches_of(
            name,
            lambda x: np.array([next(values, 9.0) for _ in x]),
            WIDE,
            population=4,
            budget=4 + count,
            **settings,
        )
        points = np.concatenate(batches)
        return points[:4], points[4:]

    return watch


def mean_factors(step, *directions):
    """The least-squares factor of each direction, over coordinates that stayed in the box."""
    safe = sum(map(np.abs, directions)) < 500
    return np.linalg.lstsq(np.column_stack(directions)[safe], step[safe])[0]


@pytest.mark.parametrize(
    ("name", "settings", "weight"),
    [("jaya", {}, 1), ("ijaya", {"pair_share": 0}, 1 / 16), ("pgjaya", {}, 1 / 16)],
)
def test_the_worst_member_approaches_the_best_and_avoids_itself(
    generation_of, name, settings, weight
):
    x, trials = generation_of(name, 4, **settings)
    near = np.abs(x[3]) < 500
    directions = (x[0] - np.abs(x[3]))[near], weight * (x[3] - np.abs(x[3]))[near]
    assert mean_factors((trials[3] - x[3])[near], *directions) == pytest.approx(
        [0.5, -0.5], abs=0.2
    )


def test_ijaya_jolts_the_best_and_leads_others_from_worse_to_better(generation_of):
    x, trials = generation_of("ijaya", 4, pair_share=1)
    jolt = trials[0] - x[0]
    assert 0 < np.abs(jolt).max() <= 1
    assert len(set(np.sign(jolt))) == 1
    shares = [(trials[3] - x[3]) / (x[a] - x[b]) for a, b in ((0, 1), (0, 2), (1, 2))]
    assert any(((share >= 0) & (share <= 1)).all() for share in shares)


@pytest.mark.parametrize("name", ["pgjaya", "mlbsa"])
def test_the_chaotic_step_moves_the_share_of_coordinates_that_is_left_of_the_budget(
    generation_of, name
):
    x, trials = generation_of(name, 6)
    step = trials[4] - x[0]  # after 8 evaluations of 10
    assert np.count_nonzero(step) / len(step) == pytest.approx(0.2, abs=0.03)
    assert np.quantile(np.abs(step), 0.999) <= 1


def test_mlbsa_heads_for_the_best_by_another_share_in_each_coordinate(generation_of):
    x, trials = generation_of("mlbsa", 4, best_share=1)
    shares = (trials[1:] - x[1:]) / (x[0] - x[1:])
    assert np.quantile(shares, [0, 0.5, 1]) == pytest.approx([0, 0.5, 1], abs=0.03)


def test_doltlbo_jumps_then_teaches_then_learns(generation_of):
    x, points = generation_of("doltlbo", 12)
    jumps, taught, learnt = points.reshape(3, 4, -1)
    factors = jumps / x  # in a centred box, the opposite point lies on the line through the origin
    assert np.ptp(factors, axis=1).max() < 1e-9
    assert (np.abs(factors) <= 1).all()
    for member, trial in zip(x, taught, strict=True):
        shares = [(trial - member) / (x[0] - T * x.mean(axis=0)) for T in (1, 2)]
        assert any(np.isclose(share, np.median(share)).mean() > 0.5 for share in shares)
    towards = [(learnt[3] - x[3]) / (better - x[3]) for better in x[:3]]
    assert any(((share >= 0) & (share <= 1)).all() for share in towards)


@pytest.mark.parametrize(
    ("paper", "name"),
    [
        *(("deamc", name) for name in ("jaya", "ijaya", "pgjaya")),
        *(("ijade_tso", name) for name in ("mlbsa", "csa")),
    ],
)
def test_the_median_fit_of_the_double_diode_is_within_a_printed_sd_of_the_printed_mean(paper, name):
    figures = load_published(paper).query("algorithm == @name and function == 'double_diode'")
    printed = figures.set_index("statistic")["value"]
    problem = problems.get("pv", "double_diode")
    ours = np.median([algorithms.minimize(problem, algo=name, seed=s).fun for s in range(9)])
    assert ours == pytest.approx(printed["mean"], abs=printed["sd"])
