"""An objective as compiled code sees it: `void f(X, n, d, out, context)` at a C address."""

import ctypes
import functools
import math
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
T = TypeVar("T")

_MEMORY: Any = ctypes.c_char * 2**40  # one type for any size, as ctypes never frees a type
_FLOAT = np.dtype(np.float64)
_C_OBJECTIVE = ctypes.CFUNCTYPE(
    None, ctypes.c_void_p, ctypes.c_int64, ctypes.c_int64, ctypes.c_void_p, ctypes.c_void_p
)


class Kernel:
    """One run's handle on an objective. It owns its scratch space, so threads do not share one.

    `keep` holds whatever the `context` pointer refers to. Setting `halt[0]` ends the run after the
    present batch, whose values are then discarded. Each point has `outputs` numbers in `out`: its
    value, and then those of any constraints.
    """

    def __init__(
        self, address: int, context: int = 0, keep: object = None, outputs: int = 1
    ) -> None:
        self.outputs = outputs
        self.address = address
        self.context = context
        self.halt: Ints = np.zeros(1, dtype=np.int64)
        self.points_done = 0  # counted by slow objectives only, to show progress within a batch
        self._keep = keep

    def evaluate(self, points: Floats) -> Floats:
        """The outputs at the rows of a C-contiguous array of the objective's width."""
        values = np.empty(self._shape(len(points)))
        _C_OBJECTIVE(self.address)(
            points.ctypes.data, len(points), points.shape[1], values.ctypes.data, self.context
        )
        self.raise_failure()
        return values

    def drive(self, work: Callable[[], T]) -> T:
        """As `call`, for long work: it stays open to Ctrl-C meanwhile."""
        if threading.current_thread() is not threading.main_thread():
            return self.call(work)
        with ThreadPoolExecutor(1) as thread:
            try:
                return thread.submit(self.call, work).result()
            except BaseException:
                self.halt[0] = 1
                raise

    def call(self, work: Callable[[], T]) -> T:
        """Do compiled `work` that calls this objective, and raise what the objective raised."""
        result = work()
        self.raise_failure()
        return result

    def raise_failure(self) -> None:
        """Raise what the objective could not raise through C. Built-in ones never fail."""

    def _shape(self, points: int) -> tuple[int, ...]:
        return (points,) if self.outputs == 1 else (points, self.outputs)


class CallbackKernel(Kernel):
    """A Python function behind the C signature, called on one point or on rows of points."""

    def __init__(
        self, function: Callable[[Floats], Any], vectorized: bool = False, outputs: int = 1
    ) -> None:
        self._function = function
        self._vectorized = vectorized
        self._failure: BaseException | None = None
        callback = _C_OBJECTIVE(self._call_from_c)
        super().__init__(ctypes.cast(callback, ctypes.c_void_p).value or 0, 0, callback, outputs)

    def evaluate(self, points: Floats) -> Floats:
        return values_of(self._function, self._vectorized, self.outputs, points).copy()

    def drive(self, work: Callable[[], T]) -> T:
        return self.call(work)  # Python runs at every batch, and sees Ctrl-C there

    def call(self, work: Callable[[], T]) -> T:
        if threading.current_thread() is not threading.main_thread():
            return super().call(work)
        # A signal that arrives in compiled code is raised on entry to the callback, before its
        # `try`, where ctypes would print and drop it.
        usual_hook = sys.unraisablehook

        def catch(dropped: Any) -> None:
            trace = dropped.exc_traceback
            if trace and trace.tb_frame.f_code is CallbackKernel._call_from_c.__code__:
                self._fail(dropped.exc_value)
            else:
                usual_hook(dropped)

        sys.unraisablehook = catch
        try:
            return super().call(work)
        finally:
            sys.unraisablehook = usual_hook

    def raise_failure(self) -> None:
        if self._failure is not None:
            raise self._failure

    def _fail(self, failure: BaseException) -> None:
        self._failure = failure
        self.halt[0] = 1

    def _call_from_c(self, source: int, n: int, d: int, out: int, _context: int) -> None:
        try:
            self._fill(_array_at(out, self._shape(n)), _array_at(source, (n, d)))
        except BaseException as failure:
            self._fail(failure)

    def _fill(self, values: Floats, points: Floats) -> None:
        """Both arrays are the caller's memory, and only good until this returns."""
        values[...] = values_of(self._function, self._vectorized, self.outputs, points)


def values_of(
    function: Callable[[Floats], Any], vectorized: bool, outputs: int, points: Floats
) -> Floats:
    """What `function` returns for rows of points. It gets a copy, to keep or overwrite."""
    if vectorized:
        values = as_numbers(function(points.copy()), len(points) * outputs)
    elif outputs == 1:
        numbers = [
            value if isinstance(value := function(point), float) else as_numbers(value, 1)[0]
            for point in points.copy()
        ]
        values = np.array(numbers, np.float64)
    else:
        values = np.array([as_numbers(function(point), outputs).copy() for point in points.copy()])
    return values if outputs == 1 else values.reshape(len(points), outputs)


def as_numbers(returned: Any, count: int) -> Floats:
    """`count` numbers in a flat array. A masked one is undefined, and so NaN."""
    if type(returned) is np.ndarray and returned.dtype is _FLOAT and returned.shape == (count,):
        return returned
    try:
        if isinstance(returned, list | tuple):
            returned = [_unmasked(part) for part in returned]
        values = np.asarray(_unmasked(returned))
    except ValueError:  # parts of unequal length
        values = np.asarray(returned, dtype=object)
    if values.dtype.kind not in "fiub" or values.size != count:
        got = f"shape {values.shape} of {values.dtype}" if values.ndim else repr(returned)
        raise InputError(
            f"The objective must return one real number per point, {count} here, but returned "
            f"{got}. With vectorized=True it takes rows of points; otherwise one point."
        )
    return values.astype(np.float64, copy=False).reshape(count)


def _unmasked(value: Any) -> Any:
    if not hasattr(value, "_mask"):  # a test by type would import numpy.ma
        return value
    return np.where(np.ma.getmaskarray(value), np.nan, np.ma.getdata(value))


@functools.lru_cache(maxsize=4096)
def _array_at(address: int, shape: tuple[int, ...]) -> Floats:
    """Kept, since a run shows the same memory again and again."""
    return np.frombuffer(_MEMORY.from_address(address), count=math.prod(shape)).reshape(shape)
