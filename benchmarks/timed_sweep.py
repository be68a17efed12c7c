"""The sweep command as a process, timed by what reaches its store."""

import contextlib
import os
import signal
import sqlite3
import subprocess
import sys
import time
from pathlib import Path

from orchestrator.tracking import postgres
from orchestrator.tracking.location import Location

COMMAND = (sys.executable, "-m", "orchestrator")


class Sweep:
    """The command, started at once, with its store in `folder` unless a `uri` is given."""

    def __init__(self, folder: Path, overrides: tuple[str, ...], cold: bool, uri: str = "") -> None:
        self._store = folder / "mlflow.db"
        self._log = folder / "log"
        self.uri = uri or f"sqlite:///{self._store}"
        environment = os.environ | {"DE_ORCHESTRATOR_SPOOL": str(folder / "spool")}
        if cold:
            environment["DE_ORCHESTRATOR_CACHE"] = str(folder / "cache")
        self._postgres = postgres.Connection(Location(uri)) if uri else None
        self._began = time.perf_counter()
        with self._log.open("w") as log:
            self._process = subprocess.Popen(
                [*COMMAND, "-m", *overrides, f"tracking.uri={self.uri}"],
                env=environment,
                stdout=log,
                stderr=log,
            )

    def seconds_to_end(self) -> float:
        if self._process.wait():
            raise RuntimeError(f"The sweep failed:\n{self._log.read_text()}")
        return time.perf_counter() - self._began

    def seconds_to_stored(self, runs: int) -> tuple[float, int]:
        """When at least that many runs were first seen in the store, and how many there were."""
        while True:
            has_ended = self._process.poll() is not None
            if (stored := self._stored()) >= runs:
                return time.perf_counter() - self._began, stored
            if has_ended:
                raise RuntimeError(f"The sweep ended too soon:\n{self._log.read_text()}")
            time.sleep(0.05)

    def _stored(self) -> int:
        # An MLflow client would create the store, and take CPU time from the sweep.
        if self._postgres:
            return self._postgres.ask("SELECT count(*) FROM runs")[0][0]
        try:
            with contextlib.closing(sqlite3.connect(f"file:{self._store}?mode=ro", uri=True)) as db:
                return db.execute("SELECT coalesce(max(rowid), 0) FROM runs").fetchone()[0]
        except sqlite3.OperationalError:
            return 0

    def stop(self) -> None:
        self._process.send_signal(signal.SIGINT)
        self._process.wait()
