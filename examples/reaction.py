"""Fits the two rate constants of the reaction A -> B -> C to measurements of B.

reaction.csv is synthetic: k1 = 0.8 and k2 = 0.25 per hour, with normal noise of SD 0.005.
"""

from pathlib import Path

import numpy as np
from scipy.integrate import odeint

HOURS, MEASURED = np.loadtxt(Path(__file__).parent / "reaction.csv", delimiter=",", skiprows=1).T


def _rates(amounts, _time, k1, k2):
    a, b = amounts
    return [-k1 * a, k1 * a - k2 * b]


def misfit(k1, k2):
    """The sum of squared residuals, starting from pure A."""
    amounts = odeint(_rates, [1.0, 0.0], [0.0, *HOURS], args=(k1, k2))
    return np.sum((amounts[1:, 1] - MEASURED) ** 2)
