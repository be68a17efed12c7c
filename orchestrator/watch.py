"""The best points of runs that are still going: for the terminal, and in a file for `status`."""

import contextlib
import os
import socket
import time
from collections.abc import Callable, Sequence
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from orchestrator.tracking.location import Location
from orchestrator.tracking.spool import Spool

if TYPE_CHECKING:
    from algorithms import Result
    from orchestrator.runs import RunSpec, Standing

UnderWay = Sequence[tuple["RunSpec", "Standing"]]

_LONG = 1.0  # seconds, from which a run is shown; and between two writings of the file
_MOST_RUNS, _MOST_COORDINATES = 10, 12


class Watch:
    """One command's file. `name` gives a run's name."""

    def __init__(self, location: Location, name: Callable[["RunSpec"], str]) -> None:
        self._file = _folder(location) / f"{socket.gethostname()} {os.getpid()}"
        self._name = name
        self._next_write = 0.0
        self._has_file = False
        for file in _folder(location).glob("*"):
            if _has_ended(file):
                _remove(file)

    def show(self, runs: UnderWay) -> str:
        """Keep the file up to date, and give a line on the best run, if they share a problem."""
        long = [(spec, now.best) for spec, now in runs if now.best and now.seconds >= _LONG]
        if (long or self._has_file) and time.monotonic() >= self._next_write:
            self._next_write = time.monotonic() + _LONG
            self._write(self.account(runs))
        if len({id(spec.problem) for spec, _ in long}) != 1:
            return ""
        spec, best = min(long, key=lambda pair: _rank(*pair))
        return f"best so far {_described(spec, best, digits=6)}"

    def account(self, runs: UnderWay) -> str:
        """Two lines for each long run, those that have come furthest first."""
        long = [(s, now) for s, now in runs if now.seconds >= _LONG]
        long.sort(key=lambda pair: -pair[1].evaluations / pair[0].protocol.budget)
        lines = []
        for spec, now in long[:_MOST_RUNS]:
            spent = f"{now.evaluations:,} of {spec.protocol.budget:,} evaluations"
            lines.append(f"  {self._name(spec)}: {spent} in {timedelta(seconds=int(now.seconds))}")
            if now.best:
                lines.append(f"    best so far {_described(spec, now.best, digits=10)}")
        if len(long) > _MOST_RUNS:
            lines.append(f"  and {len(long) - _MOST_RUNS:,} more")
        return "\n".join(lines)

    def close(self) -> None:
        self._write("")

    def _write(self, text: str) -> None:
        if text:
            draft = self._file.with_name(f"{self._file.name}~")
            with contextlib.suppress(OSError):  # watching is no reason to stop a sweep
                draft.parent.mkdir(parents=True, exist_ok=True)
                draft.write_text(text, encoding="utf-8", errors="replace")
                draft.replace(self._file)
        elif self._has_file:
            _remove(self._file)
        self._has_file = bool(text)


def under_way(location: Location) -> str:
    """The long runs of this user's commands on a store, or "" if there are none."""
    parts = []
    for file in sorted(_folder(location).glob("*[0-9]")):
        with contextlib.suppress(OSError):
            host, _, pid = file.name.rpartition(" ")
            age = timedelta(seconds=max(0, int(time.time() - file.stat().st_mtime)))
            heading = (
                f"Under way when their command was killed, {age} ago. The same command resumes:"
                if _has_ended(file)
                else f"Under way in process {pid} on {host}, as of {age} ago:"
            )
            parts.append(f"{heading}\n{file.read_text(encoding='utf-8')}")
    return "\n\n".join(parts)


def _folder(location: Location) -> Path:
    return Spool(location).folder / "under-way"


def _has_ended(file: Path) -> bool:
    """Of a command on another machine that shares this home folder, only the age tells."""
    host, _, pid = file.name.rstrip("~").rpartition(" ")
    try:
        if host != socket.gethostname():
            return time.time() - file.stat().st_mtime > 3600
        return bool(psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE)
    except (OSError, ValueError, psutil.Error):
        return True


def _remove(file: Path) -> None:
    with contextlib.suppress(OSError):
        file.unlink()
        file.parent.rmdir()


def _rank(spec: "RunSpec", best: "Result") -> tuple[float, float]:
    return best.violation, spec.problem.design.sign * best.fun


def _described(spec: "RunSpec", best: "Result", digits: int) -> str:
    names = spec.problem.names or [f"x[{j}]" for j in range(_MOST_COORDINATES)]
    shown = zip(names, best.x[:_MOST_COORDINATES], strict=False)
    point = ", ".join(f"{name} = {value:.{digits}g}" for name, value in shown)
    more = ", …" if len(best.x) > _MOST_COORDINATES else ""
    infeasible = f" (infeasible by {best.violation:.3g})" if best.violation else ""
    return f"{best.fun:.{digits}g}{infeasible} at {point}{more}"
