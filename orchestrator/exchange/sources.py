"""From whatever `file=` names to runs with our names, each once."""

import re
from pathlib import Path

from orchestrator.exchange.cec_folder import parsed_name
from orchestrator.exchange.doubts import with_doubts
from orchestrator.exchange.files import Files, is_archive
from orchestrator.exchange.folders import is_result, read_folder, result_names
from orchestrator.exchange.headers import names_function
from orchestrator.exchange.measures import measured
from orchestrator.exchange.naming import with_options, with_our_names
from orchestrator.exchange.records import each_once
from orchestrator.exchange.request import Request
from orchestrator.exchange.run import Run
from orchestrator.exchange.suites import built_in, is_cec2024
from orchestrator.exchange.tables import read_runs
from problems import InputError
from problems.errors import note
from problems.table import read_table
from problems.table.cells import folded
from problems.table.header import Expected

_TABLES = (".csv", ".tsv", ".xlsx")
_SUITE = re.compile(r"cec\W?_?20\d\d", re.IGNORECASE)


def read_source(path: Path, request: Request, experiment: str | None) -> list[Run]:
    """The `experiment` may be named for the problem set, where nothing else names that."""
    hints, unnamed, problem = [str(experiment)], "imported", request.problem
    is_2024, numbering = is_cec2024(problem or ""), request.numbering
    is_folder, runs, names = path.is_dir() or is_archive(path), list[Run](), list[str]()
    if is_folder:
        files = Files(path)
        names = result_names(files)
    elif path.is_file() and _is_of_folder(path):
        files, names = Files(path.parent), [path.name]
    if names:
        hints += _SUITE.findall(files.root.resolve().name + "/" + min(names, key=len))
        runs = read_folder(files, names, request, _hint([problem] if problem else hints))
    if runs:
        request.refuse("a folder of results", "columns", "where", "missing", "function")
        if runs[0].instance is not None and not any(map(parsed_name, names)):
            request.refuse("IOHprofiler's and COCO's logs", *request.format)
        unnamed = "cec" if runs[0].instance is None else unnamed
        if is_2024 and runs[0].suite == "cec2017":
            problem, is_2024 = None, False  # their reader has renumbered them
        elif any(run.problem.startswith("cec2021_") for run in runs):
            problem = None  # the files' names tell its variants apart
    elif is_folder:
        tables = [name for name in names if name.casefold().endswith(_TABLES)]
        if path.is_dir() or len(tables) != 1:
            raise InputError(
                f"{path} holds no files named <algo>_<function>_<D>.txt, IOHprofiler_*.json or "
                f"*.info.{f' Import a table on its own, such as {tables[0]}.' if tables else ''}"
            )
        runs = _table_runs(path / tables[0], request, files.read(tables[0]))
    else:
        runs = _table_runs(path, request)
    if is_2024:
        problem, numbering = "cec2017", numbering or "cec2024"
        note("CEC2024 used the functions of CEC2017, so the runs are filed under cec2017.")
    given = {"algo": request.algo, "function": request.function, "problem": problem}
    runs = with_options(runs, **given, dim=request.dim, budget=request.budget)
    default = next(filter(None, map(built_in, hints)), unnamed)
    if not all(run.problem for run in runs):
        note(
            f"{path} names no problem set, so its runs are filed under '{default}'. If that is "
            "wrong, give problem=: a report compares runs only within one set."
        )
    runs = with_our_names(runs, default, numbering)
    once = each_once(measured(runs, request.holds, request.maximize))
    if len(once) < len(runs):
        note(f"{path}: rows that repeat a run count once: {len(runs) - len(once):,}.")
    return with_doubts(once)


def _hint(names: list[str]) -> str | None:
    suites = ("cec2024" if is_cec2024(name) else built_in(name) for name in names)
    return next(filter(None, suites), None)


def _is_of_folder(path: Path) -> bool:
    """One file out of a folder of results, and not a table that happens to be named like it."""
    if not is_result(path.name):
        return False
    if path.suffix.casefold() != ".txt":
        return True
    start = Files(path.parent).read(path.name)[:2000].replace(b"\0", b"").decode(errors="replace")
    lines = (re.findall(r"[^\W\d]\w+", line) for line in start.splitlines())
    return not any(len(words) > 1 and any(map(names_function, words)) for words in lines)


def _table_runs(path: Path, request: Request, content: bytes | None = None) -> list[Run]:
    told = request.columns.get("function")
    expected: Expected = ["function", names_function] if told is None else [folded(str(told))]
    table = read_table(path, expected=expected, content=content, **request.format)
    runs = read_runs(table, request)
    for text in table.notes:
        note(text)
    return runs
