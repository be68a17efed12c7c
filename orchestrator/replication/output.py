"""What `replicate` says and writes."""

import textwrap
from collections.abc import Sequence
from pathlib import Path

from rich.console import Console

from orchestrator.analysis.escaping import printable
from orchestrator.analysis.formats import counted, listed
from orchestrator.analysis.page import render_page
from orchestrator.analysis.table import Table
from orchestrator.published import SOURCES
from orchestrator.replication import claims, tables, verdicts
from orchestrator.replication.comparison import Comparison
from orchestrator.replication.design import Design

PAGE = "replication.html"

_TEMPLATE = Path(__file__).parent / "templates" / "replication.html.j2"
_UNSPLIT = 1000  # columns; a row cut into panels would part a figure from its verdict


def show(design: Design, comparisons: Sequence[Comparison]) -> None:
    """Prints the rows, and last what a reader looks for first."""
    console = Console(width=_UNSPLIT, highlight=False)
    for comparison in comparisons:
        tables.figures_table(comparison, brief=True).print(console)
        for optima in tables.optima_tables(comparison):
            optima.print(console)
    for rule in (verdicts.RULE, claims.RULE):
        print(textwrap.fill(rule, 100), end="\n\n")
    tables.summary_table(comparisons).print(console)
    print(
        "\n".join(map(printable, _departures(design, comparisons) + _answers(design, comparisons)))
    )


def write(design: Design, comparisons: Sequence[Comparison], folder: Path) -> None:
    """Writes the page, replication.csv with every row, and the two summaries."""
    study, rows = design.study, tables.rows_frame(comparisons)
    summary = tables.summary_table(comparisons, by_algorithm=True)
    ranking = tables.ranking_table(comparisons)
    optima = [table for comparison in comparisons for table in tables.optima_tables(comparison)]
    for table in (Table("replication", "", (), (), data=rows), summary, ranking, *optima):
        table.write_csv(folder)
    page = render_page(
        _TEMPLATE,
        title=f"Replication of {study.name}",
        source=study.source or (SOURCES[study.name] if study.figures is None else ""),
        answers=_answers(design, comparisons),
        departures=_departures(design, comparisons),
        rules=[verdicts.RULE, claims.RULE],
        summary=summary,
        ranking=ranking,
        optima=optima,
        tables=[tables.figures_table(comparison) for comparison in comparisons],
    )
    (folder / PAGE).write_text(page, encoding="utf-8")


def _answers(design: Design, comparisons: Sequence[Comparison]) -> list[str]:
    """A sentence on each ranking, the main one first."""
    answers = []
    for comparison in sorted(comparisons, key=lambda c: c.part.key != design.study.main):
        is_main = comparison.part.key == design.study.main and not design.selection.functions
        for claim in comparison.claims:
            name = f"table {tables.claim_name(comparison, claim)}"
            what = f"The main claim, the ranking of {name}" if is_main else f"The ranking of {name}"
            answers.append(f"{what}: {claim.verdict}. {_grounds(claim)}")
    return answers or ["These rows rank no run of the paper's own algorithm against another."]


def _grounds(claim: claims.Claim) -> str:
    text = (
        f"Of {len(claim.printed)} algorithms on {counted(claim.blocks, 'problem')}, {claim.own} "
        f"takes place {claim.printed_place} as printed and place {claim.our_place} in our runs"
    )
    if claim.runs < verdicts.FEWEST_RUNS:
        text += ", which are too few."
    else:
        text += f"; it reaches the printed place in {claim.support:.0%} of resamples."
    if claim.tied:
        text += f" In our runs it ties with {listed(claim.tied, 4)}."
    if claim.standing_in:
        text += f" Printed figures stand in for {listed(claim.standing_in, 4)}."
    return text + (f" Left out: {listed(claim.left_out, 4)}." if claim.left_out else "")


def _departures(design: Design, comparisons: Sequence[Comparison]) -> list[str]:
    """Where these runs are not what the paper made."""
    found = []
    if changes := design.selection.protocol_changes:
        found.append(f"Changed from the study's protocol: {' '.join(changes)}.")
    for comparison in comparisons:
        samples, part = comparison.samples, comparison.part
        short = [
            (count, figure.runs)
            for figure in part.figures
            for count in map(samples.count, part.cells(figure.cell))
            if 0 < count < figure.runs
        ]
        if short:
            ours, theirs = (_span(counts) for counts in zip(*short, strict=True))
            found.append(f"Table {part.key} has rows of {ours} runs where the paper made {theirs}.")
    return found


def _span(counts: Sequence[int]) -> str:
    return " to ".join(map(str, sorted({min(counts), max(counts)})))
