"""Finds the samples in which every seed gave one and the same run."""

import numpy as np
import pandas as pd

_TELLING_STEPS = 3


def repeated(runs: pd.DataFrame) -> pd.Series:
    """For measured runs: True for all but the first run of each such sample.

    Equal results prove nothing, since runs may end in one minimum. The whole curves must be equal,
    and must fall in several steps, as those of runs from a good start or on a few integers may not.
    """
    flags = pd.Series(False, runs.index)
    traced = runs.loc[runs["curve"].notna(), ["block", "treatment", "value", "curve", "best_x"]]
    by_sample = traced.groupby(["block", "treatment"], sort=False)["value"]
    alike = traced[(by_sample.transform("nunique") == 1) & (by_sample.transform("size") > 1)]
    curves, points = alike["curve"].to_numpy(), alike["best_x"].to_numpy()
    for first, *others in alike.groupby(["block", "treatment"], sort=False).indices.values():
        curve = np.reshape(curves[first], (-1, 2))
        if np.unique(curve[:, 1]).size >= _TELLING_STEPS and all(
            np.array_equal(curves[i], curve, equal_nan=True)
            and _same_point(points[i], points[first])
            for i in others
        ):
            flags[alike.index[others]] = True
    return flags


def _same_point(one: np.ndarray, other: np.ndarray) -> bool:
    return not (np.ndim(one) or np.ndim(other)) or np.array_equal(one, other)
