"""The best design of each constrained problem, as a table and in words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from orchestrator.analysis.designs import NEAR_ZERO, labels_with, standings, variables
from orchestrator.analysis.fits import OWN_FITS, answers_first
from orchestrator.analysis.formats import listed, number
from orchestrator.analysis.report.comparison import Comparison
from orchestrator.analysis.report.solutions import MOST_IN_WORDS, parameter_names, precise
from orchestrator.analysis.table import Cell, Row, Table


class Designs:
    """It has none if the comparison's problems are neither constrained nor a user's formula."""

    def __init__(self, comparison: Comparison) -> None:
        runs = comparison.runs
        runs = runs[(runs["constrained"] | runs["problem"].eq("formula")) & runs["best_x"].notna()]
        self._comparison = comparison
        self._best = {}
        for block, own in runs.groupby("block", sort=False):
            run = answers_first(own).iloc[0]
            self._best[block] = run, variables(run, parameter_names(own)), standings(run, own)

    def in_words(self) -> Iterator[str]:
        if len(self._best) != 1:
            return
        ((run, point, constraints),) = self._best.values()
        if run["violation"]:
            return  # the report opens with that
        values = listed((f"{name} = {number(v)}" for name, v in point.items()), MOST_IN_WORDS)
        if run["problem"] not in OWN_FITS:
            value = f"{'highest' if run['maximize'] else 'lowest'}{' feasible' * bool(constraints)}"
            yield f"The {value} value found is {precise(run['best_f'])}, at {values}."
        if constraints:
            active = listed(labels_with("active", constraints), MOST_IN_WORDS)
            yield f"Active constraints: {active or 'none'}."

    def tables(self) -> Iterator[Table]:
        data: list[tuple[Any, ...]] = []
        for block, (run, point, constraints) in self._best.items():
            verdict = "infeasible" if run["violation"] else "feasible"
            found = [("objective", "objective value", run["best_f"], verdict)]
            if run["violation"]:
                found.append(("violation", "mean violation", run["violation"], ""))
            found += [("variable", name, value, "") for name, value in point.items()]
            found += [("constraint", *standing) for standing in constraints]
            data += [(self._comparison.functions[block], *row, run["treatment"]) for row in found]
        if not data:
            return
        rows: list[Row] = [
            [
                function,
                name,
                number(value) if kind == "constraint" else precise(value),
                Cell(status, tone="bad" if status in ("violated", "infeasible") else ""),
                treatment if kind == "objective" else "",
            ]
            for function, kind, name, value, status, treatment in data
        ]
        columns = ["function", "kind", "name", "value", "status", "algorithm"]
        yield Table(
            self._comparison.file("design"),
            f"The best design{self._comparison.where}",
            ["Function", "Quantity", "Value", "Status", "Found by"],
            rows,
            "An inequality's value is its smaller side less its larger, and must not exceed 0. "
            "It is active if a change in the sixth digit of the variables would reach it (in "
            f"Python code: if it is within {NEAR_ZERO:g} of 0). An equality holds within 1e-4. A "
            "rounded copy of a design may violate a constraint: the CSV has every digit.",
            labels=2,
            remarks=2,
            data=pd.DataFrame(data, columns=columns),
        )
