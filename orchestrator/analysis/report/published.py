"""A paper's printed figures beside ours. They enter no rank-sum test, and no other table."""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.analysis import comparisons
from orchestrator.analysis.formats import MISSING, blocks_named, listed, number, p_value, scientific
from orchestrator.analysis.protocols import usual_budget
from orchestrator.analysis.ranking import Ranking
from orchestrator.analysis.report.cells import sign, signs_explained
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.report.ranking_tables import ranking_table
from orchestrator.analysis.samples import CEC_FLOOR, credible, rounded, samples
from orchestrator.analysis.settings import problem_options, settings_text
from orchestrator.analysis.table import Cell, Row, Table
from orchestrator.analysis.targets import success
from orchestrator.published import COMPETITIONS, SOURCES, load_published
from orchestrator.published.differences import welch_p_value
from orchestrator.published.printed import Printed

_HEADERS = {
    **{"min": "Best", "max": "Worst", "median": "Median", "mean": "Mean", "sd": "SD"},
    **{"successes": "Successes", "mean_evaluations": "Mean evaluations", "sd_percent": "SD, %"},
    **{"mean_digits": "Digits", "mean_rank": "Mean rank"},
    **{"min_rank": "Rank by the best", "sd_rank": "Rank by the SD"},
    **{"r_plus": "R+", "r_minus": "R−", "p_value": "p"},
}
_FORMATS = {
    "successes": ".0f",
    "mean_evaluations": ".0f",
    "sd_percent": ".2f",
    "mean_digits": ".1f",
}
_SUITE = "all"  # the `function` of a figure about a whole suite
# A paper's budget is its problem set's default, except for these. NaN: the paper gives none.
_BUDGETS = {("asde", "double_diode"): 70_000, ("epde", "pv"): math.nan}


def published_tables(comparison: Comparison, source: str) -> Iterator[Table]:
    """A table for each of the paper's that is about this comparison's functions."""
    figures = _matching(comparison, load_published(source))
    for table, own in figures.groupby("table", sort=False):
        beside = _Beside(comparison, source, str(table), own)
        yield beside.table()
        if source not in COMPETITIONS:  # those have their standings
            yield from beside.ranking()


def unlike_published(comparison: Comparison, source: str) -> Iterator[str]:
    """A warning for the blocks on which our runs are known to differ from the published ones."""
    matched = set(_matching(comparison, load_published(source))["block"])
    blocks = comparison.blocks[comparison.blocks.index.isin(matched)]
    causes = [other_conditions(source, block) for block in blocks.itertuples()]
    for cause, own in blocks.assign(cause=causes).reset_index().groupby("cause", sort=False):
        if cause:
            yield (
                f"On {blocks_named(own)}, {cause}. The figures of {source} stand beside ours "
                "there without a sign or a rank."
            )


def other_conditions(source: str, block: Any) -> str:
    """How a block is known to differ from the runs behind the published figures; else nothing."""
    options = problem_options(getattr(block, "problem_options", None))
    if options.get("revised"):
        return "the functions differ: the published runs had the suite's first release"
    if block.problem == "cec2015" and options.get("instance") is not None:
        return "the functions differ: ours are a generated instance (see problem.data_dir)"
    if block.problem.startswith("cec") and block.target > CEC_FLOOR:
        return f"our runs were stopped at an error of {block.target:g}, and the published were not"
    if pd.isna(block.budget) or options.get("variant") == "mean":  # matched by its budget
        return ""
    theirs = _BUDGETS.get((source, block.function), _BUDGETS.get((source, block.problem)))
    theirs = usual_budget(block) if theirs is None else theirs
    if math.isnan(theirs) or theirs == block.budget:
        return ""
    return f"the budgets differ: ours is {block.budget:,} evaluations, and the published {theirs:,}"


