"""Sweeps that nothing disturbs from outside."""

import json
import re
import shlex

import numpy as np
import pytest

import algorithms
import problems
from orchestrator.tracking.tracker import Tracker

SMALL = ["algo=de", "problem.functions=[1,5]", "budget=500", "cluster=inline", "-m"]
OWN = ["problem=python", "problem.bounds=[[-1,1]]", "budget=5", "algo=de", "cluster=inline", "-m"]

RANDOM_SEARCH = """\
def minimize(evaluate, lower, upper, rng, batch=3):
    while True:
        evaluate(rng.uniform(lower, upper, (batch, len(lower))))
"""
FRAGILE = """\
import os

def objective(x):
    if x[0] > float(os.environ["LIMIT"]):
        raise ValueError(f"no licence at {x[0]}")
    return x[0]
"""


@pytest.mark.slow
def test_the_whole_path_from_a_folder_with_namesakes_of_our_packages(project, call):
    for name in ("problems.py", "algorithms/__init__.py", "conf/__init__.py", "conf/config.yaml"):
        project.write(name, "raise SystemExit('the wrong file')")
    ended = project.run(
        "algo=lshade", "problem.functions=[1,5]", "-m", "seed=range(3)", "budget=2e3"
    )

    runs = project.runs("cec2017")
    assert len(runs) == 6
    for run in runs.itertuples():
        problem = problems.get("cec2017", function=run.function, dim=10)
        direct = algorithms.minimize(problem, algo="lshade", seed=run.seed, budget=2000)
        assert (run.best_f, run.error, run.evaluations) == (direct.fun, direct.error, 2000)
        assert run.best_x.tolist() == direct.x.tolist()
        assert run.curve[-1].tolist() == [2000, run.error]
    tags = project.stored()[0].data.tags
    assert all(tags[name] for name in ("host", "cpu", "version", "stop"))
    assert len(json.loads(tags["best_x"])) == 10

    errors = runs.query("function == '5'")["error"]
    figures = [errors.min(), errors.median(), errors.max(), errors.mean(), errors.std()]
    row = ["F5", "3", *(f"{figure:.2E}" for figure in figures)]
    assert row in [line.split() for line in ended.stdout.splitlines()]
    assert "python -m orchestrator report experiment=cec2017" in ended.stdout
    ours = r"6 runs to do, into sqlite:.*|\d+%, \d/6 runs.*|(opening|reading) the store"
    assert [line for line in ended.stderr.splitlines() if not re.fullmatch(ours, line)] == []
    assert not project.leftovers()


def test_a_repeat_does_only_what_the_store_lacks(project, call):
    call(*SMALL, "seed=range(2)")
    before = set(project.runs()["run_id"])
    more = call(*SMALL, "seed=range(5)").stdout
    assert "10 of 10 runs are finished: 6 new, 4 finished already" in more
    assert before < set(project.runs()["run_id"])
    again = call(*SMALL, "seed=range(5)").stdout
    assert "Nothing to do" in again
    assert again.splitlines()[:5] == more.splitlines()[:5]
    assert len(project.stored()) == 10


def test_run_names_tell_settings_apart(project, call):
    call(*SMALL, "problem.functions=[5]", "algo.F=0.5,0.9")
    assert sorted(run.info.run_name for run in project.stored()) == [
        "de F=0.9 budget=500 cec2017 F5 D10 seed 0",
        "de budget=500 cec2017 F5 D10 seed 0",
    ]


def test_the_parameters_of_a_users_algorithm_sweep_without_a_plus(project, call):
    project.write("blind.py", RANDOM_SEARCH)
    own = [*SMALL, "algo=python", "algo.file=blind.py", "problem.functions=[1]"]
    call(*own, "algo.batch=2,7")
    assert project.runs()[["algo", "algo.batch"]].values.tolist() == [["blind", 2], ["blind", 7]]
    assert "batch" in call(*own, "algo.bach=2", status=2).stderr


def test_a_users_own_problem_gets_its_answer(project, call):
    project.write("line.csv", "x,y\n0,1\n1,3\n2,5\n3,7\n")
    common = ["algo=de", "cluster=inline", "-m", "seed=0,1", "budget=20000"]
    fit = ["problem=regression", "problem.data=line.csv", "problem.model=a*x+b"]
    # With b held at 2, the least squares slope is Σx(y − 2) / Σx² = 22 / 14.
    shown = call(*common, *fit, "problem.bounds={a:[0,5],b:[2,3]}").stdout
    assert "a = 1.57143\n  b = 2 (on its bound)" in shown
    equation = ["problem=equations", "problem.equations=['x^2=-1']", "problem.bounds={x:[1,2]}"]
    assert "no root" in call(*common, *equation).stdout


def test_editing_a_users_file_redoes_its_runs(project, call):
    ended = []
    for power in (2, 2, 4):
        project.write("f.py", f"def objective(x):\n    return x[0] ** {power}\n")
        ended.append(call(*OWN, "problem.file=f.py"))
    assert "Note: Runs are redone when these files change: f.py." in ended[0].stderr
    assert re.search(r"Nothing to do.*\n\n.*f\.py.*problem\.files", ended[1].stdout)
    assert project.runs()["problem_revision"].nunique() == len(project.stored()) == 2


