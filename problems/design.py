"""What a problem may have beyond a box: constraints, integers, choices, a start and a sense."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from problems.errors import InputError, unknown
from problems.kernel import Floats

EQUALITY_TOLERANCE = 1e-4  # as in CEC2006 and the CEC2020 real-world suite
_USUAL_EPSILON = 0.2  # Takahama and Sakai (2006)
_MARGIN = 0.49  # so that the first and last integer get their share of the box

Names = Sequence[str] | None


@dataclass(frozen=True)
class Design:
    """The default has none of them, and leaves a run as it is. Variables go by their index.

    `inequalities` and `equalities` are the constraints' labels. `choices` gives variables their
    sorted values. `epsilon` is the share of the budget during which small violations are excused;
    None means 0.2 where there are equalities, and else 0.
    """

    inequalities: tuple[str, ...] = ()
    equalities: tuple[str, ...] = ()
    integers: tuple[int, ...] = ()
    choices: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    start: tuple[float, ...] | None = None
    maximize: bool = False
    epsilon: float | None = None

    @classmethod
    def read(
        cls,
        dim: int,
        names: Names = None,
        *,
        inequalities: Sequence[str] = (),
        equalities: Sequence[str] = (),
        integers: Any = None,
        choices: Any = None,
        start: Any = None,
        maximize: Any = False,
        epsilon: Any = None,
    ) -> "Design":
        """From what a user wrote, where a variable goes by its name, or its index from 0."""
        if not isinstance(maximize, bool | np.bool_):
            raise InputError(f"maximize must be true or false, not {maximize!r}.")
        if epsilon is not None:
            if not (_is_number(epsilon) and 0 <= epsilon < 1):
                raise InputError(
                    f"epsilon must be a share of the budget, from 0 to below 1, not {epsilon!r}."
                )
            if not (inequalities or equalities):
                raise InputError("epsilon relaxes constraints, but there are none: drop it.")
        if isinstance(integers, str | Real):
            integers = [integers]
        whole = {_index(v, dim, names, "integers") for v in (() if integers is None else integers)}
        listed = _choices(choices, dim, names)
        return cls(
            tuple(inequalities),
            tuple(equalities),
            tuple(sorted(whole)),
            listed,
            None if start is None else _start(start, dim, names),
            bool(maximize),
            None if epsilon is None else float(epsilon),
        )

    @property
    def constraints(self) -> tuple[str, ...]:
        return self.inequalities + self.equalities

    @property
    def outputs(self) -> int:
        return 1 + len(self.constraints)

    @property
    def sign(self) -> float:
        """What turns the user's value into one to minimise, and back."""
        return -1.0 if self.maximize else 1.0

    @property
    def relaxed_share(self) -> float:
        """`epsilon`, with its default worked out."""
        return self._usual_share if self.epsilon is None else self.epsilon

    @property
    def _usual_share(self) -> float:
        return _USUAL_EPSILON if self.equalities else 0.0

    def options(self, names: Names = None) -> dict[str, Any]:
        """What is not at its default, for a problem's `options`. Constraints are left to it."""
        found: dict[str, Any] = {
            "integers": [names[j] if names else j for j in self.integers],
            "choices": {names[j] if names else str(j): list(v) for j, v in self.choices.items()},
            "start": list(self.start or ()),
            "maximize": self.maximize,
        }
        options = {key: value for key, value in found.items() if value}
        if self.relaxed_share != self._usual_share:
            options["epsilon"] = self.relaxed_share
        return options

    def check(self, lower: Floats, upper: Floats, names: Names = None) -> None:
        """Refuse what does not fit the box."""
        for j in sorted({*self.integers, *self.choices, *range(len(self.start or ()))}):
            name, low, high = _name(j, names), lower[j], upper[j]
            bounds, values = f"[{low:g}, {high:g}]", self.choices.get(j, ())
            if j in self.integers and math.ceil(low) > math.floor(high):
                raise InputError(f"{name} is an integer, but its bounds {bounds} hold none.")
            for value in values:
                if not low <= value <= high:
                    raise InputError(f"The choice {name} = {value:g} is outside its {bounds}.")
                if j in self.integers and value % 1:
                    raise InputError(f"{name} is an integer, but has the choice {value:g}.")
            if self.start:
                given = f"The start has {name} = {self.start[j]:.15g}"
                if not low <= self.start[j] <= high:
                    raise InputError(f"{given}, outside its bounds {bounds}: move it or them.")
                if j in self.integers and self.start[j] % 1:
                    raise InputError(f"{given}, but {name} is an integer: round it.")
                if values and self.start[j] not in values:
                    raise InputError(f"{given}, which is none of its choices, {list(values)}.")

    def violations(self, constraints: Floats) -> Floats:
        """By how much each constraint fails, along the last axis. A value of NaN fails most."""
        g, h = np.split(np.asarray(constraints, np.float64), [len(self.inequalities)], axis=-1)
        excess = np.maximum(g, 0.0), np.where(abs(h) <= EQUALITY_TOLERANCE, 0.0, abs(h))
        return np.nan_to_num(np.concatenate(excess, axis=-1), nan=np.inf, posinf=np.inf)

    def violation(self, constraints: Floats) -> Any:
        """Their mean, which is 0 for a feasible point."""
        return self.violations(constraints).sum(axis=-1) / max(1, len(self.constraints))

    def search_box(self, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        """The box that an algorithm gets. A choice is searched as an integer: its index."""
        low, high = lower.copy(), upper.copy()
        for j in self.integers:
            low[j], high[j] = math.ceil(low[j]) - _MARGIN, math.floor(high[j]) + _MARGIN
        for j, values in self.choices.items():
            low[j], high[j] = -_MARGIN, len(values) - 1 + _MARGIN
        return low, high

    def encoded(self, x: Sequence[float]) -> Floats:
        """The point of the search box that stands for `x`."""
        point = np.array(x, dtype=np.float64)
        for j, values in self.choices.items():
            point[j] = values.index(point[j])
        return point

    def decoded(self, point: Floats) -> Floats:
        """What a point of the search box stands for."""
        x = point.copy()
        for j in {*self.integers, *self.choices}:
            x[j] = np.floor(x[j] + 0.5)
        for j, values in self.choices.items():
            x[j] = values[int(x[j])]
        return x

    def snapped(self, rows: Floats) -> Floats:
        """Rows of points, with each integer and choice at its nearest value."""
        if not (self.integers or self.choices):
            return rows
        snapped = rows.copy()
        snapped[:, self.integers] = np.floor(rows[:, self.integers] + 0.5)
        for j, values in self.choices.items():
            snapped[:, j] = np.take(values, abs(rows[:, j, None] - values).argmin(axis=1))
        return snapped


def _name(j: int, names: Names) -> str:
    return names[j] if names else f"x[{j}]"


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value)


