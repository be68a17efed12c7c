"""What `algo=modular` costs, and what `tune` gains.

python benchmarks/tuning.py cost        # the named configs beside the built-ins, by CPU time
python benchmarks/tuning.py acceptance  # five tunings of `de`, judged on the functions held back
"""

import argparse
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

import algorithms
import problems
from orchestrator.config import plan_sweep
from orchestrator.tuning.gain import gain

BUDGET = 20_000
SPACE = ["algo.population=int(interval(4,300))", "algo.F=interval(0.05,1)", "algo.CR=interval(0,1)"]
# M. E. H. Pedersen (2010), "Good parameters for differential evolution": D = 10, 20,000 evaluations
PEDERSEN = {"population": 18, "F": 0.6714, "CR": 0.5026}


def cost():
    """Both take the same steps on the cheapest CEC2017 function, so only their own costs differ."""
    print("| modular/ | times the built-in's CPU time, D = 10 | D = 30 |\n|---|---|---|")
    for name in ("de", "jde", "jade", "shade", "lshade", "jso"):
        ratios = []
        for dim in (10, 30):
            keys = ["problem=cec2017", "problem.functions=1", f"problem.dim={dim}"]
            pair = [plan_sweep([f"algo={a}", *keys]).specs[0] for a in (f"modular/{name}", name)]
            ours, built_in = map(min, zip(*(map(_seconds, pair) for _ in range(9)), strict=True))
            ratios.append(f"{ours / built_in:.2f}")
        print(f"| {name} | {' | '.join(ratios)} |", flush=True)


def _seconds(spec):
    parameters = {k: v for k, v in spec.algorithm.settings.items() if v is not None}
    began = time.process_time()
    algorithms.minimize(spec.problem, algo=spec.algorithm.name, budget=100_000, **parameters)
    return time.process_time() - began


def acceptance(tunings, keys):
    defaults, pedersen, chances = _errors({}), _errors(PEDERSEN), []
    print("| tuning | winner | workers busy | over the defaults | over Pedersen |")
    print("|---|---|---|---|---|")
    for seed in range(tunings):
        winner, busy = _tune(seed, keys)
        errors = _errors(winner)
        chances.append([gain(errors, rival).chance for rival in (defaults, pedersen)])
        print(f"| {seed} | {winner} | {busy} | {chances[-1][0]:.2f} | {chances[-1][1]:.2f} |")
    over_defaults, over_pedersen = map(statistics.mean, zip(*chances, strict=True))
    print(f"| mean | | | {over_defaults:.2f} (at least 0.75) | {over_pedersen:.2f} (0.5) |")
    return over_defaults < 0.75 or over_pedersen < 0.5


def _tune(seed, keys):
    command = [sys.executable, "-m", "orchestrator", "tune", "algo=de", "problem=cec2014", *SPACE]
    command += [f"budget={BUDGET}", "runs=3000", f"seed={seed}", *keys]
    with tempfile.TemporaryDirectory() as folder:
        ended = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
        config = yaml.safe_load(Path(folder, "tuned/algo/tuned.yaml").read_text())
    return {name: config[name] for name in PEDERSEN}, re.search(r"for (\d+%)", ended.stderr)[1]


def _errors(parameters):
    """Of ten runs on each even function, with seeds that no race uses."""
    return [
        [
            max(algorithms.minimize(p, algo="de", budget=BUDGET, seed=s, **parameters).error, 1e-8)
            for s in range(10)
        ]
        for p in problems.select("cec2014")[1::2]
    ]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["cost", "acceptance"])
    parser.add_argument("keys", nargs="*", help="further keys for `tune`, such as cluster=inline")
    parser.add_argument("--tunings", type=int, default=5)
    given = parser.parse_args()
    sys.exit(cost() if given.what == "cost" else acceptance(given.tunings, given.keys))
