"""Where an algorithm would have placed among a competition's entrants, as far as means tell."""

from collections.abc import Iterator
from functools import cached_property

import pandas as pd

from orchestrator.analysis import scores
from orchestrator.analysis.comparisons import mean
from orchestrator.analysis.formats import counted, listed
from orchestrator.analysis.report.cells import Column, headers, rows_of
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.report.published import other_conditions
from orchestrator.analysis.samples import FEWEST_DIGITS, rounded
from orchestrator.analysis.table import Table
from orchestrator.published.entrants import COMPETITIONS, load_entrants

_CELL = ["dim", "function"]
_MOST_IN_WORDS = 3
_BY_RANKS = "by the mean rank of the mean errors, rounded to 6 digits"
_METHODS = {
    "cec2017": "by the official score, which needs only the means",
    "cec2020": f"{_BY_RANKS}, with higher dimensions weighing more",
    "cec2022": f"{_BY_RANKS}, and where all runs are solved, of the mean evaluations",
}


class Standings:
    """Our runs under the competition's conditions, on the functions that all of them have."""

    def __init__(self, whole: Comparison, suite: str) -> None:
        self._suite, self._title, self._whole = suite, suite.upper(), whole
        entrants = load_entrants(suite)
        self._all_cells = entrants.groupby(_CELL).ngroups
        blocks = whole.blocks[(whole.blocks["problem"] == suite) & whole.blocks["dim"].notna()]
        blocks = blocks[[not other_conditions(suite, block) for block in blocks.itertuples()]]
        runs = whole.runs[whole.runs["block"].isin(blocks.index)]
        runs = scores.official_errors(scores.scored_runs(runs[runs["measure"] == "error"]))
        runs = runs[runs["block"] == runs.groupby(_CELL)["block"].transform("first")]
        ours = (
            runs.assign(termination=scores.termination(runs), dim=runs["dim"].astype(int))
            .groupby([*_CELL, "treatment"])
            .agg(
                runs=("error", "size"),
                mean=("error", lambda errors: mean(errors.to_numpy())),
                mean_evaluations=("termination", "mean"),
            )
            .reset_index()
        )
        self._entrants = entrants.merge(ours[_CELL].drop_duplicates())
        self._ours = ours.merge(self._entrants[_CELL].drop_duplicates())

    def tables(self) -> Iterator[Table]:
        if self._ours.empty:
            return
        competition, frame = COMPETITIONS[self._suite], self._places
        columns: dict[str, Column] = {
            "algo": ("Algorithm", str),
            "place": ("Place among the entrants", str),
            "score": ("Score", "{:.4f}".format),
            "mean_rank": ("Mean rank", "{:.2f}".format),
            "official_place": ("Official place", "{:.0f}".format),
        }
        columns = {name: column for name, column in columns.items() if name in frame}
        note = (
            f"In bold, ours. Ordered {_METHODS[self._suite]}, on {self._extent}. Each of ours is "
            "placed as if it alone had joined, and the entrants among themselves; the figure "
            f"beside the place is over all rows. {self._limits} The entrants' figures are from "
            f"{competition.credit}. {competition.remarks}"
        )
        bold = frame[[]].assign(**dict.fromkeys(columns, ~frame["published"]))
        rows = rows_of(frame, columns, bold)
        name, title = f"published-{self._suite}-standings", f"Standings in {self._title}"
        yield Table(name, title, headers(columns), rows, note, data=frame)

    def in_words(self) -> Iterator[str]:
        if self._ours.empty:
            return
        places = self._places.set_index("algo")
        ours, field = places[~places["published"]], places["published"].sum()
        named = [
            n for i, n in enumerate(ours.index) if i < _MOST_IN_WORDS or n == self._whole.control
        ]
        texts = [f"{n} would have taken place {ours.at[n, 'place']} of {field + 1}" for n in named]
        yield (
            f"Beside {field} entrants of {self._title}, {listed(texts)}, judged by "
            f"means on {self._extent}."
        )
        yield self._limits

    @cached_property
    def _places(self) -> pd.DataFrame:
        theirs = self._entrants.assign(treatment=self._entrants["algorithm"] + " (published)")
        frame = self._ordered(pd.concat([self._ours, theirs]))
        frame["published"] = frame["algo"].isin(theirs["treatment"])
        places = self._places_among(theirs)
        for name, own in self._ours.groupby("treatment"):
            places[str(name)] = self._places_among(pd.concat([own, theirs]))[str(name)]
        frame["place"] = frame["algo"].map(places)
        frame = frame.sort_values(["place", "published"], kind="stable", ignore_index=True)
        if order := COMPETITIONS[self._suite].official_order:
            official = {f"{name} (published)": place for place, name in enumerate(order, 1)}
            frame["official_place"] = frame["algo"].map(official).astype("Int64")
        return frame

    def _places_among(self, cells: pd.DataFrame) -> dict[str, int]:
        merits = self._ordered(cells).set_index("algo").squeeze(axis=1)
        return merits.rank(method="min", ascending=merits.name != "score").astype(int).to_dict()

    def _ordered(self, cells: pd.DataFrame) -> pd.DataFrame:
        """The `algo`s, the best first, with their `score` or `mean_rank`."""
        if self._suite != "cec2017":
            is_timed = (cells["mean"] == 0) & (self._suite == "cec2022")
            speed = cells["mean_evaluations"].where(is_timed, 0)
            levels = [rounded(value, FEWEST_DIGITS) for value in cells["mean"]]
            cells = cells.assign(level=levels, speed=speed.fillna(0).to_numpy())
            cells["mean"] = cells.groupby(["level", "speed"]).ngroup().to_numpy()
        means = cells.pivot(index=_CELL, columns="treatment", values="mean")
        by_dim = scores.WEIGHTS.get(self._suite, {})
        weights = pd.Series([by_dim.get(dim, 1.0) for dim, _ in means.index], means.index)
        if self._suite == "cec2017":
            merits = scores.halves(means, means, weights)["score"].sort_values(ascending=False)
        else:
            ranks = means.rank(axis=1).mul(weights, axis=0).sum() / weights.sum()
            merits = ranks.rename("mean_rank").sort_values(kind="stable")
        return merits.rename_axis("algo").reset_index()

    @property
    def _extent(self) -> str:
        count, dims = self._ours.groupby(_CELL).ngroups, map(str, self._ours["dim"].unique())
        share = "all" if count == self._all_cells else f"only {count} of"
        fewest, usual = self._ours["runs"].min(), self._entrants["runs"].min()
        few = f", with as few as {counted(fewest, 'run')} against their {usual}"
        text = f"{share} its {self._all_cells} problems (D = {listed(dims)})"
        return text + few if fewest < usual else text

    @cached_property
    def _limits(self) -> str:
        if self._suite == "cec2017":
            return "Two of the 13 entrants are missing, since their runs were not found."
        if not (official := COMPETITIONS[self._suite].official_order):
            return "This is an estimate: half of the official score needs each entrant's best run."
        alone = self._ordered(self._entrants.assign(treatment=self._entrants["algorithm"]))
        error = max(abs(i - official.index(name)) for i, name in enumerate(alone["algo"]))
        return (
            "This is an estimate, since the official score compares single runs: for the entrants "
            f"themselves it is off by up to {counted(error, 'place')}. Import their result files "
            "for the exact score."
        )
