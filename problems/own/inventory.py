"""The files, other than its own text, that a user's code depends on."""

import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from problems.errors import InputError
from problems.own import lessons
from problems.own.literals import names_in
from problems.own.sources import gather
from problems.own.watching import Seen, is_data, words

CLOCK_TICK = 0.02  # seconds, by which files' times may lag
_LARGEST_SHIPPED = 32 * 2**20
_LONGEST_SCRIPT = 100_000
_FOLDER_FORMATS = (".parquet", ".zarr")

Stamp = tuple[int, ...] | None
# "listed" by the user; "loaded" with the code; "named" in it, or handed to a library or a program;
# "seen" in an earlier call and unchanged since; or the "output" of such a call. See `lessons`.
Role = Literal["listed", "loaded", "named", "seen", "output"]


@dataclass(frozen=True)
class DataFile:
    role: Role
    digest: str
    travels: bool = False  # to other nodes: it is small, and within the code's folder
    stamp: Stamp = None
    is_program: bool = False


@dataclass(frozen=True)
class Inventory:
    """Names are relative to the code's folder. `absent` ones are in its text, but are no files."""

    data: Mapping[str, DataFile]
    contents: Mapping[str, bytes]
    absent: tuple[str, ...]


def stamp_of(path: Path | str) -> Stamp:
    """Something that changes whenever the file is written, or None if there is none."""
    try:
        found = os.stat(path)
    except OSError:
        return None
    return found.st_mtime_ns, found.st_ctime_ns, found.st_size, found.st_ino


def digest_of(path: Path) -> str | None:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def take(
    folder: Path,
    sources: Mapping[str, bytes],
    sources_digest: str,
    on_loading: Seen,
    listed: Iterable[Path],
    mentioned: Iterable[str],
) -> Inventory:
    """`mentioned` are further texts that may name files, such as a function's arguments."""
    folders = [folder, Path.cwd()]
    texts, written = names_in(sources)
    candidates = _paths([*texts, *mentioned], folders) - on_loading.written
    stores = [path for path in candidates if path.suffix in _FOLDER_FORMATS and os.path.isdir(path)]
    candidates.update(*map(_files_in, stores))
    named = {path for path in candidates if is_data(path, folders)}
    loaded = on_loading.inputs(folders)
    named |= loaded & on_loading.used
    given = {found for path in listed for found in _files_in(path)}
    scripted = {found for path in named | given for found in _used_by(path, folders)}
    candidates |= scripted
    named |= {p for p in scripted - _paths(written, folders) if is_data(p, folders)}

    roles: dict[str, Role] = {}
    found: tuple[tuple[Role, set[Path]], ...] = (
        ("named", named),
        ("loaded", loaded - on_loading.used),
        ("listed", given),
    )
    for role, paths in found:
        roles |= {os.path.relpath(path, folder): role for path in paths}
    data: dict[str, DataFile] = {}
    for name, lesson in lessons.recall(sources_digest, "input").items():
        if name not in roles and (digest := digest_of(folder / name)):
            if digest == lesson.digest:
                data[name] = DataFile("seen", digest, stamp=stamp_of(folder / name))
            else:
                roles[name] = "named"
    outputs = lessons.recall(sources_digest, "output")
    for name, lesson in outputs.items():
        if roles.get(name) != "listed":
            roles.pop(name, None)
            data.pop(name, None)
            if lesson.digest:
                data[name] = DataFile("output", lesson.digest, lesson.travels)
    contents: dict[str, bytes] = {}
    for name in sorted(roles.keys() - sources.keys()):
        data[name] = _read(folder, name, roles[name], contents)
    absent = {os.path.relpath(path, folder) for path in candidates if not os.path.exists(path)}
    return Inventory(data, contents, tuple(sorted(absent - outputs.keys())))


def _read(folder: Path, name: str, role: Role, contents: dict[str, bytes]) -> DataFile:
    path = folder / name
    stamp = stamp_of(path)
    try:
        with path.open("rb") as file:
            if name.startswith("..") or os.fstat(file.fileno()).st_size > _LARGEST_SHIPPED:
                return DataFile(role, hashlib.file_digest(file, "sha256").hexdigest(), stamp=stamp)
            contents[name] = file.read()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    digest = hashlib.sha256(contents[name]).hexdigest()
    return DataFile(role, digest, True, stamp, os.access(path, os.X_OK))


def _paths(names: Iterable[str], folders: list[Path]) -> set[Path]:
    expanded = [os.path.expanduser(name) for name in names]
    return {Path(os.path.abspath(folder / name)) for folder in folders for name in expanded}


def _files_in(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    inside = (found for found in path.rglob("*") if "__pycache__" not in found.parts)
    return [found for found in inside if is_data(found.absolute(), [path.absolute()])]


def _used_by(script: Path, folders: list[Path]) -> Iterator[Path]:
    """What a Python or shell script imports and names, as the code may run it."""
    try:
        with script.open("rb") as file:
            text = file.read(_LONGEST_SCRIPT)
    except OSError:
        return
    script = script.absolute()
    if script.suffix == ".py":
        sources = gather(script.parent, script)
        yield from _paths(sources, [script.parent])
        yield from _paths(names_in(sources)[0], [script.parent, *folders])
    elif script.suffix == ".sh" or text.startswith(b"#!"):
        named = [word for word in words(text.decode(errors="replace")) if word.isprintable()]
        tails = [word.rpartition("/")[2] for word in named]  # as in $HERE/model.awk
        yield from _paths([*named, *tails], [script.parent, *folders])
