"""Tells a harmless upgrade from an edit that changes results, by redoing a stored run.

A revision is raised by hand, and may be forgotten. So each run keeps its `code`, and when a sweep
meets a sample of other code, it redoes one run of it and compares the bits. The verdict stays in
that run's tag `rechecked`. The redone run is not stored.
"""

import contextlib
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.location import Location
from orchestrator.tracking.opening import open_store
from orchestrator.tracking.provenance import code_of
from orchestrator.tracking.record import RunRecord, canonical
from orchestrator.tracking.schema import decode
from orchestrator.tracking.store import Store
from problems.errors import note, warn

if TYPE_CHECKING:
    from orchestrator.runs import RunResult, RunSpec

Redo = Callable[["RunSpec"], "RunResult"]
Notes = Mapping[str, Mapping[str, tuple[str, str, str]]]  # `Ledger.notes`

_LONGEST_RUN = 60.0  # seconds; a longer one is not redone
_SPARE_SECONDS = 10.0  # in all, for the samples that a sweep adds nothing to


@dataclass
class _Sample:
    is_growing: bool = False
    # For each code, the run that stands for it, with its identity and its tag `rechecked`.
    witnesses: dict[str, tuple["RunSpec", str, str]] = field(default_factory=dict)


def recheck(
    location: Location,
    specs: Sequence["RunSpec"],
    identities: Sequence[str],
    notes: Notes,
    redo: Redo,
) -> None:
    """Warn of each sample of the plan whose stored runs today's code does not give."""
    due, undone = [], []
    for sample in _samples(specs, identities, notes):
        for code, (spec, key, rechecked) in sample.witnesses.items():
            verdict, _, by = rechecked.partition(" ")
            if code == code_of(spec):
                undone += [(spec, key)] * (verdict == "different")
            elif by == code_of(spec):
                if verdict == "different":
                    warn(_changed(spec.algorithm.label, spec.problem.suite, code, by))
            # Runs of the first release have no code, and matter only if others are to join them.
            elif code or (sample.is_growing and not spec.problem.is_users_own):
                due.append((sample.is_growing, spec, key))
    if due or undone:
        with contextlib.suppress(StoreError):  # the tracker tells of the store's troubles
            store = open_store(location)
            store.experiments()
            stored = _stored(store, [*undone, *((spec, key) for _, spec, key in due)])
            _redo_all(
                store, [(growing, s, *stored[s.experiment, k]) for growing, s, k in due], redo
            )
            for spec, key in undone:
                store.tag(stored[spec.experiment, key][0], "rechecked", f"same {code_of(spec)}")


def doubts_of_sample(
    algo: str, problem: str, marks: Collection[tuple[str, str]], is_superseded: bool
) -> tuple[str, ...]:
    """From the `code` and `rechecked` of its runs. `is_superseded` is by a later revision."""
    is_mixed = len({code for code, _ in marks}) > 1
    verdicts = [(code, *rechecked.partition(" ")[::2]) for code, rechecked in sorted(marks)]
    if changed := [_changed(algo, problem, c, by) for c, v, by in verdicts if v == "different"]:
        return tuple(dict.fromkeys(changed)) if is_mixed or not is_superseded else ()
    alike = {_sources(code): {_sources(code)} for code, _ in marks if code}
    for code, verdict, by in verdicts:
        if code and verdict == "same":
            joined = alike[_sources(code)] | alike.get(_sources(by), {_sources(by)})
            alike |= dict.fromkeys(joined, joined)
    if all(len(group) == len(alike) for group in alike.values()):
        return ()
    return (
        f"Runs of {algo} on {problem} come from different versions of the built-in code, and it is "
        "not known whether those give the same results. Repeat their sweep: it redoes a run of "
        f"each version to find out, unless that takes over {_LONGEST_RUN:g} s.",
    )


