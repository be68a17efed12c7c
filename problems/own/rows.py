"""The rows of a table that a condition selects, such as `x < 5 and sample == "A"`."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from problems.errors import InputError, unknown
from problems.formula.graph import TESTS, Graph
from problems.formula.parser import parse_condition
from problems.table import Table


def rows_where(
    table: Table,
    condition: object,
    what: str,
    aliases: Mapping[str, int] | None = None,
    keep_undecided: bool = False,
) -> NDArray[np.bool_]:
    """Whether each row meets `condition`, which messages call `what`. At least one does.

    `aliases` are further names of columns, in lower case. A row that an empty cell leaves undecided
    is an error, unless it is to be kept.
    """
    graph, columns = Graph(), dict[str, int]()

    def resolve(name: str) -> str | None:
        index = None if name[0] in "'\"" else table.find(name)
        index = (aliases or {}).get(name.casefold()) if index is None else index
        if index is not None:
            columns[name] = index
        return None if index is None and name in ("pi", "not") else name

    node = parse_condition(condition, graph, resolve, what)
    of_texts = _text_tests(graph, node, table, columns, what)
    numbers = {}
    for kind, _, name in (graph.nodes[i] for i in graph.needed_for([node], known=of_texts)):
        if kind == "name" and name not in columns:
            raise InputError(f"{what}: {unknown('column', name, table.headers)}")
        if kind == "name":
            numbers[name] = table.numbers(columns[name], optional=True, infinite=True)
    if graph.nodes[node].kind not in TESTS:
        raise InputError(f'{what} must compare columns, as "x < 5" does, but is {condition!r}.')
    verdicts = graph.value(node, numbers, known=of_texts)
    if not keep_undecided and np.isnan(verdicts).any():
        row = int(np.isnan(verdicts).argmax())
        name = max(numbers, key=lambda name: math.isnan(numbers[name][row]))
        raise table.error(row, columns[name], f"{what} has no value here. Mend or delete the row.")
    if not verdicts.any():
        raise InputError(f"{what}, {condition!r}, selects none of the rows of {table.name}.")
    return np.asarray(verdicts != 0)


def _text_tests(
    graph: Graph, output: int, table: Table, columns: Mapping[str, int], what: str
) -> dict[int, Any]:
    """The values of the nodes that compare a column with a text, or with a word that is none."""
    values = {}
    for node in graph.needed_for([output]):
        kind, operands, _ = graph.nodes[node]
        names = [graph.nodes[o].text for o in operands if graph.nodes[o].kind == "name"]
        if kind in ("==", "!=") and sorted(name in columns for name in names) == [False, True]:
            word, column = sorted(names, key=lambda name: name in columns)
            is_quoted = word[0] in "'\""
            text, cells = word[1:-1] if is_quoted else word, table.texts(columns[column])
            if text not in cells and (kind == "==" or not is_quoted):  # more likely a slip
                choices = dict.fromkeys(cells)
                raise InputError(f"{what}: {unknown(f'value of {column}:', text, choices)}")
            values[node] = np.array([(cell == text) == (kind == "==") for cell in cells], float)
    return values
