"""SQL must write and read exactly what MLflow's client does, and stand aside if it cannot."""

import dataclasses
import math
import sqlite3
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pandas as pd
import pytest
import sqlalchemy
from mlflow import MlflowClient
from mlflow.cli import gc

from orchestrator import load_runs
from orchestrator.tracking import packing, sql_store, store_records, tables
from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.ledger import Ledger
from orchestrator.tracking.location import locate
from orchestrator.tracking.mlflow_store import MlflowStore
from orchestrator.tracking.opening import open_store

AWKWARD_TEXT = "tab\t line\n return\r back\\slash \\N \\. %s ? 'é' \"😀\" \0"


@pytest.fixture
def awkward(record):
    inf, nan = math.inf, math.nan
    odd = {"k[0]": nan, "error": 5.0, "convergence": -inf, "..": 1.0, "": -0.0, "µ": 5e-324}
    return [
        record(0, curve=[[1, inf], [5, 2.0], [100, 1.0]], hits=[[100.0, 3]], stop="budget"),
        record(1, best_f=nan, error=nan, curve=[[1, nan], [1, nan], [9, 2.0], [9, 3.0], [9, 2.0]]),
        record(2, best_f=-inf, error=None, curve=[[7, -1.0], [7, nan]], seconds=0.0015),
        record(3, best_f=-0.0, error=0.1 + 0.2, metrics=odd, best_x=[-0.0, inf]),
        record(4, algo=AWKWARD_TEXT, function=AWKWARD_TEXT, problem_options={AWKWARD_TEXT: ""}),
        record(5, best_x=[1 / 3] * 1000, algo_resolved={"long": "é" * 7000, "none": None}),
        record(6, doubts=("é" * 2000, AWKWARD_TEXT), code="algo=1", variant="v" * 300),
        record(7, best_f=None, error=None, best_x=None, failure=AWKWARD_TEXT * 300),
        record(2**70, budget=2**53 - 1, curve=[[2**53 - 1, 1.7e308]], doubts=("short",)),
        record(None, dim=None, budget=None, evaluations=None, best_x=None, source="import"),
        record(8, error=None, problem_options={"maximize": True}, metrics={"violation": 0.0}),
        record(9, error=None, metrics={"violation": inf}, best_x=[], problem_file="f.py"),
        record(
            10, fit={"x": [1.0], "observed": [2.0], "fitted": [2.5], "x_label": "", "y_label": ""}
        ),
    ]


def client_of(uri):
    return MlflowClient(locate(uri).with_driver)


def dump(uri, experiment):
    """Every value of every row of an experiment, with its ids and name made alike."""
    engine = sqlalchemy.create_engine(locate(uri).with_driver, poolclass=sqlalchemy.NullPool)
    with engine.connect() as connection:
        rows = {
            table: [
                dict(row) for row in connection.exec_driver_sql(f"SELECT * FROM {table}").mappings()
            ]
            for table in tables.TABLES
        }
    [own] = [row for row in rows["experiments"] if row["name"] == experiment]
    number = own["experiment_id"]
    own |= {"name": "", "creation_time": own["creation_time"] - own["last_update_time"]}
    own["last_update_time"] //= 10**9
    runs = {row["run_uuid"] for row in rows["runs"] if row["experiment_id"] == number}
    names = {row["run_uuid"]: row["value"] for row in rows["tags"] if row["key"] == "identity"}

    def text(row):
        shown = repr(row | {"experiment_id": 0}).replace(f"mlruns/{number}", "mlruns/N")
        return (
            shown.replace(row["run_uuid"], names[row["run_uuid"]]) if "run_uuid" in row else shown
        )

    return {
        table: sorted(
            text(row)
            for row in found
            if row.get("run_uuid") in runs or row.get("experiment_id") == number
        )
        for table, found in rows.items()
    }


def comparable(frame):
    """With every digit, sign and type of the cells that hold arrays."""
    frame = frame.drop(columns=["run_id", "experiment"])
    arrays = {c: frame[c].map(lambda a: a is None or repr(a.tolist())) for c in ("best_x", "curve")}
    return frame.assign(**arrays, fit=frame["fit"].map(repr))


