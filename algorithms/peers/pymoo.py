"""pymoo's DE, genetic algorithm and particle swarm, each with the library's defaults."""

import importlib
from dataclasses import dataclass
from typing import Any, Literal

from algorithms.parameters import BY_RULE, BaseParameters, SizeForFourDonors
from algorithms.peer import Cube, adapter
from problems.kernel import Floats

LIBRARY, REVISION = "pymoo", 1


@dataclass(frozen=True)
class Parameters(BaseParameters):
    method: Literal["DE", "GA", "PSO"] = "DE"
    population: SizeForFourDonors = BY_RULE


@adapter(Parameters)
def minimize(cube: Cube, p: Parameters) -> None:
    from pymoo import optimize
    from pymoo.core.problem import Problem

    class OnCube(Problem):
        def _evaluate(self, points: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
            if cube.start is not None:  # in place of the first point
                points[0], cube.start = cube.start, None
                out["X"] = points
            out["F"] = cube(points)

    module = importlib.import_module(f"pymoo.algorithms.soo.nonconvex.{p.method.lower()}")
    method = getattr(module, p.method)(**({"pop_size": p.population} if p.population else {}))
    problem = OnCube(n_var=cube.dim, xl=0.0, xu=1.0)
    optimize.minimize(problem, method, ("n_eval", cube.budget), seed=cube.seed)
