"""A user's Python code as a value: hashed for a run's identity, and pickled to any node."""

import functools
import hashlib
import importlib
import os
import re
import socket
import tempfile
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numba

from problems.calling import generators
from problems.digests import cache_root
from problems.errors import InputError, unknown
from problems.own import inventory
from problems.own.importing import holds, importing_afresh, module_name, serve, write_files
from problems.own.inventory import DataFile, digest_of
from problems.own.sources import gather, is_library, locate
from problems.own.tracebacks import user_traceback as user_traceback
from problems.own.watching import Seen, watching

_MACHINE_CODE = re.compile(r"\.(so|dylib)(\.\d+)*$")


class Edited(InputError):
    """A file that counts is not what a run's identity says."""

    def __str__(self) -> str:
        return (
            f"{self.args[0]} has changed since the sweep began, so this run would mix two versions "
            "of it. Repeat the command for runs of the new version. If your program writes that "
            "file, delete it first."
        )


class _Loaded(NamedTuple):
    module: ModuleType
    seen: Seen
    inputs: dict[Path, str | None]  # the hashes of the files that loading took in


# By digest and file, since code loads once per process.
_loaded: dict[tuple[str, Path], _Loaded] = {}
_homes: dict[tuple[str, Path], Path] = {}
_machine_code: dict[Path, str | None] = {}  # the hashes of the shared libraries in this process


