"""A run as files hold it."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple, TypeVar

Curve = tuple[tuple[int, float], ...]
Item = TypeVar("Item")
Key = TypeVar("Key", bound=Hashable)

SOLVED = 1e-8  # the competitions count smaller errors as 0
_MOST_POINTS = 1000


class Sample(NamedTuple):
    """What the runs that may be pooled have in common."""

    algo: str
    problem: str
    function: str
    dim: int | None
    budget: int | None


@dataclass(frozen=True, kw_only=True, slots=True)
class Run:
    """None stands for unknown. `place` says where in a file the run was read, for messages.

    `filed` is "best_f" where the error was worked out from that, and "either" while `best_f` holds
    a number that may be an error. `is_reread` says that the user overruled the file on this.
    """

    algo: str
    problem: str = ""
    function: str
    dim: int | None = None
    seed: int | None = None
    budget: int | None = None
    best_f: float | None = None
    error: float | None = None
    evaluations: int | None = None
    evaluations_to_target: int | None = None
    curve: Curve | None = None
    instance: int | None = None
    violation: float | None = None
    maximize: bool = False
    doubts: tuple[str, ...] = ()
    place: str = field(default="", compare=False)
    filed: Literal["", "best_f", "either"] = field(default="", compare=False)
    is_reread: bool = field(default=False, compare=False)

    @property
    def sample(self) -> Sample:
        return Sample(self.algo, self.problem, self.function, self.dim, self.budget)

    @property
    def suite(self) -> str:
        """The problem without the label of a variant."""
        return self.problem.partition(" (")[0]

    @property
    def value(self) -> float:
        """The error, or else the best value."""
        if self.error is not None:
            return self.error
        return math.nan if self.best_f is None else self.best_f

    @property
    def is_rising(self) -> bool:
        """Whether a higher `value` is better. An error falls, also where f is maximised."""
        return self.maximize and self.error is None

    def doubted(self, text: str) -> "Run":
        return replace(self, doubts=(*self.doubts, text))

    def __str__(self) -> str:
        dim = "" if self.dim is None else f" at D={self.dim}"
        return f"{self.algo} on {self.problem or 'its'} function {self.function}{dim}"


def grouped(items: Iterable[Item], key: Callable[[Item], Key]) -> dict[Key, list[Item]]:
    groups = defaultdict(list)
    for item in items:
        groups[key(item)].append(item)
    return groups


def best_so_far(points: Iterable[tuple[int, float]], is_rising: bool = False) -> Curve:
    """A log as a curve. A long one is thinned, but keeps its first and its last point."""
    curve: dict[int, float] = {}
    better, best = (max, -math.inf) if is_rising else (min, math.inf)
    for step, value in sorted(points):
        curve[step] = best = better(best, value)
    kept = tuple(curve.items())
    if len(kept) > _MOST_POINTS:
        gains = [point for i, point in enumerate(kept[:-1]) if not i or point[1] != kept[i - 1][1]]
        kept = (*gains[: -1 : 1 + len(gains) // _MOST_POINTS], gains[-1], kept[-1])
    return kept
