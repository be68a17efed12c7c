"""A store through MLflow's public client. It is the one module that imports MLflow, slowly."""

import contextlib
import logging
import os
import warnings
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import Any

from orchestrator.tracking import sqlite, view
from orchestrator.tracking.environment import MLFLOW_ENVIRONMENT, collector_paused
from orchestrator.tracking.errors import StoreError, explaining
from orchestrator.tracking.location import Location, sqlite_uri
from orchestrator.tracking.record import RunRecord
from orchestrator.tracking.schema import Glance, StoredRun, encode, glance_at, is_ours
from orchestrator.tracking.store import Store

for _name, _value in MLFLOW_ENVIRONMENT.items():
    os.environ.setdefault(_name, _value)

with collector_paused():
    import sqlalchemy
    from mlflow import MlflowClient
    from mlflow.db import commands as database_commands
    from mlflow.entities import Metric, Param, ViewType

# They log tracebacks, some with the URI in them, of failures that reach us as exceptions too.
for _name in ("mlflow.store", "mlflow.utils", "mlflow.tracking", "alembic", "urllib3"):
    logging.getLogger(_name).setLevel(logging.CRITICAL)
warnings.filterwarnings("ignore", module=r"mlflow\.store\.")

_PAGE = 1000
_MOST_SEARCHES = 100  # for single runs; beyond that, one search for all is quicker


