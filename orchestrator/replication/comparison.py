"""A design's figures beside the stored runs: a row for each, with its verdict and known causes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from orchestrator import load_runs
from orchestrator.replication.claims import Claim, claims
from orchestrator.replication.design import Design, Part
from orchestrator.replication.figures import ALL, OF_VALUES, OPTIMA, RANKS, Figure, function_key
from orchestrator.replication.samples import Samples
from orchestrator.replication.study import Cause
from orchestrator.replication.verdicts import (
    Evidence,
    Verdict,
    judge,
    weigh,
    weigh_mean_rank,
    weigh_optima,
    weigh_signed_rank,
)

PUBLISHED_ONLY, NOT_RUN = "published only", "not run"

_BELOW_MINIMUM = Cause(
    "below the minimum",
    "The printed figure is below the problem's lowest known value, so no run can reach it.",
)
_SMALLER_FIELD = Cause(
    "smaller field", "Our ranks lack the algorithms that were not run, so they tend to be lower."
)


@dataclass(frozen=True)
class Row:
    """`ratio` is ours over the printed figure, with both raised to the error floor."""

    figure: Figure
    evidence: Evidence
    verdict: Verdict
    ratio: float
    causes: list[Cause]


@dataclass(frozen=True)
class Comparison:
    """One table's outcome."""

    part: Part
    samples: Samples
    rows: list[Row]
    claims: list[Claim]


def stored_runs(design: Design) -> pd.DataFrame:
    """The finished runs of the design's experiment, indexed by identity."""
    return load_runs(design.plan.experiments, design.plan.settings.store.uri).set_index("identity")


def compare(design: Design, stored: pd.DataFrame) -> list[Comparison]:
    return [_compare(design, part, Samples(part, stored)) for part in design.parts]


def _compare(design: Design, part: Part, samples: Samples) -> Comparison:
    ranked = {(claim.dim, claim.kind): claim for claim in claims(part, samples)}
    evidence = [
        _evidence(f, part, samples, ranked.get((f.cell.dim, f.statistic))) for f in part.figures
    ]
    verdicts = judge(part.figures, evidence)
    changed = [text.partition("=")[0].lstrip("+") for text in design.selection.overrides]
    known = [cause for cause in part.table.causes if cause.unless not in changed]
    rows = []
    for figure, found, verdict in zip(part.figures, evidence, verdicts, strict=True):
        causes = [cause for cause in known if _applies(cause, figure) and found.runs]
        if figure.cell.algorithm not in design.study.algorithms:
            found, verdict, causes = Evidence(), Verdict(PUBLISHED_ONLY), []
        elif found.doubt == NOT_RUN:
            verdict = Verdict(NOT_RUN)
        elif figure.statistic in RANKS and ranked[figure.cell.dim, figure.statistic].left_out:
            causes.append(_SMALLER_FIELD)
        if _is_below_minimum(figure, part):
            causes.append(_BELOW_MINIMUM)
        ratio = _ratio(figure, found.ours, samples.floor(figure.cell, figure.statistic))
        rows.append(Row(figure, found, verdict, ratio, causes))
    return Comparison(part, samples, rows, list(ranked.values()))


def _evidence(figure: Figure, part: Part, samples: Samples, claim: Claim | None) -> Evidence:
    cells = part.cells(figure.cell)
    own = [cell._replace(algorithm=part.table.own) for cell in cells]
    needed = cells + own if figure.statistic == "signed_rank" else cells
    runs = min(map(samples.count, needed), default=0)
    if not runs:
        return Evidence(doubt=NOT_RUN)
    if figure.statistic == OPTIMA:
        return weigh_optima(figure, len(samples.optima(figure.cell)), runs)
    if figure.statistic in RANKS:
        if claim is None or figure.cell.algorithm not in claim.ours:
            return Evidence(doubt=NOT_RUN)
        return weigh_mean_rank(claim.ours[figure.cell.algorithm], runs)
    if figure.statistic != "signed_rank":
        return weigh(figure, samples.of(figure), samples.floor(figure.cell, figure.statistic))
    if figure.cell.function == ALL:
        first, second = (np.array([samples.values(c).mean() for c in s]) for s in (own, cells))
        return weigh_signed_rank(figure, first, second, runs)
    first, second = samples.values(own[0]).align(samples.values(cells[0]), join="inner")
    if not len(first):
        return Evidence(doubt=NOT_RUN)
    return weigh_signed_rank(figure, first.to_numpy(), second.to_numpy(), len(first))


def _applies(cause: Cause, figure: Figure) -> bool:
    def matches(names: Sequence[str], name: str) -> bool:
        return not names or name in names

    return (
        matches(cause.algorithm, figure.cell.algorithm)
        and matches([function_key(name) for name in cause.function], figure.cell.function)
        and matches(cause.statistic, figure.statistic)
    )


def _is_below_minimum(figure: Figure, part: Part) -> bool:
    alike = (specs for cell, specs in part.specs.items() if cell.function == figure.cell.function)
    optimum = next((specs[0].problem.optimum for specs in alike), None)
    if figure.statistic not in OF_VALUES or optimum is None:
        return False
    return figure.printed.high < (optimum if part.table.measure == "best_f" else 0.0)


def _ratio(figure: Figure, ours: float, floor: float | None) -> float:
    if figure.statistic == "signed_rank" or math.isnan(ours):
        return math.nan
    printed = figure.printed.value
    if floor is not None:
        ours, printed = max(ours, floor), max(printed, floor)
    if printed == 0:
        return 1.0 if ours == 0 else math.inf
    return ours / printed if (ours < 0) == (printed < 0) else math.nan
