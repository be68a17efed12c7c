"""A user's Numba function behind the C signature, so that a run has no Python in its loop."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import carray, types
from numba.core.errors import NumbaError

from problems.calling import generators
from problems.calling.attended import AttendedKernel
from problems.calling.evaluation import Evaluation
from problems.errors import InputError
from problems.jit import OBJECTIVE_SIGNATURE, intrinsic
from problems.kernel import Floats, Kernel

T = TypeVar("T")

_NUMBERS = (types.Float, types.Integer, types.Boolean)


def check_compiles(function: Any, vectorized: bool) -> None:
    """Compile `function` without calling it, and check what it returns."""
    name, argument = function.__name__, types.Array(types.float64, 1 + vectorized, "C")
    try:
        function.get_call_template((argument,), {})
    except NumbaError as error:
        raise InputError(f"Numba cannot compile {name} for {argument}:\n{error}") from None
    signature = function.typingctx.resolve_function_type(numba.typeof(function), (argument,), {})
    returned = signature.return_type if signature else None
    if vectorized:
        is_right = isinstance(returned, types.Array) and returned.ndim == 1
        is_right = is_right and isinstance(getattr(returned, "dtype", None), _NUMBERS)
    else:
        is_right = isinstance(returned, _NUMBERS)
    if not is_right:
        wanted = "one real number per row" if vectorized else "one real number"
        raise InputError(
            f"{name} must take {argument} and return {wanted}, not {returned}. "
            "With problem.vectorized=true it takes rows of points; otherwise one point."
        )


def with_frames(function: Any) -> Callable[[Floats], Any]:
    """Compiled code leaves no frames in a traceback. Plain Python does, if it fails alike."""

    def call(x: Floats) -> Any:
        try:
            return function(x.copy())
        except Exception as compiled_error:
            try:
                function.py_func(x)
            except Exception as plain_error:
                if type(plain_error) is type(compiled_error):
                    raise plain_error from None
            raise

    return call


class CompiledKernel(AttendedKernel):
    """Attended as any other, until it has proved quick. From then on C calls it directly.

    An exception cannot cross C. So a call that raises there is handed back to Python, which repeats
    it and keeps the exception.
    """

    def __init__(self, evaluation: Evaluation, function: Any) -> None:
        super().__init__(evaluation)
        self._switch = np.array([self.address, False], np.int64)  # Python's entry; is it bypassed?
        self.address = _wrapper(function, evaluation.objective.vectorized).address
        self.context = self._switch.ctypes.data

    def drive(self, work: Callable[[], T]) -> T:
        return Kernel.drive(self, generators.seeded(self.evaluation.stream)(work))

    def _fill(self, values: Floats, points: Floats) -> None:
        if self._switch[1]:
            self.evaluation.objective.rows(points)
            raise RuntimeError("The objective raised an exception, but not when it was repeated.")
        super()._fill(values, points)

    def _has_proved_quick(self) -> None:
        self._switch[1] = not (self._draws or (self.journal and self.journal.ahead))


def _emit_call(_typing: Any, address: Any, points: Any, n: Any, d: Any, out: Any) -> Any:
    """Call the objective at `address`, which needs no context."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        passed = [*arguments[1:], arguments[1]]
        kind = ir.FunctionType(ir.VoidType(), [argument.type for argument in passed])
        builder.call(builder.inttoptr(arguments[0], kind.as_pointer()), passed)
        return context.get_dummy_value()

    return types.void(address, out, types.int64, types.int64, out), generate


_call: Any = intrinsic(_emit_call)


@functools.cache
def _wrapper(function: Any, vectorized: bool) -> Any:
    # Both pass a copy, which the function may overwrite.
    def on_rows(points: Any, n: int, d: int, out: Any, context: Any) -> None:
        switch, done = carray(context, 2, np.int64), False
        if switch[1]:
            try:
                values = function(carray(points, (n, d)).copy())
                if len(values) == n:
                    for i in range(n):
                        out[i] = values[i]
                    done = True
            except Exception:
                done = False
        if not done:
            _call(switch[0], points, n, d, out)

    def on_points(points: Any, n: int, d: int, out: Any, context: Any) -> None:
        switch = carray(context, 2, np.int64)
        if not switch[1]:
            _call(switch[0], points, n, d, out)
            return
        x = np.empty(d)
        for i in range(n):
            for j in range(d):
                x[j] = points[i * d + j]
            try:
                out[i] = function(x)
            except Exception:
                _call(switch[0], carray(points, (n, d))[i].ctypes, 1, d, out)
                return

    return numba.cfunc(OBJECTIVE_SIGNATURE)(on_rows if vectorized else on_points)
