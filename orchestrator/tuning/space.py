"""The parameters to search, and how candidates are drawn from them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import numpy as np
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.errors import HydraException

import algorithms
from algorithms.algorithm import CompiledAlgorithm
from orchestrator.config.overrides import parse_override
from orchestrator.tracking.record import canonical
from problems.errors import InputError, note, unknown
from problems.kernel import Floats

_MOST_CHOICES = 1000
_DRAWS = 50  # for each candidate that is wanted; a small space has only so many


@dataclass(frozen=True)
class Interval:
    """A range of numbers, each of which has a position from 0 to 1."""

    low: float
    high: float
    is_integer: bool = False
    is_log: bool = False

    def value(self, position: float) -> float:
        first, last = self._ends
        place = first + position * (last - first)
        value = math.exp(place) if self.is_log else place
        if self.is_integer:
            return int(min(max(round(value), self.low), self.high))
        # Four digits of the range are more than a race can tell apart.
        span = value if self.is_log else self.high - self.low
        return min(max(round(value, 3 - math.floor(math.log10(span))), self.low), self.high)

    def position(self, value: Any) -> float | None:
        if not isinstance(value, int | float) or not self.low <= value <= self.high:
            return None
        first, last = self._ends
        return ((math.log(value) if self.is_log else value) - first) / (last - first)

    @property
    def _ends(self) -> tuple[float, float]:
        low, high = self.low - self.is_integer / 2, self.high + self.is_integer / 2
        return (math.log(low), math.log(high)) if self.is_log else (low, high)


@dataclass(frozen=True)
class Choice:
    values: Sequence[Any]


def range_of(text: str) -> Interval | Choice | None:
    """What an override such as `algo.F=interval(0,1)` spans, or None if it gives one value."""
    written = text.partition("=")[2]
    try:
        parsed = "interval" in written and OverridesParser.create().parse_override(f"key={written}")
    except HydraException:
        parsed = None  # `parse_override` says what is wrong
    if parsed and parsed.is_interval_sweep():
        return _interval(text, parsed.value())
    override = parse_override(text)
    if override.glob or len(override.choices) > _MOST_CHOICES:
        raise InputError(f"{text}: give an interval(low,high), or at most {_MOST_CHOICES} choices.")
    return Choice(list(override.choices)) if override.is_sweep else None


def _interval(text: str, sweep: Any) -> Interval:
    low, high, is_integer = sweep.start, sweep.end, isinstance(sweep.start, int)
    if not -math.inf < low < high < math.inf:
        raise InputError(f"{text}: an interval needs two finite ends, the lower one first.")
    for tag in sweep.tags - {"log"}:
        raise InputError(f"{text}: {unknown('tag', tag, ['log'])}")
    if "log" in sweep.tags and low <= 0:
        raise InputError(f"{text}: a logarithmic interval must start above 0.")
    # Positive integers are sizes, which matter by their ratio.
    return Interval(low, high, is_integer, "log" in sweep.tags or (is_integer and low > 0))


@dataclass(frozen=True, eq=False)
class Candidate:
    """`values` are those of the searched parameters that have an effect in it."""

    values: Mapping[str, Any]
    algorithm: algorithms.Algorithm
    chances: Mapping[str, Floats] = field(default_factory=dict)  # with which its choices were drawn


class Space:
    """`node` is the algorithm's config. With no `ranges`, it takes the algorithm's own `SPACE`."""

    def __init__(
        self,
        node: Mapping[str, Any],
        ranges: Mapping[str, Interval | Choice],
        fixed: Sequence[str],
        dim: int,
    ) -> None:
        self.node, self._dim = dict(node), dim
        algorithm = self._configured({})
        module = algorithm.module() if isinstance(algorithm, CompiledAlgorithm) else None
        self._idle: Callable[[Any], set[str]] = getattr(module, "idle", lambda _: set())
        self._settings = algorithm.settings
        usual = {k: range_of(f"{k}={v}") for k, v in getattr(module, "SPACE", {}).items()}
        self.ranges = dict(ranges) or {k: v for k, v in usual.items() if v and k not in fixed}
        if not self.ranges:
            raise InputError(
                f"Say which parameters of {algorithm.label} to search, as in "
                "'algo.F=interval(0.1,1)' or 'algo.population=int(interval(4,300))'. "
                f"It has: {', '.join(self._settings)}."
            )
        self._check(is_given=bool(ranges))
        resolved, idle = algorithm.resolved(dim), self._idle_with({})
        values = {k: resolved.get(k) for k in self.ranges if k not in idle}
        self.defaults = Candidate(values, algorithm)
        self._seen = {canonical(algorithm.settings)}

    def draw(
        self,
        count: int,
        rng: np.random.Generator,
        elites: Sequence[Candidate] = (),
        deviation: float = 0.5,
        pull: float = 0.0,
    ) -> list[Candidate]:
        """Up to `count` new candidates: uniform, or near `elites`, of which the first weighs most.

        `deviation` is a share of an interval. A choice moves by `pull` towards the elite's value.
        """
        found: list[Candidate] = []
        weights, refusal = np.arange(len(elites), 0, -1), None
        for _ in range(_DRAWS * count):
            parent = elites[rng.choice(len(elites), p=weights / weights.sum())] if elites else None
            try:
                candidate = self._near(parent, rng, deviation, pull)
            except InputError as error:
                refusal = error
                continue
            if (key := canonical(candidate.algorithm.settings)) not in self._seen:
                self._seen.add(key)
                found.append(candidate)
            if len(found) == count:
                break
        if not found and not elites:
            raise InputError(f"The space holds nothing but the defaults. {refusal or ''}".strip())
        return found

    def _near(
        self, parent: Candidate | None, rng: np.random.Generator, deviation: float, pull: float
    ) -> Candidate:
        values, chances = {}, {}
        inherited = parent.values if parent else {}
        for name, span in self.ranges.items():
            if isinstance(span, Interval):
                centre, position = span.position(inherited.get(name)), math.nan
                while not 0 <= position <= 1:
                    position = rng.random() if centre is None else rng.normal(centre, deviation)
                values[name] = span.value(position)
                continue
            odds = np.full(len(span.values), 1 / len(span.values))
            if parent and name in inherited and inherited[name] in span.values:
                odds = (1 - pull) * parent.chances.get(name, odds)
                odds[span.values.index(inherited[name])] += pull
            values[name], chances[name] = span.values[rng.choice(len(odds), p=odds)], odds
        idle = self._idle_with(values)
        values = {name: value for name, value in values.items() if name not in idle}
        return Candidate(values, self._configured(values), chances)

    def _idle_with(self, values: Mapping[str, Any]) -> set[str]:
        return set(self._idle(SimpleNamespace(**{**self._settings, **values})))

    def _configured(self, values: Mapping[str, Any]) -> algorithms.Algorithm:
        parameters = {**self.node, **values}
        algorithm = algorithms.configure(parameters.pop("name"), **parameters)
        algorithm.resolved(self._dim)
        return algorithm

    def _check(self, is_given: bool) -> None:
        """A range that is partly refused may be meant, but a misspelt name or choice is not."""
        for name, span in self.ranges.items() if is_given else ():
            is_choice = isinstance(span, Choice)
            probes = span.values if isinstance(span, Choice) else [span.value(0), span.value(1)]
            inner = [] if isinstance(span, Choice) else [span.value(0.37)]
            for value in (*inner, *probes):
                try:
                    self._configured({name: value})
                except InputError as error:
                    if "whole number" in str(error) and not is_choice and value % 1:
                        raise InputError(f"algo.{name} is whole: write int(interval(…)).") from None
                    if "Unknown" in str(error):
                        raise
                    note(f"Candidates that are refused are drawn again, such as: {error}")
