"""The tests over all functions: signed-rank, Friedman, Holm and Nemenyi."""

import math
from collections.abc import Iterator
from typing import Any

from orchestrator.analysis.formats import counted, number, p_value
from orchestrator.analysis.ranking import Ranking
from orchestrator.analysis.report.cells import (
    Column,
    for_csv,
    headers,
    rows_of,
    sign,
    signs_explained,
)
from orchestrator.analysis.report.comparison import Comparison, after_friedman
from orchestrator.analysis.report.function_tables import signed_rank_columns, signed_rank_note
from orchestrator.analysis.table import Cell, Row, Table


def ranking_table(comparison: Comparison, ranking: Ranking, name: str, title: str) -> Table:
    """The mean ranks, with Friedman's test in the note and Holm's against the control."""
    alpha, control = comparison.settings.alpha, comparison.control
    frame = ranking.mean_ranks.rename_axis("treatment").reset_index(name="mean_rank")
    frame["place"] = frame["mean_rank"].rank(method="min").astype(int)
    columns: dict[str, Column] = {
        "treatment": ("Algorithm", str),
        "place": ("Place", str),
        "mean_rank": ("Mean rank", "{:.4f}".format),
    }
    note = f"By the mean {comparison.measure} on {counted(len(ranking.blocks), 'function')}."
    if comparison.runs["violation"].any():
        note += " A larger share of feasible runs comes first, then a smaller mean violation."
    if len(ranking.blocks) == 1:
        note += " A test over functions needs more than one."
    elif ranking.test == "signed-rank":
        note += (
            " Friedman's test needs three algorithms; the signed-rank test gives "
            f"p = {p_value(ranking.p_value)}."
        )
    else:
        tests = after_friedman(ranking, control, alpha).drop(columns="mean_rank")
        frame = frame.merge(tests, on="treatment", how="left")
        columns |= {
            "z": ("z", lambda z: number(z, ".3f")),
            "p_value": ("p", p_value),
            "p_holm": ("Holm's p", p_value),
            "outcome": ("Sign", sign),
        }
        note += (
            f" Friedman's χ² = {ranking.statistic:.4f}, p = {p_value(ranking.p_value)}; "
            f"Iman and Davenport's F = {number(ranking.iman_davenport, '.4f')}, "
            f"p = {p_value(ranking.iman_davenport_p)}. {signs_explained(control, alpha)}, by "
            "Friedman's test and then Holm's."
        )
    bold = frame[[]].assign(**dict.fromkeys(["treatment", "mean_rank"], frame["place"] == 1))
    rows = rows_of(frame, columns, bold)
    return Table(
        comparison.file(name),
        title + comparison.where,
        headers(columns),
        rows,
        note,
        data=for_csv(frame),
    )


def overall_tests(comparison: Comparison) -> Iterator[Table]:
    """The ranking, and the control against each rival over all their functions."""
    if not comparison.rivals:
        return
    if comparison.ranking and comparison.ranking.test != "none":
        yield ranking_table(comparison, comparison.ranking, "friedman", "Mean ranks")
    tests = comparison.across_functions
    if tests.empty or len(comparison.blocks) == 1:
        return
    totals = comparison.totals.set_axis(["better", "equal", "worse"], axis=1)
    frame = tests.join(totals, on="treatment")
    columns: dict[str, Column] = {
        "treatment": ("Against", str),
        "better": ("+", str),
        "equal": ("=", str),
        "worse": ("−", str),
        **signed_rank_columns(comparison, "Functions"),
    }
    yield Table(
        comparison.file("wilcoxon-functions"),
        f"Wilcoxon's tests of {comparison.control} against the others{comparison.where}",
        headers(columns),
        rows_of(frame, columns),
        "The first three columns count the functions by the sign of their rank-sum test. The "
        "others are the signed-rank test on the functions' means. "
        + signed_rank_note(comparison, "functions"),
        data=for_csv(frame),
    )


def nemenyi_table(comparison: Comparison) -> Iterator[Table]:
    """Nemenyi's p for every pair, as a triangle."""
    if (ranking := comparison.friedman) is None:
        return
    alpha, pairs, names = comparison.settings.alpha, ranking.nemenyi(), ranking.mean_ranks.index
    cells = {
        (pair.first, pair.second): Cell(
            p_value(pair.p_value), bold=max(pair.p_value, ranking.p_value) < alpha
        )
        for pair in pairs.itertuples()
    }
    rows: list[Row] = [[b, *(cells.get((a, b), "") for a in names[:-1])] for b in names[1:]]
    yield Table(
        comparison.file("nemenyi"),
        f"Nemenyi's p for every pair{comparison.where}",
        ["Algorithm", *names[:-1]],
        rows,
        f"Bold: Friedman's test is significant at α = {alpha:g}, and the column's algorithm is "
        "ahead by more than the critical difference of "
        f"{ranking.critical_difference(alpha):.4f} in mean rank.",
        data=pairs,
    )


def ranking_record(ranking: Ranking | None, alpha: float) -> dict[str, Any]:
    """What friedman.json holds. JSON has no NaN or infinity, so those are null."""
    if ranking is None:
        return {"test": "none", "statistic": None, "p_value": None, "mean_ranks": {}}
    is_friedman = ranking.test == "friedman"
    figures = {
        "statistic": ranking.statistic,
        "p_value": ranking.p_value,
        "iman_davenport": ranking.iman_davenport,
        "iman_davenport_p": ranking.iman_davenport_p,
        "alpha": alpha,
        "critical_difference": ranking.critical_difference(alpha) if is_friedman else math.nan,
    }
    return {
        "test": ranking.test,
        **{name: value if math.isfinite(value) else None for name, value in figures.items()},
        "mean_ranks": ranking.mean_ranks.to_dict(),
        "blocks": list(ranking.blocks),
        "left_out": list(ranking.left_out),
    }
