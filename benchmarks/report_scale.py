"""The time and memory of a whole report on 26 algorithms, 61 functions and 10 seeds.

python benchmarks/report_scale.py [--algorithms 26] [--seeds 10] [--keep FOLDER]
python benchmarks/report_scale.py --store sqlite:////path/mlflow.db [report's options]

The functions are those of cec2017, nist and pv. So that nothing need be compiled, the store is
filled with copies of one real run on each, whose errors are scaled at random, under the names of
the built-in algorithms. --keep leaves it in FOLDER, where the next call finds it.

The same report is then made by the commit that --baseline names, by default the first release,
which takes about a minute. --baseline="" leaves that out.
"""

import argparse
import dataclasses
import io
import os
import re
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import algorithms
from orchestrator.tracking import read_records, store_records
from orchestrator.tracking.record import RunRecord, digest

COMMAND = (sys.executable, "-m", "orchestrator")
ROOT = Path(__file__).resolve().parents[1]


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


def measure(name: str, code: Path, store: str, options: list[str]) -> tuple[float, float]:
    """The seconds, by the clock and of CPU, that the version in the folder `code` takes."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryFile("w+") as log:
        began = time.monotonic()
        arguments = ["report", f"tracking.uri={store}", f"out={out}", *options]
        process = subprocess.Popen([*COMMAND, *arguments], stdout=log, cwd=code)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.monotonic() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode:
            sys.exit(f"The report of {name} failed.")
        log.seek(0)
        extent = re.findall(r"^[\d,]+ runs?: .*", log.read(), re.MULTILINE)[-1]
        files = len(os.listdir(out))
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    cpu = usage.ru_utime + usage.ru_stime
    print(
        f"{name}: {extent} {files} files in {seconds:.1f} s ({cpu:.1f} s of CPU), "
        f"{peak / 1e6:.0f} MB."
    )
    return seconds, cpu


def compare(store: str, options: list[str], baseline: str, folder: Path) -> None:
    versions = {"this checkout": ROOT}
    if baseline:
        versions[baseline] = folder / "baseline"
        archive = subprocess.check_output(["git", "archive", baseline], cwd=ROOT)
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(versions[baseline], filter="data")
    times = []
    for name, code in versions.items():
        if (real := folder / "real.db").exists():  # so that compiling these problems is not timed
            warm_up = ["report", f"tracking.uri=sqlite:///{real}", "problem=[nist,pv]"]
            subprocess.run([*COMMAND, *warm_up], cwd=code, check=True, capture_output=True)
        times.append(measure(name, code, store, options))
    if baseline:
        clock, cpu = np.divide(times[1], times[0])
        print(f"{baseline} takes {clock:.1f} times as long ({cpu:.1f} times the CPU time).")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--algorithms", type=int, default=26)
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--baseline", default="bfa77b7")
    parser.add_argument("--keep", type=Path)
    parser.add_argument("--store")
    chosen, options = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as temporary:
        folder = (chosen.keep or Path(temporary)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        file = folder / f"{chosen.algorithms}x{chosen.seeds}.db"
        if not (chosen.store or file.exists()):
            names = algorithms.names()[: chosen.algorithms]
            store_records(copies(real_runs(folder), names, chosen.seeds), f"sqlite:///{file}")
        compare(chosen.store or f"sqlite:///{file}", options, chosen.baseline, folder)


if __name__ == "__main__":
    main()
