"""The global random generators of NumPy, Python and Numba, which users' code may draw from."""

import contextlib
import ctypes
import functools
import random
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numba import _helperlib  # type: ignore[attr-defined]

_TWISTER: Any = ctypes.c_char * 2500  # 624 words, and the place among them
# `random.getstate()` would take as long as a quick objective, so the state is read where it lies.
_PYTHONS = _TWISTER.from_address(id(random.random.__self__) + object.__basicsize__)  # type: ignore[attr-defined]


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


def mark() -> tuple[bytes, ...]:
    """Something that changes with any draw. Numba has generators for each thread."""
    numpys, first, second = _states(np.random.get_bit_generator(), _numbas())
    return numpys.raw, _PYTHONS.raw, first.raw, second.raw


def _numbas() -> tuple[int, int]:
    return _helperlib.rnd_get_np_state_ptr(), _helperlib.rnd_get_py_state_ptr()


@functools.lru_cache(maxsize=16)
def _states(generator: Any, numbas: tuple[int, int]) -> list[Any]:
    is_usual = isinstance(generator, np.random.MT19937)
    numpys = _TWISTER.from_address(generator.ctypes.state_address) if is_usual else _TWISTER()
    return [numpys, *map(_TWISTER.from_address, numbas)]
