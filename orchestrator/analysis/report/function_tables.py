"""The tables with a row for each function: errors, tests, success and time."""

from collections.abc import Iterator

import pandas as pd

from orchestrator.analysis import comparisons
from orchestrator.analysis.formats import MISSING, counted, number, p_value, sample_text, scientific
from orchestrator.analysis.report.cells import (
    Column,
    long_table,
    lowest,
    sign,
    signs_explained,
    winners,
)
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.table import Cell, Row, Table
from orchestrator.analysis.targets import success
from orchestrator.analysis.two_samples import fewest_pairs

_STATISTICS = {"best": "Best", "worst": "Worst", "median": "Median", "mean": "Mean", "sd": "SD"}
_QUANTITIES = {"nist": "residual sum of squares", "pv": "RMSE"}
_FIT_DIGITS = 8  # good fits agree in the first three


def means_table(comparison: Comparison, summary: pd.DataFrame) -> Table:
    """A paper's main table: mean ± SD, with each rival's sign and their totals."""
    keys = ["block", "treatment"]
    cells = summary.merge(comparison.rank_sums[[*keys, "outcome"]], on=keys, how="left")
    shown = {}
    is_best = winners(comparison, cells, ["mean"])["mean"].tolist()
    digits = _digits(comparison)
    for cell, bold in zip(cells.to_dict("records"), is_best, strict=True):
        outcome = "" if pd.isna(cell["outcome"]) else f" {sign(cell['outcome'])}"
        shown[cell["block"], cell["treatment"]] = Cell(sample_text(cell, digits) + outcome, bold)
    names = comparison.treatments
    rows: list[Row] = [
        [function, *(shown.get((block, name), MISSING) for name in names)]
        for block, function in comparison.functions.items()
    ]
    wide = cells.pivot(index="block", columns="treatment").reindex(list(comparison.functions))
    figures = ["mean", "sd", *(name for name in ("feasible", "impossible") if name in summary)]
    data = {"function": list(comparison.functions.values())} | {
        f"{name} {column}": wide[column, name].to_numpy()
        for name in names
        for column in figures + ["outcome"] * (name != comparison.control)
    }
    footer: list[Row] = []
    note = _sample_note(comparison, summary)
    if comparison.rivals:
        footer.append(["+ / = / −", "", *(_total(comparison, name) for name in comparison.rivals)])
        note += f" The best mean is in bold. {_rank_sum_note(comparison)}"
        if comparison.ranking:
            ranks = comparison.ranking.mean_ranks
            is_first = ranks.eq(ranks.min()) & (len(ranks) > 1)
            places = ranks.reindex(names).map(lambda rank: number(rank, ".2f"))
            footer.append(["Mean rank", *(Cell(places[n], is_first.get(n, False)) for n in names)])
    return Table(
        comparison.file("means"),
        f"Mean ± SD of the {comparison.measure}{comparison.where}",
        ["Function", *names],
        rows,
        note,
        footer=footer,
        data=pd.DataFrame(data),
    )


def summary_table(comparison: Comparison, summary: pd.DataFrame) -> Table:
    """Best, worst, median, mean and SD, with the rank-sum test and A12."""
    columns = _statistic_columns(summary, _digits(comparison))
    note = _sample_note(comparison, summary)
    if comparison.runs["violation"].any():
        note += " A dash stands for an infeasible run."
    if comparison.rivals:
        tests = comparison.rank_sums.drop(columns=comparisons.BLOCK_COLUMNS[2:])
        summary = summary.merge(tests, on=["group", "block", "treatment"], how="left")
        alpha = comparison.settings.alpha
        they_disagree = ((tests["p_value"] < alpha) != (tests["p_approximate"] < alpha)).any()
        columns |= _test_columns(comparison) | {"a12": ("A12", "{:.2f}".format)}
        columns |= {"p_approximate": ("Approximate p", p_value)} if they_disagree else {}
        note += (
            f" The best of each column is in bold. {_rank_sum_note(comparison)} A12 is the chance "
            f"that a run of {comparison.control} beats one of the other, ties counting half."
        )
        if they_disagree:
            note += " Where few values differ p is exact; papers print the approximate one."
    title = f"Statistics of the {comparison.measure}"
    bold = winners(comparison, summary, ["best", "worst", "median", "mean"])
    return long_table(comparison, "summary", title, summary, columns, note, bold)


def objective_table(comparison: Comparison) -> Iterator[Table]:
    """The objective itself: papers on fitting print it, and an error hides a maximum's sign."""
    runs = comparison.runs[comparison.runs["best_f"].notna()]
    is_wanted = runs["problem"].isin(list(_QUANTITIES)) | (runs["maximize"] & ~runs["constrained"])
    if len(runs) and is_wanted.all() and comparison.measure == "error":
        summary = comparisons.summary(runs.assign(value=runs["best_f"], measure="best_f"))
        quantity = _QUANTITIES.get(runs["problem"].iloc[0], "objective value")
        note = "The objective itself, with no optimum subtracted and no floor."
        note += " Higher is better." * bool(runs["maximize"].all())
        columns = _statistic_columns(summary, _FIT_DIGITS)
        yield long_table(comparison, "objective", f"The {quantity}", summary, columns, note)


def seed_table(comparison: Comparison) -> Iterator[Table]:
    """The signed-rank test on each function, paired by seed."""
    alpha, control = comparison.settings.alpha, comparison.control
    tests = comparisons.signed_rank_by_seed(
        comparison.runs, control, alpha, comparison.settings.holm
    )
    if len(tests):
        title = "Wilcoxon's signed-rank test, paired by seed,"
        columns = signed_rank_columns(comparison, "Pairs")
        note = signed_rank_note(comparison, "seeds")
        yield long_table(comparison, "wilcoxon-seeds", title, tests, columns, note)


