"""Reasons to distrust results that show only across runs. Clean runs give none."""

from collections.abc import Iterator

import pandas as pd

from orchestrator.analysis.feasibility import failing_constraints
from orchestrator.analysis.fits import fit_doubts
from orchestrator.analysis.formats import blocks_named, counted, listed, number
from orchestrator.analysis.protocols import usual_optimum
from orchestrator.analysis.samples import prepared

_NEAR = 0.01  # the share of the optimum within which an "error" passes for a solved run's value
_MANY_FUNCTIONS = 8


def doubts(runs: pd.DataFrame) -> list[str]:
    """The texts of the warnings about `runs`, which are as `load_runs` or `prepare` gives them."""
    if runs.empty:
        return []
    runs = prepared(runs)
    imported = runs[(runs["source"] == "import") & (runs["measure"] == "error")]
    return [
        *infeasible_problems(runs),
        *_impossible(runs),
        *_values_as_errors(imported),
        *_renumbered(runs),
        *_one_run(runs),
        *fit_doubts(runs),
    ]


def infeasible_problems(runs: pd.DataFrame) -> Iterator[str]:
    """For each block without a feasible run, the constraints that fail."""
    for block, own in runs[runs["constrained"]].groupby("block", sort=False):
        if own["violation"].gt(0).all():
            nearest = own.loc[own["violation"].idxmin()]
            failing = [
                f"{label} by {number(by, '.3g')}"
                for label, by in failing_constraints(nearest).items()
            ]
            which = f", and fails {listed(failing, 8)}" if failing else ""
            yield (
                f"No run is feasible on {block}, of {counted(len(own), 'run')}. The nearest has a "
                f"mean violation of {number(nearest['violation'], '.3g')}{which}. The constraints "
                "may contradict each other or the bounds, or it may take a larger budget."
            )


def _impossible(runs: pd.DataFrame) -> Iterator[str]:
    is_import = runs["source"].eq("import").rename("is_import")
    found = runs.assign(is_import=is_import)[runs["impossible"]]
    for (treatment, imported), own in found.groupby(["treatment", "is_import"], sort=False):
        cause = (
            "The file is wrong, or holds errors that were read as values (holds=error)"
            if imported
            else "The optimum is wrong, or the objective or a constraint is"
        )
        yield (
            f"{counted(len(own), 'run')} of {treatment} ended with an error below 0, as low as "
            f"{number(own['value'].min())}, on {blocks_named(own)}. That is impossible: it beats "
            f"the optimum or the best known value. {cause}. Such a run is no success, and its "
            "sample is kept out of all rankings and tests."
        )


def _values_as_errors(imported: pd.DataFrame) -> Iterator[str]:
    """No error is below its function's optimum, and some are hardly above it, or they are many."""
    imported = imported[imported["problem"].str.startswith("cec")]
    optima = {r.block: usual_optimum(r) for r in imported.drop_duplicates("block").itertuples()}
    optima = {block: optimum for block, optimum in optima.items() if optimum > 0}
    shares = imported.assign(share=imported["value"] / imported["block"].map(optima).astype(float))
    for (treatment, _), own in shares.dropna(subset="share").groupby(["treatment", "group"]):
        by_block = own.groupby("block")["share"]
        lowest, median = by_block.min(), by_block.median()
        is_telling = (
            (median < 1 + _NEAR).any()
            or (lowest < 1 + 10 * _NEAR).sum() > 1
            or (len(lowest) >= _MANY_FUNCTIONS and (lowest < 2).any())
        )
        if (lowest > 1 - 1e-6).all() and is_telling:
            yield (
                f"The errors of {treatment} on {blocks_named(own)} look like objective values: "
                "each is at least its function's optimum, some hardly more. If they are, import "
                "the file into a new experiment with holds=best_f."
            )


def _renumbered(runs: pd.DataFrame) -> Iterator[str]:
    runs = runs[runs["problem"] == "cec2017"]
    with_f2, with_f30 = (set(runs["treatment"][runs["function"] == f]) for f in ("2", "30"))
    if names := sorted(with_f2 - with_f30):
        yield (
            f"The CEC2017 results of {listed(names)} have an F2, which was withdrawn, and no F30. "
            "If they are numbered 1 to 29, each function from F2 on passes for the wrong one: "
            "import them into a new experiment with problem=cec2024."
        )
    if names := sorted(with_f2 & with_f30):
        yield (
            f"The CEC2017 results of {listed(names)} have an F2, which was withdrawn as unstable. "
            "Papers rank without it: leave it out with problem.functions."
        )


def _one_run(runs: pd.DataFrame) -> Iterator[str]:
    for treatment, own in runs[runs["repeated"]].groupby("treatment", sort=False):
        yield (
            f"All seeds of {treatment} gave identical runs on {blocks_named(own)}, so there is 1 "
            "distinct run of each, and tests count it once. Unless the algorithm is deterministic, "
            "it or the objective fixes a seed of its own, as np.random.seed(7) does: remove that."
        )
