"""Names an export's files, and writes them without losing any of the user's."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from orchestrator.exchange.run import Run, grouped
from problems import InputError

_LONGEST_STEM = 150  # in bytes
_INSTANCE = re.compile(r" \(instance=\d+\)|instance=\d+, |, instance=\d+")


@dataclass
class Export:
    """A folder's files by name, and each run with the name of the file that has its curve."""

    texts: dict[str, str] = field(default_factory=dict)
    listed: list[tuple[Run, str]] = field(default_factory=list)

    def add(self, name: str, text: str, runs: Sequence[Run] = ()) -> None:
        self.texts[name] = self.texts.get(name, "") + text
        self.listed += ((run, name) for run in runs)


def stems(runs: Sequence[Run], pool_instances: bool = False) -> Callable[[Run], str]:
    """Gives each run the name of its variant in file names. Only what differs is named."""

    def problem(run: Run) -> str:
        is_pooled = pool_instances and run.instance is not None
        return _INSTANCE.sub("", run.problem) if is_pooled else run.problem

    by_function = grouped(runs, lambda run: (problem(run), run.function, run.dim))
    several_problems = len({key[0] for key in by_function}) > 1
    several_budgets = any(len({run.budget for run in own}) > 1 for own in by_function.values())
    taken: dict[tuple[str, ...], str] = {}
    return lambda run: unique(
        (run.algo, problem(run) * several_problems, f"budget={run.budget}" * several_budgets), taken
    )


def unique(parts: tuple[str, ...], taken: dict[tuple[str, ...], str]) -> str:
    """A safe name that no other `parts` have, also where a disk ignores letter case."""
    if parts not in taken:
        safe = re.sub(r"[^\w.=+]+", "-", " ".join(parts)).strip("-.") or "unnamed"
        name = safe = safe.encode()[:_LONGEST_STEM].decode(errors="ignore")
        used = {other.casefold().replace("_", "-") for other in taken.values()}
        for number in range(2, len(used) + 2):
            if name.casefold().replace("_", "-") in used:
                name = f"{safe}-{number}"
        taken[parts] = name
    return taken[parts]


def write_files(files: Mapping[Path, bytes], overwrite: bool) -> None:
    """Write all the files, or none if one would replace something that it does not contain."""
    try:
        for path, content in files.items():
            if os.path.lexists(path) and not path.is_file():
                raise InputError(f"{path} exists, and is not a file. Give another out=.")
            if not overwrite and path.exists() and not _is_part_of(path, content):
                raise InputError(
                    f"{path} exists and holds something else. Give another out=, or replace it "
                    "with overwrite=true."
                )
        for path, content in files.items():
            _replace(path.resolve(), content)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _is_part_of(path: Path, content: bytes) -> bool:
    """Whether the file is an earlier export, to which the new one only adds runs."""
    return path.stat().st_size <= len(content) and set(path.read_bytes().splitlines()) <= set(
        content.splitlines()
    )


def _replace(path: Path, content: bytes) -> None:
    """A full disk or Ctrl-C leaves the old file, never half of the new."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".export-{os.getpid()}.part")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
