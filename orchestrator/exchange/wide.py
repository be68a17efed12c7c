"""Tables as papers print them: a column for each algorithm, run, function or dimension."""

import re
from typing import Any, NamedTuple

from orchestrator.exchange.headers import Columns
from orchestrator.exchange.rows import is_about_one_run, is_counter
from problems import InputError
from problems.errors import note
from problems.table import Table
from problems.table.cells import Cell, is_gap, is_word
from problems.table.footer import is_statistic

_KINDS = {
    "run": re.compile(r"(?:run|trial|seed|rep|r)[ _#.-]*(\d+)", re.IGNORECASE),
    "function": re.compile(r"((?:f|func|function)[ _]?\d+)", re.IGNORECASE),
    "dim": re.compile(r"(?:d|dim)[ _=]*([1-9]\d*)|([1-9]\d*)[ -]?d", re.IGNORECASE),
}
_NO_RESULT = re.compile(
    r"(?:gen|generation|iter|iteration|epoch|step|fes?|evals?|t)?[ _=]*[\d.,e+%]+|column \d+|p|n"
    r"|(?:known |global )?(?:f ?\*|f?[ _]?opt\w*|f[ _]?min|bias)|np|pop\w*|runs|lb|ub|lower|upper",
    re.IGNORECASE,
)
_MEAN = re.compile(r"(?:mean|avg|ave|average)(?!.*rank)", re.IGNORECASE)
_SUFFIX = re.compile(r"[ _(-]+(?:error|err|fitness)\)?$", re.IGNORECASE)
# What follows a mean: its SD, and the sign of a test.
_ENDING = re.compile(r"(?<=\d)\s*(?:(?:±|\+/-|\+-|\().*|[-+−=≈~†‡*]+)$")


class Result(NamedTuple):
    """A column of results, and what its header says of them."""

    column: int
    role: str
    label: Any


def spread(table: Table, columns: Columns, has_algo: bool) -> tuple[Table, list[Result]]:
    """The table, tidied, and its columns of results, which leave `columns.unused`."""
    headers = {j: table.headers[j] for j in columns.several or columns.unused}
    if len(table) > 1 and not columns.several:
        table, headers = _with_second_header(table, headers)
    if not columns.several:
        headers = _means({j: header for j, header in headers.items() if _has_numbers(table, j)})
    results = _labelled(table, headers, columns, has_algo)
    if len(results) < 2:
        if columns.several:
            raise InputError(
                "Several columns of results must be algorithms, where no column or algo= names "
                "one; or runs, functions or dimensions, named as in run1, F1 or D10."
            )
        return table, []
    chosen = {result.column for result in results}
    # The SD beside a mean tells no rows apart.
    spreads = [j for j in columns.unused if j not in chosen and _statistic_in(table, j)]
    are_means_with_more = results[0].role != "run" and (
        spreads or any(_ENDING.search(text) for j in chosen for text in table.texts(j))
    )
    columns.ignored += spreads
    columns.unused = [j for j in columns.unused if j not in (*chosen, *columns.ignored)]
    for j in chosen:
        table = table.edited(j, _without_endings)
    names = ", ".join(str(result.label) for result in results[:30]) + ", …" * (len(results) > 30)
    note(f"{table.name} is read with a column for each {results[0].role}: {names}.")
    if are_means_with_more:
        note("Each mean counts as one run. SDs, other statistics and tests' signs are left out.")
    return _filled_down(table, columns), results


def _with_second_header(table: Table, headers: dict[int, str]) -> tuple[Table, dict[int, str]]:
    """Mean and Std may stand in a row of their own, under a name that spans both."""
    first = table.only([0])
    below = {j: text for j in headers if (text := first.texts(j)[0])}
    if len(below) < 2 or not all(map(is_statistic, below.values())):
        return table, headers
    joined, name = {}, ""
    for j, statistic in below.items():
        name = name if re.fullmatch(r"column \d+", headers[j]) else headers[j]
        joined[j] = f"{name} {statistic}"
    table = table.only(range(1, len(table)))
    table.headers = [joined.get(j, header) for j, header in enumerate(table.headers)]
    return table, joined


def _has_numbers(table: Table, index: int) -> bool:
    texts = [text for text in table.texts(index) if not is_gap(text)]
    return 2 * sum(map(is_word, texts)) < len(texts)


def _parted(header: str) -> tuple[str, str]:
    """A header as a name and a statistic, as in `DE_mean` or `Std (DE)`."""
    for gap in re.finditer(r"[ _(-]+", header):
        left, right = header[: gap.start()], header[gap.end() :].removesuffix(")")
        if is_statistic(right):
            return left, right
        if is_statistic(left):
            return right, left
    return header, ""


def _statistic_in(table: Table, index: int) -> bool:
    return bool(_parted(table.headers[index])[1]) or is_statistic(table.headers[index])


def _means(headers: dict[int, str]) -> dict[int, str]:
    """The headers that may be of results. Where some are means, only those."""
    headers = {
        j: _SUFFIX.sub("", header)
        for j, header in headers.items()
        if not (is_statistic(header) or is_about_one_run(header))
    }
    parts = {j: _parted(header) for j, header in headers.items()}
    return {j: name for j, (name, word) in parts.items() if _MEAN.match(word)} or headers


def _labelled(
    table: Table, headers: dict[int, str], columns: Columns, has_algo: bool
) -> list[Result]:
    for role, pattern in _KINDS.items():
        found = {j: m[m.lastindex or 0] for j, h in headers.items() if (m := pattern.fullmatch(h))}
        if role not in columns.roles and len(found) > 1:
            return [Result(j, role, int(x) if role == "dim" else x) for j, x in found.items()]
    if has_algo:
        are_runs = "run" not in columns.roles and is_counter(list(headers.values()))
        return [Result(j, "run", header) for j, header in headers.items() if are_runs]
    return [
        Result(j, "algo", header)
        for j, header in headers.items()
        if columns.several or not (_NO_RESULT.fullmatch(header) or _is_setting(table.texts(j)))
    ]


def _is_setting(texts: list[str]) -> bool:
    """A few whole numbers over and over, or a count of the rows, are no algorithm's results."""
    if len(texts) < 4 or not all(text.isdecimal() and int(text) for text in texts):
        return False
    return 2 * len(set(texts)) <= len(texts) or is_counter(texts)


def _without_endings(cells: list[Cell]) -> list[Cell]:
    return [_ENDING.sub("", cell) if isinstance(cell, str) else cell for cell in cells]


def _filled_down(table: Table, columns: Columns) -> Table:
    """A name that spans several labelled rows stands only in the first."""
    others = [j for role, j in columns.roles.items() if role in ("run", "seed")] + columns.unused
    is_labelled = [any(cells) for cells in zip(*map(table.texts, others), strict=True)]

    def fill(cells: list[Cell]) -> list[Cell]:
        for row in range(1, len(is_labelled)):
            if cells[row] == "" and is_labelled[row]:
                cells[row] = cells[row - 1]
        return cells

    for role in {"algo", "problem", "function", "dim"} & set(columns.roles):
        table = table.edited(columns.roles[role], fill)
    return table
