"""Which of a file's runs an experiment lacks, as records to store."""

import math
from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterable, Sequence
from decimal import Decimal

from orchestrator.exchange.run import Run, grouped
from orchestrator.tracking.record import RunRecord, digest
from problems import InputError

_FULL_PRECISION = 16  # digits; a float written in full has these or one more
_SHARED_FIELDS = (
    *("algo", "problem", "function", "dim", "seed", "budget", "best_f", "error", "evaluations"),
    *("evaluations_to_target", "curve", "doubts"),
)
_KEEP_APART = (
    "If these belong to another study, give another experiment=, or another name with algo=."
)


def each_once(runs: Iterable[Run]) -> list[Run]:
    """Without rows that repeat a seed's run. Two results for one seed are an error."""
    kept: dict[Hashable, Run] = {}
    for number, run in enumerate(runs):
        key = number if run.seed is None else (run.sample, run.seed, run.instance)
        if (first := kept.setdefault(key, run)) is not run and first != run:
            raise InputError(
                f"{run.place}, column seed: {first.place} has another result for seed {run.seed} "
                f"of {run}. If these are variants, give each its own name in the column algo."
            )
    return list(kept.values())


def new_records(
    experiment: str, runs: Sequence[Run], imported: Iterable[Run], exported: Iterable[Run]
) -> list[RunRecord]:
    """The records of the `runs` that the experiment lacks.

    `imported` are the runs that it has from files, and `exported` all of its runs as `export`
    would write them.
    """
    earlier = grouped(imported, lambda run: run.sample[:3])
    own = grouped(exported, lambda run: run.sample)
    by_table = grouped(runs, lambda run: (run.algo, run.problem, run.dim))
    digits = {key: _significant_digits(found) for key, found in by_table.items()}
    records = []
    for sample, found in grouped(runs, lambda run: run.sample).items():
        held = [run for run in earlier.get(sample[:3], ()) if _may_be_pooled(run, found[0])]
        label = _labeller(found + held)
        known = Counter((label(run), _outcome(run)) for run in own.get(sample, ()))
        if known and Counter((label(run), _outcome(run)) for run in found) <= known:
            continue
        if all(run.seed is not None for run in found + held):
            positions = _new_seeds(found, held, known, label)
        else:
            positions = _new_values(found, held)
        # Runs without seeds are known only by their company: two samples may both have zeros.
        company = digest(sorted(map(_filed_value, found)))
        for position in positions:
            run = found[position]
            which = [company, position] if run.seed is None else label(run)
            further = run.violation or 0.0, run.maximize, run.is_reread
            parts = ("import", sample, which, _filed_value(run), *further * any(further))
            records.append(
                RunRecord(
                    experiment=experiment,
                    identity=digest(*parts),
                    source="import",
                    variant=f"run {position + 1}" if run.seed is None else "imported",
                    significant_digits=digits[run.algo, run.problem, run.dim],
                    problem_options={"maximize": True} if run.maximize else {},
                    metrics=_metrics(run),
                    **{name: getattr(run, name) for name in _SHARED_FIELDS},
                )
            )
    return records


def _filed_value(run: Run) -> float:
    return run.best_f if run.filed == "best_f" and run.best_f is not None else run.value


def _outcome(run: Run) -> tuple[float, float, bool]:
    return run.value, run.violation or 0.0, run.maximize


def _metrics(run: Run) -> dict[str, float]:
    metrics = {} if run.instance is None else {"instance": float(run.instance)}
    if run.violation is not None:
        metrics |= {"violation": run.violation, "feasible": float(not run.violation)}
    return metrics


def _labeller(runs: list[Run]) -> Callable[[Run], Hashable]:
    """A run goes by its seed, and by its instance too if a seed was used on several."""
    pairs = {(run.seed, run.instance) for run in runs if None not in (run.seed, run.instance)}
    if len(pairs) > len({seed for seed, _ in pairs}):
        return lambda run: (run.seed, run.instance)
    return lambda run: run.seed


def _may_be_pooled(one: Run, other: Run) -> bool:
    """A report lets a run of unknown dimension or budget join those that state one."""
    pairs = ((one.dim, other.dim), (one.budget, other.budget))
    return all(a == b or None in (a, b) for a, b in pairs)


def _new_seeds(
    runs: list[Run], held: list[Run], known: Container[object], label: Callable[[Run], Hashable]
) -> list[int]:
    """The positions of the runs with a new seed. A `held` seed must have the same result."""
    earlier = {label(run): run for run in held}
    fresh = {i: run for i, run in enumerate(runs) if (label(run), _outcome(run)) not in known}
    for run in fresh.values():
        if _outcome(other := earlier.get(label(run), run)) != _outcome(run):
            what = f"{other.value!r} in place of {run.value!r}"
            what = what if other.value != run.value else "another violation or sign"
            raise InputError(
                f"{run.place}: seed {run.seed} of {run} was imported before, with {what}. "
                + _KEEP_APART
            )
    return [i for i, run in fresh.items() if label(run) not in earlier]


def _new_values(runs: list[Run], held: list[Run]) -> list[int]:
    """The same without seeds, where one of the two samples must contain the other."""
    unmatched, positions = Counter(map(_outcome, held)), []
    for position, outcome in enumerate(map(_outcome, runs)):
        unmatched[outcome] -= 1
        if unmatched[outcome] < 0:
            positions.append(position)
    if positions and +unmatched:
        run = runs[positions[0]]
        raise InputError(
            f"{run.place}: other results of {run} were imported before, and without seeds further "
            "runs cannot be told from corrected ones. To add runs, put old and new in one file. "
            + _KEEP_APART
        )
    return positions


def _significant_digits(runs: Iterable[Run]) -> int | None:
    """How many digits the runs' file kept; None if it kept them all, or does not show."""
    most = 0
    for value in filter(None, map(_filed_value, runs)):
        if math.isfinite(value):
            most = max(most, len(Decimal(repr(value)).normalize().as_tuple().digits))
            if most >= _FULL_PRECISION:
                return None
    return most or None
