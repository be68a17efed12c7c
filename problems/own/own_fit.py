"""What a user's regression and I-V curve share: after each run, the fit is refined and judged."""

import functools
import math
from collections.abc import Iterable, Sequence

import numpy as np

from problems.fit import SAME_MINIMUM
from problems.formula.constraints import Constraints
from problems.formula.fitting import Fitting
from problems.formula.goodness import free_parameters
from problems.formula.parser import compact
from problems.kernel import Floats
from problems.own.bounds import on_bounds
from problems.own.measurements import announce
from problems.own.refinement import Refinement, refine
from problems.table import Table

# An outlier misses the fit of the other rows by this many of their standard errors, and by this
# share of the measurements' standard deviation.
_OUTLYING, _VISIBLE = 10.0, 0.3
_FEWEST_SPARE_ROWS = 6


class OwnFit(Fitting):
    is_users_own = True
    _constraints: Constraints | None = None

    def _adopt(self, table: Table, where: object, doubts: Iterable[str]) -> None:
        """Once the input has passed every check: note which rows are fitted, and tell the user."""
        self._lines = table.lines
        if where is not None:
            self.options["where"] = compact(where)
        announce(table)
        for text in doubts:
            self.doubt(text)

    def refined(self, x: Floats, value: float) -> tuple[Floats, float, dict[str, float]]:
        """The nearest minimum, with `refined_f`, `refined.<name>` and `is_minimum`; and
        `survey_f` of a second opinion, with `survey.<name>` if that is lower.

        A point that is infeasible, or has no finite value, stays as it is.
        """
        constraints = self._constraints
        if not math.isfinite(value) or self.violation(x):
            return x, value, {}
        x, value, is_minimum = found = self._refine(x)
        metrics = self._as_metrics("refined", found) | {"is_minimum": float(is_minimum)}
        if other := self._second_opinion:
            is_lower = other.value < value * (1 - SAME_MINIMUM)
            metrics |= self._as_metrics("survey", other) if is_lower else {"survey_f": other.value}
        if constraints:
            metrics |= {f"refined_{key}": v for key, v in constraints.values(self, x).items()}
        return x, value, metrics

    def metrics(self, x: Floats, value: float) -> dict[str, float]:
        """`statistics`, `on_bound.<name>`, `active.<label>` and `outlier_line`, where defined."""
        if not math.isfinite(value) or self.violation(x):
            return {}
        found = self.statistics(x, value) | on_bounds(self, x, value)
        found |= self._constraints.activity(self, x) if self._constraints else {}
        if (held := self._held(x)) is not None and held.size:
            return found  # the test for an outlier assumes that the fit may follow it
        free = [j for j in free_parameters(self) if not found[f"on_bound.{self.names[j]}"]]
        return found | self._outlier(x, free, found.get("r2", 1.0))

    @property
    def _second_opinion(self) -> Refinement | None:
        """A minimum that was found without any run."""
        return None

    def _refine(self, x: Floats) -> Refinement:
        rules = self._constraints
        return refine(self, x, functools.partial(rules.slopes, self.names) if rules else None)

    def _as_metrics(self, kind: str, found: Refinement) -> dict[str, float]:
        named = zip(self.names, found.x.tolist(), strict=True)
        return {f"{kind}_f": found.value} | {f"{kind}.{name}": value for name, value in named}

    def _held(self, x: Floats) -> Floats | None:
        if not self._constraints:
            return None
        slack = [
            k for k, is_on in enumerate(self._constraints.activity(self, x).values()) if not is_on
        ]
        return np.delete(self._constraints.slopes(self.names, x), slack, axis=0)

    def _outlier(self, x: Floats, free: Sequence[int], r2: float) -> dict[str, float]:
        """The row with the largest externally studentised residual, if it is far out."""
        spare = len(self._lines) - len(free)
        if spare < _FEWEST_SPARE_ROWS or r2 == 1 or not free:
            return {}
        residuals, jacobian = self.residuals(x), self.jacobian(x, free)
        if not np.isfinite(jacobian).all():
            return {}
        sizes = np.abs(jacobian).max(axis=0)
        basis, singular, _ = np.linalg.svd(
            jacobian / np.where(sizes, sizes, 1), full_matrices=False
        )
        leverage = np.sum(basis[:, singular > 1e-8 * singular[0]] ** 2, axis=1)
        unexplained = np.maximum(1 - leverage, 1e-3)
        shares, total = residuals**2 / unexplained, residuals @ residuals
        row = shares.argmax()
        is_far = shares[row] * (spare - 1) > _OUTLYING**2 * (total - shares[row])
        spread = math.sqrt(total / (1 - r2) / len(residuals))
        is_visible = abs(residuals[row]) / unexplained[row] > _VISIBLE * spread
        return {"outlier_line": float(self._lines[row])} if is_far and is_visible else {}
