"""A small sweep whose runs can be made to misbehave, and hosts in namespaces of their own."""

import contextlib
import json
from pathlib import Path

import pytest

from tests.execution.hosts import Network
from tests.execution.simulation import Simulation

SEEDS = 40
SWEEP = (
    "algo=lshade",
    "algo.population=10",
    "problem=python",
    "problem.file=faulty.py",
    "problem.bounds=[[-5,5],[-5,5]]",
    "budget=40",
    "-m",
    f"seed=range({SEEDS})",
)


class FaultySweep:
    """Faults are planned outside the code, so the runs stay those of the undisturbed sweep."""

    def __init__(self, project, undisturbed=None):
        self.project, self.undisturbed = project, undisturbed
        project.write("faulty.py", Path(__file__).with_name("faulty.py").read_text())
        self._plan = project.folder.with_name("faults") / "plan"
        self._plan.parent.mkdir()
        self.environment = {"FAULTS": str(self._plan)}

    def plan(self, faults):
        """Each seed misbehaves at its best point, which no other seed evaluates."""
        at = {repr(self.undisturbed["best_x"][seed][0]): fault for seed, fault in faults.items()}
        draft = self._plan.with_suffix(".new")
        draft.symlink_to(json.dumps(at))
        draft.replace(self._plan)

    def victims(self, fault):
        """The process and host of each time that `fault` began."""
        log = self._plan.with_name(f"{fault}.log")
        lines = log.read_text().splitlines() if log.exists() else []
        return [(int(pid), host) for pid, host in map(str.split, lines)]

    def start(self, *more, env=None, **options):
        return self.project.start(*SWEEP, *more, env=self.environment | (env or {}), **options)

    def by_seed(self, status):
        runs = self.project.stored()
        return {int(run.data.params["seed"]): run for run in runs if run.info.status == status}

    def check_rerun(self, *more, **options):
        """Nothing is left running, and the same command again gives the undisturbed sweep."""
        assert self.project.leftovers() == []
        self.plan({})
        self.start(*more, **options).wait()
        assert self.project.finished() == self.undisturbed["finished"]
        assert self.project.leftovers(0) == []


@pytest.fixture(scope="session")
def undisturbed(new_project):
    with new_project() as project:
        sweep = FaultySweep(project)
        sweep.start("cluster=inline").wait()
        runs = sweep.by_seed("FINISHED")
        assert len(runs) == SEEDS
        best_x = {seed: json.loads(run.data.tags["best_x"]) for seed, run in runs.items()}
        return {"finished": project.finished(), "best_x": best_x}


@pytest.fixture
def sweep(project, undisturbed):
    return FaultySweep(project, undisturbed)


@pytest.fixture
def simulation(project, call, tmp_path, monkeypatch):
    monkeypatch.setenv("DE_ORCHESTRATOR_SPOOL", str(tmp_path / "spool"))
    return Simulation(project, call, tmp_path)


@pytest.fixture
def network(tmp_path):
    if reason := Network.why_impossible():
        pytest.skip(f"cannot make network namespaces here: {reason}")
    with contextlib.closing(Network(tmp_path)) as made:
        yield made
