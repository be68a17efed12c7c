"""Hansen's own CMA-ES, `cma.fmin2`, with IPOP or BIPOP restarts."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

import numpy as np

from algorithms.parameters import BY_RULE, BaseParameters, Size, Within
from algorithms.peer import Cube, adapter
from problems.calling import generators

LIBRARY, REVISION = "cma", 2


@dataclass(frozen=True)
class Parameters(BaseParameters):
    restarts: Literal["ipop", "bipop"] = "ipop"
    population: Size = BY_RULE
    sigma: Annotated[float, Within(1e-12, 1)] = 0.25
    active: bool = True


@adapter(Parameters)
def minimize(cube: Cube, p: Parameters) -> None:
    import cma

    dim = max(cube.dim, 2)  # it fails in one dimension, so there it gets an idle second one
    rng = np.random.default_rng(cube.seed)
    starts = [] if cube.start is None else [np.resize(cube.start, dim)]
    options: dict[str, Any] = {"popsize": p.population} if p.population else {}
    # Its samples would come from NumPy's global generator, which an objective may seed.
    options |= {"randn": lambda *shape: rng.standard_normal(shape), "seed": np.nan}
    options |= {"bounds": [0, 1], "CMA_active": p.active}
    options |= {"verbose": -9, "verb_log": 0, "signals_filename": ""}
    with generators.seeded(f"pycma {cube.seed}"):  # for its other draws, such as BIPOP's
        cma.fmin2(
            None,
            lambda: starts.pop() if starts else rng.random(dim),
            p.sigma,
            options,
            parallel_objective=lambda points: cube(np.array(points)[:, : cube.dim]).tolist(),
            restarts=20,
            bipop=p.restarts == "bipop",
        )
