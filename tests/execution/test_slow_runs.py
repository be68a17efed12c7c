"""A slow objective, with real processes: its runs are watched, resumed and spread."""

import os
import re
import signal

import psutil
import pytest

from orchestrator.config import plan_sweep
from orchestrator.sweep import open_sweeper
from tests.execution.simulation import BUDGET, LINE, bits

pytestmark = pytest.mark.slow


def test_a_run_outlives_its_worker_kill_9_a_torn_record_and_ctrl_c(simulation, call):
    running = simulation.start("cluster.workers=2")
    simulation.hold(running, 30)
    running.until(lambda: simulation.has_shown(29))
    assert re.search(r"Under way.*\n.*\n +best so far \S+ at a = ", call("status").stdout)
    os.kill(simulation.callers[-1], signal.SIGKILL)
    simulation.hold(running, 70)
    running.until(lambda: simulation.has_shown(50))  # from the start, it would have come to 40
    assert "cluster.per_run=2 lets several share" in running.output
    running.signal(signal.SIGKILL)
    running.wait(-signal.SIGKILL)
    assert "when their command was killed" in call("status").stdout

    [journal] = simulation.files("journals/*")
    journal.write_bytes(journal.read_bytes() + journal.read_bytes()[:25])
    running = simulation.start("cluster=inline")
    simulation.hold(running, 95)
    running.signal(signal.SIGINT)
    assert re.search(r"best so far \S+ at a = \S+, b = ", running.wait(130).stderr)

    said = simulation.start("cluster=inline").wait().output
    assert "go on from where they were: 1." in said
    assert "Warning" not in said
    assert len(simulation.callers) <= BUDGET + 1 + 3 * 12  # each fault repeats about a second
    simulation.check_as_undisturbed()


def test_workers_share_the_points_of_runs_and_a_lost_one_costs_only_its_own(simulation):
    both = ("-m", "seed=0,1", "budget=40")
    running = simulation.start(*both, "cluster.per_run=2")
    simulation.hold(running, 25)
    running.until(lambda: len(set(simulation.callers)) == 2)
    os.kill(simulation.callers[24], signal.SIGKILL)
    assert "Warning" not in running.wait().output
    assert len(simulation.callers) == 2 * (40 + 1) + 1  # the best point is evaluated once more
    simulation.check_as_undisturbed(*both)


def test_a_spread_run_outlives_its_node_and_ctrl_c(simulation):
    running = simulation.start("cluster.per_run=2", "budget=60")
    simulation.hold(running, 15)
    psutil.Process(simulation.callers[14]).parent().kill()  # Ray's node
    simulation.hold(running, 48)
    running.signal(signal.SIGINT, group=True)
    assert re.search(r"best so far \S+ at a = ", running.wait(130).stderr)
    simulation.start("cluster=inline", "budget=60").wait()
    assert len(simulation.callers) <= 60 + 1 + 2 + 2 * 10  # two workers' points; a batch, a second
    simulation.check_as_undisturbed("budget=60")


def test_a_spread_run_that_passes_its_timeout_fails_and_frees_its_workers(simulation, tmp_path):
    (tmp_path / "hold-1").touch()
    both = ("-m", "seed=0,1", "budget=10", "cluster.per_run=2", "cluster.workers=1")
    running = simulation.start(*both, "timeout=3")
    assert "timed out after 3 s" in running.wait(1).stderr
    assert len(set(simulation.callers)) == 2  # the second run got a new worker


GLOBAL_STATE = """
import numpy as np

def minimize(evaluate, lower, upper, rng):
    global centre
    centre = rng.uniform(lower, upper)
    while True:
        points = np.clip(centre + np.random.normal(size=(4, len(lower))), lower, upper)
        centre = points[np.argmin(evaluate(points))]
"""
NOISY = """
import time
import numpy as np

def objective(x):
    time.sleep(0.002)
    return float(x @ x) + np.random.normal()
"""


def test_noise_global_variables_and_other_libraries_keep_their_bits_when_spread(project, call):
    project.write("simulation.py", NOISY)
    project.write("walk.py", GLOBAL_STATE)
    project.write("conf/algo/walk.yaml", "name: python\nfile: walk.py")
    line = [*LINE[3:], "-cd", "conf", "-m", "algo=walk,scipy_de,lshade", "seed=0,1", "budget=60"]
    said = call(*line, "cluster.per_run=2", "cluster.workers=3", "experiment=spread").stderr
    assert "plain Python are done one after another" in said
    call(*line, "cluster=inline", "experiment=inline")
    assert len(bits(project, "spread")) == 6
    assert bits(project, "spread") == bits(project, "inline")


FRAGILE = """
import os, time

def objective(x):
    fault = "{name}"
    if fault == "raises":
        raise ValueError("the mesh is tangled")
    if fault == "exits":
        os._exit(3)
    return float(x @ x)
"""


def test_a_spread_run_fails_with_the_reason_and_the_others_go_on(project, call):
    for name in ("raises", "exits", "sound"):
        project.write(f"{name}.py", FRAGILE.format(name=name))
    files = ("-m", "problem.file=raises.py,exits.py,sound.py")
    spread = ("cluster.per_run=2", "cluster.workers=1", "algo.replacement=immediate", "budget=150")
    said = call(*LINE, *files, *spread, status=1).stderr
    assert re.search(r'ValueError: the mesh is tangled\n.*Traceback.*\n.*raises.py", line 7', said)
    assert "killed its worker 3 times" in said
    assert said.count("de evaluates one point at a time") == 1
    assert "would be faster without cluster.per_run" in said
    assert len(project.runs()) == 1


NAPPER = """
import os, time

def minimize(evaluate, lower, upper, rng, waits_for=""):
    evaluate(lower)
    evaluate.final["worker"] = os.getpid()
    os.environ["RUNS"] = str(int(os.environ.get("RUNS", 0)) + 1)
    while os.environ["RUNS"] == "8" and not os.path.exists(waits_for):
        time.sleep(0.02)
"""


def test_workers_stay_for_many_sweeps_and_a_slow_run_holds_up_none_before_it(project, tmp_path):
    line = [f"algo.file={project.write('napper.py', NAPPER)}", f"algo.waits_for={tmp_path}/go"]
    line += ["algo=python", "problem=fm", "cluster.workers=1", f"tracking.uri={project.uri}"]
    plan, records = plan_sweep([*line, "seed=range(30)"]), []
    with open_sweeper(plan.settings, plan.experiments, runs=30) as sweeper:
        for specs in (plan.specs[:3], plan.specs[3:]):
            sweeper.add(specs)
            while sweeper.is_busy:
                records += sweeper.poll()
                if len(records) == 7:  # the seventh run shares its chunk with the eighth
                    (tmp_path / "go").touch()
        assert sweeper.values(plan.specs) == [record.error for record in records]
    [worker] = {int(record.metrics["final.worker"]) for record in records}
    assert not psutil.pid_exists(worker)
    assert len(project.runs()) == 30
