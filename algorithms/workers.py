"""The library's `workers`: processes of this machine, or a `map` of the caller's."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from typing import Any

import cloudpickle

from algorithms.algorithm import Algorithm
from algorithms.attended import can_spread
from problems.calling.attended import Spread
from problems.calling.children import Children
from problems.errors import InputError, note
from problems.problem import Problem

_MOST_SINGLES = 10
_MOST_WORKERS = 1024


@contextlib.contextmanager
def spread_over(workers: Any, problem: Problem, algorithm: Algorithm) -> Iterator[Spread | None]:
    """Yields None for one worker."""
    is_count = isinstance(workers, Integral) and not isinstance(workers, bool)
    if not (callable(workers) or (is_count and (workers == -1 or 1 <= workers <= _MOST_WORKERS))):
        raise InputError(
            f"workers must be from 1 to {_MOST_WORKERS:,} processes, -1 for one on each CPU, or a "
            f"function such as Pool().map, not {workers!r}."
        )
    if workers == 1:
        yield None
    elif not can_spread(problem):
        raise InputError(
            "workers is for a Python function that takes one point at a time, and not for a "
            "vectorized one or a built-in problem."
        )
    elif callable(workers):
        yield _Counting(workers, algorithm.label)
    else:
        with contextlib.closing(Children(_cpus() if workers == -1 else workers)) as children:
            yield _Counting(children, algorithm.label)


def _cpus() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Counting:
    """A `map` that says so if it only ever gets one point."""

    def __init__(self, spread: Spread, label: str) -> None:
        self._spread, self._label = spread, label
        self._singles, self._has_said = 0, False
        self._function: _Portable | None = None

    def __call__(self, function: Callable[[Any], Any], items: list[Any]) -> Iterable[Any]:
        self._singles = self._singles + 1 if len(items) == 1 else 0
        if self._singles == _MOST_SINGLES and not self._has_said:
            self._has_said = True
            note(
                f"{self._label} evaluates one point at a time, so it cannot gain from workers. "
                "lshade, jso, shade and jade evaluate a whole generation at once."
            )
        self._function = self._function or _Portable(function)
        return self._spread(self._function, items)


class _Portable:
    """A function that the plain `pickle` of a pool can send, even if it holds a lambda."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function

    def __call__(self, item: Any) -> Any:
        return self._function(item)

    @functools.cached_property
    def _pickled(self) -> bytes:
        return cloudpickle.dumps(self._function)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpickled, (self._pickled,)


@functools.lru_cache(maxsize=1)
def _unpickled(pickled: bytes) -> Any:
    return cloudpickle.loads(pickled)
