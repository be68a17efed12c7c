"""See which files a user's code opens, loads and runs, through Python's audit events."""

import contextlib
import functools
import importlib.util
import os
import re
import shutil
import sys
import threading
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from types import FrameType
from typing import Any
from urllib.parse import unquote

from problems.digests import cache_root
from problems.own.sources import is_library

_SYSTEM = re.compile(r"/(bin|dev|etc|lib\w*|proc|run|sbin|sys|usr|var/(cache|lib)|System|Library)/")
_WORD = re.compile(r"""[^\s'"<>|;&=(),`]+""")
# For each event, the argument that has a file's name or a command.
_NAMING = {"ctypes.dlopen": 0, "sqlite3.connect": 0}
_RUNNING = {"subprocess.Popen": 1, "os.system": 0, "os.posix_spawn": 1}
_REPLACING = {"os.remove": 0, "os.rename": 1}


@dataclass
class Seen:
    """Absolute paths. Python opened those `read`; those `used` went to a library or a program."""

    read: set[Path] = field(default_factory=set)
    used: set[Path] = field(default_factory=set)
    written: set[Path] = field(default_factory=set)
    appended: set[Path] = field(default_factory=set)  # of those written
    by_imports: set[Path] = field(default_factory=set)  # read while a library was being imported

    def inputs(self, folders: Sequence[Path]) -> set[Path]:
        """A log that the code appends to, or a library's settings, are none."""
        settings = {path for path in self.by_imports if not _is_within(path, folders)}
        return {p for p in (self.read | self.used) - self.written - settings if is_data(p, folders)}


_watched: dict[int, list[Seen]] = {}  # by thread


@contextlib.contextmanager
def watching() -> Iterator[Seen]:
    """Yields what this thread touches meanwhile."""
    _install()
    stack = _watched.setdefault(threading.get_ident(), [])
    stack.append(Seen())
    try:
        yield stack[-1]
    finally:
        stack.pop()


def words(command: str) -> list[str]:
    """The parts of a command line or a script that could each name a file."""
    return _WORD.findall(command)


def file_of(address: str) -> str:
    """The path in an address such as `file:a.db?mode=ro` or `sqlite:///a.db`."""
    found = re.fullmatch(r"(?:file:(?://)?|\w+:///)([^?]*).*", address)
    return unquote(found[1]) if found else address


def is_data(path: Path, folders: Sequence[Path]) -> bool:
    """Whether `path` is a file of the user's: not hidden, and not the system's or a library's."""
    if not os.path.isfile(path) or is_library(path) or path.is_relative_to(cache_root()):
        return False
    if path.name.startswith("mlflow.db") or (is_systems(path) and not _is_within(path, folders)):
        return False
    routes = (Path(os.path.relpath(path, folder)).parts for folder in folders)
    return any(all(part == ".." or not part.startswith(".") for part in r) for r in routes)


def is_systems(path: Path) -> bool:
    return bool(_SYSTEM.match(str(path))) or path.parent == Path(sys.executable).parent


def _is_within(path: Path, folders: Sequence[Path]) -> bool:
    return any(path.is_relative_to(folder) for folder in folders if folder != folder.parent)


@functools.cache
def _install() -> None:
    events = {"open", *_NAMING, *_RUNNING, *_REPLACING}

    def hear(event: str, arguments: tuple[Any, ...]) -> None:
        if event in events and (stack := _watched.get(threading.get_ident())):
            with contextlib.suppress(TypeError, ValueError, OSError):  # such as a descriptor
                _note(stack[-1], event, arguments)

    sys.addaudithook(hear)


def _note(seen: Seen, event: str, arguments: tuple[Any, ...]) -> None:
    if event in _REPLACING:
        if arguments[-1] == -1:  # else the name is relative to some folder's descriptor
            seen.written.add(Path(os.path.abspath(os.fsdecode(arguments[_REPLACING[event]]))))
        return
    if event == "open":
        path = _source_of(os.path.abspath(os.fsdecode(arguments[0])))
        (seen.written if arguments[2] & (os.O_WRONLY | os.O_RDWR) else seen.read).add(path)
        if arguments[2] & os.O_APPEND:
            seen.appended.add(path)
        names = [str(path)]
    elif event in _NAMING:
        names = [file_of(os.fsdecode(arguments[_NAMING[event]]))]
    else:
        command = arguments[_RUNNING[event]]
        given = command if isinstance(command, list | tuple) else [command]
        parts = [os.fsdecode(part) for part in given]
        names = [*parts, *words(" ".join(parts))]
        names += [shutil.which(name) or name for name in words(" ".join(parts))[:3]]
        if event == "subprocess.Popen" and arguments[2]:
            names = [os.path.join(os.fsdecode(arguments[2]), name) for name in names]
    paths = {Path(os.path.abspath(name)) for name in names}
    if event != "open":
        seen.used |= paths
    if _is_importing_library(sys._getframe()):
        seen.by_imports |= paths


def _is_importing_library(frame: FrameType | None) -> bool:
    while frame and frame.f_code.co_name != "<module>":
        frame = frame.f_back
    # The top level of a program, or of code that some tool executes, is no import.
    if not (frame and frame.f_back and "importlib" in frame.f_back.f_code.co_filename):
        return False
    return _is_library_file(frame.f_code.co_filename)


@functools.cache
def _is_library_file(name: str) -> bool:
    return is_library(Path(name).resolve())


def _source_of(name: str) -> Path:
    """A module counts the same whether Python read its text or its cached bytecode."""
    with contextlib.suppress(ValueError):
        name = importlib.util.source_from_cache(name)
    return Path(name)
