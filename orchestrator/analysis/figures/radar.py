"""The radar chart of ranks by function."""

import math
from collections.abc import Iterator

import numpy as np

from orchestrator.analysis.figures.layout import Styles, colouring, names_width, shown, with_legend
from orchestrator.analysis.figures.sheet import Label, Shape
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.style import PAGE_WIDTH, TICK_SIZE, Picture

_RADIUS, _MARGIN = 1.5, 0.3
_HUB = 0.2  # the share of the radius at which rank 1 lies
_FEWEST_SPOKES, _MOST_SPOKES = 3, 60
_MOST_LINES = 8
_WEB = "#d5d9df"


def radar(comparison: Comparison, styles: Styles) -> Iterator[Picture]:
    """A spoke for each function, and a closed line for each algorithm, with rank 1 inside."""
    ranks = comparison.ranked_keys.rank(axis=1)
    count = len(ranks.columns)
    if count < 2 or not _FEWEST_SPOKES <= len(ranks) <= _MOST_SPOKES:
        return
    coloured, _, _ = colouring(comparison, styles, set(ranks.columns), _MOST_LINES)
    names = [shown(comparison.functions[block]) for block in ranks.index]
    # Long names lie closer together at the top and bottom than they are wide, unless staggered.
    side = names_width(names)
    margin = _MARGIN if side < 0.4 else 2 * _MARGIN
    width = min(PAGE_WIDTH, max(4.6, 2 * (_RADIUS + side + 0.2)))
    sheet = with_legend(width, 2 * (_RADIUS + margin), coloured)
    centre = np.array([width / 2, _RADIUS + margin])
    angles = np.linspace(0, 2 * math.pi, len(ranks), endpoint=False)
    spokes = np.column_stack([np.sin(angles), np.cos(angles)])

    worst = math.ceil(ranks[list(coloured)].max(axis=None))

    def around(levels: np.ndarray | int) -> np.ndarray:
        shares = _HUB + (1 - _HUB) * (levels - 1) / max(worst - 1, 1)
        points = centre + spokes * np.reshape(_RADIUS * shares, (-1, 1))
        return np.vstack([points, points[:1]])

    rings = range(1, worst + 1, math.ceil(worst / 7))
    web = [*map(around, rings), *(np.array([centre, end]) for end in around(worst))]
    sheet.shapes.append(Shape(web, _WEB, 0.4))
    for name, style in reversed(list(coloured.items())):
        sheet.plot(*around(ranks[name].to_numpy()).T, linewidth=0.8, markersize=3.2, **style)
    for rank in rings:
        x, y = around(rank)[:2].mean(axis=0)
        sheet.labels.append(Label(x, y - 0.03, str(rank), 5.5))
    for name, (across, up) in zip(names, spokes, strict=True):
        lift = (margin - _MARGIN) * (1 - abs(across)) ** 3 * np.sign(up)
        x, y = centre + (_RADIUS + 0.1) * np.array([across, up])
        align = 0.5 - 0.5 * np.clip(across * (1.2 if side < 0.4 else 99), -1, 1)
        sheet.labels.append(Label(x, y + lift - 0.03, name, TICK_SIZE, align))
    caption = (
        f"The rank of each algorithm on each function{comparison.where}, by its mean "
        f"{comparison.measure}. Nearer the centre is better. The area within a line means "
        "nothing, since it depends on the order of the functions."
    )
    if len(coloured) < count:
        caption += f" Of {count} algorithms, the control and the best-ranked are drawn."
    yield Picture.of(sheet, comparison.file("radar"), caption)
