"""The five photovoltaic fits of the literature, with its residual and its boxes."""

import numpy as np

from problems.diode import DiodeFit
from problems.problem import Protocol
from problems.registry import ProblemSet
from problems.sets import data

# The best known RMSEs have 11 digits, so a smaller error, of either sign, is their rounding.
_PROTOCOL = Protocol(budget=50_000, floor=1e-12)


def _build(function: str) -> DiodeFit:
    """`optimum` is the best known RMSE. It is not proven, so an error could be negative."""
    entry = data.load("pv")[function]
    return DiodeFit(
        voltage=np.array(entry["voltage"], dtype=np.float64),
        current=np.array(entry["current"], dtype=np.float64),
        celsius=entry["celsius"],
        cells=entry["cells"],
        residual="equation",
        suite="pv",
        function=function,
        lower=entry["lower"],
        upper=entry["upper"],
        names=entry["names"],
        optimum=entry["best_rmse"],
        protocol=_PROTOCOL,
        revision="1",
    )


PV = ProblemSet(_build, list(data.load("pv")))
