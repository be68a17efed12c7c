"""Which runs go out next, and how many at once."""

import heapq
import itertools
import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field

from orchestrator.runs import RunSpec

CHUNK_SECONDS = 0.25  # a call to an actor costs about a hundredth of this
MOST_IN_CHUNK = 128
# Shorter runs cannot leave a worker idle for long at the end. They take turns instead, so that
# the store gets an even flow, and an interrupted sweep has some seeds of everything.
_LONG_SECONDS = 1.0
_LEAST_SECONDS = 0.01  # of a chunk, where there are runs enough


@dataclass
class _Cell:
    """Runs that differ only in their seeds."""

    size: int
    waiting: deque[RunSpec] = field(default_factory=deque)
    seconds: float = math.inf  # of a run that spends its whole budget, once measured

    @property
    def rank(self) -> tuple[int, float]:
        return -self.size, -max(self.seconds, _LONG_SECONDS)


class Backlog:
    """The runs that no worker holds: long ones first, and short ones in chunks."""

    def __init__(self, specs: Sequence[RunSpec]) -> None:
        self._count = len(specs)
        self._cells: dict[object, _Cell] = {}
        by_problem: dict[int, list[_Cell]] = {}
        for spec in specs:
            key = spec.cell
            if key not in self._cells:
                self._cells[key] = _Cell(spec.size)
                by_problem.setdefault(id(spec.problem), []).append(self._cells[key])
            self._cells[key].waiting.append(spec)
        self._heap: list[tuple[tuple[int, float], int, _Cell]] = []
        self._turns = itertools.count()
        # Neighbours then differ in their algorithms, which workers can compile side by side.
        for cell in itertools.chain(*by_problem.values()):
            self._enqueue(cell)
        self._suspects: deque[RunSpec] = deque()

    def __len__(self) -> int:
        return self._count

    def peek(self) -> RunSpec:
        """The first run that `take` would give."""
        return self._suspects[0] if self._suspects else self._top().waiting[0]

    def take(self, most: int = MOST_IN_CHUNK) -> list[RunSpec]:
        """Some seeds of one cell, or one suspect. It is at least one run, whatever `most` is."""
        if self._suspects:
            chunk = [self._suspects.popleft()]
        else:
            cell = self._top()
            heapq.heappop(self._heap)
            count = min(int(CHUNK_SECONDS / cell.seconds), most, MOST_IN_CHUNK, len(cell.waiting))
            chunk = [cell.waiting.popleft() for _ in range(max(count, 1))]
            if cell.waiting:
                self._enqueue(cell)
        self._count -= len(chunk)
        return chunk

    def put_back(self, chunk: Sequence[RunSpec], as_suspects: bool = False) -> None:
        """Suspects may have killed a worker, so they go out next, and each by itself."""
        self._count += len(chunk)
        if as_suspects:
            self._suspects += chunk
            return
        cell = self._cells[chunk[0].cell]
        if not cell.waiting:
            self._enqueue(cell)
        cell.waiting.extendleft(reversed(chunk))

    def measured(self, spec: RunSpec, seconds: float) -> None:
        cell = self._cells[spec.cell]
        cell.seconds = _estimate(cell.seconds, seconds)

    def expected_seconds(self, spec: RunSpec) -> float:
        """Infinite until a run like it has ended."""
        return self._cells[spec.cell].seconds

    def _enqueue(self, cell: _Cell) -> None:
        heapq.heappush(self._heap, (cell.rank, next(self._turns), cell))

    def _top(self) -> _Cell:
        while True:
            rank, turn, cell = self._heap[0]
            if rank == cell.rank:
                return cell
            heapq.heapreplace(self._heap, (cell.rank, turn, cell))


class Line:
    """As `Backlog`, for runs that keep coming: first in, first out, and cells share chunks."""

    def __init__(self, specs: Sequence[RunSpec]) -> None:
        self._waiting = deque(specs)
        self._suspects: deque[RunSpec] = deque()
        self._seconds: dict[tuple[str, int], float] = {}  # by algorithm and size

    def __len__(self) -> int:
        return len(self._waiting) + len(self._suspects)

    def extend(self, specs: Sequence[RunSpec]) -> None:
        self._waiting += specs

    def peek(self) -> RunSpec:
        return (self._suspects or self._waiting)[0]

    def take(self, most: int = MOST_IN_CHUNK) -> list[RunSpec]:
        if self._suspects:
            return [self._suspects.popleft()]
        chunk = [self._waiting.popleft()]
        seconds = self.expected_seconds(chunk[0])
        while self._waiting and len(chunk) < MOST_IN_CHUNK:
            longer = seconds + self.expected_seconds(self._waiting[0])
            if longer > (CHUNK_SECONDS if len(chunk) < most else _LEAST_SECONDS):
                break
            chunk.append(self._waiting.popleft())
            seconds = longer
        return chunk

    def put_back(self, chunk: Sequence[RunSpec], as_suspects: bool = False) -> None:
        (self._suspects if as_suspects else self._waiting).extendleft(reversed(chunk))

    def measured(self, spec: RunSpec, seconds: float) -> None:
        estimate = _estimate(self.expected_seconds(spec), seconds)
        self._seconds[spec.algorithm.label, spec.size] = estimate

    def expected_seconds(self, spec: RunSpec) -> float:
        return self._seconds.get((spec.algorithm.label, spec.size), math.inf)


def _estimate(earlier: float, seconds: float) -> float:
    """It rises at once and falls slowly, so that chunks err on the small side."""
    return max(seconds, 0.0 if math.isinf(earlier) else 0.8 * earlier, 1e-6)
