"""A run on its way forward: what is asked for, and what comes back."""

from dataclasses import dataclass

from algorithms import Algorithm, Result
from problems import Fit, Problem, Protocol


@dataclass(frozen=True, slots=True)
class RunSpec:
    """One validated run. A plan's specs share their algorithm and problem objects."""

    experiment: str
    algorithm: Algorithm
    problem: Problem
    protocol: Protocol
    seed: int

    @property
    def cell(self) -> object:
        """A key that is equal for runs that differ only in their seeds."""
        return id(self.algorithm), id(self.problem), self.protocol

    @property
    def size(self) -> int:
        """Evaluations × dimension: all that is known of the run's cost beforehand."""
        return self.protocol.budget * self.problem.dim

    @property
    def is_users_own(self) -> bool:
        return self.problem.is_users_own or self.algorithm.name == "python"


@dataclass(frozen=True, slots=True)
class RunResult:
    """What became of a `RunSpec`: a result, or else the reason for its failure."""

    spec: RunSpec
    host: str
    cpu: str
    started: float  # seconds since the epoch
    seconds: float  # of the optimisation alone, without compiling
    result: Result | None = None
    metrics: dict[str, float] | None = None  # the problem's own, of the best point
    fit: Fit | None = None  # for users' own problems only
    failure: str | None = None
    doubts: tuple[str, ...] = ()  # each is shown as a warning, and again in the report


@dataclass(frozen=True, slots=True)
class Standing:
    """How far a run has come."""

    evaluations: int
    seconds: float
    best: Result | None  # None until its first batch of points is done