class MlflowStore(Store):
    """For servers, and for databases that `SqlStore` does not know."""

    def __init__(self, location: Location) -> None:
        super().__init__(location)
        with explaining(self.location), collector_paused():
            if location.file and location.is_missing:
                sqlite.create_whole(location.file, create_tables)
            with contextlib.nullcontext() if location.is_server else _probed(location):
                self._client = MlflowClient(location.with_driver)
        self._close_file()

    def experiments(self) -> dict[str, bool]:
        """Each experiment's name, and whether it is active rather than deleted."""
        found, token = {}, None
        while True:
            with explaining(self.location):
                page = self._client.search_experiments(ViewType.ALL, page_token=token)
            for experiment in page:
                self._ids[experiment.name] = experiment.experiment_id
                found[experiment.name] = experiment.lifecycle_stage == "active"
            if not (token := page.token):
                return found

    def experiment_tags(self, experiment: str) -> dict[str, str]:
        with explaining(self.location):
            return dict(self._client.get_experiment(self._ids[experiment]).tags)

    def tag_experiment(self, experiment: str, key: str, value: str) -> None:
        with explaining(self.location):
            self._client.set_experiment_tag(self._ids[experiment], key, value)

    def tag(self, run_id: str, key: str, value: str) -> None:
        with explaining(self.location):
            self._client.set_tag(run_id, key, value, synchronous=True)

    @contextlib.contextmanager
    def writing(self) -> Iterator[None]:
        with contextlib.ExitStack() as exits:
            if self.location.file:
                self._close_file()
                # If this fails, a write will say why.
                with (
                    contextlib.suppress(StoreError),
                    explaining(self.location),
                ):
                    connection = sqlite.Connection(self.location)
                    exits.callback(connection.close)
                    connection.speed_up()
                exits.callback(sqlite.prepare_for_sorting, self.location)
                exits.callback(self._close_file)
            yield

    def write_all(self, experiment: str, records: Sequence[RunRecord], writer: str) -> int:
        for record in records:
            self.write(record, writer)
        return len(records)

    def write(self, record: RunRecord, writer: str) -> None:
        """Store a run. Its status is set last, so a half-written one stays RUNNING."""
        if record.experiment not in self._ids:
            self.ensure_experiment(record.experiment)
        run = encode(record, writer)
        metrics = [Metric(key, value, run.end, step) for key, value, step in run.metrics]
        params = [Param(key, value) for key, value in run.params.items()]
        try:
            with explaining(self.location):
                # Tags given at creation save the transaction that `log_batch` would spend on them.
                run_id = self._client.create_run(
                    self._ids[record.experiment], run.start, run.tags, run.name
                ).info.run_id
                self._client.log_batch(run_id, metrics, params, synchronous=True)
                self._client.set_terminated(run_id, run.status, run.end)
        except StoreError as error:
            if "'active' state" not in str(error):
                raise
            self.ensure_experiment(record.experiment)
            raise StoreError("A run was deleted while it was being stored.", True) from None

    def find(
        self, experiment: str, status: str, identities: Collection[str] | None = None
    ) -> Iterator[StoredRun]:
        condition = f"attributes.status = '{status}'"
        if identities is None:
            return self.runs(experiment, condition)
        if len(identities) <= _MOST_SEARCHES and all(map(str.isalnum, identities)):
            searches = [(condition, f"tags.identity = '{key}'") for key in identities]
            return (run for search in searches for run in self.runs(experiment, *search))
        wanted = set(identities)
        return (run for run in self.runs(experiment, condition) if run.tags["identity"] in wanted)

    def others(self, experiment: str, since: float, writer: str) -> Iterator[str]:
        ended = "attributes.status = 'FINISHED'", f"attributes.end_time >= {round(since * 1000)}"
        for run in self.runs(experiment, *ended, f"tags.writer != '{writer}'"):
            yield run.tags["identity"]

    def glances(self, experiment: str) -> Iterator[Glance]:
        return map(glance_at, self.runs(experiment))

    def runs(self, experiment: str, *conditions: str) -> Iterator[StoredRun]:
        """Our runs in an experiment listed before, oldest first, a page in memory at a time.

        A page starts at a time, not at an offset, which would skip runs if one were deleted
        meanwhile. Only among runs of the very same millisecond is there no other way.
        """
        since, token, seen = 0, None, set[str]()
        while True:
            with explaining(self.location), collector_paused():
                page = self._client.search_runs(
                    [self._ids[experiment]],
                    " AND ".join([f"attributes.start_time >= {since}", *conditions]),
                    max_results=_PAGE,
                    order_by=["attributes.start_time ASC"],
                    page_token=token,
                )
            for run in page:
                info, data = run.info, run.data
                if info.run_id not in seen and is_ours(data.tags):
                    started = info.start_time / 1000
                    yield StoredRun(
                        info.run_id, experiment, info.status, started, data.params, data.metrics,
                        data.tags,
                    )  # fmt: skip
            if not page.token:
                return
            last = page[-1].info.start_time if page else since  # a server may filter a page empty
            if last == since:
                token = page.token
            else:
                since, token, seen = last, None, set()
            seen |= {run.info.run_id for run in page if run.info.start_time == last}

    def status(self, run_id: str) -> str:
        with explaining(self.location):
            return str(self._client.get_run(run_id).info.status)

    def delete(self, run_id: str) -> None:
        with explaining(self.location):
            self._client.delete_run(run_id)

    def _create_experiment(self, name: str) -> None:
        with explaining(self.location):
            try:
                self._client.create_experiment(name, tags=view.EXPERIMENT_TAGS)
            except Exception as error:
                is_taken = getattr(error, "error_code", "") == "RESOURCE_ALREADY_EXISTS"
                if not is_taken and self._client.get_experiment_by_name(name) is None:
                    raise

    def _close_file(self) -> None:
        """MLflow keeps its connections for the life of the process.

        In a notebook they would go on reading a store that has been deleted, or replaced by a copy.
        """
        if not self.location.file:
            return
        engines = set()

        def note(connection: Any) -> None:
            if os.path.realpath(connection.engine.url.database or "") == str(self.location.file):
                engines.add(connection.engine)

        sqlalchemy.event.listen(sqlalchemy.Engine, "engine_connect", note)
        with contextlib.suppress(StoreError):
            self.experiments()
        sqlalchemy.event.remove(sqlalchemy.Engine, "engine_connect", note)
        for engine in engines:
            engine.dispose()


def create_tables(file: Path) -> None:
    """`mlflow db upgrade`. Unlike a client it adds no experiment, and so no path, to the file."""
    database_commands.main(["upgrade", sqlite_uri(file)], standalone_mode=False)


@contextlib.contextmanager
def _probed(location: Location) -> Iterator[None]:
    """Fail at once where MLflow would retry in silence for 100 s, even a wrong password."""
    engine = sqlalchemy.create_engine(location.with_driver, poolclass=sqlalchemy.NullPool)
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        if engine.name == "sqlite":
            connection.exec_driver_sql("PRAGMA schema_version").close()
        elif engine.name == "postgresql":  # two sweeps must not both make a new one's tables
            connection.exec_driver_sql("SELECT pg_advisory_lock(hashtext('de-orchestrator'))")
        yield
