"""The one module with SQL on MLflow's tables: it stores and reads runs by the hundred.

It writes what MLflow's client would, as tests/tracking/test_bulk.py holds it to.
"""

import itertools
import math
import time
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from orchestrator.tracking import tables, view
from orchestrator.tracking.database import Connection, Database
from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.location import Location
from orchestrator.tracking.packing import LONGEST_TAG, READ_TAGS, Row, row_of, unpack
from orchestrator.tracking.record import RunRecord
from orchestrator.tracking.schema import (
    Glance,
    StoredRun,
    decode,
    final_value_of,
    glance_at,
    is_ours,
)
from orchestrator.tracking.store import Store

_PAGE = 900  # runs a statement, so that no reader holds a lock for long
_NUMBER = "CASE WHEN is_nan THEN NULL ELSE value END"
_TOLD_FROM_ABSENT = "CASE WHEN is_nan THEN 'NaN' ELSE value END"
_ACTIVE = "r.experiment_id = ? AND r.lifecycle_stage = 'active'"


def _of_run(table: str, *keys: str, value: str = "value") -> str:
    """Columns with those values of the run `r`. Unlike joins, they leave no plan to be chosen."""
    select = f"SELECT {value} FROM {table} WHERE run_uuid = r.run_uuid"
    return ", ".join(f"({select} AND key = '{key}')" for key in keys)


def _marks(values: Collection[object]) -> str:
    return ",".join("?" * len(values))


