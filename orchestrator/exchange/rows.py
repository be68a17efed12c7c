"""Makes sure that each row of a table is one run, and not a summary, a setting or a metric."""

import re
from collections import Counter
from collections.abc import Hashable, Sequence
from itertools import groupby, pairwise

from orchestrator.exchange.headers import Columns
from problems import InputError
from problems.errors import note
from problems.table import Table
from problems.table.cells import is_number
from problems.table.footer import is_statistic

# Words that no algorithm or function has for its name, as one might have "best" or "max".
_PLAIN_STATISTIC = re.compile(r"mean|av|std|standard|sd|median|total|overall|.*rank|.*/", re.I)
_ABOUT_ONE_RUN = re.compile(
    r"(?:.*[ _.-])?(?:(?:run|cpu|wall|exec)?time|timestamp|date|duration|elapsed|seconds|secs?)"
    r"(?:[ _(\[].*)?|notes?|comments?|remarks?|host(?:name)?|file(?:name)?|path|uuid|id|index|no\.?"
    r"|#|unnamed: 0|(?:is[ _])?(?:success(?:ful)?|solved|converged)|stop|message|target[ _]sample"
    r"|(?:best[ _]?)?(?:x[ _.\[]?\d*\]?|solution|position)",
    re.IGNORECASE,
)
_COUNT = re.compile(r"(?:run|trial|seed|rep|r|f)?[ _#-]*(\d{1,18})(?:\.0)?", re.IGNORECASE)
_FEWEST_FALLS = 10  # runs in chance order fall so often in a row once in 40 million samples

Groups = Sequence[Sequence[int]]  # the entries of each sample


def is_about_one_run(header: str) -> bool:
    """Whether a column of this name may differ among runs that belong together."""
    return bool(_ABOUT_ONE_RUN.fullmatch(header))


def is_counter(texts: Sequence[str]) -> bool:
    """Whether the texts count, in any order, as 3, 4, 5 or run1, run2 do."""
    matches = [match for text in texts if (match := _COUNT.fullmatch(text))]
    numbers = sorted(int(match[1]) for match in matches)
    return len(matches) == len(texts) > 0 and all(a + 1 == b for a, b in pairwise(numbers))


def without_statistics(table: Table, columns: Columns) -> Table:
    """Without the rows in which a word such as Mean stands for the run, function or algorithm."""
    for role in ("run", "seed", "instance", "function", "algo"):
        if (index := columns.roles.get(role)) is None:
            continue
        texts = table.texts(index)
        labels = [text for text in dict.fromkeys(texts) if is_statistic(text)]
        others = set(texts).difference(labels)
        if role in ("function", "algo") and not all(map(_COUNT.fullmatch, others)):
            labels = list(filter(_PLAIN_STATISTIC.match, labels))
        if labels and others:
            table = table.only([text not in labels for text in texts])
            left_out = f"{len(texts) - len(table):,} rows are no runs, and are left out"
            note(f"{table.name}: {left_out}: those of {', '.join(labels)}.")
        elif len(labels) > 1:
            raise _mixed(table, index, labels)
    if (index := columns.roles.get("run")) is not None:
        _check_run_labels(table, index)
    return table


def check_unused(
    table: Table, index: int, rows: Sequence[int], samples: Groups, has_labels: bool
) -> bool:
    """Refuse a column that parts a sample's rows, unless it counts or measures runs.

    `rows` gives each entry's row. With `has_labels`, each is known to be a run of its own, so only
    a setting is refused. Returns whether the column counts.
    """
    texts, header = table.texts(index), table.headers[index]
    cells = [[texts[rows[entry]] for entry in sample] for sample in samples]
    varied = [own for own in cells if len(set(own)) > 1]
    if not varied:
        return False
    levels = list(dict.fromkeys(varied[0]))
    if any(is_statistic(text) and _PLAIN_STATISTIC.match(text) for text in set(texts)):
        raise _mixed(table, index, levels)
    counts = all(map(is_counter, varied))
    if counts or is_about_one_run(header):
        return counts
    if has_labels:
        is_setting = all(map(_is_designed, varied))
    else:
        is_setting = not _is_measured(texts, varied, is_nameless=header == "column 1")
    if is_setting:
        raise _mixed(table, index, levels)
    return False


