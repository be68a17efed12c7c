"""How the project compiles with Numba.

Arithmetic follows IEEE 754 (no `fastmath`, and division by zero gives infinity), because NaN and
infinity are ordinary objective values.
"""

import contextlib
import functools
import gc
from collections.abc import Callable, Iterator
from typing import Any, TypeVar, cast

import numba
from numba import extending, types
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.registry import CPUDispatcher

from problems.cache import cache_for, is_ours
from problems.cache import cache_root as cache_root

Function = TypeVar("Function", bound=Callable[..., Any])

intrinsic: Any = extending.intrinsic  # its type hints take the typing context for an argument

_DOUBLES = types.CPointer(types.float64)
OBJECTIVE_SIGNATURE = types.void(_DOUBLES, types.int64, types.int64, _DOUBLES, types.voidptr)

_IEEE: dict[str, Any] = {"error_model": "numpy"}
# Wrappers for calls from C are half of a small function's compile time.
_INNER: dict[str, Any] = {**_IEEE, "no_cfunc_wrapper": True}
_KNOWN_INSIDE = [(0, 68)]  # the versions of Numba whose private methods `_ForLinking` replaces


class _ForLinking(JITCodeLibrary):
    """LLVM code that is optimised, and made machine code, only as a part of its last caller.

    Numba would do both again at every level of calls, which is up to half of the time to compile.
    """

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _PieceCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        # A user's piece may call into Python, as `print` does, and needs machine code for that.
        # An objective would have other products fused, which changes stored runs' last bits.
        is_operator = is_ours(function) and function.__module__.startswith("algorithms.")
        if not is_operator or numba.version_info.short not in _KNOWN_INSIDE:
            return super().compile_extra(function)
        state = self.state
        state.library = _ForLinking(state.targetctx.codegen(), function.__qualname__)
        state.flags.no_compile = True
        result = super().compile_extra(function)
        # Callers look a function up by its entry point, for which any unique key will do.
        state.targetctx.insert_user_function(result.fndesc, result.fndesc, [result.library])
        return result._replace(entry_point=result.fndesc)


class _Piece(CPUDispatcher):
    """A function for compiled callers. A twin that Python can call is made only if Python does.

    Unpacking Python's arguments takes longer to compile than most operators do.
    """

    @functools.cached_property
    def _twin(self) -> Any:
        return CPUDispatcher(self.py_func, {}, {**self.targetoptions, "no_cpython_wrapper": False})

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self._twin(*arguments, **keywords)

    def add_overload(self, result: Any) -> None:
        self.overloads[tuple(result.signature.args)] = result  # Python only ever calls the twin

    def compile(self, signature: Any) -> Any:
        with _collecting_less():
            return super().compile(signature)


def _piece(function: Function, *, counts: bool, melts: bool) -> Function:
    # Numba would take `_nrt` and `forceinline` from the first caller if they were not stated.
    options = {**_INNER, "_nrt": counts, "forceinline": melts, "no_cpython_wrapper": True}
    return cast(Function, _Piece(function, {}, {**options, "nopython": True}, _PieceCompiler))


@contextlib.contextmanager
def _collecting_less() -> Iterator[None]:
    """Numba makes millions of objects, and Python's collector would walk them over and over."""
    usual = gc.get_threshold()
    gc.set_threshold(50_000, 1000, 1000)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def compiled(function: Function) -> Function:
    """Compile a piece of a kernel that may allocate arrays."""
    return _piece(function, counts=True, melts=False)


def lean(function: Function) -> Function:
    """Compile a piece that neither allocates nor returns arrays.

    It skips reference counting, whose atomic instructions would dominate a short loop.
    """
    return _piece(function, counts=False, melts=False)


def inlined(function: Function) -> Function:
    """As `lean`, for a few instructions that must melt into the caller's loop."""
    return _piece(function, counts=False, melts=True)


def entry(function: Function) -> Function:
    """Compile a function that Python calls: kept on disk, and run without the GIL.

    Call it with one set of argument types, since Numba's cache can confuse two signatures that
    two processes save at the same moment.
    """
    with cache_for(function) as cache:
        return cast(Function, numba.njit(cache=cache, nogil=True, **_INNER)(function))


@functools.cache
def objective_address(function: Callable[..., None]) -> int:
    """Compile `function(X, n, d, out, context)` on first use, and give its C address."""
    with cache_for(function) as cache:
        kernel = numba.cfunc(OBJECTIVE_SIGNATURE, cache=cache, **_IEEE)(function)
    _kept_alive.append(kernel)
    return cast(int, kernel.address)


_kept_alive: list[object] = []
