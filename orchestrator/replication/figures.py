"""A paper's figures: ours from `orchestrator.published`, a user's from a file."""

import math
import re
import sys
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from orchestrator.analysis.escaping import printable
from orchestrator.published import load_published
from orchestrator.published.printed import Printed
from orchestrator.replication.study import Study, StudyTable
from problems.errors import InputError, unknown
from problems.table import Table, read_table

ALL = "all"  # the function of a figure over a whole suite
OF_VALUES = ("mean", "median", "min", "max")
OF_RUNS = (*OF_VALUES, "successes", "mean_evaluations", "mean_digits")
OPTIMA = "optima"  # how many distinct ones the runs found
# Friedman's mean ranks over a suite, and what each ranks by. None is the table's `rank_by`.
RANKS = {"mean_rank": None, "min_rank": "min", "sd_rank": "sd"}
HIGHER_IS_BETTER = ("successes", "mean_digits", "signed_rank")
_SIGNED_RANK = ("r_plus", "r_minus", "p_value")
_STATISTICS = (*OF_RUNS, OPTIMA, *RANKS, "sd", "sd_percent", *_SIGNED_RANK)
_UNDERFLOWS = 1e-154  # the square of a smaller number is 0, and so was the SD that a paper printed


class Cell(NamedTuple):
    """The runs that a figure is about. None stands for what the table's protocol says."""

    algorithm: str
    function: str
    dim: int | None
    budget: int | None
    target: float | None = None


@dataclass(frozen=True)
class Figure:
    """One row of a replication. A mean with its SD is one figure, and so is a signed-rank test.

    The paper made `runs` runs, of which `counted` are behind this figure. `sd` is the largest that
    the printed spread may stand for, and `spread` the SD as printed. `detail` is the spread, or the
    test, in the paper's digits.
    """

    table: str
    cell: Cell
    function: str
    statistic: str
    printed: Printed
    text: str
    runs: int
    counted: int
    sd: float | None = None
    detail: str = ""
    of_successes: bool = False
    spread: Printed | None = None


def function_key(name: object) -> str:
    """The same for 5, F5 and f05, and for any letter case."""
    return re.sub(r"^f?0*(?=\d+$)", "", str(name).casefold())


def load_figures(study: Study) -> list[Figure]:
    """The study's figures, in the order of their file."""
    entries = load_published(study.name) if study.figures is None else _read(study.figures, study)
    groups: dict[tuple[str, Cell], dict[str, pd.Series]] = defaultdict(dict)
    for entry in entries.itertuples():
        dim, budget = (None if pd.isna(n) else int(n) for n in (entry.dim, entry.budget))
        target = None if pd.isna(entry.target) else float(entry.target)
        cell = Cell(entry.algorithm, function_key(entry.function), dim, budget, target)
        group = groups[study.table_of(entry.table), cell]
        if entry.statistic in group:
            raise InputError(
                f"{study.figures}: the {entry.statistic} of {entry.algorithm} on {entry.function} "
                "stands twice. Tell the rows apart by a column table, dim, budget or target."
            )
        group[entry.statistic] = entry
    for key, table in study.tables.items():
        for (source, cell), group in list(groups.items()):
            if source == table.variant_of and cell.function in map(function_key, table.protocol_of):
                groups[key, cell] = group
    return [
        figure
        for (key, cell), group in groups.items()
        for figure in _figures(key, study.tables[key], cell, group)
    ]


def signed_rank_effect(r_plus: float, r_minus: float, pairs: int) -> float:
    """From −1 to 1: R+ − R−, as a share of the most that so many pairs can give."""
    return (r_plus - r_minus) / (pairs * (pairs + 1) / 2)


def _figures(
    key: str, table: StudyTable, cell: Cell, group: dict[str, pd.Series]
) -> Iterator[Figure]:
    def read(name: str) -> Printed:
        return Printed.read(group[name].value, group[name].printed, table.digits, table.truncated)

    first = next(iter(group.values()))
    function, runs = first.function, int(first.runs)
    sd, detail, printed_sd = None, "", None
    if "sd" in group and not (read("sd").value == 0 and _is_tiny(group.get("mean"))):
        printed_sd = read("sd")
        sd, detail = printed_sd.high, f"± {group['sd'].printed}"
    for name in (name for name in (*OF_RUNS, OPTIMA, *RANKS) if name in group):
        if (name in RANKS) != (cell.function == ALL):
            raise InputError(f"The function of a mean rank is '{ALL}', and no other figure's is.")
        about = (key, cell, function, name, read(name), group[name].printed, runs)
        if name in OF_VALUES:
            yield Figure(*about, runs, sd, detail if name == "mean" else "", spread=printed_sd)
        elif name in ("successes", OPTIMA, *RANKS):
            yield Figure(*about, runs)
        else:  # where no run succeeded, papers print the mean of all
            successes = int(group["successes"].value) if "successes" in group else 0
            spread, text = None, ""
            if name == "mean_evaluations" and "sd_percent" in group:
                spread = read("sd_percent").high * read(name).value / 100
                text = f"± {group['sd_percent'].printed} %"
            yield Figure(*about, successes or runs, spread, text, of_successes=successes > 0)
    if "r_plus" in group and "r_minus" in group:
        plus, minus = group["r_plus"], group["r_minus"]
        implied = round((math.sqrt(8 * (plus.value + minus.value) + 1) - 1) / 2)
        pairs = max(implied, 1) if cell.function == ALL else runs
        effect = signed_rank_effect(plus.value, minus.value, pairs)
        test = f"{plus.printed}/{minus.printed}"
        test += f", p {group['p_value'].printed}" if "p_value" in group else ""
        exact, text = Printed(effect, effect, effect, 0), f"{effect:.2f}"
        yield Figure(
            key, cell, function, "signed_rank", exact, text, runs, pairs, None, f"({test})"
        )


