"""A competition's score for each suite in a report, over all of its dimensions."""

import re
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from orchestrator.analysis.escaping import distinct_slugs
from orchestrator.analysis.formats import counted, listed
from orchestrator.analysis.report.cells import Column, headers, rows_of
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.scores import RULES, Rule, rule_of, score, scored_runs
from orchestrator.analysis.table import Table

_PARTS = {
    **{"error_score": "For errors", "rank_score": "For ranks"},
    **{"best_score": "Best", "mean_score": "Mean", "median_score": "Median"},
}


def score_tables(whole: Comparison) -> Iterator[Table]:
    """One named `score`; or where a report has several suites or conditions, one for each."""
    blocks = defaultdict(list)
    for block in whole.blocks.itertuples():
        if rule := rule_of(block):
            blocks[rule, re.sub(r" D=\d+", "", block.group, count=1)].append(block.Index)
    contests = {}
    for (rule, title), own in blocks.items():
        runs = scored_runs(whole.runs[whole.runs["block"].isin(own)])
        if runs["treatment"].nunique() > 1:
            contests[f"{title} as in CEC2024" if rule == "cec2024" != title else title] = rule, runs
    for title, stem in distinct_slugs(contests).items():
        rule, runs = contests[title]
        yield _table(f"{stem}_score" if len(contests) > 1 else "score", title, RULES[rule], runs)


def _table(name: str, title: str, rule: Rule, runs: pd.DataFrame) -> Table:
    frame = score(runs)
    parts = {part: header for part, header in _PARTS.items() if part in frame}
    figure = "{:.4f}".format if parts else "{:,.1f}".format
    columns: dict[str, Column] = {
        "algo": ("Algorithm", str),
        "place": ("Place", str),
        **{part: (header, figure) for part, header in ({"score": "Score"} | parts).items()},
    }
    dims = [str(dim) for dim in sorted(runs["dim"].dropna().unique())]
    where = f" (D = {listed(dims)})" if dims and not runs["constrained"].any() else ""
    note = (
        f"{'Higher' if rule.is_higher_better else 'Lower'} is better. {rule.method} It covers the "
        f"{counted(runs['block'].nunique(), 'problem')}{where} that all have, and holds among "
        "these algorithms only: it cannot be set beside the scores of another field."
    )
    bold = frame[[]].assign(**dict.fromkeys(["algo", "score"], frame["place"] == 1))
    heading = f"The {rule.title} score" + f" on {title}" * (title.upper() not in ("", rule.title))
    return Table(name, heading, headers(columns), rows_of(frame, columns, bold), note, data=frame)
