"""The tables of docs/findings.md, from the runs that `replicate` has stored. It runs nothing.

Further arguments, such as tracking.uri=…, choose the store.
"""

import argparse
import statistics
from collections import Counter
from collections.abc import Iterable, Iterator

import pandas as pd
from doc_tables import markdown, publish

from orchestrator import analysis
from orchestrator.config import plan_sweep
from orchestrator.config.overrides import as_typed
from orchestrator.replication.comparison import Comparison, Row, compare, stored_runs
from orchestrator.replication.design import Design, Selection
from orchestrator.replication.figures import RANKS
from orchestrator.replication.study import Study, load_study
from orchestrator.replication.tables import claim_name, figures_table
from orchestrator.replication.verdicts import VERDICTS, judge
from orchestrator.tracking.record import identities

PAPERS = {  # each with the tables whose rankings are shown
    "asde": ("1", "2", "4", "6"),
    "deamc": ("2", "3", "7"),
    "de_r": ("4",),
    "epde": ("2", "pv"),
    "ijade_tso": ("3", "9"),
}
Tables = dict[tuple[str, str], Comparison]  # by paper and table


def study_on(paper: str, cec2015: str | None) -> Study:
    """A paper's study, with its CEC2015 tables on the instance in that folder, if any."""
    study = load_study(paper)
    for table in study.tables.values():
        if cec2015 and "problem=cec2015" in table.protocol:
            table.protocol.append(f"problem.data_dir={as_typed([cec2015])}")
    return study


def load(overrides: list[str], cec2015: str | None) -> tuple[Tables, dict[str, pd.DataFrame]]:
    """Every table's outcome, and each paper's stored runs."""
    found, stored = {}, {}
    for paper in PAPERS:
        design = Design(study_on(paper, cec2015), Selection(overrides=overrides))
        stored[paper] = stored_runs(design)
        found |= {(paper, c.part.key): c for c in compare(design, stored[paper])}
    return found, stored


def measured(comparison: Comparison) -> list[Row]:
    return [row for row in comparison.rows if row.evidence.runs]


def rankings(tables: Tables) -> str:
    rows = [
        [
            *(paper, claim_name(tables[paper, key], claim), claim.runs),
            f"{claim.printed_place} of {len(claim.printed)}",
            *(claim.our_place, claim.verdict, ", ".join(claim.standing_in)),
        ]
        for paper, keys in PAPERS.items()
        for key in keys
        for claim in tables[paper, key].claims
    ]
    header = ["paper", "table", "fewest runs", "printed place", "our place", "the ranking"]
    return markdown([*header, "printed figures stand in for"], rows)


def columns(tables: Tables) -> Iterator[list[object]]:
    """Each algorithm's column of each table, with Holm's correction over that column alone."""
    for (paper, key), comparison in tables.items():
        rows = [
            r for r in measured(comparison) if r.figure.statistic not in (*RANKS, "signed_rank")
        ]
        for name in dict.fromkeys(row.figure.cell.algorithm for row in rows):
            own = [row for row in rows if row.figure.cell.algorithm == name]
            verdicts = judge([row.figure for row in own], [row.evidence for row in own])
            counts = Counter(verdict.word for verdict in verdicts)
            means = [r for r in own if r.figure.statistic in ("mean", "mean_evaluations")]
            ratios = [row.ratio for row in means if row.ratio == row.ratio]
            runs = min(comparison.samples.count(row.figure.cell) for row in own)
            yield [
                *(paper, key, f"`{name}`", f"{runs} ({own[0].figure.runs})"),
                *(counts[word] or "" for word in VERDICTS),
                f"{statistics.median(ratios):.2f}" if ratios else "",
            ]


def figures(comparisons: Iterable[Comparison], algorithm: str, statistic: str) -> str:
    """Rows as `replicate` prints them."""
    rows = []
    for comparison in comparisons:
        for row, cells in zip(comparison.rows, figures_table(comparison).rows, strict=True):
            if (row.figure.cell.algorithm, row.figure.statistic) == (algorithm, statistic):
                function, _, _, printed, ours, *_, verdict, _ = map(str, cells)
                rows.append([comparison.part.key, function, printed, ours, verdict])
    return markdown(["table", "problem", "printed", "ours", "verdict"], rows)


def mean_ranks(comparison: Comparison) -> str:
    claims = comparison.claims
    header = [
        f"{side}, {claim_name(comparison, c)}" for c in claims for side in ("printed", "ours")
    ]
    rows = [
        [name, *(f"{rank:.2f}" for c in claims for rank in (c.printed[name], c.ours[name][0]))]
        for claim in claims[:1]
        for name in sorted(claim.printed, key=claim.printed.__getitem__)
    ]
    return markdown(
        ["algorithm", *(text.replace(f" {comparison.part.key},", "") for text in header)], rows
    )


def tests(comparison: Comparison) -> str:
    """A paper's signed-rank tests over a suite: R+/R−, printed and ours."""
    rows = [
        [
            *(row.figure.cell.dim, row.figure.cell.algorithm),
            *(side.detail.strip("()") for side in (row.figure, row.evidence)),
            row.verdict.word,
        ]
        for row in measured(comparison)
    ]
    return markdown(["D", "rival", "printed", "ours", "verdict"], rows)


def learning(stored: pd.DataFrame, cec2015: str | None) -> str:
    """ASDE against itself with every action chosen at random."""
    instance = [f"problem.data_dir={as_typed([cec2015])}"] if cec2015 else []
    sweeps = {
        "CEC2017, D = 10": ["problem=cec2017", "problem.dim=10", "seed=range(51)"],
        "CEC2015, D = 30": ["problem=cec2015", "problem.dim=30", *instance, "seed=range(25)"],
    }
    rows = []
    for name, sweep in sweeps.items():
        specs = plan_sweep(["algo=asde", "algo.epsilon=0.4,1", *sweep]).specs
        runs = analysis.prepare(stored[stored.index.isin(identities(specs))].reset_index())
        learner = runs.loc[runs["identity"] == identities(specs)[0], "treatment"].item()
        outcomes = analysis.rank_sum(runs, learner, holm=True)["outcome"].value_counts()
        fewest = runs.groupby(["block", "treatment"]).size().min()
        rows.append([name, fewest, *(outcomes.get(sign, 0) for sign in "+=-")])
    return markdown(["suite", "runs", "learning helps on", "no difference on", "harms on"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cec2015", help="the organisers' files, if the runs were made on them")
    parser.add_argument("--write", action="store_true", help="put the tables into the docs")
    arguments, overrides = parser.parse_known_args()
    tables, stored = load(overrides, arguments.cec2015)
    header = ["paper", "table", "algorithm", "runs (printed)", *VERDICTS, "median ratio"]
    systems = (tables["de_r", key] for key in ("4", "4-pairs", "12"))
    made = {
        "rankings": rankings(tables),
        "columns": markdown(header, columns(tables)),
        "asde-errors": figures([tables["asde", "1"]], "asde", "mean"),
        "asde-ranks": mean_ranks(tables["asde", "2"]),
        "asde-tests": tests(tables["asde", "3"]),
        "asde-learning": learning(stored["asde"], arguments.cec2015),
        "de_r-evaluations": figures(systems, "de_r", "mean_evaluations"),
    }
    for name, text in made.items():
        publish(name, text, arguments.write)


if __name__ == "__main__":
    main()
