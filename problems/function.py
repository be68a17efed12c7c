"""A plain Python function as a `Problem`, described with the arguments of `scipy.optimize`."""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from problems.calling.attended import AttendedKernel
from problems.calling.evaluation import Evaluation, Objective
from problems.design import Design
from problems.errors import InputError
from problems.kernel import CallbackKernel, Floats, Kernel, values_of
from problems.problem import Problem, Protocol, checked_box


class Function(Problem):
    """As in SciPy, the objective is not called where an inequality fails, and gets 0 there.

    With equalities it is called everywhere, since the ε level compares such points by their value.
    Unless it `is_seeded`, the global random generators are left alone.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        bounds: Any,
        vectorized: bool = False,
        args: Any = (),
        x0: Any = None,
        integrality: Any = None,
        constraints: Any = (),
        is_seeded: bool = True,
    ) -> None:
        if not callable(function):
            raise InputError(f"Expected a function, or a problem from problems.get: {function!r}.")
        lower, upper = _box(bounds)
        integers = _integers(integrality, len(lower))
        start = Design.read(len(lower), start=x0).start
        if start:
            start = tuple(Design(integers=integers).snapped(np.array([start]))[0].tolist())
        Design(integers=integers, start=start).check(lower, upper)
        probe = Design(integers=integers).snapped(np.array([start or (lower + upper) / 2]))
        self._limits = _Limits(constraints, probe, vectorized)
        self._function, self.vectorized = function, bool(vectorized)
        self._is_seeded = is_seeded
        self._args = tuple(args) if isinstance(args, tuple | list) else (args,)
        inequalities, equalities = self._limits.labels
        design = Design(inequalities, equalities, integers=integers, start=start)
        super().__init__(
            suite="function",
            function="",
            lower=lower,
            upper=upper,
            protocol=Protocol(usual_budget(len(lower), design)),
            revision="",
            design=design,
        )

    def kernel(self, seed: int = 0) -> Kernel:
        if not self._is_seeded:
            return CallbackKernel(self._rows(), True, self.design.outputs)
        objective = Objective(self._rows(), self.design.outputs, self.vectorized)
        return AttendedKernel(Evaluation(objective, seed))

    def _rows(self) -> Callable[[Floats], Floats]:
        function, args, limits, design = self._function, self._args, self._limits, self.design
        given = (lambda x: function(x, *args)) if args else function
        objective = functools.partial(values_of, given, self.vectorized, 1)
        if not design.constraints:
            return objective

        def outputs(points: Floats) -> Floats:
            found = np.zeros((len(points), design.outputs))
            found[:, 1:] = limits(points)
            is_due = (found <= 0).all(axis=1) | bool(design.equalities)
            if is_due.any():
                found[is_due, 0] = objective(points[is_due])
            return found

        return outputs


def usual_budget(dim: int, design: Design) -> int:
    """That of CEC2017, or under constraints at least that of CEC2020's designs."""
    return max(10_000 * dim, 100_000 if design.constraints else 0)


