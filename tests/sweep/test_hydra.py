"""What Hydra's users write in YAML works as it does there, or is refused."""

import pytest

from orchestrator.config import plan_sweep
from problems import InputError

STUDY = "defaults: [config, _self_]\n"
SAVED = "hydra:\n  sweeper:\n    params:\n      seed: range(4)\n      algo.F: 0.4,0.8\n"
LINE = ["cluster=inline", "algo=de", "problem=fm", "budget=200", "-cd", ".", "-cn", "study"]


@pytest.fixture
def planned(project):
    def specs(*overrides, study=""):
        project.write("study.yaml", STUDY + study)
        return plan_sweep(["algo=de", "problem=fm", *overrides], [project.folder], "study").specs

    return specs


def test_a_saved_sweep_needs_multirun_as_in_hydra(call, project):
    project.write("study.yaml", STUDY + SAVED)
    ended = call(*LINE)
    assert "1 of 1 runs" in ended.stdout
    assert "Add -m to run it" in ended.stderr
    assert "8 of 8 runs are finished: 8 new" in call(*LINE, "-m").stdout
    assert "8 of 8 runs were" in call(*LINE, "hydra.mode=MULTIRUN").stdout
    project.write("study.yaml", STUDY + SAVED + "  mode: MULTIRUN\n")
    ended = call(*LINE)
    assert ("8 of 8 runs were" in ended.stdout, ended.stderr) == (True, "")


def test_the_command_line_wins_over_a_saved_sweep(planned):
    specs = planned("seed=9", study=SAVED)
    assert [(spec.seed, spec.algorithm.settings["F"]) for spec in specs] == [(9, 0.4), (9, 0.8)]


def test_a_saved_sweep_may_choose_groups(project):
    project.write("study.yaml", STUDY + "hydra: {sweeper: {params: {algo: 'de,lshade'}}}")
    specs = plan_sweep(["problem=fm"], [project.folder], "study").specs
    assert [spec.algorithm.name for spec in specs] == ["de", "lshade"]


def test_a_folder_of_experiments_beside_the_key_of_that_name(planned, project):
    project.write("experiment/grid.yaml", f"# @package _global_\n{SAVED}")
    project.write("experiment/short.yaml", "# @package _global_\nbudget: 500\n")
    assert [spec.experiment for spec in planned("experiment=myname")] == ["myname"]
    specs = planned("+experiment=grid", "experiment=myname")
    assert [spec.experiment for spec in specs] == ["myname"] * 8
    with pytest.raises(InputError, match="Did you mean grid"):
        planned("+experiment=gird")
    with pytest.raises(InputError, match="one command for each"):
        planned("+experiment=short,grid")


@pytest.mark.parametrize(
    ("study", "words"),
    [
        ("hydra: {job: {chdir: true}}", "private_folder"),
        ("hydra: {job: {env_set: {SCALE: '2'}}}", "hydra.job.env_set.SCALE"),
        ("hydra: {launcher: {_target_: joblib.Launcher}}", "`cluster` says"),
        ("hydra: {sweeper: {_target_: optuna.Sweeper}}", "basic sweeper"),
        ("hydra: {callbacks: {mine: {_target_: my.Callback}}}", "hydra.callbacks"),
        ("hydra: {searchpath: ['file://elsewhere']}", "--config-dir"),
        ("hydra: {sweeper: {params: {algo.f: '1,2'}}}", "algo.F"),
        ("algo: lshade", "override algo: lshade"),
    ],
)
def test_a_setting_that_would_change_the_runs_is_refused(planned, study, words):
    with pytest.raises(InputError, match=words):
        planned(study=study)


def test_now_is_one_moment_for_the_whole_sweep(planned):
    specs = planned("experiment=at_${now:%S.%f}", "algo.F=0.4,0.6,0.8")
    assert len({spec.experiment for spec in specs}) == 1


def test_settings_of_hydras_own_output_get_a_note(planned, caplog):
    assert len(planned(study="hydra: {run: {dir: 'out/${now:%H}'}, job: {chdir: false}}")) == 1
    assert caplog.messages == [
        "Note: Your settings under hydra.run have no effect: Hydra writes no folders or logs here."
    ]
