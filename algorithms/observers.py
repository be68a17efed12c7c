"""A Python function that sees each generation, and may end the run."""

import ctypes
from collections.abc import Callable

import numpy as np

from algorithms.evaluator import CALLBACK, NEW_GENERATION, RUNNING, Run
from problems.kernel import Floats, Kernel

_OBSERVER = ctypes.CFUNCTYPE(
    None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p
)


class Caller(Kernel):
    """An observer that gives `function` the population's values, after any observer `first`."""

    def __init__(
        self, run: Run, function: Callable[[Floats], object], first: Kernel | None
    ) -> None:
        self._run, self._function, self._first = run, function, first
        self._failure: BaseException | None = None
        callback = _OBSERVER(self._call_from_c)
        super().__init__(ctypes.cast(callback, ctypes.c_void_p).value or 0, keep=callback)

    def raise_failure(self) -> None:
        if self._failure is not None:
            raise self._failure

    def _call_from_c(self, values: int, n: int, event: int, _out: int, _context: int) -> None:
        stops = False
        try:
            if self._first:
                _OBSERVER(self._first.address)(values, n, event, values, self._first.context)
            if event == NEW_GENERATION:
                stops = bool(self._function(np.frombuffer(ctypes.string_at(values, 8 * n))))
        except StopIteration:
            stops = True
        except BaseException as failure:
            self._failure, stops = failure, True
        if stops and self._run.tally["state"] == RUNNING:
            self._run.tally["state"] = CALLBACK
