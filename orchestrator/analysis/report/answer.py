"""The result in plain words: who ranks first, and which differences are significant."""

from collections.abc import Iterator, Sequence

import pandas as pd

from orchestrator.analysis.formats import counted, listed, number, p_value
from orchestrator.analysis.ranking import Ranking
from orchestrator.analysis.report.comparison import Comparison, after_friedman
from orchestrator.analysis.table import Table
from orchestrator.analysis.targets import success
from orchestrator.analysis.two_samples import fewest_pairs

_MOST_RIVALS_IN_WORDS = 3


def headline(comparison: Comparison) -> str:
    """Who ranks first."""
    ranking, count = comparison.ranking, len(comparison.treatments)
    if count == 1:
        return f"{comparison.control} is the only algorithm{comparison.where}: there is no ranking."
    if ranking is None or ranking.test == "none":
        cause = "no function was run by all of them under the same conditions"
        if comparison.runs["impossible"].any():
            cause = "no function has possible results of all of them"
        return f"The {count} algorithms cannot be ranked{comparison.where}: {cause}."
    ranks, block, count = ranking.mean_ranks, ranking.blocks[0], len(ranking.mean_ranks)
    leaders = list(ranks.index[ranks == ranks.min()])
    if len(ranking.blocks) == 1:
        where, figure = f" on {block}", _result(comparison, block, leaders[0])
    else:
        where = comparison.where
        figure = f"a mean rank of {ranks.min():.2f} over {len(ranking.blocks)} functions"
    if len(leaders) == count:
        return f"{'Both' if count == 2 else f'All {count}'} algorithms tie{where}, with {figure}."
    verb = "ranks first" if len(leaders) == 1 else "share first place"
    return f"{listed(leaders, 5)} {verb} of {count} algorithms{where}, with {figure}."


def significance(comparison: Comparison) -> str:
    """Which differences over all functions are significant; nothing if there is no ranking."""
    ranking = comparison.ranking
    if ranking is None or ranking.test == "none":
        return ""
    if len(ranking.blocks) == 1:
        return _on_one_function(comparison, ranking.blocks[0])
    if ranking.test == "signed-rank":
        return _between_two(comparison)
    return _among_many(comparison, ranking)


def details(comparison: Comparison) -> Iterator[str]:
    """The count function by function; for one algorithm, how often it succeeds."""
    yield from _feasible_runs(comparison)
    if not comparison.rivals:
        yield from _successes(comparison)
    elif comparison.rank_sums["block"].nunique() > 1:
        yield from _where_pairs_disagree(comparison)
        if comparison.rank_sums["enough_runs"].any():
            yield f"Function by function, the rank-sum test finds {_tally(comparison)}."
        else:
            yield "Function by function, there are too few runs for a test: add seeds."


def scored(tables: Sequence[Table]) -> Iterator[str]:
    """Who wins by each score, which may be another than the mean ranks name."""
    for table in tables:
        if table.name.endswith("score") and table.data is not None:
            first, count = table.data[table.data["place"] == 1], table.data["functions"].iloc[0]
            if count > 1:
                names = listed(first["algo"], 5)
                yield f"{table.title}, over {count} problems, puts {names} first."


def _result(comparison: Comparison, block: str, treatment: str) -> str:
    runs = comparison.runs
    violations = runs["violation"][(runs["block"] == block) & (runs["treatment"] == treatment)]
    if violations.all():
        return f"no feasible run, and a mean violation of {number(violations.mean(), '.3g')}"
    text = f"a mean {comparison.measure} of {number(comparison.means.at[block, treatment])}"
    if violations.any():
        text += f" in the {violations.eq(0).sum()} of its {len(violations)} runs that are feasible"
    return text + " (higher is better)" * bool(comparison.direction)


def _feasible_runs(comparison: Comparison) -> Iterator[str]:
    violations = comparison.runs["violation"][comparison.runs["constrained"]]
    if not violations.all():
        yield f"Feasible: {violations.eq(0).sum():,} of {counted(len(violations), 'run')}."


