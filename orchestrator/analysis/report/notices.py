"""What a reader must know before trusting the figures: what is missing, failed or unequal."""

import importlib
import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import pandas as pd

import algorithms
from orchestrator.analysis.comparisons import find_treatment
from orchestrator.analysis.formats import MOST_NAMED, blocks_named, counted, listed
from orchestrator.analysis.order import keys
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.report.selection import last_asked

_LONGEST_REASON = 200
_OVERRUN = 1.02  # other programs often finish the generation in which the budget ends


def of_failures(failures: pd.DataFrame) -> Iterator[str]:
    """`failures` are labelled runs, each with its `failure`."""
    for treatment, own in failures.groupby("treatment", sort=False):
        reasons = own["failure"].str.strip().str.partition("\n")[0].str[:_LONGEST_REASON].unique()
        more = f" (and {counted(len(reasons) - 1, 'other reason')})" if len(reasons) > 1 else ""
        yield (
            f"{counted(len(own), 'run')} of {treatment} failed, on {blocks_named(own)}. The "
            f"figures cover finished runs only. Reason: {reasons[0]}{more}"
        )


def of_valueless(runs: pd.DataFrame) -> Iterator[str]:
    for treatment, own in runs.groupby("treatment", sort=False):
        yield (
            f"Left out, for lack of a value that can be compared with the others: "
            f"{counted(len(own), 'run')} of {treatment} on {blocks_named(own)}."
        )


def of_stored(runs: pd.DataFrame) -> Iterator[str]:
    """The doubts that were kept with the runs, each once. Of very many, the commonest."""
    if "doubts" not in runs:
        return
    each = runs[["group", "block", "treatment", "doubts"]].explode("doubts").dropna()
    counts = each["doubts"].value_counts(sort=False).sort_values(ascending=False, kind="stable")
    for text in counts.index[:MOST_NAMED]:
        own = each[each["doubts"] == text]
        names = listed(own["treatment"].unique(), 5)
        yield f"{text} ({counted(len(own), 'run')} of {names} on {blocks_named(own)})"
    if len(counts) > MOST_NAMED:
        yield f"{counted(len(counts) - MOST_NAMED, 'more doubt')} are in load_runs' column doubts."


def of_runs(whole: Comparison, groups: Sequence[Comparison]) -> Iterator[str]:
    """All that is uneven among the runs that are compared, and yet makes no figure wrong."""
    yield from _missing(whole, groups)
    yield from _unequal(whole)
    yield from _kept_apart(whole)
    if len(pooled := whole.with_pooled_instances):
        yield (
            f"On {blocks_named(pooled)}, each seed has an instance of its own. As is usual for "
            "BBOB, their errors form one sample."
        )
    yield from _outdated(whole.runs)
    yield from _imports(whole.runs)
    yield from _stops(whole)


def _some_named(whole: Comparison, blocks: Iterable[str]) -> str:
    return blocks_named(whole.blocks.loc[list(blocks)].reset_index())


def _missing(whole: Comparison, groups: Sequence[Comparison]) -> Iterator[str]:
    lacking = defaultdict(list)
    for treatment in whole.treatments:
        if blocks := tuple(whole.sizes.index[whole.sizes[treatment] == 0]):
            lacking[blocks].append(treatment)
    for blocks, names in lacking.items():
        verb = "has" if len(names) == 1 else "have"
        yield f"Missing: {listed(names)} {verb} no runs on {_some_named(whole, blocks)}."
    if whole.ranking and whole.ranking.left_out:
        yield (
            f"The ranking uses the {len(whole.ranking.blocks)} of "
            f"{counted(len(whole.blocks), 'function')} that every algorithm has"
            + (" possible results on." if whole.runs["impossible"].any() else ".")
        )
    for group in groups:
        if group.control != whole.control and group.rivals:
            yield f"The control{group.where} is {group.control}, since {whole.control} is missing."
    if (
        whole.settings.control
        and find_treatment(whole.runs, whole.settings.control) != whole.control
    ):
        yield f"The control is {whole.control}, since {whole.settings.control} cannot be ranked."


def _unequal(whole: Comparison) -> Iterator[str]:
    counts = whole.runs.groupby(["treatment", "group", "block"], sort=False).size()
    usual = counts.mode().max()
    odd = counts[counts != usual].reset_index(name="count")
    for treatment, own in odd.groupby("treatment", sort=False):
        parts = [f"{count} on {blocks_named(blocks)}" for count, blocks in own.groupby("count")]
        yield f"Unequal numbers of runs: most have {usual}, but {treatment} has {'; '.join(parts)}."


