"""Does `problem=regression` give NIST's certified parameters, or else a warning?

Each of the 27 datasets is written to a file, and fitted by the default algorithm in a box ten times
as wide as that of `problem=nist`. One seed counts as one user's command.

    python benchmarks/nist_fits.py [--seeds 1] [--widen 10] [--algo asde] [--only MGH10 ...]
"""

import argparse
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

import problems
from algorithms import configure
from orchestrator.analysis.doubts import doubts
from orchestrator.execution.attempt import Attempt
from orchestrator.runs import RunSpec
from orchestrator.tracking.frames import key_row
from orchestrator.tracking.record import record_of
from problems.sets import data


def verdict(entry: dict, run: dict, is_warned: bool) -> str:
    certified = np.array(entry["certified"])
    found = np.array([run.get(f"refined.b{j + 1}", np.nan) for j in range(len(certified))])
    if np.allclose(found, certified, rtol=1e-4, atol=0):
        outcome = "certified"
    elif np.allclose(np.sort(abs(found)), np.sort(abs(certified)), rtol=1e-4, atol=0):
        outcome = "certified, with equal terms in another order"
    else:
        outcome = "not certified"
    return f"{outcome}; {'warned' if is_warned else 'no warning'}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--widen", type=float, default=10)
    parser.add_argument("--algo", default="asde")
    parser.add_argument("--only", nargs="*")
    given, counts = parser.parse_args(), Counter[str]()
    for name, entry in data.load("nist").items():
        if given.only and name not in given.only:
            continue
        limits = given.widen * np.transpose([entry["lower"], entry["upper"]])
        with tempfile.TemporaryDirectory() as folder:
            pd.DataFrame(entry["data"]).to_csv(path := Path(folder, f"{name}.csv"), index=False)
            problem = problems.get(
                "regression",
                data=path,
                model=entry["model"],
                response=entry["response"],
                bounds={f"b{j + 1}": pair for j, pair in enumerate(limits.tolist())},
            )
        for seed in range(given.seeds):
            spec = RunSpec("nist", configure(given.algo), problem, problem.protocol, seed)
            record = record_of(Attempt(spec, None).run())
            assert record.failure is None, record.failure
            run = key_row("", record) | {"best_f": record.best_f, "stop": record.stop}
            run |= {"best_x": np.array(record.best_x), **record.metrics}
            warnings = [*record.doubts, *doubts(pd.DataFrame([run]))]
            counts[outcome := verdict(entry, run, bool(warnings))] += 1
            ratios = (f"{run[key] / entry['certified_rss']:.6g}" for key in ("best_f", "refined_f"))
            print(f"{name} seed {seed}: {outcome}; sum ÷ certified {', refined '.join(ratios)}")
            for text in warnings:
                print(f"    {text[:90]}…")
    print(*(f"{count:4}  {outcome}" for outcome, count in sorted(counts.items())), sep="\n")
    print('The aim is that none is "not certified; no warning".')


if __name__ == "__main__":
    main()
