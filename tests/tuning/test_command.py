import signal

import pytest
import yaml

SPACE = ["algo.population=int(interval(4,300))", "algo.F=interval(0.05,1)", "algo.CR=interval(0,1)"]
TUNE = ["tune", "algo=de", "problem=cec2014", "problem.functions=[1,2,3,4]", "budget=2000", *SPACE]
SMALL = [*TUNE, "runs=200", "cluster=inline"]

OWN = """
def minimize(evaluate, lower, upper, rng, step=30.0, unused=0.5):
    x = rng.uniform(lower, upper, (1, len(lower)))
    f = evaluate(x)[0]
    while True:
        trials = (x + rng.normal(0, step, (20, len(lower)))).clip(lower, upper)
        values = evaluate(trials)
        if values.min() < f:
            x, f = trials[values.argmin()][None], values.min()
"""


def tuned(project, folder="tuned"):
    return (project.folder / folder / "algo" / "tuned.yaml").read_text()


def test_a_tuning_gives_a_config_that_a_sweep_takes(call, project):
    ended = call(*SMALL)
    assert "A gain. On 2 functions held back" in ended.stdout
    assert "Warning:" not in ended.output
    assert "Which parameters mattered" in (project.folder / "tuned/tuning.html").read_text()
    runs = project.runs("tune-de-cec2014")
    raced, tested = runs[runs.seed >= 1000], runs[runs.seed < 1000]
    assert len(raced) <= 200
    assert (set(map(str, raced.function)), len(tested)) == ({"1", "3"}, 2 * 2 * 25)

    call(*SMALL, "out=again")
    assert tuned(project, "again") == tuned(project)
    assert len(project.runs("tune-de-cec2014")) == len(runs)

    sweep = ["problem=cec2014", "problem.functions=1", "budget=500", "cluster=inline"]
    call("--config-dir", "tuned", "algo=tuned", *sweep)
    assert project.runs("cec2014")["algo.F"].tolist() == [yaml.safe_load(tuned(project))["F"]]


def test_an_own_algorithm_is_tuned_and_a_useless_parameter_gains_nothing(call, project):
    project.write("mine.py", OWN)
    own = ["tune", "algo=python", "algo.file=mine.py", "problem=cec2014", "problem.functions=1"]
    own += ["budget=200", "runs=60", "cluster=inline"]
    ended = call(*own, "algo.step=tag(log,interval(1,100))")
    assert "On the same function, the only one" in ended.stdout
    assert 1 <= yaml.safe_load(tuned(project))["step"] <= 100
    assert "No gain" in call(*own, "algo.unused=interval(0,1)").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "Say which parameters"),
        (["algo.G=interval(0,1)"], "Unknown"),
        (["algo.population=interval(4,300)"], "int(interval"),
        (["algo.F=interval(0.1,1)", "algo.F=0.5"], "both a value and a range"),
        (["algo.F=interval(0.1,1)", "algo.F=interval(0.2,1)"], "twice"),
        (["algo.crossover=choice(bin,epx)"], "exp"),
        (["algo.F=interval(0.1,1)", "runs=3"], "runs must be"),
        (["algo.F=interval(0.1,1)", "problem.dim=10,30"], "give one value"),
    ],
)
def test_bad_input_is_refused_before_anything_runs(call, project, arguments, cause):
    assert cause in call("tune", "algo=de", "problem=cec2014", *arguments, status=2).stderr
    assert not list(project.folder.iterdir())


@pytest.mark.slow
def test_a_killed_tuning_on_ray_ends_like_an_undisturbed_one(call, project):
    slower = [*TUNE, "runs=600", "budget=20000"]
    slower.remove("budget=2000")
    running = project.start(*slower)
    running.until(lambda: "runs to do" in running.output and project.stored())
    running.signal(signal.SIGKILL)
    running.wait(status=-signal.SIGKILL)
    project.run(*slower)
    call(*slower, "cluster=inline", "tracking.uri=sqlite:///calm.db", "out=calm")
    assert tuned(project) == tuned(project, "calm")
    assert project.runs().identity.is_unique
