"""A report as files: report.html, and beside it the tables, the figures and friedman.json."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

from orchestrator.analysis.escaping import distinct_slugs
from orchestrator.analysis.figures.bars import rank_bars, time_bars
from orchestrator.analysis.figures.boxes import box_plots
from orchestrator.analysis.figures.fits import fit_figure
from orchestrator.analysis.figures.layout import Styles
from orchestrator.analysis.figures.lines import convergence, target_distribution
from orchestrator.analysis.figures.radar import radar
from orchestrator.analysis.figures.ranks import critical_difference
from orchestrator.analysis.page import TEMPLATES, render_page
from orchestrator.analysis.report.contents import Report, Section
from orchestrator.analysis.report.solutions import fit_caption
from orchestrator.analysis.samples import treatments_of
from orchestrator.analysis.style import COLOURS, Picture, figure_style, line_styles
from orchestrator.analysis.table import Table

PAGE = "report.html"

Topics = dict[str, list[Table | Picture]]


def write_report(report: Report, folder: Path) -> list[str]:
    """Writes all into `folder`. Gives the files of an earlier report that it has not replaced."""
    whole = report.whole
    # While colours suffice they go by name, and so do not change with the results.
    is_few = len(whole.treatments) <= len(COLOURS)
    styles = line_styles(treatments_of(whole.runs) if is_few else whole.prominent)
    with figure_style():
        chapters = [(s.comparison, _topics(s, styles)) for s in report.overall + report.groups]
    page = render_page(
        TEMPLATES / "report.html.j2", title=report.title, report=report, chapters=chapters
    )
    earlier = _files_named(folder / PAGE)
    parts = [part for _, topics in chapters for topic in topics.values() for part in topic]
    for part in parts + report.scores + report.setup:
        part.write(folder)
    ranking = json.dumps(report.friedman(), indent=2, allow_nan=False)
    (folder / "friedman.json").write_text(ranking + "\n", encoding="ascii")
    (folder / PAGE).write_text(page, encoding="utf-8", errors="replace")
    return sorted(
        name for name in earlier - _files_named(folder / PAGE) if (folder / name).exists()
    )


def _topics(section: Section, styles: Styles) -> Topics:
    comparison = section.comparison
    diagram = critical_difference(comparison, styles)
    topics: Topics = {
        "Ranking": [*diagram, *section.ranking, *rank_bars(comparison, styles), *section.pairs]
    }
    if not section.is_overall:
        topics["Ranking"] += radar(comparison, styles)
        topics |= {
            "Final results": [*section.means, *box_plots(comparison, styles), *section.details],
            "Convergence": list(convergence(comparison, styles)),
            "Cost": [
                *target_distribution(comparison, styles),
                *section.costs,
                *time_bars(comparison, styles),
            ],
            "Solutions": [*section.solutions[:1], *_fits(section, styles), *section.solutions[1:]],
            "Fits by point": list(section.points),
            "Published figures": list(section.published),
        }
        if len(comparison.blocks) == 1:
            topics = {"Solutions": topics["Solutions"]} | topics
    return {heading: parts for heading, parts in topics.items() if parts}


def _fits(section: Section, styles: Styles) -> Iterator[Picture]:
    functions = section.comparison.functions
    stems = distinct_slugs(functions.values())
    for best in section.fits:
        function, colour = functions[best.block], styles[best.treatment]["color"]
        figure = fit_figure(best.fit, function, best.treatment, colour)
        name = section.comparison.file(f"fit-{stems[function]}")
        yield Picture.of(figure, name, fit_caption(best))


def _files_named(page: Path) -> set[str]:
    text = page.read_text(encoding="utf-8", errors="replace") if page.is_file() else ""
    names = set(re.findall(r'<span class="file">([\w.-]+)</span>', text))
    return names | {name.replace(".csv", ".tex") for name in names}
