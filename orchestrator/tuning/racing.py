"""Iterated racing, after López-Ibáñez, Dubois-Lacoste, Pérez Cáceres, Birattari and Stützle (2016).

An instance is a function with a seed, and goes by its number. Candidates are only ever ranked
within an instance, so errors of different scales are never averaged.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from scipy import stats

from orchestrator.tuning.space import Candidate, Space
from problems.kernel import Floats

FIRST_TEST = 5  # instances, at least
FEWEST_RUNS = 2 * (FIRST_TEST + 1)
_ENOUGH_CANDIDATES = 50  # in a race; further runs go to further functions
# Instances are queued ahead until this many runs wait, so that workers need not idle between steps.
# It does not depend on the workers, or the outcome would.
_QUEUED_RUNS = 64


class Judge(Protocol):
    def ask(self, candidates: Sequence[Candidate], instance: int) -> None:
        """Begin these runs."""

    def scores(self, candidates: Sequence[Candidate], instance: int) -> list[Any]:
        """Wait for runs that were asked for. Lower is better."""


@dataclass
class Race:
    """`progress` pairs the runs spent so far with the candidates left, after each instance."""

    candidates: list[Candidate]
    progress: list[tuple[int, int]] = field(default_factory=list)
    # The candidates' mean ranks, before any was dropped.
    first_ranks: Floats = field(default_factory=lambda: np.empty(0))
    elites: list[Candidate] = field(default_factory=list)  # the best first


class Racing:
    """Each round of instances goes once through the `functions`."""

    def __init__(self, space: Space, judge: Judge, runs: int, seed: int, functions: int) -> None:
        self._space, self._judge, self._runs = space, judge, runs
        self._rng = np.random.default_rng(seed)
        self._asked: dict[Candidate, set[int]] = {}
        self._instances = 0
        self.spent = 0
        # The first race must have more candidates than it keeps.
        most = math.floor(2 + math.log2(len(space.ranges)))
        self._count = max(k for k in range(1, most + 1) if runs // k // (FIRST_TEST + 1) > k)
        # A race that tests after five instances may choose its winner with some functions unseen.
        affordable = runs // self._count // _ENOUGH_CANDIDATES
        self._first_test = max(FIRST_TEST, min(functions, affordable))

    def races(self) -> list[Race]:
        """The last one's first elite is the winner."""
        races: list[Race] = []
        elites, deviation = [self._space.defaults], 0.5
        for j in range(1, self._count + 1):
            budget = (self._runs - self.spent) // (self._count - j + 1)
            wanted = budget // (self._first_test + min(5, j)) - len(elites)
            if races and wanted > 0:
                deviation *= (1 / wanted) ** (1 / len(self._space.ranges))
            parents, pull = elites if races else (), (j - 1) / self._count
            race = Race([*elites, *self._space.draw(wanted, self._rng, parents, deviation, pull)])
            self._hold(race, self.spent + budget, kept=1 if j == self._count else self._count)
            if race.elites:
                races.append(race)
                elites = race.elites
        return races

    def _hold(self, race: Race, limit: int, kept: int) -> None:
        alive, upcoming, first = list(race.candidates), self._order(), self._first_test
        owed = {candidate: set(self._asked.get(candidate, ())) for candidate in alive}
        queued: list[int] = []
        scores: list[dict[Candidate, Any]] = []
        instance, is_open = next(upcoming), True
        while True:
            while is_open and (
                len(queued) < first or (len(queued) - len(scores)) * len(alive) < _QUEUED_RUNS
            ):
                if not self._ask(alive, instance, limit):
                    break
                queued.append(instance)
                instance = next(upcoming)
            if len(scores) == len(queued):
                return
            latest = self._judge.scores(alive, queued[len(scores)])
            scores.append(dict(zip(alive, latest, strict=True)))
            ranks = ranks_of([[row[candidate] for candidate in alive] for row in scores])
            if len(scores) <= first:
                race.first_ranks = ranks.mean(axis=0)
            stays = ~is_worse(ranks) if len(scores) >= first else np.ones(len(alive), bool)
            # An elite stays until the others have run every instance that it has.
            stays |= [not owed[candidate] <= set(queued[: len(scores)]) for candidate in alive]
            order = np.argsort(ranks.sum(axis=0), kind="stable")
            race.elites = [alive[k] for k in order if stays[k]][: self._count]
            alive = list(itertools.compress(alive, stays))
            race.progress.append((self.spent, len(alive)))
            is_open = len(alive) > kept

    def _order(self) -> Iterator[int]:
        """One new instance, then the old ones, then new ones."""
        known = self._instances
        yield known
        yield from self._rng.permutation(known).tolist()
        yield from itertools.count(known + 1)

    def _ask(self, candidates: Sequence[Candidate], instance: int, limit: int) -> bool:
        new = [c for c in candidates if instance not in self._asked.setdefault(c, set())]
        if self.spent + len(new) > limit:
            return False
        self._judge.ask(new, instance)
        for candidate in new:
            self._asked[candidate].add(instance)
        self.spent += len(new)
        self._instances = max(self._instances, instance + 1)
        return True


def ranks_of(rows: Sequence[Sequence[Any]]) -> Floats:
    """Ranks from 1 within each row, of anything that sorts. Ties share their mean."""
    places = [{score: k for k, score in enumerate(sorted(set(row)))} for row in rows]
    numbers = [[place[score] for score in row] for place, row in zip(places, rows, strict=True)]
    return stats.rankdata(numbers, axis=1)


def is_worse(ranks: Floats) -> Any:
    """Which columns are behind the best, by Friedman's test and Conover's comparison, at 5 %."""
    n, m = ranks.shape
    sums, squares = ranks.sum(axis=0), (ranks**2).sum()
    spread = squares - n * m * (m + 1) ** 2 / 4
    between = (m - 1) * ((sums - n * (m + 1) / 2) ** 2).sum()
    if spread <= 0 or stats.chi2.sf(between / spread, m - 1) >= 0.05:
        return np.zeros(m, bool)
    freedom = (n - 1) * (m - 1)
    error = math.sqrt(max(0.0, 2 * (n * squares - (sums**2).sum()) / freedom))
    return sums - sums.min() > stats.t.ppf(0.975, freedom) * error
