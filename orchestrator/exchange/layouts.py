"""The layouts of the CEC competitions' result files, and which of them a matrix has."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from algorithms.tally import CEC_CHECKPOINTS, checkpoints
from orchestrator.exchange.run import SOLVED
from problems import InputError
from problems.kernel import Floats
from problems.sets.cec.problem import long_checkpoints

_NUMBER = re.compile(r"\d*\.?\d+(?:e[-+]?\d+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    """`steps(budget, dim)` are the evaluations at which a run has its `points` errors.

    `has_count` says that FEterm follows them: the evaluation that solved the run, else the budget.
    A file with labels of its own may state its `budget`.
    """

    suites: tuple[str, ...]
    points: int
    steps: Callable[[int, int], list[int]]
    has_count: bool = False
    budget: int | None = None

    @property
    def size(self) -> int:
        return self.points + self.has_count

    @property
    def is_2024(self) -> bool:
        return self.points >= 1000 and bool(self.suites)


def _at(suites: tuple[str, ...], thousandths: Sequence[float], has_count: bool = False) -> Layout:
    def steps(budget: int, _: int) -> list[int]:
        return [max(1, budget * round(1000 * share) // 1_000_000) for share in thousandths]

    return Layout(suites, len(thousandths), steps, has_count)


_TENTHS = range(100, 1001, 100)
USUAL = Layout(("cec2014", "cec2015", "cec2017"), len(CEC_CHECKPOINTS), lambda n, _: checkpoints(n))
# A suite's runs are exported in the first of its layouts that their curves can fill.
LAYOUTS = (
    Layout(("cec2022",), 16, long_checkpoints, has_count=True),
    Layout(("cec2020", "cec2021", "cec2022"), 16, long_checkpoints),
    _at(("cec2017",), range(1001)),
    _at(("cec2017",), range(1, 1001)),
    _at(("cec2017",), range(1, 1001), has_count=True),
    _at(("cec2013",), (10, *_TENTHS)),
    _at(("cec2015",), (0.1, 1, 10, 20, 30, 40, 50, *_TENTHS)),
    USUAL,
)


@dataclass(frozen=True)
class Matrix:
    """A file's numbers, and where they stand in it."""

    name: str
    values: Floats
    error: Callable[[int, int, str], InputError]  # for a row and a column
    row_labels: Sequence[str] = ()
    heading: str = ""


@dataclass(frozen=True)
class Reading:
    """`rows` has one for each run. `corner` is how many rows and columns of labels were cut."""

    layout: Layout
    rows: Floats
    is_turned: bool
    corner: tuple[int, int]

    @property
    def curves(self) -> Floats:
        return self.rows[:, : self.layout.points]

    @property
    def rises(self) -> np.ndarray:
        later = self.curves[:, 1:]
        return np.argwhere((later > self.curves[:, :-1]) & (later > SOLVED))


def read_layout(matrix: Matrix, suite: str | None) -> Reading:
    """The reading in which no error rises. Runs may be columns, as the rules ask, or rows."""

    def misfit(reading: Reading) -> tuple[object, ...]:
        layout = reading.layout
        is_other = suite not in layout.suites, layout is not USUAL
        return len(reading.rises), not layout.has_count, bool(layout.suites), *is_other

    best = min(_readings(matrix), key=misfit, default=None)
    if best is None:
        rows, columns = matrix.values.shape
        raise InputError(
            f"{matrix.name} has {rows} rows of {columns} numbers, which is no known layout. The "
            "competitions have 11, 14, 16, 17, 1,000 or 1,001 numbers for each run. For others, "
            "label each checkpoint with its evaluations, or its share of the budget."
        )
    for run, point in best.rises[:1]:
        row, column = (run, point + 1) if best.is_turned else (point + 1, run)
        fault = "the best error so far cannot rise, but does here."
        raise matrix.error(row + best.corner[0], column + best.corner[1], fault)
    return best


def _readings(matrix: Matrix) -> Iterator[Reading]:
    values = matrix.values
    top, left = _counts(values[0]), _counts(values[:, 0])
    for is_turned in (False, True):
        # A row for each run, with any counts of runs or checkpoints cut.
        rows = values[top:, left:] if is_turned else values[top:, left:].T
        labels = _numbers_in(matrix, is_turned, top)[-rows.shape[1] :]
        yield from (Reading(x, rows, is_turned, (top, left)) for x in _layouts(rows, labels))
        if len(rows) > 1 and _is_axis(axis := rows[0].tolist(), may_end_in_count=True):
            corner = (top + is_turned, left + (not is_turned))
            yield from (Reading(x, rows[1:], is_turned, corner) for x in _layouts(rows[1:], axis))


def _counts(line: Floats) -> int:
    """1 if the numbers count 1, 2, 3 or 0, 1, 2, maybe after a corner."""
    tails = (line[start:] for start in (0, 1))
    return int(any(len(t) > 2 and t[0] in (0, 1) and (np.diff(t) == 1).all() for t in tails))


def _numbers_in(matrix: Matrix, is_turned: bool, top: int) -> list[float]:
    text = matrix.heading if is_turned else " ".join(matrix.row_labels[top:])
    return [float(number) for number in _NUMBER.findall(text)]


def _is_axis(labels: list[float], may_end_in_count: bool = False) -> bool:
    """Whether the numbers are rising shares, percentages or evaluations, and no mere count."""
    if may_end_in_count and len(labels) in (17, 1001) and _is_axis(labels[:-1]):
        return True
    gaps = {b - a for a, b in pairwise(labels)}
    return (
        bool(gaps) and min(gaps) > 0 and gaps != {1} and (labels[-1] == 1 or labels[-1] % 100 == 0)
    )


def _layouts(rows: Floats, labels: list[float]) -> Iterator[Layout]:
    fitting = [
        layout
        for layout in LAYOUTS
        if layout.size == rows.shape[1] and (not layout.has_count or _ends_in_counts(rows))
    ]
    if len(labels) != rows.shape[1] or not _is_axis(labels) or any(x.has_count for x in fitting):
        yield from fitting
        return
    # Labels say more than the size does, but those of a known layout only confirm it.
    budget, shares = int(labels[-1]), np.array(labels) / labels[-1]
    if budget > 100:
        steps = [max(1, round(label)) for label in labels]
        suites = fitting[0].suites if fitting else ()
        yield Layout(suites, len(steps), lambda *_: steps, budget=budget)
        return
    for layout in fitting:
        if layout.points == 16 or np.allclose(np.array(layout.steps(10**6, 1)) / 1e6, shares):
            yield layout
            return
    yield _at((), (1000 * shares).tolist())


def _ends_in_counts(rows: Floats) -> bool:
    """Whole numbers that do not go on as the errors before them do."""
    last = rows[:, -1]
    are_whole = np.isfinite(last).all() and (last % 1 == 0).all() and last.min() >= 0
    return bool(are_whole and ((last > rows[:, -2]).any() or last.min() == last.max() >= 10_000))
