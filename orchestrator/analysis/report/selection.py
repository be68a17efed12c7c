"""Narrows a store's runs to those that a report is about."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from orchestrator.analysis.comparisons import matching_treatments
from orchestrator.analysis.labels import function_label, named_by_file, natural_order
from orchestrator.analysis.samples import labelled
from problems.errors import InputError, unknown

_REVISIONS = {
    "algo_revision": ["algo"],
    "problem_revision": ["problem", "function", "dim", "problem_options"],
}


@dataclass(frozen=True)
class Selection:
    """`wanted` lists the values to keep of `algo` or of other columns, such as `dim`.

    With `latest`, only the revision of each algorithm and problem that a sweep last asked for
    is kept.
    """

    wanted: Mapping[str, Sequence[Any]] = field(default_factory=dict)
    latest: bool = False

    def of(self, runs: pd.DataFrame, failures: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The chosen runs and failures, labelled. A value that no run has is an error."""
        both = pd.concat([runs, failures], ignore_index=True) if len(failures) else runs
        both = both if "failure" in both else both.assign(failure=None)
        for column, values in self.wanted.items():
            if column != "algo":
                both = both[_is_among(both[column], values)]
        if self.latest:
            both = _latest(named_by_file(both))
        has_failed = both["failure"].notna()
        # Labels name only what differs, and a variant that only failed must not lengthen them.
        runs = labelled(both[~has_failed]) if not has_failed.all() else both[:0]
        failures = labelled(both) if has_failed.any() else runs
        if names := self.wanted.get("algo"):
            runs, failures = _of_algorithms(runs, failures, [str(name) for name in names])
        failures = failures[failures["failure"].notna()]
        if runs.empty:
            raise InputError(f"All {len(failures)} of the chosen runs failed: see `status`.")
        return runs, failures

    def __str__(self) -> str:
        parts = [f"{key} {', '.join(map(str, values))}" for key, values in self.wanted.items()]
        return "; ".join(parts + ["the latest revisions"] * self.latest)


def _is_among(column: pd.Series, values: Sequence[Any]) -> pd.Series:
    def spelling(value: Any) -> str:
        is_whole = isinstance(value, float) and value.is_integer()
        return function_label(str(int(value) if is_whole else value)).casefold()

    present = {spelling(value): str(value) for value in column.dropna().unique()}
    for value in values:
        if spelling(value) not in present:
            raise unknown(str(column.name), value, sorted(present.values(), key=natural_order))
    return column.map(spelling).isin({spelling(value) for value in values})


def _of_algorithms(
    runs: pd.DataFrame, failures: pd.DataFrame, names: Sequence[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    both = pd.concat([runs, failures], ignore_index=True)
    chosen = {label for name in names for label in matching_treatments(both, name)}
    is_chosen = both["treatment"].isin(chosen).to_numpy()
    return runs[is_chosen[: len(runs)]], failures[is_chosen[len(runs) :]]


def last_asked(runs: pd.DataFrame, revision: str) -> pd.Series:
    """When a sweep last asked for each run's `algo_revision` or `problem_revision`."""
    column = revision.replace("revision", "asked")
    return runs[column].fillna(runs["started"]) if column in runs else runs["started"]


def _latest(runs: pd.DataFrame) -> pd.DataFrame:
    tracked = runs[runs["source"] != "import"]
    for revision, keys in _REVISIONS.items():
        tracked = tracked.loc[last_asked(tracked, revision).sort_values(kind="stable").index]
        newest = tracked.groupby(keys, dropna=False)[revision].transform("last")
        runs = runs.drop(tracked.index[tracked[revision] != newest], errors="ignore")
    return runs
