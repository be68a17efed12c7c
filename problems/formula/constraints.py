"""Constraints written as comparisons, as the g ≤ 0 and h = 0 that a `Design` has."""

from collections.abc import Mapping, Sequence

import numpy as np

from problems.errors import InputError
from problems.formula.graph import Graph
from problems.formula.parser import Relation, Resolver, parse_relations
from problems.kernel import Floats
from problems.problem import Problem

ACTIVE_WITHIN = 1e-6
_STRICTLY = 1e-300  # added to g, so that n < 5 fails at 5 and nowhere else


class Constraints:
    """Nodes of `graph` by label. In a list of `texts`, each comparison is its own label."""

    def __init__(
        self, texts: Sequence[str] | Mapping[str, str], graph: Graph, resolve: Resolver
    ) -> None:
        self._graph = graph
        self.inequalities: dict[str, int] = {}
        self.equalities: dict[str, int] = {}
        is_named = isinstance(texts, Mapping)
        for key, text in texts.items() if isinstance(texts, Mapping) else enumerate(texts, 1):
            what = f"Constraint {key}"
            relations = parse_relations(text, graph, resolve, what)
            if not relations or any(relation.kind == "!=" for relation in relations):
                raise InputError(
                    f"{what}, {text!r}, must compare with <=, >= or ==, as in 'a+b <= 1'."
                )
            for relation in relations:
                label = f"{key} {relation.text}" if relations[1:] else str(key)
                self._add(label if is_named else relation.text, relation)

    @property
    def nodes(self) -> list[int]:
        """Each g, and then each h."""
        return [*self.inequalities.values(), *self.equalities.values()]

    def values(self, problem: Problem, x: Floats) -> dict[str, float]:
        """`g.<label>` and `h.<label>`."""
        keys = [*(f"g.{g}" for g in self.inequalities), *(f"h.{h}" for h in self.equalities)]
        return dict(zip(keys, problem.constraints(x).tolist(), strict=True))

    def slopes(self, names: Sequence[str], x: Floats) -> Floats:
        """A row of exact derivatives for each."""
        point = dict(zip(names, x, strict=True))
        gradients = (self._graph.gradient(node, point) for node in self.nodes)
        rows = [[gradient.get(name, 0.0) for name in names] for gradient in gradients]
        return np.array(rows, dtype=np.float64).reshape(-1, len(names))

    def activity(self, problem: Problem, x: Floats) -> dict[str, float]:
        """`active.<label>` of each inequality: 1 if a change in the sixth digit of `x` reaches it.

        So it does not matter whether a stress is written in Pa, in MPa or as a ratio.
        """
        if not self.inequalities:
            return {}
        sizes = np.maximum(np.abs(x), 1e-3 * np.minimum(problem.upper - problem.lower, 1))
        slopes = np.nan_to_num(np.abs(self.slopes(problem.names or (), x)), posinf=0.0)
        is_active = np.abs(problem.constraints(x)) < ACTIVE_WITHIN * (slopes @ sizes)
        flags = zip(self.inequalities, is_active, strict=False)
        return {f"active.{label}": float(flag) for label, flag in flags}

    def _add(self, label: str, relation: Relation) -> None:
        graph, (kind, left, right, _) = self._graph, relation
        node = left if graph.constant(right) == 0 else graph.apply("-", left, right)
        if kind == "<":
            node = graph.apply("+", node, graph.number(_STRICTLY))
        (self.equalities if kind == "==" else self.inequalities)[label] = node
