"""A stored result belongs to the code that made it, and an upgrade that changes none is free."""

import dataclasses
import shutil
from pathlib import Path

import pytest

import algorithms
import problems
from orchestrator.execution.attempt import Attempt
from orchestrator.runs import RunSpec
from orchestrator.tracking import merge_store, provenance, recheck
from problems import digests

SWEEP = ["algo=de", "problem=cec2017", "problem.functions=[5]", "budget=500", "cluster=inline"]


@pytest.fixture
def sweep(call):
    return lambda seeds, *more: call("-m", *SWEEP, f"seed=range({seeds})", *more)


@pytest.fixture
def edit(monkeypatch):
    """Stands for an edit of de.py, since a real one would have to be compiled."""

    def apply(name, changes_results):
        def other(attempt):
            result = original(attempt)
            return dataclasses.replace(result, fun=result.fun + 1e-12)

        monkeypatch.setattr(provenance, "_code", lambda *_: f"algo={name} problem=p numpy=2")
        monkeypatch.setattr(Attempt, "_optimise", other if changes_results else original)

    original = Attempt._optimise
    apply("first", False)
    return apply


def doubts(project):
    return {doubt for some in project.runs()["doubts"] for doubt in some}


def test_an_edit_that_changes_results_is_a_warning_until_it_is_undone(project, sweep, edit):
    sweep(2)
    edit("second", changes_results=True)
    for _ in range(2):  # found out, and then remembered
        ended = sweep(2)
        assert "Nothing to do" in ended.stdout
        [doubt] = doubts(project)
        assert f"Warning: {doubt}" in ended.stderr
    assert "the code of de" in doubt
    edit("first", changes_results=False)
    assert "Warning" not in sweep(2).output
    assert not doubts(project)


def test_runs_that_were_pooled_stay_in_doubt(project, sweep, edit):
    sweep(2)
    edit("second", changes_results=True)
    assert "another result" in sweep(3).stderr
    edit("first", changes_results=False)
    assert "another result" in sweep(3).stderr
    assert doubts(project)


def test_a_harmless_upgrade_is_checked_once_and_costs_no_run(project, sweep, edit):
    sweep(2)
    edit("second", changes_results=False)
    ended = sweep(3)
    assert "1 new, 2 finished already" in ended.stdout
    assert "gave the same bits" in ended.stderr
    assert "Warning" not in ended.output
    assert "same bits" not in sweep(3).stderr
    assert not doubts(project)


def test_parts_of_different_code_are_in_doubt_until_a_sweep_has_checked(
    project, sweep, edit, monkeypatch
):
    sweep(1)
    edit("second", changes_results=False)
    sweep(2, "tracking.uri=sqlite:///part.db")
    merge_store(project.folder / "part.db", project.uri)
    with monkeypatch.context() as patch:
        patch.setattr(recheck, "_LONGEST_RUN", 0.0)
        sweep(2)
    [doubt] = doubts(project)
    assert "different versions" in doubt
    sweep(2)
    assert not doubts(project)


def test_the_code_follows_the_sources_that_a_run_reaches(tmp_path, monkeypatch):
    problem = problems.get("cec2017", function=5, dim=10)
    spec = RunSpec("trial", algorithms.configure("de"), problem, problem.protocol, 0)

    def changed_by(file, text):
        root = tmp_path / str(len(list(tmp_path.iterdir())))
        for package in (algorithms, problems):
            source, junk = Path(package.__file__).parent, shutil.ignore_patterns("__pycache__")
            shutil.copytree(source, root / source.name, ignore=junk)
        with (root / file).open("a") as stream:
            stream.write(text)
        with monkeypatch.context() as patch:
            patch.setattr(digests, "ROOT", root)
            patch.setattr(provenance, "ROOT", root)
            patch.setattr(provenance, "_code", provenance._code.__wrapped__)
            plain = {root / path.relative_to(source.parent) for path in digests.PLAIN_MODULES}
            patch.setattr(digests, "PLAIN_MODULES", plain)
            return set(provenance.code_of(spec).split())

    def parts(file, text="edited = True\n"):
        return {part.partition("=")[0] for part in changed_by(file, text) - untouched}

    untouched = changed_by("algorithms/builtin/de.py", "")
    assert parts("algorithms/builtin/de.py") == {"algo"}
    assert parts("problems/sets/cec/objective.py") == {"problem"}
    assert parts("algorithms/builtin/de.py", "# a comment\n") == set()
    assert parts("algorithms/builtin/jso.py") == set()


def test_the_revision_last_asked_for_is_known_though_nothing_was_run(project, call):
    own = ["algo=de", "problem=python", "problem.file=f.py", "problem.bounds=[[1,2]]", "budget=9"]
    for offset in (0, 100, 0):
        project.write("f.py", f"def objective(x):\n    return {offset} + x[0]\n")
        call(*own, "cluster=inline")
    runs = project.runs()
    assert runs.sort_values("started")["best_f"].iloc[-1] > 100
    assert runs.sort_values("problem_asked")["best_f"].iloc[-1] < 100