def only_fall(samples: Sequence[Sequence[float]]) -> bool:
    """Whether the values fall in each sample as a history's do, and independent runs' do not."""
    steps = [b - a for values in samples for a, b in pairwise(values) if a != b]
    return len(steps) >= _FEWEST_FALLS and max(steps) < 0 and len(steps) >= 4 * len(samples)


def repeated(table: Table, columns: Columns, first: int, second: int, what: str) -> InputError:
    """The error for two rows that claim to be one run. It names a column that parts them."""
    for index in sorted(columns.unused, key=lambda j: len(set(table.texts(j)))):
        texts = table.texts(index)
        if texts[first] != texts[second] and not is_about_one_run(table.headers[index]):
            return _mixed(table, index, list(dict.fromkeys(texts)))
    role = next((role for role in ("seed", "run", "instance") if role in columns.roles), "run")
    header = table.headers[columns.roles[role]] if role in columns.roles else role
    return InputError(
        f"{table.name}, line {table.lines[second]}, column {header}: line {table.lines[first]} has "
        f"another result for the same {role} of {what}. If these are variants, give each its own "
        "name in the column algo. If they are further runs, give "
        f"columns={{ignore:{_bare(header)}}}."
    )


def first_repeat(keys: Sequence[Hashable], results: Sequence[Hashable]) -> tuple[int, int] | None:
    """Two entries with one key and different results."""
    seen: dict[Hashable, int] = {}
    for entry, key in enumerate(keys):
        if results[first := seen.setdefault(key, entry)] != results[entry]:
            return first, entry
    return None


def _check_run_labels(table: Table, index: int) -> None:
    """Among numbered runs, a word or a gap may mark a summary in a language that we do not know."""
    texts = table.texts(index)
    odd = {text for text in set(texts) if not re.search(r"\d", text)}
    if odd and 2 * sum(text in odd for text in texts) < len(texts):
        row = next(row for row, text in enumerate(texts) if text in odd)
        header = table.headers[index]
        raise table.error(
            row,
            index,
            f"'{texts[row]}' is no number of a run. Leave such rows out with "
            f"{_where(header, '!=', texts[row])}, or keep them with "
            f"columns={{ignore:{_bare(header)}}}.",
        )


def _is_designed(cells: list[str]) -> bool:
    """Whether each level has several runs, equally many or in one stretch, as no outcome has."""
    sizes = Counter(cells).values()
    stretches = sum(1 for _ in groupby(cells))
    return min(sizes) > 1 and (len(set(sizes)) == 1 or stretches == len(sizes))


def _is_measured(texts: list[str], varied: list[list[str]], is_nameless: bool) -> bool:
    """Whether nearly every row has a number of its own, as no setting has."""
    levels = set(texts)
    if 10 * len(levels) < 9 * len(texts) or not all(map(is_number, levels)):
        return False
    return is_nameless or len(levels) > 8 or max(map(len, varied[0])) > 5


def _mixed(table: Table, index: int, levels: Sequence[str]) -> InputError:
    header = table.headers[index]
    shown = ", ".join(level or "nothing" for level in levels[:6]) + ", …" * (len(levels) > 6)
    name, chosen = _bare(header), next((x for x in levels if x.casefold() == "mean"), levels[0])
    return InputError(
        f"{table.name}: the column {header} holds {shown} for one algorithm and function, so its "
        f"rows may not be runs of one kind. Choose rows, as in {_where(header, '==', chosen)}; or "
        f"say what the column is, with columns={{dim:{name}}} or algo, generation or run in place "
        f"of dim; or, if it does not matter, give columns={{ignore:{name}}}."
    )


def _where(header: str, sign: str, level: str) -> str:
    name = header if header.isidentifier() else f"`{header}`"
    value = level if is_number(level) else f'"{level}"'
    return f"'where={name}{sign}{value}'"


def _bare(header: str) -> str:
    """A header as the shell and Hydra take it."""
    return header if header.isidentifier() else f"\"'{header}'\""
