"""The tracker: what it keeps, what it sets aside, and what it tells the user."""

import math
import sqlite3
import time
from contextlib import closing

import pytest

from orchestrator.tracking import advice, sqlite, store_records, tracker, writer
from orchestrator.tracking.errors import UnexplainedError
from orchestrator.tracking.ledger import Ledger
from orchestrator.tracking.location import locate
from orchestrator.tracking.record import Infeasible
from orchestrator.tracking.spool import Spool
from orchestrator.tracking.sql_store import SqlStore


class Sweep(tracker.Tracker):
    def __init__(self, uri):
        self.said, self.safe = [], []
        super().__init__(locate(uri), ["trial"], 30, self.said.append, kept=self.safe.append)
        self.start()
        self.wait_until_open(lambda: None)

    def do(self, records):
        for record in records:
            self.submit(record)
            self.wait_for_room(lambda: None)
        self.finish(lambda: None)
        self.close(0)
        return self


def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_a_lone_run_is_stored_without_waiting_for_a_batch_and_only_then_called_kept(
    project, record
):
    sweep = Sweep(project.uri)
    sweep.submit(record())
    until(lambda: sweep.safe)
    assert len(project.runs()) == 1
    assert not sweep.do([]).said


def test_a_run_reaches_the_file_itself_for_those_who_copy_it_alone(project, record, monkeypatch):
    monkeypatch.setattr(sqlite, "_LONGEST_IN_LOG", 0.0)
    sweep, file = Sweep(project.uri), project.folder / "mlflow.db"
    sweep.submit(record())
    until(lambda: record().identity.encode() in file.read_bytes())
    assert (project.folder / "mlflow.db-wal").exists()
    sweep.do([])


def test_lower_is_better_and_infeasible_never_wins(project, record):
    records = [
        record(0, error=None, best_f=-9.0, metrics={"violation": 0.5, "feasible": 0.0}),
        record(1, error=None, best_f=3.0, metrics={"violation": 0.0, "feasible": 1.0}),
        record(2, error=None, best_f=7.0, problem_options={"maximize": True}),
        record(3, error=0.25, best_f=7.0, problem_options={"maximize": True}, doubts=("Odd.",)),
    ]
    first, resumed = Sweep(project.uri).do(records), Sweep(project.uri).do([])
    for sweep in (first, resumed):
        values = [sweep.known["trial"][run.identity] for run in records]
        assert values == [math.inf, 3.0, -7.0, 0.25]
        assert [v.violation for v in values if isinstance(v, Infeasible)] == [0.5]
    assert resumed.doubts("trial", records[3].identity) == ("Odd.",)
    runs = project.runs()
    assert list(runs["best_f"]) == [-9.0, 3.0, 7.0, 7.0]
    assert runs[["violation", "feasible"]][:2].to_numpy().tolist() == [[0.5, 0.0], [0.0, 1.0]]


def test_a_result_that_the_database_refuses_holds_up_no_other(project, record):
    store_records([record(0)], project.uri)
    with closing(sqlite3.connect(project.folder / "mlflow.db", isolation_level=None)) as db:
        db.execute(
            "CREATE TRIGGER short BEFORE INSERT ON tags WHEN new.value = 'long' "
            "BEGIN SELECT RAISE(ABORT, 'value too long'); END"
        )
        sweep = Sweep(project.uri).do([record(1), record(2, stop="long"), record(3)])
        assert (sweep.spooled, len(sweep.safe)) == (1, 3)
        assert "value too long" in "".join(sweep.said)
        Sweep(project.uri).do([record(4)])
        assert list(project.runs()["seed"]) == [0, 1, 3, 4]
        db.execute("DROP TRIGGER short")
    assert Sweep(project.uri).do([]).summary() == "Results delivered from the spool: 1."


def test_so_does_one_on_which_a_server_keeps_failing_for_no_stated_reason(
    project, record, monkeypatch
):
    def write_all(store, experiment, records, writer, write=SqlStore.write_all):
        if any(run.seed == 0 for run in records):
            raise UnexplainedError("INTERNAL_ERROR", may_pass=True)
        return write(store, experiment, records, writer)

    monkeypatch.setattr(SqlStore, "write_all", write_all)
    monkeypatch.setattr(writer, "_LONGEST_PAUSE", 0.01)
    sweep = Sweep(project.uri).do(map(record, range(4)))
    assert sweep.spooled == 1
    assert "the others go on" in "".join(sweep.said)
    assert list(project.runs()["seed"]) == [1, 2, 3]


def test_a_store_that_holds_the_sweep_back_is_named_once(project, record, by_client, monkeypatch):
    monkeypatch.setattr(advice, "_LEAST_WAIT", 0.0)
    monkeypatch.setattr(advice, "_LEAST_SHARE", 0.01)
    monkeypatch.setattr(tracker, "_LEAST_ROOM", 2)
    with by_client():
        [said] = Sweep(project.uri).do(map(record, range(15))).said
    assert said.startswith("Note: The store holds this sweep back")


@pytest.mark.parametrize(("others_seed", "is_told"), [(0, True), (1, False)])
def test_only_a_command_that_does_the_same_runs_brings_up_shard(
    project, record, others_seed, is_told
):
    sweep = Sweep(project.uri)
    store_records([record(others_seed, started=time.time() + 1)], project.uri)
    assert ("shard=0/2" in "".join(sweep.do([record(0)]).said)) == is_told


def test_each_workspace_has_a_spool_of_its_own(record, monkeypatch):
    server = locate("http://127.0.0.1:1")
    folders = []
    for workspace in ("", "default", "a", "b"):
        monkeypatch.setenv("MLFLOW_WORKSPACE", workspace)
        folders.append(Spool(server).folder)
    assert folders[0] == folders[1]
    assert len(set(folders)) == 3


def test_tidying_is_best_effort(project, record, by_client, monkeypatch):
    """As for a user whom a server allows to edit, but not to delete."""
    from mlflow import MlflowClient

    def refuse(*_):
        raise PermissionError("PERMISSION_DENIED")

    with by_client():
        ledger = Ledger(locate(project.uri))
    ledger.survey("trial")
    monkeypatch.setattr(MlflowClient, "delete_run", refuse)
    for _ in range(2):
        ledger.store.write(record(), "elsewhere 1 a")
    assert ledger.survey("trial") == {record().identity: 1.0}
    assert len(project.stored()) == 2
