"""When a distribution of CMA-ES has run its course, and how it starts afresh.

The tests are those of Hansen (2016, arXiv:1604.00772), Appendix B.3.
"""

import math

from algorithms.operators.cma import Distribution
from algorithms.operators.ranking import Ranking, find_best
from algorithms.operators.rows import fill
from problems.jit import lean
from problems.kernel import Floats

RANGE = 200.0  # of every coordinate, in the units of a `Covariance`


@lean
def reset(distribution: Distribution, share: float) -> None:
    """C = I, no paths, and σ at a `share` of each coordinate's range. The mean stays."""
    covariance = distribution.covariance
    matrix, axes, columns, variances = covariance[:4]
    for j in range(len(matrix)):
        fill(matrix[j], 0.0)
        fill(axes[j], 0.0)
        fill(columns[j], 0.0)
        matrix[j, j] = axes[j, j] = columns[j, j] = variances[j] = 1.0
    fill(distribution.pc, 0.0)
    fill(distribution.ps, 0.0)
    distribution.sigma[0] = share * RANGE


@lean
def is_ill_conditioned(distribution: Distribution) -> bool:
    covariance = distribution.covariance
    least, most = _extremes(covariance.variances[: len(covariance.axes)])
    return most > 1e14 * least


@lean
def has_lost_scale(distribution: Distribution, generation: int) -> bool:
    """Whether the steps are far wider than the box, or too small to matter or to move the mean."""
    mean, sigma, covariance = distribution.mean, distribution.sigma[0], distribution.covariance
    dim = len(covariance.axes)
    axis, variance = covariance.axes[generation % dim], covariance.variances[generation % dim]
    reach, free, moves, longest = 0.1 * sigma * math.sqrt(variance), 0.0, False, 0.0
    for j in range(dim):
        unit, deviation = covariance.unit[j], sigma * math.sqrt(covariance.matrix[j, j])
        if unit:
            if mean[j] + 0.2 * deviation * unit == mean[j]:
                return True
            longest = max(longest, deviation, sigma * abs(distribution.pc[j]))
            moves |= mean[j] + reach * axis[j] * unit != mean[j]
            free += axis[j] * axis[j]
    widest = sigma * math.sqrt(_extremes(covariance.variances[:dim])[1])
    # An axis along a fixed coordinate never moves the mean.
    return longest < 3e-13 * RANGE or widest > 3e3 * RANGE or (free > 0.5 and not moves)


@lean
def is_flat(bests: Floats, worst: float) -> bool:
    """Whether some generations' `bests` are equal, or within 1e-12 with the last one's `worst`."""
    least, most = _extremes(bests)
    return least == most or max(most, worst) - least < 1e-12


@lean
def has_stalled(values: Floats, ranking: Ranking) -> bool:
    """Whether the median of the newest 30 % of some values is no lower than that of the oldest."""
    count = int(0.3 * len(values))
    return _median(values[len(values) - count :], ranking) >= _median(values[:count], ranking)


@lean
def _median(values: Floats, ranking: Ranking) -> float:
    count = len(values) // 2 + 1
    find_best(ranking, values, count)
    return _extremes(ranking.values[:count])[1]


@lean
def _extremes(values: Floats) -> tuple[float, float]:
    least = most = values[0]
    for value in values:
        least, most = min(least, value), max(most, value)
    return least, most
