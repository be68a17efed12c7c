"""How good a least-squares fit is: R², and the parameters' standard errors."""

from collections.abc import Mapping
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


def standard_errors(
    problem: Problem,
    x: Floats,
    residual_sum: float,
    graph: Graph,
    model: int,
    columns: Mapping[str, Floats],
) -> dict[str, float]:
    """`se.<name>`: √diag(s²(JᵀJ)⁻¹), as NIST certifies them, with J the exact slopes of `model`
    and s² = sum / (rows − parameters).

    A fixed parameter is left out, as is one that the data do not determine, such as a in a*b*x.
    """
    point = dict(zip(problem.names or (), x, strict=True))
    free = [name for j, name in enumerate(point) if problem.lower[j] < problem.upper[j]]
    rows = len(next(iter(columns.values())))
    if not 0 < len(free) < rows:
        return {}
    triangle: Any = np.empty((0, len(free)))  # R of J = QR: JᵀJ would square the condition
    step = max(len(free), _NUMBERS_AT_ONCE // len(graph.nodes))
    for start in range(0, rows, step):
        part = {name: column[start : start + step] for name, column in columns.items()}
        slopes = graph.gradient(model, {**part, **point})
        count = min(step, rows - start)
        jacobian = np.column_stack([np.broadcast_to(slopes[name], count) for name in free])
        if not np.isfinite(jacobian).all():
            return {}
        triangle = np.linalg.qr(np.vstack([triangle, jacobian]), mode="r")
    scales = np.abs(triangle).max(axis=0)
    scales[scales == 0] = 1.0
    _, singular, directions = np.linalg.svd(triangle / scales)
    is_seen = singular > _SINGULAR * singular[0]
    is_determined = (np.abs(directions[~is_seen]) < 1e-6).all(axis=0)
    with np.errstate(over="ignore"):
        spread = np.linalg.norm(directions[is_seen] / singular[is_seen, None], axis=0) / scales
        errors = spread * np.sqrt(residual_sum / (rows - len(free)))
    kept = np.flatnonzero(is_determined & np.isfinite(errors))
    return {f"se.{free[j]}": float(errors[j]) for j in kept}
