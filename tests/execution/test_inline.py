"""`cluster=inline`, and with it the part of a run's handling that workers share."""

import signal
from dataclasses import replace

import pytest

import algorithms
import problems
from orchestrator.execution import open_executor
from orchestrator.runs import RunSpec
from tests.execution.polling import results_of


def inline(problem, budget, seeds=1, timeout=None):
    lshade = algorithms.configure("lshade", population=20)
    protocol = replace(problem.protocol, budget=budget, target=None)
    specs = [RunSpec("e", lshade, problem, protocol, seed) for seed in range(seeds)]
    return open_executor({"name": "inline"}, specs, timeout)


@pytest.fixture
def own(tmp_path):
    def problem(*body):
        lines = ["import time", "calls = []", "def objective(x):", "calls.append(x)", *body]
        (tmp_path / "model.py").write_text(
            "\n".join(lines[:3]) + "\n    " + "\n    ".join(lines[3:])
        )
        return problems.get("python", file=tmp_path / "model.py", bounds=[[0, 1]])

    return problem


def test_a_slow_objective_shows_progress_within_its_first_generation(own):
    seen = []
    with inline(own("time.sleep(0.2)", "return 1.0"), budget=10) as executor:
        (run,) = results_of(executor, lambda: seen.append(executor.partial))
    assert run.result.nfev == 10
    assert len({share for share in seen if 0 < share < 1}) >= 2


def test_a_timeout_stops_compiled_code_and_the_next_run_goes_on():
    before = signal.getsignal(signal.SIGALRM)
    with inline(problems.get("cec2017", function=5), 10**12, seeds=2, timeout=0.2) as executor:
        assert [run.failure for run in results_of(executor)] == ["timed out after 0.2 s"] * 2
    assert signal.getsignal(signal.SIGALRM) == before
    assert signal.getitimer(signal.ITIMER_REAL) == (0, 0)


def test_an_objective_that_swallows_the_timeout_still_fails(own):
    problem = own("try: time.sleep(100)", "except BaseException: return 0.0")
    with inline(problem, budget=1, timeout=0.1) as executor:
        assert [run.failure for run in results_of(executor)] == ["timed out after 0.1 s"]


@pytest.mark.parametrize(
    ("statement", "reason"),
    [
        ("raise SystemExit(4)", "SystemExit: 4"),
        ("raise ValueError('one\\ntwo')", "ValueError: one"),
        ("assert False", "AssertionError"),
        ("return 'text'", "The objective must return one real number"),
    ],
)
def test_the_first_line_of_a_failure_is_its_reason(own, statement, reason):
    with inline(own(statement), budget=5) as executor:
        (run,) = results_of(executor)
    assert run.result is None
    assert run.failure.startswith(reason)
    assert all("model.py" in line for line in run.failure.splitlines() if "File " in line)


def test_an_interrupted_run_still_tells_its_best_point(own):
    problem = own("if len(calls) == 25: raise KeyboardInterrupt", "return 30.0 - len(calls)")
    with inline(problem, budget=100) as executor:
        with pytest.raises(KeyboardInterrupt):
            executor.poll(600)
        [(_, now)] = executor.under_way
    assert (now.best.nfev, now.best.fun) == (20, 10.0)  # of the first generation


def test_what_finished_before_an_interrupt_is_handed_over_and_nothing_more_starts(own):
    problem = own("if len(calls) == 15: raise KeyboardInterrupt", "return 2.0")
    with inline(problem, budget=5, seeds=9) as executor:
        with pytest.raises(KeyboardInterrupt):
            executor.poll(600)
        assert [run.spec.seed for run in executor.poll(0)] == [0, 1]
        assert executor.poll(0) == []
