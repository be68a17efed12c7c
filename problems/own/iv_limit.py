"""Readings that a source meter held at its current limit, and which say nothing of the cell."""

import numpy as np
from numpy.typing import NDArray

from problems.kernel import Floats

_HELD_WITHIN = 1e-3  # of the limit
_FLATTER = 8  # than the curve before them


def at_current_limit(volts: Floats, amperes: Floats) -> NDArray[np.bool_]:
    """The rows of a flat stretch at the end of a curve whose current falls as the voltage rises.

    A diode's curve only ever gets steeper, so a flat stretch after a steep one is not the diode's.
    """
    lowest, highest = amperes.min(), amperes.max()
    band = max(_HELD_WITHIN * abs(lowest), 8 * _noise(volts, amperes))
    is_held = amperes <= lowest + band
    start, end = volts[is_held].min(), volts[is_held].max()
    halfway = (lowest + highest) / 2
    run_up = start - volts[amperes >= halfway].max()
    if run_up <= 0:
        return np.full(len(volts), False)
    expected_fall = (end - start) * (halfway - lowest) / run_up
    if expected_fall <= _FLATTER * max(np.ptp(amperes[is_held]), _HELD_WITHIN * abs(lowest)):
        return np.full(len(volts), False)
    # The limit has both signs, so one below the photocurrent flattens the other end too.
    is_capped = np.abs(amperes + lowest) <= _HELD_WITHIN * abs(lowest)
    return is_held | (
        is_capped & is_capped[amperes.argmax()] & is_capped[volts <= 0.2 * start].all()
    )


def _noise(volts: Floats, amperes: Floats) -> float:
    """A reading's standard deviation, from the second differences of the first half of the rows."""
    currents = amperes[np.argsort(volts, kind="stable")][: len(volts) // 2]
    return 0.6 * float(np.median(np.abs(np.diff(currents, 2)))) if len(currents) > 4 else 0.0
