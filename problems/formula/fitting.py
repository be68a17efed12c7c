"""What every least-squares fit has: residuals, their exact slopes, and the statistics of those."""

from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from problems.formula.goodness import r_squared, slopes_in_parts, standard_errors
from problems.formula.graph import Graph
from problems.kernel import Floats
from problems.problem import Problem


class Linearised(NamedTuple):
    """A node whose slopes, over the rows of `columns`, are those of the residuals."""

    graph: Graph
    node: int
    columns: Mapping[str, Floats]


class Fitting(Problem):
    """A problem whose value rises with the sum of its squared `residuals`."""

    names: tuple[str, ...]

    @abstractmethod
    def residuals(self, x: Floats) -> Floats:
        """The model less the measurement in each row, times the root of any weight."""

    @abstractmethod
    def linearised(self, x: Floats) -> Linearised: ...

    def jacobian(self, x: Floats, parameters: Sequence[int]) -> Floats:
        """The residuals' exact derivatives, with a column for each of `parameters`."""
        point = dict(zip(self.names, x, strict=True))
        names = [self.names[j] for j in parameters]
        return np.vstack(list(slopes_in_parts(*self.linearised(x), point, names)))

    def statistics(self, x: Floats, value: float) -> dict[str, float]:
        """`r2` and `se.<name>` of the point `x` with that `value`, where they are defined."""
        total = self._residual_sum(value)
        errors = standard_errors(self, x, total, *self.linearised(x), self._held(x))
        return r_squared(*self._observations(), total) | errors

    @abstractmethod
    def _observations(self) -> tuple[Floats, Floats | None]:
        """The measurements, and their weights."""

    def _residual_sum(self, value: float) -> float:
        return value

    def _held(self, x: Floats) -> Floats | None:
        """The slopes of the constraints that are active at `x`."""
        return None
