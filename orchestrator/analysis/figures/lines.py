"""Figures with a line for each algorithm: convergence, and the ECDF over targets."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from orchestrator.analysis.figures.layout import OTHERS, Styles, colouring, grid, pages
from orchestrator.analysis.figures.panel import Panel
from orchestrator.analysis.figures.scale import (
    Scale,
    power_label,
    quartiles,
    round_numbers,
    tick_label,
)
from orchestrator.analysis.figures.sheet import Shape
from orchestrator.analysis.formats import counted
from orchestrator.analysis.order import signs
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.samples import credible, floored, samples
from orchestrator.analysis.style import Picture
from orchestrator.analysis.targets import ecdf
from problems.kernel import Floats

_ECDF_POINTS = 240
_MARKS = 4  # on each convergence curve


def quartile_curves(
    curves: Sequence[Floats], floor: float, middle: str = "median"
) -> tuple[Floats, Floats]:
    """The evaluations that the runs recorded, and the three quartiles there; NaN where unknown.

    Between its records a run lies between the two values, and after the last it stays there. A
    quartile is known where those bounds agree: at each checkpoint, and as soon as it reaches 0.
    If `middle` is "mean", all three are the mean.
    """
    # Runs share their checkpoints but not their ends, of which a few must do.
    ends = np.sort([curve[-1, 0] for curve in curves])
    ends = ends[np.ceil(np.arange(21) * (len(ends) - 1) / 20).astype(int)]
    steps = np.unique(np.concatenate([ends, *(curve[:-1, 0] for curve in curves)]))
    sizes = np.array([len(curve) for curve in curves])
    firsts = (np.cumsum(sizes) - sizes)[:, None]
    values = np.concatenate(curves)[:, 1]
    values = floored(np.where(np.isnan(values), math.inf, values), floor)
    passed = np.array([curve[:, 0].searchsorted(steps, side="right") for curve in curves])
    coming = np.array([curve[:, 0].searchsorted(steps) for curve in curves])
    before = np.where(passed > 0, values[firsts + passed - 1], math.inf)
    after = values[firsts + np.minimum(coming, sizes[:, None] - 1)]
    levels = quartiles if middle == "median" else _means
    highest, lowest = levels(before), levels(after)
    return steps, np.where(highest == lowest, highest, math.nan)


def _means(values: Floats) -> Floats:
    return np.tile((values / len(values)).sum(axis=0), (3, 1))


def convergence(comparison: Comparison, styles: Styles) -> Iterator[Picture]:
    """The median with its quartile band, or the mean, in a panel for each function."""
    traced = _traced(comparison)
    if traced.empty:
        return
    curves, middle = samples(traced, "curve"), comparison.settings.curves
    directions = dict(zip(comparison.blocks.index, signs(comparison.blocks), strict=True))
    coloured, legend, remark = colouring(comparison, styles, set(traced["treatment"]))
    if traced["constrained"].any():
        remark += " A curve starts once enough runs are feasible; one that never is counts as ∞."
    columns = min(len(curves), 4 if len(curves) > 9 and len(legend) <= 6 else 3)
    columns = 2 if len(curves) == 4 else columns
    height = {1: 2.9, 2: 2.3, 3: 1.7, 4: 1.35}[columns]
    for ending, blocks in pages(list(curves), columns, height).items():
        titles = [comparison.functions[block] for block in blocks]
        labels = ("Evaluations", comparison.measure.capitalize())
        figure, panels = grid(titles, columns, height, labels, legend=legend)
        for block, panel in zip(blocks, panels, strict=True):
            floor = comparison.blocks.at[block, "floor"]
            sign, lines = directions[block], {}
            for name, own in curves[block].items():
                lowered = list(own) if sign > 0 else [curve * (1, sign) for curve in own]
                steps, levels = quartile_curves(lowered, floor, middle)
                lines[name] = steps, np.where(sign * levels == -math.inf, math.nan, sign * levels)
            _draw_convergence(panel, lines, coloured, 7 if columns < 3 else 5, sign)
        band = ", and the band between their quartiles" if middle == "median" else ""
        caption = (
            f"Convergence{comparison.where}: the {middle} {comparison.measure} of the runs{band}, "
            "joined between checkpoints. The scale is logarithmic, with 0 below a dotted line, "
            "unless it shows negative values. A run that has stopped keeps its last value."
            f"{comparison.direction}{remark}"
        )
        yield Picture.of(figure, comparison.file(f"convergence{ending}"), caption)


def _traced(comparison: Comparison) -> pd.DataFrame:
    """The runs with a curve. Leaving out those that were never feasible would flatter the rest."""
    runs = credible(comparison.runs)
    is_lost = (runs["violation"] > 0) & runs["evaluations"].notna() & (runs["source"] != "import")
    curves = runs["curve"].to_numpy(dtype=object, copy=True)
    for i in np.flatnonzero(is_lost):
        curves[i] = np.array([[runs["evaluations"].iloc[i], math.nan]])
    return runs.assign(curve=curves).dropna(subset="curve")


def target_distribution(comparison: Comparison, styles: Styles) -> Iterator[Picture]:
    """The share of targets reached against the evaluations spent."""
    steps = ecdf(comparison.runs)
    if steps.empty:
        return
    coloured, legend, remark = colouring(comparison, styles, set(steps["treatment"]))
    labels = ("Evaluations", "Share of targets reached")
    figure, (panel,) = grid([""], 1, 2.9, labels, legend=legend)
    last = np.nanmax([steps["evaluations"].max(), *comparison.runs["evaluations"], 10])
    highest = steps["share"].max()
    rising = steps["evaluations"][steps["share"] >= 0.03 * highest].min()
    powers = range(int(math.log10(min(rising, last / 10))), int(math.log10(last)) + 1)
    along = np.geomspace(10 ** powers[0], last, _ECDF_POINTS)
    by_treatment = sorted(steps.groupby("treatment", sort=False), key=lambda p: p[0] in coloured)
    for i, (name, own) in enumerate(by_treatment):
        shares = own["share"].to_numpy()[own["evaluations"].searchsorted(along, side="right") - 1]
        marked = slice(5 * i % 24, None, 24)
        panel.plot(np.log10(along), shares, markevery=marked, **coloured.get(name, OTHERS))
    top = 1.06 * (highest or 1)
    x_ticks: dict[float, str] = {power: power_label(power) for power in powers}
    y_ticks = {share: tick_label(share) for share in round_numbers(0, top, 7)}
    panel.set_axis("x", (powers[0], math.log10(last) + 0.03), x_ticks)
    panel.set_axis("y", (0, top), y_ticks)
    for share in y_ticks:
        panel.rule("y", share, color="#e6e8eb")
    caption = (
        f"Empirical distribution of running times{comparison.where}: the share of the targets "
        "1e2, 1e1 … 1e-8 for the error that has been reached, over all runs and "
        f"{counted(int(steps['blocks'].iloc[0]), 'function')}. Higher is better.{remark}"
    )
    yield Picture.of(figure, comparison.file("ecdf"), caption)


def _draw_convergence(
    panel: Panel,
    lines: dict[str, tuple[Floats, Floats]],
    coloured: Styles,
    most_ticks: int,
    sign: float,
) -> None:
    last = max(steps[-1] for steps, _ in lines.values())
    lowest = min(np.nanmin(levels, initial=0.0) for _, levels in lines.values())
    base = lowest if sign > 0 else 0.0
    if base:  # a log scale has no place for negative values
        panel.title += f", above {tick_label(base)}"
    # The first random points are far worse than all later ones, and would squeeze them.
    settled = [levels[:, steps >= min(0.02 * last, steps[-1])] for steps, levels in lines.values()]
    scale = Scale(np.concatenate(settled, axis=1) - base)
    opacity = 0.2 if len(coloured) <= 4 else 0.08
    for i, name in enumerate(sorted(lines, key=lambda name: name in coloured)):
        steps, levels = lines[name]
        median = _known(steps, levels[1] - base, last, scale)
        if name not in coloured or not median.size:
            panel.plot(*median, **OTHERS)
            continue
        style = coloured[name]
        low, high = (_known(steps, level - base, last, scale) for level in levels[::2])
        band = np.hstack([low, high[:, ::-1]]).T
        if low.size and high.size:
            panel.add(Shape([band], None, fill=style["color"], opacity=opacity))
        marks = (
            last * (np.arange(_MARKS) + 0.25 + 0.7 * (i % len(coloured)) / len(coloured)) / _MARKS
        )
        # A curve that starts late may be a single point, which only a marker shows.
        marks = marks[marks >= median[0, 0]] if marks[-1] >= median[0, 0] else median[0, :1]
        along = np.union1d(median[0], marks)
        marked = {"markevery": along.searchsorted(marks), "markersize": 3.2}
        panel.plot(along, np.interp(along, *median), linewidth=0.9, **marked, **style)
    scale.apply(panel, "y", most_ticks)
    ticks = {count: _count_label(count) for count in round_numbers(0, last, most_ticks - 1)}
    panel.set_axis("x", (0, 1.02 * last), ticks)


def _known(steps: Floats, level: Floats, last: float, scale: Scale) -> Floats:
    """The x and y of a curve's known points, continued level to the `last` evaluation."""
    is_known = ~np.isnan(level)
    x, y = steps[is_known], level[is_known]
    if is_known[-1]:
        x, y = np.append(x, last), np.append(y, y[-1])
    return np.array([x, scale(y)])


def _count_label(count: float) -> str:
    if count >= 1e6:
        return f"{count / 1e6:g}M"
    return f"{count / 1e3:g}k" if count >= 1e3 else f"{count:g}"
