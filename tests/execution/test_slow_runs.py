"""A slow objective, with real processes: its runs are watched, resumed and spread."""

import os
import re
import signal

import psutil
import pytest

from orchestrator.config import plan_sweep
from orchestrator.sweep import open_sweeper

pytestmark = pytest.mark.slow

SIMULATION = """
import os, time

def objective(x):
    if folder := os.environ.get("CALLS"):
        with open(os.path.join(folder, "log"), "a") as log:
            log.write(f"{os.getpid()}\\n")
            count = log.tell() // len(f"{os.getpid()}\\n")
        time.sleep(0.1)
        while os.path.exists(os.path.join(folder, f"hold-{count}")):
            time.sleep(0.02)
    return float(x @ x)
"""
BUDGET = 100
LINE = (
    *("algo=de", "algo.population=10", f"budget={BUDGET}", "problem=python"),
    *("problem.file=simulation.py", "problem.bounds={a:[-5,5],b:[-5,5]}"),
)


class Simulation:
    def __init__(self, project, call, folder):
        self._project, self._call, self._folder = project, call, folder
        self.spool = folder / "spool"
        project.write("simulation.py", SIMULATION)

    @property
    def callers(self):
        log = self._folder / "log"
        return list(map(int, log.read_text().split())) if log.exists() else []

    def start(self, *more):
        return self._project.start(*LINE, *more, env={"CALLS": str(self._folder)})

    def hold(self, running, calls):
        """Wait until call number `calls` has begun, which does not end before `release`."""
        (self._folder / f"hold-{calls}").touch()
        running.until(lambda: len(self.callers) >= calls)

    def files(self, pattern="*"):
        return [file for file in self.spool.rglob(pattern) if file.is_file()]

    def check_as_undisturbed(self, *more):
        self._call(*LINE, *more, "cluster=inline", "experiment=undisturbed")
        runs = self._project.runs().sort_values("seed")
        ours, theirs = (
            [(r.best_f, r.best_x.tolist(), r.curve.tolist()) for r in part.itertuples()]
            for _, part in runs.groupby("experiment")
        )
        assert ours == theirs
        assert self.files() == []
        assert self._project.leftovers() == []


@pytest.fixture
def simulation(project, call, tmp_path, monkeypatch):
    monkeypatch.setenv("DE_ORCHESTRATOR_SPOOL", str(tmp_path / "spool"))
    return Simulation(project, call, tmp_path)


def test_a_run_outlives_its_worker_kill_9_a_torn_record_and_ctrl_c(simulation, call):
    def says_in_status(evaluations):
        files = simulation.files("under-way/*[0-9]")
        found = re.search(rf"(\d+) of {BUDGET} evaluations", files[0].read_text() if files else "")
        return found and int(found[1]) >= evaluations

    running = simulation.start("cluster.workers=2")
    simulation.hold(running, 30)
    running.until(lambda: says_in_status(29))
    assert re.search(r"Under way.*\n.*\n +best so far \S+ at a = ", call("status").stdout)
    os.kill(simulation.callers[-1], signal.SIGKILL)
    simulation.hold(running, 70)
    running.until(lambda: says_in_status(50))  # from the start, it would have come to 40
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

    assert "Warning" not in simulation.start("cluster=inline").wait().output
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


FRAGILE = """
import os, time

def objective(x):
    fault = os.path.basename(__file__)
    if fault == "raises.py":
        raise ValueError("the mesh is tangled")
    if fault == "exits.py":
        os._exit(3)
    return float(x @ x)
"""


def test_a_spread_run_fails_with_the_reason_and_the_others_go_on(project, call):
    for name in ("raises", "exits", "sound"):
        project.write(f"{name}.py", FRAGILE)
    files = ("-m", "problem.file=raises.py,exits.py,sound.py")
    spread = ("cluster.per_run=2", "cluster.workers=1", "algo.replacement=immediate")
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
