"""Figures printed in papers, one a row, and the credit for them."""

from pathlib import Path

import pandas as pd

from orchestrator.published.entrants import COMPETITIONS, as_figures, load_entrants
from problems.errors import unknown

__all__ = ["COMPETITIONS", "SOURCES", "load_entrants", "load_published"]

SOURCES = {
    "asde": (
        "Wang, Cao, Du, Jia, Han, Tian and Liu (2022), Differential evolution with autonomous "
        "selection of mutation strategies and control parameters and its application"
    ),
    "deamc": (
        "Wongsa et al., Differential evolution with adaptive mutation and crossover strategies "
        "for nonlinear regression (ISSN 2302-9285)"
    ),
    "de_r": (
        "Wetweerapong and Puphasuk (2020), An improved differential evolution algorithm with a "
        "restart technique to solve systems of nonlinear equations"
    ),
    "ijade_tso": "Tan et al. (2022), the paper that introduces IJADE-TSO",
    "epde": (
        "Guo and Zhang (2025), Differential evolution algorithm enhancement: a novel entropy "
        "guided parameter adaptation mechanism"
    ),
    "jso": (
        "Brest, Maučec and Bošković (2017): jSO's competition runs, summarised from the "
        "repository justinjk007/Pentagonal-tiling"
    ),
    "lsrtde": (
        "Stanovov and Semenkin (2024): L-SRTDE's runs, summarised from the repository "
        "VladimirStanovov/L-SRTDE_CEC-2024"
    ),
}


def load_published(source: str | None = None) -> pd.DataFrame:
    """The figures of one of `SOURCES` or `COMPETITIONS`; by default, of all `SOURCES`.

    `table`, `function` and `printed` (the figure with the digits it was printed with) are text.
    `dim` is missing where the problem fixes it, and `budget` unless it varies within a table.
    `function` is "all" for a figure over a whole suite. `r_plus`, `r_minus` and `p_value` are a
    signed-rank test of the paper's own algorithm against `algorithm`. On CEC suites the figures
    are errors, f − f*; on `pv` they are the RMSE itself. `target` is given where a table has
    several. `min_rank` and `sd_rank` are mean ranks by those figures, and `optima` counts the
    distinct optima found.
    """
    if source in COMPETITIONS:
        return as_figures(source)
    if source is not None and source not in SOURCES:
        raise unknown("paper", source, [*SOURCES, *COMPETITIONS])
    figures = pd.read_csv(
        Path(__file__).with_name("published.csv"),
        dtype={"table": str, "function": str, "value": str, "dim": "Int64", "budget": "Int64"},
    )
    figures["printed"] = figures["value"]
    figures["value"] = figures["printed"].map(float)
    if source is not None:
        figures = figures[figures["source"] == source].reset_index(drop=True)
    return figures
