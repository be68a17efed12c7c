"""A slow objective that logs its calls, and that a test can hold at any of them."""

import re

SIMULATION = """
import os, time

def objective(x):
    if folder := os.environ.get("CALLS"):
        with open(os.path.join(folder, "log"), "a") as log:
            log.write(f"{os.getpid():9}\\n")
            log.flush()
            count = log.tell() // 10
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


def bits(project, experiment):
    runs = project.runs(experiment).itertuples()
    return sorted((r.identity, r.best_f, r.best_x.tolist(), r.curve.tolist()) for r in runs)


class Simulation:
    def __init__(self, project, call, folder):
        self._project, self._call, self._folder = project, call, folder
        self.spool, self.environment = folder / "spool", {"CALLS": str(folder)}
        project.write("simulation.py", SIMULATION)

    @property
    def callers(self):
        log = self._folder / "log"
        return list(map(int, log.read_text().split())) if log.exists() else []

    def start(self, *more, env=None, **options):
        return self._project.start(*LINE, *more, env=self.environment | (env or {}), **options)

    def has_shown(self, evaluations):
        """Whether the command has heard that its run has come so far."""
        files = self.files("under-way/*[0-9]")
        found = re.search(r"(\d+) of \d+ evaluations", files[0].read_text() if files else "")
        return found and int(found[1]) >= evaluations

    def hold(self, running, calls):
        """Wait until call number `calls` has begun, which never ends."""
        (self._folder / f"hold-{calls}").touch()
        running.until(lambda: len(self.callers) >= calls)

    def files(self, pattern="*"):
        return [file for file in self.spool.rglob(pattern) if file.is_file()]

    def check_as_undisturbed(self, *more, experiment="python"):
        self._call(*LINE, *more, "cluster=inline", "experiment=undisturbed")
        assert bits(self._project, experiment) == bits(self._project, "undisturbed")
        assert self.files() == []
        assert self._project.leftovers() == []