def test_bulk_and_client_write_the_same_rows_and_read_the_same_runs(
    uri, awkward, by_client, monkeypatch
):
    bulk, client = open_store(locate(uri)), MlflowStore(locate(uri))
    assert isinstance(bulk, sql_store.SqlStore)
    with monkeypatch.context() as patch:
        patch.setattr("orchestrator.tracking.schema.time", type("", (), {"time": lambda: 1.0}))
        for store, name in ((bulk, "bulk"), (client, "client")):
            store.ensure_experiment(name)
            store.write_all(name, [dataclasses.replace(r, experiment=name) for r in awkward], "me")
    written = dump(uri, "bulk")
    assert len(written["runs"]) == len(awkward)
    assert written == dump(uri, "client")

    monkeypatch.setattr(sql_store, "_PAGE", 4)
    with by_client():
        expected = comparable(load_runs("client", uri))
    assert expected["error"][expected["seed"] == 3].item() == 0.1 + 0.2
    for name in ("bulk", "client"):
        pd.testing.assert_frame_equal(comparable(load_runs(name, uri)), expected, check_exact=True)
    assert sorted(map(repr, bulk.glances("bulk"))) == sorted(map(repr, client.glances("bulk")))


EDITS = {
    "error": (lambda client, run: client.log_metric(run, "error", 0.5), 0.5),
    "mine": (lambda client, run: client.log_metric(run, "mine", 7.0), 7.0),
    "stop": (lambda client, run: client.set_tag(run, "stop", "target"), "target"),
    "best_x": (lambda client, run: client.set_tag(run, "best_x", "[0.1,0.3]"), [0.1, 0.3]),
    "target": (lambda client, run: client.log_param(run, "target", "0.25"), 0.25),
    "floor": (lambda c, run: retag(c, run, "details", '"floor":1.0', '"floor":2.0'), 2.0),
    "budget": (lambda c, run: retag(c, run, "packed", '"budget":100', '"budget":200'), 100),
}


def retag(client, run, tag, old, new):
    text = client.get_run(run).data.tags[tag]
    assert old in text
    client.set_tag(run, tag, text.replace(old, new))


def test_an_edit_in_mlflow_is_never_hidden_by_the_packed_tag(uri, record, monkeypatch):
    store_records([record(seed, floor=1.0) for seed in range(len(EDITS))], uri)
    with monkeypatch.context() as patch:
        patch.setattr(sql_store, "decode", None)  # untouched runs need no decoding
        ids = load_runs("trial", uri)["run_id"]
    for run, (edit, _) in zip(ids, EDITS.values(), strict=True):
        edit(client_of(uri), run)
    runs = load_runs("trial", uri)
    for row, (column, (_, value)) in enumerate(EDITS.items()):
        assert runs[column][row] == pytest.approx(value), column


