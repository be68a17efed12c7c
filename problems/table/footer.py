"""Where a table ends: above its totals and closing remarks."""

import re

from problems.table.cells import Row, as_text, is_number, is_word
from problems.table.header import Start

_TOTAL = re.compile(r"(?:(?:grand |sub)?totals?|summ?e?|gesamt)\W*", re.IGNORECASE)
_SUMMARY = re.compile(
    rf"{_TOTAL.pattern}|(?:mean|average|avg|median|std|stdev|sd|min|max|count|mittelwert|moyenne)\W*",
    re.IGNORECASE,
)
_STATISTIC = re.compile(
    r"\W*(?:(?:mean|avg|average|overall|final|friedman|total)\W*)?"
    rf"(?:{_SUMMARY.pattern}|best|worst|ave|aver|minimum|maximum|var|variance|iqr|sem|overall"
    r"|(?:std?|standard)\W*(?:dev|deviation|err|error)|rank(?:s|ing)?|p\W*values?|wins?|ties?"
    r"|loss(?:es)?|25%|50%|75%|w/t/l|w/l/t|[-+−=≈~](?: ?/ ?[-+−=≈~]){2})"
    r"(?:\W*(?:error|value|fitness))?\W*",
    re.IGNORECASE,
)
_CLOSING = re.compile(r"\W*(?:end|eof|source|notes?|generated|exported)\b|.*:$", re.IGNORECASE)
_ROW_COUNT = re.compile(r"\W*\d+ (?:rows?|records?|points?)\b", re.IGNORECASE)


def is_statistic(text: str) -> bool:
    """Whether a label names a figure that sums up others, such as Mean, Std, Best or Rank."""
    return len(text) < 40 and bool(_STATISTIC.fullmatch(text.replace("_", " ")))


def find_end(rows: list[Row], start: Start) -> int:
    """How many of a table's last `rows` are data. A mistyped last row must stay, to be named."""
    end = len(rows)
    for i in range(len(rows) - 1, 0, -1):
        # Under a name that spans several rows, each has a label such as Mean, which recurs.
        if _is_data(rows[i], start) or (start.keys and _recurs(rows, i)):
            break
        if _opens_footer(rows[i], rows[i - 1], start.numeric, alone=i == len(rows) - 1):
            end = i
    return end


def _lead(row: Row) -> tuple[int, str]:
    return next((j, as_text(cell)) for j, cell in enumerate(row.cells) if cell != "")


def _recurs(rows: list[Row], i: int) -> bool:
    lead = _lead(rows[i])
    return lead[0] > 0 and any(lead[1] in row.cells[lead[0] : lead[0] + 1] for row in rows[:i])


def _is_data(row: Row, start: Start) -> bool:
    lead, numeric = _lead(row)[1], start.numeric
    if start.keys and all(j < len(row.cells) and row.cells[j] != "" for j in start.keys):
        return not _TOTAL.fullmatch(lead)
    if _SUMMARY.fullmatch(lead) or _ROW_COUNT.match(" ".join(map(as_text, row.cells))):
        return False
    return not is_word(lead) or (
        bool(numeric) and all(j < len(row.cells) and is_number(row.cells[j]) for j in numeric)
    )


def _opens_footer(row: Row, before: Row, numeric: tuple[int, ...], alone: bool) -> bool:
    column, lead = _lead(row)
    if lead == _lead(before)[1]:
        return False
    if _SUMMARY.fullmatch(lead) or _CLOSING.match(lead) or not is_word(lead):
        return True
    set_apart = row.line > before.line + 1
    has_numbers = any(map(is_number, row.cells))
    if column in numeric:
        return set_apart or not alone or not has_numbers
    # The first column holds names, so this may be a row that was cut short.
    is_remark = sum(cell != "" for cell in row.cells) == 1 and (set_apart or " " in lead)
    return is_remark and not _lead(before)[1].startswith(lead)
