"""The one- and two-diode models of a photovoltaic cell, fitted to a current-voltage curve.

With u = V/cells + I·Rs, the model is  I = Iph − Σ Isd·(exp(u / (n·Vt)) − 1) − u/Rsh.
"""

import functools
from typing import Any

import numpy as np

from problems.diode_kernel import predict, rmse
from problems.errors import unknown
from problems.fit import Fit
from problems.formula.fitting import Fitting, Linearised
from problems.formula.graph import Graph
from problems.formula.parser import parse
from problems.jit import objective_address
from problems.kernel import Floats, Kernel
from problems.thinning import CURVE_POINTS, spread_rows

ZERO_CELSIUS = 273.15
_BOLTZMANN, _CHARGE = 1.3806503e-23, 1.60217646e-19  # the values that the literature uses

_RESIDUALS = {
    "equation": "The RMSE is the papers': the diode equation's residual at the measured current.",
    "current": "The RMSE is the error of the model's own current, from solving the diode equation.",
}


def thermal_voltage(celsius: float) -> float:
    return _BOLTZMANN * (celsius + ZERO_CELSIUS) / _CHARGE


def parameter_names(diodes: int) -> list[str]:
    if diodes == 1:
        return ["Iph", "Isd", "Rs", "Rsh", "n"]
    return ["Iph", "Isd1", "Rs", "Rsh", "n1", "Isd2", "n2"]


class DiodeFit(Fitting):
    """The RMSE over a curve. `residual` is "equation", as in the papers, or "current"."""

    def __init__(
        self,
        *,
        voltage: Floats,
        current: Floats,
        celsius: float,
        cells: int,
        residual: str,
        current_unit: str = "A",
        **problem: Any,
    ) -> None:
        if residual not in list(_RESIDUALS):
            raise unknown("problem.residual", residual, _RESIDUALS)
        super().__init__(**problem)
        self._voltage, self._current, self._unit = voltage, current, current_unit
        self._thermal, self._cells, self._residual = thermal_voltage(celsius), cells, residual

    def kernel(self, seed: int = 0) -> Kernel:
        size = len(self._voltage)
        header = np.array([size, self._thermal, self._residual == "current"])
        parts = [header, self._voltage / self._cells, self._current, np.zeros(2 * size)]
        context = np.concatenate(parts)
        return Kernel(objective_address(rmse), context.ctypes.data, context)

    def residuals(self, x: Floats) -> Floats:
        point, volts = np.array(x, dtype=np.float64), self._voltage / self._cells
        is_solved = self._residual == "current"
        return predict(point, self._thermal, volts, self._current, is_solved) - self._current

    def linearised(self, x: Floats) -> Linearised:
        point, (graph, imbalance) = np.array(x, dtype=np.float64), self._imbalance
        volts = self._voltage / self._cells
        columns = {"V": volts, "I": self._current, "scale": np.ones(len(volts))}
        if self._residual == "current":  # the solved current moves by −∂/∂x over ∂/∂I
            columns["I"] = predict(point, self._thermal, volts, volts, True)
            named = dict(zip(self.names, point, strict=True))
            columns["scale"] = -1 / graph.gradient(imbalance, named | columns)["I"]
        return Linearised(graph, imbalance, columns)

    def _observations(self) -> tuple[Floats, None]:
        return self._current, None

    def _residual_sum(self, value: float) -> float:
        return value * value * len(self._current)

    @functools.cached_property
    def _imbalance(self) -> tuple[Graph, int]:
        suffixes = [""] if self.dim == 5 else ["1", "2"]
        diodes = "-".join(f"Isd{k}*expm1((V+I*Rs)/(n{k}*{self._thermal}))" for k in suffixes)
        graph = Graph()
        return graph, parse(f"(Iph-{diodes}-(V+I*Rs)/Rsh-I)*scale", graph, str, "The model")[1]

    def fit(self, x: Floats) -> Fit:
        """`fitted` less `observed` is the residual minimised; the curve is the model's own."""
        point = np.array(x, dtype=np.float64).reshape(self.dim)
        rows, note = spread_rows(self._voltage)
        volts, amperes = self._voltage[rows], self._current[rows]
        curve = np.linspace(volts.min(), volts.max(), CURVE_POINTS)
        is_solved = self._residual == "current"
        return Fit(
            x=volts,
            observed=amperes,
            fitted=predict(point, self._thermal, volts / self._cells, amperes, is_solved),
            x_label="Voltage (V)",
            y_label=f"Current ({self._unit})",
            curve_x=curve,
            curve_y=predict(point, self._thermal, curve / self._cells, curve, True),
            is_iv_curve=True,
            note=f"{_RESIDUALS[self._residual]} {note}".strip(),
        )
