"""A formula fitted to data: what NIST's problems and users' regressions share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from problems.fit import Fit
from problems.formula.fitting import Fitting, Linearised
from problems.formula.goodness import total_squares
from problems.formula.graph import Graph
from problems.formula.program import Program
from problems.kernel import Floats, Kernel
from problems.problem import Protocol
from problems.thinning import CURVE_POINTS, spread_rows


def fitting_protocol(dim: int, floor: float | None = None) -> Protocol:
    """The budget and stop test of the DEAMC paper's Section 4."""
    return Protocol(budget=40_000 * dim, tolerance=1e-10, floor=floor)


class LeastSquares(Fitting):
    """Σ weight·(model − response)² over the rows of `columns`. All three are nodes of `graph`,
    as are `constraints`, the values of those in the problem's design."""

    def __init__(
        self,
        *,
        graph: Graph,
        columns: Mapping[str, Floats],
        model: int,
        response: int,
        response_label: str,
        weight: int | None = None,
        constraints: Sequence[int] = (),
        **problem: Any,
    ) -> None:
        super().__init__(**problem)
        self._graph, self._columns = graph, dict(columns)
        self._model, self._response, self._response_label = model, response, response_label
        self._weight, self._sides = weight, (model, response)
        if weight is not None:
            scale = graph.apply("sqrt", weight)
            self._sides = (graph.apply("*", scale, model), graph.apply("*", scale, response))
        self._program = Program(
            graph, self.names, self._columns, fitted=self._sides, values=constraints
        )

    def kernel(self, seed: int = 0) -> Kernel:
        return self._program.kernel()

    @property
    def total_squares(self) -> float | None:
        return total_squares(*self._observations())

    def residuals(self, x: Floats) -> Floats:
        model, response = (self._graph.value(side, self._named(x)) for side in self._sides)
        return model - response

    def linearised(self, x: Floats) -> Linearised:
        return Linearised(self._graph, self._sides[0], self._columns)

    def fit(self, x: Floats) -> Fit:
        predictors = [name for name in self._graph.names_in(self._model) if name in self._columns]
        curve_x = curve_y = None
        if len(predictors) == 1:
            label, along = predictors[0], self._columns[predictors[0]]
            curve_x = np.linspace(along.min(), along.max(), CURVE_POINTS)
            curve_y = self._graph.value(self._model, self._named(x) | {label: curve_x})
        else:
            label, along = "row", np.arange(1.0, len(next(iter(self._columns.values()))) + 1)
        rows, note = spread_rows(along)
        named = self._named(x, rows)
        return Fit(
            x=along[rows],
            observed=self._graph.value(self._response, named),
            fitted=self._graph.value(self._model, named) + np.zeros(len(rows)),
            x_label=label,
            y_label=self._response_label,
            curve_x=curve_x,
            curve_y=curve_y,
            note=note,
        )

    def _observations(self) -> tuple[Floats, Floats | None]:
        weights = None if self._weight is None else self._graph.value(self._weight, self._columns)
        return self._graph.value(self._response, self._columns), weights

    def _named(self, x: Floats, rows: Any = slice(None)) -> dict[str, Any]:
        columns = {name: column[rows] for name, column in self._columns.items()}
        return columns | dict(zip(self.names, x, strict=True))
