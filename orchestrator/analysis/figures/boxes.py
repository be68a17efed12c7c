"""Box plots of the final values."""

from collections.abc import Iterator, Mapping

import numpy as np

from orchestrator.analysis.figures.layout import Styles, grid, names_width, pages
from orchestrator.analysis.figures.panel import Panel
from orchestrator.analysis.figures.scale import Scale, quartiles
from orchestrator.analysis.figures.sheet import Shape, rectangle
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.samples import samples
from orchestrator.analysis.style import Picture
from problems.kernel import Floats

_HALF = 0.33  # of a box's thickness, in rows


def box_plots(comparison: Comparison, styles: Styles) -> Iterator[Picture]:
    """A panel for each function, with a box for each algorithm."""
    values, names = samples(comparison.runs), comparison.treatments
    columns = min(
        len(values), 4 if names_width(names) < 1.3 and len(values) not in (5, 6, 9) else 3
    )
    height = 0.52 + len(names) * (0.24 if len(values) <= 4 and len(names) <= 6 else 0.108)
    for ending, blocks in pages(list(values), columns, height).items():
        titles = [comparison.functions[block] for block in blocks]
        labels = (f"Final {comparison.measure}", "")
        figure, panels = grid(titles, columns, height, labels, names=names)
        for block, panel in zip(blocks, panels, strict=True):
            rows = {names.index(name): sample for name, sample in values[block].items()}
            colours = [styles[name]["color"] for name in values[block]]
            _draw_boxes(panel, rows, colours, most_ticks=3 if columns > 2 else 6)
        caption = (
            f"The final {comparison.measure} of the runs{comparison.where}. A box spans the "
            "quartiles, with a bar at the median; whiskers reach the last run within 1.5 times "
            f"that span. The scale is logarithmic unless a value is negative.{comparison.direction}"
        )
        if comparison.runs["violation"].any():
            caption += " Infeasible runs are counted at the right, and not drawn."
        yield Picture.of(figure, comparison.file(f"boxes{ending}"), caption)


def _draw_boxes(
    panel: Panel, rows: Mapping[int, Floats], colours: list[str], most_ticks: int
) -> None:
    # A quartile may lie between 0 and the next value, where no run does.
    known = [sample[~np.isnan(sample)] for sample in rows.values()]
    everything = np.concatenate([*known, *(quartiles(values) for values in known if values.size)])
    scale = Scale(everything[np.isfinite(everything) | (everything > 0)], gap=1 / most_ticks)
    for (row, sample), values, colour in zip(rows.items(), known, colours, strict=True):
        if values.size < sample.size:
            panel.remark(row - 0.25, f"{sample.size - values.size} infeasible")
        if not values.size:
            continue
        first, median, third = quartiles(values).tolist()
        reach = 1.5 * (third - first) if third > first else 0.0
        is_out = (values < first - reach) | (values > third + reach)
        ends = values[~is_out].min(initial=first), values[~is_out].max(initial=third)
        low, left, middle, right, high, *out = scale(
            [ends[0], first, median, third, ends[1], *set(values[is_out].tolist())]
        ).tolist()
        top, bottom = row - _HALF, row + _HALF
        panel.add(Shape([rectangle(left, top, right, bottom)], colour, fill=colour, opacity=0.3))
        panel.add(Shape(np.array([[(low, row), (left, row)], [(right, row), (high, row)]]), colour))
        panel.plot([middle, middle], [top, bottom], color=colour, linewidth=1.4)
        if out:
            dots = {"linestyle": "", "marker": ".", "markersize": 2.8}
            panel.plot(sorted(out), [row] * len(out), color=colour, **dots)
    scale.apply(panel, "x", most_ticks)
