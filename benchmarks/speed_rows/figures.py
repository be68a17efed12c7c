"""How much to measure, how, and a line of the resulting table."""

import time
from collections.abc import Callable
from dataclasses import dataclass

HEADER = "| work | ours | beside | ratio | limit | |\n|---|---|---|---|---|---|"


@dataclass(frozen=True)
class Size:
    budgets: dict[int, int]  # of a run on a CEC suite, by dimension
    seeds: int  # of our whole command
    minion_seeds: int  # it has no start to spread over its runs, so few show its rate
    evaluations: int  # of any other run
    repeats: int  # of a short timing, whose best counts


SIZES = {
    "small": Size({10: 5_000, 20: 5_000, 30: 5_000, 100: 4_000}, 2, 1, 10_000, 1),
    "default": Size({10: 100_000, 20: 300_000, 30: 100_000, 100: 20_000}, 51, 1, 100_000, 3),
    "full": Size({10: 100_000, 20: 10**6, 30: 300_000, 100: 10**6}, 51, 51, 300_000, 5),
}


@dataclass(frozen=True)
class Figure:
    """The limits apply to the `ratio`, or else to `seconds`."""

    work: str
    seconds: float
    beside: float | None = None
    ratio: float | None = None
    at_least: float | None = None
    at_most: float | None = None

    @property
    def is_met(self) -> bool:
        value = self.seconds if self.ratio is None else self.ratio
        return (self.at_least or 0) <= value <= (self.at_most or value)

    def __str__(self) -> str:
        unit = "s" if self.ratio is None else "×"
        bounds = (("≥", self.at_least), ("≤", self.at_most))
        limit = "".join(f"{sign} {bound:g} {unit}" for sign, bound in bounds if bound)
        cells = (
            self.work,
            _duration(self.seconds),
            "" if self.beside is None else _duration(self.beside),
            "" if self.ratio is None else f"{self.ratio:.3g} ×",
            limit,
            limit and ("met" if self.is_met else "MISSED"),
        )
        return f"| {' | '.join(cells)} |"


def cost_of(run: Callable[[], int], repeats: int = 1) -> float:
    """CPU seconds per evaluation of a `run` that gives the number of its evaluations."""

    def once() -> float:
        began = time.process_time()
        evaluations = run()
        return (time.process_time() - began) / evaluations

    return min(once() for _ in range(repeats))


def speed_up(work: str, ours: float, peers: float, at_least: float | None = None) -> Figure:
    """How many times as fast as the peer we are."""
    return Figure(work, ours, peers, peers / ours, at_least=at_least)


def cost_ratio(work: str, cost: float, base: float, at_most: float | None = None) -> Figure:
    """How many times the `base` a cost is."""
    return Figure(work, cost, base, cost / base, at_most=at_most)


def _duration(seconds: float) -> str:
    for unit, length in (("ns", 1e-9), ("µs", 1e-6), ("ms", 1e-3)):
        if seconds < 999.5 * length:
            return f"{seconds / length:.3g} {unit}"
    return f"{seconds:.3g} s"
