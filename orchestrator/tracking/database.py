"""Transactions on SQLite or PostgreSQL, and when their connection is opened and closed."""

import contextlib
from collections.abc import Iterator
from typing import Any

from orchestrator.tracking import postgres, sqlite
from orchestrator.tracking.errors import StoreError, explaining
from orchestrator.tracking.location import Location

Connection = sqlite.Connection | postgres.Connection

_FIRST_ANALYSIS = 100  # runs; the statistics of fewer give a bad plan


class Database:
    """It keeps a connection only while `connected`: a file may be replaced at other times."""

    def __init__(self, location: Location) -> None:
        self._location = location
        self._held: Connection | None = None
        self._holders = 0
        self._is_writing = False
        self._written = self._analysed = 0

    @contextlib.contextmanager
    def connected(self) -> Iterator[None]:
        """Transactions within this share a connection. A new one costs PostgreSQL 10 ms."""
        self._holders += 1
        try:
            yield
        finally:
            self._holders -= 1
            if not self._holders:
                self._let_go()

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        self._let_go()  # a reader's connection is not set up for speed
        self._is_writing = True
        with self.connected():
            try:
                yield
            finally:
                if self._written > self._analysed:
                    self._analyse()
                self._is_writing = False

    @contextlib.contextmanager
    def transaction(self, writes: bool = False) -> Iterator[Connection]:
        keeps = False
        with explaining(self._location):
            try:
                if self._held is None:
                    kind = sqlite if self._location.file else postgres
                    self._held = kind.Connection(self._location)
                    if self._is_writing:
                        self._held.speed_up()
                with self._held.transaction(writes):
                    yield self._held
                keeps = self._holders > 0
            finally:
                if not keeps:
                    self._let_go()

    def ask(self, statement: str, *values: object) -> list[Any]:
        with self.transaction() as db:
            return db.ask(statement, *values)

    def note_written(self, runs: int) -> None:
        """The statistics are renewed whenever this writer's runs have grown tenfold."""
        self._written += runs
        if self._written >= max(_FIRST_ANALYSIS, 10 * self._analysed):
            self._analyse()

    def checkpoint(self) -> None:
        if self._held:
            self._held.checkpoint()

    def _analyse(self) -> None:
        self._analysed = self._written
        if self._held:
            with contextlib.suppress(StoreError), explaining(self._location):  # `ui` tries again
                self._held.analyse()

    def _let_go(self) -> None:
        held, self._held = self._held, None
        if held:
            held.close()
