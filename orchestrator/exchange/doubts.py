"""Doubts that only a file can show: by the order of its runs, or by columns that disagree."""

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from orchestrator.exchange.run import SOLVED, Run, grouped
from orchestrator.exchange.suites import cec_optimum, ours

ROUNDING = 0.01  # of the optimum: papers print three digits

_OVERSHOOT = 1.1  # a last generation may pass the budget
_MOST_SUMMARIES = 5  # best, worst, median, mean and SD


def with_doubts(runs: list[Run]) -> list[Run]:
    for text, is_hit in _OF_ONE_RUN.items():
        if hit := {run.algo for run in runs if is_hit(run)}:
            doubt = text.format(", ".join(sorted(hit)))
            runs = [run.doubted(doubt) if is_hit(run) else run for run in runs]
    for algo, own in grouped(runs, lambda run: run.algo).items():
        for doubt in _of_samples(algo, list(grouped(own, lambda run: run.sample).values())):
            runs = [run.doubted(doubt) if run.algo == algo else run for run in runs]
    return runs


def _disagrees(run: Run) -> bool:
    if run.error is None or run.best_f is None or not math.isfinite(run.error):
        return False
    optimum = cec_optimum(run.problem, run.function)
    slack = ROUNDING * (abs(optimum or 0) + abs(run.error))
    return optimum is not None and abs(run.best_f - run.error - optimum) > slack


def _lacks_violation(run: Run) -> bool:
    known = ours(run.problem, run.function) if run.violation is None else None
    return bool(known and known.design.constraints)


def _overspends(run: Run) -> bool:
    return (run.evaluations or 0) > _OVERSHOOT * (run.budget or math.inf)


_OF_ONE_RUN: dict[str, Callable[[Run], bool]] = {
    "In runs of {}, best_f less the error is not the function's optimum. They may be of another "
    "suite, or numbered in another way.": _disagrees,
    "The runs of {} are on constrained problems, but their file has no column violation or "
    "feasible. They count as feasible, which they may not be.": _lacks_violation,
    "Runs of {} spent more evaluations than their budget, so they have an advantage over others "
    "of that budget. Check budget=.": _overspends,
}


def _of_samples(algo: str, samples: list[list[Run]]) -> Iterator[str]:
    unlabelled = [s for s in samples if s[-1].seed is None and s[-1].instance is None]
    if blank := [run for sample in unlabelled for run in _never_filled(sample)]:
        yield (
            f"Runs of {algo} are exactly 0 from their first checkpoint on, when the others are "
            f"far from it, as in {blank[0].place}. If they were never run, delete them: they count "
            "as solved."
        )
    gaps = [gap for own in unlabelled if (gap := _gap_to_mean([r.value for r in own])) < math.inf]
    # Few samples must agree in more digits, to rule out chance.
    if 2 * sum(gap < (5e-3 if len(gaps) > 5 else 1e-6) for gap in gaps) > len(gaps):
        yield (
            f"Among the last results of {algo} on a function is the mean of those before. If they "
            "are summaries, label them Mean and Std, or delete them: they count as runs."
        )


def _never_filled(sample: list[Run]) -> list[Run]:
    """A program that stops early leaves zeros in the matrix that it set aside for its results."""
    firsts = [(run, run.curve[0][1]) for run in sample if run.curve and len(run.curve) > 1]
    others = [first for _, first in firsts if first]
    is_early = bool(others) and min(others) > 1e6 * SOLVED
    return [run for run, first in firsts if is_early and first == run.error == 0]


def _gap_to_mean(values: Sequence[float]) -> float:
    """How near one of the last values comes to the mean of those before, in their SDs."""
    gaps = [math.inf]
    if all(abs(value) < 1e100 for value in values):
        for cut in range(max(3, len(values) - _MOST_SUMMARIES), len(values)):
            head = np.array(values[:cut])
            mean, sd = head.mean(), head.std()
            # Results that are whole, or that recur, meet their mean by chance.
            if sd > max(SOLVED, 1e-9 * abs(mean)):
                gaps += (abs(v - mean) / sd if v % 1 and v not in head else 1 for v in values[cut:])
    return min(gaps)
