"""What calling an objective has shown about its files, kept for this machine's later sweeps.

Reading the code cannot tell a program's output from its input, nor a name made at run time. Each
lesson holds the file's hash as it was for the runs so far, so learning it changes no identity.
"""

import contextlib
import hashlib
import json
import os
import tempfile
from pathlib import Path
from typing import Literal, NamedTuple

from problems.digests import cache_root

Kind = Literal["output", "input"]


class Lesson(NamedTuple):
    digest: str | None  # None for an output that was no part of the identity
    travels: bool = False


def recall(sources: str, kind: Kind) -> dict[str, Lesson]:
    """By file name, for the code whose text has the hash `sources`."""
    found = {}
    for path in _folder(sources, kind).glob("*.json"):
        with contextlib.suppress(OSError, ValueError, TypeError):
            name, *lesson = json.loads(path.read_text())
            found[name] = Lesson(*lesson)
    return found


def remember(sources: str, kind: Kind, name: str, lesson: Lesson) -> Lesson:
    """Give the lesson that stands, which is the first that any process had."""
    folder = _folder(sources, kind)
    path = folder / f"{hashlib.sha256(os.fsencode(name)).hexdigest()[:16]}.json"
    with contextlib.suppress(OSError, ValueError, TypeError):
        if not path.exists():
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.NamedTemporaryFile("w", dir=folder, delete=False) as draft:
                json.dump([name, *lesson], draft)
            os.replace(draft.name, path)
        return Lesson(*json.loads(path.read_text())[1:])
    return lesson


def _folder(sources: str, kind: Kind) -> Path:
    return cache_root() / "own" / f"{kind}s-{sources[:16]}"
