"""The global random generators of NumPy, Python and Numba, which users' code may draw from."""

import contextlib
import ctypes
import functools
import importlib
import random
import zlib
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

_helperlib: Any = importlib.import_module("numba._helperlib")


def seed(name: str, index: int = 0, points: bytes = b"") -> None:
    """Start each generator on the stream that belongs to all three.

    With `points`, two runs of one seed do not draw the same "random" name for a scratch file.
    """
    number = (zlib.crc32(name.encode() + points) + index * 0x9E3779B1) % 2**32
    np.random.seed(number)
    random.seed(number)
    for k, address in enumerate(_numbas(), 1):
        _helperlib.rnd_seed(address, number ^ k << 30)


@contextlib.contextmanager
def preserved() -> Iterator[None]:
    """Afterwards the generators go on as if nothing had been drawn or seeded."""
    numpys, pythons = np.random.get_state(legacy=False), random.getstate()
    if "key" in numpys["state"]:  # which NumPy restores far quicker from a list
        numpys["state"]["key"] = numpys["state"]["key"].tolist()
    numbas = {address: _helperlib.rnd_get_state(address) for address in _numbas()}
    try:
        yield
    finally:
        np.random.set_state(numpys)
        random.setstate(pythons)
        for address, state in numbas.items():
            _helperlib.rnd_set_state(address, state)


@contextlib.contextmanager
def seeded(name: str) -> Iterator[None]:
    with preserved():
        seed(name)
        yield


def marker() -> Callable[[], tuple[int, ...]]:
    """A function whose value changes with any draw in this thread, where Numba has its own."""
    return _marker(np.random.get_bit_generator(), _numbas())  # type: ignore[attr-defined]


def _numbas() -> tuple[int, int]:
    return _helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr()


@functools.lru_cache(maxsize=16)
def _marker(generator: Any, numbas: tuple[int, int]) -> Callable[[], tuple[int, ...]]:
    """`getstate` would take longer than a quick objective, so each state is read where it lies.

    All four are Mersenne twisters. Eight bytes hold the place in the state, and a word beside it.
    """
    at = ctypes.c_int64.from_address
    is_usual = isinstance(generator, np.random.MT19937)
    numpys = at(generator.ctypes.state_address + 4 * 623) if is_usual else ctypes.c_int64()
    pythons = at(id(random.random.__self__) + object.__basicsize__)  # type: ignore[attr-defined]
    first, second = map(at, numbas)
    return lambda: (numpys.value, pythons.value, first.value, second.value)
