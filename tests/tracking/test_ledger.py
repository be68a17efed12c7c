"""Each run is in a store once, whoever else is writing."""

import json
import time
from types import SimpleNamespace

import pytest
from mlflow import MlflowClient

from orchestrator import load_runs
from orchestrator.tracking.ledger import Ledger, store_records
from orchestrator.tracking.location import locate
from orchestrator.tracking.record import identity
from orchestrator.tracking.schema import encode
from orchestrator.tracking.spool import Spool
from problems import Protocol


def test_the_identity_never_changes():
    """Every store relies on it to know which runs are done."""
    spec = SimpleNamespace(
        algorithm=SimpleNamespace(label="de", settings={"F": 0.5, "CR": None}, revision="1"),
        problem=SimpleNamespace(suite="cec2017", function=5, dim=10, options={}, revision="2"),
        protocol=Protocol(budget=100, target=1e-8),
        seed=3,
    )
    # The start of the SHA-256 of
    # [["de",{"CR":null,"F":0.5},"1"],["cec2017","5",10,{},"2"],[3,100,1e-08,null]]
    assert identity(spec) == "85839076bf1c9562ca1060b5f7ccd793"


def test_a_run_that_two_writers_stored_is_read_once_and_then_held_once(project, record, by_client):
    with by_client():
        one = Ledger(locate(project.uri))
    with one, Ledger(locate(project.uri)) as other:
        one.survey("trial"), other.survey("trial")
        assert one.add(record())
        assert other.add(record())
        assert (len(project.stored()), len(project.runs())) == (2, 1)
        [read] = project.runs()["run_id"]
        other.settle(thoroughly=False), one.settle(thoroughly=False)
    assert [run.info.run_id for run in project.stored()] == [read]


@pytest.mark.parametrize(("age", "kept"), [(60, 1), (3600, 0)])
def test_another_machines_half_written_run_is_left_for_a_while(project, record, age, kept):
    with Ledger(locate(project.uri)) as ledger:
        ledger.survey("trial")
        tags = encode(record(), "elsewhere 1 a").tags
        tags["details"] = json.dumps({"written": time.time() - age})
        MlflowClient(project.uri).create_run("1", tags=tags)
        assert ledger.survey("trial") == {}
    assert len(project.stored()) == kept


def test_the_spool_keeps_every_digit_and_drops_a_torn_file(project, record):
    spool = Spool(locate(project.uri))
    whole = record(best_f=0.1 + 0.2, error=float("inf"), hits=[[1e-8, 7]])
    spool.put(whole)
    torn = spool.put(record(1))
    torn.write_bytes(torn.read_bytes()[:50])
    assert [read for _, read in spool] == [whole]
    assert not list(Spool(locate("sqlite:///another.db")))


def test_a_replaced_store_is_read_anew(record, tmp_path):
    """As when a notebook stays open while a newer copy of the store arrives."""
    here, newer = (f"sqlite:///{tmp_path / name}" for name in ("here.db", "newer.db"))
    store_records([record(0)], here)
    store_records([record(1), record(2)], newer)
    assert load_runs("trial", here)["seed"].tolist() == [0]
    (tmp_path / "newer.db").replace(tmp_path / "here.db")
    assert sorted(load_runs("trial", here)["seed"]) == [1, 2]
