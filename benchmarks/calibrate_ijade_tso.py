"""Choose what our copy of the IJADE-TSO paper has lost, on the odd functions of its Table 3.

The distance to the table is the mean of |ln(ours / printed)| over the mean errors, each floored at
1e-8. The seeds are ones that `replicate` does not use.
"""

import argparse
import itertools
import tempfile
from pathlib import Path

import numpy as np

import algorithms
import problems
from algorithms.builtin import ijade_tso
from orchestrator.published import load_published

GRID = {"population_per_dim": (7, 10, 14, 18), "alpha": (0.25, 0.5, 0.75)}
FIRST_SEED = 1000
FLOOR = 1e-8
ODD, EVEN = range(1, 31, 2), range(2, 31, 2)
# The edits that make the spiral follow the predecessor's new move, as `tso` does. That move is kept
# in the evaluator's batch, which is free while trials are made.
FOLLOWING_THE_MOVE = {
    "\n@entry": "\nfrom algorithms.blocks import copy_row\n@entry",
    "x[order[k - 1]]": "run.batch[: len(u)]",
    "repair_midpoint(u,": "copy_row(run.batch[: len(u)], u)\n        repair_midpoint(u,",
}


def distance(algorithm: algorithms.Algorithm, functions: range, runs: int) -> float:
    table = load_published("ijade_tso").query(
        "table == '3' and algorithm == 'ijade_tso' and statistic == 'mean'"
    )
    printed, ratios = dict(zip(table["function"], table["value"], strict=True)), []
    for function in functions:
        problem = problems.get("cec2014", function, dim=30)
        seeds = range(FIRST_SEED, FIRST_SEED + runs)
        ours = np.mean([algorithms.run(algorithm, problem, seed).error for seed in seeds])
        ratios.append(max(ours, FLOOR) / max(printed[str(function)], FLOOR))
    return float(np.abs(np.log(ratios)).mean())


def compare_spirals(runs: int) -> None:
    source = Path(ijade_tso.__file__).read_text("utf-8")
    for old, new in FOLLOWING_THE_MOVE.items():
        assert source.count(old) == 1, f"ijade_tso.py no longer has one {old!r}"
        source = source.replace(old, new)
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "following_the_move.py"
        file.write_text(source, "utf-8")
        forms = {
            "old position": algorithms.configure("ijade_tso"),
            "new move": algorithms.configure("python", file=file),
        }
        for name, algorithm in forms.items():
            odd, even = (distance(algorithm, functions, runs) for functions in (ODD, EVEN))
            print(f"{name}: {odd:.3f} on the odd functions, {even:.3f} on the even", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=8)
    parser.add_argument("--spiral", action="store_true", help="try its two forms, not the grid")
    arguments = parser.parse_args()
    if arguments.spiral:
        compare_spirals(arguments.runs)
        return
    for values in itertools.product(*GRID.values()):
        settings = dict(zip(GRID, values, strict=True))
        algorithm = algorithms.configure("ijade_tso", **settings)
        print(f"{settings}: {distance(algorithm, ODD, arguments.runs):.3f}", flush=True)


if __name__ == "__main__":
    main()
