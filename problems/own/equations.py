"""`problem=equations`: a user's system of equations, as a sum of squares."""

import dataclasses
import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from problems.errors import InputError
from problems.formula.graph import Graph
from problems.formula.parser import UnknownName, compact, parse
from problems.formula.program import Program
from problems.kernel import Floats, Kernel
from problems.own import bounds as boxes
from problems.own.designs import MOST_CHARACTERS
from problems.problem import Problem
from problems.registry import ProblemSet
from problems.sets.systems import ROOT_PROTOCOL


class Equations(Problem):
    """Each of `equations` is `left = right`, or an expression that must be zero."""

    is_users_own = True
    is_system = True
    names: tuple[str, ...]

    def __init__(
        self, equations: Sequence[str] | str | None = None, bounds: Mapping[str, Any] | None = None
    ) -> None:
        texts = [equations] if isinstance(equations, str) else equations
        if not (texts and boxes.is_list(texts)):
            raise InputError(
                "problem.equations must be a list of formulas, as in "
                '\'problem.equations=["x^2+y^2=4","x*y=1"]\'.'
            )
        if sum(len(str(text)) for text in texts) > MOST_CHARACTERS:
            raise InputError(f"The equations have over {MOST_CHARACTERS:,} characters, the limit.")
        box = boxes.named_box(bounds)
        self._graph = Graph()
        self._residuals = [self._residual(text, k + 1, box) for k, text in enumerate(texts)]
        boxes.check_all_used(box, self._graph.names_in(*self._residuals), "any equation")
        self._tolerances = self._choose_tolerances(box)
        target = float(f"{min(self._tolerances) ** 2:.0e}")
        super().__init__(
            suite="equations",
            function="system",
            **boxes.box_arguments(box),
            optimum=0.0,
            protocol=dataclasses.replace(ROOT_PROTOCOL, target=target, floor=target),
            revision="1",
            options={"equations": [*map(compact, texts)], "bounds": boxes.box_option(box)},
        )
        self._program = Program(self._graph, self.names, {}, equations=self._residuals)

    def kernel(self, seed: int = 0) -> Kernel:
        return self._program.kernel()

    def metrics(self, x: Floats, value: float) -> dict[str, float]:
        """`is_root`: 1 if each equation holds to its tolerance, or as 13 digits of `x` allow.

        With large terms, as in x² = 2e12, no double comes within 1e-10.
        """
        point = dict(zip(self.names, x, strict=True))

        def holds(residual: int, tolerance: float) -> bool:
            slopes = self._graph.gradient(residual, point)
            rounding = 1e-13 * sum(abs(slope * point[name]) for name, slope in slopes.items())
            allowed = rounding if tolerance < rounding < math.inf else tolerance
            return abs(self._graph.value(residual, point)) <= allowed

        return {"is_root": float(all(map(holds, self._residuals, self._tolerances)))}

    def _choose_tolerances(self, box: boxes.Box) -> list[float]:
        """1e-10; but 7 digits below an equation's usual size in the box, where that is less.

        Otherwise h·oh = 1e-14 would hold wherever both concentrations are small.
        """
        probes = boxes.probes(box)
        tolerances = []
        for residual in self._residuals:
            sizes = np.abs(self._graph.value(residual, probes))
            sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
            decade = math.floor(math.log10(np.median(sizes))) if sizes.size else 0
            tolerances.append(10.0 ** min(max(decade - 7, -150), -10))
        return tolerances

    def _residual(self, text: str, number: int, box: boxes.Box) -> int:
        what = f"Equation {number}"
        try:
            left, right = parse(text, self._graph, lambda name: name if name in box else None, what)
        except UnknownName as error:
            raise boxes.unbounded(error.name, what.lower(), box) from None
        residual = right if left is None else self._graph.apply("-", left, right)
        if self._graph.constant(residual) is not None:
            raise InputError(f"{what}, {text!r}, has no unknown in it.")
        return residual


EQUATIONS = ProblemSet(Equations)
