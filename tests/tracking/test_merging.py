"""One store merged into another."""

import dataclasses
import math
import sqlite3
from contextlib import closing

import pytest

from orchestrator.tracking import is_store, load_failures, merge_store, read_records, store_records
from orchestrator.tracking.ledger import Ledger
from orchestrator.tracking.location import locate
from problems import InputError


@pytest.fixture
def part(project, record):
    records = [
        record(0, curve=[[1, 9.0], [100, 1.0]], algo_resolved={"F": 0.5}, started=1.0),
        record(1, experiment="other", metrics={"x.k[0]": 2.0}, doubts=("Odd.",), started=2.0),
        record(2, best_f=None, error=None, failure="no licence"),
    ]
    file = project.folder / "part 100%.db"
    store_records(records, f"sqlite:///{file}")
    return file, records


def test_all_is_merged_once_and_the_part_is_left_alone(project, part, caplog):
    file, records = part
    before = file.read_bytes()
    assert is_store(file)
    assert merge_store(file, project.uri) == {"other": (1, 1), "trial": (1, 1)}
    assert merge_store(file, project.uri) == {"other": (0, 1), "trial": (0, 1)}
    merged = [
        dataclasses.replace(r, hits=()) for r in read_records(["trial", "other"], project.uri)
    ]
    assert merged == records[:2]
    assert list(load_failures(None, project.uri)["failure"]) == ["no licence"]
    assert len(project.stored()) == 3
    assert file.read_bytes() == before
    assert not caplog.text
    assert merge_store(file, project.uri, into="all") == {"all": (2, 2)}


@pytest.mark.parametrize("error", [2.0, math.nan])
def test_a_run_with_two_results_is_a_warning(project, part, record, caplog, error):
    store_records([record(0, error=error)], project.uri)
    merge_store(part[0], project.uri)
    assert "with different results" in caplog.text
    assert list(project.runs("trial")["error"]) == pytest.approx([error], nan_ok=True)


def test_an_experiment_that_is_left_behind_is_named(project, part, caplog):
    with Ledger(locate(f"sqlite:///{part[0]}")) as ledger:
        ledger.survey("my network")
    merge_store(part[0], project.uri)
    assert "not merged: my network." in caplog.text


def test_what_is_no_other_store_is_refused(project, part):
    foreign = project.folder / "measurements.db"
    with closing(sqlite3.connect(foreign)) as db:
        db.execute("CREATE TABLE runs (x)")
    for file in (foreign, project.folder / "absent.db"):
        with pytest.raises(InputError, match="is no MLflow store"):
            merge_store(file, project.uri)
    with pytest.raises(InputError, match="is the store itself"):
        merge_store(part[0], f"sqlite:///{part[0]}")
    assert not (project.folder / "mlflow.db").exists()
