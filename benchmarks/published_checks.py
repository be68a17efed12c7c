"""How closely each algorithm meets published results, from the runs that `replicate` stored.

It runs nothing. Each algorithm is judged by itself, so Holm's correction is over its own column of
a table. The exit status is 1 if a threshold is missed, or lacks some of the paper's runs.
Further arguments, such as tracking.uri=…, choose the store.
"""

import argparse
import statistics
import sys
from collections.abc import Callable, Iterable, Iterator

from findings import study_on

from orchestrator.replication.comparison import Comparison, Row, compare, stored_runs
from orchestrator.replication.design import Design, Selection
from orchestrator.replication.verdicts import BETTER, WORSE
from problems import InputError

Check = Callable[[Comparison], Iterator[tuple[str, bool | None]]]


def rows_of(comparison: Comparison, statistic: str) -> dict[str, Row]:
    return {r.figure.function: r for r in comparison.rows if r.figure.statistic == statistic}


def tally(what: str, passed: dict[str, bool], least: int | None) -> tuple[str, bool | None]:
    """A line such as "13 of 15 …, not 2, 7", and whether `least` is reached."""
    count, others = sum(passed.values()), [name for name, is_in in passed.items() if not is_in]
    line = f"{count} of {len(passed)} {what}" + (f" (needed: {least})" if least else "")
    return line + (f"; not {', '.join(others)}" if others else ""), least and count >= least


def ratios(rows: Iterable[Row]) -> str:
    found = {row.figure.function: row.ratio for row in rows if row.ratio == row.ratio}
    listed = ", ".join(f"{name} {ratio:.3g}" for name, ratio in found.items())
    return f"median {statistics.median(found.values()):.3g}: {listed}"


def our_median(comparison: Comparison, row: Row) -> float:
    return comparison.samples.values(row.figure.cell).median()


def deamc(comparison: Comparison) -> Iterator[tuple[str, bool | None]]:
    cost = rows_of(comparison, "mean_evaluations")
    passed = {
        name: row.evidence.ours >= 97 and 0.55 <= cost[name].ratio <= 1.5
        for name, row in rows_of(comparison, "successes").items()
    }
    yield tally("have 97 successes or more, at 0.55 to 1.5 of the evaluations", passed, 21)
    yield from successes(comparison)


def de_r(comparison: Comparison) -> Iterator[tuple[str, bool | None]]:
    solved = {name: r.evidence.ours >= 28 for name, r in rows_of(comparison, "successes").items()}
    cost = list(rows_of(comparison, "mean_evaluations").items())[:9]
    yield tally("have 28 successes or more", solved, 10)
    yield tally("are within 20 % in evaluations", {n: abs(r.ratio - 1) <= 0.2 for n, r in cost}, 9)
    yield from successes(comparison)


def asde(comparison: Comparison) -> Iterator[tuple[str, bool | None]]:
    passed = {
        name: our_median(comparison, row) <= 3 * row.figure.printed.value
        for name, row in rows_of(comparison, "mean").items()
    }
    yield tally("medians are at most 3 times the printed mean", passed, 13)
    yield from means(comparison, most=2)


def ijade_tso(comparison: Comparison) -> Iterator[tuple[str, bool | None]]:
    passed = {name: row.ratio <= 3 for name, row in rows_of(comparison, "mean").items()}
    yield tally("means are at most 3 times the printed one", passed, 27)
    for remainder, which in ((1, "odd functions (calibrated on)"), (0, "even functions")):
        yield tally(which, {n: ok for n, ok in passed.items() if int(n) % 2 == remainder}, None)
    yield from means(comparison)


def epde(comparison: Comparison) -> Iterator[tuple[str, bool | None]]:
    rows = rows_of(comparison, "mean")
    medians = {name: our_median(comparison, row) for name, row in rows.items()}
    limits = {name: 1e-30 for name, row in rows.items() if row.figure.printed.value < 1e-30}
    tiny = {name: medians[name] < limit for name, limit in (limits | {"12": 1e-14}).items()}
    near = {n: 1 / 3 <= medians[n] / rows[n].figure.printed.value <= 3 for n in ("10", "13")}
    yield tally("medians are below 1e-30, or 1e-14 on 12", tiny, len(tiny))
    yield tally("medians are within a factor 3 of the printed mean", near, 2)
    yield "medians: " + ", ".join(f"{name} {value:.3g}" for name, value in medians.items()), None
    yield from means(comparison)


