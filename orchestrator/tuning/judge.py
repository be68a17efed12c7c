"""The runs of a tuning: which function and seed each instance is, and how a run is scored."""

import dataclasses
import math
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from orchestrator.runs import RunSpec
from orchestrator.sweep.sweeper import Sweeper
from orchestrator.tracking.record import identity
from orchestrator.tuning.space import Candidate

MOST_TEST_SEEDS = 1000  # those of the race come after them
SEEDS_A_TUNING = 1_000_000
_FAILED = (math.inf, math.inf, math.inf)

Score = tuple[float, float, float]


class Stopped(Exception):
    """The first runs all failed alike."""


class Split:
    """Every other function is held back, which keeps each class of a suite on both sides.

    `runs_with(seed)` gives a run of the defaults on each function. A lone function serves twice.
    """

    def __init__(self, runs_with: Callable[[int], Sequence[RunSpec]], seed: int) -> None:
        self._runs_with, self._seed = runs_with, seed
        self.first_seed = seed * SEEDS_A_TUNING
        self.all = runs_with(self.first_seed)
        places = range(len(self.all))
        self.raced, self.held_back = places[::2], places[1::2] or places

    def instance(self, number: int) -> RunSpec:
        """Each round has a seed of its own, and takes the functions in a new order."""
        lap, place = divmod(number, len(self.raced))
        order = np.random.default_rng([self._seed, lap]).permutation(self.raced)
        return self._runs_with(self.first_seed + MOST_TEST_SEEDS + lap)[order[place]]

    def tests(self, seeds: int) -> list[list[RunSpec]]:
        """For each function that was held back, its runs."""
        by_seed = [self._runs_with(self.first_seed + k) for k in range(seeds)]
        return [[runs[place] for runs in by_seed] for place in self.held_back]


class StoredJudge:
    """Has a `Sweeper` do the runs that the store lacks. `stored` has the others, by identity."""

    def __init__(
        self, split: Split, sweeper: Sweeper, stored: Mapping[str, Mapping[str, Any]]
    ) -> None:
        self._split, self._sweeper, self._known = split, sweeper, dict(stored)
        self._asked: dict[tuple[Candidate, int], tuple[RunSpec, str]] = {}
        self._worked = self._first = self._last = 0.0

    @property
    def busy(self) -> float | None:
        """The share of the workers' time that runs took, from the first result to the last."""
        span = (self._last - self._first) * self._sweeper.capacity
        return min(1.0, self._worked / span) if span > 0 else None

    def ask(self, candidates: Sequence[Candidate], instance: int) -> None:
        base = self._split.instance(instance)
        begun = self._begin([_of(candidate, base) for candidate in candidates])
        self._asked.update(zip([(c, instance) for c in candidates], begun, strict=True))

    def scores(self, candidates: Sequence[Candidate], instance: int) -> list[Score]:
        return self._await([self._asked[candidate, instance] for candidate in candidates])

    def test(self, candidates: Sequence[Candidate], seeds: int) -> list[list[list[Score]]]:
        """The scores of each candidate on each function that was held back."""
        tests = self._split.tests(seeds)
        begun = [[self._begin([_of(c, run) for run in runs]) for runs in tests] for c in candidates]
        return [[self._await(runs) for runs in functions] for functions in begun]

    def drain(self) -> None:
        """Wait for the runs of candidates that were dropped meanwhile."""
        while self._sweeper.is_busy:
            self._take()

    def _begin(self, specs: Sequence[RunSpec]) -> list[tuple[RunSpec, str]]:
        keyed = [(spec, identity(spec)) for spec in specs]
        if lacking := [spec for spec, key in keyed if key not in self._known]:
            self._sweeper.add(lacking)
        return keyed

    def _await(self, keyed: Sequence[tuple[RunSpec, str]]) -> list[Score]:
        for _, key in keyed:
            while key not in self._known:
                if not self._sweeper.is_busy:
                    raise Stopped
                self._take()
        return [score(spec, self._known[key]) for spec, key in keyed]

    def _take(self) -> None:
        if records := self._sweeper.poll():
            self._known.update({r.identity: {**vars(r), **r.metrics} for r in records})
            self._worked += sum(r.seconds or 0.0 for r in records) if self._first else 0.0
            self._last = time.monotonic()
            self._first = self._first or self._last


def score(spec: RunSpec, run: Mapping[str, Any]) -> Score:
    """Feasible runs come first, by their floored errors. At the target, the quicker wins."""

    def given(name: str) -> float | None:
        value = run.get(name)
        return None if value is None or value != value else float(value)

    value, error, reached = given("best_f"), given("error"), given("evaluations_to_target")
    if value is None:
        return _FAILED
    if violation := given("violation"):
        return violation, 0.0, 0.0
    if reached:
        return 0.0, -math.inf, reached
    if error is None:
        return 0.0, spec.problem.design.sign * value, 0.0
    return 0.0, 0.0 if error < (spec.protocol.floor or -math.inf) else error, 0.0


def _of(candidate: Candidate, run: RunSpec) -> RunSpec:
    return dataclasses.replace(run, algorithm=candidate.algorithm)
