"""Doing one run, in a worker or inline. Whatever it raises becomes the reason for its failure."""

import contextlib
import functools
import platform
import signal
import socket
import threading
import time
import traceback
from collections.abc import Iterator
from pathlib import Path
from types import FrameType
from typing import Any

import algorithms
from orchestrator.execution.compiling import compile_for
from orchestrator.runs import RunResult, RunSpec
from problems.errors import InputError

LONGEST_TIMER = 1e8  # seconds; the system's timers overflow on much more


class Attempt:
    """`run` belongs on the main thread, where users' code expects to be, and signals arrive."""

    def __init__(self, spec: RunSpec, timeout: float | None) -> None:
        self._spec, self._timeout = spec, timeout
        self._progress = algorithms.Progress()
        self.began: float | None = None  # by the monotonic clock; None while compiling

    @property
    def share_done(self) -> float:
        """Any thread may ask."""
        return min(1.0, self._progress.evaluations / self._spec.protocol.budget)

    def run(self, guard: contextlib.AbstractContextManager[None] | None = None) -> RunResult:
        """`guard` surrounds the part that the timeout covers, which compiling is not."""
        spec, started, seconds = self._spec, time.time(), 0.0
        found: dict[str, Any]
        try:
            compile_for(spec)
            started, self.began = time.time(), time.monotonic()
            try:
                with guard or contextlib.nullcontext(), _alarm_after(self._timeout):
                    result = _optimise(spec, self._progress)
            finally:
                seconds = time.monotonic() - self.began
            if self._timeout and seconds > self._timeout:  # the objective swallowed the alarm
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
            found = {"failure": _reason(error)}
        return RunResult(spec, *machine(), started, seconds, **found)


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


def _optimise(spec: RunSpec, progress: algorithms.Progress) -> algorithms.Result:
    return algorithms.run(spec.algorithm, spec.problem, spec.seed, spec.protocol, progress)


@contextlib.contextmanager
def _alarm_after(seconds: float | None) -> Iterator[None]:
    """Interrupt `_optimise` as Ctrl-C would, and again each second in case that is swallowed."""
    if seconds is None or threading.current_thread() is not threading.main_thread():
        yield
        return

    def interrupt(_: int, frame: FrameType | None) -> None:
        if any(caller.f_code is _optimise.__code__ for caller, _ in traceback.walk_stack(frame)):
            raise _TimedOut

    previous = signal.signal(signal.SIGALRM, interrupt)
    signal.setitimer(signal.ITIMER_REAL, min(seconds, LONGEST_TIMER), 1.0)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def _reason(error: BaseException) -> str:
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
