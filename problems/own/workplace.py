"""Where one run's objective works: its private folder, and the watch on its files."""

import contextlib
import glob
import os
import shutil
import tempfile
import time
import uuid
import weakref
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from problems.errors import note
from problems.own import lessons
from problems.own.code import Edited, UserCode
from problems.own.importing import write_files
from problems.own.inventory import CLOCK_TICK, DataFile, digest_of, stamp_of
from problems.own.lessons import Lesson
from problems.own.watching import Seen, watching

_MOST_MET = 100_000  # an objective may make new names for ever


class Workplace:
    """It pickles, and each process that calls `prepare` gets a private folder of its own."""

    def __init__(self, code: UserCode, is_private: bool) -> None:
        self._code, self.is_private = code, is_private
        self._prefix = f"de-orchestrator-{uuid.uuid4().hex[:12]}-"
        self._pid: int | None = None
        self.private_folder: Path | None = None

    def prepare(self) -> None:
        """Call it before each evaluation. It acts once in each process."""
        if self._pid == os.getpid():
            return
        code = self._code
        code.load()
        self._pid, self._began, self._home = os.getpid(), time.time_ns(), code.home
        self._files = {name: file for name, file in code.data.items() if file.role != "output"}
        self._places: dict[Path, str] = {}
        self._stamps: dict[Path, object] = {}
        for name, file in self._files.items():
            if file.role != "loaded":  # which is in memory, unless a call reads it again
                self._watch(name)
        self._absent = {
            path: name
            for name in code.absent
            for path in {str(self._home / name), str(code.folder / name)}
            if not os.path.exists(path)
        }
        self._met: set[Path] = set()
        self._has_noted = False
        if self.is_private:
            self.private_folder = self._furnished()

    @contextlib.contextmanager
    def at_work(self) -> Iterator[Seen]:
        """For one evaluation: it is in any private folder, and what it touches is seen."""
        folder = self.private_folder
        with contextlib.chdir(folder) if folder else contextlib.nullcontext(), watching() as seen:
            try:
                yield seen
            except FileNotFoundError as error:
                if folder:
                    error.add_note(
                        "If the private folder lacks an input, list it in problem.files."
                    )
                raise

    def learn(self, seen: Seen) -> None:
        """Take in which files an evaluation has read and written."""
        for path in seen.written - self._met:
            if (name := self._name_of(path)) in self._files and self._files[name].role != "listed":
                self._mark_as_output(name)
        fresh = replace(seen, read=seen.read - self._met, used=seen.used - self._met)
        if len(self._met) < _MOST_MET:
            self._met |= seen.read | seen.used | seen.written
        if self._home != self._code.folder:  # a copy in the cache, which has only what counts
            return
        for path in fresh.inputs([self._home, self._code.working]):
            name, stamp = self._name_of(path), stamp_of(path)
            if self.private_folder and path.is_relative_to(self.private_folder):
                continue
            if name in self._files:
                self._watch(name)
            elif (
                name not in self._code.files and stamp and stamp[0] < self._began - CLOCK_TICK * 1e9
            ):
                self._mark_as_input(name, path)

    def check(self, repeat: Callable[[], bool]) -> None:
        """Fail if a file has been edited. `repeat` makes an evaluation, and tells if it worked.

        A file that changes again meanwhile, or that it can do without, is an output.
        """
        for appeared in list(filter(os.path.exists, self._absent)):
            self._mark_as_output(self._absent.pop(appeared))
        if not (changed := self._changed(self._places)):
            return
        known = lessons.recall(self._code.sources_digest, "output")
        before = {path: stamp_of(path) for path in changed}
        works = True
        if any(name not in known for name in changed.values()):
            time.sleep(CLOCK_TICK)
            works = repeat()
        for path, name in changed.items():
            is_output = (
                name in known or stamp_of(path) != before[path] or (works and not before[path])
            )
            if name in self._files and (self._files[name].role == "listed" or not is_output):
                raise Edited(self._code.shown(name))
            self._mark_as_output(name)

    def close(self) -> None:
        """Remove every private folder of this run that is on this machine."""
        if self.is_private:
            for folder in glob.glob(f"{self._prefix}*", root_dir=tempfile.gettempdir()):
                shutil.rmtree(Path(tempfile.gettempdir(), folder), ignore_errors=True)
        self._pid = None

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: vars(self)[name] for name in ("_code", "is_private", "_prefix")}
        return {**kept, "_pid": None, "private_folder": None}

    def _watch(self, name: str) -> None:
        """The code may open a file by way of `__file__`, or of the working folder."""
        code, file = self._code, self._files[name]
        places = {self._home / name} if file.travels else set()
        if code.is_at_source or (not file.travels and (code.folder / name).exists()):
            places.add(code.folder / name)
        for path in places - self._places.keys():
            self._places[path], self._stamps[path] = name, file.stamp

    def _changed(self, paths: Iterable[Path]) -> dict[Path, str]:
        changed = {}
        for path in paths:
            if (stamp := stamp_of(path)) != self._stamps[path]:
                if digest_of(path) == self._files[self._places[path]].digest:
                    self._stamps[path] = stamp
                else:
                    changed[path] = self._places[path]
        return changed

    def _name_of(self, path: Path) -> str:
        is_home = path.is_relative_to(self._home)
        return os.path.relpath(path, self._home if is_home else self._code.folder)

    def _mark_as_output(self, name: str) -> None:
        file = self._files.pop(name, None)
        lesson = Lesson(file.digest, file.travels) if file and file.role != "seen" else Lesson(None)
        lessons.remember(self._code.sources_digest, "output", name, lesson)
        self._places = {path: other for path, other in self._places.items() if other != name}

    def _mark_as_input(self, name: str, path: Path) -> None:
        if name in lessons.recall(self._code.sources_digest, "output"):
            return
        lesson = lessons.remember(self._code.sources_digest, "input", name, Lesson(digest_of(path)))
        self._files[name] = DataFile("seen", lesson.digest or "")
        self._watch(name)
        if not self._has_noted:
            self._has_noted = True
            note(
                f"{self._code.main} reads {self._code.shown(name)} by a name that it makes at run "
                "time. Only this machine will notice an edit: list it in problem.files."
            )

    def _furnished(self) -> Path:
        """Each file is where both the code's folder and the working folder have it."""
        code, folder = self._code, Path(tempfile.mkdtemp(prefix=self._prefix)).resolve()
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        for name in sorted({*code.files, *self._files}):
            for place in {name, os.path.relpath(code.folder / name, code.working)}:
                if place.startswith("..") or os.path.lexists(folder / place):
                    continue
                if name in code.files:
                    write_files(
                        folder, {place: code.files[name]}, [place] * (name in code.programs)
                    )
                else:
                    (folder / place).parent.mkdir(parents=True, exist_ok=True)
                    (folder / place).symlink_to(code.folder / name)
        return folder
