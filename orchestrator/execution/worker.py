"""What an actor does with a job: a chunk of runs, or some points of one run."""

import contextlib
import dataclasses
import faulthandler
import functools
import logging
import os
import pickle
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from typing import Any

from orchestrator.execution.attempt import LONGEST_TIMER, Attempt, reason_of
from orchestrator.execution.backlog import CHUNK_SECONDS
from orchestrator.execution.compiling import compile_for
from orchestrator.execution.journals import Piece
from orchestrator.execution.parcels import Chunk, Points, Report
from orchestrator.execution.ticking import ticking
from orchestrator.runs import RunResult, RunSpec
from problems import Problem

_GRACE = 3.0  # seconds past the timeout, after which a run that ignores it ends the process
_MOST_PRINTED = 20_000  # bytes in one report
_OUTCOME = [field.name for field in dataclasses.fields(RunResult) if field.name != "spec"]


class Worker:
    """A crash leaves its stack in the file `last_words`.

    `post` sends an interim report, and says whether it could: at first there may be no mailbox.
    """

    def __init__(
        self, timeout: float | None, last_words: str, post: Callable[[bytes], bool]
    ) -> None:
        self._timeout, self._post = timeout, post
        self._problems: dict[int, Problem] = {}
        self._functions: dict[int, Callable[[Any], Any]] = {}
        self._under_way: tuple[int, Attempt] | None = None
        self._unposted: deque[Report] = deque()
        self._posting = threading.Lock()
        self._printed, self._said = _Output(), _Remarks()
        self._last_words = open(last_words, "w")  # noqa: SIM115 (until the process ends)
        faulthandler.enable(self._last_words, all_threads=False)

    def compile_for(self, chunk: bytes) -> None:
        with contextlib.suppress(Exception):  # the run will meet it again, and report it
            compile_for(next(iter(self._specs(pickle.loads(chunk)).values())))

    def work(self, parcel: bytes) -> bytes:
        """The final `Report` on a `Chunk` or on `Points`."""
        job = pickle.loads(parcel)
        self._printed.take()  # Ray's, or from loading code that the command has loaded too
        report = self._evaluate(job) if isinstance(job, Points) else self._run(job)
        report.said, report.printed = self._said.take(), self._printed.take()
        return pickle.dumps(report)

    def _evaluate(self, points: Points) -> Report:
        report = Report(is_final=True)
        self._functions = {t: f for t, f in self._functions.items() if t in points.alive}
        try:
            if points.function:
                self._functions[points.ticket] = pickle.loads(points.function)
            function, began = self._functions[points.ticket], time.monotonic()
            for item in points.items:
                report.answers.append(function(item))
            report.seconds = time.monotonic() - began
        except BaseException as error:
            report.failure = reason_of(error)
        return report

    def _run(self, chunk: Chunk) -> Report:
        """If the runs prove slow, it leaves the rest."""
        report, began = Report(is_final=True), time.monotonic()
        with ticking(self._post_standing):
            for ticket, spec in self._specs(chunk).items():
                write = None if chunk.pasts is None else functools.partial(self._write, ticket)
                attempt = Attempt(spec, self._timeout, (chunk.pasts or {}).get(ticket), write)
                self._under_way = ticket, attempt
                result = attempt.run(self._exit_if_overdue())
                outcome = {name: getattr(result, name) for name in _OUTCOME}
                report.outcomes[ticket] = outcome
                if time.monotonic() - began > 2 * CHUNK_SECONDS:
                    break
                # It must not wait for the next run, should that one prove slow.
                self._unposted.append(Report(outcomes={ticket: outcome}))
        self._under_way = None
        self._unposted.clear()
        return report

    def _specs(self, chunk: Chunk) -> dict[int, RunSpec]:
        self._problems |= chunk.problems
        return {
            ticket: RunSpec("", algorithm, self._problems[key], protocol, seed)
            for ticket, (algorithm, key, protocol, seed) in chunk.runs.items()
        }

    def _write(self, ticket: int, piece: Piece) -> None:
        self._unposted.append(Report(piece=(ticket, piece)))
        self._post_standing()  # now, for an objective that holds the GIL allows no ticks

    def _post_standing(self) -> None:
        with self._posting:
            while self._unposted and self._post(pickle.dumps(self._unposted[0])):
                self._unposted.popleft()
            if (under_way := self._under_way) and not self._unposted:
                standing = under_way[0], under_way[1].standing
                self._post(pickle.dumps(Report(standing=standing, said=list(self._said.lines))))

    @contextlib.contextmanager
    def _exit_if_overdue(self) -> Iterator[None]:
        """For a run stuck in foreign code. This watchdog needs no GIL, which the run may hold."""
        if self._timeout:
            limit = min(self._timeout + _GRACE, LONGEST_TIMER)
            faulthandler.dump_traceback_later(limit, file=self._last_words, exit=True)
        try:
            yield
        finally:
            faulthandler.cancel_dump_traceback_later()


class _Remarks(logging.Handler):
    """Gathers warnings and notes, for the command to show each once."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, None] = {}
        logger = logging.getLogger("problems")
        logger.handlers, logger.propagate = [self], False

    def emit(self, record: logging.LogRecord) -> None:
        self.lines[record.getMessage()] = None

    def take(self) -> list[str]:
        lines, self.lines = self.lines, {}
        return list(lines)


class _Output:
    """Takes over standard output and error, so it also gets what users' programs print."""

    def __init__(self) -> None:
        descriptor, path = tempfile.mkstemp()
        self._descriptor = os.open(path, os.O_RDWR | os.O_APPEND)
        os.close(descriptor)
        os.unlink(path)
        for standard in (1, 2):
            os.dup2(self._descriptor, standard)

    def take(self) -> str:
        """The end of what has been printed since the last time."""
        sys.stdout.flush()
        size = os.fstat(self._descriptor).st_size
        skipped = max(0, size - _MOST_PRINTED)
        text = os.pread(self._descriptor, size - skipped, skipped).decode(errors="replace")
        os.ftruncate(self._descriptor, 0)
        return f"…{text}" if skipped else text
