"""Algorithms by name. A module is imported when it is first asked for."""

import functools
import importlib
import pkgutil
from collections.abc import Mapping
from types import ModuleType
from typing import Any

from algorithms import builtin, peers
from algorithms.algorithm import Algorithm, CompiledAlgorithm
from algorithms.own import users_algorithm
from algorithms.peer import Peer
from problems.errors import unknown


def names() -> list[str]:
    """The built-in algorithms."""
    return list(_modules_in(builtin))


def peer_names() -> list[str]:
    """Other libraries' optimisers, whether or not the libraries are installed."""
    return list(_modules_in(peers))


@functools.cache
def _modules_in(package: ModuleType) -> tuple[str, ...]:
    return tuple(module.name for module in pkgutil.iter_modules(package.__path__))


def configure(name: str, /, **parameters: Any) -> Algorithm:
    """A built-in algorithm, another library's, or with `configure("python", file=…)` a user's."""
    if name == "python":
        return users_algorithm(names(), **parameters)
    if name in peer_names():
        return Peer(name, parameters)
    if name not in names():
        raise unknown("algorithm", name, [*names(), *peer_names(), "python"])
    return BuiltIn(name, parameters)


class BuiltIn(CompiledAlgorithm):
    def __init__(self, name: str, given: Mapping[str, Any]) -> None:
        self.name = self.label = name
        self.revision = str(self.module().REVISION)
        super().__init__(given)

    def module(self) -> ModuleType:
        return importlib.import_module(f"{builtin.__name__}.{self.name}")
