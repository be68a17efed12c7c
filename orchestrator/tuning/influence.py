"""Which parameters mattered, judged by the first race, whose candidates are uniformly drawn."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import stats

from orchestrator.tuning.racing import Race
from orchestrator.tuning.space import Choice, Interval
from problems.kernel import Floats

_BINS = 4  # into which an interval is cut


@dataclass(frozen=True)
class Influence:
    """`places` are the candidates' positions in an interval, or the indices of their choices.

    `share` is how much of the variance of their `ranks` this parameter explains alone, less what
    chance would give (ε²). It and `p` are NaN where there are too few candidates to tell.
    """

    places: Floats
    ranks: Floats
    share: float
    p: float


def place_of(span: Interval | Choice, value: Any) -> float | None:
    if isinstance(span, Interval):
        return span.position(value)
    return list(span.values).index(value) if value in span.values else None


def influence(name: str, span: Interval | Choice, race: Race) -> Influence:
    found = [place_of(span, c.values[name]) if name in c.values else None for c in race.candidates]
    counts = np.array([place is not None for place in found])
    places, ranks = np.array(found, dtype=float)[counts], race.first_ranks[counts]
    bins = np.minimum(places * _BINS // 1, _BINS - 1) if isinstance(span, Interval) else places
    groups = [ranks[bins == label] for label in np.unique(bins)]
    n, k = len(ranks), len(groups)
    if k < 2 or n < 2 * k or not np.ptp(ranks):
        return Influence(places, ranks, np.nan, np.nan)
    statistic, p = stats.kruskal(*groups)
    return Influence(places, ranks, max(0.0, (statistic - k + 1) / (n - k)), float(p))
