"""The cache's folder, and hashes of the project's sources. Nothing here imports Numba."""

import functools
import hashlib
import os
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
_OWN_IMPORT = re.compile(
    r"^( *)(?:from ((?:problems|algorithms)[\w.]*) import (\([^)]*\)|.*)"
    r"|import ((?:problems|algorithms)[\w.]*))",
    re.MULTILINE,
)
_PROSE = re.compile(r'(?:\A|(?<=:\n)) *""".*?"""\n|^ *(?:#[^\n]*)?\n', re.MULTILINE | re.DOTALL)
# Compiled code takes nothing from these but names of types, so a change there compiles nothing.
PLAIN_MODULES = frozenset(
    ROOT / "problems" / f"{name}.py"
    for name in "__init__ cache design digests errors fit kernel problem registry".split()  # noqa: SIM905
)


def cache_root() -> Path:
    """The project's folder in the user's cache; `DE_ORCHESTRATOR_CACHE` moves it."""
    if chosen := os.environ.get("DE_ORCHESTRATOR_CACHE"):
        return Path(chosen)
    usual = Path.home() / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual) / "de-orchestrator"


@functools.cache
def source_digest(source: Path, deep: bool = False) -> str:
    """A hash of `source` and the project's files that it reaches, less docstrings and comments.

    If `deep`, it also follows imports within functions, which compiled code cannot make.
    """
    digest = hashlib.sha256()
    for path in sorted(_reachable(source, deep)):
        digest.update(_code(path).encode())
    return digest.hexdigest()


def _reachable(source: Path, deep: bool = False) -> set[Path]:
    found, waiting = {source}, [source]
    while waiting:
        new = _imports(waiting.pop(), deep) - found - PLAIN_MODULES
        found |= new
        waiting += new
    return found


@functools.cache
def _imports(source: Path, deep: bool) -> frozenset[Path]:
    """The project's files that `source` imports by absolute name."""
    modules = []
    for indent, package, members, plain in _OWN_IMPORT.findall(_code(source)):
        if indent and not deep:
            continue
        modules.append(package or plain)
        modules += [f"{package}.{member}" for member in re.findall(r"\w+", members)]
    stems = [ROOT.joinpath(*module.split(".")) for module in modules]
    candidates = [path for s in stems for path in (s.with_suffix(".py"), s / "__init__.py")]
    return frozenset(path for path in candidates if path.is_file())


@functools.cache
def _code(source: Path) -> str:
    return _PROSE.sub("", source.read_text(encoding="utf-8"))