def photovoltaic(comparison: Comparison) -> Iterator[tuple[str, bool | None]]:
    for name in ("single_diode", "pwp201"):
        cell = rows_of(comparison, "mean")[name].figure.cell
        best = f"{comparison.part.specs[cell][0].problem.optimum:.4e}"
        reached = [f"{value:.4e}" == best for value in comparison.samples.values(cell)]
        yield f"{sum(reached)} of {len(reached)} runs reach {best} on {name}", sum(reached) >= 29


def means(comparison: Comparison, most: int | None = None) -> Iterator[tuple[str, bool | None]]:
    rows = rows_of(comparison, "mean")
    differing = [
        f"{n} {r.verdict.word}" for n, r in rows.items() if r.verdict.word in (BETTER, WORSE)
    ]
    line = f"{len(differing)} of {len(rows)} means differ" + (f" (allowed: {most})" if most else "")
    yield ": ".join(filter(None, [line, ", ".join(differing)])), most and len(differing) <= most
    yield f"ratios of means, {ratios(rows.values())}", None


def successes(comparison: Comparison) -> Iterator[tuple[str, bool | None]]:
    rows = rows_of(comparison, "successes")
    pairs = {name: (row.evidence.ours, row.figure.printed.value) for name, row in rows.items()}
    totals = [sum(side) for side in zip(*pairs.values(), strict=True)]
    unequal = ", ".join(f"{name} {a:.0f} ({b:.0f})" for name, (a, b) in pairs.items() if a != b)
    yield f"successes (printed): in all {totals[0]:.0f} ({totals[1]:.0f}); {unequal}", None
    yield f"ratios of evaluations, {ratios(rows_of(comparison, 'mean_evaluations').values())}", None


CHECKS: dict[str, list[tuple[str, str, Check]]] = {
    "deamc": [
        ("2", "deamc", deamc),
        *[("2", name, successes) for name in ("deasc", "de0509")],
        *[("3", name, successes) for name in ("crs4hc", "crs4hce")],
        *[("7", name, means) for name in ("jaya", "ijaya", "pgjaya")],
    ],
    "de_r": [("4", "de_r", de_r), *[("4", name, successes) for name in ("de59_50", "de59_100")]],
    "asde": [
        ("1", "asde", asde),
        *[("1", name, means) for name in ("de", "epsde", "slpso", "mfo", "pso", "rlde")],
    ],
    "ijade_tso": [
        ("3", "ijade_tso", ijade_tso),
        ("9", "ijade_tso", photovoltaic),
        *[("3", name, lambda found: means(found, most=4)) for name in ("lshade", "ilshade")],
        *[("3", name, means) for name in ("sps_lshade_eig", "gedgwo", "cpi_jade", "doltlbo")],
        *[("9", name, means) for name in ("ijaya", "mlbsa", "csa")],
    ],
    "epde": [
        ("2", "epde", epde),
        *[("2", name, means) for name in ("de", "wde", "besd", "jade", "shade")],
    ],
    "lsrtde": [("runs", "lsrtde", lambda found: means(found, most=3))],
    "jso": [("runs", "jso", means)],
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cec2015", help="the organisers' files, if the runs were made on them")
    arguments, overrides = parser.parse_known_args()
    is_all_met = True
    for paper, checks in CHECKS.items():
        study, stored = study_on(paper, arguments.cec2015), None
        for table, algorithm, check in checks:
            print(f"\n{algorithm} against {paper}, table {table}", end=": ")
            try:
                design = Design(study, Selection([table], [algorithm], overrides=overrides))
                stored = stored_runs(design) if stored is None else stored
                comparison = compare(design, stored)[0]  # any variant of it follows
                runs = min(map(comparison.samples.count, comparison.part.specs))
            except InputError as error:
                print(error, end=" ")
                runs = 0
            print(f"{runs} runs")
            is_all_met &= runs > 0
            for line, is_met in check(comparison) if runs else ():
                is_whole = runs == comparison.rows[0].figure.runs
                mark = (
                    ""
                    if is_met is None
                    else "FEWER RUNS"
                    if not is_whole
                    else "met"
                    if is_met
                    else "MISSED"
                )
                is_all_met &= mark in ("", "met")
                print(f"  {mark:<10} {line}")
    return 0 if is_all_met else 1


if __name__ == "__main__":
    sys.exit(main())
