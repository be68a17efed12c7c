"""`python -m orchestrator report`: from tracked runs to a paper's results section."""

import io
import math
import sys
from numbers import Real
from typing import TYPE_CHECKING, Any

from orchestrator import load_runs
from orchestrator.config.options import parse_options
from orchestrator.tracking import load_failures
from orchestrator.tracking.frames import chosen_experiments, open_existing
from orchestrator.tracking.location import locate
from problems import InputError
from problems.errors import unknown

if TYPE_CHECKING:
    import pandas as pd

    from orchestrator.analysis.report.contents import Report

USAGE = """\
Compare the algorithms in a store: tables, tests and the answer in plain words.

  python -m orchestrator report experiment=cec2017 out=results

  out=<folder>           also write report.html, each table as CSV and LaTeX, each figure as PDF
  experiment=<name>      or a list such as [a,b]; by default all
  tracking.uri=<store>   by default MLFLOW_TRACKING_URI, else sqlite:///mlflow.db

Narrow it, each by a value or a list:
  algo=  problem=  problem.dim=  problem.functions=  budget=  seed=
  revisions=latest       only the newest version of each algorithm's and problem's code and data

Statistics:
  control=<algo>         what the others are tested against; by default the best-ranked
  alpha=0.05             the significance level
  holm=true              correct Wilcoxon's tests for their number
  floor=<number>         smaller errors count as 0; by default the problem set's, and 0 for none
  digits=<number>        round to so many significant digits before testing (6 to 16)
  target=<number>        the error that counts as success; by default the runs' target, else 1e-8
  curves=mean            draw the runs' mean convergence, not their median
  published=<paper>      show a paper's printed figures beside ours; with cec2017, cec2020 or
                         cec2022, place each algorithm among that competition's entrants
"""

# The column that each key narrows. A sweep's keys work, and so do the store's names for them.
_NARROWING = {name: name for name in ("algo", "problem", "dim", "function", "budget", "seed")} | {
    "problem.dim": "dim",
    "problem.functions": "function",
}
_OPTIONS = {
    **dict.fromkeys(["out", "experiment", "tracking.uri", *_NARROWING]),
    **dict.fromkeys(["control", "digits", "target", "published"]),
    **{"revisions": "all", "alpha": 0.05, "holm": False, "floor": "protocol", "curves": "median"},
}
_LOG_WIDTH = 160  # when the output is no terminal


def main(arguments: list[str]) -> int:
    options = parse_options(arguments, _OPTIONS, USAGE)
    _check(options)
    runs, failures = _load(options["experiment"], options["tracking.uri"])

    from orchestrator.analysis.page import output_folder
    from orchestrator.analysis.report.comparison import Settings
    from orchestrator.analysis.report.contents import Report
    from orchestrator.analysis.report.selection import Selection

    wanted = {
        c: _as_list(options[key]) for key, c in _NARROWING.items() if options[key] is not None
    }
    settings = Settings(
        control=None if options["control"] is None else str(options["control"]),
        published=tuple(dict.fromkeys(_as_list(options["published"]))),
        **{key: options[key] for key in ("alpha", "holm", "floor", "digits", "target", "curves")},
    )
    report = Report(runs, failures, Selection(wanted, options["revisions"] == "latest"), settings)
    if options["out"] is None:
        _show(report, "Add out=<folder> for report.html, the figures, and CSV and LaTeX tables.")
        return 0

    from orchestrator.analysis.report.document import PAGE, write_report

    folder = output_folder(options["out"])
    try:
        stale = write_report(report, folder)
    except OSError as error:
        raise InputError(f"Cannot write {error.filename or folder}: {error.strerror}.") from None
    left = f"\nLeft from an earlier report, and no part of this one: {', '.join(stale)}"
    _show(report, f"Wrote {folder / PAGE}, with its tables and figures.{left if stale else ''}")
    return 0


def _as_list(value: Any) -> list[Any]:
    return [] if value is None else value if isinstance(value, list) else [value]


def _check(options: dict[str, Any]) -> None:
    """Refuses what it can before the store is opened, which takes seconds."""

    def require(key: str, holds: bool, what: str) -> None:
        if not holds:
            raise InputError(f"{key} must be {what}, not {options[key]!r}.")

    def is_number(value: Any) -> bool:
        return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)

    alpha, floor, target = options["alpha"], options["floor"], options["target"]
    require("alpha", is_number(alpha) and 1e-12 <= alpha < 1, "between 0 and 1, such as 0.05")
    require("holm", isinstance(options["holm"], bool), "true or false")
    require("floor", floor in (None, "protocol") or (is_number(floor) and floor >= 0), "0 or more")
    require("digits", options["digits"] in (None, *range(6, 17)), "a whole number from 6 to 16")
    require("target", target is None or is_number(target), "a number")
    require("revisions", options["revisions"] in ("all", "latest"), "all or latest")
    require("curves", options["curves"] in ("median", "mean"), "median or mean")
    require("control", not isinstance(options["control"], list | dict), "one algorithm")
    require("out", options["out"] != "" and not isinstance(options["out"], list | dict), "a folder")
    for key in ("experiment", *_NARROWING):
        require(key, options[key] != [], "a value or a list of some")
    if papers := _as_list(options["published"]):
        from orchestrator.published import COMPETITIONS, SOURCES

        for paper in papers:
            if str(paper) not in (known := [*SOURCES, *COMPETITIONS]):
                raise unknown("paper", paper, known)


def _load(experiment: Any, uri: str | None) -> tuple["pd.DataFrame", "pd.DataFrame"]:
    runs = load_runs(experiment, uri)
    failures = load_failures(experiment, uri, finished=set(runs["identity"]))
    found = {*runs["experiment"], *failures["experiment"]}
    empty = [name for name in map(str, _as_list(experiment)) if name not in found]
    if runs.empty or (empty and any(load_runs(name, uri).empty for name in empty)):
        names = [n for n in chosen_experiments(open_existing(locate(uri)), None) if n != "Default"]
        asked = ", ".join(map(str, empty or _as_list(experiment))) or "the store"
        failed = f" {len(failures)} failed: `status` says why." if runs.empty and found else ""
        existing = f"The experiments are: {', '.join(names)}." if names else "Run a sweep first."
        raise InputError(f"There are no finished runs in {asked}.{failed} {existing}")
    return runs, failures


def _show(report: "Report", closing: str) -> None:
    """The answer comes last, where a terminal leaves it in view."""
    from rich.console import Console
    from rich.text import Text

    from orchestrator.analysis.escaping import printable
    from orchestrator.published import COMPETITIONS

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # not every code page has − and α
    width = None if sys.stdout.isatty() else _LOG_WIDTH
    # Tables carry a terminal's colour codes, which rich's HTML for notebooks would show as text.
    console = Console(width=width, highlight=False, force_jupyter=False)
    for table in report.tables:
        table.print(console)
    lines = [(report.extent, "dim")]
    lines += [(f"Note: {text}", "") for text in report.notes]
    warnings = "\n".join(f"Warning: {text}" for text in report.warnings)  # some hold a traceback
    lines += [(line, "yellow") for line in warnings.splitlines()] + [("", "")]
    lines += [(text, "" if i else "bold") for i, text in enumerate(report.answer())] + [("", "")]
    if not report.settings.published:
        suites = sorted(COMPETITIONS.keys() & set(report.whole.blocks["problem"]))
        lines += [(f"Add published={s} for places among its entrants.", "dim") for s in suites]
    lines += [(line, "dim") for line in closing.splitlines()]
    for text, style in lines:
        console.print(Text(printable(text), style), soft_wrap=True)
