"""Where machine code is kept: in folders named by a hash of the sources that it was made from."""

import contextlib
import hashlib
import inspect
import os
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import UserProvidedCacheLocator

from problems.digests import PLAIN_MODULES as PLAIN_MODULES
from problems.digests import ROOT
from problems.digests import cache_root as cache_root
from problems.digests import source_digest as source_digest


class Locator(UserProvidedCacheLocator):
    """The folder's name vouches for the sources, so it serves every checkout and installation."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""

    def get_source_stamp(self) -> Any:
        return 0

    def get_disambiguator(self) -> str:
        return "0"


def is_ours(function: Callable[..., Any]) -> bool:
    source = Path(inspect.getfile(function)).resolve()
    return any(source.is_relative_to(ROOT / package) for package in ("problems", "algorithms"))


@contextlib.contextmanager
def cache_for(function: Callable[..., Any]) -> Iterator[bool]:
    """Point Numba at a folder named after every source that `function` can reach.

    Numba alone would not notice a change in a callee's file. Yields whether caching is possible:
    not without a writable folder, nor yet for users' code, whose imports are unknown here.
    """
    if not is_ours(function):
        yield False
        return
    with cache_under(source_digest(Path(inspect.getfile(function)).resolve())) as is_possible:
        yield is_possible


@contextlib.contextmanager
def cache_under(digest: str) -> Iterator[bool]:
    """As `cache_for`, where the caller vouches that `digest` covers all that is compiled."""
    config: Any = numba.config
    cpu = (config.CPU_NAME or binding.get_host_cpu_name(), config.CPU_FEATURES)
    name = hashlib.sha256(f"{numba.__version__} {cpu} {digest}".encode())
    folder = cache_root() / "kernels" / name.hexdigest()[:20]
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    previous = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder), f"{__name__}.Locator"
    try:
        yield os.access(folder, os.W_OK)
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = previous
