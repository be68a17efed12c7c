"""The competitions' winners against their published results: the table in docs/winners.md.

    python benchmarks/winners.py [ALGO ...] [--raw FILE ...] [--runs N]

A FILE holds the entrants' own runs, with the columns suite, dim, algorithm, function and error.
Both sides are floored at 1e-8, rounded to 6 digits, and compared by Wilcoxon's rank-sum test.
Where only means and SDs are at hand, the test is Welch's. Holm's correction is over the functions
of one check. All checks take about 10 minutes. The exit status is 1 if more than 2 functions differ
in any.
"""

import argparse
import sys
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy import stats

import algorithms
import problems
from orchestrator.analysis.two_samples import holm, rank_sum_test

ALPHA, FLOOR, DIGITS, MOST_DIFFERENT = 0.05, 1e-8, 6, 2


@dataclass(frozen=True)
class Check:
    algo: str
    suite: str
    dim: int
    runs: int  # on either side
    entrant: tuple[str, str] | None = None  # its competition and its name in a FILE
    printed: dict[int, tuple[float, float]] = field(default_factory=dict)  # means and SDs
    outside: tuple[int, ...] = ()  # functions whose published figures come from outside the box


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
    # The summaries that Awad, Ali and Suganthan handed in to CEC2017.
    Check("lshade_cnepsin", "cec2017", 30, 51, printed={
        5: (12.3, 2.3), 7: (43.3, 2.2), 10: (1388, 210), 12: (372, 200), 17: (28.6, 5.6),
        21: (212.1, 2.6),
    }),
    # pycma 4.6.0 with our start, mirror and doubling, and without its active update.
    Check("cmaes", "cec2017", 10, 15, printed={5: (2.3, 1.5), 7: (8.5, 4.5), 10: (8.3, 5.2)}),
)  # fmt: skip


def as_filed(errors: list[float]) -> np.ndarray:
    return np.array([float(f"{error:.{DIGITS}g}") if error > FLOOR else 0.0 for error in errors])


def rows(check: Check, raw: pd.DataFrame, runs: int) -> Iterator[tuple[float, ...]]:
    """For each function with a published result: its number, both means and SDs, and p."""
    competition, name = check.entrant or ("", "")
    filed = raw[(raw.suite == competition) & (raw.algorithm == name) & (raw.dim == check.dim)]
    for function in sorted({*filed.function, *check.printed}):
        problem = problems.get(check.suite, function, dim=check.dim)
        results = [algorithms.minimize(problem, algo=check.algo, seed=s) for s in range(runs)]
        ours = as_filed([result.error for result in results])
        summary = ours.mean(), ours.std(ddof=1)
        if function in check.printed:
            theirs = check.printed[function]
            test = stats.ttest_ind_from_stats(*summary, runs, *theirs, check.runs, equal_var=False)
            yield function, *summary, *theirs, test.pvalue
        else:
            errors = as_filed(filed.error[filed.function == function].tolist())
            p_value = rank_sum_test(ours, errors).p_value
            yield function, *summary, errors.mean(), errors.std(ddof=1), p_value


def is_met(check: Check, raw: pd.DataFrame, runs: int) -> bool:
    title = f"{check.algo} on {check.suite}, D = {check.dim}"
    columns = ["F", "ours", "sd", "published", "published_sd", "p"]
    table = pd.DataFrame(rows(check, raw, runs), columns=columns).set_index("F")
    if table.empty:
        print(f"{title}: not checked, since no --raw FILE has its runs.\n")
        return True
    tested = table.drop(index=list(check.outside), errors="ignore")
    table["p_holm"] = pd.Series(holm(tested.p.to_numpy()), tested.index)
    different = table.index[table.p_holm < ALPHA].tolist()
    print(table.to_string(float_format="{:.5g}".format, na_rep="set aside"))
    print(
        f"{title}, {runs} runs: {len(different)} of {len(tested)} differ {different}; "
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
