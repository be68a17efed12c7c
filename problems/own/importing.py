"""Import a user's files from memory, and put them on a node that lacks them."""

import builtins
import contextlib
import importlib.abc
import importlib.machinery
import importlib.util
import linecache
import os
import sys
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

from problems.own.sources import imported_from_elsewhere, is_library

_from_elsewhere: set[str] = set()  # top-level modules that only users' code has imported


def module_name(path: str) -> str:
    parts = Path(path).with_suffix("").parts
    kept = parts[:-1] if parts[-1] == "__init__" and len(parts) > 1 else parts
    return ".".join(part.replace(".", "_") for part in kept)


def serve(package: str, files: Mapping[str, bytes], main: str, folder: Path) -> None:
    """Make `files` importable as `package`, in place of any that had that name."""
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]
    others = [finder for finder in sys.meta_path if getattr(finder, "package", None) != package]
    sys.meta_path[:] = [_Importer(package, files, main, folder), *others]


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    """Serves `files` from memory as `package`, and points their imports of each other there."""

    def __init__(self, package: str, files: Mapping[str, bytes], main: str, folder: Path) -> None:
        self.package, self._files, self._folder = package, files, folder
        scripts = [path for path in files if path.endswith(".py") or path == main]
        self._paths = {f"{package}.{module_name(path)}": path for path in scripts}
        self._builtins = {**vars(builtins), "__import__": self._import}
        # For what no import statement names, such as a compiled extension beside the file.
        if str(self._folder) not in sys.path:
            sys.path.append(str(self._folder))

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> importlib.machinery.ModuleSpec | None:
        if not self._holds(name):
            return None
        file = self._paths.get(name)
        spec = importlib.machinery.ModuleSpec(name, self, origin=file and str(self._folder / file))
        spec.has_location = file is not None
        if file is None or file.endswith("/__init__.py"):
            spec.submodule_search_locations = [str(self._folder.joinpath(*name.split(".")[1:]))]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if file := self._paths.get(module.__name__):
            source, origin = self._files[file], str(self._folder / file)
            program = compile(source, origin, "exec", dont_inherit=True)
            # Tracebacks show the text that ran, even if the file is edited meanwhile.
            lines = importlib.util.decode_source(source).splitlines(keepends=True)
            linecache.cache[origin] = (len(source), None, lines, origin)
            vars(module)["__builtins__"] = self._builtins
            exec(program, vars(module))

    def _holds(self, name: str) -> bool:
        return any(f"{held}.".startswith(f"{name}.") for held in self._paths)

    def _import(
        self, name: str, globals: Any = None, locals: Any = None, fromlist: Any = (), level: int = 0
    ) -> ModuleType:
        top = f"{self.package}.{name.partition('.')[0]}"
        # A file called `scipy.py` that imports its namesake means the library.
        is_namesake = (globals or {}).get("__name__") == top and "__path__" not in globals
        if level or is_namesake or not self._holds(top):
            return builtins.__import__(name, globals, locals, fromlist, level)
        module = builtins.__import__(f"{self.package}.{name}", globals, locals, fromlist)
        return module if fromlist else sys.modules[top]


@contextlib.contextmanager
def importing_afresh(files: Mapping[str, bytes]) -> Iterator[set[Path]]:
    """Yields a set that, afterwards, has the user's modules that `files` find through `sys.path`.

    Python would keep such a module for good, even if it is edited or another takes its name.
    """
    for name in [name for name in sys.modules if name.partition(".")[0] in _from_elsewhere]:
        if str(getattr(sys.modules[name], "__file__", None) or ".py").endswith(".py"):
            del sys.modules[name]
    _from_elsewhere.clear()
    importlib.invalidate_caches()
    found: set[Path] = set()
    before, writes_none = set(sys.modules), sys.dont_write_bytecode
    sys.dont_write_bytecode = True  # which passes for current after an edit within the second
    try:
        yield found
        for name, path in imported_from_elsewhere(files):
            found.add(path)
            if name not in before:
                _from_elsewhere.add(name)
    finally:
        sys.dont_write_bytecode = writes_none
        for name in sys.modules.keys() - before:
            file = getattr(sys.modules[name], "__dict__", {}).get("__file__")
            if file and not name.startswith("_own_") and not is_library(Path(file).resolve()):
                found.add(Path(os.path.abspath(file)))
                if name.partition(".")[0] not in before:
                    _from_elsewhere.add(name.partition(".")[0])


def holds(folder: Path, files: Mapping[str, bytes]) -> bool:
    try:
        return all((folder / name).read_bytes() == content for name, content in files.items())
    except OSError:
        return False


def write_files(folder: Path, files: Mapping[str, bytes], programs: Collection[str]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as draft:
            draft.write(content)
        if name in programs:
            os.chmod(draft.name, 0o700)
        os.replace(draft.name, folder / name)  # whole or not at all: other workers read it
