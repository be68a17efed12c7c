"""A small sweep that a test can hold in mid-run, and what it stores when left alone."""

import pytest

OBJECTIVE = """\
import os, time

def objective(x):
    if "HOLD" in os.environ:
        calls = int(os.environ["HOLD"])
        os.environ["HOLD"] = str(calls + 1)
        if calls < 45:
            time.sleep(0.012)  # so that each run is handed over before the next begins
        if calls == 45:  # in the fifth run
            os.mkdir(f"held-{os.getpid()}")
            while not os.path.exists("go"):
                time.sleep(0.02)
        if calls == 126:  # a run makes 11 calls, with the second look at its best point
            os.makedirs("in-the-last-run", exist_ok=True)
    return float(x @ x)
"""
ARGUMENTS = [
    "algo=de",
    "problem=python",
    "problem.file=objective.py",
    "problem.bounds=[[-1,1],[-1,1]]",
    "budget=10",
    "cluster=inline",
    "-m",
    "seed=range(12)",
]


class Sweep:
    def __init__(self, project, call, undisturbed):
        self.arguments, self.undisturbed = ARGUMENTS, undisturbed
        self._project, self._call = project, call
        project.write("objective.py", OBJECTIVE)

    def run_first(self, seeds, status=0):
        return self._call(*ARGUMENTS, f"seed=range({seeds})", status=status)

    def start_and_hold(self, *more, **options):
        """Four runs are finished, and the fifth waits for `release`."""
        running = self._project.start(*ARGUMENTS, *more, env={"HOLD": "0"}, **options)
        running.until((self._project.folder / f"held-{running.process.pid}").exists)
        return running

    def release(self):
        self._project.write("go", "")

    def check_rerun(self, uri=None):
        """The same command again leaves the runs of an undisturbed sweep, and nothing else."""
        ended = self._call(*ARGUMENTS, f"tracking.uri={uri or self._project.uri}")
        assert self._project.finished(uri) == self.undisturbed
        assert not [run for run in self._project.stored(uri) if run.info.status == "RUNNING"]
        assert not self._project.leftovers()
        return ended


@pytest.fixture(scope="session")
def undisturbed(new_project):
    with new_project() as project:
        project.write("objective.py", OBJECTIVE)
        project.run(*ARGUMENTS)
        finished = project.finished()
    assert len(set(finished)) == 12
    return finished


@pytest.fixture
def sweep(project, call, undisturbed):
    return Sweep(project, call, undisturbed)
