"""A figure for each of the audit's questions."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure

from orchestrator.analysis.figures.layout import grid
from orchestrator.analysis.figures.scale import Scale
from orchestrator.analysis.style import COLOURS, GREY, PAGE_WIDTH, Picture
from orchestrator.audit import probes
from orchestrator.audit.trial import ABLATED, ROTATED, Condition, Measurements

_BINS = 30  # puts the origin in the middle of a bin
_DOTS = "Each dot is a run, and each bar a median."


def placement_picture(measured: Measurements) -> Picture:
    panels = {
        function: {place: Condition(function, place) for place in probes.PLACES}
        for function in probes.FUNCTIONS
    }
    return _strips(measured, panels, "placement", f"Final error by the optimum's place. {_DOTS}")


def rotation_picture(measured: Measurements) -> Picture:
    panels = {c.function: {"separable": c._replace(rotated=False), "rotated": c} for c in ROTATED}
    return _strips(measured, panels, "rotation", f"Final error with and without rotation. {_DOTS}")


def ablation_picture(measured: Measurements, mechanisms: Sequence[str]) -> Picture:
    names = {"as it is": None, **{f"without {m}": m for m in mechanisms}}
    panels = {c.label: {name: c._replace(without=m) for name, m in names.items()} for c in ABLATED}
    return _strips(measured, panels, "ablation", f"Final error without each mechanism. {_DOTS}")


def noise_picture(measured: Measurements) -> Picture:
    figure = Figure(figsize=(PAGE_WIDTH, 2.1), layout="constrained")
    plane, density = figure.subplots(1, 2, width_ratios=(1, 2.4))
    points, box = measured.noise_points, probes.NOISE_BOX
    plane.scatter(points[:, :-1:2], points[:, 1::2], s=2, color=COLOURS[0], alpha=0.4, linewidths=0)
    plane.set(xlim=box, ylim=box, aspect="equal", xlabel="odd coordinates", ylabel="even ones")
    counts, edges = np.histogram(points, _BINS, box)
    density.stairs(counts / counts.mean(), edges, fill=True, color=COLOURS[0], alpha=0.7)
    density.axhline(1, color=GREY, linewidth=0.8)
    density.set(xlim=box, xlabel="any coordinate", ylabel="density (uniform = 1)")
    for name, place, colour in (("origin", 0.0, COLOURS[1]), ("centre", sum(box) / 2, COLOURS[2])):
        plane.plot(place, place, "o", markersize=9, markerfacecolor="none", color=colour)
        density.axvline(place, color=colour, linewidth=0.8, linestyle="--")
        density.text(
            place, 1.02, name, color=colour, ha="center", transform=density.get_xaxis_transform()
        )
    caption = f"Where it samples on pure noise: one point drawn from each of {len(points)} runs."
    return Picture.of(figure, "noise", caption)


def _strips(
    measured: Measurements, panels: Mapping[str, Mapping[str, Condition]], name: str, caption: str
) -> Picture:
    """A panel for each function, and in it a row of dots for each condition, the baseline first."""
    labels, columns = list(next(iter(panels.values()))), min(len(panels), 3)
    height = 0.52 + 0.24 * len(labels)
    figure, plots = grid(list(panels), columns, height, ("Final error", ""), names=labels)
    spread = np.linspace(-0.25, 0.25, measured.runs)
    for panel, conditions in zip(plots, panels.values(), strict=True):
        samples = [measured.errors[condition] for condition in conditions.values()]
        scale = Scale(samples)
        for y, errors in enumerate(samples):
            colour = COLOURS[0] if y else GREY
            panel.plot(
                scale(errors),
                y + spread,
                color=colour,
                alpha=0.7,
                linestyle="",
                marker="o",
                markersize=3,
            )
            median = scale(np.median(errors))
            panel.plot([median, median], [y - 0.38, y + 0.38], color="black", linewidth=1)
        scale.apply(panel, "x", most_ticks=4)
    return Picture.of(figure, name, caption)
