"""A logarithmic axis that has a place for zero and for infinity."""

import math
import re

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from orchestrator.analysis.figures.panel import Axis, Panel
from orchestrator.analysis.style import GREY
from problems.kernel import Floats

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MARGIN = 0.06
_LEAST_SPAN = 2e-3  # relative; without it, rounding noise would fill a panel


class Scale:
    """Places `values` along an axis: by their logarithm, or linearly if any is negative.

    Zero and infinity lie a `gap` beyond its ends, which is a share of its length.
    """

    def __init__(self, values: ArrayLike, gap: float = 0.16) -> None:
        values = np.asarray(values, dtype=float)
        self._is_log = not (values < 0).any()
        self._has_zero = self._is_log and bool((values == 0).any())
        self._has_infinity = bool(np.isposinf(values).any())
        placed = self._raw(values)
        placed = placed[np.isfinite(placed)]
        self._is_empty = not placed.size
        low, high = (0.0, 1.0) if self._is_empty else (placed.min(), placed.max())
        least = _LEAST_SPAN * (1.0 if self._is_log else max(abs(low), abs(high), 1e-300))
        padding = max(least - (high - low), 0.0) / 2
        self._low, self._high = low - padding, high + padding
        self._gap = gap * (self._high - self._low)

    def __call__(self, values: ArrayLike) -> Floats:
        placed = self._raw(np.asarray(values, dtype=float))
        ends = np.where(placed > 0, self._high + self._gap, self._low - self._gap)
        return np.where(np.isfinite(placed), placed, ends)

    def apply(self, panel: Panel, axis: Axis, most_ticks: int) -> None:
        """Sets the limits and ticks, and marks with a dotted line where the scale is broken."""
        ticks = {} if self._is_empty else self._ticks(most_ticks)
        low, high = self._low, self._high
        if self._has_zero:
            low -= self._gap
            ticks[low] = "0"
            panel.rule(axis, low + self._gap / 2, color=GREY, linestyle=":")
        if self._has_infinity:
            high += self._gap
            ticks[high] = "∞"
            panel.rule(axis, high - self._gap / 2, color=GREY, linestyle=":")
        margin = _MARGIN * (high - low)
        panel.set_axis(axis, (low - margin, high + margin), ticks)

    def _raw(self, values: Floats) -> Floats:
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.log10(values) if self._is_log else values

    def _ticks(self, most: int) -> dict[float, str]:
        margin = _MARGIN / 2 * (self._high - self._low)
        low, high = self._low - margin, self._high + margin
        if not self._is_log:
            return {value: tick_label(value) for value in round_numbers(low, high, most)}
        powers = range(math.ceil(low), math.floor(high) + 1)
        if len(powers) >= 2:
            step = math.ceil(len(powers) / most)
            return {power: power_label(power) for power in powers if power % step == 0}
        decades = range(math.floor(low), min(math.ceil(high), 308))
        for factors in ((1, 2, 5), (1, 3)):
            values = [float(f"{factor}e{power}") for power in decades for factor in factors]
            values = [value for value in values if value and low <= math.log10(value) <= high]
            if min(3, most - 1) <= len(values) <= most:
                break
        else:
            values = round_numbers(10**low, 10 ** min(high, 308), most)
        return {math.log10(value): tick_label(value) for value in values}


def power_label(power: int) -> str:
    return "10" + str(power).translate(_SUPERSCRIPTS)


def tick_label(value: float, digits: int = 6) -> str:
    """0.25, 1200 or 2.5e−7, whichever is short."""
    plain = value == 0 or 1e-3 <= abs(value) < 1e5
    text = (
        f"{value:.{digits}g}"
        if plain
        else re.sub(r"\.?0*e\+?(-?)0*", r"e\1", f"{value:.{digits - 1}e}")
    )
    return text.replace("-", "−")


def quartiles(values: Floats) -> Floats:
    """The three quartiles along the first axis. One that touches an infinite value is infinite."""
    ordered = np.sort(values, axis=0)
    places = np.array([0.25, 0.5, 0.75]) * (len(values) - 1)
    below, above = ordered[places.astype(int)], ordered[np.ceil(places).astype(int)]
    share = (places % 1).reshape(-1, *[1] * (values.ndim - 1))
    with np.errstate(invalid="ignore"):
        between = (1 - share) * below + share * above
    return np.where((below == above) | np.isinf(below), below, between)


def round_numbers(low: float, high: float, most: int) -> list[float]:
    """As many evenly spaced round numbers from `low` to `high` as `most` allows."""
    # The locator gives up on tiny numbers, so it works on them scaled up.
    unit = 10.0 ** math.floor(math.log10(max(abs(low), abs(high), 1e-300)))
    for bins in range(2 * most, 0, -1):
        locator = MaxNLocator(bins, steps=[1, 2, 5, 10])
        values = np.array(locator.tick_values(low / unit, high / unit)) * unit
        if len(inside := values[(low <= values) & (values <= high)]) <= most:
            break
    return inside.tolist()
