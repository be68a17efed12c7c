"""Where machine code is kept: in folders named by a hash of the sources that it was made from."""

import contextlib
import functools
import hashlib
import inspect
import os
import re
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
from llvmlite import binding
from numba.core.caching import UserProvidedCacheLocator

_ROOT = Path(__file__).resolve().parent.parent
_OWN_IMPORT = re.compile(
    r"^(?:from ((?:problems|algorithms)[\w.]*) import (\([^)]*\)|.*)"
    r"|import ((?:problems|algorithms)[\w.]*))",
    re.MULTILINE,
)
_PROSE = re.compile(r'(?:\A|(?<=:\n)) *""".*?"""\n|^ *(?:#[^\n]*)?\n', re.MULTILINE | re.DOTALL)
# Compiled code takes nothing from these but names of types, so a change there compiles nothing.
PLAIN_MODULES = frozenset(
    _ROOT / "problems" / f"{name}.py"
    for name in ("__init__", "cache", "design", "errors", "fit", "kernel", "problem", "registry")
)


def cache_root() -> Path:
    """The project's folder in the user's cache; `DE_ORCHESTRATOR_CACHE` moves it."""
    if chosen := os.environ.get("DE_ORCHESTRATOR_CACHE"):
        return Path(chosen)
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual) / "de-orchestrator"


@functools.cache
def source_digest(source: Path) -> str:
    """A hash of `source` and the project's files that it reaches, less docstrings and comments."""
    digest = hashlib.sha256()
    for path in sorted(_reachable(source)):
        digest.update(_code(path).encode())
    return digest.hexdigest()


class Locator(UserProvidedCacheLocator):
    """The folder's name vouches for the sources, so it serves every checkout and installation."""

    @classmethod
    def get_suitable_cache_subpath(cls, py_file: str) -> str:
        return ""

    def get_source_stamp(self) -> Any:
        return 0

    def get_disambiguator(self) -> str:
        return "0"


@contextlib.contextmanager
def cache_for(function: Callable[..., Any]) -> Iterator[bool]:
    """Point Numba at a folder named after every source that `function` can reach.

    Numba alone would not notice a change in a callee's file. Yields whether caching is possible:
    it is not for users' code, whose imports are unknown here, nor without a writable folder.
    """
    source = Path(inspect.getfile(function)).resolve()
    if not any(source.is_relative_to(_ROOT / package) for package in ("problems", "algorithms")):
        yield False
        return
    config: Any = numba.config
    cpu = (config.CPU_NAME or binding.get_host_cpu_name(), config.CPU_FEATURES)
    name = hashlib.sha256(f"{numba.__version__} {cpu} {source_digest(source)}".encode())
    folder = cache_root() / "kernels" / name.hexdigest()[:20]
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    previous = config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES
    config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = str(folder), f"{__name__}.Locator"
    try:
        yield os.access(folder, os.W_OK)
    finally:
        config.CACHE_DIR, config.CACHE_LOCATOR_CLASSES = previous


def _reachable(source: Path) -> set[Path]:
    found, waiting = {source}, [source]
    while waiting:
        new = _imports(waiting.pop()) - found - PLAIN_MODULES
        found |= new
        waiting += new
    return found


@functools.cache
def _imports(source: Path) -> frozenset[Path]:
    """The project's files that `source` imports at its top level, by absolute name."""
    modules = []
    for package, members, plain in _OWN_IMPORT.findall(_code(source)):
        modules.append(package or plain)
        modules += [f"{package}.{member}" for member in re.findall(r"\w+", members)]
    stems = [_ROOT.joinpath(*module.split(".")) for module in modules]
    candidates = [path for s in stems for path in (s.with_suffix(".py"), s / "__init__.py")]
    return frozenset(path for path in candidates if path.is_file())


@functools.cache
def _code(source: Path) -> str:
    return _PROSE.sub("", source.read_text(encoding="utf-8"))
