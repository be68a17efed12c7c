"""What the winner gains over the defaults, on runs that the race never saw."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from orchestrator.tuning.racing import ranks_of
from problems.kernel import Floats

_RESAMPLES = 2000

Scores = Sequence[Sequence[Any]]  # for each function, those of its runs; lower is better


@dataclass(frozen=True)
class Gain:
    """The chance that a run beats one of its rival on the same function, ties counting half.

    `low` and `high` are a 95 % bootstrap interval, over the functions and the runs of each.
    """

    by_function: Floats
    low: float
    high: float

    @property
    def chance(self) -> float:
        return float(self.by_function.mean())

    @property
    def is_shown(self) -> bool:
        return self.low > 0.5


def gain(ours: Scores, theirs: Scores) -> Gain:
    ranks = ranks_of([[*a, *b] for a, b in zip(ours, theirs, strict=True)])
    functions, n = len(ours), len(ours[0])
    wins = (1 + np.sign(ranks[:, None, n:] - ranks[:, :n, None])) / 2
    rng, means = np.random.default_rng(0), np.zeros(_RESAMPLES)
    for chosen in rng.integers(functions, size=(functions, _RESAMPLES)):
        a, b = (rng.multinomial(k, [1 / k] * k, _RESAMPLES) / k for k in wins.shape[1:])
        means += np.einsum("ri,rij,rj->r", a, wins[chosen], b) / functions
    low, high = np.quantile(means, [0.025, 0.975])
    return Gain(wins.mean(axis=(1, 2)), float(low), float(high))
