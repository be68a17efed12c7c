"""Bar charts of the mean ranks and of the time of a run."""

from collections.abc import Iterator

import pandas as pd

from orchestrator.analysis.figures.layout import Styles, grid
from orchestrator.analysis.figures.scale import round_numbers, tick_label
from orchestrator.analysis.figures.sheet import Shape, Sheet, rectangle
from orchestrator.analysis.formats import counted
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.style import Picture


def rank_bars(comparison: Comparison, styles: Styles) -> Iterator[Picture]:
    ranking = comparison.ranking
    if ranking and ranking.test != "none" and len(ranking.blocks) > 1:
        caption = (
            f"Mean ranks{comparison.where}, over {counted(len(ranking.blocks), 'function')}. A "
            "shorter bar is better; the table says which differences are significant."
        )
        sheet = _bars(ranking.mean_ranks, "Mean rank", ".2f", styles)
        yield Picture.of(sheet, comparison.file("rank-bars"), caption)


def time_bars(comparison: Comparison, styles: Styles) -> Iterator[Picture]:
    seconds = comparison.seconds.dropna()
    if len(seconds) and len(seconds.columns) > 1:
        caption = (
            f"The mean wall-clock time of a run{comparison.where}, over the "
            f"{counted(len(seconds), 'function')} on which all were timed. It depends on the "
            "machine and on its load, and a run that reaches its target ends early."
        )
        sheet = _bars(seconds.mean().sort_values(kind="stable"), "Seconds per run", ".3g", styles)
        yield Picture.of(sheet, comparison.file("time-bars"), caption)


def _bars(values: pd.Series, label: str, spec: str, styles: Styles) -> Sheet:
    names = list(values.index)
    height = 0.52 + len(names) * (0.2 if len(names) <= 8 else 0.125)
    sheet, (panel,) = grid([""], 1, height, (label, ""), names=names)
    for row, (name, value) in enumerate(values.items()):
        bar = rectangle(0, row - 0.36, value, row + 0.36)
        panel.add(Shape([bar], None, fill=styles[name]["color"], opacity=0.8))
        panel.remark(row, format(value, spec))
    longest = values.max() or 1.0
    ticks = {place: tick_label(place) for place in round_numbers(0, longest, 7)}
    panel.set_axis("x", (0, 1.07 * longest), ticks)
    return sheet
