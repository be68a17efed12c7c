"""Measurements with the fitted curve, and its residuals."""

import math
from typing import Any

import numpy as np

from orchestrator.analysis.figures.layout import shown, with_legend
from orchestrator.analysis.figures.panel import Axis, Panel
from orchestrator.analysis.figures.scale import power_label, round_numbers, tick_label
from orchestrator.analysis.figures.sheet import Label, Sheet
from orchestrator.analysis.style import GREY, PAGE_WIDTH
from problems.fit import Fit
from problems.kernel import Floats

_LEFT, _RIGHT, _BELOW, _ABOVE = 0.6, 0.12, 0.42, 0.06  # inches round each panel


def fit_figure(fit: Fit, title: str, treatment: str, colour: str) -> Sheet:
    """The fit beside its residuals; for a photovoltaic curve, the power as well."""
    dots = {"linestyle": "", "marker": "o", "markersize": 3.2 if len(fit.x) <= 80 else 2}
    measured: dict[str, Any] = dots | {"color": "#30343a", "alpha": 0.6}
    model: dict[str, Any]
    x, y, model = fit.x, fit.fitted, dots | {"color": colour, "marker": "X"}
    if fit.curve_x is not None and fit.curve_y is not None:
        x, y, model = fit.curve_x, fit.curve_y, {"color": colour}
    legend = {f"{title}, measured": measured, f"fitted by {treatment}": model}
    count, height = (3, 2.1) if fit.is_iv_curve else (2, 2.4)
    sheet = with_legend(PAGE_WIDTH, height, legend)

    def panel(place: int, label: str, reach: Floats) -> Panel:
        cell = PAGE_WIDTH / count
        box = place * cell + _LEFT, _BELOW, cell - _LEFT - _RIGHT, height - _BELOW - _ABOVE
        made = Panel(sheet, box, "")
        across, up = _set_axis(made, "x", fit.x, fit.x_label), _set_axis(made, "y", reach, label)
        sheet.labels += [
            Label(box[0] + box[2] / 2, 0.08, across),
            Label(place * cell + 0.14, box[1] + box[3] / 2, up, upright=True),
        ]
        return made

    quantities = [(fit.y_label, fit.observed, y)]
    if fit.is_iv_curve:
        quantities.append((_power_label(fit.y_label), fit.x * fit.observed, x * y))
    for place, (label, observed, fitted) in enumerate(quantities):
        # A pole between two measurements must not flatten them all.
        low, high = observed.min(), observed.max()
        near = fitted.clip(2 * low - high, 2 * high - low)
        made = panel(place, label, np.concatenate([observed, near]))
        _plot(made, x, fitted, model)
        _plot(made, fit.x, observed, measured)
    residuals = fit.observed - fit.fitted
    made = panel(count - 1, "Measured − fitted", np.append(residuals, 0))
    made.rule("y", 0, color=GREY)
    _plot(made, fit.x, residuals, dots | {"color": colour})
    return sheet


def _plot(panel: Panel, x: Floats, y: Floats, style: dict[str, Any]) -> None:
    """The line has gaps where the model has no value."""
    finite = np.flatnonzero(np.isfinite(x) & np.isfinite(y))
    for stretch in np.split(finite, np.flatnonzero(np.diff(finite) > 1) + 1):
        panel.plot(x[stretch], y[stretch], **style)


def _set_axis(panel: Panel, axis: Axis, values: Floats, label: str) -> str:
    """Makes room for `values`. Gives the label, with any power of ten that the ticks leave out."""
    finite = values[np.abs(values) < 1e300]
    low, high = (finite.min(), finite.max()) if finite.size else (0.0, 0.0)
    size = max(abs(low), abs(high)) or 1.0
    margin = 0.05 * (high - low if high - low > 1e-12 * size else size)
    ticks = round_numbers(low - margin, high + margin, 6)
    power = 0 if 1e-2 <= size < 1e5 else math.floor(math.log10(size))
    texts = {tick: tick_label(tick / 10.0**power, digits=13) for tick in ticks}
    if axis == "y" and max(map(len, texts.values()), default=0) > 7:  # too long for the margin
        label += f" − {tick_label(ticks[0], digits=13)}"
        texts, power = {tick: tick_label(tick - ticks[0], digits=2) for tick in ticks}, 0
    elif max(map(len, texts.values()), default=0) > 7:
        texts = {tick: texts[tick] for tick in (ticks[0], ticks[len(ticks) // 2])}
    panel.set_axis(axis, (low - margin, high + margin), texts)
    return shown(label) + (f", × {power_label(power)}" if power else "")


def _power_label(current_label: str) -> str:
    """Power (mW/cm²) for Current (mA/cm²)."""
    return "Power" + current_label.removeprefix("Current").replace("A", "W", 1)