def test_delete_restore_and_gc(uri, record, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    records = [record(0), record(1)]
    store_records(records, uri)
    client, first = client_of(uri), load_runs("trial", uri)["run_id"][0]
    for _ in range(2):  # the redo is deleted in its turn
        client.delete_run(load_runs("trial", uri)["run_id"][0])
        assert list(load_runs("trial", uri)["seed"]) == [1]
        assert store_records(records, uri) == 1
    client.restore_run(first)
    assert list(load_runs("trial", uri)["seed"]) == [0, 1]
    assert store_records(records, uri) == 0
    assert len(client.search_runs(["1"])) == 2

    direct = locate(uri).with_driver
    monkeypatch.setattr("mlflow.tracking._tracking_service.utils._tracking_uri", direct)
    gc.main(["--backend-store-uri", direct], standalone_mode=False)
    assert len(client.search_runs(["1"], run_view_type=3)) == 2
    assert store_records(records, uri) == 0


def test_a_renamed_experiment_does_not_hide_the_runs_of_its_successor(project, record):
    store_records([record()], project.uri)
    client_of(project.uri).rename_experiment("1", "earlier")
    assert store_records([record()], project.uri) == 1
    assert len(project.runs("trial")) == len(project.runs("earlier")) == 1


def test_racing_writers_store_each_run_once(uri, record):
    records = [record(seed) for seed in range(60)] + [record(99, failure="no")]
    ledgers = [Ledger(locate(uri)) for _ in range(3)]
    for ledger in ledgers:
        ledger.survey("trial")

    def write(ledger):
        with ledger:
            return sum(ledger.add_all(records[i : i + 7]) for i in range(0, len(records), 7))

    with ThreadPoolExecutor(3) as threads:
        assert sum(threads.map(write, ledgers)) == len(records)
    assert len(client_of(uri).search_runs(["1"], run_view_type=3)) == len(records)


@pytest.mark.parametrize(
    "change",
    ["ALTER TABLE runs ADD COLUMN owner TEXT", "ALTER TABLE latest_metrics ADD COLUMN x INT"],
)
def test_the_client_takes_over_from_unexpected_tables(uri, record, change, caplog, monkeypatch):
    store_records([record(0)], uri)
    assert not caplog.text
    engine = sqlalchemy.create_engine(locate(uri).with_driver, poolclass=sqlalchemy.NullPool)
    with engine.begin() as connection:
        connection.exec_driver_sql(change)
    for method in ("write_all", "rows", "glances"):
        monkeypatch.setattr(sql_store.SqlStore, method, None)
    assert store_records([record(0), record(1)], uri) == 1
    assert list(load_runs("trial", uri)["seed"]) == [0, 1]
    assert f"`{change.split()[2]}` differs in the column" in caplog.text


def test_another_type_or_key_is_a_difference():
    known = [("key", "VARCHAR(250)", True), ("value", "text", False), ("run_uuid", "text", True)]
    assert not tables.difference("tags", known)
    assert "value" in tables.difference("tags", [*known[::2], ("value", "jsonb", False)])
    assert "primary key" in tables.difference("tags", [*known[::2], ("value", "text", True)])


def test_no_tag_is_too_long_for_an_older_server(project, awkward):
    store_records(awkward, project.uri)
    lengths = [len(value) for run in project.stored() for value in run.data.tags.values()]
    assert max(lengths) == packing.LONGEST_TAG == 5000


def test_mlflows_sort_looks_each_runs_metric_up_by_its_key(project, record):
    """Without statistics, SQLite scans every run's metric for each run."""
    store_records([record(seed) for seed in range(200)], project.uri)
    asked = []

    def note(_connection, _cursor, statement, values, *_):
        asked.append((statement, values))

    sqlalchemy.event.listen(sqlalchemy.Engine, "before_cursor_execute", note)
    client_of(project.uri).search_runs(["1"], order_by=["metrics.error"], max_results=1)
    sqlalchemy.event.remove(sqlalchemy.Engine, "before_cursor_execute", note)
    statement, values = next(pair for pair in asked if "ORDER BY clause_" in pair[0])

    def steps():
        with closing(sqlite3.connect(project.folder / "mlflow.db")) as db:
            counted = []
            db.set_progress_handler(lambda: counted.append(None), 100)
            db.execute(statement, values).fetchall()
            db.execute("DROP TABLE IF EXISTS sqlite_stat1")
            return len(counted)

    assert 10 * steps() < steps()


def test_a_store_that_is_deleted_under_its_writer_is_noticed(project, record):
    with Ledger(locate(project.uri)) as ledger:
        ledger.add(record(0))
        (project.folder / "mlflow.db").unlink()
        with pytest.raises(StoreError, match="deleted or replaced"):
            ledger.add(record(1))


def test_a_new_store_is_made_written_and_read_without_importing_mlflow(project, record):
    store_records([record()], project.uri)  # the first use on a machine does import it
    script = (
        "import sys; from orchestrator.tracking import *; new = 'sqlite:///new.db'\n"
        "merge_store('mlflow.db', new); [_] = read_records(None, new)\n"
        "assert not {'mlflow', 'sqlalchemy', 'pandas', 'numba'} & set(sys.modules)"
    )
    project.spawn([sys.executable, "-c", script]).wait()
