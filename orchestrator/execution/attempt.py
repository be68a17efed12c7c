"""Doing one run, in a worker or inline. Whatever it raises becomes the reason for its failure."""

import contextlib
import functools
import platform
import signal
import socket
import threading
import time
import traceback
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from types import FrameType
from typing import Any

import algorithms
from algorithms.attended import attended_run
from orchestrator.execution.compiling import compile_for
from orchestrator.execution.journals import Piece
from orchestrator.runs import RunResult, RunSpec, Standing
from problems.errors import InputError

LONGEST_TIMER = 1e8  # seconds; the system's timers overflow on much more


class Attempt:
    """`run` belongs on the main thread, where users' code expects to be, and signals arrive."""

    def __init__(
        self,
        spec: RunSpec,
        timeout: float | None,
        past: Piece | None = None,
        write: Callable[[Piece], None] | None = None,
        spread: Callable[[Any, Any], Iterable[Any]] | None = None,
    ) -> None:
        """`past` is the journal so far, `write` adds to it, and `spread` is a `map` for points."""
        self.spec, self._timeout, self._spread = spec, timeout, spread
        self._past, self._write = past or Piece(), write
        self._written, self._earlier_seconds = len(self._past.values), self._past.seconds
        self._progress = algorithms.Progress()
        self._started = time.time()
        self.began: float | None = None  # by the monotonic clock; None while compiling
        self._ended: float | None = None

    @property
    def standing(self) -> Standing:
        """Any thread may ask."""
        return Standing(self._progress.evaluations, self._seconds, self._progress.best)

    @property
    def is_overdue(self) -> bool:
        return self._timeout is not None and self._seconds - self._earlier_seconds > self._timeout

    @property
    def _seconds(self) -> float:
        """Of the optimisation, with the earlier attempts that the journal holds."""
        if self.began is None:
            return 0.0
        return self._earlier_seconds + (self._ended or time.monotonic()) - self.began

    def run(self, guard: contextlib.AbstractContextManager[None] | None = None) -> RunResult:
        """`guard` surrounds the part that the timeout covers, which compiling is not."""
        spec = self.spec
        found: dict[str, Any]
        try:
            compile_for(spec)
            self._started, self.began = time.time(), time.monotonic()
            try:
                with guard or contextlib.nullcontext(), _alarm_after(self._timeout):
                    result = self._optimise()
            finally:
                self._ended = time.monotonic()
            if self.is_overdue:  # the objective swallowed the alarm
                raise _TimedOut
            x, value, refined = spec.problem.refined(result.x, result.fun)
            metrics = refined | spec.problem.metrics(x, value)
            own = spec.problem.doubts_about(x, value, metrics)
            doubts = (*spec.problem.doubts, *result.doubts, *own)
            found = {"result": result, "metrics": {**result.metrics, **metrics}, "doubts": doubts}
            if spec.problem.is_users_own:
                found["fit"] = spec.problem.fit(x)
        except KeyboardInterrupt:
            raise
        except _TimedOut:
            found = {"failure": timed_out(self._timeout)}
        except BaseException as error:
            found = {"failure": reason_of(error)}
        return RunResult(spec, *machine(), self._started, self._seconds, **found)

    def failed(self, reason: str) -> RunResult:
        return RunResult(self.spec, *machine(), self._started, self._seconds, failure=reason)

    def _optimise(self) -> algorithms.Result:
        spec = self.spec
        return attended_run(
            *(spec.algorithm, spec.problem, spec.seed, spec.protocol, self._progress),
            past=self._past.values,
            write=self._write and self._add_to_journal,
            spread=self._spread,
        )

    def _add_to_journal(self, values: bytes) -> None:
        assert self._write
        if not values:  # the replay has failed
            self._written, self._earlier_seconds = 0, 0.0
        self._write(Piece(self._written, values, self._seconds))
        self._written += len(values)


def timed_out(timeout: float | None) -> str:
    return f"timed out after {timeout:g} s"


@functools.cache
def machine() -> tuple[str, str]:
    """The names of this host and of its CPU."""
    cpu = platform.machine()
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                cpu = line.partition(":")[2].strip()
                break
    return socket.gethostname(), cpu


class _TimedOut(BaseException):
    """Not an `Exception`, which objectives often catch."""


@contextlib.contextmanager
def _alarm_after(seconds: float | None) -> Iterator[None]:
    """Interrupt `_optimise` as Ctrl-C would, and again each second in case that is swallowed."""
    if seconds is None or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(_: int, frame: FrameType | None) -> None:
        callers = (caller.f_code for caller, _ in traceback.walk_stack(frame))
        if Attempt._optimise.__code__ in callers:
            raise _TimedOut

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, LONGEST_TIMER), 1.0)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def reason_of(error: BaseException) -> str:
    """One line, and below it the traceback: the user's part, or all if the fault is ours."""
    from problems.own.code import user_traceback

    if isinstance(error, InputError):
        return str(error)
    message = str(error).strip().partition("\n")[0]
    summary = f"{type(error).__name__}: {message}".removesuffix(": ")
    details = user_traceback(error)
    if "Traceback" not in details:
        details = "".join(traceback.format_exception(error)).rstrip()
    return f"{summary}\n{details}"