def _index(variable: Any, dim: int, names: Names, key: str) -> int:
    if names and variable in names:
        return list(names).index(variable)
    if isinstance(variable, bool | np.bool_):
        raise InputError(f"{key} lists variables by name, or by index from 0: not {variable}.")
    if str(variable).isdecimal() and int(variable) < dim and not names:
        return int(variable)
    error = unknown("variable", variable, names or range(dim))
    raise InputError(f"In {key}: {error}")


def _choices(given: Any, dim: int, names: Names) -> dict[int, tuple[float, ...]]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"choices gives variables their values, as in {{d:[1,2.5]}}: {given!r}.")
    found = {}
    for variable, values in given.items():
        if not (np.iterable(values) and list(values) and all(map(_is_number, values))):
            raise InputError(f"The choices of {variable} must be a list of numbers: {values!r}.")
        found[_index(variable, dim, names, "choices")] = tuple(sorted(set(map(float, values))))
    return dict(sorted(found.items()))


def _start(given: Any, dim: int, names: Names) -> tuple[float, ...]:
    if isinstance(given, Mapping):
        placed = {_index(variable, dim, names, "start"): v for variable, v in given.items()}
        if lacking := [_name(j, names) for j in range(dim) if j not in placed]:
            raise InputError(f"The start needs a value for {', '.join(lacking)} too.")
        given = [placed[j] for j in range(dim)]
    values = list(given) if np.iterable(given) else [given]
    if len(values) != dim or not all(map(_is_number, values)):
        raise InputError(f"The start must be {dim} finite numbers, one a variable: {given!r}.")
    return tuple(map(float, values))