def _tally(comparison: Comparison) -> str:
    totals = comparison.totals[comparison.totals.any(axis=1)]
    if len(totals) > _MOST_RIVALS_IN_WORDS:
        better, equal, worse = totals.sum()
        return (
            f"{comparison.control} better in {better:,}, no different in {equal:,} and worse in "
            f"{worse:,} of its {better + equal + worse:,} comparisons with the others"
        )
    return f"{comparison.control} " + "; ".join(
        f"better than {rival} on {better}, no different on {equal} and worse on {worse}"
        for rival, better, equal, worse in totals.itertuples()
    )


def _on_one_function(comparison: Comparison, block: str) -> str:
    tests = comparison.rank_sums[comparison.rank_sums["block"] == block]
    if not tests["enough_runs"].any():
        return "There are too few runs for a difference to be significant: add seeds."
    alpha = comparison.settings.alpha
    return f"By the rank-sum test at α = {alpha:g}, {_verdicts(comparison.control, tests)}."


def _between_two(comparison: Comparison) -> str:
    alpha, (test,) = comparison.settings.alpha, comparison.across_functions.itertuples()
    evidence = f"signed-rank test on the functions' means, p = {p_value(test.p_value)}"
    if test.outcome != "=":
        better, worse = (test.control, test.treatment)[:: 1 if test.outcome == "+" else -1]
        return f"{better} is significantly better than {worse} at α = {alpha:g} ({evidence})."
    text = f"The difference is not significant at α = {alpha:g} ({evidence})."
    if test.differing < fewest_pairs(alpha):
        text += (
            f" It could not be: the means differ on {counted(test.differing, 'function')}, and "
            f"the test needs {fewest_pairs(alpha)}."
        )
    return text


def _among_many(comparison: Comparison, ranking: Ranking) -> str:
    alpha = comparison.settings.alpha
    evidence = f"at α = {alpha:g} (Friedman's test, p = {p_value(ranking.p_value)})"
    if ranking.p_value >= alpha:
        return f"The differences in rank are not significant {evidence}."
    verdicts = _verdicts(comparison.control, after_friedman(ranking, comparison.control, alpha))
    return f"The algorithms differ significantly {evidence}. By Holm's test, {verdicts}."


def _where_pairs_disagree(comparison: Comparison) -> Iterator[str]:
    """Mean ranks depend on who else competes, so a pair's own test may say otherwise."""
    if ranking := comparison.friedman:
        alpha, pairs = comparison.settings.alpha, comparison.across_functions
        by_rank = after_friedman(ranking, comparison.control, alpha).set_index("treatment")
        differing = pairs[pairs["outcome"] != pairs["treatment"].map(by_rank["outcome"])]
        if len(differing):
            correction = "" if comparison.settings.holm else "uncorrected "
            yield (
                f"Taking each pair alone, the {correction}signed-rank test on the means says "
                f"otherwise: {_verdicts(comparison.control, differing)}."
            )


def _verdicts(control: str, tests: pd.DataFrame) -> str:
    phrases = {
        "+": "is significantly better than",
        "-": "is significantly worse than",
        "=": "does not differ significantly from",
    }
    clauses = [
        f"{phrase} {listed(rivals)}"
        for outcome, phrase in phrases.items()
        if len(rivals := tests["treatment"][tests["outcome"] == outcome])
    ]
    return f"{control} {'; it '.join(clauses)}"


def _successes(comparison: Comparison) -> Iterator[str]:
    found = success(comparison.runs, comparison.settings.target)
    if len(found):
        text = (
            f"It succeeds ({'; '.join(found['criterion'].unique())}) in "
            f"{found['successes'].sum():,} of {counted(found['runs'].sum(), 'run')}"
        )
        if len(found) > 1:
            always, never = ((found["success_rate"] == rate).sum() for rate in (1, 0))
            text += f": always on {always} of {len(found)} functions, and never on {never}"
        yield text + "."
