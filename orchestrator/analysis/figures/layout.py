"""Grids of panels under a legend, measured in inches."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from orchestrator.analysis.escaping import printable
from orchestrator.analysis.figures.font import text_width
from orchestrator.analysis.figures.panel import Panel
from orchestrator.analysis.figures.sheet import Label, Sheet
from orchestrator.analysis.formats import counted
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.style import COLOURS, PAGE_WIDTH, TICK_SIZE

Styles = Mapping[str, Mapping[str, Any]]

OTHERS: dict[str, Any] = {"color": "#c3c7cd", "linewidth": 0.5}
COLUMN_WIDTH = 4.6  # of a figure with one panel
_PAGE_HEIGHT = 8.6  # leaves room for a legend and a caption
_LONGEST_NAME = 44
_LEGEND_ROW, _LEGEND_HANDLE = 0.16, 0.62
_ABOVE, _BELOW, _RIGHT, _AXIS_LABEL = 0.2, 0.24, 0.14, 0.18


def shown(name: str) -> str:
    """A name short enough for a figure. Both ends stay, since variants differ at the end."""
    half = _LONGEST_NAME // 2
    return printable(name if len(name) <= _LONGEST_NAME else f"{name[:half]}…{name[1 - half :]}")


def widest(names: Iterable[str], size: float = 7.5) -> float:
    """The inches that the longest of these names takes."""
    return max(text_width(shown(name), size) for name in names)


def names_width(names: Iterable[str]) -> float:
    """The inches that `grid` keeps for the names of rows."""
    return widest(names, size=TICK_SIZE) + 0.08


def colouring(
    comparison: Comparison, styles: Styles, drawn: set[str], most: int = len(COLOURS)
) -> tuple[Styles, Styles, str]:
    """The styles of the lines in colour, the legend, and what the caption must say of the rest."""
    leading = [name for name in comparison.prominent if name in drawn][:most]
    coloured = {name: styles[name] for name in comparison.treatments if name in leading}
    if len(coloured) == len(drawn):
        return coloured, coloured, ""
    others = counted(len(drawn) - len(coloured), "other")
    remark = f" The control and the best-ranked are in colour; algo=[…] picks among the {others}."
    return coloured, coloured | {others: OTHERS}, remark


def pages(blocks: Sequence[str], columns: int, height: float) -> dict[str, Sequence[str]]:
    """The blocks of each page, evenly shared, under the ending of that page's file name."""
    rows = math.ceil(len(blocks) / columns)
    count = math.ceil(rows / max(1, int(_PAGE_HEIGHT / height)))
    size = math.ceil(rows / count) * columns
    shares = [blocks[start : start + size] for start in range(0, len(blocks), size)]
    return {f"-{i}" if count > 1 else "": share for i, share in enumerate(shares, start=1)}


def grid(
    titles: Sequence[str],
    columns: int,
    height: float,
    labels: tuple[str, str],
    *,
    legend: Styles | None = None,
    names: Sequence[str] = (),
) -> tuple[Sheet, list[Panel]]:
    """A panel for each title, under one legend, with one pair of x and y `labels`.

    With `names`, each panel has a row for each, at y = 0, 1 … from the top, named in the first
    column only.
    """
    width = PAGE_WIDTH if columns > 1 else COLUMN_WIDTH
    rows = math.ceil(len(titles) / columns)
    total = rows * height + _AXIS_LABEL
    sheet = with_legend(width, total, legend or {})
    left, ticks = (names_width(names), 0.08) if names else (_AXIS_LABEL, 0.38)
    cell = (width - left) / columns
    panels = []
    for i, title in enumerate(titles):
        x = left + i % columns * cell + ticks
        y = total - (i // columns + 1) * height + _BELOW
        box = x, y, cell - ticks - _RIGHT, height - _ABOVE - _BELOW
        panels.append(Panel(sheet, box, shown(title)))
        if names:
            rows_named = {row: shown(name) * (i % columns == 0) for row, name in enumerate(names)}
            panels[-1].set_axis("y", (len(names) - 0.4, -0.6), rows_named)
    sheet.labels += [
        Label((left + ticks + width - _RIGHT) / 2, 0.07, labels[0]),
        Label(0.12, _AXIS_LABEL + rows * height / 2, labels[1], upright=True),
    ]
    return sheet, panels


def with_legend(width: float, height: float, legend: Styles) -> Sheet:
    """An empty sheet of this size, with any legend above that."""
    if not legend:
        return Sheet(width, height)
    cell = widest(legend) + _LEGEND_HANDLE
    rows = math.ceil(len(legend) / max(1, int(width / cell)))
    sheet = Sheet(width, height + rows * _LEGEND_ROW + 0.08)
    left = (width - cell * math.ceil(len(legend) / rows)) / 2 + 0.1
    for i, (name, style) in enumerate(legend.items()):
        x, y = left + i // rows * cell, sheet.height - (i % rows + 0.7) * _LEGEND_ROW
        sheet.plot([x, x + 0.16, x + 0.32], [y] * 3, markevery=[1], **style)
        sheet.labels.append(Label(x + 0.39, y - 0.035, shown(name), align=0))
    return sheet
