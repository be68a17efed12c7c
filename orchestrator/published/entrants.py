"""The means and SDs of the CEC competitions' entrants, and the credit for them."""

from pathlib import Path
from typing import NamedTuple

import pandas as pd


class Competition(NamedTuple):
    credit: str
    remarks: str
    official_order: tuple[str, ...] = ()  # where the means do not give it


COMPETITIONS = {
    "cec2017": Competition(
        "the runs that 11 of CEC2017's 13 entrants filed, summarised from a copy of the "
        "organisers' archive in the repository Jagorius/EvolutionAlgorithms",
        "LSHADE-cnEpSin and LSHADE_SPACMA are missing, since no runs that give their official "
        "scores were found. So the points for ranks differ from the official ones.",
    ),
    "cec2020": Competition(
        "the runs that IMODE, AGSK and j2020 filed for CEC2020, summarised from the repository "
        "P-N-Suganthan/2020-Bound-Constrained-Opt-Benchmark",
        "These are three entrants of a larger field, which IMODE won. In the release that they "
        "used, the optimum of F4 is the origin, where IMODE ends in every run.",
    ),
    "cec2022": Competition(
        "the runs that CEC2022's 13 entrants filed, summarised from the organisers' repository "
        "abhisheka456/2022-SO-BO",
        "EA4eig's errors on F9, 185.5 and 165.3, are those of minima outside the box. Within it, "
        "that descent ends at 229.3 and 180.8, as most entries do; with those errors, or without "
        "F9, NL-SHADE-LBC has the best official score. For EA4eig, Co-PPSO and MTT_SHADE the "
        "organisers took the evaluations to 1e-8 from checkpoints. ZOCMAES and SPHH_Ensemble "
        "give fewer evaluations than the budget for unsolved runs.",
        (
            *("EA4eig", "NL-SHADE-LBC", "NL-SHADE-RSP-MID", "S-LSHADE-DP", "jSObinexpEig"),
            *("MTT_SHADE", "IUMOEAII", "IMPML-SHADE", "NLSOMACLP", "ZOCMAES", "OMCSOMA"),
            *("Co-PPSO", "SPHH_Ensemble"),
        ),
    ),
}


def load_entrants(suite: str) -> pd.DataFrame:
    """A row for each `dim`, `function` and `algorithm` of one of `COMPETITIONS`.

    `mean` and `sd` are of the errors of its `runs`, with those up to 1e-8 as 0. For CEC2022,
    `mean_evaluations` is the mean FEterm: the evaluations to that error, else the budget.
    """
    file = Path(__file__).with_name("entrants.csv")
    entrants = pd.read_csv(file, dtype={"function": str, "mean": str})
    entrants["mean"] = entrants["mean"].map(float)
    return entrants[entrants["suite"] == suite].reset_index(drop=True)


def as_figures(suite: str) -> pd.DataFrame:
    """The same in the shape of a paper's table, printed with six digits."""
    figures = load_entrants(suite).melt(
        ["suite", "dim", "function", "algorithm", "runs"], ["mean", "sd"], "statistic"
    )
    printed = [f"{value:.5E}" if value else "0" for value in figures["value"]]
    return figures.assign(source=suite, table="entrants", printed=printed, budget=pd.NA)
