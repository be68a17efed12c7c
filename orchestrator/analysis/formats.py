"""Numbers and lists as a paper prints them."""

import math
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

MISSING = "–"
MOST_NAMED = 40


def scientific(value: float, digits: int = 3) -> str:
    """1.23E+04, with that many significant digits."""
    return "0" if value == 0 else number(value, f".{digits - 1}E")


def number(value: float, spec: str = ".6g") -> str:
    """`value` in the format `spec`, with a true minus sign; a dash for NaN."""
    if math.isnan(value):
        return MISSING
    text = format(abs(value), spec) if math.isfinite(value) else "∞"
    return f"−{text}" if value < 0 else text


def p_value(p: float) -> str:
    """0.0123, or 1.23E-04 once it is small."""
    if p < 1e-300:
        return "<1E-300"
    return scientific(p) if p < 1e-3 else number(p, ".4f")


def counted(count: int, noun: str) -> str:
    """1 run, 1,479 runs."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Iterable[str], most: int | None = None) -> str:
    """a, b and c; beyond `most` items, the number of the others."""
    names = list(items)
    if most is not None and len(names) > most + 1:
        names = [*names[:most], f"{len(names) - most} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def blocks_named(runs: "pd.DataFrame") -> str:
    """The blocks of labelled runs, such as "cec2017 D=10 F1 and F5; nist Misra1a"."""
    blocks = runs.drop_duplicates("block")
    return "; ".join(
        f"{group} {listed((b.removeprefix(group).strip() for b in own), MOST_NAMED)}".strip()
        for group, own in blocks.groupby("group", sort=False)["block"]
    )


def mean_and_sd(mean: float, sd: float, digits: int = 3) -> str:
    """1.23E+04 ± 5.67E+02, or the mean alone where there is no SD."""
    return scientific(mean, digits) + ("" if math.isnan(sd) else f" ± {scientific(sd)}")


def sample_text(row: Mapping[str, Any], digits: int) -> str:
    """A row of `summary` as mean ± SD, with how many runs are feasible, and † if impossible."""
    feasible = row.get("feasible", row["runs"])
    if not feasible:
        return "infeasible"
    share = f" ({feasible}/{row['runs']} feasible)" if feasible < row["runs"] else ""
    return mean_and_sd(row["mean"], row["sd"], digits) + share + " †" * bool(row.get("impossible"))
