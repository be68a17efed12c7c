"""Our stored runs of a table, as the numbers that its figures summarise."""

import functools
import warnings
import zlib
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.analysis import distinct_roots, prepare
from orchestrator.replication.design import Part
from orchestrator.replication.figures import OF_VALUES, Cell, Figure
from orchestrator.tracking.record import identity
from problems.kernel import Floats

RESAMPLES = 1000
_ESTIMATORS: dict[str, Callable[..., Any]] = {
    "median": np.nanmedian,
    "min": np.nanmin,
    "max": np.nanmax,
    "sd": functools.partial(np.nanstd, ddof=1),
}


class Samples:
    """The finished runs of each cell of `part`. `stored` is `load_runs`, indexed by identity."""

    def __init__(self, part: Part, stored: pd.DataFrame) -> None:
        self._part, self._table = part, part.table
        self._runs = {}
        for cell, specs in part.specs.items():
            rows = stored.index.get_indexer([identity(spec) for spec in specs])
            self._runs[cell] = stored.iloc[rows[rows >= 0]]

    def count(self, cell: Cell) -> int:
        return len(self._runs[cell]) if cell in self._runs else 0

    def floor(self, cell: Cell, statistic: str = "mean") -> float | None:
        """Values below this count as 0: the table's floor, else that of the problem's errors."""
        if statistic not in OF_VALUES:
            return None
        if self._table.floor is not None or self._table.measure != "error":
            return self._table.floor
        alike = (
            specs for other, specs in self._part.specs.items() if other.function == cell.function
        )
        return next((specs[0].protocol.floor for specs in alike), None)

    def values(self, cell: Cell) -> pd.Series:
        """What the table measures, by seed. Where no optimum is known, that is the best value."""
        runs, floor = self._runs[cell].set_index("seed"), self.floor(cell)
        values = runs[self._table.measure].fillna(runs["best_f"])
        return values if floor is None else values.mask(values < floor, 0.0)

    def of(self, figure: Figure) -> Floats:
        """A number for each run, whose `estimate` is ours; NaN for a run that does not count."""
        runs = self._runs[figure.cell]
        if figure.statistic in (*OF_VALUES, "sd"):
            return self.values(figure.cell).to_numpy(dtype=float)
        if figure.statistic == "successes":
            return self._succeeded(runs).to_numpy(dtype=float) * figure.runs
        if figure.statistic == "mean_digits":
            values = runs["digits"]
        else:
            values = runs["evaluations_to_target"].fillna(runs["evaluations"])
        counted = values.where(self._succeeded(runs)) if figure.of_successes else values
        return counted.to_numpy(dtype=float)

    def optima(self, cell: Cell) -> pd.DataFrame:
        """The distinct points `x` at which runs reached 0, and how many `runs` did."""
        return distinct_roots(prepare(self._runs[cell].reset_index()))

    def _succeeded(self, runs: pd.DataFrame) -> pd.Series:
        if self._table.success_digits is not None:
            return (runs["stop"] == "converged") & (runs["digits"] > self._table.success_digits)
        return runs["evaluations_to_target"].notna()


def estimate(statistic: str, values: Floats) -> Floats:
    """The statistic along the last axis; NaN where no run counts."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return np.asarray(_ESTIMATORS.get(statistic, np.nanmean)(values, axis=-1))


def resampled(values: Floats, cell: Cell) -> Floats:
    """`values` in row 0, then its bootstrap resamples. A cell's are always of the same runs."""
    generator = np.random.default_rng(zlib.crc32(repr(cell).encode()))
    return np.vstack([values, generator.choice(values, (RESAMPLES, len(values)))])
