"""Problem sets by name. A set's module is imported when it is first asked for."""

import functools
import importlib
import inspect
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from problems import sets
from problems.errors import InputError, unknown
from problems.problem import Problem


@dataclass(frozen=True)
class ProblemSet:
    """A set's functions, and `build(function, **options)`, which makes one of them.

    A user's own problem lists no functions, and its `build` takes options only. `withdrawn`
    explains numbers that users may expect and the set lacks. `left_out(**options)` gives the
    functions that are not run unless they are named.
    """

    build: Callable[..., Problem]
    functions: Sequence[int | str] = ()
    withdrawn: Mapping[str, str] = field(default_factory=dict)
    is_numbered: bool = False  # its names also go by their place, from 1
    left_out: Callable[..., Sequence[int | str]] = lambda **_: ()


_USERS_OWN = ("regression", "iv_curve", "equations", "formula", "python")


@functools.cache
def _modules() -> dict[str, str]:
    """Each module holds a `ProblemSet` under the set's name in capitals."""
    found = [module.name for module in pkgutil.iter_modules(sets.__path__) if not module.ispkg]
    return {
        **{name: f"problems.sets.{name}" for name in found},
        **{name: f"problems.own.{name}" for name in _USERS_OWN},
    }


def names() -> list[str]:
    """The names that `get` accepts."""
    return list(_modules())


def functions(name: str) -> list[int | str]:
    """The numbers or names of a built-in set's functions."""
    return list(_problem_set(name).functions)


def get(name: str, /, function: int | str | None = None, **options: Any) -> Problem:
    """One problem, such as `get("cec2017", function=5, dim=30)`."""
    chosen = _problem_set(name)
    accepted = inspect.signature(chosen.build).parameters
    if not chosen.functions:
        if function is not None:
            options["function"] = function
    elif function is None and len(chosen.functions) > 1:
        listed = ", ".join(map(str, chosen.functions))
        raise InputError(f"{name} has several functions: give function=, one of {listed}.")
    for option in options:
        if option not in accepted:
            raise unknown(f"{name} option", option, accepted)
    if not chosen.functions:
        return chosen.build(**options)
    wanted = chosen.functions[0] if function is None else _canonical(name, chosen, function)
    return chosen.build(wanted, **options)


def select(
    name: str, /, functions: Sequence[int | str] | int | str | None = None, **options: Any
) -> list[Problem]:
    """The listed functions of a set, each once; all of them by default."""
    chosen = _problem_set(name)
    if not chosen.functions:
        if functions is not None:
            raise InputError(f"problem={name} is a single problem: drop problem.functions.")
        return [get(name, **options)]
    if functions is None:
        functions = [name for name in chosen.functions if name not in chosen.left_out(**options)]
    elif isinstance(functions, str) or not isinstance(functions, Sequence):
        functions = [functions]
    if not functions:
        raise InputError("problem.functions is empty: list some, or drop it to run them all.")
    wanted = dict.fromkeys(_canonical(name, chosen, function) for function in functions)
    return [get(name, function, **options) for function in wanted]


def _problem_set(name: str) -> ProblemSet:
    if name not in _modules():
        raise unknown("problem", name, _modules())
    return getattr(importlib.import_module(_modules()[name]), name.upper())


def _canonical(name: str, chosen: ProblemSet, function: object) -> int | str:
    """The set's own spelling of `function`: any letter case will do, and so will F5 for 5."""
    text = str(function).casefold()
    if text.startswith("f") and text[1:].isdigit():
        text = text[1:]
    for place, known in enumerate(chosen.functions, 1):
        if str(known).casefold() == text or (chosen.is_numbered and str(place) == text):
            return known
    if text in chosen.withdrawn:
        raise InputError(chosen.withdrawn[text])
    raise unknown(f"{name} function", function, chosen.functions)