def _samples(specs: Sequence["RunSpec"], keys: Sequence[str], notes: Notes) -> Iterable[_Sample]:
    samples: dict[object, _Sample] = defaultdict(_Sample)
    for spec, key in zip(specs, keys, strict=True) if any(notes.values()) else ():
        sample = samples[spec.experiment, id(spec.algorithm), id(spec.problem), spec.protocol]
        if found := notes.get(spec.experiment, {}).get(key):
            code, rechecked, _ = found
            if rechecked or code not in sample.witnesses:
                sample.witnesses[code] = spec, key, rechecked
        else:
            sample.is_growing = True
    return samples.values()


def _stored(
    store: Store, runs: Sequence[tuple["RunSpec", str]]
) -> dict[tuple[str, str], tuple[str, RunRecord]]:
    found: dict[tuple[str, str], tuple[str, RunRecord]] = {}
    for experiment in {spec.experiment for spec, _ in runs}:
        keys = {key for spec, key in runs if spec.experiment == experiment}
        for run in store.find(experiment, "FINISHED", keys):
            found.setdefault((experiment, run.tags["identity"]), (run.run_id, decode(run)))
    if any((spec.experiment, key) not in found for spec, key in runs):
        raise StoreError("A run was deleted meanwhile.")
    return found


def _redo_all(store: Store, due: list[tuple[bool, "RunSpec", str, RunRecord]], redo: Redo) -> None:
    spare, counts = _SPARE_SECONDS, Counter[str]()
    turns = Counter[object]()

    def turn(record: RunRecord) -> int:
        """Each algorithm and each function gets its first turn before any gets a second."""
        subjects = record.algo, (record.problem, record.function)
        turns.update(subjects)
        return min(turns[subject] for subject in subjects)

    for is_growing, spec, run_id, record in sorted(due, key=lambda check: turn(check[3])):
        seconds, verdict = record.seconds or 0.0, ""
        if seconds <= _LONGEST_RUN and (is_growing or spare > 0):
            spare -= 0 if is_growing else seconds
            verdict = _verdict(spec, record, redo)
        counts[verdict] += 1
        if verdict == "different":
            warn(_changed(record.algo, record.problem, record.code, code_of(spec)))
        if verdict:
            with contextlib.suppress(StoreError):  # then the next sweep redoes it again
                store.tag(run_id, "rechecked", f"{verdict} {code_of(spec)}")
    if counts["same"] and not counts["different"]:
        note(
            "The code or its libraries have changed since some runs were stored. A run of each "
            f"sample was redone, and gave the same bits. Samples checked: {counts['same']:,}"
            + (f"; left for later, or too slow: {counts['']:,}." if counts[""] else ".")
        )


def _verdict(spec: "RunSpec", stored: RunRecord, redo: Redo) -> str:
    """Empty if the run fails here, or never gives the same twice."""

    def bits() -> str | None:
        result = redo(spec).result
        return canonical([result.fun + 0.0, result.nfev, result.x]) if result else None

    first = bits()
    if first == canonical([(stored.best_f or 0.0), stored.evaluations, stored.best_x]):
        return "same"
    return "different" if first and (not spec.problem.is_users_own or first == bits()) else ""


def _parts(code: str) -> dict[str, str]:
    return dict(part.partition("=")[::2] for part in code.split())


def _sources(code: str) -> tuple[str | None, str | None]:
    return _parts(code).get("algo"), _parts(code).get("problem")


def _changed(algo: str, problem: str, then: str, now: str) -> str:
    old, names = _parts(then), {"algo": f"the code of {algo}", "problem": f"the code of {problem}"}
    changes = [
        names.get(name, f"{name} ({old[name]} to {value})")
        for name, value in _parts(now).items()
        if old.get(name, value) != value
    ]
    return (
        f"A stored run of {algo} on {problem} gives another result when it is redone, under the "
        f"same revision. What has changed since: {', '.join(changes) or 'unknown'}. Old and new "
        "runs would pass for one sample. Raise the REVISION of what was edited, undo the change, "
        "or use another experiment."
    )
