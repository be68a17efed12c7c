"""Whether a table's ranking holds: the place of the paper's own algorithm, printed and ours."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from orchestrator.replication.design import Part
from orchestrator.replication.figures import HIGHER_IS_BETTER, OF_RUNS, RANKS, Cell, Figure
from orchestrator.replication.samples import RESAMPLES, Samples, estimate, resampled
from orchestrator.replication.verdicts import ALPHA, CANNOT_TELL, FEWEST_RUNS
from problems.kernel import Floats

HOLDS, FAILS = "holds", "does not hold"

RULE = (
    "Algorithms are ranked on each function, ours cut to the printed digits, and then by their "
    "mean rank. Printed figures stand in for an algorithm that was not run. The ranking holds if "
    f"the paper's own algorithm takes its printed place, or a better one, in {1 - ALPHA:.0%} or "
    f"more of {RESAMPLES:,} resamples of our runs; it does not hold if in {ALPHA:.0%} or fewer."
)


@dataclass(frozen=True)
class Claim:
    """Mean ranks of one dimension and kind. Each of `ours` is followed by its resamples."""

    own: str
    dim: int | None
    kind: str
    blocks: int
    runs: int
    printed: dict[str, float]
    ours: dict[str, Floats]
    standing_in: list[str]
    left_out: list[str]

    @property
    def printed_place(self) -> int:
        return int(_place(self.own, self.printed))

    @property
    def our_place(self) -> int:
        return int(_place(self.own, self.ours)[0])

    @property
    def tied(self) -> list[str]:
        """The rivals that share our place."""
        rank = self.ours[self.own][0]
        return [name for name, ranks in self.ours.items() if name != self.own and ranks[0] == rank]

    @property
    def support(self) -> float:
        """The share of resamples in which the printed place is reached."""
        return float(np.mean(_place(self.own, self.ours)[1:] <= self.printed_place))

    @property
    def verdict(self) -> str:
        if self.runs < FEWEST_RUNS or ALPHA < self.support < 1 - ALPHA:
            return CANNOT_TELL
        return HOLDS if self.support > ALPHA else FAILS


def claims(part: Part, samples: Samples) -> list[Claim]:
    """A claim for each dimension and kind of rank that has our runs of the own algorithm."""
    if all(figure.statistic == "signed_rank" for figure in part.figures):
        return []
    dims = dict.fromkeys(figure.cell.dim for figure in part.ranking)
    kinds = [kind for kind in RANKS if any(figure.statistic == kind for figure in part.ranking)]
    found = (_claim(part, samples, dim, kind) for dim in dims for kind in kinds or ["mean_rank"])
    return [claim for claim in found if claim]


def _claim(part: Part, samples: Samples, dim: int | None, kind: str) -> Claim | None:
    figures = [figure for figure in part.ranking if figure.cell.dim == dim]
    stated = [figure for figure in figures if figure.statistic == kind]
    printed = {figure.cell.algorithm: figure.printed.value for figure in stated}
    if keys := _ranking_figures(part, figures, RANKS[kind]):
        cells = list(keys)
        as_printed = {cell: _signed(keys[cell], _as_printed(keys[cell])) for cell in cells}
        printed = printed or {a: float(r[0]) for a, r in _mean_ranks(as_printed).items()}
        ours = _mean_ranks({cell: _ours(cell, keys, samples) for cell in cells})
    else:  # the paper prints its ranks only
        suites = [part.cells(figure.cell) for figure in stated]
        cells = [cell for suite in suites if all(map(samples.count, suite)) for cell in suite]
        ours = _mean_ranks(
            {cell: _unrounded(RANKS[kind] or "mean", cell, samples) for cell in cells}
        )
    own, ranked = part.table.own, [name for name in printed if name in ours]
    is_run = all(samples.count(cell) for cell in cells if cell.algorithm == own)
    if own not in ranked or len(ranked) < 2 or not is_run:
        return None
    return Claim(
        own=own,
        dim=dim,
        kind=kind,
        blocks=len({_block(cell) for cell in cells}),
        runs=min(filter(None, map(samples.count, cells))),
        printed={name: printed[name] for name in ranked},
        ours={name: ours[name] for name in ranked},
        standing_in=list(dict.fromkeys(c.algorithm for c in cells if not samples.count(c))),
        left_out=[name for name in printed if name not in ours],
    )


def _ranking_figures(
    part: Part, figures: list[Figure], by: str | None
) -> dict[Cell, list[Figure | None]]:
    """For each cell, the figures that rank it. A later one breaks the ties of an earlier."""
    found = {(figure.cell, figure.statistic): figure for figure in figures}
    found |= {
        (f.cell, "sd"): replace(f, statistic="sd", printed=f.spread) for f in figures if f.spread
    }
    present = {figure.statistic for figure in figures}
    order = [by] if by else part.table.rank_by or [name for name in OF_RUNS if name in present][:1]
    return {
        cell: [found.get((cell, name)) for name in order]
        for cell, statistic in found
        if statistic in order[:1]
    }


def _as_printed(figures: Iterable[Figure | None]) -> list[Floats]:
    return [np.array([np.nan if f is None else f.printed.value]) for f in figures]


def _ours(cell: Cell, keys: Mapping[Cell, list[Figure | None]], samples: Samples) -> Floats:
    columns = []
    rivals = [figures for other, figures in keys.items() if _block(other) == _block(cell)]
    for j, column in enumerate(_as_printed(keys[cell])):
        figure = keys[cell][j]
        if figure is not None and samples.count(cell):
            column = estimate(figure.statistic, resampled(samples.of(figure), cell))
            if figure.statistic != "successes":
                beside = [f.printed for figures in rivals if (f := figures[j])]
                column = max(beside, key=lambda printed: printed.digits).reprint(column)
        if figure is not None and (floor := samples.floor(cell, figure.statistic)) is not None:
            column = np.where(column < floor, 0.0, column)
        columns.append(np.broadcast_to(column, RESAMPLES + 1))
    return _signed(keys[cell], columns)


def _unrounded(statistic: str, cell: Cell, samples: Samples) -> Floats:
    return estimate(statistic, resampled(samples.values(cell).to_numpy(), cell))[:, np.newaxis]


def _signed(figures: Iterable[Figure | None], columns: list[Floats]) -> Floats:
    """The columns side by side, such that lower is better and a missing figure is worst."""
    signs = [-1 if f is not None and f.statistic in HIGHER_IS_BETTER else 1 for f in figures]
    values = np.column_stack(columns) * signs
    return np.where(np.isnan(values), np.inf, values)


def _mean_ranks(keys: Mapping[Cell, Floats]) -> dict[str, Floats]:
    """Ranks in a block that lacks some algorithms are stretched to the scale of the whole field."""
    blocks: dict[Cell, dict[str, Floats]] = defaultdict(dict)
    for cell, values in keys.items():
        blocks[_block(cell)][cell.algorithm] = values
    field = len({cell.algorithm for cell in keys})
    ranks = defaultdict(list)
    for block in blocks.values():
        for name, rank in zip(block, _ranks(np.stack(list(block.values()))), strict=True):
            ranks[name].append(rank * (field + 1) / (len(block) + 1))
    return {name: np.mean(found, axis=0).round(12) for name, found in ranks.items()}


def _ranks(keys: Floats) -> Floats:
    """Midranks along axis 0, comparing along the last axis as words are compared."""
    first, second = keys[:, np.newaxis], keys[np.newaxis]
    signs = (first > second).astype(int) - (first < second)
    leading = np.sign(signs @ 2 ** np.arange(keys.shape[-1])[::-1])
    return (leading.sum(axis=1) + len(keys) + 1) / 2


def _block(cell: Cell) -> Cell:
    return cell._replace(algorithm="")


def _place(own: str, ranks: Mapping[str, float] | Mapping[str, Floats]) -> Floats:
    return 1 + (np.array(list(ranks.values())) < ranks[own]).sum(axis=0)
