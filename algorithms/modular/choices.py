"""The parameters of `algo=modular`, and which of them count together."""

from dataclasses import dataclass
from typing import Annotated, Literal

from algorithms.builtin import jade, jso
from algorithms.parameters import (
    BY_RULE,
    BaseParameters,
    Count,
    Rate,
    Scale,
    Share,
    Size,
    Within,
    option,
)
from problems.errors import InputError

NONE, RAND, BEST, PBEST = map(option, ("none", "rand", "best", "pbest"))
LATIN, OPPOSITION, LINEAR = map(option, ("latin", "opposition", "linear"))
FIXED, RANDOM, FALLING, SUCCESS_RATE = map(option, ("fixed", "random", "falling", "success_rate"))
DITHERED, JDE, JADE, SHADE, JSO = map(option, ("dithered", "jde", "jade", "shade", "jso"))
LSHADE, BINOMIAL = map(option, ("lshade", "bin"))


@dataclass(frozen=True)
class Parameters(BaseParameters):
    start: Literal["uniform", "latin", "opposition"] = "uniform"
    population: Size = BY_RULE
    population_rule: Literal["per_dim", "jade", "jso"] = "per_dim"
    population_per_dim: Rate = 18.0
    shrinking: Literal["none", "linear", "nonlinear"] = "linear"
    final_population: Size = 4
    base: Literal["current", "rand", "pbest", "best"] = "current"
    reference: Literal["none", "pbest", "best", "rand"] = "pbest"
    p: Share = 0.11
    p_rule: Literal["fixed", "random", "falling", "success_rate"] = "fixed"
    weighted_step: bool = False
    differences: Annotated[int, Within(1, 2)] = 1
    archive_rate: Rate = 2.6
    ranked_donors: bool = False
    crossover: Literal["bin", "exp", "none"] = "bin"
    eigenbasis: bool = False
    eigen_share: Share = 0.5
    adaptation: Literal[
        "fixed", "dithered", "jde", "jade", "shade", "lshade", "jso", "success_rate"
    ] = "lshade"
    F: Scale = 0.5
    CR: Share = 0.5
    memory: Count = 6
    c: Share = 0.1
    limits: bool = False
    repair: Literal["midpoint", "redraw", "clip", "reflect"] = "midpoint"
    ties_replace: bool = True
    restart: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.population is not None and self.population < self._fewest:
            raise InputError(f"This mutation needs a population of at least {self._fewest}.")

    @property
    def _fewest(self) -> int:
        return 1 + (self.base == "rand") + (self.reference == "rand") + 2 * self.differences

    def usual_population(self, dim: int) -> int:
        if self.population_rule == "per_dim":
            return max(self._fewest, super().usual_population(dim))
        return {"jade": jade, "jso": jso}[self.population_rule].Parameters().usual_population(dim)


def idle(p: Parameters) -> set[str]:
    """The parameters that the others leave without an effect."""
    has_elite, crosses = "pbest" in (p.base, p.reference), p.crossover != "none"
    counts = {
        "population_rule": p.population is None,
        "population_per_dim": p.population is None and p.population_rule == "per_dim",
        "final_population": p.shrinking != "none",
        "p": has_elite and p.p_rule != "success_rate",
        "p_rule": has_elite,
        "weighted_step": p.reference != "none",
        "eigenbasis": crosses,
        "eigen_share": crosses and p.eigenbasis,
        "F": p.adaptation != "success_rate",
        "CR": crosses,
        "memory": p.adaptation in ("shade", "lshade", "jso")
        or (p.adaptation == "success_rate" and crosses),
        "c": p.adaptation == "jade",
    }
    return {name for name, has_effect in counts.items() if not has_effect}
