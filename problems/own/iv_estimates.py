"""Quick one-diode fits, in units of the short-circuit current and the open-circuit voltage.

With u = V + I·Rs, the model is  I = photo − diode_current·exp(knee·(u − 1)) − leak·u.
"""

import math
from typing import NamedTuple

import numpy as np

from problems.kernel import Floats

# The range of Voc / (n·Vt), which is 15 for the R.T.C. France cell and about 40 for GaAs.
_SOFTEST_KNEE, _SHARPEST_KNEE = 2.0, 80.0
_GRID, _ZOOMS = 17, 4


class Estimate(NamedTuple):
    photo: float
    log_diode_current: float  # at the open-circuit voltage
    series: float
    leak: float  # 1 / Rsh
    log_knee: float


class Careful(NamedTuple):
    estimate: Estimate
    misfit: float
    spread: Floats  # times its transpose, the estimate's covariance


def on_grid(volts: Floats, amperes: Floats) -> Estimate:
    """Given n and Rs, the model is linear in the rest. So search those two, on shrinking grids."""
    least, most = np.array([math.log(_SOFTEST_KNEE), 0]), np.array([math.log(_SHARPEST_KNEE), 1])
    low, high = least, most
    for _ in range(_ZOOMS):
        log_knees, series = np.reshape(np.meshgrid(*np.linspace(low, high, _GRID).T), (2, -1, 1))
        inner = volts + amperes * series
        diode = np.exp(np.minimum(np.exp(log_knees) * (inner - 1), 30))
        terms = np.stack([np.ones_like(inner), -diode, -inner], axis=2)
        factors = np.linalg.pinv(terms) @ amperes
        misfit = np.sum((np.einsum("grt,gt->gr", terms, factors) - amperes) ** 2, axis=1)
        best = np.argmin(np.where(factors[:, 1] > 0, misfit, np.inf))
        centre, reach = np.append(log_knees[best], series[best]), (high - low) / 4
        low, high = np.maximum(centre - reach, least), np.minimum(centre + reach, most)
    photo, diode_current, leak = factors[best].tolist()
    log_diode_current = math.log(diode_current) if diode_current > 0 else 0.0
    return Estimate(photo, log_diode_current, centre[1], leak, centre[0])


def typical(volts: Floats, amperes: Floats) -> Estimate:
    """An ordinary cell whose series resistance lets it pass through the last point."""
    knee, last = 20.0, amperes.argmin()
    inner = 1 + math.log(max(1 - amperes[last], 0.1)) / knee
    series = (inner - volts[last]) / amperes[last] if amperes[last] < -0.1 else 0.05
    return Estimate(1.0, 0.0, min(max(series, 1e-3), 1.0), 0.01, math.log(knee))


def improved(start: Estimate, volts: Floats, amperes: Floats, of_current: bool) -> Careful:
    """By least squares, on the equation's residual or on that of the model's own current."""
    from scipy.optimize import least_squares
    from scipy.special import wrightomega

    def residuals(parameters: Floats) -> Floats:
        photo, log_diode_current, series, leak, log_knee = parameters
        knee, lossy = math.exp(log_knee), 1 + series * leak
        if not of_current:
            inner = volts + amperes * series
            diode = np.exp(np.minimum(log_diode_current + knee * (inner - 1), 100))
            return photo - diode - leak * inner - amperes
        linear = (photo - leak * volts) / lossy
        exponent = log_diode_current + knee * (volts + linear * series - 1)
        drop = wrightomega(exponent + math.log(knee * series / lossy))  # Lambert's W of its exp
        return linear - drop / (knee * series) - amperes

    lower = [0, -100, 1e-9, 0, math.log(_SOFTEST_KNEE / 2)]
    upper = [10, 10, 10, 10, math.log(_SHARPEST_KNEE * 2)]
    first = np.clip(start, lower, upper)
    found = least_squares(
        residuals, first, bounds=(lower, upper), x_scale="jac", gtol=1e-14, max_nfev=200
    )
    deviation = math.sqrt(2 * found.cost / max(len(volts) - len(start), 1))
    return Careful(Estimate(*found.x), found.cost, deviation * np.linalg.pinv(found.jac))
