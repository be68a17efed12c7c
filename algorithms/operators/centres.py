"""The mean of the best points, weighted by their ranks as in CMA-ES."""

import math

import numpy as np

from algorithms.operators.cma import set_weights
from algorithms.operators.rows import blend, fill
from problems.jit import compiled, lean
from problems.kernel import Floats, Ints


@compiled
def rank_weights(count: int) -> tuple[Floats, float]:
    """w_k ∝ ln(count + 0.5) − ln k, with sum 1; and 1/Σw²."""
    weights, logarithms = np.empty(count), np.empty(count)
    for k in range(count):
        logarithms[k] = math.log(k + 1)
    return weights, set_weights(weights, logarithms, 2 * count)


@lean
def weighted_mean(mean: Floats, points: Floats, order: Ints, weights: Floats) -> None:
    """mean = Σ weights[k]·points[order[k]]"""
    fill(mean, 0.0)
    for k in range(len(weights)):
        blend(mean, 1.0, weights[k], points[order[k]])
