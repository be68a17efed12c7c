import random
from dataclasses import replace

import pytest

import algorithms
import problems
from orchestrator.execution.backlog import MOST_IN_CHUNK, Backlog, Line
from orchestrator.runs import RunSpec

LSHADE = algorithms.configure("lshade")


def cell(function, seeds, dim=10, budget=1000):
    problem = problems.get("cec2017", function=function, dim=dim)
    protocol = replace(problem.protocol, budget=budget)
    return [RunSpec("e", LSHADE, problem, protocol, seed) for seed in range(seeds)]


def order(backlog):
    chunks = []
    while backlog:
        chunks.append(backlog.take())
    return [(chunk[0].problem.function, len(chunk)) for chunk in chunks]


def test_larger_budgets_and_dimensions_go_first():
    backlog = Backlog(cell(1, 2) + cell(3, 2, dim=30) + cell(4, 2, budget=10_000))
    assert order(backlog) == [(4, 1), (4, 1), (3, 1), (3, 1), (1, 1), (1, 1)]


def test_among_equal_sizes_the_unknown_go_first_then_the_long_and_the_short_take_turns():
    short, shorter, long, unknown = cell(1, 4), cell(3, MOST_IN_CHUNK + 4), cell(4, 2), cell(5, 1)
    backlog = Backlog(short + shorter + long + unknown)
    for specs, seconds in ((short, 0.1), (shorter, 0.001), (long, 30)):
        backlog.measured(specs[0], seconds)
    assert order(backlog) == [(5, 1), (4, 1), (4, 1), (1, 2), (3, MOST_IN_CHUNK), (1, 2), (3, 4)]


def test_one_quick_seed_does_not_make_slow_ones_travel_together():
    specs = cell(1, 3)
    backlog = Backlog(specs)
    backlog.measured(specs[0], 5.0)
    backlog.measured(specs[0], 0.001)
    assert order(backlog) == [(1, 1)] * 3


def test_suspects_go_next_and_alone():
    specs = cell(1, 40)
    backlog = Backlog(specs)
    backlog.measured(specs[0], 0.1)
    backlog.put_back(backlog.take(), as_suspects=True)
    assert [backlog.take() for _ in range(3)] == [specs[:1], specs[1:2], specs[2:4]]


def test_a_line_keeps_its_order_and_mixes_cells_once_their_like_is_measured():
    specs = cell(1, 2) + cell(3, 2) + cell(4, 2)
    line = Line(specs)
    assert line.take() == specs[:1]
    line.measured(specs[0], 0.1)
    line.extend(large := cell(5, 1, budget=10_000))
    assert [line.take(), line.take(1), line.take(), line.take()] == [
        *(specs[1:3], specs[3:4], specs[4:], large)
    ]


@pytest.mark.parametrize("kind", [Backlog, Line])
def test_every_run_comes_out_once_whatever_is_put_back(kind):
    chance = random.Random(0)
    specs = [spec for function in (1, 3, 4, 5) for spec in cell(function, 50)]
    for _ in range(20):
        backlog, done = kind(specs), []
        while backlog:
            chunk = backlog.take()
            assert 1 <= len(chunk) <= MOST_IN_CHUNK
            kept = chance.randint(0, len(chunk))
            if chunk[kept:]:
                backlog.put_back(chunk[kept:], as_suspects=chance.random() < 0.2)
            backlog.measured(chunk[0], 10 ** chance.uniform(-4, -0.5))
            done += chunk[:kept]
            assert len(backlog) == len(specs) - len(done)
        assert sorted(map(id, done)) == sorted(map(id, specs))
