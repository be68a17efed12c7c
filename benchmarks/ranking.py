"""Rank algorithms on CEC2017 at D = 10, the NIST regressions and the photovoltaic fits.

The runs are an ordinary sweep, so repeating the command with more seeds or algorithms does only
what the store lacks. Further arguments, such as tracking.uri=… or cluster=inline, go to the sweep.
"""

import argparse
import sys

import pandas as pd
from doc_tables import markdown, publish

import algorithms
from orchestrator import analysis, load_runs
from orchestrator.config import plan_sweep
from orchestrator.sweep import run_sweep
from orchestrator.tracking.record import identity

SETS = ("cec2017", "nist", "pv")


def ranking_table(runs: pd.DataFrame, seeds: int) -> str:
    parts = {"all": runs, **{name: runs[runs["problem"] == name] for name in SETS}}
    ranks = pd.DataFrame(
        {name: analysis.mean_table(part).rank(axis=1).mean() for name, part in parts.items()}
    )
    rates = {
        name: analysis.success(parts[name]).groupby("treatment")["success_rate"].mean()
        for name in SETS[1:]
    }
    rows = [
        [f"`{algo}`", *(f"{r:.1f}" for r in row), *(f"{rates[name][algo]:.0%}" for name in rates)]
        for algo, row in ranks.sort_values("all").iterrows()
    ]
    header = ["`algo`", "all", *(f"`{name}`" for name in SETS)]
    header += [f"successes on `{name}`" for name in rates]
    size = f"{len(ranks)} algorithms, {runs['block'].nunique()} problems, {seeds} seeds:"
    return f"{size}\n\n{markdown(header, rows)}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--algorithms", default="jso,lshade,asde,de", help="with commas, or all")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--write", action="store_true", help="put the table into the docs")
    arguments, overrides = parser.parse_known_args()
    chosen = ",".join(algorithms.names()) if arguments.algorithms == "all" else arguments.algorithms
    grid = [f"algo={chosen}", f"problem={','.join(SETS)}", f"seed=range({arguments.seeds})"]
    plan = plan_sweep([*grid, "experiment=ranking", *overrides])
    if status := run_sweep(plan).exit_status:
        return status
    stored = load_runs(plan.experiments, plan.settings.store.uri)
    runs = analysis.prepare(stored[stored["identity"].isin(map(identity, plan.specs))])
    publish("ranking", ranking_table(runs, arguments.seeds), arguments.write)
    return 0


if __name__ == "__main__":
    sys.exit(main())
