"""NIST's 27 reference problems in nonlinear regression, under the DEAMC paper's protocol.

The boxes are this project's, and use nothing of the certified answer: each runs from 0 to three
times the larger of NIST's two starting values, and to both sides for ENSO's amplitudes.
"""

import math

import numpy as np

from problems.formula.graph import Graph
from problems.formula.least_squares import LeastSquares, fitting_protocol
from problems.formula.parser import parse
from problems.kernel import Floats
from problems.registry import ProblemSet
from problems.sets import data

_CERTIFIED_DIGITS = 11


class Nist(LeastSquares):
    """The residual sum of squares of one dataset. `optimum` is the certified sum."""

    optimum: float

    def __init__(self, function: str) -> None:
        entry = data.load("nist")[function]
        dim = len(entry["lower"])
        graph = Graph()
        super().__init__(
            graph=graph,
            columns={name: np.array(values) for name, values in entry["data"].items()},
            model=_node(entry["model"], graph),
            response=_node(entry["response"], graph),
            response_label=entry["response"],
            suite="nist",
            function=function,
            lower=entry["lower"],
            upper=entry["upper"],
            names=[f"b{j + 1}" for j in range(dim)],
            optimum=entry["certified_rss"],
            # A smaller error is the certified sum's own rounding.
            protocol=fitting_protocol(dim, floor=1e-10 * entry["certified_rss"]),
            revision="1",
        )

    def metrics(self, x: Floats, value: float) -> dict[str, float]:
        """`digits`: how many of the certified sum's are right (λ, the DEAMC paper's Eq. 9)."""
        relative = abs(value - self.optimum) / self.optimum
        if relative < 10.0**-_CERTIFIED_DIGITS:
            return {"digits": float(_CERTIFIED_DIGITS)}
        return {"digits": -math.log10(relative) if relative < 1 else 0.0}


def _node(formula: str, graph: Graph) -> int:
    return parse(formula, graph, lambda name: None if name == "pi" else name, "The model")[1]


NIST = ProblemSet(Nist, sorted(data.load("nist"), key=str.casefold))
