"""The constrained sets: how often they are solved, and how fast beside SciPy.

python benchmarks/constrained.py rates [--seeds 25] [--algo lshade jso]
python benchmarks/constrained.py scipy [--seeds 3]
"""

import argparse
import logging
import math
import statistics
import time
import warnings

import numpy as np
from scipy.optimize import NonlinearConstraint, differential_evolution

import algorithms
import problems
from problems.sets.engineering import TABLE


def rates(seeds, names):
    """A Markdown table of the runs that succeed and, where not all are, those that end feasible."""
    cec2006 = problems.select("cec2006")
    groups = {
        "`engineering`": problems.select("engineering"),
        "`cec2006`, the 13 without equalities": [p for p in cec2006 if not p.design.equalities],
        "`cec2006`, the 9 with equalities": [p for p in cec2006 if p.design.equalities],
    }
    print(f"| problems | {' | '.join(names)} |\n|---|{'---|' * len(names)}")
    for label, group in groups.items():
        print(
            f"| {label} | {' | '.join(_rate(group, name, seeds) for name in names)} |", flush=True
        )


def _rate(group, name, seeds):
    misses, feasible, runs = {}, 0, len(group) * seeds
    for problem in group:
        for seed in range(seeds):
            # A run that has succeeded cannot fail later, so it need not go on.
            result = algorithms.minimize(
                problem, algo=name, seed=seed, target=problem.protocol.floor
            )
            feasible += not result.violation
            if result.stop != "target":
                misses[problem.function] = misses.get(problem.function, 0) + 1
    text = f"{runs - sum(misses.values())} of {runs}"
    text += f", {feasible} feasible" if feasible < runs else ""
    return text + (f" (missed: {', '.join(f'{k} {n}' for k, n in misses.items())})" * bool(misses))


def as_python(statement, names):
    """The objective and the constraints as a SciPy user would write them: two plain functions."""
    lines = [f"{', '.join(names)} = x", *(f"{k} = {v}" for k, v in statement.let.items())]
    body = "".join(f"    {line}\n" for line in lines)
    limits = ", ".join([*statement.g, *statement.h])
    source = f"def f(x):\n{body}    return {statement.f}\ndef c(x):\n{body}    return [{limits}]"
    space = {**vars(np), "asin": np.arcsin}
    exec(source.replace("^", "**"), space)
    return space["f"], space["c"]


def beside_scipy(seeds):
    """CPU time until the best known value. A run that never gets there counts with all its time."""
    print("| problem | ours, s | SciPy, s | solved: ours, SciPy | times as fast |")
    print("|---" * 5 + "|")
    ratios = []
    for problem in problems.select("engineering"):
        statement, goal = TABLE[problem.function], problem.optimum + problem.protocol.floor
        f, c = as_python(statement, problem.names)
        low = [-np.inf] * len(statement.g) + [-1e-4] * len(statement.h)
        high = [0] * len(statement.g) + [1e-4] * len(statement.h)
        shared = {
            "bounds": list(zip(problem.lower, problem.upper, strict=True)),
            "constraints": NonlinearConstraint(c, low, high) if low else (),
            "integrality": [j in problem.design.integers for j in range(problem.dim)],
        }
        algorithms.minimize(f, budget=100, **shared)  # loads the kernels
        (ours, we_solved), (theirs, they_solved) = (
            _timed(solve, f, goal, shared, seeds) for solve in (_ours, _scipys)
        )
        if min(we_solved, they_solved) > seeds / 2:
            ratios.append(theirs / ours)
        row = f"{ours:.3f} | {theirs:.3f} | {we_solved}, {they_solved} | {theirs / ours:.1f}"
        print(f"| {problem.function} | {row} |", flush=True)
    print(
        f"On the {len(ratios)} that both solve in most runs, the geometric mean is "
        f"{statistics.geometric_mean(ratios):.1f} (the aim is 5), and the least {min(ratios):.1f}."
    )


def _timed(solve, f, goal, shared, seeds):
    seconds, solved = [], 0
    for seed in range(seeds):
        began = time.process_time()
        solved += solve(f, goal, seed, shared) < goal
        seconds.append(time.process_time() - began)
    return statistics.median(seconds), solved


def _ours(f, goal, seed, shared):
    return algorithms.minimize(f, seed=seed, budget=100_000, target=goal, **shared).fun


def _scipys(f, goal, seed, shared):
    def is_there(intermediate_result):
        return intermediate_result.fun < goal

    generations = math.ceil(100_000 / (15 * len(shared["bounds"])))
    return differential_evolution(
        f, rng=seed, maxiter=generations, tol=0, polish=False, callback=is_there, **shared
    ).fun


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=["rates", "scipy"])
    parser.add_argument("--seeds", type=int)
    parser.add_argument("--algo", nargs="+", default=["lshade", "jso"])
    given = parser.parse_args()
    warnings.simplefilter("ignore", RuntimeWarning)
    logging.getLogger("problems").disabled = True  # the table counts the infeasible runs
    if given.what == "rates":
        rates(given.seeds or 25, given.algo)
    else:
        beside_scipy(given.seeds or 3)
