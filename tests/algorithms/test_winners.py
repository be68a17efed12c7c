"""The competitions' winners and CMA-ES. Compiling costs seconds, so plain rules run as Python."""

import math

import numpy as np
import pytest

import algorithms
import problems
from algorithms.blocks import padded
from algorithms.builtin import cmaes, ea4eig, imode, lshade_cnepsin, nl_shade_lbc, nl_shade_rsp, rde
from algorithms.operators import credit, individual, overwriting, pressure, quasi_newton
from algorithms.operators.adaptation import TERMINAL, Memory
from algorithms.operators.coordinates import cross_stretch, perturb, repair_to_shares
from algorithms.operators.population import Trials
from algorithms.operators.shares import Shares

QUANTILES = (np.arange(900) + 0.5) / 900


def batches_of(name, f, bounds, **settings):
    batches = []
    result = algorithms.minimize(
        lambda x: batches.append(x) or f(x), bounds, algo=name, vectorized=True, **settings
    )
    return batches, result


def flat(x):
    return np.zeros(len(x))


@pytest.mark.parametrize(
    ("name", "size"),
    [("nl_shade_lbc", 230), ("nl_shade_rsp", 300), ("rde", 180), ("imode", 600), ("cmaes", 10)],
)
def test_first_population_in_ten_dimensions(name, size):
    assert algorithms.configure(name).resolved(10)["population"] == size


