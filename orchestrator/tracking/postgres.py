"""Connects to PostgreSQL, through psycopg 2 or 3. Nothing here knows MLflow's tables."""

import contextlib
import io
import re
from collections.abc import Iterator, Sequence
from typing import Any

from orchestrator.tracking.location import Location

_SPECIAL = re.compile(r"[\\\t\n\r]")
_ESCAPES = {"\\": "\\\\", "\t": "\\t", "\n": "\\n", "\r": "\\r"}
# Each of our statements has an index to go by, which a growing table's statistics would hide.
_SETTINGS = "SET LOCAL enable_seqscan=off; SET LOCAL jit=off; SET LOCAL extra_float_digits=3"


def serves(location: Location) -> bool:
    return bool(re.match(r"postgresql(\+psycopg2?)?://", location.uri))


class Connection:
    """`sqlite.Connection` describes the methods."""

    row_lock = " FOR UPDATE"

    def __init__(self, location: Location) -> None:
        import sqlalchemy  # which reads the URI exactly as it does for MLflow

        engine = sqlalchemy.create_engine(location.with_driver, poolclass=sqlalchemy.NullPool)
        arguments, options = engine.dialect.create_connect_args(engine.url)
        self._db: Any = engine.dialect.connect(*arguments, **{**options, "client_encoding": "utf8"})

    def ask(self, statement: str, *values: object) -> list[Any]:
        with self._db.cursor() as cursor:
            cursor.execute(statement.replace("?", "%s"), values or None)
            return cursor.fetchall() if cursor.description else []

    def insert(self, table: str, columns: Sequence[str], rows: Sequence[Sequence[Any]]) -> None:
        statement = f"COPY {table} ({','.join(columns)}) FROM STDIN"
        text = "".join(
            "\t".join(row) + "\n" for row in zip(*map(_texts, zip(*rows, strict=True)), strict=True)
        )
        with self._db.cursor() as cursor:
            if hasattr(cursor, "copy_expert"):
                cursor.copy_expert(statement, io.BytesIO(text.encode()), 1 << 20)
            else:
                with cursor.copy(statement) as copy:
                    copy.write(text)

    def columns(self, table: str) -> list[tuple[str, str, bool]]:
        return self.ask(
            "SELECT attname, format_type(atttypid, NULL), coalesce(attnum = ANY(indkey), false) "
            "FROM pg_attribute LEFT JOIN pg_index ON indrelid = attrelid AND indisprimary "
            "WHERE attrelid = to_regclass(?) AND attnum > 0 AND NOT attisdropped",
            table,
        )

    @contextlib.contextmanager
    def transaction(self, writes: bool) -> Iterator[None]:
        """After a failure the connection is to be closed, which rolls back."""
        self.ask(_SETTINGS)
        yield
        self._db.commit()

    def speed_up(self) -> None:
        """COPY is as quick as it gets."""

    def checkpoint(self) -> None:
        """The server has all that was committed."""

    def analyse(self) -> None:
        """The server keeps its own statistics."""

    def close(self) -> None:
        self._db.close()


def _texts(column: Sequence[Any]) -> Sequence[str]:
    """A column's values, which are of one type, as COPY reads them."""
    if not isinstance(column[0], str):
        return list(map(repr, column))
    if not _SPECIAL.search("".join(column)):
        return column
    return [_SPECIAL.sub(lambda found: _ESCAPES[found[0]], value) for value in column]
