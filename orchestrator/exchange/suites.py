"""What the built-in problem sets tell about runs from elsewhere."""

import contextlib
import functools
import re

import problems
from problems import InputError, Problem


@functools.cache
def built_in(name: str) -> str | None:
    """The problem set that `name` spells, as "CEC 2017" does."""
    bare = {known.replace("_", ""): known for known in problems.names()}
    return bare.get(re.sub(r"[\s_'-]", "", name.casefold()))


def is_cec2024(name: str) -> bool:
    """The competitions of 2024 and 2025 used the functions of CEC2017, under other numbers."""
    return bool(re.fullmatch(r"cec\W?_?202[45]", name, re.IGNORECASE))


@functools.cache
def functions_of(suite: str) -> dict[str, str]:
    """A built-in set's functions, by their names in lower case."""
    return {str(name).casefold(): str(name) for name in problems.functions(suite)}


@functools.cache
def ours(suite: str, function: str, dim: int | None = None) -> Problem | None:
    """That problem, if it is built in."""
    with contextlib.suppress(InputError):
        if suite == built_in(suite) and functions_of(suite):
            return problems.get(suite, function, **({} if dim is None else {"dim": dim}))
    return None


def cec_optimum(suite: str, function: str) -> float | None:
    """Only the CEC suites' optima are the same in everybody's code, and at every dimension."""
    problem = ours(suite, function) if suite.startswith("cec20") else None
    return problem.optimum if problem else None
