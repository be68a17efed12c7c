"""What `export` writes, `import` reads back unchanged, in any format."""

import csv
import math
import random

import pytest

from algorithms.tally import checkpoints
from orchestrator.analysis import friedman, prepare

COLUMNS = ["algo", "problem", "function", "dim", "seed", "budget", "best_f", "error", "evaluations"]
NAMES = ["=1+1", "+a", "-b", "@c", "'=d", "#e", "%f", "b_2 & <i>c</i>", 'g, "h"', "../é", "007"]
NAMES += ["NA", "DE", "de", "max"]

both_formats = pytest.mark.parametrize("out", ["runs.csv", "folder"])


@pytest.fixture
def round_trip(call, project):
    def there_and_back(out, *options):
        call("export", f"out={out}", *options)
        call("import", f"file={out}", "experiment=back")
        return project.runs("back")

    return there_and_back


def samples(runs):
    """The errors that a report would pool."""
    pooled = prepare(runs).groupby(["treatment", "block"])["error"]
    return sorted(sorted(errors) for _, errors in pooled)


@both_formats
def test_no_digit_is_lost(out, store, round_trip, project):
    rng = random.Random(0)
    errors = [0.1 + 0.2, 5e-324, 1.7e308, math.inf, 0.0, -5.7e-14, 1.234, 1e22]
    errors += [rng.random() * 10 ** rng.randint(-30, 30) for _ in range(8)]
    store(*({"error": error, "seed": 2**64 + seed} for seed, error in enumerate(errors)))
    back, ours = round_trip(out, "curves=true"), project.runs("ours")
    assert back["error"].tolist() == errors
    assert back[COLUMNS].equals(ours[COLUMNS])
    assert [curve.tolist() for curve in back["curve"]] == [c.tolist() for c in ours["curve"]]
    assert back["significant_digits"].isna().all()


def test_a_real_sweep_keeps_its_curves(call, round_trip, project):
    sweep = ["algo=lshade", "problem=cec2017", "problem.functions=[1,5]", "cluster=inline"]
    call(*sweep, "-m", "seed=0,1")
    back, ours = round_trip("folder"), project.runs("cec2017")
    assert set(ours["stop"]) == {"target", "budget"}
    assert back[COLUMNS].equals(ours[COLUMNS])
    for imported, own in zip(back["curve"], ours["curve"], strict=True):
        kept = {*checkpoints(100_000), own[-1, 0]}
        assert imported.tolist() == [point for point in own.tolist() if point[0] in kept]
    lines = (project.folder / "folder/lshade_5_10.txt").read_text().splitlines()
    assert [len(line.split()) for line in lines] == [2] * 14
    assert list(map(float, lines[-1].split())) == ours["error"][2:].tolist()


@pytest.mark.parametrize(
    ("sweep", "name", "rows"),
    [
        (["problem=cec2013", "problem.functions=[1]"], "lshade_1_10.txt", 11),
        (["problem=cec2020", "problem.functions=[1]", "problem.dim=5"], "lshade_1_5.txt", 16),
        (["problem=cec2022", "problem.functions=[1]", "problem.dim=10"], "lshade_1_10.txt", 17),
        (
            ["problem=cec2017", "problem.functions=[5]", "problem.protocol=cec2024"],
            "lshade_4_10.txt",
            1001,
        ),
    ],
)
def test_each_suite_has_its_own_layout(sweep, name, rows, call, read, project):
    call("algo=lshade", *sweep, "cluster=inline", "-m", "seed=0,1")
    call("export", "out=folder")
    ours, folder = project.runs(), project.folder / "folder"
    lines = (folder / name).read_text().splitlines()
    assert len(lines) == rows
    if rows == 17:
        assert lines[-2] == "1e-08 1e-08"
        assert list(map(int, lines[-1].split())) == ours["evaluations_to_target"].tolist()
        call("export")
        counts = [run.evaluations_to_target for run in read(project.folder / "runs.csv")]
        assert counts == ours["evaluations_to_target"].tolist()
    assert [run.error for run in read(folder)] == ours["error"].tolist()
    (folder / "runs.csv").unlink()
    for run, (_, own) in zip(read(folder), ours.iterrows(), strict=True):
        assert (run.problem, run.function, run.budget) == (own.problem, own.function, own.budget)
        assert dict(run.curve[:2]).items() <= dict(own.curve.tolist()).items()


@pytest.mark.parametrize("form", ["csv", "ioh", "coco"])
def test_instances_and_doubts_come_back(form, store, call, project):
    instances = ({"problem": "bbob", "problem_options": {"instance": n}} for n in (1, 72))
    store(*(changes | {"doubts": ['Too "good", maybe.', "Noisy."]} for changes in instances))
    out = "runs.csv" if form == "csv" else form
    assert "Warning: Noisy." in call("export", f"format={form}").stderr
    assert "Warning: Noisy." in call("import", f"file={out}", "experiment=back").stderr
    back = project.runs("back").sort_values("instance")
    assert back[["instance", "seed", "error"]].to_numpy().tolist() == [
        [1, 0, 1 / 7],
        [72, 0, 2 / 7],
    ]
    assert set(back["doubts"]) == {('Too "good", maybe.', "Noisy.")}
    assert "Added 0 of 2" in call("import", f"file={out}", "experiment=ours").stdout


