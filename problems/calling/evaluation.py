"""The one way to evaluate a point with care, here or in any other process."""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from problems.calling import generators
from problems.calling.children import Child
from problems.calling.scratch import Scratch
from problems.errors import InputError
from problems.kernel import Floats
from problems.own.tracebacks import user_traceback
from problems.own.watching import Seen
from problems.own.workplace import Workplace


class Task(NamedTuple):
    first: int  # how many evaluations of the run come before it
    points: Floats  # one row, unless the objective is vectorised


@dataclass(frozen=True)
class Outcome:
    values: Floats
    seconds: float = 0.0
    drew: bool = False  # from a global generator
    failure: str = ""  # why the values are NaN
    seen: Seen | None = None
    uses_scratch: bool = False
    shared: str = ""  # a scratch file that another process used at the same time


@dataclass(frozen=True)
class Objective:
    """`rows` gives the outputs at rows of points, and leaves those as they are.

    A `vectorized` one is never split, since the last bits of its values may depend on the batch.
    """

    rows: Callable[[Floats], Floats]
    outputs: int = 1
    vectorized: bool = False
    time_limit: float | None = None  # seconds for each point
    forgives: bool = False  # a failure counts as NaN
    inner: Floats | float = math.nan  # a point of the box, with NaN for integers and choices
    shown: set[str] = field(default_factory=set)  # a failure, so that no later run shows another


class Evaluation:
    """A function from a `Task` to its `Outcome`, which depends on nothing but the run's seed."""

    def __init__(self, objective: Objective, seed: int, workplace: Workplace | None = None) -> None:
        self.objective, self.workplace = objective, workplace
        self.stream = f"noise {seed}"
        self._scratch = Scratch()
        self._children: dict[int, Child] = {}  # by thread

    def __call__(self, task: Task) -> Outcome:
        if self.workplace is None:
            return self._forgiving(task)
        self.workplace.prepare()
        with self._scratch.claimed() as shared:
            outcome = self._forgiving(task)
        if outcome.seen:
            self._scratch.learn(outcome.seen)
            self.workplace.learn(outcome.seen)
        self.check_files(task)
        return replace(outcome, seen=None, uses_scratch=bool(self._scratch.files), shared=shared)

    def seed(self, task: Task) -> None:
        generators.seed(self.stream, task.first, task.points.tobytes())

    def check_files(self, task: Task) -> None:
        """Fail if a file that counts has been edited. It may take one more evaluation to tell."""

        def works_nearby() -> bool:  # the objective may remember the point itself
            step = np.nan_to_num(1e-6 * (self.objective.inner - task.points))
            return not self._forgiving(Task(task.first, task.points + step)).failure

        if self.workplace:
            self.workplace.check(works_nearby)

    def close(self) -> None:
        for child in self._children.values():
            child.close()
        if self.workplace:
            self.workplace.close()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_children": {}}

    def _forgiving(self, task: Task) -> Outcome:
        began = time.perf_counter()
        try:
            return self._limited(task)
        except (Exception, SystemExit) as error:
            if not self.objective.forgives:
                raise
            failure = str(error) if isinstance(error, InputError) else user_traceback(error)
            values = np.full((len(task.points), self.objective.outputs), np.nan)
            return Outcome(values, time.perf_counter() - began, failure=failure)

    def _limited(self, task: Task) -> Outcome:
        if self.objective.time_limit is None:
            return self._plain(task)
        child = self._children.setdefault(threading.get_ident(), Child(self._plain))
        return child.call(task, self.objective.time_limit * len(task.points))

    def _plain(self, task: Task) -> Outcome:
        self.seed(task)
        mark = generators.marker()
        before = mark()
        with self.workplace.at_work() if self.workplace else contextlib.nullcontext() as seen:
            began = time.perf_counter()
            values = self.objective.rows(task.points).reshape(len(task.points), -1)
            seconds = time.perf_counter() - began
        return Outcome(values.copy(), seconds, mark() != before, seen=seen)
