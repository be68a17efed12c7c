"""Stores of schema 1, which every later version must open whole.

Version 0.1.0 wrote mlflow.db and its export runs.csv. bulk.db has the tags that came with bulk
writing, and bulk.json what `load_runs` read from it then.

Never make these fixtures again: a new schema gets a folder and a test of its own.
"""

import json
import shutil
from importlib import metadata
from pathlib import Path

import pandas as pd
import pytest
from mlflow.db import commands as database_commands
from packaging.version import Version

from orchestrator.tracking import load_failures, merge_store, read_records, store_records
from orchestrator.tracking.record import canonical

FIXTURES = Path(__file__).parents[1] / "fixtures/schema1"
FIGURES = ["dim", "seed", "budget", "best_f", "error", "evaluations"]


def figures(frame):
    return frame[FIGURES].astype(float).sort_values(["best_f", "error"], ignore_index=True)


def install(project, name):
    if Version(metadata.version("mlflow")) < Version("3.18.2"):
        pytest.skip("MLflow cannot open a store that a later MLflow made")
    shutil.copyfile(FIXTURES / name, project.folder / "mlflow.db")
    database_commands.main(["upgrade", project.uri], standalone_mode=False)


@pytest.fixture
def exported():
    return pd.read_csv(FIXTURES / "runs.csv", dtype=object)  # so that `float` reads every digit


def test_the_store_opens_whole(project, exported):
    install(project, "mlflow.db")
    runs = project.runs()
    pd.testing.assert_frame_equal(figures(runs), figures(exported), check_exact=True)

    swept = runs.query("experiment == 'cec2017' and source == 'run'")
    assert list(swept["algo.F"]) == [0.5, 0.5, 0.9, 0.9]
    for run in swept.itertuples():
        assert (run.function, run.stop, run.target, run.floor) == ("5", "budget", 1e-8, 1e-8)
        assert run.best_x.shape == (10,)
        assert run.curve[-1].tolist() == [1000, run.error]
        assert list(run.hits) == [100.0]
    assert list(runs.query("source == 'import'")["algo"]) == ["other"]

    line = runs.set_index("experiment").loc["regression"]
    assert line["problem.model"] == "a*x+b"
    assert line["best_x"].tolist() == [line["x.a"], line["x.b"]]
    assert line["fit"].observed.tolist() == [1.1, 2.9, 5.2, 6.8]
    assert line["fit"].fitted == pytest.approx(line["x.a"] * line["fit"].x + line["x.b"])

    [failure] = load_failures(None, project.uri)["failure"]
    assert failure.startswith("ValueError: no licence")


def test_the_store_takes_new_runs_beside_the_old_and_none_twice(project, record):
    install(project, "mlflow.db")
    before, old = project.runs(), list(read_records(None, project.uri))
    assert store_records([*old, record(experiment="cec2017", algo="new")], project.uri) == 1
    after = project.runs().query("algo != 'new'").reset_index(drop=True)
    pd.testing.assert_frame_equal(after.map(repr), before.map(repr))


def test_a_sweep_resumes_it_without_redoing_a_run(project, call):
    install(project, "mlflow.db")
    sweep = ["-m", "algo=de", "algo.F=0.5,0.9", "problem.functions=[5]", "budget=1000"]
    assert "Nothing to do" in call(*sweep, "seed=0,1", "cluster=inline").stdout
    ended = call(*sweep, "seed=0,1,2", "cluster=inline")
    assert "2 new, 4 finished already" in ended.stdout
    assert "gave the same bits" in ended.stderr
    assert "Warning" not in ended.output
    assert not any(project.runs("cec2017")["doubts"])


def test_the_store_merges_whole_into_a_new_one(project, exported):
    merge_store(shutil.copy(FIXTURES / "mlflow.db", project.folder / "old.db"), project.uri)
    pd.testing.assert_frame_equal(figures(project.runs()), figures(exported), check_exact=True)


def test_the_store_with_the_later_tags_opens_whole(project):
    install(project, "bulk.db")
    expected, runs = json.loads((FIXTURES / "bulk.json").read_text()), project.runs()
    for column, values in expected.items():
        cells = runs[column].astype(str) if "_asked" in column else runs[column]
        assert canonical(list(cells)) == canonical(values), column
    assert len(load_failures(None, project.uri)) == 1


def test_the_export_opens_whole(project, call, exported):
    call("import", f"file={FIXTURES / 'runs.csv'}")
    runs = project.runs()
    pd.testing.assert_frame_equal(figures(runs), figures(exported), check_exact=True)
    for column in ("algo", "problem", "function"):
        assert sorted(runs[column]) == sorted(exported[column])
