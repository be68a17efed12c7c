"""The three kinds of DE in pygmo, the Python side of the C++ library pagmo."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, Self

from algorithms.parameters import BaseParameters, Within
from algorithms.peer import Cube, adapter
from problems.kernel import Floats

LIBRARY, REVISION = "pygmo", 1


@dataclass(frozen=True)
class Parameters(BaseParameters):
    method: Literal["de1220", "sade", "de"] = "de1220"
    population: Annotated[int, Within(7)] = 50  # the library has no default


class _Problem:
    def __init__(self, cube: Cube) -> None:
        self._cube = cube

    def fitness(self, point: Floats) -> Floats:
        return self._cube([point])

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [0.0] * self._cube.dim, [1.0] * self._cube.dim

    def __deepcopy__(self, _memo: Any) -> Self:
        return self  # pygmo copies its problem, but there is one budget


@adapter(Parameters)
def minimize(cube: Cube, p: Parameters) -> None:
    import pygmo

    drawn = p.population - (cube.start is not None)
    population = pygmo.population(_Problem(cube), size=drawn, seed=cube.seed)
    if cube.start is not None:
        population.push_back(cube.start)
    generations = min(cube.budget // p.population + 1, 2**31)
    # With the population's seed, it would draw the same numbers again.
    method = getattr(pygmo, p.method)(gen=generations, ftol=0, xtol=0, seed=cube.seed + 2**31)
    pygmo.algorithm(method).evolve(population)
