"""The kernel of a user's Python objective.

A point that is slow, allowed to fail or sent elsewhere goes through `Evaluation`, one at a time.
Once an objective has proved to be none of these, it is called in a bare loop. Either way gives the
same bits.
"""

from collections.abc import Callable, Iterable
from time import perf_counter
from typing import Any

import numpy as np

from problems.calling import generators
from problems.calling.evaluation import Evaluation, Outcome, Task
from problems.calling.journal import Journal
from problems.errors import InputError, note
from problems.kernel import CallbackKernel, Floats

Spread = Callable[[Any, list[Any]], Iterable[Any]]  # as `map`

_TRIAL = 8  # quick points in a row, after which the bare loop takes over
_SLOW = 2e-3  # seconds a point
_WORTH_KEEPING = 20e-6  # seconds a point; anything quicker is evaluated again on resuming


class AttendedKernel(CallbackKernel):
    """Set `spread` and `journal` before the run.

    `opening` has the outputs of its first few points. `shared` names a scratch file that another
    process has used at the same time.
    """

    def __init__(self, evaluation: Evaluation) -> None:
        objective, workplace = evaluation.objective, evaluation.workplace
        super().__init__(objective.rows, True, objective.outputs)
        self.evaluation, self._rows = evaluation, objective.rows
        self.spread: Spread | None = None
        self.journal: Journal | None = None
        self.failures, self.shared = 0, ""
        self.opening = np.empty((0, self.outputs))
        is_private = workplace is not None and workplace.is_private
        self._needs_care = objective.forgives or objective.time_limit is not None or is_private
        self._draws = False  # from a global generator
        self._mark = generators.marker()
        self._points_on_trial = _TRIAL

    def evaluate(self, points: Floats) -> Floats:
        if not self._needs_care:
            return super().evaluate(points)
        values = np.empty(self._shape(len(points)))
        self._fill_with_care(values, points)
        return values

    def again(self, x: Floats) -> Floats:
        """The outputs at one more point, which is neither counted nor journalled."""
        with generators.preserved():
            outcomes = (self.spread or map)(self.evaluation, [Task(self.points_done, x[None])])
            return _next_of(iter(outcomes)).values[0]

    def _fill(self, values: Floats, points: Floats) -> None:
        is_replaying = self.journal and self.journal.ahead
        if self._points_on_trial or is_replaying or not self._fill_quickly(values, points):
            self._fill_with_care(values, points)

    def _fill_quickly(self, values: Floats, points: Floats, first: int | None = None) -> bool:
        """Whether the values count: not if the objective drew from a generator, unseeded."""
        first = self.points_done if first is None else first
        began = perf_counter()
        if self._draws:
            with generators.preserved():
                for task in self._tasks(first, points, range(len(points))):
                    self.evaluation.seed(task)
                    values[task.first - first :][: len(task.points)] = self._rows(task.points)
        else:
            mark = self._mark()
            values[...] = self._rows(points)
            if self._mark() != mark:
                self._draws = True
                return False
        seconds, count = perf_counter() - began, len(points)
        self.points_done += count
        if seconds < count * _WORTH_KEEPING:
            self._has_proved_quick()
            return True
        if seconds > count * _SLOW:
            self._points_on_trial = _TRIAL
        if self.journal:
            self.journal.add(first, points, values, seconds, "")
            if self.journal.is_due:
                with generators.preserved():
                    self.evaluation.check_files(Task(first, points[:1].copy()))
                self.journal.flush()
        return True

    def _has_proved_quick(self) -> None:
        """For a subclass that has a quicker way still."""

    def _fill_with_care(self, values: Floats, points: Floats) -> None:
        first, table = self.points_done, values.reshape(len(points), self.outputs)
        self._mark = generators.marker()  # this may be another thread
        tasks = self._tasks(first, points, self._replay(table, points, first))
        with generators.preserved():
            outcomes = iter((self.spread if self.spread and tasks else map)(self.evaluation, tasks))
            for k, task in enumerate(tasks):
                row = task.first - first
                is_tail = len(points) - row == (len(tasks) - k) * len(task.points)
                may_hurry = is_tail and not self._points_on_trial
                if self.halt[0] or (
                    may_hurry and self._fill_quickly(values[row:], points[row:], task.first)
                ):
                    break
                self._take(table[row:], task, _next_of(outcomes))
        if len(self.opening) < _TRIAL:
            self.opening = np.concatenate([self.opening, table])

    def _tasks(self, first: int, points: Floats, rows: Iterable[int]) -> list[Task]:
        if self.evaluation.objective.vectorized:
            return [Task(first, points.copy())] if rows else []
        return [Task(first + row, points[row : row + 1].copy()) for row in rows]

    def _replay(self, table: Floats, points: Floats, first: int) -> Iterable[int]:
        """Fill in what the journal has, and give the other rows."""
        if not (self.journal and self.journal.ahead):
            return range(len(points))
        others, row = [], 0
        while row < len(points):
            if entry := self.journal.recall(first + row, points[row:]):
                table[row : row + entry.size] = entry.values.reshape(entry.size, -1)
                self._count(entry.size, entry.failure)
            else:
                others.append(row)
            row += entry.size if entry else 1
        return others

    def _take(self, table: Floats, task: Task, outcome: Outcome) -> None:
        count = len(task.points)
        table[:count] = outcome.values
        self._draws |= outcome.drew
        self._needs_care |= outcome.uses_scratch
        self.shared = self.shared or outcome.shared
        is_quick = outcome.seconds < count * _SLOW and not (self._needs_care or self.spread)
        self._points_on_trial = max(0, self._points_on_trial - count) if is_quick else _TRIAL
        failure = outcome.failure[:1] if self.failures else outcome.failure  # only one is shown
        self._count(count, failure)
        if self.journal and outcome.seconds > count * _WORTH_KEEPING:
            self.journal.add(task.first, task.points, outcome.values, outcome.seconds, failure)
            if self.journal.is_due:
                self.journal.flush()

    def _count(self, points: int, failure: str) -> None:
        self.points_done += points
        if not failure:
            return
        self.failures += points
        if not (shown := self.evaluation.objective.shown) and len(failure) > 1:
            shown.add(failure)
            note(
                "An evaluation failed, and counts as NaN. The metric failed_evaluations counts "
                f"such points. The first was:\n{failure}"
            )


def _next_of(outcomes: Any) -> Outcome:
    outcome = next(outcomes, None)
    if not isinstance(outcome, Outcome):
        raise InputError("workers must work as map(function, items) does, and give every result.")
    return outcome