def _kept_apart(whole: Comparison) -> Iterator[str]:
    runs = whole.runs
    for algo, own in runs.groupby("algo", sort=False):
        if (count := own["treatment"].nunique()) > 1:
            yield (
                f"{algo} comes in {count} variants, which are kept apart: "
                f"{listed(own['treatment'].unique(), MOST_NAMED)}."
                + _newest(own, "algo_revision", "treatment")
            )
    repeated = runs[
        runs.groupby(["problem", "function", "dim"], dropna=False)["block"].transform("nunique") > 1
    ]
    for _, own in repeated.groupby(["problem", "dim"], dropna=False, sort=False):
        yield (
            "The same function was run under different conditions, which are kept apart: "
            f"{listed(own['group'].unique(), MOST_NAMED)}. The overall ranking counts each as a "
            "function of its own, though they are not independent."
            + _newest(own, "problem_revision", "group")
        )


def _newest(runs: pd.DataFrame, revision: str, label: str) -> str:
    runs = runs[runs["source"] != "import"]
    if not {revision, "started"} <= set(runs.columns) or runs.empty:
        return ""
    if runs.groupby("function" if label == "group" else "algo")[revision].nunique().max() < 2:
        return ""
    newest = runs.at[last_asked(runs, revision).idxmax(), label]
    return f" The code or data changed. The newest is {newest}; revisions=latest drops the older."


def _outdated(runs: pd.DataFrame) -> Iterator[str]:
    """What has changed in a built-in algorithm since its oldest runs, as its module tells."""
    if "algo_revision" not in runs:
        return
    tracked = runs[runs["algo"].isin(algorithms.names()) & (runs["source"] != "import")]
    for algo, own in tracked.groupby("algo", sort=False)["algo_revision"]:
        oldest = min((int(r) for r in own.unique() if str(r).isdecimal()), default=math.inf)
        module = importlib.import_module(f"algorithms.builtin.{algo}")
        later = {r: text for r, text in getattr(module, "CHANGES", {}).items() if r > oldest}
        if later:
            changes = " ".join(f"In revision {r}, {later[r].rstrip('.')}." for r in sorted(later))
            yield f"{algo} has been corrected since its runs of revision {oldest}. {changes}"


def _imports(runs: pd.DataFrame) -> Iterator[str]:
    if names := list(runs["treatment"][runs["source"] == "import"].unique()):
        yield (
            f"The runs of {listed(names)} were imported. They are taken to be on the same "
            "problems, and where their file gave no budget, to have had the same budget."
        )
    for digits, own in runs.groupby("rounded_to"):
        yield (
            f"All values on {blocks_named(own)} are rounded to {digits:.0f} significant digits, "
            "so that the tests compare them at one precision."
        )
    untraced = runs["curve"].isna() & (runs["violation"] == 0)
    if untraced.any() and runs["curve"].notna().any():
        names = list(runs["treatment"][untraced].unique())
        yield (
            f"The convergence curves lack {counted(untraced.sum(), 'run')} of {listed(names)} "
            "that have no history."
        )


def of_doubtful(runs: pd.DataFrame) -> Iterator[str]:
    """Runs that are counted, though something is wrong with them."""
    for treatment, own in runs[keys(runs) == math.inf].groupby("treatment", sort=False):
        yield (
            f"{counted(len(own), 'run')} of {treatment} found no finite value, on "
            f"{blocks_named(own)}. Such runs rank worst, and make the mean infinite."
        )
    is_repeat = runs.duplicated(["treatment", "block", "seed"]) & runs["seed"].notna()
    for treatment, own in runs[is_repeat].groupby("treatment", sort=False):
        yield (
            f"{treatment} has seeds with more than one result, on {blocks_named(own)}. All are "
            "counted, but not paired by seed. If they are different algorithms, give them "
            "different names."
        )
    is_over = runs["evaluations"] > _OVERRUN * runs["budget"].astype(float)
    for treatment, own in runs[is_over].groupby("treatment", sort=False):
        yield (
            f"{counted(len(own), 'run')} of {treatment} took more evaluations than the budget, up "
            f"to {own['evaluations'].max():,.0f}, on {blocks_named(own)}. That favours it."
        )


def _stops(whole: Comparison) -> Iterator[str]:
    runs = whole.runs
    is_short = runs["stop"].eq("returned") & (
        runs["evaluations"] < runs["budget"].astype(float) / 2
    )
    for treatment, own in runs[is_short & bool(whole.rivals)].groupby("treatment", sort=False):
        yield (
            f"{counted(len(own), 'run')} of {treatment} ended by themselves with over half the "
            f"budget left, on {blocks_named(own)}. It is compared with runs that could use it all."
        )
    stopped = runs[(runs["measure"] == "error") & (runs["floor"].fillna(0) < runs["target"])]
    if len(stopped := stopped[stopped["value"] < stopped["target"]]):
        yield (
            f"Runs on {blocks_named(stopped)} were stopped at their target, which lies above the "
            "floor. Differences below the target are accidents of that stop; floor=<target> ties "
            "them."
        )
