"""How many runs a second one command can take in, from tens of workers whose runs only sleep.

python benchmarks/ceiling.py [--workers 24] [--seconds 5]

The baseline is what the workers could do if nothing held them up. Start-up is left aside.
"""

import argparse
import itertools
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import psutil

from orchestrator.config import plan_sweep
from orchestrator.config.plan import Plan
from orchestrator.runs import RunSpec
from orchestrator.sweep import Sweeper, open_sweeper
from orchestrator.tracking.record import RunRecord

SLEEPER = """
import os, time

def minimize(evaluate, lower, upper, rng, nap=0.0):
    time.sleep(nap)
    evaluate(lower)
    evaluate.final["worker"] = os.getpid()
"""
NAPS = (0.25, 0.05, 0.01)


def done(sweeper: Sweeper, specs: list[RunSpec]) -> Iterator[RunRecord]:
    sweeper.add(specs)
    while sweeper.is_busy:
        yield from sweeper.poll()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--workers", type=int, default=24)
    parser.add_argument("--seconds", type=float, default=5)
    options = parser.parse_args()
    workers, firsts = options.workers, itertools.count(0, 10**6)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "sleeper.py").write_text(SLEEPER)

        def plan(nap: float, runs: int) -> Plan:
            first = next(firsts)
            line = ["algo=python", f"algo.file={folder}/sleeper.py", f"algo.nap={nap}"]
            line += ["budget=1"]  # all that a sleeper spends, or its runs would be taken for long
            line += ["problem.functions=[5]", f"seed=range({first},{first + runs})"]
            line += [f"cluster.workers={workers}", f"tracking.uri=sqlite:///{folder}/mlflow.db"]
            return plan_sweep(line)

        counts = {nap: round(workers * options.seconds / nap) for nap in NAPS}
        sample = plan(0.0, 1)
        with open_sweeper(sample.settings, sample.experiments, sum(counts.values())) as sweeper:
            seen: set[float] = set()
            while len(seen) < workers:
                seen |= {r.metrics["final.worker"] for r in done(sweeper, plan(1.0, workers).specs)}
            [relay] = psutil.Process().children()
            for nap, runs in counts.items():
                specs = plan(nap, runs).specs
                before = time.perf_counter(), time.process_time(), sum(relay.cpu_times()[:2])
                assert sum(not record.failure for record in done(sweeper, specs)) == runs
                after = time.perf_counter(), time.process_time(), sum(relay.cpu_times()[:2])
                wall, own, relayed = ((b - a) / runs for a, b in zip(before, after, strict=True))
                print(
                    f"{workers} workers, runs of {nap} s: {1 / wall:,.0f} a second, of "
                    f"{workers / nap:,.0f} possible. CPU time a run: {1000 * own:.2f} ms in the "
                    f"command, with storing, and {1000 * relayed:.2f} ms in the relay. With a "
                    f"core each, they would take in {1 / max(own, relayed):,.0f} a second.",
                    flush=True,
                )


if __name__ == "__main__":
    main()
