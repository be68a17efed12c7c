"""Our jSO against the runs that its authors handed in to the CEC2017 competition.

    python benchmarks/jso_competition.py FOLDER [--runs 51]

FOLDER holds their files jSO_<function>_<D>.txt. Both sides are floored at 1e-8 and rounded to the
files' 6 digits, then compared by Wilcoxon's rank-sum test with Holm's correction. The exit status
is 1 if more than 2 functions differ.
"""

import argparse
import sys
from pathlib import Path

import pandas as pd

import algorithms
import problems
from orchestrator import analysis
from orchestrator.exchange.request import Request
from orchestrator.exchange.sources import read_source

ALPHA, DIGITS, MOST_DIFFERENT = 0.05, 6, 2


def both_sides(folder: Path, runs: int) -> pd.DataFrame:
    official = set(map(str, problems.functions("cec2017")))
    found = read_source(folder, Request(problem="cec2017"), None)
    theirs = [run for run in found if run.function in official]
    rows = [("theirs", run.function, run.dim, run.error) for run in theirs]
    for function, dim in dict.fromkeys((run.function, run.dim) for run in theirs):
        problem = problems.get("cec2017", function=function, dim=dim)
        for seed in range(runs):
            result = algorithms.minimize(problem, algo="jso", seed=seed)
            rows.append(("ours", function, dim, result.error))
    frame = pd.DataFrame(rows, columns=["algo", "function", "dim", "error"])
    return analysis.prepare(frame.assign(problem="cec2017"), digits=DIGITS)


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path)
    parser.add_argument("--runs", type=int, default=51, help="of ours, on each function")
    arguments = parser.parse_args()
    try:
        runs = both_sides(arguments.folder, arguments.runs)
    except problems.InputError as error:
        parser.error(str(error))
    tests = analysis.rank_sum(runs, control="ours", alpha=ALPHA, holm=True, exact=False).set_index(
        "block"
    )
    table = analysis.mean_table(runs).join(tests[["p_value", "p_holm", "outcome"]])
    print(table.to_string(float_format="{:.4g}".format))
    different, uncorrected = (int((table[p] < ALPHA).sum()) for p in ("p_holm", "p_value"))
    print(
        f"\n{different} of {len(table)} functions differ at α = {ALPHA} with Holm's correction, "
        f"{uncorrected} without."
    )
    return int(different > MOST_DIFFERENT)


if __name__ == "__main__":
    sys.exit(main())
