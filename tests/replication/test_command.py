"""`replicate` as a user runs it: real runs, a real store, and verdicts both ways."""

import numpy as np
import pandas as pd
import pytest

import algorithms
import problems

EASY = ("paper=de_r", "table=4", "problem.functions=[steering,economics]", "cluster=inline")
STUDY = """\
own: fast
figures: printed.csv
algorithms:
  fast: [algo=de, algo.population=20]
  slow: [algo=de, algo.population=100]
tables:
  7:
    protocol: [problem=classic, problem.dim=3, budget=600]
    runs: 25
"""


def rows(project, folder="replica"):
    return pd.read_csv(project.folder / folder / "replication.csv", keep_default_na=False)


@pytest.fixture(scope="module")
def own_figures():
    """Our own runs on seeds that `replicate` does not use, summarised as a paper would."""
    lines = ["function,algorithm,mean,sd,median"]
    for function in (9, 11, 12):
        problem = problems.get("classic", function, dim=3)
        for name, population in (("fast", 20), ("slow", 100)):
            errors = [
                algorithms.minimize(
                    problem, algo="de", population=population, budget=600, seed=s
                ).fun
                for s in range(1000, 1025)
            ]
            figures = np.mean(errors), np.std(errors, ddof=1), np.median(errors)
            lines.append(",".join([f"F{function}", name, *(f"{x:.2E}" for x in figures)]))
    return "\n".join(lines) + "\n"


@pytest.fixture
def study(project, own_figures):
    project.write("mine/study/printed.csv", own_figures)
    return project.write("mine/study/mine.yaml", STUDY)


def test_a_paper_is_reproduced_and_a_crippled_algorithm_is_worse(project, call):
    first = call("replicate", *EASY, "runs=5")
    assert first.stdout.startswith("30 runs: about ")
    found = rows(project)
    assert len(found) == 2 * 3 * 2
    assert set(found["verdict"]) == {"reproduced"}
    assert (found["low"] <= found["ours"]).all()
    assert (found["ours"] <= found["high"]).all()
    assert "rows of 5 runs where the paper made 30" in first.stdout

    again = call("replicate", *EASY, "runs=5", "out=again")
    assert "to do" not in again.stderr
    assert len(project.stored()) == 30
    assert rows(project, "again").equals(found)

    crippled = call("replicate", *EASY, "runs=5", "algo=de_r", "algo.population=200")
    verdicts = rows(project).groupby("statistic")["verdict"].agg(set)
    assert verdicts["mean_evaluations"] == {"worse"}
    assert "Changed from the study's protocol: algo.population=200." in crippled.stdout

    starved = call("replicate", *EASY, "runs=5", "algo=de_r", "budget=500")
    assert set(rows(project).query("statistic == 'successes'")["verdict"]) == {"worse"}
    assert "The ranking of table 4: does not hold." in starved.stdout

    call("replicate", *EASY, "runs=2", "run=false")
    assert set(rows(project)["reason"]) == {"too few runs"}
    call("replicate", "paper=de_r", "table=4", "run=false")
    assert rows(project).groupby("function")["runs"].max()[["steering", "robot"]].tolist() == [5, 0]
    assert len(project.stored()) == 50


def test_figures_from_our_own_runs_on_other_seeds_are_reproduced(project, call, study):
    hostile = "<script>alert(1)</script>"
    with (study.parent / "printed.csv").open("a") as file:
        file.write(f"F11,{hostile},9E+09,1,\nF11,=1+1,9E+09,1,\n")
    done = call("replicate", "paper=mine", "--config-dir", "mine", "runs=12", "cluster=inline")
    assert rows(project)["verdict"].value_counts().to_dict() == {
        "reproduced": 12,
        "published only": 2,
    }
    assert "The main claim, the ranking of table 7: holds." in done.stdout
    page = (project.folder / "replica" / "replication.html").read_text()
    assert hostile not in page
    assert "&lt;script&gt;" in page
    assert "'=1+1" in set(rows(project)["algorithm"])

    # The same runs, against a paper that has the two algorithms the other way round.
    swapped = (study.parent / "printed.csv").read_text()
    swapped = swapped.replace("fast", "?").replace("slow", "fast").replace("?", "slow")
    project.write("swapped.csv", swapped)
    study.write_text(STUDY.replace("own: fast", "own: slow"))
    done = call("replicate", f"paper={study}", "file=swapped.csv", "run=false")
    means = rows(project).query("statistic == 'mean'").groupby("algorithm")["verdict"].agg(set)
    assert (means["fast"], means["slow"]) == ({"better"}, {"worse"})
    assert "table 7: does not hold." in done.stdout


