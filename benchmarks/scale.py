"""A sweep of tiny runs against one ten times as large, and a repeat of the larger.

python benchmarks/scale.py [--runs 2000] [--keep FOLDER] [further overrides]

`--runs 20000` compares 20,000 with 200,000, which takes minutes and 3 GB of disk.
"""

import argparse
import tempfile
from pathlib import Path

from watching import watch

TINY_RUNS = ["algo=lshade", "problem=cec2017", "problem.functions=[5]", "budget=1000"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--keep", type=Path, help="a new folder in which the stores stay")
    options, overrides = parser.parse_known_args()
    per_run, cpu_per_run, peaks = [], [], []
    for runs in (options.runs, 10 * options.runs):
        with tempfile.TemporaryDirectory() as name:
            folder = (options.keep or Path(name)) / str(runs)
            folder.mkdir(parents=True)
            arguments = [*TINY_RUNS, f"seed=range({runs})", *overrides]
            seen = watch(folder, arguments)
            per_run.append((seen.seconds - seen.first_stored) / runs)
            cpu_per_run.append(seen.driver_cpu / runs)
            peaks.append(seen.driver_peak)
            print(
                f"{runs:,} runs: {seen.seconds:.1f} s. After the first is stored, each takes "
                f"{1000 * per_run[-1]:.2f} ms, {1000 * cpu_per_run[-1]:.2f} ms of the "
                f"driver's CPU and {(folder / 'mlflow.db').stat().st_size / runs / 1000:.1f} kB. "
                f"The driver's peak is {seen.driver_peak / 1e6:.0f} MB. "
                f"A repeat takes {watch(folder, arguments).seconds:.1f} s.",
                flush=True,
            )
    print(
        f"Large against small: time per run {per_run[1] / per_run[0] - 1:+.0%}, "
        f"the driver's CPU time per run {cpu_per_run[1] / cpu_per_run[0] - 1:+.0%}, "
        f"its peak memory {peaks[1] / peaks[0] - 1:+.0%}, which is "
        f"{(peaks[1] - peaks[0]) / (9 * options.runs):,.0f} bytes for each further run."
    )


if __name__ == "__main__":
    main()
