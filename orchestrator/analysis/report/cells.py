"""What the report's tables have in common."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from orchestrator.analysis.formats import MISSING
from orchestrator.analysis.order import signs
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.table import Cell, Row, Table

Column = tuple[str, Callable[[Any], Cell | str]]  # its header, and how it shows a value

# A dash for "not tested" would read as the sign for "worse".
_BLANK_IF_MISSING = ("p_value", "p_holm", "p_approximate", "z", "a12", "outcome")
_TONES = {"+": "good", "-": "bad", "=": ""}


def sign(outcome: str) -> Cell:
    return Cell(outcome.replace("-", "−"), tone=_TONES[outcome])


def signs_explained(control: str, alpha: float) -> str:
    return f"+ means that {control} is significantly better at α = {alpha:g}, − worse, = neither"


def rows_of(
    frame: pd.DataFrame, columns: Mapping[str, Column], bold: pd.DataFrame | None = None
) -> list[Row]:
    """The rows of `frame` as cells, with a dash for what is missing, and bold where `bold` is."""
    cells = []
    for name, (_, show) in columns.items():
        missing = "" if name in _BLANK_IF_MISSING else MISSING
        texts = [missing if pd.isna(value) else show(value) for value in frame[name].tolist()]
        if bold is not None and name in bold:
            texts = [Cell(str(t), best) for t, best in zip(texts, bold[name], strict=True)]
        cells.append(texts)
    return list(zip(*cells, strict=True))


def headers(columns: Mapping[str, Column]) -> list[str]:
    return [header for header, _ in columns.values()]


def lowest(frame: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """Which finite values are the lowest of their block, where it has more than one row."""
    values, blocks = frame[list(columns)], frame["block"]
    is_lowest = values.eq(values.groupby(blocks).transform("min")) & (values < float("inf"))
    return is_lowest.mul(blocks.duplicated(keep=False), axis=0)


def winners(comparison: Comparison, frame: pd.DataFrame, columns: Iterable[str]) -> pd.DataFrame:
    """Which of the samples' values are their block's best. Infeasible ones must be NaN.

    A `mean` wins only if its sample ranks first and is feasible throughout.
    """
    cells = pd.MultiIndex.from_frame(frame[["block", "treatment"]])
    keys = comparison.keys.stack().reindex(cells).to_numpy()
    sign = frame["block"].map(pd.Series(signs(comparison.blocks), comparison.blocks.index))
    values = frame[list(columns)].mul(sign.where(pd.notna(keys)), axis=0)
    if "mean" in values:
        values["mean"] = np.where(
            frame.get("feasible", frame["runs"]) == frame["runs"], keys, np.nan
        )
    return lowest(values.assign(block=frame["block"]), columns)


def long_table(
    comparison: Comparison,
    name: str,
    title: str,
    frame: pd.DataFrame,
    columns: Mapping[str, Column],
    note: str,
    bold: pd.DataFrame | None = None,
) -> Table:
    """A row for each function and algorithm. The CSV holds all of `frame`."""
    frame = comparison.in_order(frame)
    labels: dict[str, Column] = {
        "block": ("Function", comparison.functions.__getitem__),
        "treatment": ("Algorithm", str),
    }
    columns = {**labels, **columns}
    return Table(
        comparison.file(name),
        title + comparison.where,
        headers(columns),
        rows_of(frame, columns, None if bold is None else bold.loc[frame.index]),
        note,
        labels=2,
        data=for_csv(frame),
    )


def for_csv(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.drop(columns=["group", "block"], errors="ignore").rename(
        columns={"treatment": "algorithm"}
    )
