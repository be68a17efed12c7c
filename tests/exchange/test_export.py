"""What `export` writes, and what it leaves alone."""

import pytest

HEADER = "algo,problem,function,dim,seed,budget,best_f,error,evaluations\n"


def test_the_file_has_the_documented_columns(store, call, project):
    store({"error": 0.25}, {"seed": 1, "failure": "It broke."})
    said = call("export", "out=new/runs.csv")
    assert said.stdout == "Wrote 1 run to new/runs.csv.\n"
    assert "Warning: The export lacks 1 failed run of de" in said.stderr
    written = (project.folder / "new/runs.csv").read_text()
    assert written == HEADER + "de,cec2017,5,10,0,1000,500.25,0.25,1000\n"


def test_runs_can_be_narrowed(store, call, project):
    store({"algo": "jso"}, *({"algo": algo, "dim": 30} for algo in ("de", "jso", "pso")))
    said = call("export", "algo=[de,jso]", "dim=30", "out=cec").stderr
    assert "1,000 evaluations, unlike the competition" in said
    written = {path.name for path in (project.folder / "cec").iterdir()}
    assert written == {"de_5_30.txt", "jso_5_30.txt", "runs.csv"}
    assert "Did you mean jso" in call("export", "algo=jsoo", status=2).stderr
    assert "Choose from: ours" in call("export", "experiment=other", status=2).stderr


def test_a_file_is_replaced_only_if_nothing_is_lost(store, call, project):
    store({})
    call("export")
    store({"seed": 1})
    call("export")
    file = project.folder / "runs.csv"
    edited = file.read_text() + "# my remark\n"
    assert edited.count("\nde,") == 2
    file.write_text(edited)
    assert "overwrite=true" in call("export", status=2).stderr
    assert file.read_text() == edited
    call("export", "overwrite=true")
    assert "remark" not in file.read_text()


@pytest.mark.parametrize("name", ["de_5_10.txt", "runs.csv", "jSO_1_10.txt"])
def test_a_folder_with_other_results_is_left_as_it_is(name, store, call, project):
    store({}, {"function": "1"})
    theirs = project.write(f"results/{name}", "1 2 3\n")
    assert name in call("export", "out=results", status=2).stderr
    assert list(theirs.parent.iterdir()) == [theirs]
    assert theirs.read_text() == "1 2 3\n"


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["out=runs.xlsx"], "neither a .csv file nor a folder"),
        (["out=mlflow.db", "format=csv"], "holds something else"),
        (["out=.", "format=csv", "overwrite=true"], "is not a file"),
        (["out=mlflow.db/runs.csv"], "Cannot write"),
        (["out=a.csv,b.csv"], "one path"),
        (["overwrite=no"], "true or false"),
        (["format=xml"], "Unknown format"),
        (["out=folder"], "lacks its dimension, its budget or a curve"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(options, cause, store, call, project):
    store({"curve": None})
    assert cause in call("export", *options, status=2).stderr
    assert all(path.name.startswith("mlflow.db") for path in project.folder.iterdir())
