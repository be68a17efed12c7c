"""Find a user's Python file and the files beside it that it imports, without running any."""

import ast
import contextlib
import importlib.machinery
import importlib.util
import os
import sys
import sysconfig
from collections.abc import Iterator, Mapping
from pathlib import Path

from problems.errors import InputError, unknown

_PROJECT = Path(__file__).resolve().parents[2]
_LIBRARIES = [
    *(_PROJECT / package for package in ("algorithms", "orchestrator", "problems")),
    *(Path(sysconfig.get_path(part)).resolve() for part in ("stdlib", "purelib", "platlib")),
]


def is_library(path: Path) -> bool:
    """Whether `path` belongs to Python, an installed package or this project."""
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return installed or any(path.is_relative_to(folder) for folder in _LIBRARIES)


def locate(path_or_module: str) -> tuple[Path, Path]:
    """The folder that imports start from, and the file."""
    path = Path(path_or_module).expanduser()
    if path.is_file():
        path = path.resolve()
        return path.parent, path
    parts = path_or_module.split(".")
    if path.suffix != ".py" and all(part.isidentifier() for part in parts):
        for folder in (Path(entry).resolve() for entry in [".", *sys.path]):
            if found := _module_file(folder.joinpath(*parts)):
                return folder, found
        if found := _editable_module(parts):
            return found.parents[len(parts) - (found.name != "__init__.py")], found
    beside = sorted(str(other) for other in path.parent.glob("*.py"))
    raise InputError(f"{unknown('Python file or module', path, beside)} (Looked in {Path.cwd()}.)")


def gather(folder: Path, main: Path) -> dict[str, bytes]:
    """`main` and all that it imports from `folder`, however indirectly, by relative path."""
    sources: dict[str, bytes] = {}
    waiting = [main, *_along(folder, main.relative_to(folder).parent.parts)]
    while waiting:
        path = waiting.pop()
        relative = path.relative_to(folder)
        if relative.as_posix() in sources:
            continue
        try:
            source = sources[relative.as_posix()] = path.read_bytes()
            tree = ast.parse(source, str(path))
        except OSError as error:
            raise InputError(f"Cannot read {path}: {error.strerror}.") from None
        except (SyntaxError, ValueError):
            continue  # loading shows it as Python would, if the file is ever imported
        for parts in _imported(tree, relative.parent.parts):
            waiting += [found for found in _along(folder, parts) if not is_library(found)]
    return sources


def imported_from_elsewhere(sources: Mapping[str, bytes]) -> Iterator[tuple[str, Path]]:
    """The user's files that `sources` import from other folders, each after its top module."""
    beside = set(map(_top_module, sources))
    wanted: set[tuple[str, ...]] = set()
    for name, source in sources.items():
        with contextlib.suppress(SyntaxError, ValueError):
            wanted.update(_imported(ast.parse(source), Path(name).parent.parts))
    for parts in wanted:
        if not parts or parts[0] in beside or parts[0] in sys.stdlib_module_names:
            continue
        for folder in _folders_with(parts[0]):
            for path in _along(folder, parts):
                yield from ((_top_module(name), folder / name) for name in gather(folder, path))


def _top_module(path: str) -> str:
    return Path(path).parts[0].removesuffix(".py")


def _folders_with(module: str) -> list[Path]:
    """Where Python would find it, unless it is a library."""
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return []
    places = (spec.submodule_search_locations or [spec.origin or ""]) if spec else []
    paths = [Path(os.path.abspath(place)) for place in places if place]
    return [path.parent for path in paths if not is_library(path.resolve())]


def _imported(tree: ast.AST, package: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (tuple(alias.name.split(".")) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            start = package[: len(package) - node.level + 1] if node.level else ()
            module = (*start, *node.module.split(".")) if node.module else start
            yield from ((*module, alias.name) for alias in node.names)


def _along(folder: Path, parts: tuple[str, ...]) -> list[Path]:
    """The files that importing a dotted name runs: each package's, then the module's."""
    stems = (folder.joinpath(*parts[: n + 1]) for n in range(len(parts)))
    return [found for stem in stems if (found := _module_file(stem))]


def _module_file(stem: Path) -> Path | None:
    return next((p for p in (stem / "__init__.py", Path(f"{stem}.py")) if p.is_file()), None)


def _editable_module(parts: list[str]) -> Path | None:
    """A module whose package an import hook finds, as after `pip install -e`."""
    for finder in sys.meta_path:
        spec = (
            None if finder is importlib.machinery.PathFinder else finder.find_spec(parts[0], None)
        )
        if spec and spec.has_location and spec.origin:
            top = Path(spec.origin).resolve()
            stem = top.parent if spec.submodule_search_locations else top.with_suffix("")
            return _module_file(stem.joinpath(*parts[1:]))
    return None
