"""Whether a file's numbers are errors or objective values, and the errors of those values."""

from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from orchestrator.exchange.doubts import ROUNDING
from orchestrator.exchange.run import Run, grouped
from orchestrator.exchange.suites import cec_optimum, ours
from problems import InputError
from problems.errors import note

_SETTLE = "If that is wrong, import them into a new experiment with holds={}."


def measured(runs: list[Run], holds: str | None, maximize: bool | None) -> list[Run]:
    """`holds` and `maximize` are what the user says of all the runs, if anything."""
    if maximize is not None and any(run.maximize for run in runs) and not maximize:
        raise InputError("maximize=false contradicts the file, which says that f was maximised.")
    if maximize:
        runs = [replace(run, maximize=True) for run in runs]
    if holds:
        if any(None not in (run.error, run.best_f) for run in runs):
            raise InputError("The file has both errors and values of f: drop holds=.")
        runs = [_held_as(run, holds) for run in runs]
    elif any(run.filed == "either" for run in runs):
        runs = _guessed(runs)
    if maximize and all(run.best_f is None for run in runs):
        raise InputError(
            "maximize=true is for values of f, but the file's numbers are read as errors, of which "
            "lower is always better. Drop it, or add holds=best_f."
        )
    return with_errors(runs)


def with_errors(runs: Iterable[Run]) -> list[Run]:
    """Runs that state only f get its error, or they could not be compared with errors."""
    completed = []
    for run in runs:
        if run.error is None and not (run.violation or run.maximize):
            optimum = cec_optimum(run.problem, run.function)
            if optimum is not None:
                curve = run.curve and tuple((n, _less(f, optimum)) for n, f in run.curve)
                run = replace(run, error=_less(run.value, optimum), curve=curve, filed="best_f")
        completed.append(run)
    return completed


def _less(value: float, optimum: float) -> float:
    """In decimals, so that 502.3 less 500 is 2.3."""
    return float(Decimal(repr(value)) - Decimal(repr(optimum)))


def _held_as(run: Run, holds: str) -> Run:
    error, best_f = (run.value, None) if holds == "error" else (None, run.value)
    is_reread = run.filed != "either" and error != run.error
    return replace(run, error=error, best_f=best_f, filed="", is_reread=is_reread)


def _guessed(runs: list[Run]) -> list[Run]:
    """A value of f is never below the optimum, and an error never below 0."""
    pairs = []
    for (problem, function), own in grouped(runs, lambda r: (r.problem, r.function)).items():
        known = ours(problem, function)
        if known and known.optimum is not None and not own[0].maximize:
            # BBOB's optimum differs by instance, and its logs hold errors.
            pairs.append((min(run.value for run in own), known.optimum * (problem != "bbob")))
    if not pairs:
        return [_held_as(run, "best_f") if run.filed == "either" else run for run in runs]
    biased = [(low, best) for low, best in pairs if best]
    may_be_values = bool(biased) and all(low >= b - ROUNDING * abs(b) for low, b in biased)
    is_near = any(abs(low - best) <= 10 * ROUNDING * abs(best) for low, best in biased)
    is_negative = any(low < -1 for low, _ in pairs)
    are_values = may_be_values and (is_near or is_negative or min(b for _, b in biased) > 0)
    holds, other = ("best_f", "error") if are_values else ("error", "best_f")
    said = (
        f"The file does not say what its numbers are. They are read as "
        f"{'values of f' if are_values else 'errors'}. {_SETTLE.format(other)}"
    )
    runs = [_held_as(run, holds) if run.filed == "either" else run for run in runs]
    if may_be_values and not (is_near or is_negative):
        return [run.doubted(said) for run in runs]
    note(said)
    return runs
