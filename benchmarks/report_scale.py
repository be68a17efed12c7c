"""The time and memory of a whole report on 26 algorithms, 61 functions and 10 seeds.

python benchmarks/report_scale.py [--algorithms 26] [--seeds 10] [--keep FOLDER]
python benchmarks/report_scale.py --store sqlite:////path/mlflow.db [report's options]

The functions are those of cec2017, nist and pv. So that nothing need be compiled, the store is
filled with copies of one real run on each, whose errors are scaled at random, under the names of
the built-in algorithms. --keep leaves it in FOLDER, where the next call finds it.
"""

import argparse
import dataclasses
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import algorithms
from orchestrator.tracking import read_records, store_records
from orchestrator.tracking.record import RunRecord, digest

COMMAND = (sys.executable, "-m", "orchestrator")
BASELINE_RUNS, BASELINE_SECONDS = 15_860, 56  # with matplotlib and MLflow's client, on two cores


def real_runs(folder: Path) -> list[RunRecord]:
    store = f"sqlite:///{folder / 'real.db'}"
    sweep = ["-m", "algo=lshade", "problem=cec2017,nist,pv", "budget=20000", "cluster=inline"]
    subprocess.run([*COMMAND, *sweep, f"tracking.uri={store}"], check=True, capture_output=True)
    return list(read_records(None, store))


def copies(runs: list[RunRecord], names: list[str], seeds: int) -> Iterator[RunRecord]:
    rng = np.random.default_rng(0)
    for run in runs:
        for place, name in enumerate(names):
            for seed in range(seeds):
                factor = 10 ** rng.normal(place / len(names), 0.5)
                yield dataclasses.replace(
                    run,
                    identity=digest(run.identity, name, seed),
                    algo=name,
                    seed=seed,
                    error=run.error * factor,
                    best_f=run.best_f + run.error * (factor - 1),
                    curve=[(step, error * factor) for step, error in run.curve],
                    hits=[(level, int(at * rng.uniform(0.8, 1)) + 1) for level, at in run.hits],
                    code="",
                )


def measure(store: str, options: list[str]) -> None:
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile("w+") as log:
        began = time.monotonic()
        arguments = ["report", f"tracking.uri={store}", f"out={out}", *options]
        process = subprocess.Popen([*COMMAND, *arguments], stdout=log)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit("The report failed.")
        log.seek(0)
        extent = re.findall(r"^[\d,]+ runs?: .*", log.read(), re.MULTILINE)[-1]
        files = len(os.listdir(out))
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    cpu = usage.ru_utime + usage.ru_stime
    print(f"{extent} {files} files in {seconds:.1f} s ({cpu:.1f} s of CPU), {peak / 1e6:.0f} MB.")
    if extent.startswith(f"{BASELINE_RUNS:,} runs"):
        print(
            f"The baseline is {BASELINE_SECONDS} s: {BASELINE_SECONDS / seconds:.1f} times as long."
        )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--algorithms", type=int, default=26)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--store")
    chosen, options = parser.parse_known_args()
    if chosen.store:
        measure(chosen.store, options)
        return
    with tempfile.TemporaryDirectory() as temporary:
        folder = (chosen.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        file = folder / f"{chosen.algorithms}x{chosen.seeds}.db"
        if not file.exists():
            names = algorithms.names()[: chosen.algorithms]
            store_records(copies(real_runs(folder), names, chosen.seeds), f"sqlite:///{file}")
        measure(f"sqlite:///{file}", options)


if __name__ == "__main__":
    main()
