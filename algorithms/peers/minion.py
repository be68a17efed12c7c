"""The population-based optimisers of Minion, a library in C++."""

from dataclasses import dataclass
from typing import Any, Literal

from algorithms.parameters import BY_RULE, BaseParameters, SizeForFourDonors
from algorithms.peer import Cube, adapter

LIBRARY, REVISION = "minionpy", 1

Method = Literal[
    "LSHADE", "ARRDE", "AGSK", "DE", "JADE", "jSO", "j2020", "LSRTDE", "RDEX", "NLSHADE_RSP",
    "NLSHADE_LBC", "IMODE", "LSHADE_cnEpSin", "ABC", "PSO", "SPSO2011", "DMSPSO", "CMAES", "ACMAES",
    "RCMAES", "BIPOP_aCMAES",
]  # fmt: skip
_RESTART_BY_TOLERANCE = ("RCMAES", "BIPOP_aCMAES")


@dataclass(frozen=True)
class Parameters(BaseParameters):
    method: Method = "LSHADE"
    population: SizeForFourDonors = BY_RULE


@adapter(Parameters)
def minimize(cube: Cube, p: Parameters) -> None:
    import minionpy

    options: dict[str, Any] = {"population_size": p.population} if p.population else {}
    if p.method not in _RESTART_BY_TOLERANCE:
        options |= {"x_tol": -1.0, "f_tol": -1.0}  # or it would stop early
    minionpy.Minimizer(
        lambda points: cube(points).tolist() if points else [],
        [(0.0, 1.0)] * cube.dim,
        x0=None if cube.start is None else [cube.start.tolist()],
        algo=p.method,
        maxevals=cube.budget,  # its schedules follow this
        seed=cube.seed,
        options=options,
    ).optimize()
