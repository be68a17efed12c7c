"""`problem=formula`: a user's objective and constraints, written as formulas."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.formula.parser import UnknownName, compact
from problems.formula.problem import FormulaProblem
from problems.own import bounds as boxes
from problems.own import designs
from problems.problem import Protocol
from problems.registry import ProblemSet

_LEAST_BUDGET, _BUDGET_PER_VARIABLE = 100_000, 10_000  # CEC2020's for designs; CEC2017's


class Formula(FormulaProblem):
    """`objective` over the variables in `bounds` and `choices`. `define` names parts of it."""

    is_users_own = True

    def __init__(
        self,
        objective: str | None = None,
        bounds: Mapping[str, Any] | None = None,
        constraints: Sequence[str] | Mapping[str, str] | str | None = None,
        define: Mapping[str, str | float] | None = None,
        integers: Sequence[str] | str | None = None,
        choices: Mapping[str, Sequence[float]] | None = None,
        start: Mapping[str, float] | Sequence[float] | None = None,
        maximize: bool = False,
        epsilon: float | None = None,
    ) -> None:
        box = designs.box_with_choices(bounds, choices)
        texts = designs.constraint_texts(constraints)
        if not isinstance(define, Mapping | None):
            raise InputError(
                "problem.define names formulas, as in 'problem.define={A:\"pi*r^2\"}'."
            )
        defined = {str(name): str(text) for name, text in (define or {}).items()}
        try:
            super().__init__(
                objective=objective,
                constraints=texts,
                define=defined,
                design={
                    "integers": integers,
                    "choices": choices,
                    "start": start,
                    "maximize": maximize,
                    "epsilon": epsilon,
                },
                suite="formula",
                function="objective",
                **boxes.box_arguments(box),
                protocol=Protocol(max(_LEAST_BUDGET, _BUDGET_PER_VARIABLE * len(box))),
                revision="1",
                options={"objective": compact(objective), "bounds": boxes.box_option(box)},
            )
        except UnknownName as error:
            if error.name in defined:
                raise InputError(f"{error.what} uses {error.name}: define that first.") from None
            where = error.what[0].lower() + error.what[1:]
            raise boxes.unbounded(error.name, where, [*box, *defined]) from None
        self.options |= designs.constraints_option(texts)
        if defined:
            self.options["define"] = {name: compact(text) for name, text in defined.items()}
        self._check(box, defined)

    def _check(self, box: boxes.Box, defined: Mapping[str, str]) -> None:
        graph, outputs = self._graph, [self._objective, *self._constraints.nodes]
        boxes.check_all_used(box, graph.names_in(*outputs), "the objective or any constraint")
        if idle := [name for name in defined if name not in self._mentioned]:
            raise InputError(f"problem.define has {', '.join(idle)}, which no formula uses.")
        for doubt in list(designs.checked(self._constraints, graph, box)):
            self.doubt(doubt)

    def doubts_about(self, x: Any, value: float, metrics: Mapping[str, float]) -> list[str]:
        if np.isfinite(value):
            return []
        return [
            "The objective is not a finite number at a run's best point. Look for a division by 0, "
            "or a root or logarithm of a negative number, and narrow problem.bounds to avoid it."
        ]


FORMULA = ProblemSet(Formula)