@pytest.mark.parametrize(("count", "weights"), [(4, [4, 3, 2, 1]), (3, [4, 3, 2]), (1, [4])])
def test_a_linear_draw_keeps_its_weights_among_the_best_few(count, weights):
    ranks = [pressure.linear_rank.py_func(quantile, 4, count) for quantile in QUANTILES]
    assert np.bincount(ranks).tolist() == [900 * w // sum(weights) for w in weights]


def test_the_general_lehmer_mean():
    def mean(values, weights, power=2.5, lag=1.5):
        with np.errstate(divide="ignore"):
            return credit.general_lehmer_mean.py_func(np.array(values), weights, power, lag)

    assert mean([0.25, 1.0, 0.0], [4, 1, 0]) == pytest.approx((4 / 32 + 1) / 2)
    assert mean([0.25, 0.0], [1, 1], power=1.0) == 0
    assert mean([1e-7], [1e9]) == mean([0.3], [0]) == 0.5


def test_the_size_falls_faster_than_linearly(box):
    run = box([0], [1], budget=100)
    run = run._replace(tally=np.rec.array(run.tally.base)[0])
    for evaluations, size in [(0, 104), (50, 33), (100, 4)]:
        run.tally["evaluations"] = evaluations
        assert nl_shade_lbc.nonlinear_size.py_func(run, 104, 4) == size


def test_a_full_archive_spares_its_better_points(population_of, random):
    population = population_of([[0], [1], [2], [3]], [5, 1, 9, 2], size=1)
    overwriting.archive_member(population, 0, 3, 200, random)
    assert population.x[1:4, 0].tolist() == [1, 0, 3]
    overwriting.archive_member(population, 0, 4, 0, random)
    assert population.all_f[1 : 1 + population.archived[0]].tolist() == [1, 5, 2, 5]


def test_a_stretch_of_coordinates_does_not_wrap(box, random):
    run, kept = box([0] * 3, [1] * 3), set()
    for _ in range(200):
        v = padded([1, 1, 1])
        cross_stretch(v, padded([0, 0, 0]), 0.5, run, random)
        kept.add("".join(str(int(c)) for c in v[:3]))
    assert kept == {"100", "010", "001", "110", "011", "111"}


def test_perturbation_is_scaled_to_the_box_and_stays_in_it(box, random):
    run, points = box([0, 5, 0], [2000, 5, 1]), padded(np.zeros((2000, 3)))
    for y in points:
        perturb(y, padded([1000, 5, 0]), run, random)
    assert np.median(np.abs(points[:, 0] - 1000)) == pytest.approx(1, rel=0.1)
    assert np.all((run.lower <= points) & (points <= run.upper))


def test_imodes_repair_has_one_place_for_each_side(box):
    v = padded([-1, 5, 11, math.nan])
    repair_to_shares(v, 0.1, 0.3, box([0] * 4, [10] * 4))
    assert v[:4].tolist() == [1, 5, 3, 1]


def test_the_archives_chance_follows_the_mean_relative_gains():
    def chance(trials):
        return nl_shade_rsp.archive_probability.py_func([10.0, 10.0, -4.0], trials, [1, 1, 0])

    assert chance([7.0, 11.0, -4.8]) == pytest.approx(0.3 / (0.3 + 0.2 / 2))
    assert chance([7.0, 11.0, 0.0]) == 0.9
    assert chance([10.0, 11.0, -9.0]) == 0.5


def test_imodes_chances_are_clipped_and_need_a_gain_of_each_mutation():
    mutations = imode.Mutations(np.zeros(3), np.array([0, 1, 2, 2]))
    imode.judge.py_func(mutations, [100.0] * 4, [99.0, 91.0, 80.0, math.inf])
    assert mutations.chances == pytest.approx([0.1, 0.45, 0.5])
    imode.judge.py_func(mutations, [100.0, 0.0, 100.0, math.inf], [99.0, -1.0, 80.0, 1.0])
    assert mutations.chances == pytest.approx([1 / 3] * 3)


def test_the_ordered_mutations_chance_is_its_share_of_the_gain():
    shares = Shares(np.zeros(1), np.array([1.0, 0.0, 1.0]))
    credit.follow_gains.py_func(shares, [1, 6, 1], 0.7)
    assert shares.slots[0] == 0.25
    credit.follow_gains.py_func(shares, [1, 0, 1], 0.7)
    assert shares.slots[0] == 0.7


def test_rde_learns_from_ties_and_keeps_the_terminal_value():
    memory = Memory(np.full(3, 0.3), np.full(3, 0.8), np.zeros(1, np.int64))
    for CR, gain, member in [(0.4, 1.0, 5.0), (0.4, 0.0, 4.0), (0.4, 0.0, 5.0), (0.0, 1.0, 5.0)]:
        trials = Trials(None, *np.array([[5.0], [0.9], [CR], [gain]]))
        rde.learn.py_func(memory, trials, [member])
    assert memory.F.tolist() == pytest.approx([0.9, 0.5, 0.9])
    assert memory.CR.tolist() == pytest.approx([0.6, 0.65, TERMINAL])


@pytest.mark.parametrize(("dim", "listed"), [(10, 2163), (30, 2745), (50, 3022), (100, 3401)])
def test_the_generations_are_those_that_cnepsins_authors_list(dim, listed):
    generations = lshade_cnepsin.generations_in.py_func(10_000 * dim, 18 * dim, 4)
    assert generations == pytest.approx(listed, abs=1)


def test_the_constant_scheme_must_be_strictly_better():
    better = lshade_cnepsin.better_scheme.py_func
    assert better(np.array([[3, 8, 1, 2], [1, 2, 2, 8]])) == lshade_cnepsin.CONSTANT
    assert better(np.array([[3, 8, 1, 2], [1, 2, 3, 8]])) == lshade_cnepsin.WAVING


def test_ea4eig_resets_its_counts_after_the_draw():
    counts = np.array([2.0, 2.0, 2.0, 36.0])
    assert ea4eig.choose_method.py_func(counts, 0.2) == ea4eig.JSO
    assert counts.tolist() == [2] * 4
    shares = [individual.superior_share.py_func(progress) for progress in (0.8, 1, 2)]
    assert shares == pytest.approx([0.19, 1, 10])


def test_bfgs_meets_the_secant_equation():
    s, y, inverse = padded([1, 2]), padded([3, 1]), padded(np.eye(2))
    quasi_newton._update.py_func(inverse, s, y, padded([0, 0]))
    assert inverse @ y == pytest.approx([1, 2])
    assert inverse[0, 1] == pytest.approx(inverse[1, 0])


@pytest.mark.xdist_group("imode")
def test_imodes_local_search_finishes_a_rotated_bowl():
    def bowl(x):
        return (np.cumsum(x - 3, axis=1) ** 2).sum(axis=1)

    def error(local_search):
        _, result = batches_of("imode", bowl, [(-9, 9)] * 6, budget=6000, local_search=local_search)
        return result.fun

    assert error(True) < 1e-3 * error(False)


@pytest.mark.xdist_group("cmaes")
def test_cmaes_needs_about_as_many_evaluations_as_pycma():
    """pycma 4.6.0 without its active update takes a median of 4,860 on CEC2017 F1."""
    problem = problems.get("cec2017", 1, dim=10)
    runs = [algorithms.minimize(problem, algo="cmaes", seed=s, target=1e-8) for s in range(11)]
    assert np.median([run.target_hit for run in runs]) == pytest.approx(4860, rel=0.15)


@pytest.mark.xdist_group("cmaes")
def test_cmaes_doubles_its_population_after_equal_generations():
    first, second = 6 * (10 + 10), 12 * (10 + 5)  # λ(10 + 30·D/λ)
    for budget, size in [
        (first, 6),
        (first + 1, 12),
        (first + second, 12),
        (first + second + 1, 24),
    ]:
        final = batches_of("cmaes", flat, [(0, 1)] * 2, budget=budget)[1].final
        assert final == cmaes.Final(size, math.log2(size / 6))._asdict()


@pytest.mark.xdist_group("cmaes")
def test_cmaes_restarts_on_noise_once_it_may_judge_stagnation():
    noise = np.random.default_rng(0)
    _, result = batches_of("cmaes", lambda x: noise.random(len(x)), [(0, 1)] * 10, budget=2500)
    assert result.final["restarts"] == 1  # after 150 generations of 10 at the earliest


@pytest.mark.xdist_group("cmaes")
def test_cmaes_begins_at_the_start():
    batches, _ = batches_of("cmaes", flat, [(0, 100)] * 2, x0=[20, 70], sigma=1e-3, budget=60)
    assert np.abs(np.concatenate(batches) - [20, 70]).max() < 5
