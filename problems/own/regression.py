"""`problem=regression`: a user's formula, fitted to their data by least squares."""

import functools
import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from problems.design import Design
from problems.errors import InputError
from problems.formula.least_squares import LeastSquares, fitting_protocol
from problems.formula.parser import compact
from problems.own import bounds as boxes
from problems.own import designs, measurements
from problems.own.own_fit import OwnFit
from problems.own.refinement import Refinement
from problems.own.regression_formulas import Formulas
from problems.own.survey import survey
from problems.registry import ProblemSet


class Regression(OwnFit, LeastSquares):
    """Σ weights·(model − response)² over the rows of `data`.

    `response` and `weights` are columns, or formulas of columns such as `1/sigma^2`. `where`
    selects rows, and `constraints` compare formulas of the parameters.
    """

    def __init__(
        self,
        data: str | os.PathLike[str] | None = None,
        model: str | None = None,
        bounds: Mapping[str, Any] | None = None,
        response: str | None = None,
        weights: str | None = None,
        columns: Sequence[str] | None = None,
        sheet: str | int | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        where: str | None = None,
        missing: str = "error",
        constraints: Sequence[str] | Mapping[str, str] | str | None = None,
        integers: Sequence[str] | str | None = None,
        choices: Mapping[str, Sequence[float]] | None = None,
        start: Mapping[str, float] | Sequence[float] | None = None,
        epsilon: float | None = None,
    ) -> None:
        box = designs.box_with_choices(bounds, choices)
        table = measurements.open_table(
            data, columns, sheet=sheet, delimiter=delimiter, decimal=decimal, encoding=encoding
        )
        reader = Formulas(table, box)
        left, right = reader.model(model)
        if left is not None and response is not None:
            raise InputError("problem.model has its response before the =: drop problem.response.")
        label = re.split("[=~]", str(model))[0].strip()
        if left is None:
            left, label = reader.of_data(response, "problem.response")
        weight = None if weights is None else reader.of_data(weights, "problem.weights")[0]
        texts = designs.constraint_texts(constraints)
        rules = reader.constraints(texts)
        design = Design.read(
            len(box),
            list(box),
            inequalities=list(rules.inequalities),
            equalities=list(rules.equalities),
            integers=integers,
            choices=choices,
            start=start,
            epsilon=epsilon,
        )

        used = reader.numbers(where, missing, left, right, weight)
        table = reader.table
        free = sum(low < high for low, high in box.values()) - len(rules.equalities)
        measurements.check_enough(table, len(table), free)
        doubts = [
            *designs.checked(rules, reader.graph, box),
            *reader.doubts(left, right, weight),
            *measurements.doubts(table, reader.used.values(), free),
        ]
        options = {"model": compact(model), "response": response, "weights": weights}
        super().__init__(
            graph=reader.graph,
            columns=used,
            model=right,
            response=left,
            response_label=label,
            weight=weight,
            constraints=rules.nodes,
            design=design,
            suite="regression",
            function=measurements.title(table),
            **boxes.box_arguments(box),
            protocol=fitting_protocol(len(box)),
            revision=measurements.revision(1, used.values()),
            options=options | {"bounds": boxes.box_option(box)},
        )
        self.options |= designs.constraints_option(texts) | design.options(self.names)
        self._constraints = rules if texts else None
        self._adopt(table, where, doubts)

    @functools.cached_property
    def _second_opinion(self) -> Refinement | None:
        found = survey(self, self._graph, self._graph.apply("-", *self._sides), self._columns)
        return None if found is None else self._refine(found)


REGRESSION = ProblemSet(Regression)
