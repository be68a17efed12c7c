"""What a sweep asks of the place where its runs are done."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Self

if TYPE_CHECKING:
    from orchestrator.runs import RunResult, RunSpec, Standing


class Executor(ABC):
    """Gives each spec's `RunResult` exactly once. If nobody polls, the work soon pauses."""

    def __init__(self) -> None:
        self._finished: deque[RunResult] = deque()

    @abstractmethod
    def restrict(self, specs: Sequence["RunSpec"]) -> None:
        """Do only these of the specs. No run starts before the first poll: call it before that."""

    @abstractmethod
    def extend(self, specs: Sequence["RunSpec"]) -> None:
        """Do these too, after the others. It is for an executor that was opened to stay."""

    @abstractmethod
    def poll(self, seconds: float, tick: Callable[[], None] | None = None) -> list["RunResult"]:
        """What has finished or failed, after waiting up to `seconds` for something to.

        An executor that cannot return in mid-run calls `tick` meanwhile, from another thread.
        Ctrl-C loses nothing here: `poll(0)` starts no run, and hands over what had finished.
        """

    def collect(self) -> list["RunResult"]:
        """The results at hand. Unlike `poll`, a `tick` may call it."""
        return [self._finished.popleft() for _ in range(len(self._finished))]

    @property
    @abstractmethod
    def done(self) -> bool:
        """Whether every result has been handed over."""

    @property
    def under_way(self) -> list[tuple["RunSpec", "Standing"]]:
        """The runs that have been going for a while, as last heard of."""
        return []

    @property
    def partial(self) -> float:
        """The sum, over the runs under way, of the share of its budget that each has spent."""
        shares = (now.evaluations / spec.protocol.budget for spec, now in self.under_way)
        return len(self._finished) + sum(min(share, 1.0) for share in shares)

    @property
    def capacity(self) -> int:
        """How many workers there could be."""
        return 1

    @property
    @abstractmethod
    def status(self) -> str:
        """A few words for the progress bar."""

    @abstractmethod
    def close(self) -> None:
        """End this executor's processes, even in mid-run."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
