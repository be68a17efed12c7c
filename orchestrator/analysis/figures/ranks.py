"""The critical-difference diagram (Demšar 2006)."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from orchestrator.analysis.figures.layout import Styles, shown, widest
from orchestrator.analysis.figures.sheet import Label, Shape, Sheet
from orchestrator.analysis.formats import counted
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.style import PAGE_WIDTH, Picture
from problems.kernel import Floats

# Heights, in inches from the axis of ranks.
_ROW, _BAR, _HEAD, _LEAD = 0.17, 0.065, 0.55, 0.15


def cliques(ranks: Sequence[float], difference: float) -> list[tuple[float, float]]:
    """The first and last of each longest stretch of ascending ranks within `difference`."""
    found, reached = [], 0
    for i, rank in enumerate(ranks):
        last = max(j for j, other in enumerate(ranks) if other - rank <= difference)
        if last > max(i, reached):
            found.append((rank, ranks[last]))
            reached = last
    return found


def critical_difference(comparison: Comparison, styles: Styles) -> Iterator[Picture]:
    """The mean ranks on one axis, with a bar across those that Nemenyi's test cannot part."""
    if (ranking := comparison.friedman) is None:
        return
    ranks, count = ranking.mean_ranks, len(ranking.mean_ranks)
    difference = ranking.critical_difference(comparison.settings.alpha)
    bars = cliques(ranks.tolist(), difference)
    first_row, half = 0.2 + len(bars) * _BAR, math.ceil(count / 2)
    depth = first_row + half * _ROW
    side = widest(ranks.index) + 0.5 + _LEAD
    width = min(2 * side + max(2.6, 0.35 * count), max(PAGE_WIDTH, 2 * side + 2))
    sheet, unit = Sheet(width, _HEAD + depth), (width - 2 * side) / (count - 1)
    for i, (name, rank) in enumerate(ranks.items()):
        is_left = i < half
        x, y = (
            side + (rank - 1) * unit,
            depth - first_row - _ROW * (i if is_left else count - 1 - i),
        )
        end = side - _LEAD if is_left else width - side + _LEAD
        style = {key: styles[name][key] for key in ("color", "marker")}
        sheet.plot([x, x, end], [depth, y, y], markevery=[2], linewidth=0.8, **style)
        text = f"{shown(name)}  {rank:.2f}" if is_left else f"{rank:.2f}  {shown(name)}"
        sheet.labels.append(
            Label(end + (-0.07 if is_left else 0.07), y - 0.035, text, align=is_left)
        )
    for i, (low, high) in enumerate(bars):
        ends = [side + (low - 1) * unit - 0.04, side + (high - 1) * unit + 0.04]
        sheet.plot(ends, [depth - 0.1 - i * _BAR] * 2, linewidth=2.2)
    _draw_axis(sheet, side + unit * np.arange(count), depth, difference)
    caption = (
        f"Critical-difference diagram{comparison.where}: mean ranks over "
        f"{counted(len(ranking.blocks), 'function')}, the best on the left. A bar joins algorithms "
        f"that Nemenyi's test cannot tell apart at α = {comparison.settings.alpha:g}."
    )
    yield Picture.of(sheet, comparison.file("critical-difference"), caption)


def _draw_axis(sheet: Sheet, places: Floats, y: float, difference: float) -> None:
    """`places` are those of the ranks 1, 2 and so on."""
    left, count = places[0], len(places)
    lines = [[(left, y), (places[-1], y)], *([(x, y), (x, y + 0.05)] for x in places)]
    for i in range(0, count, math.ceil(count / 16)):
        sheet.labels.append(Label(places[i], y + 0.09, str(i + 1), 7))
    is_drawable = difference <= count - 1
    if is_drawable:
        ends = left, left + difference * (places[1] - left)
        lines += [[(x, y + 0.32) for x in ends], *([(x, y + 0.29), (x, y + 0.35)] for x in ends)]
    sheet.shapes.append(Shape(np.array(lines), width=0.8))
    text = f"CD = {difference:.2f}{'' if is_drawable else ', longer than the axis'}"
    sheet.labels.append(Label(left, y + 0.39, text, 7, align=0))
