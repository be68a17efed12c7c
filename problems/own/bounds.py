"""Bounds as users write them, and whether a solution presses against one."""

import re
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np

from problems.errors import InputError, unknown
from problems.formula.graph import Graph
from problems.formula.parser import UnknownName, parse
from problems.kernel import Floats
from problems.problem import Problem, checked_box

MOST_PARAMETERS = 10_000
_PROBES = 33
_EXAMPLE = "'problem.bounds={a:[0,10],b:[-1,1]}'"
_NAME = re.compile(r"[^\W\d²³][^\W²³]{0,99}")

Box = dict[str, tuple[float, float]]


def named_box(bounds: object) -> Box:
    """`{name: [lower, upper]}`, in the order given. A single number holds a parameter fixed."""
    if not isinstance(bounds, Mapping) or not bounds:
        raise InputError(f"problem.bounds must name each parameter, as in {_EXAMPLE}: {bounds!r}.")
    if len(bounds) > MOST_PARAMETERS:
        raise InputError(f"problem.bounds has over {MOST_PARAMETERS:,} parameters, the limit.")
    for name in bounds:
        if not (isinstance(name, str) and _NAME.fullmatch(name)):
            raise InputError(
                f"{name!r} in problem.bounds cannot name a parameter: use up to 100 letters, "
                "digits and _, a letter first, and no word that means a value (true, null, inf)."
            )
    box = {name: interval(limits, name) for name, limits in bounds.items()}
    checked_box(**box_arguments(box))
    return box


def interval(limits: object, name: str) -> tuple[float, float]:
    if isinstance(limits, Real):
        limits = [limits, limits]
    if not (is_list(limits) and len(pair := list(limits)) == 2):  # type: ignore[call-overload]
        raise InputError(f"The bounds of {name} must be [lower, upper], not {limits!r}.")
    return _limit(pair[0], name), _limit(pair[1], name)


def is_list(value: object) -> bool:
    if isinstance(value, np.ndarray):
        return value.ndim > 0
    return isinstance(value, Sequence) and not isinstance(value, str)


def _limit(value: Any, name: str) -> float:
    """A number, or a formula of numbers such as 2*pi."""
    try:
        if isinstance(value, str):
            graph = Graph()
            left, right = parse(value, graph, lambda _: None, f"A bound of {name}")
            value = graph.constant(right) if left is None else value
        if isinstance(value, Real) and not isinstance(value, bool):
            return float(value)
    except (UnknownName, OverflowError):
        pass
    raise InputError(f"The bounds of {name} must be finite numbers, not {value!r}.")


def box_arguments(box: Box) -> dict[str, Any]:
    """`box` as a `Problem` takes it."""
    lower, upper = zip(*box.values(), strict=True)
    return {"names": list(box), "lower": lower, "upper": upper}


def box_option(box: Box) -> list[list[Any]]:
    """`box` for a run's identity: a list, since the parameters' order changes a run."""
    return [[name, *limits] for name, limits in box.items()]


def probes(box: Box) -> dict[str, Floats]:
    """A few points spread over the box, always the same, for a first look at a formula."""
    random = np.random.default_rng(0)
    return {name: random.uniform(low, high, _PROBES) for name, (low, high) in box.items()}


def unbounded(name: str, where: str, known: Iterable[str]) -> InputError:
    """The error for a name in a formula that nothing defines."""
    return InputError(
        f"{unknown(f'name in {where}:', name, known)} If {name} is a parameter, it has no bounds: "
        f"add {name}:[lower,upper] to problem.bounds."
    )


def check_all_used(box: Box, used: Iterable[str], where: str) -> None:
    if idle := sorted(set(box).difference(used)):
        raise InputError(f"problem.bounds has {', '.join(idle)}, which is not in {where}.")


def on_bounds(problem: Problem, x: Floats, value: float) -> dict[str, float]:
    """`on_bound.<name>`: 1 if a parameter is near a bound, and the fit is no worse right on it.

    Nearness alone would accuse every small value in a wide box, such as a saturation current.
    """
    flags = {}
    for j, name in enumerate(problem.names or ()):
        low, high = problem.lower[j], problem.upper[j]
        moved = np.array(x, dtype=np.float64)
        moved[j] = low if x[j] - low < high - x[j] else high
        is_near = (
            low < high
            and j not in problem.design.choices
            and abs(moved[j] - x[j]) <= 1e-3 * (high - low)
        )
        flags[f"on_bound.{name}"] = float(is_near and problem(moved) <= value * (1 + 1e-6))
    return flags
