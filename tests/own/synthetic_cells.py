"""Seeded curves of cells and modules whose parameters are known."""

import numpy as np
from scipy.special import wrightomega

from problems.diode import thermal_voltage

# Ranges of one cell's Voc, its photocurrent, and n.
KINDS = [
    ((0.55, 0.74), (0.03, 12), (1.0, 1.6)),  # silicon
    ((0.95, 1.12), (0.005, 0.5), (1.0, 2.0)),  # GaAs
    ((1.0, 1.2), (0.001, 0.03), (1.2, 2.5)),  # perovskite
    ((0.55, 0.9), (0.0005, 2), (1.3, 3.0)),  # thin film and organic
]


def synthetic(seed, last=None):
    """The columns, the problem's options, and the true Iph, Isd, Rs, Rsh and n.

    The sweep ends at `last` times Voc.
    """
    random = np.random.default_rng(seed)

    def spread(low, high):
        return float(np.exp(random.uniform(np.log(low), np.log(high))))

    voc, photo, n = (spread(*limits) for limits in KINDS[seed % len(KINDS)])
    options = {"celsius": random.uniform(15, 60), "cells": int(random.choice([1, 1, 36, 60, 72]))}
    series, shunt = voc / photo * spread(0.003, 0.25), voc / photo * spread(8, 20_000)
    step = n * thermal_voltage(options["celsius"])
    saturation = (photo - voc / shunt) / np.expm1(voc / step)
    last = last or random.choice([1.0, 1.05, 1.2, 1.35, 1.5])
    volts = voc * np.linspace(random.choice([-0.2, 0]), last, random.integers(30, 200))
    lossy = 1 + series / shunt
    linear = (photo + saturation - volts / shunt) / lossy
    exponent = np.log(saturation * series / step / lossy) + (volts + linear * series) / step
    amperes = linear - step / series * wrightomega(exponent)
    amperes += photo * spread(1e-5, 3e-3) * random.standard_normal(len(volts))
    columns = {"V": volts * options["cells"], "I": amperes}
    return columns, options, np.array([photo, saturation, series, shunt, n])
