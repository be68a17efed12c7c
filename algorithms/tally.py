"""The evaluator's books: opened for a problem, and read as a `Result`."""

import math
from collections.abc import Sequence

import numpy as np

from algorithms import evaluator
from algorithms.blocks import padded
from algorithms.evaluator import HIT_LEVELS, TALLY, Run
from algorithms.result import Result, Stop
from problems.kernel import Floats, Kernel
from problems.problem import Protocol

# Where the curve is recorded, in thousandths of the budget, besides the first and last evaluation.
CEC_CHECKPOINTS = (10, 20, 30, 50, *range(100, 1001, 100))
_EARLY_CHECKPOINTS = (1, 2, 5)
_STOPS: dict[int, Stop] = {
    evaluator.RUNNING: "returned",
    evaluator.BUDGET: "budget",
    evaluator.TARGET: "target",
    evaluator.CONVERGED: "converged",
    evaluator.CALLBACK: "callback",
    evaluator.HALTED: "callback",  # seen only by those who watch a run that is being stopped
}


def checkpoints(budget: int, shares: tuple[int, ...] = CEC_CHECKPOINTS) -> list[int]:
    """The evaluations at those thousandths of the budget. Under a small one, some are equal."""
    return [max(1, budget * share // 1000) for share in shares]


def open_run(
    kernel: Kernel,
    lower: Floats,
    upper: Floats,
    protocol: Protocol,
    optimum: float | None = None,
    largest_batch: int = 1,
    further_checkpoints: Sequence[int] = (),
) -> Run:
    """A run with nothing evaluated yet. The caller keeps `kernel` alive."""
    tally = np.zeros(1, TALLY)[0]
    tally["objective"], tally["context"] = kernel.address, kernel.context
    tally["halt"] = kernel.halt.ctypes.data
    tally["budget"] = protocol.budget
    tally["optimum"] = optimum or 0.0
    tally["target"] = -math.inf if protocol.target is None else protocol.target
    tally["tolerance"] = -1.0 if protocol.tolerance is None else protocol.tolerance
    usual = checkpoints(protocol.budget, (*_EARLY_CHECKPOINTS, *CEC_CHECKPOINTS))
    steps = sorted({1, *usual, *(n for n in further_checkpoints if 1 <= n <= protocol.budget)})
    tally["checkpoints"][: len(steps)] = steps
    tally["best_f"] = tally["ceiling"] = math.inf
    best = padded(lower)
    batch = np.empty(largest_batch * len(lower) + len(best))
    return Run(len(lower), padded(lower), padded(upper), best, tally, batch)


def idle_run() -> Run:
    """A run that is good only for its types, to compile against."""
    return open_run(Kernel(0), np.zeros(1), np.ones(1), Protocol(budget=1))


def result_of(run: Run, knows_optimum: bool, final: dict[str, float]) -> Result:
    tally = run.tally
    evaluations, best_f = int(tally["evaluations"]), float(tally["best_f"])
    error = best_f - float(tally["optimum"])
    passed = tally["checkpoints"][: tally["checkpoints_passed"]]
    curve = dict(zip(passed.tolist(), tally["curve"].tolist(), strict=False))
    hits = tally["hits"][: tally["levels_passed"]]
    return Result(
        x=run.best[: run.dim].copy(),
        fun=best_f,
        nfev=evaluations,
        error=error if knows_optimum else None,
        stop=_STOPS[int(tally["state"])],
        curve=tuple({**curve, evaluations: error}.items()),
        hits=dict(zip(HIT_LEVELS, hits.tolist(), strict=False)),
        target_hit=int(tally["target_hit"]) or None,
        final=final,
    )
