"""Fits and designs through the command line, starting with every command of their guides."""

import re
import shlex
import shutil
from pathlib import Path

import pandas as pd
import pytest

from orchestrator.analysis.fits import shortfall
from problems.sets import data

ROOT = Path(__file__).parents[2]
GUIDES = "".join((ROOT / f"docs/{page}.md").read_text("utf-8") for page in ("fits", "constraints"))
GROWTH = ["--config-dir", "examples/conf", "algo=lshade", "problem=growth", "cluster=inline"]


@pytest.fixture(autouse=True)
def _examples(project):
    shutil.copytree(ROOT / "examples", project.folder / "examples")


@pytest.fixture
def follow(call):
    """The output of the commands in one section of a guide, which must give no warning."""

    def run_section(title):
        section = GUIDES.split(f"\n## {title}\n")[1].split("\n## ")[0].replace("\\\n", "")
        output = ""
        for line in re.findall(r"^python -m orchestrator (.*)", section, re.MULTILINE):
            inline = [] if line.startswith("report") else ["cluster=inline"]
            output += call(*shlex.split(line), *inline).output
        assert "Warning" not in output
        return output

    return run_section


def test_the_regression_example(follow, project):
    output = follow("A formula fitted to data")
    (run,), rat42 = project.runs().to_dict("records"), data.load("nist")["Rat42"]
    for prefix, key in (("x", "certified"), ("refined", "certified"), ("se", "certified_sd")):
        logged = [run[f"{prefix}.{name}"] for name in ("top", "a", "b")]
        assert logged == pytest.approx(rat42[key], rel=1e-4)
    assert "1.734" in output
    points = pd.read_csv("results/growth/points-growth.csv")
    assert points["measured"].tolist() == rat42["data"]["y"]
    assert (points["absolute_error"] ** 2).sum() == pytest.approx(rat42["certified_rss"])


@pytest.mark.slow
def test_the_iv_curve_example(follow, project):
    assert "53.71" in follow("A current-voltage curve")
    best = data.load("pv")["single_diode"]["best_rmse"]
    assert project.runs()["best_f"].item() == pytest.approx(best, rel=1e-8)
    assert "at the measured current" in Path("results/cell/report.html").read_text("utf-8")


@pytest.mark.slow
def test_the_equations_example(follow):
    output = follow("Equations")
    assert "4 distinct roots" in output
    assert "1.93185" in output  # √(2 + √3)


@pytest.mark.slow
def test_the_design_example(follow):
    assert "d+D<=1.5: -0.842 (slack)" in follow("An objective and constraints as formulas")
    design = pd.read_csv("results/spring/design.csv").set_index("name")
    # d and n are at their least, and the first constraint then gives D.
    assert design.at["D", "value"] == pytest.approx((71785 * 0.05**4 / 2) ** (1 / 3))
    assert design.at["D^3*n>=71785*d^4", "status"] == "active"


def test_the_constrained_fit_example(follow, project):
    assert "top<=70" in follow("Constraints on a fit")
    assert 70 - 1e-8 < project.runs()["refined.top"].item() <= 70


def test_the_sweep_and_the_report_show_the_refined_fit_and_its_doubts(call, project):
    swept = call(*GROWTH, "budget=300", "problem.bounds={top:[0,60]}").output
    (run,) = project.runs().to_dict("records")
    assert run["refined_f"] < 0.99 * run["best_f"]
    for output in (swept, call("report").output):
        assert f"a = {run['refined.a']:.6g}" in output
        assert "Note: The search on regression growth stopped short" in output
        assert "Warning: In the best solution of regression growth, top ends on its upper" in output


def test_a_built_in_fit_closes_with_its_rmse_and_parameters(call):
    output = call(
        "algo=lshade", "problem=pv", "problem.functions=[single_diode]", "cluster=inline"
    ).output
    assert "with RMSE 0.000986021877" in output
    assert "  Rsh = 53.718" in output


@pytest.mark.parametrize(
    ("best_f", "error", "said"),
    [(3.0, 3.0, "3 above"), (3.0, 1.0, "50 % above"), (-1, 1, "50 % a")],
)
def test_a_shortfall_is_in_per_cent_unless_the_optimum_is_zero(best_f, error, said):
    run = pd.Series({"problem": "fm", "best_f": best_f, "error": error, "value": error})
    assert shortfall(run).startswith(said)


def test_an_infeasible_problem_is_never_shown_as_solved(call):
    problem = ["problem=formula", "problem.objective=x", "problem.bounds={x:[0,1]}", "budget=3000"]
    rules = 'problem.constraints=["x>=3","x<=2"]'
    output = call("algo=lshade", *problem, rules, "problem.maximize=true", "cluster=inline").output
    assert "No run is feasible. The nearest point" in output
    assert "mean violation of 1, and the value 1" in output
    assert "x>=3: 2 (violated)" in output
    report = call("report").output
    assert re.search(r"objective value +1 +infeasible", report)
    assert "highest" not in report
