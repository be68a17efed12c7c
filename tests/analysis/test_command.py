"""`python -m orchestrator report` on real sweeps in a real store."""

import json
import re
import shutil

import pandas as pd
import pytest
from scipy import stats

import problems
from orchestrator.cli import main
from orchestrator.tracking.location import locate
from orchestrator.tracking.mlflow_store import MlflowStore
from problems.sets import data

GROWTH = ["problem=regression", "problem.data=growth.csv", 'problem.model="top/(1+exp(a-b*x))"']
# NIST's certified values for its dataset Rat42.
CERTIFIED = {
    "top": (7.2462237576e01, 1.7340283401e00),
    "a": (2.6180768402e00, 8.8295217536e-02),
    "b": (6.7359200066e-02, 3.4465663377e-03),
}


def sweep(*arguments, status=0):
    assert main(["-m", "algo=de", "cluster=inline", *arguments]) == status


def write_growth(project, rows=None):
    pd.DataFrame(data.load("nist")["Rat42"]["data"])[:rows].to_csv(
        project.folder / "growth.csv", index=False
    )


@pytest.fixture(scope="module")
def swept(new_project):
    with new_project() as project:
        sweep(
            *("algo.F=0.5,0.9", "problem=cec2017", "problem.functions=[1,5]", "seed=range(5)"),
            *("budget=3000", f"tracking.uri={project.uri}"),
        )
        MlflowStore(locate(project.uri)).ensure_experiment("hollow")
        yield project


@pytest.fixture
def report(swept, call):
    return lambda *arguments, **options: call(
        "report", f"tracking.uri={swept.uri}", *arguments, **options
    )


def test_the_terminal_has_the_tables_and_ends_with_the_answer(report, project):
    text = report("experiment=cec2017", 'control="de (F=0.9)"', "alpha=0.1").stdout
    for words in ("Mean ± SD", "+ / = / −", "Mean rank", "A12", "R+", "ERT", "Seconds per run"):
        assert words in text
    assert "de (F=0.9) is significantly better at α = 0.1" in text
    assert "de (F=0.5) ranks first of 2 algorithms" in "".join(text.splitlines()[-8:])
    assert list(project.folder.iterdir()) == []


def test_a_terminal_with_colours_gets_the_same_text(report, monkeypatch):
    plain = report().stdout
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    coloured = report().stdout
    assert "\x1b[1m" in coloured
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured) == plain


def test_the_files_hold_the_stores_numbers_and_a_copied_store_gives_the_same(
    swept, report, call, project
):
    report("out=first")
    summary = pd.read_csv("first/summary.csv").set_index(["function", "algorithm"])
    errors = swept.runs().query("function == '5'").groupby("algo.F")["error"]
    row = summary.loc[5, "de (F=0.9)"]
    assert (row["mean"], row["sd"]) == pytest.approx((errors.mean()[0.9], errors.std()[0.9]))
    assert row["p_value"] == pytest.approx(stats.mannwhitneyu(*(e for _, e in errors)).pvalue)
    assert json.loads((project.folder / "first/friedman.json").read_text())["test"] == "signed-rank"

    shutil.copy(swept.folder / "mlflow.db", project.folder)
    call("report", "out=second")
    first, second = (
        {file.name: file.read_bytes() for file in (project.folder / name).iterdir()}
        for name in ("first", "second")
    )
    assert {"report.html", "convergence.pdf", "boxes.pdf", "ecdf.pdf", "time.tex"} <= first.keys()
    assert first == second


def test_narrowing_with_a_sweeps_keys(report):
    arguments = ['algo="de (F=0.9)"', "problem=cec2017", "problem.dim=10", "problem.functions=[5]"]
    assert "3 runs: 1 algorithm on 1 function" in report(*arguments, "seed=range(3)").stdout


@pytest.mark.parametrize(
    ("argument", "words"),
    [
        ("experiment=cec2071", "Did you mean cec2017? Choose from: cec2017, hollow"),
        ("experiment=hollow", "no finished runs in hollow. The experiments are: cec2017, hollow"),
        ("experiment=[cec2017,hollow]", "no finished runs in hollow"),
        ("control=de", "never pooled"),
        ("control=jso", "Choose from: de (F=0.5), de (F=0.9)"),
        ("dim=30", "Choose from: 10"),
        ("alpha=5", "alpha must be between 0 and 1"),
        ("alpha=low", "alpha must be"),
        ("floor=-1", "floor must be"),
        ("digits=3", "digits must be"),
        ("target=1e-12", "were stopped at 1e-08"),
        ("published=asd", "Did you mean asde"),
        ("contrl=de", "Did you mean control"),
        ("out=taken", "cannot be used as a folder"),
    ],
)
def test_bad_input(report, project, argument, words):
    project.write("taken", "mine")
    assert words in report(argument, status=2).stderr


def test_a_regression_shows_its_fit_and_certified_standard_errors(project, call):
    write_growth(project)
    sweep(*GROWTH, "problem.bounds={top:[0,300],a:[0,10],b:[0,1]}")
    text = call("report", "out=results").stdout
    assert "The best fit of growth has top = 72.4622 ± 1.73, a = 2.61808 ± 0.0883" in text
    assert "bound," not in text
    assert "model=top/(1+exp(a-b*x))" in text
    fit = pd.read_csv("results/fit.csv").set_index("parameter")
    for name, certified in CERTIFIED.items():
        assert list(fit.loc[name, ["estimate", "standard_error"]]) == pytest.approx(certified, 1e-4)
    total = pd.read_csv("growth.csv")["y"].var(ddof=0) * 9
    assert fit.at["a", "r2"] == pytest.approx(1 - 8.0565229338 / total)
    assert (project.folder / "results/fit-growth.pdf").exists()


