"""`algo=python`: an algorithm in a user's file.

The file defines `minimize(evaluate, lower, upper, rng, **parameters)` in plain Python, or
`Parameters` and a compiled `evolve` as the built-in ones do.
"""

import os
from collections.abc import Collection, Mapping
from types import ModuleType
from typing import Any

from numba.core.errors import NumbaError
from numba.extending import is_jitted

from algorithms.algorithm import Algorithm, CompiledAlgorithm
from algorithms.plain import GIVEN, PlainAlgorithm
from problems.errors import InputError
from problems.own.code import UserCode


def users_algorithm(
    taken: Collection[str], /, file: str | os.PathLike[str] | None = None, **parameters: Any
) -> Algorithm:
    """A file called de.py must not pass for our `de`, so it keeps its suffix if that is `taken`."""
    if file is None:
        raise InputError("algo.file must name the Python file or module with your algorithm.")
    code = UserCode.read(file).with_data()
    module, label = code.load(), f"{code.name}.py" if code.name in taken else code.name
    if {"evolve", "Parameters"} <= vars(module).keys() and is_jitted(module.evolve):
        return UsersCompiled(code, label, parameters)
    if callable(getattr(module, "minimize", None)):
        return UsersPlain(code, label, parameters)
    raise InputError(
        f"{code.main} must define minimize({', '.join(GIVEN)}, …), or else Parameters and a "
        "compiled evolve(run, random, p)."
    )


def _introduce(algorithm: Algorithm, code: UserCode, label: str) -> None:
    algorithm.name, algorithm.label = "python", label
    algorithm.revision = f"1-{code.digest[:16]}"


class UsersCompiled(CompiledAlgorithm):
    def __init__(self, code: UserCode, label: str, given: Mapping[str, Any]) -> None:
        self._code = code
        _introduce(self, code, label)
        if not hasattr(code.attribute("Parameters"), "population"):
            raise InputError(f"Parameters in {code.main} needs a field `population`.")
        super().__init__(given)

    def module(self) -> ModuleType:
        return self._code.load()

    def compile(self) -> None:
        try:
            super().compile()
        except NumbaError as error:
            raise InputError(f"Numba cannot compile {self._code.main}.\n{error}") from None


class UsersPlain(PlainAlgorithm):
    def __init__(self, code: UserCode, label: str, given: Mapping[str, Any]) -> None:
        self._code = code
        _introduce(self, code, label)
        super().__init__(given, code.main)

    def module(self) -> ModuleType:
        return self._code.load()
