"""A second opinion on a regression: the lowest minimum that many short descents find.

A run may converge in a local minimum, and nothing at that point shows it. The survey knows nothing
of the runs, and always gives the same answer.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from problems.formula.goodness import free_parameters
from problems.formula.graph import Graph
from problems.kernel import Floats
from problems.problem import Problem

_ROUNDS, _STEPS, _DESCENTS, _DRAWS_EACH = 6, 20, 48, 20
_MOST_ROWS, _MOST_NUMBERS, _MOST_PARAMETERS = 250, 500_000, 50
_AGREED = 0.75  # where this share of the descents end together, the search is over
_DECADES = 3  # users' boxes are wide, so half the draws are spread over magnitudes


def survey(
    problem: Problem, graph: Graph, residual: int, columns: Mapping[str, Floats]
) -> Floats | None:
    """The best feasible point found, if the formula is small enough for a quick search."""
    count = len(next(iter(columns.values())))
    rows = np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int)
    size = min(_DESCENTS, _MOST_NUMBERS // (len(graph.nodes) * len(rows)))
    if size < 4 or not 0 < len(free_parameters(problem)) <= _MOST_PARAMETERS:
        return None
    descents = _Descents(problem, graph, residual, {k: v[rows] for k, v in columns.items()})
    random, best = np.random.default_rng(0), np.empty((0, problem.dim))
    with np.errstate(all="ignore"):
        for _ in range(_ROUNDS):
            draws = _draws(problem, best, size, random)
            winners = np.argmin([descents.sums(points) for points in draws], axis=0)
            starts = draws[winners, np.arange(size)]
            ends = descents.from_(np.vstack([best, starts]))
            ends = ends[problem.violation(ends) == 0]
            sums = descents.sums(ends)
            best = ends[np.argsort(sums, kind="stable")[:1]]
            if np.count_nonzero(sums <= sums.min(initial=np.inf) * (1 + 1e-6)) > _AGREED * size:
                break
    return best[0] if len(best) else None


def _draws(problem: Problem, best: Floats, size: int, random: np.random.Generator) -> Floats:
    """Candidates for each descent's start. Two in three keep part of the best point, such as a
    peak that is well placed."""
    lower, upper, shape = problem.lower, problem.upper, (_DRAWS_EACH, size, problem.dim)
    shrunk = 10 ** (-_DECADES * random.random(shape) * (np.arange(size) % 2)[:, None])
    nearest_zero = np.clip(0, lower, upper)
    points = nearest_zero + (random.uniform(lower, upper, shape) - nearest_zero) * shrunk
    if len(best):
        is_kept = random.random(shape[1:]) < (np.arange(size) % 3)[:, None] / 3
        points = np.where(is_kept, best, points)
    snapped = problem.design.snapped(points.reshape(-1, problem.dim))
    return np.clip(snapped, lower, upper).reshape(shape)


class _Descents:
    """Levenberg and Marquardt's method from many points at once, which SciPy cannot do."""

    def __init__(
        self, problem: Problem, graph: Graph, residual: int, columns: Mapping[str, Floats]
    ) -> None:
        self._problem, self._graph, self._residual = problem, graph, residual
        self._columns, self._free = columns, free_parameters(problem)

    def sums(self, points: Floats) -> Floats:
        return np.nan_to_num(np.sum(self._residuals(points) ** 2, axis=1), nan=np.inf)

    def from_(self, points: Floats) -> Floats:
        sums, damping = self.sums(points), np.full(len(points), 0.1)
        for _ in range(_STEPS):
            trials = points.copy()
            trials[:, self._free] += self._steps(points, damping)
            trials = np.clip(trials, self._problem.lower, self._problem.upper)
            trial_sums = self.sums(trials)
            is_lower = trial_sums < sums
            points, sums = np.where(is_lower[:, None], trials, points), np.fmin(sums, trial_sums)
            damping = np.where(is_lower, np.maximum(damping / 5, 1e-12), damping * 10)
        return points

    def _steps(self, points: Floats, damping: Floats) -> Floats:
        residuals, names = self._residuals(points), self._problem.names or ()
        slopes = self._graph.gradient(self._residual, self._named(points))
        rows = np.stack([np.broadcast_to(slopes[names[j]], residuals.shape) for j in self._free], 1)
        sizes = np.linalg.norm(rows, axis=2, keepdims=True)
        rows = np.nan_to_num(rows / sizes, posinf=0.0, neginf=0.0)
        normal = rows @ rows.swapaxes(1, 2) + damping[:, None, None] * np.eye(len(self._free))
        steps = np.linalg.solve(normal, -rows @ residuals[:, :, None]) / sizes
        return np.nan_to_num(steps[:, :, 0], posinf=0.0, neginf=0.0)

    def _residuals(self, points: Floats) -> Floats:
        return self._graph.value(self._residual, self._named(points))

    def _named(self, points: Floats) -> dict[str, Any]:
        parameters = zip(self._problem.names or (), points.T[:, :, None], strict=True)
        return {**self._columns, **dict(parameters)}
