"""Gives runs from elsewhere the names that our own have, so that a report compares the two."""

import functools
import re
from collections.abc import Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import problems
from orchestrator.exchange.run import Run, grouped
from orchestrator.exchange.suites import built_in, functions_of, is_cec2024
from problems import InputError
from problems.errors import note

_NUMBERED = re.compile(
    r"(?:(?:cec[ _-]?\d\d(?:\d\d)?[ _-]?(?=f))?(?:f|fun|func|function)[ _-]?)?0*(\d+)(?:\.0)?",
    re.IGNORECASE,
)
_CEC2024_NUMBERS = {str(number) for number in range(1, 30)}


def with_options(runs: list[Run], **options: Any) -> list[Run]:
    """An option fills in what the file lacks. It may rename, but never merges or contradicts."""
    given = {key: value for key, value in options.items() if value is not None}
    for key, value in list(given.items()):
        found = {getattr(run, key) for run in runs}
        stated = found - {None, ""}
        if len(stated) > 1 or (isinstance(value, int) and stated - {value}):
            listed = ", ".join(sorted(map(str, stated)))
            raise InputError(
                f"{key}={value} would replace the file's own: {listed}. Drop {key}=. To import "
                "only some rows of a table, give where=."
            )
        if found == {value}:
            del given[key]
    return [replace(run, **given) for run in runs] if given else runs


def with_our_names(runs: Sequence[Run], default_problem: str, numbering: str | None) -> list[Run]:
    respelt = functools.cache(_respelt)
    named = []
    for run in runs:
        problem, function = respelt(run.problem or default_problem, run.function)
        if numbering == "cec2024":
            function = cec2017_number(problem, function)
        is_same = (problem, function) == (run.problem, run.function)
        named.append(run if is_same else replace(run, problem=problem, function=function))
    doubts = {}
    for (algo, problem), own in grouped(named, lambda run: (run.algo, run.problem)).items():
        functions = {run.function for run in own}
        if problem == "cec2017" and functions == _CEC2024_NUMBERS and not numbering:
            raise InputError(
                f"{algo} has the CEC2017 functions 1 to 29, so they seem renumbered after F2 was "
                "withdrawn. If so, give numbering=cec2024, which makes them 1 and 3 to 30. If the "
                "numbers are the official ones, give numbering=cec2017."
            )
        doubts[algo, problem] = _unknown_functions(algo, problem, functions)
    return [run.doubted(d) if (d := doubts[run.algo, run.problem]) else run for run in named]


def cec2017_number(problem: str, function: str) -> str:
    """The official number of a function that is numbered as in CEC2024."""
    if problem != "cec2017" or function not in _CEC2024_NUMBERS:
        raise InputError(
            f"CEC2024 numbered the functions of cec2017 from 1 to 29, so it has no {problem} "
            f"function {function}. If the numbers are CEC2017's own, give numbering=cec2017."
        )
    return str(int(function) + (function != "1"))


def _respelt(problem: str, function: str) -> tuple[str, str]:
    suite = built_in(problem)
    if is_cec2024(problem):
        note(f"Runs on {problem} are compared with yours on cec2017 only with problem=cec2024.")
        return problem, function
    if suite is None:
        for near in get_close_matches(problem.casefold(), problems.names(), 1, 0.8):
            if near not in problem:
                note(
                    f"'{problem}' is no built-in problem set, so these runs are not compared with "
                    f"yours on one, such as {near}. `list` shows the sets' names."
                )
        return problem, function
    known = functions_of(suite)
    if "1" in known and (number := _NUMBERED.fullmatch(function)):
        function = number[1]
    return suite, known.get(function.casefold(), function)


def _unknown_functions(algo: str, problem: str, functions: set[str]) -> str | None:
    """Numbers from 0, or another year's suite. The report itself doubts an F2 in CEC2017."""
    known = set(functions_of(problem).values()) if built_in(problem) else set()
    strange = sorted(functions - known - {"2"}, key=lambda name: (len(name), name))
    if "1" not in known or not strange:
        return None
    return (
        f"{algo} has results for function {', '.join(strange[:8])}, which {problem} lacks. If they "
        "are numbered in another way, or are of another suite, the others are compared with the "
        "wrong functions too."
    )
