"""How good a least-squares fit is: R², and the parameters' standard errors."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from problems.formula.graph import Graph
from problems.kernel import Floats
from problems.problem import Problem

_NUMBERS_AT_ONCE = 2_000_000
_SINGULAR = 1e-12  # relative to the largest singular value, with the columns scaled alike


def total_squares(observed: Floats, weights: Floats | None) -> float | None:
    """The sum of squares about the weighted mean. A constant response has none."""
    if observed.min() == observed.max():
        return None
    deviations = observed - np.average(observed, weights=weights)
    return float(np.sum(deviations**2 * (1.0 if weights is None else weights))) or None


def r_squared(observed: Floats, weights: Floats | None, residual_sum: float) -> dict[str, float]:
    total = total_squares(observed, weights)
    return {"r2": 1 - residual_sum / total} if total else {}


def slopes_in_parts(
    graph: Graph,
    model: int,
    columns: Mapping[str, Floats],
    point: Mapping[str, float],
    names: Sequence[str],
) -> Iterator[Floats]:
    """The exact Jacobian of `model` by `names`, a few rows at a time to bound the memory."""
    rows = len(next(iter(columns.values())))
    step = max(len(names), _NUMBERS_AT_ONCE // len(graph.nodes))
    for start in range(0, rows, step):
        part = {name: column[start : start + step] for name, column in columns.items()}
        slopes = graph.gradient(model, {**part, **point})
        jacobian = np.empty((min(step, rows - start), len(names)))
        for j, name in enumerate(names):
            jacobian[:, j] = slopes[name]
        yield jacobian


def free_parameters(problem: Problem) -> list[int]:
    """Those that may vary smoothly: not fixed, and no integer or choice."""
    stepped = {*problem.design.integers, *problem.design.choices}
    return [j for j in np.flatnonzero(problem.lower < problem.upper).tolist() if j not in stepped]


def standard_errors(
    problem: Problem,
    x: Floats,
    residual_sum: float,
    graph: Graph,
    model: int,
    columns: Mapping[str, Floats],
    held: Floats | None = None,
) -> dict[str, float]:
    """`se.<name>`: √diag(s²(JᵀJ)⁻¹), as NIST certifies them, with J the exact slopes of `model`
    and s² = sum / (rows − parameters).

    A fixed parameter is left out. One that the data do not determine, such as a in a*b*x, gets
    `undetermined.<name>` instead. `held` has the slopes of active constraints, one a row: only
    moves along these count.
    """
    point = dict(zip(problem.names or (), x, strict=True))
    places = free_parameters(problem)
    free = [list(point)[j] for j in places]
    if not free:
        return {}
    triangle: Any = np.zeros((len(free), len(free)))  # R of J = QR: JᵀJ would square the condition
    for jacobian in slopes_in_parts(graph, model, columns, point, free):
        if not np.isfinite(jacobian).all():
            return {}
        triangle = np.linalg.qr(np.vstack([triangle, jacobian]), mode="r")
    scales = np.abs(triangle).max(axis=0)
    scales[scales == 0] = 1.0
    moves = np.eye(len(free)) if held is None else _moves_along(held[:, places] / scales)
    freedom = len(next(iter(columns.values()))) - len(moves)
    if freedom <= 0 or not len(moves):
        return {}
    _, singular, directions = np.linalg.svd(triangle / scales @ moves.T, full_matrices=False)
    directions = directions @ moves
    is_seen = singular > _SINGULAR * singular[0]
    is_determined = (np.abs(directions[~is_seen]) < 1e-6).all(axis=0)
    is_pinned = (np.abs(moves) < _SINGULAR).all(axis=0)
    with np.errstate(over="ignore"):
        spread = np.linalg.norm(directions[is_seen] / singular[is_seen, None], axis=0) / scales
        errors = spread * np.sqrt(residual_sum / freedom)
    kept = np.flatnonzero(is_determined & ~is_pinned & np.isfinite(errors))
    loose = {free[j] for j in np.flatnonzero(~is_determined)} - set(graph.names_in_steps(model))
    return {f"se.{free[j]}": float(errors[j]) for j in kept} | {
        f"undetermined.{name}": 1.0 for name in sorted(loose)
    }


def _moves_along(slopes: Floats) -> Floats:
    """Orthonormal rows that span the moves which change none of the constraints."""
    sizes = np.linalg.norm(slopes, axis=1)
    is_usable = (sizes > 0) & np.isfinite(sizes)
    _, singular, directions = np.linalg.svd(slopes[is_usable] / sizes[is_usable, None])
    return directions[np.count_nonzero(singular > _SINGULAR) :]
