"""From a user's table to runs. What is unclear is refused, with the option that settles it."""

import re
from typing import Any

from orchestrator.exchange import rows as checks
from orchestrator.exchange.csv_file import is_export
from orchestrator.exchange.entries import Entries
from orchestrator.exchange.headers import find_columns, lacking
from orchestrator.exchange.request import Request
from orchestrator.exchange.run import Run
from orchestrator.exchange.wide import Result, spread
from problems.errors import note
from problems.own.rows import rows_where
from problems.table import Table

_DIM_WORD = re.compile(r"^(?:d|dim)[ _=]*(?=\d)|(?<=\d)[ -]?d$", re.IGNORECASE)
_GAIN = re.compile(
    r"(?<![a-z])(?:accuracy|acc|reward|profit|auc|r2|hypervolume|efficiency)(?![a-z])", re.I
)


def read_runs(table: Table, request: Request) -> list[Run]:
    columns = find_columns(table, request.columns)
    roles, results = columns.roles, list[Result]()
    if not columns.results:
        table, results = spread(table, columns, "algo" in roles or request.algo is not None)
        if not results:
            raise lacking(table, "error", ", or {best_f:NAME} if it holds values of f")
    stated = {*roles, *(result.role for result in results)}
    if "function" not in stated and request.function is None:
        raise lacking(table, "function", ", or name the only function with function=")
    if "algo" not in stated and request.algo is None:
        raise lacking(table, "algo", ", or name the algorithm with algo=")
    if request.where:
        table = table.only(rows_where(table, request.where, "where"))
    if not is_export(table):
        table = checks.without_statistics(table, columns)
    if "dim" in roles:
        table = table.edited(roles["dim"], lambda cells: list(map(_bare_dim, cells)))
    entries = Entries(table, columns, results, request)
    entries.drop_missing(request.missing == "skip" or bool(results))
    if not is_export(table):
        entries.join_histories()
    entries.tell_apart()
    for header in (table.headers[roles[role]] for role in columns.results):
        if _GAIN.search(header) and request.maximize is None and "maximize" not in roles:
            entries.doubt(
                f"{table.name}: lower values of {header} count as better. If higher ones are, "
                "import it into a new experiment with holds=best_f maximize=true."
            )
    if other := [f"{table.headers[j]} as {r}" for r, j in roles.items() if _is_other(table, r, j)]:
        note(f"{table.name}: read {', '.join(other)}.")
    if unused := [table.headers[j] for j in columns.unused]:
        note(f"{table.name}: these columns are not used: {', '.join(unused)}.")
    return entries.runs()


def _is_other(table: Table, role: str, index: int) -> bool:
    return not table.headers[index].casefold().replace(" ", "_").startswith(role)


def _bare_dim(cell: Any) -> Any:
    return _DIM_WORD.sub("", cell) if isinstance(cell, str) and not cell.isdecimal() else cell
