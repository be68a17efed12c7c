"""A run whose algorithm goes on in the command, while workers evaluate its points."""

import functools
import pickle
import threading
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from orchestrator.execution.attempt import Attempt
from orchestrator.execution.journals import Journals
from orchestrator.execution.ticking import PERIOD
from orchestrator.runs import RunResult, RunSpec
from problems.errors import InputError


class Leader:
    """Its thread runs only within `step`, so nothing here needs a lock.

    The present batch is `items`, and `unsent` has the places of those that no worker holds.
    """

    def __init__(self, spec: RunSpec, timeout: float | None, journals: Journals) -> None:
        write = functools.partial(journals.add, spec) if journals else None
        self.attempt = Attempt(spec, timeout, journals.past(spec), write, self._spread)
        self.result: RunResult | None = None
        self.function = b""  # pickled
        self.items: list[Any] = []
        self.unsent: deque[int] = deque()
        self.deaths: Counter[int] = Counter()  # of workers, by place
        self.answers: dict[int, Any] = {}
        self.failures: dict[int, str] = {}  # by place; the first in the batch ends the run
        self.singles = self.batches = 0  # of just one point, and of more
        self.evaluated, self.seconds = 0, 0.0  # the workers' points, and their time
        self.seconds_an_item: float | None = None  # lately
        self._awaited: int | None = None
        self._abort: str | None = None
        self._turn, self._paused = threading.Semaphore(0), threading.Semaphore(0)
        threading.Thread(target=self._run, name="leader", daemon=True).start()

    @property
    def may_step(self) -> bool:
        place = self._awaited
        return place is None or place in self.answers or place in self.failures

    def step(self, tick: Callable[[], None] | None) -> None:
        """Let the algorithm go on until it lacks a value, or ends, or overruns its timeout."""
        self._turn.release()
        while not self._paused.acquire(timeout=PERIOD):
            if self.attempt.is_overdue:
                return
            if tick:
                tick()

    def abort(self) -> None:
        """End the thread, whose result nobody will read."""
        self._abort = "The run was stopped."
        self._turn.release()
        self._paused.acquire(timeout=PERIOD)

    def _run(self) -> None:
        self._turn.acquire()
        try:
            self.result = self.attempt.run()
        except BaseException as error:  # a KeyboardInterrupt of the user's own making
            self.result = self.attempt.failed(repr(error))
        self._paused.release()

    def _spread(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        self.function = self.function or pickle.dumps(function)
        self.items = list(items)
        self.unsent, self.deaths = deque(range(len(self.items))), Counter()
        self.singles += len(self.items) == 1
        self.batches += len(self.items) > 1
        self.answers = {}
        return map(self._answer, range(len(self.items)))

    def _answer(self, place: int) -> Any:
        self._awaited = place
        while not (self.may_step or self._abort):
            self._paused.release()
            self._turn.acquire()
        if failure := self._abort or self.failures.get(place):
            raise InputError(failure)
        return self.answers[place]