def _matching(comparison: Comparison, figures: pd.DataFrame) -> pd.DataFrame:
    """The figures that are about a block of ours, each with that `block`."""
    blocks = comparison.blocks.reset_index()
    # Only the figures for the mean-square variant of `systems` come with budgets.
    is_mean = problem_options(blocks.iloc[0].get("problem_options")).get("variant") == "mean"
    fits = figures["suite"].isin(blocks["problem"]) & (figures["budget"].notna() == is_mean)
    figures = figures[fits & (figures["dim"].isna() | figures["dim"].isin(blocks["dim"].dropna()))]
    figures = figures[figures["statistic"].isin(list(_HEADERS))]
    if "target" in figures:
        figures = figures[
            figures["target"].isna() | figures["target"].isin(blocks["target"].dropna())
        ]
    keys = ["function", "budget"] if is_mean else ["function"]
    of_suite = figures[figures["function"] == _SUITE].assign(block=_SUITE)
    return pd.concat([blocks[["block", *keys]].merge(figures, on=keys), of_suite])


class _Beside:
    """One table of a paper, and our figures of the same kinds."""

    def __init__(self, comparison: Comparison, source: str, table: str, figures: pd.DataFrame):
        self._comparison, self._source = comparison, source
        self._figures = figures
        self._printed: dict[str, dict[str, dict[str, Any]]] = {}  # by block, algorithm and kind
        for figure in figures.itertuples():
            of_block = self._printed.setdefault(figure.block, {})
            of_block.setdefault(f"{figure.algorithm} (published)", {})[figure.statistic] = figure
        self._name = f"published-{source}-{table}"
        self._title = f"Table {table} of {source}" if table.isdigit() else f"the runs of {source}"
        self._least_digits = None if table.isdigit() else 6  # summaries drop trailing zeros
        runs = comparison.runs
        if runs["problem"].iloc[0] == "pv":  # papers print the RMSE itself
            runs = runs.assign(value=runs["best_f"], floor=math.nan)[runs["best_f"].notna()]
        self._runs = runs
        self._floors = dict(zip(runs["block"], runs["floor"].fillna(0.0), strict=True))
        alike = [b.Index for b in comparison.blocks.itertuples() if not other_conditions(source, b)]
        self._comparable = credible(runs[runs["block"].isin(alike)])
        self._controls = {
            block: found[comparison.control]
            for block, found in samples(self._comparable).items()
            if comparison.control in found
        }

    def table(self) -> Table:
        comparison = self._comparison
        kinds = [kind for kind in _HEADERS if kind in set(self._figures["statistic"])]
        is_tested = {"mean", "sd"} <= set(kinds)
        rows: list[Row] = []
        data = []
        for block, printed in self._printed.items():
            function = comparison.functions.get(block, block)
            for name, ours in self._ours(block, kinds).items():
                texts = [self._shown(kind, ours[kind]) for kind in kinds]
                rows.append([function, name, str(ours["runs"]), *texts, *[""] * 2 * is_tested])
                data.append({"function": function, "algorithm": name, "published": False, **ours})
            for name, figures in printed.items():
                runs = int(next(iter(figures.values())).runs)
                texts = [figures[kind].printed if kind in figures else MISSING for kind in kinds]
                test = self._welch(block, figures)
                cells = [p_value(test["welch_p"]), sign(test["outcome"])] if test else ["", ""]
                label = Cell(name, tone="muted")
                rows.append([function, label, str(runs), *texts, *cells[: 2 * is_tested]])
                data.append(
                    {"function": function, "algorithm": name, "published": True, "runs": runs}
                    | {kind: figure.value for kind, figure in figures.items()}
                    | test
                )
        header = ["Function", "Algorithm", "Runs", *(_HEADERS[kind] for kind in kinds)]
        return Table(
            comparison.file(self._name),
            f"Published figures{comparison.where}: {self._title}",
            header + ["Welch's p", "Sign"] * is_tested,
            rows,
            self._note(kinds, is_tested),
            labels=2,
            data=pd.DataFrame(data),
        )

    def ranking(self) -> Iterator[Table]:
        """Friedman's test on our means and the printed ones, at the printed precision."""
        if self._comparable.empty:
            return
        ours, rows = comparisons.mean_table(self._comparable).to_dict("index"), {}
        for block, printed in self._printed.items():
            means = {name: own["mean"] for name, own in printed.items() if "mean" in own}
            if means and block in ours:
                digits = max(self._read(figure).digits for figure in means.values()) or 17
                floor = self._floors[block] or -math.inf
                both = ours[block] | {name: figure.value for name, figure in means.items()}
                rows[block] = {n: 0.0 if v < floor else rounded(v, digits) for n, v in both.items()}
        table = pd.DataFrame.from_dict(rows, orient="index")
        if len(table.dropna()) > 1 and self._comparison.control in table:
            title = f"Mean ranks among the published means of {self._title}, at their precision,"
            ranking = Ranking.from_means(table)
            yield ranking_table(self._comparison, ranking, f"{self._name}-friedman", title)

    @cached_property
    def _our_figures(self) -> pd.DataFrame:
        keys = ["block", "treatment"]
        ours = comparisons.summary(self._runs).rename(columns={"best": "min", "worst": "max"})
        costs = success(self._runs)[[*keys, "successes", "mean_evaluations", "sd_evaluations"]]
        ours = self._comparison.in_order(ours.merge(costs, on=keys, how="left")).set_index(keys)
        return ours.assign(
            sd_percent=100 * ours["sd_evaluations"] / ours["mean_evaluations"],
            mean_digits=self._runs.groupby(keys)["digits"].mean(),
        )

    def _ours(self, block: str, kinds: list[str]) -> dict[str, dict[str, float]]:
        if block not in self._floors or not set(kinds) <= set(self._our_figures.columns):
            return {}
        return self._our_figures.loc[block][["runs", *kinds]].to_dict("index")

    def _shown(self, kind: str, value: float) -> str:
        if kind in _FORMATS:
            return number(value, _FORMATS[kind])
        return scientific(value, 3 if kind == "sd" else self._digits)

    @cached_property
    def _digits(self) -> int:
        values = self._figures[self._figures["statistic"] != "sd"]
        return int(np.clip(max(self._read(row).digits for row in values.itertuples()), 3, 12))

    def _read(self, figure: Any) -> Printed:
        return Printed.read(figure.value, figure.printed, self._least_digits)

    def _welch(self, block: str, figures: dict[str, Any]) -> dict[str, Any]:
        ours = self._controls.get(block, np.empty(0))
        if ours.size < 2 or not np.isfinite(ours).all() or not {"mean", "sd"} <= figures.keys():
            return {}
        mean = self._read(figures["mean"]).floored(self._floors[block] or None)
        p = welch_p_value(ours, mean, figures["sd"].value, int(figures["sd"].runs))
        ahead = "+" if mean.gap(ours.mean()) < 0 else "-"
        return {"welch_p": p, "outcome": ahead if p < self._comparison.settings.alpha else "="}

    def _note(self, kinds: list[str], is_tested: bool) -> str:
        comparison = self._comparison
        if competition := COMPETITIONS.get(self._source):
            note = f"Published figures are from {competition.credit}. {competition.remarks}"
        else:
            note = f"Published figures are as printed in {SOURCES[self._source]}."
        if "r_plus" in kinds or "mean_rank" in kinds:
            return f"{note} They are about that paper's own runs of {self._source} and its rivals."
        budgets = [f"{budget:,}" for budget in sorted(set(comparison.blocks["budget"].dropna()))]
        options = settings_text(problem_options(comparison.blocks.iloc[0].get("problem_options")))
        spent = f"{listed(budgets, 3)} evaluations" if budgets else ""
        if ours := listed(filter(None, [spent, options])):
            note += f" Our runs had {ours}."
        if is_tested:
            signs = signs_explained(f"our {comparison.control}", comparison.settings.alpha)
            note += f" {signs}, by Welch's test, allowing for the printed rounding."
        return note
