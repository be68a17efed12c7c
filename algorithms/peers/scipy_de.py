"""SciPy's `differential_evolution`, without its polishing and its tolerance."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from algorithms.parameters import BaseParameters, Count, Share, Within, require_order
from algorithms.peer import Cube, adapter

LIBRARY, REVISION = "scipy", 1

Strategy = Literal[
    "best1bin", "best1exp", "best2bin", "best2exp", "rand1bin", "rand1exp", "rand2bin", "rand2exp",
    "randtobest1bin", "randtobest1exp", "currenttobest1bin", "currenttobest1exp",
]  # fmt: skip
Mutation = Annotated[float, Within(0, 1.99)]


@dataclass(frozen=True)
class Parameters(BaseParameters):
    strategy: Strategy = "best1bin"
    popsize: Count = 15  # for each free coordinate
    mutation_min: Mutation = 0.5  # F is drawn between the two in each generation
    mutation_max: Mutation = 1.0
    recombination: Share = 0.7
    updating: Literal["deferred", "immediate"] = "deferred"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_order(self, "mutation_min", "mutation_max")


@adapter(Parameters)
def minimize(cube: Cube, p: Parameters) -> None:
    from scipy.optimize import differential_evolution

    in_batches = p.updating == "deferred"
    differential_evolution(
        (lambda columns: cube(columns.T)) if in_batches else (lambda point: cube([point])[0]),
        [(0.0, 1.0)] * cube.dim,
        strategy=p.strategy,
        popsize=max(p.popsize, math.ceil(6 / cube.dim)),  # rand2 needs five donors
        mutation=(p.mutation_min, p.mutation_max),
        recombination=p.recombination,
        updating=p.updating,
        vectorized=in_batches,
        x0=cube.start,
        rng=cube.seed,
        maxiter=cube.budget,
        tol=0,
        polish=False,
    )
