from types import SimpleNamespace

import numpy as np
import pytest

from orchestrator.tuning.gain import gain
from orchestrator.tuning.influence import influence
from orchestrator.tuning.judge import Split, score
from orchestrator.tuning.racing import FEWEST_RUNS, Racing, is_worse, ranks_of
from orchestrator.tuning.space import Interval, Space


class Bowl:
    """The best F is 0.8 and CR has no effect. Instances differ in scale by 30 decades."""

    def __init__(self):
        self.asked = []

    def ask(self, candidates, instance):
        self.asked += [(candidate, instance) for candidate in candidates]

    def scores(self, candidates, instance):
        assert {(candidate, instance) for candidate in candidates} <= set(self.asked)
        return [self._score(candidate.values["F"], instance) for candidate in candidates]

    def _score(self, F, instance):
        noise = np.random.default_rng([instance, round(F * 1e6)]).normal(0, 0.05)
        return (abs(F - 0.8) + noise) * 10.0 ** (instance % 30)


def race(runs, seed=0, functions=1):
    space = Space({"name": "de"}, {"F": Interval(0.05, 1.0), "CR": Interval(0.0, 1.0)}, [], 10)
    judge = Bowl()
    return space, judge, Racing(space, judge, runs, seed, functions).races()


def test_ties_share_their_rank():
    assert ranks_of([[(0, 5.0), (1, 0.0), (0, 5.0)]]).tolist() == [[1.5, 3, 1.5]]


def test_candidates_are_dropped_beyond_conovers_difference():
    # Rank sums 6, 9 and 15: χ² = 8.4, p = 0.015, and the difference is 2.306·√2 = 3.26.
    assert is_worse(np.array([[1, 2, 3]] * 4 + [[2, 1, 3]])).tolist() == [False, False, True]


@pytest.mark.parametrize("rows", [[[1, 2, 3]] * 3 + [[3, 2, 1]] * 2, [[2, 2, 2]] * 5])
def test_nobody_is_dropped_unless_friedmans_test_finds_a_difference(rows):
    assert not is_worse(np.array(rows)).any()


@pytest.mark.parametrize("seed", range(3))
def test_a_race_finds_the_best_value_and_the_parameter_that_matters(seed):
    space, _, races = race(900, seed)
    assert races[-1].elites[0].values["F"] == pytest.approx(0.8, abs=0.05)
    shares = {name: influence(name, span, races[0]).share for name, span in space.ranges.items()}
    assert shares["F"] > 0.5
    assert shares["CR"] < 0.2


@pytest.mark.parametrize("runs", [FEWEST_RUNS, 13, 37, 100, 500])
def test_the_races_keep_to_their_runs_and_repeat_none(runs):
    space, judge, races = race(runs)
    assert runs / 2 < len(judge.asked) == len(set(judge.asked)) <= runs
    assert space.defaults in races[0].candidates


@pytest.mark.parametrize(("runs", "seen"), [(3000, 15), (1500, 10), (300, 5)])
def test_the_first_test_waits_for_every_function_that_the_runs_allow(runs, seen):
    first = race(runs, functions=15)[2][0]
    left = [count for _, count in first.progress]
    assert left[seen - 2] == len(first.candidates) > left[seen - 1]


def test_the_test_shares_no_function_and_no_seed_with_the_race():
    split = Split(lambda seed: [(function, seed) for function in range(1, 8)], seed=0)
    raced = [split.instance(number) for number in range(40)]
    tested = [run for runs in split.tests(1000) for run in runs]
    assert len(set(raced)) == 40
    assert {function for function, _ in raced[:4]} == {1, 3, 5, 7}
    assert {function for function, _ in tested} == {2, 4, 6}
    assert not {seed for _, seed in raced} & {seed for _, seed in tested}


def test_runs_are_ordered_by_feasibility_then_error_then_speed():
    spec = SimpleNamespace(protocol=SimpleNamespace(floor=1e-8))
    best_first = [
        {"best_f": 1.0, "error": 9e-9, "evaluations_to_target": 100},
        {"best_f": 1.0, "error": 0.0, "evaluations_to_target": 200},
        {"best_f": 2.0, "error": 1.0, "evaluations_to_target": np.nan},
        {"best_f": 0.0, "error": -1.0, "violation": 0.1},
        {"best_f": 0.0, "error": -1.0, "violation": 0.2},
        {},
    ]
    assert ranks_of([[score(spec, run) for run in best_first]]).tolist() == [[1, 2, 3, 4, 5, 6]]


def test_the_gain_is_the_chance_of_winning_with_ties_as_half():
    # Of the four pairs, the first function has three wins and a tie, the second one win.
    found = gain([[1, 2], [5, 9]], [[2, 3], [4, 6]])
    assert found.by_function.tolist() == [0.875, 0.25]
    assert found.low < 0.5 < found.chance < found.high
    assert not found.is_shown


def test_equal_algorithms_seldom_show_a_gain():
    rng = np.random.default_rng(0)
    assert sum(gain(*rng.random((2, 6, 10)).tolist()).is_shown for _ in range(60)) <= 3
