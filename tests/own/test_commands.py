"""Users' own code through the command line, starting with every command of its guides."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
GUIDE = "".join((ROOT / f"docs/{p}.md").read_text("utf-8") for p in ("your-own", "slow-objectives"))
GROWTH = ["--config-dir", "examples/conf", "algo=lshade", "problem=growth", "cluster=inline"]
PYTHON = ["algo=de", "algo.population=10", "problem=python", "cluster=inline"]
CASES = Path(__file__).parent / "cases"


@pytest.fixture(autouse=True)
def _examples(project):
    shutil.copytree(ROOT / "examples", project.folder / "examples")


@pytest.fixture
def follow(call):
    """Run the commands of one section of a guide, which must give no warning."""

    def run_section(title):
        section = GUIDE.split(f"\n## {title}\n")[1].split("\n## ")[0].replace("\\\n", "")
        for line in re.findall(r"^python -m orchestrator (.*)", section, re.MULTILINE):
            output = call(*shlex.split(line), "cluster=inline").output
            assert "Warning" not in output
        return output

    return run_section


def test_the_algorithm_example(follow, project):
    follow("An algorithm")
    assert project.runs().groupby("algo.CR").size().to_dict() == {0.1: 3, 0.9: 3}


def test_the_python_examples(follow, project):
    follow("A Python function")
    best = project.runs().set_index("function")["best_f"]
    assert -6 < best["energy"] < -3
    assert [best["energies"], best["compiled_energy"]] == pytest.approx([-6, -6], abs=0.01)


def test_the_ode_example(follow, project):
    follow("The parameters of an ODE")
    (run,) = project.runs().to_dict("records")
    assert [run["x.k1"], run["x.k2"]] == pytest.approx([0.8, 0.25], rel=0.01)


@pytest.mark.slow
def test_the_external_program_example(follow, project):
    assert follow("An external program").count("RuntimeError: The beam buckles") == 1
    (run,) = project.runs().to_dict("records")
    width = (4 * 2000 / (210e9 * 0.005 * 8**3)) ** 0.25  # with both limits active
    assert 1 < run["best_f"] / (7850 * 8 * width**2) < 1.1
    assert 0 < run["failed_evaluations"] < 100
    assert not list(project.folder.rglob("beam.in"))


def test_an_edited_simulator_is_run_again(call, project):
    shutil.copytree(CASES / "edited-simulator", project.folder, dirs_exist_ok=True)
    sweep = [*PYTHON, "problem.file=wrap.py", "problem.bounds={p:[0,1]}", "budget=120"]
    assert "wrap.py, model.awk" in call(*sweep).output
    assert re.search("(?s)Nothing to do.*problem.files", call(*sweep).output)
    project.write("model.awk", "{ print ($1 - 0.75) ^ 2 }")
    assert "Warning" not in call(*sweep).output
    assert sorted(project.runs()["x.p"]) == pytest.approx([0.25, 0.75], abs=0.01)


def test_an_algorithm_that_seeds_itself_is_one_run(call):
    file = CASES / "own-random/search.py"
    sweep = ["algo=python", f"algo.file={file}", "problem=fm", "budget=200", "cluster=inline"]
    assert re.search("Warning: .*identical runs", call("-m", *sweep, "seed=range(4)").output)


@pytest.mark.slow
def test_runs_that_share_a_scratch_file_are_doubted_until_each_has_a_folder(project):
    wrapper = (CASES / "scratch-file/wrap.py").read_text()
    # A run waits until both have begun, since one worker may start long after the other.
    waiting = f"""
import glob, os, time
def waiting(x):
    open(f"{project.folder}/up-{{os.getppid()}}-{{os.getpid()}}", "a").close()
    while len(glob.glob(f"{project.folder}/up-{{os.getppid()}}-*")) < 2:
        time.sleep(0.01)
    return objective(x)
"""
    project.write("wrap.py", wrapper + waiting)
    sweep = ["-m", *PYTHON[:-1], "problem.file=wrap.py", "problem.function=waiting", "seed=0,1"]
    sweep += ["problem.bounds={a:[0,10],b:[0,10]}", "budget=150", "cluster.workers=2"]
    assert re.search("Warning: .*scratch file deck.txt", project.run(*sweep).output)
    private = project.run(*sweep, "problem.private_folder=true", "experiment=private")
    assert "Warning" not in private.output
    runs = project.runs("private")
    true_values = (runs["x.a"] - 3) ** 2 + (runs["x.b"] - 6) ** 2
    assert runs["best_f"].tolist() == pytest.approx(true_values.tolist(), rel=1e-3)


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