def test_a_parameter_on_its_bound_and_edited_data(project, call):
    for rows in (9, 8):
        write_growth(project, rows)
        sweep(*GROWTH, "problem.bounds={top:[0,60],a:[0,10],b:[0,1]}")
    (project.folder / "growth.csv").unlink()
    text = call("report").stdout
    assert "top ends on its upper bound, 60" in text
    assert "2 runs: 1 algorithm on 2 functions, 1 run each" in text
    assert "The code or data changed" in text
    assert "1 run: 1 algorithm on 1 function" in call("report", "revisions=latest").stdout


def test_equations_list_their_roots_or_say_that_none_was_found(call):
    system = ["problem=equations", "problem.bounds={y:[-5,5],x:[-5,5]}", "budget=20000"]
    sweep(*system, 'problem.equations=["x^2=4","y=x+1"]', "seed=range(8)", "experiment=two")
    sweep(*system, 'problem.equations=["x^2+1","y=x"]', "experiment=none")
    text = call("report", "experiment=two").stdout
    assert "2 distinct roots were found in 8 runs: y = −1, x = −2; y = 3, x = 2." in text
    text = call("report", "experiment=none").stdout
    assert "No root was found in 1 run. The smallest sum of squares was 1.00E+00" in text


def test_built_in_fits_and_systems(project, call):
    sweep("problem=pv", "problem.functions=[single_diode]")
    sweep("problem=systems", "problem.functions=[steering]", "budget=100")
    assert "No root was found" in call("report", "experiment=systems").stdout
    call("report", "experiment=pv", "out=results")
    solution = pd.read_csv("results/solutions.csv").set_index("parameter")["de"]
    assert list(solution.index[:5]) == ["Iph", "Isd", "Rs", "Rsh", "n"]
    assert list(solution[:5]) == pytest.approx(project.runs("pv").at[0, "best_x"], rel=1e-14, abs=0)
    assert (project.folder / "results/fit-single-diode.pdf").exists()


@pytest.mark.slow
def test_every_built_in_set_is_reported_without_a_warning(project, call):
    sets = [name for name in problems.names() if name != "bbob" and problems.functions(name)]
    sets.remove("cec2006")  # which needs a larger budget to be feasible
    common = ["-m", "algo=lshade", "cluster=inline", "seed=0,1"]
    said = call(*common, f"problem={','.join(sets)}", "budget=20000")
    said_more = call(*common, "problem=cec2006", "problem.functions=[g04,g06,g08,g12,g24]")
    report = call("report")
    for output in (said, said_more, report):
        assert "Warning" not in output.stdout + output.stderr


def test_the_closing_table_of_maximised_infeasible_and_impossible_runs(project, call):
    project.write("f.py", "def f(x):\n    return 3 - x[0] ** 2\n")
    own = ["-m", "algo=de", "cluster=inline", "seed=0,1", "budget=1000"]
    python = ["problem=python", "problem.file=f.py", "problem.bounds=[-1,1]", "problem.dim=1"]
    text = call(*own, *python, "problem.maximize=true").stdout
    assert "best value (higher is better)" in text
    assert " 3.00000E+00" in text
    said = call(*own, *python, "problem.optimum=2.5")
    assert "Warning: 2 runs of de ended with an error below 0, as low as −0.49" in said.stderr
    assert "f †" in said.stdout
    formula = ["problem=formula", "problem.objective=x", "problem.bounds={x:[0,1]}"]
    said = call(*own, *formula, 'problem.constraints=["x >= 2"]')
    assert "Warning: No run is feasible" in said.stderr
    assert call("report", "experiment=formula").stdout.count("No run is feasible") >= 2
    assert "RMSE" in call(*own, "problem=pv", "problem.functions=[single_diode]").stdout


def test_failed_runs_are_named(project, call):
    project.write("f.py", "def f(x):\n    assert len(x) < 3, 'too long'\n    return -x[0]\n")
    own = ["problem=python", "problem.file=f.py", "problem.bounds=[0,1]", "budget=200"]
    sweep(*own, "problem.dim=3", status=1)
    assert "1 failed" in call("report", status=2).stderr
    sweep(*own, "problem.dim=2")
    text = call("report").stdout
    assert "1 run of de failed, on python D=3 f" in text
    assert "AssertionError: too long" in text


def test_imported_runs_are_compared_with_tracked_ones(swept, project, call):
    shutil.copy(swept.folder / "mlflow.db", project.folder)
    ours = swept.runs().query("`algo.F` == 0.5")
    lines = [f"=copy,cec2017,{run.function},10,{run.error:.5e}" for run in ours.itertuples()]
    project.write("theirs.csv", "\n".join(["algo,problem,function,dim,error", *lines]))
    call("import", "file=theirs.csv", "experiment=theirs")
    text = call("report", "experiment=[cec2017,theirs]", "published=jso").stdout
    assert "=copy and de (F=0.5) share first place of 3 algorithms" in text
    assert "rounded to 6 significant digits" in text
    assert "jso (published)" in text