def success_table(comparison: Comparison) -> Iterator[Table]:
    """Success rate, mean evaluations to the target and expected running time."""
    found = success(comparison.runs, comparison.settings.target)
    if found.empty:
        return
    columns: dict[str, Column] = {
        "successes": ("Successes", str),
        "runs": ("Runs", str),
        "success_rate": ("Rate", "{:.1%}".format),
        "mean_evaluations": ("Mean evaluations", _count),
        "sd_evaluations": ("SD", _count),
        "ert": ("ERT", _count),
    }
    note = (
        f"Success: {'; '.join(found['criterion'].unique())}. Mean and SD are of the successful "
        "runs. ERT, the expected running time, is the evaluations of all runs for each success; "
        "the lowest is in bold."
    )
    if found["problem"].eq("cec2006").all():
        found["success_performance"] = found["mean_evaluations"] / found["success_rate"]
        columns["success_performance"] = ("Success performance", _count)
        note += " The success performance is the mean evaluations divided by the rate."
    if (found["successes"].gt(0) & found["ert"].isna()).any():
        note += " Costs are known for tracked runs, at their own target and at 1e2, 1e1 … 1e-8."
    title, bold = "Success and its cost", lowest(found, ["ert"])
    yield long_table(comparison, "success", title, found, columns, note, bold)


def time_table(comparison: Comparison) -> Iterator[Table]:
    """The mean seconds of a run."""
    if comparison.seconds.empty:
        return
    seconds = comparison.seconds.rename(index=comparison.functions)

    def row(label: str, values: pd.Series) -> Row:
        is_best = values.eq(values.min()) & (values.count() > 1)
        return [label, *map(Cell, values.map(lambda s: number(s, ",.3f")), is_best)]

    yield Table(
        comparison.file("time"),
        f"Seconds per run{comparison.where}",
        ["Function", *seconds.columns],
        [row(function, values) for function, values in seconds.iterrows()],
        "Mean wall-clock time without compiling. It depends on the machine and on its load.",
        footer=[row("Mean", seconds.mean(skipna=False))] if len(seconds) > 1 else [],
        data=seconds.reset_index(names="function", allow_duplicates=True),
    )


def signed_rank_columns(comparison: Comparison, pairs: str) -> dict[str, Column]:
    return {
        "pairs": (pairs, str),
        "differing": ("Differing", str),
        "r_plus": ("R+", "{:.1f}".format),
        "r_minus": ("R−", "{:.1f}".format),
        **_test_columns(comparison),
    }


def signed_rank_note(comparison: Comparison, pairs: str) -> str:
    alpha, control = comparison.settings.alpha, comparison.control
    return (
        f"R+ sums the ranks of the {pairs} on which {control} is better, R− the others. Equal "
        f"pairs are dropped before ranking, and with {fewest_pairs(alpha) - 1} or fewer left, p "
        f"cannot fall below {alpha:g}. {signs_explained(control, alpha)}, "
        f"{_correction(comparison)}."
    )


def runs_each(sizes: pd.Series) -> str:
    """51 runs each; 25 to 51 runs each."""
    fewest = f"{sizes.min()} to " if sizes.min() < sizes.max() else ""
    return f"{fewest}{counted(sizes.max(), 'run')} each"


def _statistic_columns(summary: pd.DataFrame, digits: int) -> dict[str, Column]:
    counts = [name for name in ("runs", "feasible", "impossible") if name in summary]
    columns: dict[str, Column] = {name: (name.capitalize(), str) for name in counts}
    for name, header in _STATISTICS.items():
        columns[name] = header, scientific if name == "sd" else lambda v: scientific(v, digits)
    return columns


def _test_columns(comparison: Comparison) -> dict[str, Column]:
    holm: dict[str, Column] = {"p_holm": ("Holm's p", p_value)} if comparison.settings.holm else {}
    return {"p_value": ("p", p_value), **holm, "outcome": ("Sign", sign)}


def _digits(comparison: Comparison) -> int:
    return 3 if comparison.measure == "error" else _FIT_DIGITS


def _count(value: float) -> str:
    return number(value, ",.0f")


def _total(comparison: Comparison, rival: str) -> str:
    counts = comparison.totals.loc[rival]
    return " / ".join(map(str, counts)) if counts.any() else MISSING


def _correction(comparison: Comparison) -> str:
    return f"{'with' if comparison.settings.holm else 'without'} Holm's correction"


def _rank_sum_note(comparison: Comparison) -> str:
    signs = signs_explained(comparison.control, comparison.settings.alpha)
    return f"{signs}, by Wilcoxon's rank-sum test {_correction(comparison)}."


def _sample_note(comparison: Comparison, summary: pd.DataFrame) -> str:
    floors = [f"{floor:g}" for floor in comparison.blocks["floor"].dropna().unique()]
    level = "each function's floor" if len(floors) > 1 else "".join(floors)
    note = f"{runs_each(summary['runs'])}.{comparison.direction}"
    note += level and f" Errors below {level} count as 0."
    if comparison.runs["violation"].any():
        note += " Mean and SD are of the feasible runs; the others rank last, by their violation."
    if "impossible" in summary:
        note += " An error below 0 is impossible (†), and its sample is neither ranked nor tested."
    return note
