"""An algorithm with its parameters chosen."""

import dataclasses
import functools
import inspect
from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import ModuleType
from typing import Any

import numba

from algorithms.evaluator import Run
from algorithms.parameters import build
from algorithms.rng import new_random
from algorithms.tally import idle_run
from problems.errors import note
from problems.kernel import Kernel


class Algorithm(ABC):
    """Made by `configure`. It is validated and pickles, and compiles nothing until it is used.

    `label` is the name that runs are stored under. `settings` are all its parameters, with None
    where a rule depends on the dimension. `revision` changes whenever the same settings would give
    other results. `mechanisms` maps each part that can be switched off to the settings that do so.
    """

    name: str
    label: str
    revision: str
    settings: dict[str, Any]
    mechanisms: dict[str, dict[str, Any]]
    takes_epsilon = False  # the ε level needs `goes_on` to rewrite the population's own values

    @property
    def identified_as(self) -> str:
        """The name in its runs' identity, which must never change."""
        return self.label

    def resolved(self, dim: int) -> dict[str, Any]:
        """The settings, with every rule worked out for a dimension."""
        return dict(self.settings)

    def compile(self) -> None:  # noqa: B027
        """Do now what the first run would otherwise wait for."""

    @abstractmethod
    def largest_batch(self, dim: int) -> int:
        """How many points the objective may get in one call."""

    @abstractmethod
    def search(self, run: Run, kernel: Kernel, stream: str) -> dict[str, float]:
        """Spend `run` with the random numbers named `stream`, and give the adapted controls."""

    def __repr__(self) -> str:
        return f"{self.label}({', '.join(f'{k}={v!r}' for k, v in self.settings.items())})"


class CompiledAlgorithm(Algorithm):
    """One whose module has the shape that `algorithms.builtin` describes."""

    takes_epsilon = True

    def __init__(self, given: Mapping[str, Any]) -> None:
        module = self.module()
        parameters = build(module.Parameters, self.label, given)
        self.settings = dict(vars(parameters))
        self.mechanisms = getattr(module, "MECHANISMS", {})
        if inspect.isfunction(idle := getattr(module, "idle", None)):
            for field in dataclasses.fields(parameters):
                if field.name in idle(parameters) and self.settings[field.name] != field.default:
                    note(f"algo.{field.name} has no effect with the other keys of {self.label}.")

    @abstractmethod
    def module(self) -> ModuleType: ...

    def resolved(self, dim: int) -> dict[str, Any]:
        return dict(vars(self._parameters(dim)))

    def compile(self) -> None:
        evolve = self.module().evolve
        if not evolve.signatures:
            arguments = idle_run(), new_random(""), self._parameters(1).as_record()
            evolve.compile(tuple(map(numba.typeof, arguments)))

    def largest_batch(self, dim: int) -> int:
        return int(self._parameters(dim).population)

    def search(self, run: Run, kernel: Kernel, stream: str) -> dict[str, float]:
        self.compile()
        final = kernel.drive(lambda: self._evolve(run, stream))
        return {} if final is None else {k: float(v) for k, v in final._asdict().items()}

    def _evolve(self, run: Run, stream: str) -> Any:
        return self.module().evolve(run, new_random(stream), self._parameters(run.dim).as_record())

    def _parameters(self, dim: int) -> Any:
        return _worked_out(self.module().Parameters, tuple(self.settings.items()), dim)


@functools.lru_cache(maxsize=256)
def _worked_out(kind: Any, settings: tuple[tuple[str, Any], ...], dim: int) -> Any:
    return kind(**dict(settings)).at(dim)