def test_nist_successes_need_the_stop_test_and_four_digits(project, call):
    arguments = "paper=deamc", "table=2", "algo=deamc", "problem.functions=[danwood]", "runs=5"
    call("replicate", *arguments, "cluster=inline")
    found, runs = rows(project).set_index("statistic"), project.runs()
    assert found["ours"].tolist() == pytest.approx(
        [100, runs["evaluations"].mean(), runs["digits"].mean()]
    )
    assert found.loc["mean_evaluations", "reason"] == "no printed spread"
    assert "our own nist boxes" in found.loc["successes", "causes"].casefold()
    call("replicate", *arguments, "cluster=inline", "tolerance=null", "budget=3000")
    assert project.runs()["digits"].min() > 4
    assert rows(project).set_index("statistic").loc["successes", "verdict"] == "worse"


def test_the_distinct_optima_are_counted_and_listed(project, call):
    done = call("replicate", "paper=deamc", "table=4", "runs=6", "cluster=inline")
    solved = project.runs().query("best_f < 1e-20")["best_x"]
    signs = {tuple(np.sign(x)) for x in solved}
    listed = pd.read_csv(project.folder / "replica" / "optima-4-1.csv")
    assert rows(project)["ours"].tolist() == [len(signs)] == [len(listed)]
    assert listed.pop("runs").sum() == len(solved) > 1
    assert np.allclose(listed.abs(), [1, 5, 1.5, 4.8, 2, 4.9])
    assert "The distinct optima of our deamc on fm" in done.stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Give paper="),
        (["paper=der"], "Did you mean de_r"),
        (["paper=nowhere.yaml"], "no such file"),
        (["paper=de_r", "table=5"], "Choose from: 4, 4-pairs, 12, 13, 14, 15, 16"),
        (["paper=de_r", "runs=0"], "runs must be a whole number"),
        (["paper=de_r", "runs=2.5"], "runs must be a whole number"),
        (["paper=de_r", "rnus=5"], "Did you mean runs"),
        (["paper=de_r", "algo=jso"], "Unknown algorithm for these tables 'jso'"),
        (["paper=de_r", "algo=pso_12"], "does not define"),
        (["paper=de_r", "budget=10,20"], "give one value"),
        (["paper=de_r", "table=4", "run=false"], "There is no store"),
    ],
)
def test_bad_arguments(project, call, arguments, message):
    assert message in call("replicate", *arguments, status=2).stderr
    assert not (project.folder / "mlflow.db").exists()


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("runs: 25", "rnus: 25", "rnus"),
        ("runs: 25", "runs: many", "tables.7.runs"),
        ("runs: 25", "runs: -3", "runs"),
        ("runs: 25", "title: t", "give each row its `runs`"),
        ("runs: 25", "runs: 25\n    rank_by: [average]", "rank_by"),
        ("runs: 25", "runs: 25\n    variant_of: 7", "needs its functions"),
        ("own: fast", "own: [", "is no study"),
        ("own: fast", "own: quick", "Unknown own algorithm"),
        ("figures: printed.csv", "", "must name the CSV"),
        ("algo.population=20", "budget=5", "belongs in a table's protocol"),
        ("algo.population=20", "'algo.population=20,30'", "take no sweeps"),
        ("algo.population=20", "algo.size=20", "algo.size"),
    ],
)
def test_bad_studies(call, study, old, new, message):
    study.write_text(STUDY.replace(old, new))
    assert message in call("replicate", f"paper={study}", status=2).stderr


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("function,algorithm,average\n1,fast,2\n", "holds no figures"),
        ("function,algorithm,mean\n1,fast,2\n2,fast,abc\n", "line 3"),
        ("function,algorithm,mean\n1,fast,2\nF1,fast,3\n", "stands twice"),
        ("function,algorithm,mean\n99,fast,2\n", "Unknown classic function '99'"),
        ("function,algorithm,mean,sd\n1,fast,2,-1\n", "sd cannot be negative"),
        ("function,algorithm,successes\n1,fast,26\n", "a count, of 25 runs"),
        ("function,algorithm,successes\n1,fast,20\n", "give its protocol a target"),
        ("function,algorithm,mean_digits\n1,fast,9\n", "problem=nist"),
        ("function,algorithm,statistic,value\n1,fast,avg,2\n", "Unknown statistic 'avg'"),
        ("function,algorithm,runs,mean\n1,fast,2.5,2\n", "whole number"),
        ("function,algorithm,mean\n1,fast,2\n,slow,3\n", "line 3"),
    ],
)
def test_bad_figures_are_refused_before_any_run(project, call, study, text, message):
    project.write("mine/study/printed.csv", text)
    assert message in call("replicate", f"paper={study}", "cluster=inline", status=2).stderr
    assert not (project.folder / "mlflow.db").exists()
