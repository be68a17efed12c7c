"""Rows that time the command as a user runs it: by the wall clock, each with a new store."""

import contextlib
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from timed_sweep import COMMAND, Sweep

import orchestrator
from speed_rows import minion
from speed_rows.figures import Figure, Size, speed_up

_LSHADE = ("algo=lshade", "problem=cec2017", "cluster.workers=2")
_MAIN_JOB = ("algo=asde", "problem=cec2017", "seed=range(51)", "cluster.workers=2")


@contextlib.contextmanager
def _sweep(*overrides: str, cold: bool = False) -> Iterator[Sweep]:
    with tempfile.TemporaryDirectory() as folder:
        sweep = Sweep(Path(folder), overrides, cold)
        try:
            yield sweep
        finally:
            sweep.stop()


def _compile(algo: str) -> None:
    with _sweep(f"algo={algo}", "problem=cec2017", "budget=1", "cluster=inline") as sweep:
        sweep.seconds_to_end()


def whole_command(dim: int, limit: float, size: Size) -> Iterator[Figure]:
    """L-SHADE on CEC2017 with Ray's start and tracking, beside Minion on two threads."""
    _compile("lshade")
    budget = size.budgets[dim]
    overrides = (f"problem.dim={dim}", f"budget={budget}", f"seed=range({size.seeds})")
    with _sweep(*_LSHADE, *overrides) as sweep:
        seconds = sweep.seconds_to_end()
        evaluations = int(orchestrator.load_runs("cec2017", sweep.uri)["evaluations"].sum())
    work = (
        f"the whole command, D = {dim}, budget {budget:,}, {size.seeds} seeds in {seconds:.0f} s, "
        f"per evaluation, beside {size.minion_seeds} of Minion's"
    )
    theirs = minion.cost_on_two_threads(dim, budget, size.minion_seeds)
    yield speed_up(work, seconds / evaluations, theirs, limit)


def compiling(_size: Size) -> Iterator[Figure]:
    """A process that compiles L-SHADE with an empty cache, and one that finds it there."""
    program = [sys.executable, "-c", "import algorithms; algorithms.configure('lshade').compile()"]
    with tempfile.TemporaryDirectory() as cache:
        for work in ("compiling L-SHADE with an empty cache", "loading it from the cache"):
            yield Figure(
                f"{work}, imports included", _seconds_of(program, DE_ORCHESTRATOR_CACHE=cache)
            )


def starting(size: Size) -> Iterator[Figure]:
    """The time to the main job's first stored run, a run's way to the store, `--help`, `list`."""
    _compile("asde")
    for state, cold, limit in (("", False, 15), (", nothing compiled", True, 45)):
        with _sweep(*_MAIN_JOB, cold=cold) as sweep:
            seconds, _ = sweep.seconds_to_stored(1)
        yield Figure(f"from the command to its first stored run{state}", seconds, at_most=limit)
    yield Figure("from a run's end to its being stored, the longest of 5", _delay(5), at_most=1.5)
    for argument in ("--help", "list"):
        seconds = min(_seconds_of([*COMMAND, argument]) for _ in range(size.repeats))
        yield Figure(f"`{argument}`", seconds, at_most=1.5)


def _delay(runs: int) -> float:
    """In a sweep whose runs take about a second, and so never fill a batch."""
    slow = ("problem.functions=[21]", "problem.dim=30", "budget=4e6", "target=null")
    with _sweep("algo=asde", *slow, f"seed=range({runs + 1})", "cluster.workers=1") as sweep:
        seen = []
        for count in range(1, runs + 1):
            sweep.seconds_to_stored(count)
            seen.append(time.time())
        stored = orchestrator.load_runs("cec2017", sweep.uri)
    ends = sorted(run.started.timestamp() + run.seconds for run in stored.itertuples())
    return max(then - end for then, end in zip(seen, ends, strict=False))


def _seconds_of(command: list[str], **variables: str) -> float:
    began = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True, env=os.environ | variables)
    return time.perf_counter() - began