@dataclass(frozen=True)
class UserCode:
    """The text of a file and of those beside it that it imports, as they were when read.

    It loads under a package named after its digest, so two versions of one file, or two files that
    each have their own `helpers.py`, can live in one process. A module of an installed package is
    only hashed: every node has its own copy.
    """

    folder: Path
    main: str  # the file's path within `folder`
    files: Mapping[str, bytes] = field(repr=False, hash=False)  # with the data that travel
    is_installed: bool = False
    data: Mapping[str, DataFile] = field(default_factory=dict, repr=False, hash=False)
    absent: tuple[str, ...] = field(default=(), repr=False)  # names in the text that are no files
    working: Path = field(default_factory=Path.cwd)
    host: str = field(default_factory=socket.gethostname)

    @classmethod
    def read(cls, path_or_module: str | os.PathLike[str]) -> "UserCode":
        """Read `model.py`, or the module `lab.model`. Nothing is run yet."""
        if not isinstance(path_or_module, str | os.PathLike):
            raise InputError(f"Expected a Python file or module, not {path_or_module!r}.")
        folder, path = locate(os.fspath(path_or_module))
        is_installed = is_library(path) and not Path(path_or_module).is_file()
        return cls(folder, path.relative_to(folder).as_posix(), gather(folder, path), is_installed)

    @property
    def name(self) -> str:
        """The file's stem, or the module's dotted name."""
        return module_name(self.main)

    @property
    def sources(self) -> dict[str, bytes]:
        return {name: text for name, text in self.files.items() if name not in self.data}

    @property
    def programs(self) -> list[str]:
        return [name for name, file in self.data.items() if file.is_program]

    @property
    def files_that_count(self) -> list[str]:
        data = [name for name, file in self.data.items() if file.role != "output"]
        return [self.shown(name) for name in dict.fromkeys([self.main, *self.sources, *data])]

    def shown(self, name: str) -> str:
        """A file's path as the user would type it."""
        path = Path(os.path.abspath(self.folder / name))
        return str(path.relative_to(self.working) if path.is_relative_to(self.working) else path)

    @functools.cached_property
    def digest(self) -> str:
        """A hash of every file that counts. Moving the folder does not change it."""
        return _digest(self.sources, self.data)

    @functools.cached_property
    def sources_digest(self) -> str:
        return _digest(self.sources, {})

    @functools.cached_property
    def is_at_source(self) -> bool:
        """Whether this is the machine that it was read on, and its folder is still there."""
        return self.host == socket.gethostname() and (self.folder / self.main).exists()

    @property
    def home(self) -> Path:
        """The user's folder if its files are as they were read; else a copy, as on another node."""
        if (key := self._key) not in _homes:
            # A "named" file may be a program's output. If not, a `Workplace` notices its change.
            loose = [n for n, f in self.data.items() if f.role == "named" and self.is_at_source]
            fixed = {name: text for name, text in self.files.items() if name not in loose}
            _homes[key] = self.folder if holds(self.folder, fixed) else self._copy()
        return _homes[key]

    def with_data(self, listed: Iterable[Path] = (), mentioned: Iterable[str] = ()) -> "UserCode":
        """Load the code, and add the files that it uses meanwhile or names, and those `listed`."""
        earlier = _loaded.get(self._key)
        if not earlier or any(digest_of(path) != was for path, was in earlier.inputs.items()):
            self._load()
        seen = _loaded[self._key].seen
        found = inventory.take(self.folder, self.files, self.digest, seen, listed, mentioned)
        files = {**self.files, **found.contents}
        return replace(self, files=files, data=found.data, absent=found.absent)

    def load(self) -> ModuleType:
        """Run the code, once per process. If it raises, an `InputError` shows its traceback."""
        if self._key not in _loaded:
            self._load()
        return _loaded[self._key].module

    def attribute(self, name: str) -> Any:
        """What the code defines as `name`."""
        module = self.load()
        if not (isinstance(name, str) and hasattr(module, name)):
            public = [key for key in vars(module) if not key.startswith("_")]
            raise unknown(f"name in {self.main}:", name, public)
        return getattr(module, name)

    def has_twin(self, name: str) -> bool:
        """Whether another of its files defines `name`, and may have the same files that count."""
        defines = re.compile(rf"^(def +)?{re.escape(name)}\b".encode(), re.MULTILINE)
        return any(
            other in self.data or self.main in gather(self.folder, self.folder / other)
            for other, text in self.files.items()
            if other != self.main and other.endswith(".py") and defines.search(text)
        )

    @property
    def _key(self) -> tuple[str, Path]:
        return self.digest, self.folder / self.main

    def _load(self) -> None:
        """Random data that the code makes on loading are the same in every process."""
        home = self.folder if self.is_installed else self.home
        try:
            with (
                importing_afresh(self.sources) as modules,
                generators.seeded("loading"),
                watching() as seen,
            ):
                module = importlib.import_module(self.name) if self.is_installed else self._run()
        except (Exception, SystemExit) as error:
            raise InputError(f"{self.main} failed to load.\n{user_traceback(error)}") from None
        seen.read |= modules
        inputs = {path: digest_of(path) for path in seen.inputs([home, self.working])}
        for path, digest in inputs.items():
            name = os.path.relpath(path, self.folder)
            if _MACHINE_CODE.search(name) and _machine_code.setdefault(path, digest) != digest:
                raise InputError(
                    f"{self.shown(name)} has been rebuilt, but this Python has the old one loaded: "
                    "restart it."
                )
            if (file := self.data.get(name)) and file.role != "output" and file.digest != digest:
                raise Edited(self.shown(name))
        _loaded[self._key] = _Loaded(module, seen, inputs)

    def _run(self) -> ModuleType:
        package = f"_own_{self.digest[:16]}"
        serve(package, self.files, self.main, self.home)
        # With `cache=True`, Numba would miss a change in a file that the function calls.
        config: Any = numba.config
        previous, config.CACHE_DIR = config.CACHE_DIR, str(cache_root() / "own" / package)
        try:
            return importlib.import_module(f"{package}.{self.name}")
        finally:
            config.CACHE_DIR = previous

    def _copy(self) -> Path:
        copy = cache_root() / "own" / self.digest[:16]
        if not (
            holds(copy, self.files) and all(os.access(copy / p, os.X_OK) for p in self.programs)
        ):
            try:
                write_files(copy, self.files, self.programs)
            except OSError:
                copy = Path(tempfile.mkdtemp())
                write_files(copy, self.files, self.programs)
        return copy


def _digest(sources: Mapping[str, bytes], data: Mapping[str, DataFile]) -> str:
    """Stored identities rely on it: it must never change."""
    counted = {name: file for name, file in sorted(data.items()) if file.role != "seen"}
    digest = hashlib.sha256("".join(f.digest for f in counted.values() if not f.travels).encode())
    hashes = {name: hashlib.sha256(text).digest() for name, text in sources.items()}
    hashes |= {name: bytes.fromhex(file.digest) for name, file in counted.items() if file.travels}
    for name in sorted(hashes):
        digest.update(os.fsencode(name) + b"\0" + hashes[name])
    return digest.hexdigest()
