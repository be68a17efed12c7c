"""Statistics of a tidy DataFrame of runs, and the report that is made of them.

A frame needs the columns `algo`, `function`, and `error` or `best_f`. Whatever else `load_runs`
gives is used where present. Lower is better, unless the problem is maximised, and a feasible run
beats an infeasible one.
"""

from orchestrator.analysis.comparisons import (
    friedman,
    mean_table,
    rank_sum,
    signed_rank_across_functions,
    signed_rank_by_seed,
    summary,
)
from orchestrator.analysis.feasibility import feasibility
from orchestrator.analysis.ranking import Ranking
from orchestrator.analysis.roots import distinct_roots
from orchestrator.analysis.samples import prepare
from orchestrator.analysis.scores import score
from orchestrator.analysis.targets import ecdf, success

__all__ = [
    "Ranking",
    "distinct_roots",
    "ecdf",
    "feasibility",
    "friedman",
    "mean_table",
    "prepare",
    "rank_sum",
    "score",
    "signed_rank_across_functions",
    "signed_rank_by_seed",
    "success",
    "summary",
]
