"""One run of an objective that sleeps, on one worker and with `cluster.per_run`.

python benchmarks/per_run.py [--workers 8] [--nap 0.2] [--generations 4]

Start-up is left aside: a run is timed from the first call that finds all workers up.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from timed_sweep import COMMAND

from orchestrator import load_runs

# Until all workers have had a point, a call waits for the others.
SLEEPER = """
import os, time

def objective(x):
    workers = os.environ["WORKERS_FOLDER"]
    os.makedirs(os.path.join(workers, str(os.getpid())), exist_ok=True)
    while len(os.listdir(workers)) < int(os.environ["WORKERS"]):
        time.sleep(0.01)
    print("call", time.time())
    time.sleep(float(os.environ["NAP"]))
    return float(x @ x)
"""


def timed(workers: int, population: int, budget: int, nap: float) -> tuple[float, list[float]]:
    """The seconds that the budget's calls took, and the best point."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sleeper.py").write_text(SLEEPER)
        variables = [f"WORKERS_FOLDER={folder}/up", f"WORKERS={workers}", f"NAP={nap}"]
        store = f"sqlite:///{folder}/mlflow.db"
        line = ["problem=python", f"problem.file={folder}/sleeper.py", "problem.bounds=[-5,5]"]
        line += ["problem.dim=4", "algo=de", f"algo.population={population}", f"budget={budget}"]
        line += [f"cluster.workers={workers}", f"cluster.per_run={workers}"]
        command = ["env", *variables, *COMMAND, *line, f"tracking.uri={store}"]
        said = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        best_x = load_runs(tracking_uri=store)["best_x"].iloc[0].tolist()
    calls = sorted(float(line[5:]) for line in said.splitlines() if line.startswith("call "))
    return calls[budget - 1] + nap - calls[0], best_x


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=8)
    parser.add_argument("--nap", type=float, default=0.2)
    parser.add_argument("--generations", type=int, default=4)
    options = parser.parse_args()
    population = 4 * options.workers
    budget = population * options.generations
    (one, x), (many, y) = (timed(n, population, budget, options.nap) for n in (1, options.workers))
    print(
        f"{budget} calls of {options.nap} s: {one:.2f} s on one worker, and {many:.2f} s on "
        f"{options.workers}, which is {one / many:.2f} times as fast. The best points are "
        f"{'the same' if x == y else 'DIFFERENT'}."
    )


if __name__ == "__main__":
    main()