def test_a_doubt_is_printed_once_and_again_when_there_is_nothing_to_do(project, call):
    project.write(
        "f.py", "import os\ndef objective(x):\n    return os.urandom(9).hex().__hash__()\n"
    )
    for _ in range(2):
        said = call(*OWN, "problem.file=f.py", "seed=range(3)").stderr
        assert len(re.findall("(?m)^Warning: .*nois", said)) == 1


def test_seeds_that_all_give_one_run_get_a_warning(project, call):
    fixed = RANDOM_SEARCH.replace("    while", "    rng = np.random.default_rng(7)\n    while")
    project.write("fixed.py", f"import numpy as np\n{fixed}")
    project.write("blind.py", RANDOM_SEARCH)
    said = call(*SMALL, "algo=python", "algo.file=fixed.py,blind.py", "seed=range(3)").stderr
    assert re.findall("Warning: All seeds of (.*) gave identical runs", said) == ["fixed"]


def test_an_edit_in_mid_sweep_never_mixes_two_versions_of_the_data(project, call, monkeypatch):
    data = project.write("level.txt", "1")
    project.write("f.py", "def objective(x):\n    return float(open('level.txt').read())\n")
    submit = Tracker.submit

    def edit_once_a_run_has_ended(tracker, record):
        data.write_text("22")
        submit(tracker, record)

    monkeypatch.setattr(Tracker, "submit", edit_once_a_run_has_ended)
    ended = call(*OWN, "problem.file=f.py", "seed=range(24)", status=None)
    assert set(project.runs()["best_f"]) == {1.0}
    assert len(project.runs()) == 24 or "level.txt" in ended.stderr


def test_shards_add_up_to_the_sweep(call):
    for part, count in enumerate((3, 3, 2)):
        shown = call(*SMALL, "seed=range(4)", f"shard={part}/3").stdout
        assert f"{count} new.\n\nThis is only shard {part}/3" in shown
    assert "Nothing to do: 8 of 8" in call(*SMALL, "seed=range(4)").stdout


def test_a_ray_job_keeps_its_store_out_of_rays_cache_and_is_told_of_cluster_ray(
    project, call, monkeypatch
):
    cached = project.folder / "session/runtime_resources/working_dir_files/_ray_pkg_0123"
    cached.mkdir(parents=True)
    monkeypatch.chdir(cached)
    monkeypatch.setenv("RAY_JOB_CONFIG_JSON_ENV_VAR", "{}")
    assert "tracking.uri" in call(*SMALL, status=2).stderr
    assert not list(cached.iterdir())
    assert re.search(
        "Warning: .*Add cluster=ray", call(*SMALL, f"tracking.uri={project.uri}").stderr
    )


def test_failed_runs_are_recorded_and_tried_again(project, call, monkeypatch):
    project.write("f.py", FRAGILE)
    line = [*OWN, "problem.file=f.py", "seed=range(12)"]
    monkeypatch.setenv("LIMIT", "0.75")
    ended = call(*line, status=1)
    failed = [run for run in project.stored() if run.info.status == "FAILED"]
    count = len(failed)
    assert 1 < count == 12 - len(project.runs()) < 12
    assert all("ValueError: no licence" in run.data.tags["failure"] for run in failed)
    assert f"{count} runs failed" in ended.stderr
    assert 'f.py", line 5' in ended.stderr
    assert "Warning: The figures leave out the runs that failed" in ended.stderr

    status = call("status").stdout
    assert re.search(rf"python +{12 - count} +{count} +0\n", status)
    assert "no licence" in status
    assert f"{count} of 12 runs are left to do" in call("status", *line).stdout

    monkeypatch.setenv("LIMIT", "1")
    assert f"{count} new" in call(*line).stdout
    assert re.search(r"python +12 +0 +0\n", call("status").stdout)


def test_a_sweep_whose_first_runs_all_fail_alike_stops_early(project, call, monkeypatch):
    project.write("f.py", FRAGILE)
    monkeypatch.setenv("LIMIT", "-1")
    tried = []
    for _ in range(2):
        ended = call(*OWN, "problem.file=f.py", "seed=range(500)", status=1)
        assert "Stopped early" in ended.stderr
        assert "no licence" in ended.stderr
        tried.append(len({run.data.tags["identity"] for run in project.stored()}))
    assert 8 <= tried[0] < tried[1] < 100  # old failures do not bar the way


def test_status_of_a_sweep_makes_no_store(project, call):
    assert "6 of 6 runs are left to do" in call("status", *SMALL, "seed=range(3)").stdout
    assert not list(project.folder.iterdir())


def test_the_suggested_commands_work_as_shown(project, call):
    uri = "sqlite:///my runs/é.db"
    shown = call(*SMALL, "experiment='a b, 1'", f"tracking.uri={uri}", "seed=0,1").stdout
    [report] = re.findall(r"python -m orchestrator (report .*)", shown)
    call(*shlex.split(report))
    assert (project.folder / "results/report.html").exists()
    np.testing.assert_array_equal(project.runs("a b, 1", uri)["seed"], [0, 1, 0, 1])