def _is_tiny(mean: pd.Series | None) -> bool:
    return mean is not None and 0 < abs(mean.value) < _UNDERFLOWS


def _read(file: str, study: Study) -> pd.DataFrame:
    """A user's figures, with the columns of `load_published`: one a row, or one a column."""
    sheet = read_table(file, expected=("function", "algorithm"), **study.reading)
    keys = pd.DataFrame({name: _names(sheet, name) for name in ("function", "algorithm")})
    # A slip of case must not pass one of the study's algorithms off as a rival that we lack.
    spelt = {_folded(name): name for name in study.algorithms}
    keys["algorithm"] = [
        name if name in study.algorithms else spelt.get(_folded(name), name)
        for name in keys["algorithm"]
    ]
    is_optional = len(study.tables) == 1 and sheet.find("table") is None
    keys["table"] = study.main if is_optional else _names(sheet, "table")
    keys = keys.assign(**{name: _counts(sheet, name) for name in ("dim", "budget", "runs")})
    target = sheet.find("target")
    keys["target"] = math.nan if target is None else sheet.numbers(target, optional=True)
    stated = [study.tables[study.table_of(label)].runs or math.nan for label in keys["table"]]
    keys["runs"] = keys["runs"].fillna(pd.Series(stated, dtype=float))
    for row in np.flatnonzero(keys["runs"].isna()):
        raise InputError(
            f"{file}, line {sheet.lines[row]}: give each row its `runs`, or the study's table "
            "`runs: <number>`."
        )

    if sheet.find("statistic") is not None:
        columns = {sheet.column("value"): [name.casefold() for name in _names(sheet, "statistic")]}
    else:
        found = {name: sheet.find(name) for name in _STATISTICS}
        columns = {j: [name] * len(sheet) for name, j in found.items() if j is not None}
    entries = [_entries(sheet, keys, j, statistics) for j, statistics in columns.items()]
    if not any(len(part) for part in entries):
        raise InputError(
            f"{file} holds no figures. It needs the columns statistic and value, or columns named "
            f"after statistics: {', '.join(_STATISTICS)}."
        )
    for note in sheet.notes:
        print(printable(note), file=sys.stderr)
    return pd.concat(entries).sort_index(kind="stable")


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", name).casefold().replace("-", "_").rstrip(".")


def _entries(sheet: Table, keys: pd.DataFrame, column: int, statistics: list[str]) -> pd.DataFrame:
    values = sheet.numbers(column, optional=True)
    for row, (name, value, runs) in enumerate(zip(statistics, values, keys["runs"], strict=True)):
        if name not in _STATISTICS:
            fault = str(unknown("statistic", name, _STATISTICS))
            raise sheet.error(row, sheet.column("statistic"), fault)
        if value < 0 and name not in OF_VALUES:
            raise sheet.error(row, column, f"{name} cannot be negative.")
        if name in ("successes", OPTIMA) and (value > runs or value % 1 > 0):
            raise sheet.error(row, column, f"{name} must be a count, of {runs:.0f} runs.")
    entries = keys.assign(statistic=statistics, value=values, printed=sheet.texts(column))
    return entries[~np.isnan(values)]


def _names(sheet: Table, name: str) -> list[str]:
    column = sheet.column(name)
    texts = sheet.texts(column)
    if "" in texts:
        raise sheet.error(texts.index(""), column, "the cell is empty. Fill it in on every row.")
    return texts


def _counts(sheet: Table, name: str) -> np.ndarray:
    """A column of whole numbers that may have gaps, or be absent."""
    column = sheet.find(name)
    if column is None:
        return np.full(len(sheet), math.nan)
    counts = sheet.numbers(column, optional=True)
    for row in np.flatnonzero((counts < 1) | (counts % 1 > 0)):
        raise sheet.error(int(row), column, f"{name} must be a whole number, 1 or more.")
    return counts
