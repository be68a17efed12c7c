"""`algo=python`: an algorithm in a user's file.

The file defines `minimize(evaluate, lower, upper, rng, **parameters)` in plain Python, or
`Parameters` and a compiled `evolve` as the built-in ones do.
"""

import os
import warnings
from collections.abc import Collection, Mapping
from types import ModuleType
from typing import Any

from numba.core.errors import NumbaError
from numba.extending import is_jitted

from algorithms.algorithm import Algorithm, CompiledAlgorithm
from algorithms.evaluator import Run
from algorithms.keeping import keep_on_disk
from algorithms.plain import GIVEN, PlainAlgorithm
from problems.calling import generators
from problems.errors import InputError, warn
from problems.kernel import Kernel
from problems.own.code import UserCode
from problems.own.literals import slips

# Only these names have always been taken. A later built-in must not change a stored identity.
_FIRST_BUILT_INS = (
    "asde besd crs4hc de de_r deamc deasc eblshade epde epsde ijade_tso ilshade jade jde jso "
    "lshade lshade_spacma lsrtde mfo pso rlde shade slpso sps_lshade_eig tso wde"
)


def users_algorithm(
    taken: Collection[str], /, file: str | os.PathLike[str] | None = None, **parameters: Any
) -> Algorithm:
    """A file called de.py must not pass for our `de`, so it keeps its suffix if that is `taken`."""
    if file is None:
        raise InputError("algo.file must name the Python file or module with your algorithm.")
    code = UserCode.read(file).with_data()
    module = code.load()
    if {"evolve", "Parameters"} <= vars(module).keys() and is_jitted(module.evolve):
        return UsersCompiled(code, taken, parameters)
    if callable(getattr(module, "minimize", None)):
        return UsersPlain(code, taken, parameters)
    raise InputError(
        f"{code.main} must define minimize({', '.join(GIVEN)}, …), or else Parameters and a "
        "compiled evolve(run, random, p)."
    )


class _Users(Algorithm):
    name = "python"

    def _introduce(self, code: UserCode, taken: Collection[str]) -> None:
        self._code = code
        self.label = self._name_among(taken)
        self.revision = f"1-{code.digest[:16]}"
        for slip in slips(code.sources):
            warn(slip)

    @property
    def files_that_count(self) -> list[str]:
        return self._code.files_that_count

    @property
    def identified_as(self) -> str:
        return self._name_among(_FIRST_BUILT_INS.split())

    def module(self) -> ModuleType:
        return self._code.load()

    def _name_among(self, taken: Collection[str]) -> str:
        return f"{self._code.name}.py" if self._code.name in taken else self._code.name


class UsersCompiled(_Users, CompiledAlgorithm):
    def __init__(self, code: UserCode, taken: Collection[str], given: Mapping[str, Any]) -> None:
        self._introduce(code, taken)
        if not hasattr(code.attribute("Parameters"), "population"):
            raise InputError(f"Parameters in {code.main} needs a field `population`.")
        super().__init__(given)

    def compile(self) -> None:
        evolve = self.module().evolve
        if evolve.signatures:
            return
        keep_on_disk(evolve, self._code.digest)
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "(?s).*Cannot cache")
                super().compile()
        except NumbaError as error:
            raise InputError(f"Numba cannot compile {self._code.main}.\n{error}") from None

    def _evolve(self, run: Run, stream: str) -> Any:
        with generators.seeded(stream):
            return super()._evolve(run, stream)


class UsersPlain(_Users, PlainAlgorithm):
    def __init__(self, code: UserCode, taken: Collection[str], given: Mapping[str, Any]) -> None:
        self._introduce(code, taken)
        super().__init__(given, code.main)

    def search(self, run: Run, kernel: Kernel, stream: str) -> dict[str, float]:
        with generators.seeded(stream):
            return super().search(run, kernel, stream)
