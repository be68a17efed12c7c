"""Stands in until algorithms.attended exists."""

from typing import Any

import algorithms


def attended_run(*arguments: Any, **_: Any) -> algorithms.Result:
    return algorithms.run(*arguments)


def can_spread(problem: object) -> bool:
    return False
