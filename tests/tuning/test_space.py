import numpy as np
import pytest

from orchestrator.tuning.space import Choice, Interval, Space, range_of
from problems.errors import InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("interval(0,1)", Interval(0.0, 1.0)),
        ("int(interval(4,300))", Interval(4, 300, is_integer=True, is_log=True)),
        ("int(interval(0,5))", Interval(0, 5, is_integer=True)),
        ("tag(log,interval(0.001,1))", Interval(0.001, 1.0, is_log=True)),
        ("choice(bin,exp)", Choice(["bin", "exp"])),
        ("bin,exp", Choice(["bin", "exp"])),
        ("range(1,4)", Choice([1, 2, 3])),
        ("0.5", None),
    ],
)
def test_hydras_grammar_gives_a_range(text, expected):
    assert range_of(f"algo.x={text}") == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("interval(1,0)", "lower one first"),
        ("interval(0,inf)", "finite"),
        ("tag(log,interval(0,1))", "above 0"),
        ("tag(lgo,interval(1,2))", "log"),
    ],
)
def test_a_bad_range_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        range_of(f"algo.x={text}")


def test_the_middle_of_a_logarithmic_interval_is_the_geometric_mean():
    span = Interval(0.001, 10.0, is_log=True)
    assert span.value(0.5) == 0.1
    assert span.position(0.1) == pytest.approx(0.5)


def test_the_ends_of_an_integer_interval_get_their_full_share():
    span = Interval(0, 3, is_integer=True)
    drawn = [span.value(position) for position in (np.arange(400) + 0.5) / 400]
    assert np.bincount(drawn).tolist() == [100] * 4


def test_modular_searches_only_keys_that_have_an_effect():
    space = Space({"name": "modular"}, {}, ["restart"], dim=10)
    candidates = space.draw(200, np.random.default_rng(1))
    assert len(candidates) == 200
    for candidate in candidates:
        values = candidate.values
        assert ("c" in values) == (values["adaptation"] == "jade")
        assert ("final_population" in values) == (values["shrinking"] != "none")
        assert "restart" not in values


def test_a_small_space_gives_each_candidate_once():
    space = Space({"name": "de"}, {"crossover": Choice(["bin", "exp"])}, [], dim=10)
    assert [c.values for c in space.draw(9, np.random.default_rng(0))] == [{"crossover": "exp"}]


def test_later_candidates_lie_near_the_elite():
    ranges = {"F": Interval(0.1, 1.0), "CR": Interval(0.0, 1.0)}
    space, rng = Space({"name": "de"}, ranges, [], dim=10), np.random.default_rng(0)
    drawn = [c.values["CR"] for c in space.draw(100, rng, [space.defaults], deviation=0.02)]
    assert np.mean(drawn) == pytest.approx(space.defaults.values["CR"], abs=0.01)
    assert np.std(drawn) == pytest.approx(0.02, rel=0.3)