class SqlStore(Store):
    """A SQLite or PostgreSQL store that exists. Use it only if it has no `difference`."""

    batch = 500

    def __init__(self, location: Location) -> None:
        super().__init__(location)
        self._database = Database(location)

    def revision(self) -> str:
        """That of MLflow's migrations, or "" in a database without its tables."""
        with self._database.transaction() as db:
            found = db.columns("alembic_version") and db.ask("SELECT * FROM alembic_version")
        return "".join(row[0] for row in found)

    def difference(self) -> str:
        """How the tables differ from those that this module was written for; "" if in no way."""
        with self._database.transaction() as db:
            for table in tables.TABLES:
                if found := tables.difference(table, db.columns(table)):
                    return found
            shared = db.ask("SELECT 1 FROM experiments WHERE workspace <> 'default' LIMIT 1")
        return "it has several workspaces" if shared else ""

    def experiments(self) -> dict[str, bool]:
        found = self._database.ask("SELECT name, experiment_id, lifecycle_stage FROM experiments")
        self._ids |= {name: str(number) for name, number, _ in found}
        return {name: stage == "active" for name, _, stage in found}

    def experiment_tags(self, experiment: str) -> dict[str, str]:
        statement = "SELECT key, value FROM experiment_tags WHERE experiment_id = ?"
        return dict(self._database.ask(statement, int(self._ids[experiment])))

    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        self._set_tag("experiment_tags", "experiment_id", int(self._ids[experiment]), key, value)

    def tag(self, run_id: str, key: str, value: str) -> None:
        self._set_tag("tags", "run_uuid", run_id, key, value)

    def status(self, run_id: str) -> str:
        found = self._database.ask("SELECT status FROM runs WHERE run_uuid = ?", run_id)
        return found[0][0] if found else ""

    def delete(self, run_id: str) -> None:
        statement = "UPDATE runs SET lifecycle_stage='deleted', deleted_time=? WHERE run_uuid=?"
        with self._database.transaction(writes=True) as db:
            db.ask(statement, round(time.time() * 1000), run_id)

    def writing(self) -> AbstractContextManager[None]:
        return self._database.writing()

    def checkpoint(self) -> None:
        self._database.checkpoint()

    def write_all(self, experiment: str, records: Sequence[RunRecord], writer: str) -> int:
        """One transaction, so that no run is ever half-written."""
        number = int(self._ids[experiment])
        statement = "SELECT lifecycle_stage, artifact_location FROM experiments"
        with self._database.transaction(writes=True) as db:
            found = db.ask(f"{statement} WHERE experiment_id = ?{db.row_lock}", number)
            if not found or found[0][0] != "active":
                raise self.deleted_experiment(experiment)
            lacking = _lacking(db, number, records)
            for table, rows in tables.rows_of(lacking, number, found[0][1] or "", writer).items():
                if rows:
                    db.insert(table, list(tables.TABLES[table][0])[: len(rows[0])], rows)
        self._database.note_written(len(lacking))
        return len(lacking)

    def find(
        self, experiment: str, status: str, identities: Collection[str] | None = None
    ) -> Iterator[StoredRun]:
        columns = f"r.start_time, {_of_run('tags', 'identity')}"
        wanted = None if identities is None else set(identities)
        found = sorted(
            (start or 0, run_id)
            for page in self._pages(experiment, columns, f"r.status = '{status}'")
            for run_id, start, identity in page
            if wanted is None or identity in wanted
        )
        return self._whole(experiment, [run_id for _, run_id in found])

    def others(self, experiment: str, since: float, writer: str) -> Iterator[str]:
        ended = f"r.status = 'FINISHED' AND r.end_time >= {round(since * 1000)}"
        condition = f"{ended} AND {_of_run('tags', 'writer')} <> ?"
        for page in self._pages(experiment, _of_run("tags", "identity"), condition, writer):
            yield from (identity for _, identity in page)

    def glances(self, experiment: str) -> Iterator[Glance]:
        columns = (
            "r.status, r.start_time",
            _of_run("tags", "identity", "code", "rechecked", "doubts"),
            _of_run("latest_metrics", "error", "best_f", "violation", value=_TOLD_FROM_ABSENT),
            _of_run("params", "problem.maximize"),
        )
        is_marked = f"{_of_run('tags', 'schema')} IS NOT NULL"
        for page in self._pages(experiment, ", ".join(columns), is_marked):
            for run_id, status, start, identity, code, rechecked, doubts, *final in page:
                if doubts and len(doubts) >= LONGEST_TAG:
                    yield from map(glance_at, self._whole(experiment, [run_id]))
                elif identity is not None:
                    notes = (code or "", rechecked or "", doubts or "")
                    yield Glance(run_id, status, start, identity, final_value_of(*final), notes)

    def rows(self, experiment: str) -> Iterator[Row]:
        """Metrics and short tags are read as they stand, and the rest from the tag `packed`."""
        params = "(SELECT count(*) FROM params WHERE run_uuid = r.run_uuid)"
        tags = ", ".join(f"max(value) FILTER (WHERE key = '{key}')" for key in READ_TAGS)
        for page in self._pages(experiment, f"r.start_time, {params}", "r.status = 'FINISHED'"):
            runs = {run[0]: run for run in page}
            among = f"WHERE run_uuid IN ({_marks(runs)})"
            metrics: dict[str, dict[str, float]] = {run_id: {} for run_id in runs}
            with self._database.transaction() as db:
                select = f"SELECT run_uuid, key, {_NUMBER} FROM latest_metrics {among}"
                for run_id, key, value in db.ask(select, *runs):
                    metrics[run_id][key] = value
                tagged = db.ask(f"SELECT run_uuid, {tags} FROM tags {among} GROUP BY 1", *runs)
            unpacked = []
            for run_id, *values in tagged:
                if row := unpack(experiment, metrics[run_id], *runs[run_id], *values):
                    yield row
                else:
                    unpacked.append(run_id)
            for whole in self._whole(experiment, unpacked):
                yield row_of(whole.run_id, decode(whole))

    def _create_experiment(self, name: str) -> None:
        if not 0 < len(name.strip()) <= len(name) <= 256:
            raise StoreError(f"An experiment's name must have 1 to 256 characters: {name!r}.")
        now, root = round(time.time() * 1000), Path.cwd() / "mlruns"
        columns = "name, artifact_location, lifecycle_stage, creation_time, last_update_time"
        with self._database.transaction(writes=True) as db:
            # The client adds this one to every store, and fails if it cannot.
            db.ask(
                f"INSERT INTO experiments (experiment_id, {columns}) "
                "VALUES (0, 'Default', ?, 'active', ?, ?) ON CONFLICT DO NOTHING",
                *(str(root / "0"), now, now),
            )
            db.ask(
                f"INSERT INTO experiments ({columns}) VALUES (?, NULL, 'active', ?, ?) "
                "ON CONFLICT DO NOTHING",
                *(name, now, now),
            )
            new = "FROM experiments WHERE name = ? AND artifact_location IS NULL"
            for (number,) in db.ask(f"SELECT experiment_id {new}", name):
                statement = "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?"
                db.ask(statement, str(root / str(number)), number)
                tags = [(number, *pair) for pair in view.EXPERIMENT_TAGS.items()]
                db.insert("experiment_tags", ["experiment_id", "key", "value"], tags)

    def _pages(
        self, experiment: str, columns: str, condition: str, *values: object
    ) -> Iterator[list[Any]]:
        """The id and the `columns` of the experiment's active runs that meet the condition."""
        statement = (
            f"SELECT r.run_uuid, {columns} FROM runs r WHERE r.run_uuid > ? AND {_ACTIVE} "
            f"AND {condition} ORDER BY r.run_uuid LIMIT {_PAGE}"
        )
        last = ""
        with self._database.connected():
            while page := self._database.ask(statement, last, int(self._ids[experiment]), *values):
                yield page
                last = page[-1][0]

    def _whole(self, experiment: str, run_ids: Sequence[str]) -> Iterator[StoredRun]:
        for start in range(0, len(run_ids), _PAGE):
            page = run_ids[start : start + _PAGE]
            among = f"WHERE run_uuid IN ({_marks(page)})"
            parts = []
            with self._database.transaction() as db:
                runs = db.ask(f"SELECT run_uuid, status, start_time FROM runs {among}", *page)
                for table in ("params", "latest_metrics", "tags"):
                    part: dict[str, dict[str, Any]] = defaultdict(dict)
                    number = _NUMBER if table == "latest_metrics" else "value"
                    statement = f"SELECT run_uuid, key, {number} FROM {table} {among}"
                    for run_id, key, value in db.ask(statement, *page):
                        part[run_id][key] = math.nan if value is None else value
                    parts.append(part)
            for run_id, status, began in sorted(runs, key=lambda run: (run[2] or 0, run[0])):
                params, metrics, tags = (part[run_id] for part in parts)
                if is_ours(tags):
                    yield StoredRun(run_id, experiment, status, began / 1000, params, metrics, tags)

    def _set_tag(self, table: str, column: str, owner: object, key: str, value: str) -> None:
        with self._database.transaction(writes=True) as db:
            db.ask(
                f"INSERT INTO {table} ({column}, key, value) VALUES (?, ?, ?) "
                f"ON CONFLICT (key, {column}) DO UPDATE SET value = excluded.value",
                *(owner, key, value),
            )


def _lacking(db: Connection, experiment: int, records: Sequence[RunRecord]) -> dict[str, RunRecord]:
    """The records that the store lacks, each under the first of its ids that is free."""
    lacking: dict[str, RunRecord] = {}
    is_live = f"{_ACTIVE} AND r.status = 'FINISHED' AND {_of_run('tags', 'schema')} IS NOT NULL"
    for generation in itertools.count():
        if not records:
            break
        ids = {tables.run_id(experiment, record, generation): record for record in records}
        taken = dict(
            db.ask(
                f"SELECT run_uuid, CASE WHEN {is_live} THEN {_of_run('tags', 'identity')} END "
                f"FROM runs r WHERE run_uuid IN ({_marks(ids)})",
                *(experiment, *ids),
            )
        )
        lacking |= {key: record for key, record in ids.items() if key not in taken}
        records = [ids[k] for k in taken if taken[k] != ids[k].identity and not ids[k].failure]
    return lacking
