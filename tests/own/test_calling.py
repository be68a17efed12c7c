"""Objectives that are noisy, slow, failing or spread over processes."""

import multiprocessing
import os
import random
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numba
import numpy as np
import psutil
import pytest
from scipy.optimize import NonlinearConstraint

import algorithms
import problems
from problems import InputError
from problems.calling import generators, journal

PRELUDE = "import os, random, subprocess, time, numba, numpy as np\ncalls = []\n"
COUNTED = f"""{PRELUDE}
def f(x):
    calls.append(x)
    time.sleep(1e-4)
    return x @ x + np.random.rand()
"""
BOX = [(-2, 2)] * 2


def bits(result):
    return result.fun, result.x.tolist(), result.curve


def calls_of(problem):
    return problem._code.attribute("calls")


@pytest.fixture(autouse=True)
def _in_the_codes_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    "draw", [np.random.rand, random.random, numba.njit(lambda: np.random.rand())]
)
def test_a_draw_from_any_global_generator_is_seen_and_seeded(draw):
    mark = generators.marker()
    marks = [(draw(), mark())[1] for _ in range(700)]  # past the end of a twister's 624 words
    assert len(set(marks)) == 700
    runs = [algorithms.minimize(lambda _: draw(), BOX, budget=60, seed=s).fun for s in (0, 0, 1)]
    assert runs[0] == runs[1] != runs[2]


def test_the_callers_generators_go_on_undisturbed():
    np.random.seed(1)
    expected = np.random.normal(size=2).tolist()
    np.random.seed(1)
    first = np.random.normal()
    algorithms.minimize(lambda _: np.random.normal(), BOX, budget=30)
    assert [first, np.random.normal()] == expected


def test_runs_in_the_callers_threads_leave_the_generators_alone():
    np.random.seed(1)
    expected = np.random.rand(30).min()
    np.random.seed(1)
    with ThreadPoolExecutor(1) as thread:
        run = thread.submit(algorithms.minimize, lambda _: np.random.rand(), BOX, budget=30)
    assert run.result().fun == expected


def test_noise_that_begins_late_is_seeded_too():
    def f(x):
        return x @ x + (np.random.rand() if x @ x < 0.01 else 0)

    here, there = (algorithms.minimize(f, BOX, budget=400, workers=w) for w in (1, map))
    assert bits(here) == bits(there)


def test_random_data_made_on_loading_are_the_same_everywhere(own):
    text = f"{PRELUDE}K = np.random.rand()\nf = lambda x: K"
    assert own(text)([0, 0]) == own(f"{text} # loaded anew")([0, 0])


def test_a_generator_without_a_seed_is_doubted(own):
    text = f"{PRELUDE}rng = np.random.default_rng(%s)\nf = lambda x: rng.random()"
    assert "default_rng() in line 3 of model.py has no seed" in own(text % "").doubts[0]
    assert not own(text % 1).doubts


@pytest.mark.parametrize(
    ("definition", "doubt"),
    [
        ("f = lambda x: x @ x", None),
        ("f = lambda x: x @ x * (1 + 1e-13 * random.random())", None),
        ("f = lambda x: x @ x + random.random()", "another value"),
        ("f = lambda x: calls.append(0) or x @ x + len(calls)", "another value"),
        (
            "f = lambda x: calls.append(0) or x @ x + 1 / (len(calls) < 61)",
            "raised",
        ),
        ("f = lambda x: 5.0", "one value at all the first points"),
    ],
)
def test_the_best_point_is_evaluated_once_more(own, attend, definition, doubt):
    doubts = attend(own(PRELUDE + definition)).doubts
    assert [doubt in text for text in doubts] == [True] * bool(doubt)


def test_that_evaluation_is_not_counted_and_the_library_makes_none(own, attend):
    problem = own(COUNTED)
    result = attend(problem)
    assert (result.nfev, len(calls_of(problem))) == (60, 61)
    assert bits(algorithms.minimize(problem, population=10, budget=60)) == bits(result)
    assert len(calls_of(problem)) == 121


@pytest.mark.parametrize("vectorized", [False, True])
def test_a_journal_is_replayed_up_to_a_torn_record(own, attend, monkeypatch, vectorized):
    monkeypatch.setattr(journal, "_MOST_AT_RISK", 0)
    rows = "def f(x): calls.extend(x); time.sleep(0.002); return x[:, 0] + np.random.rand(len(x))"
    problem, pieces = own(PRELUDE + rows if vectorized else COUNTED, vectorized=vectorized), []
    whole = attend(problem, write=pieces.append)
    for past, repeated in ((b"".join(pieces), [1]), (b"".join(pieces)[:-3], range(2, 12))):
        calls_of(problem).clear()
        assert bits(attend(problem, past=past)) == bits(whole)
        assert len(calls_of(problem)) in repeated


def test_a_journal_of_other_points_is_dropped(own, attend, monkeypatch, caplog):
    monkeypatch.setattr(journal, "_MOST_AT_RISK", 0)
    problem, pieces, later = own(COUNTED), [], []
    attend(problem, seed=1, write=pieces.append)
    resumed = attend(problem, past=b"".join(pieces), write=later.append)
    assert "Warning: An interrupted run cannot be resumed" in caplog.text
    assert (bits(resumed), later[0]) == (bits(attend(problem)), b"")


def test_a_slow_compiled_objective_is_journalled(own, attend, monkeypatch):
    monkeypatch.setattr(journal, "_MOST_AT_RISK", 0)
    text = f"""{PRELUDE}
@numba.njit
def f(x):
    total = x[0]
    for _ in range(20_000):
        total = np.cos(total)
    return total + x[1]
"""
    problem, pieces = own(text), []
    attend(problem, write=pieces.append)
    assert max(journal.Journal(b"".join(pieces), print).ahead) > 50


