"""Constraints and choices as users write them, for `problem=formula` and `problem=regression`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from problems.design import EQUALITY_TOLERANCE, Design
from problems.errors import InputError
from problems.formula.constraints import Constraints
from problems.formula.graph import Graph
from problems.formula.parser import compact
from problems.own import bounds as boxes

MOST_CHARACTERS = 200_000  # all formulas of a list together


def constraint_texts(constraints: Any) -> list[str] | dict[str, str]:
    """One formula, a list of them, or a mapping from names of the user's choice."""
    if constraints is None or isinstance(constraints, str):
        return [] if constraints is None else [constraints]
    is_named = isinstance(constraints, Mapping)
    if not (is_named or boxes.is_list(constraints)):
        raise InputError(
            "problem.constraints must be a list of comparisons, as in "
            '\'problem.constraints=["a+b <= 1","a >= b"]\'.'
        )
    if len(str(constraints)) > MOST_CHARACTERS:
        raise InputError(f"The constraints have over {MOST_CHARACTERS:,} characters, the limit.")
    return {str(name): text for name, text in constraints.items()} if is_named else [*constraints]


def constraints_option(texts: list[str] | dict[str, str]) -> dict[str, Any]:
    """For a run's identity; nothing where there are no constraints."""
    listed = [f"{k}: {compact(v)}" for k, v in texts.items()] if isinstance(texts, dict) else None
    return {"constraints": listed or [*map(compact, texts)]} if texts else {}


def box_with_choices(bounds: object, choices: Any) -> boxes.Box:
    """A variable that has choices needs no bounds."""
    if not isinstance(choices, Mapping) or not isinstance(bounds, Mapping | None):
        return boxes.named_box(bounds)
    box, names = dict(bounds or {}), list(choices)
    for j, values in Design.read(len(names), names, choices=choices).choices.items():
        box.setdefault(names[j], (values[0], values[-1]))
    return boxes.named_box(box)


def checked(constraints: Constraints, graph: Graph, box: boxes.Box) -> Iterator[str]:
    """Refuses a constraint without a variable, and gives the doubts about the others."""
    for label, node in (constraints.inequalities | constraints.equalities).items():
        if not graph.names_in(node):
            raise InputError(f"The constraint {label} has no variable in it.")
    probes = boxes.probes(box)
    for label, node in constraints.equalities.items():
        if _size_of_sides(graph, node, probes) < 100 * EQUALITY_TOLERANCE:
            yield (
                f"An equality counts as met within {EQUALITY_TOLERANCE:g}, which is not small "
                f"beside the sides of {label}. Multiply both by a factor that makes them about 1."
            )


def _size_of_sides(graph: Graph, difference: int, probes: Mapping[str, Any]) -> float:
    """The usual size of the smaller side that is not 0."""
    kind, operands, _ = graph.nodes[difference]
    sides = operands if kind == "-" else (difference,)
    values = [np.abs(np.atleast_1d(graph.value(side, probes))) for side in sides]
    kept = [sizes[(sizes > 0) & np.isfinite(sizes)] for sizes in values]
    return min((float(np.median(sizes)) for sizes in kept if sizes.size), default=np.inf)
