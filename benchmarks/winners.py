"""The competitions' winners against their published results: the table in docs/winners.md.

    python benchmarks/winners.py [ALGO ...] [--raw FILE ...] [--runs N]

A FILE holds the entrants' own runs, with the columns suite, dim, algorithm, function and error.
Both sides are floored at 1e-8, rounded to 6 digits, and compared by Wilcoxon's rank-sum test.
Where only means and SDs are at hand, the test is Welch's, and another library's version of the
algorithm is run on a whole suite as well; that needs the extra `peers`. Holm's correction is over
the functions of one check. The exit status is 1 if more than 2 functions differ in any.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

import algorithms
import problems
from orchestrator.analysis.two_samples import holm, rank_sum_test
from problems.kernel import Floats

ALPHA, FLOOR, DIGITS, MOST_DIFFERENT = 0.05, 1e-8, 6, 2


@dataclass(frozen=True)
class Check:
    """Against one of `entrant`, `printed` and `peer`."""

    algo: str
    suite: str
    dim: int
    runs: int  # on either side
    entrant: tuple[str, str] | None = None  # its competition and its name in a FILE
    printed: dict[int, tuple[float, float]] = field(default_factory=dict)  # means and SDs
    peer: dict[str, Any] = field(default_factory=dict)  # keywords of `minimize`
    budget: int | None = None  # the suite's by default
    outside: tuple[int, ...] = ()  # functions whose published figures come from outside the box

    def __str__(self) -> str:
        other = self.entrant[1] if self.entrant else self.peer.get("algo", "printed means")
        return f"{self.algo} against {other} on {self.suite}, D = {self.dim}"


CHECKS = (
    Check("nl_shade_lbc", "cec2022", 10, 30, ("cec2022", "NL-SHADE-LBC")),
    Check("ea4eig", "cec2022", 10, 30, ("cec2022", "EA4eig"), outside=(9, 12)),
    Check("imode", "cec2020", 5, 30, ("cec2020", "IMODE")),
    Check("imode", "cec2020", 10, 30, ("cec2020", "IMODE")),
    Check("rde", "cec2017", 30, 25, ("cec2024", "RDE"), outside=(4, 25, 27, 30)),
    Check("rdex", "cec2017", 30, 25, ("cec2025", "RDEx"), outside=(4, 25, 27, 30)),
    # Table XI of Stanovov, Akhmedova and Semenkin (2021).
    Check("nl_shade_rsp", "cec2021", 20, 30, printed={
        2: (1.8, 1.5), 3: (20.8, 0.35), 4: (0.56, 0.12), 5: (88, 57), 6: (0.46, 0.17), 7: (11, 11),
    }),
    Check("nl_shade_rsp", "cec2020", 5, 30, peer={"algo": "minion", "method": "NLSHADE_RSP"}),
    # The summaries that Awad, Ali and Suganthan handed in to CEC2017.
    Check("lshade_cnepsin", "cec2017", 30, 51, printed={
        5: (12.3, 2.3), 7: (43.3, 2.2), 10: (1388, 210), 12: (372, 200), 17: (28.6, 5.6),
        21: (212.1, 2.6),
    }),
    Check("lshade_cnepsin", "cec2020", 5, 30, peer={"algo": "minion", "method": "LSHADE_cnEpSin"}),
    # pycma 4.6.0 with our start, mirror and doubling, and without its active update.
    Check("cmaes", "cec2017", 10, 15, printed={5: (2.3, 1.5), 7: (8.5, 4.5), 10: (8.3, 5.2)}),
    Check("cmaes", "cec2022", 10, 15, budget=10_000, peer={
        "algo": "pycma", "sigma": 0.3, "active": False,
    }),
)  # fmt: skip


def as_filed(errors: ArrayLike) -> Floats:
    return np.array([float(f"{e:.{DIGITS}g}") if e > FLOOR else 0.0 for e in np.ravel(errors)])


def errors_of(check: Check, function: int, runs: int, **algorithm: Any) -> Floats:
    problem = problems.get(check.suite, function, dim=check.dim)
    results = (
        algorithms.minimize(problem, seed=seed, budget=check.budget, **algorithm)
        for seed in range(runs)
    )
    return as_filed([result.error for result in results])


def their_runs(check: Check, raw: pd.DataFrame, runs: int) -> Iterator[tuple[int, Floats]]:
    if check.peer:
        for problem in problems.select(check.suite, dim=check.dim):
            yield problem.function, errors_of(check, problem.function, runs, **check.peer)
    elif check.entrant:
        competition, name = check.entrant
        filed = raw[(raw.suite == competition) & (raw.algorithm == name) & (raw.dim == check.dim)]
        for function, errors in filed.groupby("function").error:
            yield function, as_filed(errors)


def rows(check: Check, raw: pd.DataFrame, runs: int) -> Iterator[tuple[float, ...]]:
    """For each function that the other side has: its number, both means and SDs, and p."""

    def summary(errors: Floats) -> tuple[float, float]:
        return errors.mean(), errors.std(ddof=1)

    for function, theirs in their_runs(check, raw, runs):
        ours = errors_of(check, function, runs, algo=check.algo)
        yield function, *summary(ours), *summary(theirs), rank_sum_test(ours, theirs).p_value
    for function, printed in check.printed.items():
        found = summary(errors_of(check, function, runs, algo=check.algo))
        test = stats.ttest_ind_from_stats(*found, runs, *printed, check.runs, equal_var=False)
        yield function, *found, *printed, test.pvalue


def is_met(check: Check, raw: pd.DataFrame, runs: int) -> bool:
    columns = ["F", "ours", "sd", "theirs", "their_sd", "p"]
    table = pd.DataFrame(rows(check, raw, runs), columns=columns).set_index("F")
    if table.empty:
        print(f"{check}: not checked, since no --raw FILE has those runs.\n")
        return True
    tested = table.drop(index=list(check.outside), errors="ignore")
    table["p_holm"] = pd.Series(holm(tested.p.to_numpy()), tested.index)
    different = table.index[table.p_holm < ALPHA].tolist()
    print(table.to_string(float_format="{:.5g}".format, na_rep="set aside"))
    print(
        f"{check}, {runs} runs: {len(different)} of {len(tested)} differ {different}; "
        f"{(tested.p < ALPHA).sum()} without Holm's correction.\n",
        flush=True,
    )
    return len(different) <= MOST_DIFFERENT


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("algos", nargs="*", metavar="ALGO", help="all of them by default")
    parser.add_argument("--raw", nargs="+", default=[], metavar="FILE")
    parser.add_argument("--runs", type=int, help="of ours; as many as theirs by default")
    arguments = parser.parse_args()
    if unknown := set(arguments.algos) - {check.algo for check in CHECKS}:
        parser.error(f"there is no check of {', '.join(unknown)}")
    nothing = pd.DataFrame(columns=["suite", "dim", "algorithm", "function", "error"])
    raw = pd.concat([pd.read_csv(file) for file in arguments.raw] or [nothing])
    chosen = [check for check in CHECKS if not arguments.algos or check.algo in arguments.algos]
    outcomes = [is_met(check, raw, arguments.runs or check.runs) for check in chosen]
    return int(not all(outcomes))


if __name__ == "__main__":
    sys.exit(main())
