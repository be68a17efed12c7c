"""What goes to a worker, and what comes back. The relay passes both on as bytes."""

import pickle
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from algorithms import Algorithm
from orchestrator.execution.journals import Journals, Piece
from orchestrator.runs import RunSpec, Standing
from problems import Problem, Protocol


@dataclass(frozen=True)
class Chunk:
    """Some runs, each by a ticket that is given out only once.

    A problem may hold much data, so a worker gets it once, and then only its key.
    """

    runs: dict[int, tuple[Algorithm, int, Protocol, int]]  # with the problem's key, and the seed
    problems: dict[int, Problem]  # by key
    pasts: dict[int, Piece] | None  # the journals so far, by ticket; None if none are kept


@dataclass(frozen=True)
class Points:
    """Items for one run's function, which a worker gets once and keeps while the run is `alive`."""

    ticket: int
    function: bytes | None
    items: list[Any]
    alive: frozenset[int]


@dataclass
class Report:
    """A worker's news. A job gets any number of interim reports, and then a final one.

    Interim ones may come late or never, so the final one repeats their `outcomes` and `said`.
    """

    is_final: bool = False
    outcomes: dict[int, dict[str, Any]] = field(default_factory=dict)  # `RunResult`s less `spec`
    standing: tuple[int, Standing] | None = None  # with the run's ticket
    piece: tuple[int, Piece] | None = None
    answers: list[Any] = field(default_factory=list)  # to `Points`, up to any `failure`
    failure: str | None = None
    seconds: float = 0.0  # that the `answers` took
    said: list[str] = field(default_factory=list)  # warnings and notes
    printed: str = ""  # by users' code


def pack_chunk(runs: Mapping[int, RunSpec], sent: dict[int, object], journals: Journals) -> bytes:
    """Runs by their tickets, for a worker that has been `sent` some problems, by their keys."""
    problems = {id(s.problem): s.problem for s in runs.values() if id(s.problem) not in sent}
    sent |= problems
    light = {t: (s.algorithm, id(s.problem), s.protocol, s.seed) for t, s in runs.items()}
    pasts = None
    if journals:
        pasts = {t: past for t, spec in runs.items() if (past := journals.past(spec)).values}
    return pickle.dumps(Chunk(light, problems, pasts))
