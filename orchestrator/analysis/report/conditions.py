"""The experimental setup: what each label of an algorithm or a problem stands for."""

import json
from collections import defaultdict
from collections.abc import Iterator

import pandas as pd

from orchestrator.analysis.formats import listed
from orchestrator.analysis.labels import BY_SEED
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.settings import problem_options, settings_text
from orchestrator.analysis.table import Table


def setup_tables(whole: Comparison) -> Iterator[Table]:
    """The algorithms' parameters and the problems' conditions, as far as the runs tell them."""
    firsts = whole.runs.drop_duplicates("treatment").set_index("treatment")
    rows = [[name, _parameters(firsts.loc[name])] for name in whole.treatments]
    if any(text for _, text in rows):
        note = "A parameter that is not listed follows the rule of the algorithm's paper."
        yield Table("algorithms", "Algorithms", ["Algorithm", "Parameters"], rows, note, remarks=1)

    functions = defaultdict(list)
    pooled = set(whole.with_pooled_instances["block"])
    tracked_first = whole.runs.sort_values("source", ascending=False, kind="stable")
    for run in tracked_first.drop_duplicates("block").sort_index().to_dict("records"):
        protocol = {
            key: run[key] for key in ("budget", "target", "tolerance") if pd.notna(run[key])
        }
        options = problem_options(run.get("problem_options"))
        options |= {"instance": BY_SEED} if run["block"] in pooled else {}
        conditions = settings_text(protocol | options)
        functions[run["group"], conditions].append(run["block"].removeprefix(run["group"]).strip())
    if any(conditions for _, conditions in functions):
        rows = [[group, f"{listed(own)}: {text}"] for (group, text), own in functions.items()]
        yield Table("problems", "Problems", ["Problem", "Functions: conditions"], rows, remarks=1)


def _parameters(run: pd.Series) -> str:
    if run["source"] == "import":
        return "imported"
    text = run.get("algo_settings")
    return settings_text(json.loads(text)) if isinstance(text, str) and text else ""