FAILING = f"""{PRELUDE}
def f(x):
    calls.append(x[0] > 1)
    if x[0] > 1:
        %s
    return x @ x
"""


def test_exceptions_may_count_as_nan(own, attend, caplog):
    problem = own(FAILING % "raise ValueError('no mesh')", failures_as_nan=True)
    result = attend(problem)
    assert result.metrics == {"failed_evaluations": sum(calls_of(problem))}
    assert bits(result) == bits(attend(own(FAILING % "return np.nan")))
    attend(problem, seed=1)
    assert caplog.text.count("raise ValueError('no mesh')") == 1
    assert not result.doubts
    always = own("def f(x): return typo", failures_as_nan=True)
    assert "Most evaluations of a run failed" in attend(always).doubts[0]


def test_a_time_limit_ends_the_call_and_its_programs(own, attend):
    hang = "p = subprocess.Popen(['sleep', '600']); open('pid', 'w').write(str(p.pid)); p.wait()"
    with pytest.raises(InputError, match=r"longer than problem\.time_limit, 1 s"):
        attend(own(FAILING % hang, [[1.5, 2]], time_limit=1))
    pid, deadline = int(Path("pid").read_text()), time.monotonic() + 30
    while pid in [p.pid for p in psutil.process_iter(["status"]) if p.info["status"] != "zombie"]:
        assert time.monotonic() < deadline


def test_a_timeout_or_a_crash_may_count_as_nan(own, attend, caplog):
    hanging = own(FAILING % "time.sleep(600)", [[1.5, 2]], time_limit=0.05, failures_as_nan=True)
    assert attend(hanging, 2).metrics == {"failed_evaluations": 2}
    crashing = own(FAILING % "os.kill(os.getpid(), 9)", time_limit=60, failures_as_nan=True)
    assert bits(attend(crashing)) == bits(attend(own(FAILING % "return np.nan")))
    assert "ended with signal 9" in caplog.text


def test_a_private_folder_has_the_files_that_count_and_goes_with_the_run(own, attend, tmp_path):
    Path("run.sh").write_text("#!/bin/sh\ncat deck.txt")
    Path("run.sh").chmod(0o700)
    text = f"""{PRELUDE}
def f(x):
    calls.append(os.getcwd())
    open("deck.txt", "w").write(str(x[0]))
    return float(subprocess.check_output(["./run.sh"]))
"""
    problem = own(text, private_folder=True)
    results = [attend(problem, 12, seed) for seed in (0, 1)]
    assert [(r.fun, r.doubts) for r in results] == [(r.x[0], ()) for r in results]
    assert [os.path.exists(folder) for folder in set(calls_of(problem))] == [False, False]
    assert (Path.cwd(), Path("deck.txt").exists()) == (tmp_path, False)


@pytest.mark.parametrize("is_private", [False, True])
def test_workers_that_share_a_scratch_file_are_told_so(own, caplog, is_private):
    text = f"""{PRELUDE}
def f(x):
    open("deck.txt", "w").write(str(x[0]))
    time.sleep(0.02)
    return float(open("deck.txt").read() or "nan")
"""
    algorithms.minimize(own(text, private_folder=is_private), budget=30, workers=3)
    assert ("share the scratch file deck.txt" in caplog.text) != is_private


def test_any_workers_give_the_same_run_of_a_noisy_lambda():
    def run(workers):
        limit = NonlinearConstraint(lambda x: x[0], 0.5, np.inf)
        return algorithms.minimize(
            lambda x, a: x @ x + a * random.random(),
            *(BOX, [0.1]),
            constraints=limit,
            budget=150,
            workers=workers,
        )

    with multiprocessing.get_context("fork").Pool(2) as pool:
        results = [bits(run(workers)) for workers in (1, 3, -1, pool.map)]
    assert results == [results[0]] * 4


def test_workers_evaluate_at_the_same_time():
    meeting = multiprocessing.get_context("fork").Barrier(4, timeout=60)

    def f(x):
        meeting.wait()
        return x @ x

    with ThreadPoolExecutor(4) as threads:
        for workers in (4, threads.map):
            assert algorithms.minimize(f, BOX, budget=4, workers=workers).nfev == 4


def test_a_workers_exception_arrives_with_its_traceback_and_leaves_no_process():
    before = set(psutil.Process().children())
    with pytest.raises(ZeroDivisionError) as caught:
        algorithms.minimize(lambda _: 1 / 0, BOX, workers=2)
    assert "lambda _: 1 / 0" in caught.value.__notes__[0]
    assert set(psutil.Process().children()) <= before


def test_an_algorithm_that_takes_one_point_at_a_time_says_so(caplog):
    Path("single.py").write_text("def minimize(f, low, high, rng):\n    while True: f(low)")
    for algo in ("lshade", algorithms.configure("python", file="single.py")):
        algorithms.minimize(sum, BOX, algo=algo, budget=100, workers=map)
    assert [text[:44] for text in caplog.messages] == [
        "Note: single evaluates one point at a time, "
    ]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"workers": 0}, "workers must be from 1"),
        ({"workers": True}, "workers must be from 1"),
        ({"workers": 2, "vectorized": True}, "one point at a time"),
        ({"workers": lambda f, items: []}, "must work as map"),
    ],
)
def test_bad_workers_are_refused(keys, message):
    with pytest.raises(InputError, match=message):
        algorithms.minimize(sum, BOX, **keys)
    with pytest.raises(InputError, match="built-in problem"):
        algorithms.minimize(problems.get("fm"), workers=2)
