"""Minion's L-SHADE on a CEC suite, timed in its C++ runner, where no Python slows it.

That runner stops a run that has converged, and does not say when. So each run is repeated, untimed,
through Minion's Python interface, which gives the same bits and the number of evaluations.
"""

import multiprocessing
import os
import threading
import time
from concurrent.futures import ProcessPoolExecutor

import minionpy

FUNCTIONS = {2017: range(1, 31), 2022: range(1, 13)}  # it also runs 2017's withdrawn F2
_RUNNERS_STOP = {"x_tol": -1.0, "f_tol": 0.0}  # once all values are equal; not Python's default

_replays: dict[tuple[int, ...], tuple[float, int]] = {}


def costs_by_function(year: int, dim: int, budget: int) -> dict[int, float]:
    """CPU seconds per evaluation in one run of each function, on one thread."""
    evaluations, _, cpu_seconds = _run(year, dim, budget, seeds=1, threads=1)
    return {f: s / n for f, s, n in zip(FUNCTIONS[year], cpu_seconds, evaluations, strict=True)}


def cost_on_two_threads(dim: int, budget: int, seeds: int) -> float:
    """Wall-clock seconds per evaluation over the whole of CEC2017."""
    evaluations, seconds, _ = _run(2017, dim, budget, seeds, threads=2)
    return seconds / sum(evaluations)


def _run(
    year: int, dim: int, budget: int, seeds: int, threads: int
) -> tuple[list[int], float, list[float]]:
    """Each run's evaluations, the wall-clock time, and the CPU time between the runs' ends."""
    # The runner prints a line as each run ends, which is the only way to time one.
    source, sink = os.pipe()
    ends: list[float] = []

    def listen() -> None:
        with open(source) as lines:
            ends.extend(time.process_time() for _ in lines)

    listener = threading.Thread(target=listen)
    listener.start()
    terminal = os.dup(1)
    os.dup2(sink, 1)
    try:
        began, cpu_began = time.perf_counter(), time.process_time()
        results = minionpy.run_benchmark(
            mode="cec", year=year, algo="LSHADE", dimension=dim, max_evals=budget,
            num_runs=seeds, nthreads=threads, dump_results=False,
        ).results  # fmt: skip
        seconds = time.perf_counter() - began
    finally:
        os.dup2(terminal, 1)
        os.close(terminal)
        os.close(sink)
        listener.join()
    cpu_seconds = [end - start for start, end in zip([cpu_began, *ends], ends, strict=False)]
    return _evaluations(year, dim, budget, results), seconds, cpu_seconds


def _evaluations(year: int, dim: int, budget: int, results: list[list[float]]) -> list[int]:
    runs = [(year, dim, budget, seed, f) for seed in range(len(results)) for f in FUNCTIONS[year]]
    new = [run for run in runs if run not in _replays]
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as processes:
        _replays.update(zip(new, processes.map(_replay, new), strict=True))
    if [_replays[run][0] for run in runs] != [value for row in results for value in row]:
        raise RuntimeError("Minion's replays differ from its timed runs, so they count nothing.")
    return [_replays[run][1] for run in runs]


def _replay(run: tuple[int, ...]) -> tuple[float, int]:
    year, dim, budget, seed, function = run
    objective = getattr(minionpy, f"CEC{year}Functions")(function, dim)
    result = minionpy.Minimizer(
        objective, objective.get_bounds(), algo="LSHADE", maxevals=budget, seed=seed,
        options=dict(_RUNNERS_STOP),
    ).optimize()  # fmt: skip
    return result.fun, result.nfev