def test_an_infeasible_or_maximised_run_never_comes_back_as_a_win(store, round_trip, call):
    own = {"problem": "python", "curve": None, "error": None}
    beam = own | {"function": "beam"}
    gain = own | {"function": "gain", "problem_options": {"maximize": True}}
    store(
        beam | {"best_f": 9.0, "metrics": {"violation": 0.0}},
        beam | {"best_f": 1.0, "metrics": {"violation": 0.5}, "algo": "jso"},
        gain | {"best_f": 9.0},
        gain | {"best_f": 1.0, "algo": "jso"},
    )
    back = round_trip("runs.csv")
    assert back["best_f"].tolist() == [9, 1, 9, 1]
    assert back["violation"][:2].tolist() == [0, 0.5]
    assert friedman(back).mean_ranks.to_dict() == {"de": 1, "jso": 2}
    for function, form, cause in (("beam", "ioh", "infeasible"), ("gain", "cec", "maximised")):
        options = f"function={function}", f"format={form}", "experiment=ours"
        assert cause in call("export", *options, status=2).stderr


def test_a_constrained_sweep_is_exported_in_the_users_own_terms(call, read, project):
    sweep = ["algo=lshade", "problem=formula", "problem.bounds={x:[1,2],y:[1,2]}", "budget=2000"]
    sweep += ['problem.objective="x*y"', "problem.maximize=true", "cluster=inline"]
    for limit in (2.2, 1):
        call(*sweep, f'problem.constraints=["x+y<={limit}"]')
    call("export", "curves=true")
    met, failed = sorted(read(project.folder / "runs.csv"), key=lambda run: run.violation)
    assert (met.best_f, met.violation, met.maximize) == (pytest.approx(1.21, 1e-4), 0, True)
    assert all(1 <= value <= 1.21 + 1e-12 for _, value in met.curve)
    assert (failed.best_f, failed.violation) == pytest.approx((1, 1), 1e-4)
    assert failed.curve is None


def test_runs_go_out_and_in_by_the_bulk_path(store, round_trip, monkeypatch):
    store({}, {"seed": 1})
    for method in ("create_run", "search_runs"):
        monkeypatch.delattr(f"mlflow.MlflowClient.{method}")
    assert len(round_trip("runs.csv")) == 2


def test_several_stores_are_merged_all_or_none(store, call, project):
    for part in (1, 2):
        store({"seed": part}, uri=f"sqlite:///{project.folder}/part{part}.db")
    project.write("part3.db", "")
    assert "part3.db is missing, or is no" in call("import", "file=part*", status=2).stderr
    assert not project.stored()
    call("import", "file=part1.db", "file=part2.db")
    assert project.runs()["seed"].tolist() == [1, 2]
    (project.folder / "part3.db").unlink()
    assert call("import", "file=*.db").stdout.count("Added 0 of 1") == 2


def test_another_store_is_merged_once(store, call, project):
    store({}, {"seed": 1, "experiment": "theirs"})
    merge = "import", "file=mlflow*.db", "tracking.uri=sqlite:///all.db"
    assert "Added 1 of 1 runs to the experiment theirs" in call(*merge).stdout
    assert "Added 0 of 1 runs to the experiment theirs" in call(*merge).stdout
    merged = project.runs(uri=f"sqlite:///{project.folder / 'all.db'}")
    assert merged["identity"].tolist() == project.runs()["identity"].tolist()
    assert "algo= does not apply" in call(*merge, "algo=x", status=2).stderr


@both_formats
def test_variants_are_never_pooled(out, store, round_trip, project):
    variants = [
        {},
        {"algo_settings": {"F": 0.9}},
        {"algo_revision": "2"},
        {"budget": 2000},
        {"dim": 30},
        {"target": 1e-3},
        {"problem": "cec2014"},
        {"problem_options": {"instance": 2}},
        {"problem_revision": "other data"},
        {"problem": "nist", "function": "Misra1a", "dim": 2},
        {"source": "import", "seed": None},
        {"source": "import", "seed": None, "experiment": "theirs"},
    ]
    store(*({"seed": 2 * n + k} | changes for n, changes in enumerate(variants) for k in (0, 1)))
    expected = [[(2 * n + 1) / 7, (2 * n + 2) / 7] for n in range(len(variants))]
    assert samples(round_trip(out)) == expected


def test_variants_exported_one_by_one_stay_apart(store, round_trip):
    store({"algo_settings": {"F": 0.5}}, {"algo_settings": {"F": 0.9}, "seed": 1})
    round_trip("first.csv", "experiment=ours", "seed=0")
    back = round_trip("second.csv", "experiment=ours", "seed=1")
    assert back["algo"].tolist() == ["de (F=0.5)", "de (F=0.9)"]


@both_formats
def test_names_stay_text_and_come_back(out, store, round_trip, project):
    store(*({"algo": name, "problem": name, "function": name} for name in NAMES))
    back = round_trip(out)
    for column in ("algo", "problem", "function"):
        assert sorted(back[column]) == sorted(NAMES)
    (table,) = project.folder.rglob("*.csv")
    assert table.parent.name == ("folder" if out == "folder" else "work")
    rows = list(csv.reader(table.read_text("utf-8-sig").splitlines()))
    assert len(rows) == len(NAMES) + 1
    assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


@both_formats
def test_an_export_adds_nothing_to_where_it_came_from(out, store, call, project):
    store({}, {"algo_settings": {"F": 0.9}}, {"source": "import", "seed": None})
    call("export", f"out={out}")
    assert "Added 0 of 3" in call("import", f"file={out}", "experiment=ours").stdout
    assert len(project.stored()) == 3
