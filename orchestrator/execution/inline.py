"""`cluster=inline`: one run after another, in the caller's own thread."""

import functools
import sys
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Sequence

from orchestrator.execution.attempt import Attempt
from orchestrator.execution.executor import Executor
from orchestrator.execution.journals import Journals
from orchestrator.execution.ticking import ticking
from orchestrator.runs import RunResult, RunSpec, Standing

_MOST_AT_ONCE = 16


class InlineExecutor(Executor):
    def __init__(
        self, specs: Sequence[RunSpec], timeout: float | None, journals: Journals | None = None
    ) -> None:
        super().__init__()
        self._waiting = deque(specs)
        self._timeout, self._journals = timeout, journals or Journals(None)
        self._attempt: Attempt | None = None

    def restrict(self, specs: Sequence[RunSpec]) -> None:
        self._waiting = deque(specs)

    def extend(self, specs: Sequence[RunSpec]) -> None:
        self._waiting += specs

    def poll(self, seconds: float, tick: Callable[[], None] | None = None) -> list[RunResult]:
        deadline, caller = time.monotonic() + seconds, threading.get_ident()

        def tick_unless_debugging() -> None:
            if tick and not _is_in_debugger(caller):  # a bar would be drawn over its prompt
                tick()

        with ticking(tick_unless_debugging):
            while self._waiting and len(self._finished) < _MOST_AT_ONCE and seconds:
                spec = self._waiting.popleft()
                write = functools.partial(self._journals.add, spec) if self._journals else None
                self._attempt = Attempt(spec, self._timeout, self._journals.past(spec), write)
                self._finished.append(self._attempt.run())
                self._attempt = None
                if time.monotonic() >= deadline:
                    break
        return self.collect()

    @property
    def done(self) -> bool:
        return not self._waiting and not self._finished

    @property
    def under_way(self) -> list[tuple[RunSpec, Standing]]:
        attempt = self._attempt
        return [(attempt.spec, attempt.standing)] if attempt else []

    @property
    def status(self) -> str:
        attempt = self._attempt
        return "compiling" if attempt and attempt.began is None else "inline"

    def close(self) -> None:
        self._waiting.clear()


def _is_in_debugger(thread: int) -> bool:
    stack = traceback.walk_stack(sys._current_frames()[thread])
    return any(frame.f_globals.get("__name__") == "bdb" for frame, _ in stack)
