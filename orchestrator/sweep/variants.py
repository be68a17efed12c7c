"""The words that tell a run from its neighbours in MLflow's list, such as "population=50"."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import algorithms
from orchestrator.runs import RunSpec
from orchestrator.tracking.record import canonical

_LONGEST_VALUE = 24


class Variants:
    """Names the settings that are not the defaults, and the problem options that are swept."""

    def __init__(self, specs: Sequence[RunSpec] = ()) -> None:
        self._defaults: dict[str, Mapping[str, Any]] = {"python": {}}
        self._option_values: dict[tuple[Any, ...], set[str]] = defaultdict(set)
        self._latest: tuple[RunSpec, str] | None = None  # results come cell by cell
        self.add(specs)

    def add(self, specs: Sequence[RunSpec]) -> None:
        for name in {spec.algorithm.name for spec in specs} - self._defaults.keys():
            self._defaults[name] = algorithms.configure(name).settings
        for problem in {id(spec.problem): spec.problem for spec in specs}.values():
            for name, value in problem.options.items():
                self._option_values[problem.suite, problem.function, name].add(canonical(value))

    def of(self, spec: RunSpec) -> str:
        if not (self._latest and self._latest[0].cell == spec.cell):
            self._latest = spec, self._worked_out(spec)
        return self._latest[1]

    def _worked_out(self, spec: RunSpec) -> str:
        problem = spec.problem
        shown = {
            **_changed(spec.algorithm.settings, self._defaults[spec.algorithm.name]),
            **_changed(vars(spec.protocol), vars(problem.protocol)),
            **{
                name: value
                for name, value in problem.options.items()
                if len(self._option_values[problem.suite, problem.function, name]) > 1
            },
        }
        return " ".join(f"{name}={_short(value)}" for name, value in shown.items())


def _changed(values: Mapping[str, Any], defaults: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value != defaults.get(name)}


def _short(value: object) -> str:
    text = value if isinstance(value, str) else canonical(value)
    return text if len(text) <= _LONGEST_VALUE else "…" + text[1 - _LONGEST_VALUE :]