class _Limits:
    """SciPy's `lb <= c(x) <= ub` as g <= 0 and, where both are equal, h = 0."""

    def __init__(self, constraints: Any, probe: Floats, vectorized: bool) -> None:
        is_many = isinstance(constraints, list | tuple)
        self._given = list(constraints) if is_many else [] if constraints is None else [constraints]
        self._vectorized = vectorized
        lows, highs = [np.empty(0)], [np.empty(0)]
        for constraint in self._given:
            if not (hasattr(constraint, "lb") and hasattr(constraint, "ub")):
                raise InputError(
                    "constraints must be SciPy's NonlinearConstraint, LinearConstraint or Bounds, "
                    f"or a list of them, not {constraint!r}. For g(x) <= 0, give "
                    "scipy.optimize.NonlinearConstraint(g, -np.inf, 0)."
                )
            count = self._values(constraint, probe).shape[1]
            try:
                lows.append(np.broadcast_to(np.asarray(constraint.lb, float).ravel(), count))
                highs.append(np.broadcast_to(np.asarray(constraint.ub, float).ravel(), count))
            except ValueError:
                raise InputError(
                    f"A constraint gives {count} values, so its lb and ub need as many, or one."
                ) from None
        low, high = np.concatenate(lows), np.concatenate(highs)
        if not ((low <= high) & (low < np.inf) & (high > -np.inf)).all():
            raise InputError("A constraint can never hold: its lb must be at most its ub.")
        below = np.flatnonzero((low > -np.inf) & (low < high))
        above = np.flatnonzero((high < np.inf) & (low < high))
        equal = np.flatnonzero(low == high)
        self._count, self._columns = len(low), np.concatenate([below, above, equal])
        self._levels = np.concatenate([low[below], high[above], low[equal]])
        self._signs = np.where(np.arange(len(self._columns)) < len(below), -1.0, 1.0)
        self.labels = (
            (*(f"c[{k}] >= lb" for k in below), *(f"c[{k}] <= ub" for k in above)),
            tuple(f"c[{k}] == lb" for k in equal),
        )

    def __call__(self, points: Floats) -> Floats:
        values = np.hstack([self._values(constraint, points) for constraint in self._given])
        if values.shape[1] != self._count:
            raise InputError("A constraint must give the same number of values at every point.")
        return self._signs * (values[:, self._columns] - self._levels)

    def _values(self, constraint: Any, points: Floats) -> Floats:
        """A row for each point."""
        if not hasattr(constraint, "fun"):
            return _linear(constraint, points)
        own = points.copy()  # the function may overwrite them
        if self._vectorized:
            returned = constraint.fun(own)
        else:
            returned = [constraint.fun(point) for point in own]
        try:
            values = np.ma.asarray(returned) if _has_mask(returned) else np.asarray(returned)
        except ValueError:
            values = np.array(None)
        if values.dtype.kind not in "fiu" or values.shape[:1] != (len(points),):
            raise InputError(
                "A constraint's function must return real numbers, as many at every point, and not "
                "True or False. With vectorized=True it takes rows of points, and returns a row "
                "for each."
            )
        return np.ma.filled(values.astype(np.float64), np.nan).reshape(len(points), -1)


def _has_mask(returned: Any) -> bool:
    parts = returned if isinstance(returned, list) else [returned]
    return any(isinstance(part, np.ma.MaskedArray) for part in parts)


def _linear(constraint: Any, points: Floats) -> Floats:
    if not hasattr(constraint, "A"):  # Bounds
        return points
    matrix = constraint.A.toarray() if hasattr(constraint.A, "toarray") else np.array(constraint.A)
    if matrix.shape[-1] != points.shape[1]:
        raise InputError(f"A LinearConstraint needs {points.shape[1]} columns, one a coordinate.")
    # Not a matrix product, whose last bits depend on how many points there are.
    return (points[:, None, :] * np.atleast_2d(matrix)).sum(axis=2)


def _box(bounds: Any) -> tuple[Floats, Floats]:
    try:
        is_scipys = hasattr(bounds, "lb")
        lower, upper = (bounds.lb, bounds.ub) if is_scipys else zip(*bounds, strict=True)
    except (TypeError, ValueError):
        raise InputError(
            f"bounds must be a (lower, upper) pair for each coordinate, not {bounds!r}."
        ) from None
    return checked_box(lower, upper)


def _integers(integrality: Any, dim: int) -> tuple[int, ...]:
    flags = np.asarray(False if integrality is None else integrality)
    if flags.shape not in ((), (1,), (dim,)) or not np.isin(flags, (0, 1)).all():
        raise InputError(
            f"integrality must be True or False for each of the {dim} coordinates: {integrality!r}."
        )
    return tuple(np.flatnonzero(np.broadcast_to(flags, dim)).tolist())
