"""Users' own problems through the command line, starting with every command of their guide."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from problems.sets import data

ROOT = Path(__file__).parents[2]
GUIDE = (ROOT / "docs/your-own.md").read_text(encoding="utf-8")
GROWTH = ["--config-dir", "examples/conf", "algo=lshade", "problem=growth", "cluster=inline"]


@pytest.fixture(autouse=True)
def _examples(project):
    shutil.copytree(ROOT / "examples", project.folder / "examples")


@pytest.fixture
def follow(call):
    """Run the commands of one section of the guide, and give the output of the last."""

    def run_section(title):
        section = GUIDE.split(f"\n## {title}\n")[1].split("\n## ")[0].replace("\\\n", "")
        for line in re.findall(r"^python -m orchestrator (.*)", section, re.MULTILINE):
            inline = [] if line.startswith("report") else ["cluster=inline"]
            ended = call(*shlex.split(line), *inline)
        return ended.output

    return run_section


def test_the_regression_example(follow, project):
    report = follow("A formula fitted to data")
    (run,), rat42 = project.runs().to_dict("records"), data.load("nist")["Rat42"]
    for prefix, key in (("x", "certified"), ("se", "certified_sd")):
        logged = [run[f"{prefix}.{name}"] for name in ("top", "a", "b")]
        assert logged == pytest.approx(rat42[key], rel=1e-4)
    assert "1.734" in report


def test_the_algorithm_example(follow, project):
    follow("An algorithm")
    assert project.runs().groupby("algo.CR").size().to_dict() == {0.1: 3, 0.9: 3}


def test_the_iv_curve_example(follow, project):
    assert "53.71" in follow("A current-voltage curve")
    best = data.load("pv")["single_diode"]["best_rmse"]
    assert project.runs()["best_f"].item() == pytest.approx(best, rel=1e-8)
    assert "at the measured current" in Path("results/cell/report.html").read_text("utf-8")


def test_the_equations_example(follow):
    report = follow("Equations")
    assert "4 distinct roots" in report
    assert "1.93185" in report  # √(2 + √3)


def test_the_python_examples(follow, project):
    follow("A Python function")
    best = project.runs().set_index("function")["best_f"]
    assert -6 < best["energy"] < -3
    assert [best["energies"], best["compiled_energy"]] == pytest.approx([-6, -6], abs=0.01)


def test_the_yaml_example(follow, project):
    follow("Your own YAML files")
    (run,) = project.stored()
    assert run.data.params["algo.population"] == "20"
    assert run.data.metrics["x.top"] == pytest.approx(72.4622, rel=1e-5)
    assert (ROOT / "examples/conf/problem/growth.yaml").read_text() in GUIDE


def test_edited_data_and_code_are_redone_and_nothing_else_is(call, project):
    atoms = shlex.split(
        "algo=lshade problem=python problem.file=examples/atoms.py problem.function=energy "
        "problem.bounds=[-1,1] problem.dim=6 budget=200 cluster=inline"
    )

    def stored_after_sweeps():
        call(*GROWTH)
        call(*atoms)
        return len(project.stored())

    assert stored_after_sweeps() == stored_after_sweeps() == 2
    for name, old, new in (("growth.csv", "8.93", "9.93"), ("potential.py", "- 2", "- 3")):
        path = Path("examples", name)
        path.write_text(path.read_text("utf-8").replace(old, new), "utf-8")
    assert stored_after_sweeps() == 4
    assert project.runs()["problem_revision"].nunique() == 4


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ('problem.model="top/(1+epx(a-b*x))"', "Did you mean exp"),
        ('problem.model="top/(1+exp(a-b*xx))"', "Did you mean x"),
        ("~problem.bounds.b", "b is a parameter, it has no bounds"),
        ("problem.bounds={b:[1,0]}", "reversed"),
        ("problem.bounds={b:[0,inf]}", "must be finite"),
        ("problem.data=dirty.csv", "line 3, column 2"),
        ("problem.data=short.csv", "fewer points"),
        ("problem.data=examples/grwoth.csv", "Did you mean growth.csv"),
    ],
)
def test_bad_input_ends_with_status_2_before_anything_starts(call, project, override, message):
    project.write("dirty.csv", "x,y\n1,2\n2,three\n3,4\n")
    project.write("short.csv", "x,y\n1,2\n2,3\n")
    output = call(*GROWTH, override, status=2).output
    assert message in output
    assert "Traceback" not in output
    assert not project.stored()
