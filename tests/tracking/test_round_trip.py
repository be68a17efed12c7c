"""What goes into a real store comes out the same."""

import dataclasses
import math
import shutil

import numpy as np
import pytest
from mlflow import MlflowClient

from orchestrator import load_runs
from orchestrator.tracking import load_failures, mlflow_store, read_records, store_records
from orchestrator.tracking.location import locate
from orchestrator.tracking.schema import decode
from orchestrator.tracking.spool import Spool
from problems import InputError


def read_back(uri):
    store = mlflow_store.MlflowStore(locate(uri))
    store.experiments()
    return [decode(run) for run in store.runs("trial")]


def test_every_field_comes_back_with_every_digit(project, record):
    written = record(
        seed=2**70,
        best_f=0.1 + 0.2,
        error=5e-324,
        seconds=0.25,
        stop="target",
        target=1e-8,
        tolerance=1e-12,
        floor=1e-8,
        evaluations_to_target=77,
        algo_settings={"population": None, "F": 0.5},
        algo_resolved={"population": 36, "F": 0.5, "k[0]/é": "x" * 7000},
        algo_revision="3",
        problem_options={"model": "a*x % 'b' \"c\" <i>", "bounds": {"a": [0, 1]}},
        problem_revision="1-abc",
        problem_file="models/é.py",
        started=1_700_000_000.125,
        best_x=np.random.default_rng(0).normal(size=1000).tolist(),  # four tags long
        curve=[[1, math.inf], [100, 5e-324]],
        hits=[[100.0, 3], [1e-8, 77]],
        fit={"x": [1.0], "observed": [2.0], "fitted": [2.5], "x_label": "t", "y_label": "µ"},
        metrics={"final.F": 0.7, "x.k[0]": -1.5, "x.k_0_": 2.0, "x.a/../b": 3.0},
        variant="F=0.5",
        host="node",
        cpu="cpu",
        version="0.1.0",
        commit="0123abc",
        code="algo=1 problem=2",
        rechecked="same algo=3 problem=2",
        doubts=("The optimum is wrong.", "é <b>"),
    )
    store_records([written], project.uri)
    assert read_back(project.uri) == list(read_records("trial", project.uri)) == [written]
    assert list(project.runs()["doubts"]) == [written.doubts]


def test_values_that_mlflow_mangles(project, record):
    values = [math.inf, -math.inf, math.nan, -0.0, 1.7e308]
    store_records([record(i, best_f=v, error=None) for i, v in enumerate(values)], project.uri)
    np.testing.assert_array_equal(project.runs()["best_f"], values)
    assert project.runs()["error"].isna().all()


def test_a_run_has_the_documented_keys(project, record):
    curve = [[10, 9.0], [100, 1.0]]
    store_records([record(3, algo_resolved={"F": 0.5}, seconds=1.0, curve=curve)], project.uri)
    [run] = project.stored()
    assert run.info.run_name == "de cec2017 F5 D2 seed 3"
    assert run.data.params == {
        "algo": "de",
        "problem": "cec2017",
        "function": "5",
        "dim": "2",
        "seed": "3",
        "budget": "100",
        "algo.F": "0.5",
    }
    metrics = {"best_f": 501, "error": 1, "evaluations": 100, "seconds": 1, "convergence": 1}
    assert run.data.metrics == metrics
    assert (run.data.tags["best_x"], run.data.tags["schema"]) == ("[0.1,0.2]", "1")
    history = MlflowClient(project.uri).get_metric_history(run.info.run_id, "convergence")
    assert sorted([point.step, point.value] for point in history) == curve


def test_more_named_parameters_than_one_batch_of_the_client_takes(project, record, by_client):
    metrics = {f"x.p{i}": float(i) for i in range(1100)}
    settings = {f"k{i}": i for i in range(120)}
    with by_client():
        store_records([record(metrics=metrics, algo_resolved=settings)], project.uri)
    [read] = read_records(None, project.uri)
    assert (read.metrics, read.algo_resolved) == (metrics, settings)


@pytest.mark.parametrize("times", [[5] * 8, range(8), [1, 2, 2, 2, 2, 2, 3, 3], [0, 0, 1, 1] * 2])
def test_every_page_is_read(project, record, monkeypatch, times):
    store_records([record(i, started=float(t)) for i, t in enumerate(times)], project.uri)
    monkeypatch.setattr(mlflow_store, "_PAGE", 3)
    assert sorted(read.seed for read in read_back(project.uri)) == list(range(8))


def test_a_run_in_two_experiments_is_one_row(project, record, caplog):
    store_records([record(0), record(0, experiment="other"), record(1)], project.uri)
    assert list(project.runs()["seed"]) == [0, 1]
    assert list(project.runs("other")["seed"]) == [0]
    assert list(project.runs(["other", "trial"])["seed"]) == [0, 1]
    assert not caplog.text


def test_two_experiments_that_disagree_on_a_run_are_a_doubt(project, record, caplog):
    store_records([record(0), record(0, experiment="again", error=2.0), record(1)], project.uri)
    assert not any(project.runs("trial")["doubts"])
    [(doubt,), ()] = project.runs()["doubts"]
    assert "Only those of again are read" in doubt
    assert caplog.messages == [f"Warning: {doubt}"]


def test_a_reader_is_told_of_runs_that_wait_in_the_spool(project, record, caplog):
    store_records([record(0)], project.uri)
    spool = Spool(locate(project.uri))
    for waiting in (record(0), record(1, experiment="other"), record(2, failure="no")):
        spool.put(waiting)
    project.runs("trial")
    assert not caplog.text
    spool.put(record(3))
    project.runs("trial")
    assert "wait in the spool, and are left out here: 1." in caplog.text


def test_other_peoples_runs_are_neither_read_nor_touched(project, record):
    store_records([record(0)], project.uri)
    client = MlflowClient(project.uri)
    experiment = client.get_experiment_by_name("trial").experiment_id
    client.create_run(experiment)
    client.set_terminated(client.create_run(experiment).info.run_id)
    assert store_records([record(0), record(1)], project.uri) == 1
    assert (len(project.runs()), len(project.stored())) == (2, 4)


def test_a_failure_counts_until_its_run_finishes(project, record):
    failed = record(best_f=None, error=None, failure="first")
    store_records([failed, dataclasses.replace(failed, started=2e9, failure="last")], project.uri)
    assert list(load_failures(None, project.uri)["failure"]) == ["last"]
    assert project.runs().empty
    store_records([record()], project.uri)
    assert load_failures(None, project.uri).empty


def test_a_store_is_one_file_that_can_be_copied(project, record):
    store_records([record(0), record(1)], project.uri)
    assert [file.name for file in project.folder.iterdir()] == ["mlflow.db"]
    copy = shutil.copy(project.folder / "mlflow.db", project.folder / "é 100% copy.db")
    assert list(load_runs("trial", f"sqlite:///{copy}")["seed"]) == [0, 1]


def test_a_later_schema_is_refused(project, record):
    store_records([record()], project.uri)
    MlflowClient(project.uri).set_tag(project.stored()[0].info.run_id, "schema", "2")
    with pytest.raises(InputError, match="upgrade de-orchestrator"):
        project.runs()


def test_a_reader_names_what_is_missing_and_makes_nothing(project, record):
    with pytest.raises(InputError, match="There is no store"):
        project.runs()
    assert not list(project.folder.iterdir())
    store_records([record()], project.uri)
    with pytest.raises(InputError, match="Did you mean trial"):
        project.runs("trail")
