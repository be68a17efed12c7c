"""The runs that share a table, with every statistic of them computed once."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from orchestrator.analysis import comparisons
from orchestrator.analysis.formats import blocks_named
from orchestrator.analysis.order import signs
from orchestrator.analysis.ranking import Ranking
from orchestrator.analysis.samples import treatments_of


@dataclass(frozen=True)
class Settings:
    """The choices that decide a report's figures. See `prepare` for `floor` and `digits`."""

    control: str | None = None
    alpha: float = 0.05
    holm: bool = False
    floor: float | str | None = "protocol"
    digits: int | None = None
    target: float | None = None
    published: tuple[str, ...] = ()
    curves: str = "median"  # or "mean"


class Comparison:
    """Prepared runs of one group, or of all groups. Its files' names begin with `prefix`.

    Its `control` is the one asked for, or where that was not run, the best-ranked treatment.
    `means` are to show, and `keys` to rank by; `sizes` counts the runs.
    """

    def __init__(
        self, runs: pd.DataFrame, settings: Settings, control: str | None, prefix: str = ""
    ) -> None:
        self.runs, self.settings, self._prefix = runs, settings, prefix
        self.blocks = runs.drop_duplicates("block").set_index("block")
        groups = self.blocks["group"].unique()
        self.title = groups[0] if len(groups) == 1 else "all problems together"
        self.where = f" on {self.title}" if self.title else ""
        self.functions = {
            block: block.removeprefix(self.title).strip() if len(groups) == 1 else block
            for block in self.blocks.index
        }
        self.means = comparisons.mean_table(runs)
        self.keys = comparisons.mean_keys(runs, self.means)
        self.sizes = (
            runs.groupby(["block", "treatment"]).size().unstack().reindex_like(self.means).fillna(0)
        )
        standing = self._standing()
        self.control = control if control is not None and control in standing else standing[0]
        self.rivals = [name for name in treatments_of(runs) if name != self.control]
        self.treatments = [self.control, *self.rivals]
        self.prominent = list(dict.fromkeys([self.control, *standing, *self.rivals]))

    def file(self, name: str) -> str:
        return f"{self._prefix}_{name}" if self._prefix else name

    @property
    def measure(self) -> str:
        measures = set(self.blocks["measure"])
        return "error" if measures == {"error"} else "objective value"

    @property
    def direction(self) -> str:
        """What a note must add where higher values are better."""
        is_raised = signs(self.blocks) < 0
        if is_raised.all() or not is_raised.any():
            return " Higher is better." * bool(is_raised.any())
        return f" Higher is better on {blocks_named(self.blocks[is_raised].reset_index())}."

    @cached_property
    def ranked_keys(self) -> pd.DataFrame:
        """The keys that enter the ranking: of the blocks that every credible treatment has."""
        return self.keys.dropna(axis=1, how="all").dropna()

    @cached_property
    def ranking(self) -> Ranking | None:
        """None if no block has every treatment."""
        if self.ranked_keys.empty:
            return None
        return Ranking.from_means(self.keys[self.ranked_keys.columns])

    @property
    def friedman(self) -> Ranking | None:
        """The ranking, if it has treatments and blocks enough for Friedman's test to mean much."""
        ranking = self.ranking
        return ranking if ranking and ranking.test == "friedman" and ranking.blocks[1:] else None

    @cached_property
    def rank_sums(self) -> pd.DataFrame:
        alpha, holm = self.settings.alpha, self.settings.holm
        return comparisons.rank_sum(self.runs, self.control, alpha, holm)

    @cached_property
    def totals(self) -> pd.DataFrame:
        """For each rival, on how many functions the rank-sum test gave +, = and -."""
        counts = pd.crosstab(self.rank_sums["treatment"], self.rank_sums["outcome"])
        return counts.reindex(index=self.rivals, columns=["+", "=", "-"], fill_value=0)

    @cached_property
    def across_functions(self) -> pd.DataFrame:
        alpha, holm = self.settings.alpha, self.settings.holm
        return comparisons.signed_rank_of_keys(self.keys, self.control, alpha, holm)

    @cached_property
    def seconds(self) -> pd.DataFrame:
        """The mean time of a run, with a row for each block and a column for each treatment."""
        means = self.runs.groupby(["block", "treatment"])["seconds"].mean().unstack()
        means = means.reindex(index=self.blocks.index, columns=self.treatments)
        return means.dropna(how="all").dropna(axis=1, how="all")

    @cached_property
    def with_pooled_instances(self) -> pd.DataFrame:
        """The tracked runs of the BBOB blocks that hold several instances."""
        runs = self.runs[(self.runs["problem"] == "bbob") & (self.runs["source"] != "import")]
        if "problem_options" not in runs:
            return runs[:0]
        return runs[runs.groupby("block")["problem_options"].transform("nunique") > 1]

    def in_order(self, table: pd.DataFrame) -> pd.DataFrame:
        """A table with a row for each block and treatment, with the control first in each block."""
        orders = {"block": list(self.functions), "treatment": self.treatments}
        return table.sort_values(list(orders), key=lambda c: c.map(orders[c.name].index))

    def _standing(self) -> list[str]:
        """The treatments, best first. Without a ranking, those that were run most come first."""
        if self.ranking:
            return list(self.ranking.mean_ranks.index)
        keys = {"lacking": self.keys.isna().sum(), "rank": self.keys.rank(axis=1).mean()}
        return list(pd.DataFrame(keys).sort_values(list(keys)).index)


def after_friedman(ranking: Ranking, control: str, alpha: float) -> pd.DataFrame:
    """Holm's tests with their `outcome`, which stays "=" unless Friedman's test is significant."""
    tests = ranking.holm(control)
    significant = (tests["p_holm"] < alpha) & (ranking.p_value < alpha)
    return tests.assign(outcome=comparisons.outcomes(significant, tests["z"]))
