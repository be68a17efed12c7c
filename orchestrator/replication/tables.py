"""Comparisons as tables: for the terminal, the page and the CSV."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

from orchestrator.analysis.formats import MISSING, number, scientific
from orchestrator.analysis.table import Cell, Table
from orchestrator.replication.claims import Claim
from orchestrator.replication.comparison import NOT_RUN, PUBLISHED_ONLY, Comparison, Row
from orchestrator.replication.figures import OF_VALUES, OPTIMA, RANKS, Figure
from orchestrator.replication.verdicts import BETTER, CANNOT_TELL, REPRODUCED, VERDICTS, WORSE

_TONES = {REPRODUCED: "good", WORSE: "bad", CANNOT_TELL: "", BETTER: ""}
_NAMES = {
    **{"mean_evaluations": "evaluations", "mean_digits": "digits", OPTIMA: "distinct optima"},
    **{kind: f"rank by {by}" for kind, by in RANKS.items() if by},
}
_FORMATS = {"successes": ".3g", "mean_evaluations": ",.0f", "mean_digits": ".1f", OPTIMA: ".0f"}


def figures_table(comparison: Comparison, brief: bool = False) -> Table:
    """A row for each printed figure. `brief` leaves out spreads and ratios, for a terminal."""
    rows, name_of = comparison.rows, _RowNames(comparison.rows)
    causes = {cause.name: cause.text for row in rows for cause in row.causes}
    header = ["Function", "Algorithm", "Figure", "Printed", "Ours", "95 % interval", "Runs"]
    header += [] if brief else ["Ratio"]
    return Table(
        name=f"table-{comparison.part.key}",
        title=comparison.part.table.title,
        header=[*header, "Verdict", "Remarks"],
        rows=[[*name_of(row.figure), *_cells(row, brief)] for row in rows],
        note=" ".join(f"[{name}] {text}" for name, text in causes.items() if text),
        labels=3,
        remarks=2,
    )


def optima_tables(comparison: Comparison) -> Iterator[Table]:
    """Our points behind each printed count of distinct optima."""
    part, samples = comparison.part, comparison.samples
    counts = [f for f in part.figures if f.statistic == OPTIMA and samples.count(f.cell)]
    for n, figure in enumerate(counts, start=1):
        found, problem = samples.optima(figure.cell), part.specs[figure.cell][0].problem
        names = problem.names or [f"x{j + 1}" for j in range(problem.dim)]
        rows = [
            [str(k), *(f"{value:.6g}" for value in optimum.x), str(optimum.runs)]
            for k, optimum in enumerate(found.itertuples(), start=1)
        ]
        title = f"The distinct optima of our {figure.cell.algorithm} on {figure.function}"
        data = pd.DataFrame(found["x"].tolist(), columns=names).assign(runs=found["runs"].tolist())
        if rows:
            header = ["Optimum", *names, "Runs"]
            yield Table(f"optima-{part.key}-{n}", title, header, rows, data=data)


def summary_table(comparisons: Sequence[Comparison], by_algorithm: bool = False) -> Table:
    """How many figures got each verdict."""
    words = [*VERDICTS, NOT_RUN, PUBLISHED_ONLY]
    rows = []
    for comparison in comparisons:
        groups: dict[str, Counter[str]] = {}
        for row in comparison.rows:
            name = row.figure.cell.algorithm if by_algorithm else ""
            groups.setdefault(name, Counter())[row.verdict.word] += 1
        for name, counts in groups.items():
            labels = [comparison.part.key, name] if by_algorithm else [comparison.part.key]
            rows.append([*labels, *(str(counts[word] or MISSING) for word in words)])
    labels = ["Table", "Algorithm"] if by_algorithm else ["Table"]
    return Table("summary", "Figures by verdict", [*labels, *words], rows, labels=len(labels))


def ranking_table(comparisons: Sequence[Comparison]) -> Table:
    """The mean ranks behind every claim."""
    rows = [
        [
            claim_name(comparison, claim),
            Cell(name, bold=name == claim.own),
            f"{printed:.2f}",
            f"{claim.ours[name][0]:.2f}",
            "printed figures stand in" if name in claim.standing_in else "",
        ]
        for comparison in comparisons
        for claim in comparison.claims
        for name, printed in sorted(claim.printed.items(), key=lambda item: item[1])
    ]
    header = ["Table", "Algorithm", "Printed", "Ours", "Remarks"]
    return Table("ranking", "Mean ranks", header, rows, labels=2, remarks=1)


def claim_name(comparison: Comparison, claim: Claim) -> str:
    has_dims = len({figure.cell.dim for figure in comparison.part.ranking}) > 1
    by = (
        f", by {RANKS[claim.kind] or 'mean'}"
        if len({c.kind for c in comparison.claims}) > 1
        else ""
    )
    return comparison.part.key + (f", D = {claim.dim}" if has_dims else "") + by


def rows_frame(comparisons: Iterable[Comparison]) -> pd.DataFrame:
    """Every row with all its digits. docs/replicate.md lists the columns."""
    records = [
        {
            "table": row.figure.table,
            "function": row.figure.function,
            "dim": row.figure.cell.dim,
            "budget": row.figure.cell.budget,
            "target": row.figure.cell.target,
            "algorithm": row.figure.cell.algorithm,
            "statistic": row.figure.statistic,
            "printed": row.figure.printed.value,
            "printed_detail": row.figure.detail,
            "printed_runs": row.figure.runs,
            "ours": row.evidence.ours,
            "ours_detail": _our_detail(row),
            "low": row.evidence.interval[0],
            "high": row.evidence.interval[1],
            "runs": row.evidence.runs,
            "ratio": row.ratio,
            "p_value": row.evidence.p_value,
            "p_holm": row.verdict.p_holm,
            "verdict": row.verdict.word,
            "reason": row.verdict.reason,
            "causes": " ".join(cause.text or cause.name for cause in row.causes),
        }
        for comparison in comparisons
        for row in comparison.rows
    ]
    return pd.DataFrame(records).astype({"dim": "Int64", "budget": "Int64"})


class _RowNames:
    """A row's function, algorithm and figure, with any dimension, budget or target that varies."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self._has_dims = len({row.figure.cell.dim for row in rows}) > 1

    def __call__(self, figure: Figure) -> list[str]:
        function = f"F{figure.function}" if figure.function.isdigit() else figure.function
        function += f", D = {figure.cell.dim}" if self._has_dims else ""
        function += "" if figure.cell.budget is None else f" at {figure.cell.budget:,}"
        function += "" if figure.cell.target is None else f" to {figure.cell.target:g}"
        statistic = _NAMES.get(figure.statistic, figure.statistic.replace("_", " "))
        return [function, figure.cell.algorithm, statistic]


