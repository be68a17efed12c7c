"""Keep a user's compiled function on disk, under a name that covers all that went into it.

Numba builds in every callee and the value of every global, but notices no change in either.
"""

import functools
import hashlib
import marshal
import pickle
from collections.abc import Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
from numba.core.caching import NullCache

from problems.cache import cache_under
from problems.digests import ROOT


def keep_on_disk(dispatcher: Any, code_digest: str) -> None:
    """Call it before `dispatcher` compiles. If a global cannot be hashed, nothing is kept."""
    dispatcher._cache = NullCache()  # that of `cache=True` could be stale
    digest = hashlib.sha256(f"{code_digest} {np.__version__} {_project_digest()}".encode())
    try:
        for part in _built_in(dispatcher, (), set()):
            digest.update(part)
    except (pickle.PicklingError, TypeError, AttributeError, ValueError):
        return
    with cache_under(digest.hexdigest()) as is_possible:
        if is_possible:
            dispatcher.enable_caching()


@functools.cache
def _project_digest() -> str:
    digest = hashlib.sha256()
    for package in ("algorithms", "problems"):
        for path in sorted((ROOT / package).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()


def _built_in(value: Any, names: tuple[str, ...], met: set[object]) -> Iterator[bytes]:
    """`value` as bytes, with what it refers to. Of a module, only the attributes in `names` count.

    A constant may come from the environment or an installed package, which no file's hash shows.
    """
    value = getattr(value, "py_func", value) if callable(value) else value
    if isinstance(value, ModuleType):
        if (value, names) not in met:
            met.add((value, names))
            yield str(vars(value).get("__version__")).encode()
            for name in names:
                yield from _built_in(vars(value).get(name), names, met)
    elif isinstance(value, FunctionType):
        package = (value.__module__ or "").partition(".")[0]
        if value not in met and package not in ("algorithms", "problems", "numba", "numpy"):
            met.add(value)
            yield from _of_function(value, met)
    elif isinstance(value, tuple):
        for member in value:
            yield from _built_in(member, names, met)
    elif callable(value):  # a class, a ufunc or an intrinsic
        yield getattr(value, "__name__", "").encode()
    elif value is not None:
        yield pickle.dumps(value)


def _of_function(function: FunctionType, met: set[object]) -> Iterator[bytes]:
    blocks = list(_blocks(function.__code__))
    names = tuple(name for block in blocks for name in block.co_names)
    for block in blocks:
        constants = [c for c in block.co_consts if not isinstance(c, CodeType | frozenset)]
        yield marshal.dumps((block.co_code, block.co_names, constants), 2)
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    for value in (*map(function.__globals__.get, names), *cells, function.__defaults__):
        yield from _built_in(value, names, met)


def _blocks(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)
