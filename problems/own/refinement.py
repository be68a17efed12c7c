"""From a run's best point down to the nearest minimum of a fit, by SciPy with exact derivatives."""

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from problems.formula.fitting import Fitting
from problems.formula.goodness import free_parameters
from problems.kernel import Floats

Slopes = Callable[[Floats], Floats]  # of each constraint by each parameter, at a point

_ROUNDS, _STEPS = 12, 250
_MOST_WORK = 2e9  # rows × parameters² × steps: some seconds a round
_NO_GAIN = 1e-9
_EXACT = 1e-15  # solvers' tolerances: they go on until rounding stops them
_MARGINS = (1e-14, 1e-12, 1e-10, 1e-8)  # a solver meets g ≤ 0 only to rounding, so aim inside
_SLSQP_RAN = (0, 8, 9)  # it converged, found no lower point, or used up its steps


class Refinement(NamedTuple):
    x: Floats
    value: float
    is_minimum: bool  # False if it was still falling when the steps ran out, or the solver failed


def refine(problem: Fitting, start: Floats, slopes: Slopes | None = None) -> Refinement:
    """`start` must be feasible, and the result is. Integers and choices stay as they are.

    It is never worse than `start`, unless that gains from an equality's tolerance.
    """
    x, value = np.array(start, dtype=np.float64), problem(start)
    free = free_parameters(problem)
    if not free:
        return Refinement(x, value, True)
    must_move = bool(problem.design.equalities)
    for turn in range(_ROUNDS):
        found = None
        with np.errstate(all="ignore"), contextlib.suppress(ValueError, np.linalg.LinAlgError):
            local = _Local(problem, x, free)
            if not local.norm and not must_move:
                return Refinement(x, value, True)
            found = local.constrained(slopes) if slopes else local.bounded(turn)
        if found is None:
            break
        is_still = not must_move and not found.value < value * (1 - _NO_GAIN)
        if found.value < value or must_move:
            x, value, must_move = found.x, found.value, False
        if is_still and (found.is_minimum or turn):
            return Refinement(x, value, True)
    return Refinement(x, value, False)


class _Local:
    """The fit round one point, in units in which parameters and residuals are about 1.

    SciPy's tolerances are absolute in places: it would move Isd = 1e-15 to 1e-10, off its bound.
    """

    def __init__(self, problem: Fitting, x: Floats, free: list[int]) -> None:
        self._problem, self._x, self._free = problem, x, free
        self._box = problem.lower[free], problem.upper[free]
        residuals = problem.residuals(x)
        self.norm = float(np.linalg.norm(residuals))
        reach = self.norm / np.linalg.norm(self._raw_jacobian(x), axis=0)
        sizes = np.fmax(np.abs(x[free]), np.fmin(reach, self._box[1] - self._box[0]))
        self._sizes = np.where(sizes > 0, sizes, 1.0)
        self._start = x[free] / self._sizes
        self._lower, self._upper = (limit / self._sizes for limit in self._box)
        self._steps = int(np.clip(_MOST_WORK / len(residuals) / (len(free) ** 2 + 100), 5, _STEPS))

    def bounded(self, turn: int) -> Refinement:
        """One method follows curved valleys well; the other lands on a bound, and leaves one."""
        from scipy.optimize import least_squares

        found = least_squares(
            self._residuals,
            self._start,
            self._jacobian,
            bounds=(self._lower, self._upper),
            method="dogbox" if turn % 2 else "trf",
            x_scale="jac",
            ftol=_EXACT,
            xtol=_EXACT,
            gtol=None,
            max_nfev=self._steps,
        )
        x = self._point(found.x)
        return Refinement(x, self._problem(x), found.success)

    def constrained(self, slopes: Slopes) -> Refinement | None:
        """SLSQP, along axes in which the sum of squares is round, as its first steps assume."""
        from scipy.optimize import minimize

        problem, count = self._problem, len(self._free)
        damped = np.vstack([self._jacobian(self._start), 1e-3 * np.eye(count)])
        axes = np.linalg.inv(np.linalg.qr(damped, mode="r"))
        box = np.vstack([axes, -axes])
        room = np.concatenate([self._start - self._lower, self._upper - self._start])
        box, room = (part.T / np.linalg.norm(box, axis=1) for part in (box, room))
        box, room = box.T[room < 1e12], room[room < 1e12]

        def at(u: Floats) -> Floats:
            return self._start + axes @ u

        def squares(u: Floats) -> tuple[float, Floats]:
            residuals = self._residuals(at(u))
            return float(residuals @ residuals) / 2, residuals @ self._jacobian(at(u)) @ axes

        def scaled_slopes(u: Floats) -> Floats:
            return np.nan_to_num(slopes(self._point(at(u)))[:, self._free] * self._sizes)

        first = scaled_slopes(np.zeros(count))
        terms, units = np.abs(first).sum(axis=1), np.linalg.norm(first @ axes, axis=1)
        is_equality = np.arange(len(units)) >= len(problem.design.inequalities)

        def rule(kind: str, rows: Any, margin: float) -> dict[str, Any]:
            unit = np.where(units > 0, units, 1.0)[rows]
            return {
                "type": kind,
                "fun": lambda u: (
                    -(problem.constraints(self._point(at(u))) + margin * terms)[rows] / unit
                ),
                "jac": lambda u: -(scaled_slopes(u) @ axes)[rows] / unit[:, None],
            }

        for margin in _MARGINS:
            rules = [
                {"type": "ineq", "fun": lambda u: room + box @ u, "jac": lambda u: box},
                rule("ineq", ~is_equality, margin),
                rule("eq", is_equality & (units > 0), 0.0),
            ]
            options = {"ftol": 1e-14, "maxiter": self._steps}
            found = minimize(
                squares,
                np.zeros(count),
                jac=True,
                method="SLSQP",
                constraints=rules,
                options=options,
            )
            x = self._point(at(found.x))
            if found.status in _SLSQP_RAN and not problem.violation(x) and np.isfinite(problem(x)):
                return Refinement(x, problem(x), found.success)
        return None

    def _point(self, scaled: Floats) -> Floats:
        x = self._x.copy()
        x[self._free] = np.clip(scaled * self._sizes, *self._box)
        return x

    def _residuals(self, scaled: Floats) -> Floats:
        return self._problem.residuals(self._point(scaled)) / (self.norm or 1.0)

    def _jacobian(self, scaled: Floats) -> Floats:
        return self._raw_jacobian(self._point(scaled)) * (self._sizes / (self.norm or 1.0))

    def _raw_jacobian(self, x: Floats) -> Floats:
        return np.nan_to_num(self._problem.jacobian(x, self._free), posinf=0.0, neginf=0.0)