def _cells(row: Row, brief: bool) -> list[Cell | str]:
    figure, found, word = row.figure, row.evidence, row.verdict.word
    printed, ours = figure.text, _number(found.ours, figure)
    if figure.statistic == "mean_evaluations":
        printed = _number(figure.printed.value, figure)
    if not brief:
        printed, ours = f"{printed} {figure.detail}".strip(), f"{ours} {_our_detail(row)}".strip()
    low, high = (_number(end, figure) for end in found.interval)
    cells = [printed, ours, MISSING if low == MISSING else f"{low} to {high}"]
    cells += [str(found.runs or MISSING), *([] if brief else [number(row.ratio, ".3g")])]
    remarks = [row.verdict.reason, *(cause.name for cause in row.causes)]
    verdict = Cell(word, bold=word in (BETTER, WORSE), tone=_TONES.get(word, "muted"))
    return [*cells, verdict, Cell("; ".join(filter(None, remarks)), tone="muted")]


def _our_detail(row: Row) -> str:
    """Our counterpart of what the paper prints beside its figure."""
    found = row.evidence
    if math.isnan(found.sd) or not row.figure.detail:
        return found.detail
    if row.figure.statistic == "mean_evaluations":
        return f"± {100 * found.sd / found.ours:.2f} %"
    return f"± {scientific(found.sd)}"


def _number(value: float, figure: Figure) -> str:
    if figure.statistic in OF_VALUES:
        return scientific(value, min(max(figure.printed.digits, 3), 12))
    return number(value, _FORMATS.get(figure.statistic, ".2f"))
