"""A report's parts, in the order in which they are read."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from orchestrator.analysis import comparisons
from orchestrator.analysis.doubts import doubts, infeasible_problems
from orchestrator.analysis.escaping import distinct_slugs
from orchestrator.analysis.fits import fit_notes
from orchestrator.analysis.formats import counted, listed
from orchestrator.analysis.report import (
    answer,
    cautions,
    function_tables,
    notices,
    ranking_tables,
    solutions,
)
from orchestrator.analysis.report.comparison import Comparison, Settings
from orchestrator.analysis.report.conditions import setup_tables
from orchestrator.analysis.report.constraints import feasibility_table
from orchestrator.analysis.report.designs import Designs
from orchestrator.analysis.report.published import published_tables, unlike_published
from orchestrator.analysis.report.score_tables import score_tables
from orchestrator.analysis.report.selection import Selection
from orchestrator.analysis.report.standings import Standings
from orchestrator.analysis.report.systems import Roots
from orchestrator.analysis.samples import has_result, measured
from orchestrator.analysis.table import Table
from orchestrator.published import COMPETITIONS
from problems.errors import InputError


class Section:
    """The tables about one comparison. `is_overall` leaves out those of single functions."""

    def __init__(self, comparison: Comparison, is_overall: bool = False) -> None:
        self.comparison, self.is_overall = comparison, is_overall
        self.ranking = list(ranking_tables.overall_tests(comparison))
        self.pairs = list(ranking_tables.nemenyi_table(comparison))
        self.fits: list[solutions.BestFit] = []
        self.findings: list[str] = []
        self.means: list[Table] = []
        self.details: list[Table] = []
        self.costs: list[Table] = []
        self.solutions: list[Table] = []
        self.points: list[Table] = []  # too long for the terminal
        self.published: list[Table] = []
        if not is_overall:
            self._add_functions()
            self._add_solutions()

    @property
    def tables(self) -> list[Table]:
        """All of them, from the details to the conclusions."""
        details = [*self.details, *self.costs, *self.pairs, *self.published]
        return [*details, *self.solutions[::-1], *self.means, *self.ranking[::-1]]

    def _add_functions(self) -> None:
        comparison = self.comparison
        summary = comparisons.summary(comparison.runs)
        self.means = [function_tables.means_table(comparison, summary)]
        self.details = [
            function_tables.summary_table(comparison, summary),
            *function_tables.objective_table(comparison),
            *feasibility_table(comparison),
            *function_tables.seed_table(comparison),
        ]
        self.costs = [
            *function_tables.success_table(comparison),
            *function_tables.time_table(comparison),
        ]
        for source in comparison.settings.published:
            self.published += published_tables(comparison, source)

    def _add_solutions(self) -> None:
        comparison, roots = self.comparison, Roots(self.comparison)
        designs = Designs(comparison)
        self.fits = list(solutions.best_fits(comparison))
        self.points = list(solutions.point_tables(comparison, self.fits))
        self.solutions = [
            *solutions.fit_table(comparison, self.fits),
            *designs.tables(),
            *roots.tables(),
            *solutions.solution_table(comparison),
        ]
        self.findings = [*roots.in_words(), *solutions.in_words(comparison, self.fits)]
        self.findings += designs.in_words()


class Report:
    """Everything that a report says, short of its figures. `runs` are as `load_runs` gives them."""

    def __init__(
        self, runs: pd.DataFrame, failures: pd.DataFrame, selection: Selection, settings: Settings
    ) -> None:
        runs, failures = selection.of(runs, failures)
        runs = measured(runs, settings.floor, settings.digits)
        valueless, runs = runs[~has_result(runs)], runs[has_result(runs)]
        if runs.empty:
            raise InputError("None of the chosen runs has an error or a best value.")
        control = settings.control and comparisons.find_treatment(runs, settings.control)
        self.selection, self.settings = selection, settings
        self.whole = Comparison(runs, settings, control)
        prefixes = distinct_slugs(runs["group"].unique())
        groups = [
            Comparison(own, settings, self.whole.control, prefixes[group])
            for group, own in runs.groupby("group", sort=False)
            if len(prefixes) > 1
        ]
        self.groups = [Section(group) for group in groups or [self.whole]]
        has_overall = groups and self.whole.rivals
        self.overall = [Section(self.whole, is_overall=True)] if has_overall else []
        self.setup = list(setup_tables(self.whole))
        self.standings = [Standings(self.whole, s) for s in settings.published if s in COMPETITIONS]
        self.scores = [*score_tables(self.whole), *(t for s in self.standings for t in s.tables())]
        compared = [section.comparison for section in self.groups]
        papers = [(group, paper) for group in compared for paper in settings.published]
        self.warnings = [
            *doubts(runs),
            *notices.of_stored(runs),
            *notices.of_failures(failures),
            *notices.of_valueless(valueless),
            *notices.of_doubtful(runs),
            *(text for group, paper in papers for text in unlike_published(group, paper)),
        ]
        self.notes = [
            *fit_notes(runs),
            *notices.of_runs(self.whole, compared),
            *(text for group in compared for text in cautions.about(group)),
            *self._unmatched_papers(),
        ]

    @property
    def notices(self) -> list[str]:
        """The `warnings`, of what may make a figure wrong, and then the `notes`."""
        return self.warnings + self.notes

    @property
    def title(self) -> str:
        runs = self.whole.runs
        names = sorted(runs["experiment"].unique()) if "experiment" in runs else []
        return f"Results of {listed(names, 4)}" if names else "Results"

    @property
    def tables(self) -> list[Table]:
        sections = self.groups + self.overall
        return (
            self.setup + [table for section in sections for table in section.tables] + self.scores
        )

    @property
    def extent(self) -> str:
        """The numbers of runs."""
        whole = self.whole
        sizes = whole.runs.groupby(["block", "treatment"]).size()
        text = (
            f"{counted(len(whole.runs), 'run')}: {counted(len(whole.treatments), 'algorithm')} on "
            f"{counted(len(whole.blocks), 'function')}, {function_tables.runs_each(sizes)}."
        )
        return f"{text} Narrowed to {narrowing}." if (narrowing := str(self.selection)) else text

    def answer(self) -> list[str]:
        """Paragraphs, the first of which is the headline."""
        whole = self.whole
        ranked = [answer.headline(whole), answer.significance(whole), *answer.details(whole)]
        found: list[str] = []
        is_one_function = whole.blocks["function"].nunique() == 1
        sections = self.groups
        if is_one_function and "started" in whole.runs:  # the newest model or bounds first
            sections = sorted(sections, key=lambda s: s.comparison.runs["started"].max())[::-1]
        for section in sections:
            own = section.comparison
            if own is not whole and own.rivals and answer.headline(own) != ranked[0]:
                ranked.append(f"{answer.headline(own)} {answer.significance(own)}".strip())
            found += (text if own is whole else f"{own.title}: {text}" for text in section.findings)
        ranked += answer.scored(self.scores)
        # Someone who fits one model or solves one system asks for the solution, not for a ranking.
        is_solving = is_one_function or not whole.rivals
        texts = found + ranked if is_solving else ranked + found
        placed = [text for standings in self.standings for text in standings.in_words()]
        texts = placed + texts
        if whole.runs["violation"].all():
            texts = [*infeasible_problems(whole.runs), *texts]
        return [text for text in texts if text]

    def friedman(self) -> dict[str, Any]:
        """The content of friedman.json."""

        def record(comparison: Comparison) -> dict[str, Any]:
            return ranking_tables.ranking_record(comparison.ranking, self.settings.alpha)

        groups = {section.comparison.title: record(section.comparison) for section in self.groups}
        return record(self.whole) | {"groups": groups}

    def _unmatched_papers(self) -> Iterator[str]:
        for source in self.settings.published:
            names = [table.name for section in self.groups for table in section.published]
            if not any(f"published-{source}-" in name for name in names):
                yield f"published={source} has no figures for these problems and dimensions."
