"""An exception of a user's code, shown with the frames that are theirs."""

import importlib
import os
import traceback
from collections.abc import Sequence
from pathlib import Path

from problems.own.sources import is_library

_OUR_FOLDERS = tuple(
    f"{Path(__file__).parents[2] / package}{os.sep}"
    for package in ("algorithms", "orchestrator", "problems")
)


def user_traceback(error: BaseException) -> str:
    """`error` as Python would print it, less the frames of this project and of its callers."""
    for text in getattr(error, "__notes__", ()):
        if text.startswith("Traceback"):  # it was raised in another process
            return text
    report = traceback.TracebackException.from_exception(error)
    waiting = [report]
    while waiting:
        part = waiting.pop()
        part.stack[:] = _users_frames(part.stack)
        waiting += [link for link in (part.__cause__, part.__context__) if link]
    return "".join(report.format()).rstrip()


def _users_frames(stack: Sequence[traceback.FrameSummary]) -> list[traceback.FrameSummary]:
    """Those in the user's files and in libraries that they call; and all below our last one, since
    the user's own package may be an installed one."""
    frames = [f for f in stack if not f.filename.startswith(("<frozen", *importlib.__path__))]
    ours = [k for k, frame in enumerate(frames) if frame.filename.startswith(_OUR_FOLDERS)]
    kept, is_users = [], False
    for k, frame in enumerate(frames):
        is_own = k > max(ours, default=-1) or not is_library(Path(frame.filename).resolve())
        is_users = is_own or (is_users and k not in ours)
        kept += [frame] * is_users
    return kept
