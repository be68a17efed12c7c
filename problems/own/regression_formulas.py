"""A regression's formulas, read against its table."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from problems.errors import InputError, unknown
from problems.formula.constraints import Constraints
from problems.formula.graph import Graph
from problems.formula.parser import UnknownName, parse
from problems.kernel import Floats
from problems.own import bounds as boxes
from problems.own import measurements
from problems.table import Table

# Headers that name an uncertainty: sigma, y_err, SD (mg).
_SPREAD = re.compile(
    r"(?i)(.*[\W_]|y)?(σ|sig(ma)?|sd|se|sem|st(d|dev|ddev|derr)|err(or)?|unc(ertainty)?|var(iance)?|dy)"
    r"(y|[\W_].*)?"
)


class Formulas:
    """Parses a regression's formulas into one graph, and notes the columns that they use."""

    def __init__(self, table: Table, box: boxes.Box) -> None:
        self.graph = Graph()
        self.table, self._box = table, box
        self.used: dict[str, int] = {}

    def model(self, text: object) -> tuple[int | None, int]:
        try:
            left, right = parse(text, self.graph, self._parameter_or_column, "problem.model")
        except UnknownName as error:
            known = [*self._box, *self.table.headers]
            raise boxes.unbounded(error.name, "problem.model", known) from None
        boxes.check_all_used(self._box, self.graph.names_in(right), "problem.model")
        if left is not None:
            names = self.graph.names_in(left)
            if not names or any(name in self._box for name in names):
                raise InputError("Before the = of problem.model put columns, and no parameter.")
        return left, right

    def of_data(self, text: object, what: str) -> tuple[int, str]:
        """The node of a column, or of a formula of columns, and a label for it."""
        if (name := self._column("y" if text is None else str(text))) is not None:
            return self.graph.name(name), name.strip("`")
        try:
            if text is None:
                raise UnknownName("y")
            left, node = parse(text, self.graph, self._column, what)
        except UnknownName as error:
            missing = unknown("column", error.name, self.table.headers)
            raise InputError(f"{self.table.name}: {missing} Set {what} to one.") from None
        if left is not None or not self.graph.names_in(node):
            raise InputError(f"{what} must be a column, or a formula of columns, not {text!r}.")
        return node, str(text)

    def constraints(self, texts: Sequence[str] | Mapping[str, str]) -> Constraints:
        try:
            return Constraints(texts, self.graph, lambda name: name if name in self._box else None)
        except UnknownName as error:
            missing = unknown("parameter", error.name, self._box)
            raise InputError(f"{error.what} may name parameters only. {missing}") from None

    def numbers(
        self, where: object, missing: object, response: int, model: int, weight: int | None
    ) -> dict[str, Floats]:
        """The columns that are used. `table` keeps only the rows that are fitted."""
        self.table = measurements.chosen_rows(self.table, self.used.values(), where, missing)
        used = {name: self.table.numbers(index) for name, index in self.used.items()}
        self._check_finite(response, "The response", used)
        # A row of weight 0 is no observation.
        counts = (
            np.full(len(self.table), True) if weight is None else self._weights(weight, used) > 0
        )
        self._check_defined(model, used, counts)
        self.table = self.table.only(counts)
        return {name: column[counts] for name, column in used.items()}

    def doubts(self, response: int, model: int, weight: int | None) -> Iterator[str]:
        """Slips in the formulas that would still give a fit."""
        responses, predictors = self.graph.names_in(response), self.graph.names_in(model)
        if len(responses) == 1 and responses[0] in predictors:
            yield (
                f"problem.model uses {responses[0]}, which is also the response, so it may fit "
                "that by itself. If another column is the response, set problem.response."
            )
        if weight is not None and _SPREAD.fullmatch(name := self.graph.nodes[weight].text):
            yield (
                f"problem.weights={name} counts a row the more, the larger its {name}. If that is "
                f"a standard deviation, give 'problem.weights=\"1/`{name}`^2\"'; for a variance, "
                "drop the ^2."
            )

    def _check_finite(self, node: int, what: str, used: Mapping[str, Floats]) -> Floats:
        values = self.graph.value(node, used)
        self._refuse(node, ~np.isfinite(values), f"{what} is not a finite number here.")
        return values

    def _weights(self, node: int, used: Mapping[str, Floats]) -> Floats:
        weights = self._check_finite(node, "The weight", used)
        self._refuse(node, weights < 0, "The weight is negative here.")
        return weights

    def _check_defined(self, model: int, used: Mapping[str, Floats], counts: Any) -> None:
        """Refuse a row that spoils every sum, as x = 0 does in a+b*log(x) but not exp(b*log(x))."""
        probes = boxes.probes(self._box)
        for part in self.graph.parts_without(model, self._box):
            suspects = np.flatnonzero(counts & ~np.isfinite(self.graph.value(part, used)))
            for row in suspects[:1]:
                named = probes | {name: column[row] for name, column in used.items()}
                if not np.isfinite(self.graph.value(model, named)).any():
                    fault = "The model is not a finite number here, whatever the parameters."
                    self._refuse(part, np.arange(len(counts)) == row, fault)

    def _refuse(self, node: int, is_bad: Any, fault: str) -> None:
        if is_bad.any():
            column = self.used[self.graph.names_in(node)[0]]
            raise self.table.error(int(is_bad.argmax()), column, fault)

    def _parameter_or_column(self, text: str) -> str | None:
        if text not in self._box:
            return self._column(text)
        if text in self.table.headers:
            raise InputError(
                f"{text} is both in problem.bounds and a column of {self.table.name}. "
                "Rename the parameter; or, if the column is meant, give it no bounds."
            )
        return text

    def _column(self, text: str) -> str | None:
        index = self.table.find(text)
        if index is None:
            return None
        header = self.table.headers[index]
        name = f"`{header}`" if header in self._box else header  # kept apart from the parameter
        self.used[name] = index
        return name
