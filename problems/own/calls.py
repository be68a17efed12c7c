"""How the functions of `problem=python` get a point and `problem.args`, and what they give back."""

import functools
import inspect
import json
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numba.extending import is_jitted

from problems.errors import InputError, unknown
from problems.kernel import Floats, as_numbers, values_of
from problems.own.code import UserCode
from problems.own.compiled import with_frames

Args = list[Any] | dict[str, Any]
_BY_KEYWORD = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
_ANY_KEYWORD = inspect.Parameter.VAR_KEYWORD


def checked_args(args: Any) -> Args:
    """A list goes by position and a mapping by name. A single value is a list of one."""
    try:
        plain = json.loads(json.dumps(args, default=lambda array: array.tolist()))
    except (AttributeError, TypeError, ValueError):
        raise InputError(
            f"problem.args must be numbers, texts or lists, which can be stored: {args!r}."
        ) from None
    return plain if isinstance(plain, list | dict) else [] if plain is None else [plain]


@dataclass(frozen=True)
class Call:
    """The function `name` takes the point as an array, or else these `variables` by name."""

    name: str
    variables: Mapping[str, int] = field(default_factory=dict)  # with their places in the point
    positional: Sequence[Any] = ()
    keywords: Mapping[str, Any] = field(default_factory=dict)

    @classmethod
    def of_objective(cls, code: UserCode, name: str, names: Sequence[str], args: Args) -> "Call":
        """It must take every variable and all of `args`."""
        if (signature := _signature(code, name)) is None:
            return cls._fitted(name, None, {}, args)
        takes = [p.name for p in signature.parameters.values() if p.kind in _BY_KEYWORD]
        if isinstance(args, dict) and (twice := sorted(args.keys() & set(names))):
            raise InputError(f"{twice[0]} is in both problem.bounds and problem.args: drop one.")
        # `def f(x)` with the bounds {x:[0,1]} gets an array, as it always has. `f(*, x)` does not.
        is_lone = len(names) == 1 and list(signature.parameters)[:1] == list(names)
        is_array = is_lone and signature.parameters[names[0]].kind != inspect.Parameter.KEYWORD_ONLY
        takes_only_keywords = [p.kind for p in signature.parameters.values()] == [_ANY_KEYWORD]
        is_array = is_array or not (set(names) <= set(takes) or takes_only_keywords)
        variables = {} if is_array else {variable: j for j, variable in enumerate(names)}
        return cls._fitted(name, signature, variables, args)

    @classmethod
    def of_constraint(
        cls, code: UserCode, name: str, names: Sequence[str], objective: "Call"
    ) -> "Call":
        """It takes the point as an array, or else the variables that it names; and so for args."""
        if (signature := _signature(code, name)) is None:
            return cls(name)
        takes = [p.name for p in signature.parameters.values() if p.kind in _BY_KEYWORD]
        given = {**objective.keywords}
        if objective.positional:
            given = dict(zip(takes[1:], objective.positional, strict=False))
        variables = {v: j for j, v in enumerate(names) if v in takes}
        if not objective.variables and len(variables) == 1:
            theirs = _signature(code, objective.name)
            if len(names) == 1 or list(variables) == list(theirs.parameters if theirs else ())[:1]:
                variables = {}  # it is what they call the array
        return cls._fitted(name, signature, variables, {k: given[k] for k in takes if k in given})

    @classmethod
    def _fitted(
        cls, name: str, signature: inspect.Signature | None, variables: dict[str, int], args: Args
    ) -> "Call":
        positional, keywords = (args, {}) if isinstance(args, list) else ([], args)
        if signature is None:
            return cls(name, variables, positional, keywords)
        others = [taken for taken in signature.parameters if taken not in variables]
        if variables:
            if len(positional) > len(others):
                raise InputError(f"problem.args has more values than {name}{signature} can take.")
            positional, keywords = [], keywords or dict(zip(others, positional, strict=False))
        if not any(p.kind == _ANY_KEYWORD for p in signature.parameters.values()):
            for key in keywords.keys() - set(others):
                raise unknown(f"parameter of {name} in problem.args:", key, others)
        try:
            signature.bind(*[None] * (not variables), *positional, **variables, **keywords)
        except TypeError as error:
            raise InputError(
                f"Cannot call {name}{signature}: {error}. It must take one argument, the point as "
                "an array, or else each variable under its name in problem.bounds, such as "
                "{k:[0,1],c:[0,5]}. Give further arguments in problem.args."
            ) from None
        return cls(name, variables, positional, keywords)

    @property
    def is_bare(self) -> bool:
        return not (self.variables or self.positional or self.keywords)

    def slips(self, code: UserCode, names: Sequence[str]) -> list[str]:
        """One misspelt name makes a function with defaults get the whole point as its first."""
        signature = None if self.variables else _signature(code, self.name)
        first, *others = list(signature.parameters if signature else ()) or [""]
        if not (unset := [name for name in others[len(self.positional) :] if name in names]):
            return []
        lacking = next((name for name in names if name not in (first, *others)), unset[0])
        return [
            f"{self.name} has no parameter {lacking}, so it gets the whole point as {first}, and "
            f"{unset[0]} keeps its default. Spell the names in problem.bounds as the function does."
        ]

    def bound(self, code: UserCode, integers: Collection[int]) -> Callable[[Floats], Any]:
        """A function of a point, or of rows of points. Integers by name are passed as such."""
        function, positional, keywords = code.attribute(self.name), self.positional, self.keywords
        if self.is_bare:
            return function
        if not self.variables:
            return lambda x: function(x, *positional, **keywords)
        places = self.variables.items()
        whole = [name for name, j in places if j in integers]

        def by_name(x: Floats) -> Any:
            given = {name: x.T[j] for name, j in places}
            for name in whole:
                given[name] = int(given[name]) if x.ndim == 1 else given[name].astype(np.int64)
            return function(**given, **keywords)

        return by_name


def _signature(code: UserCode, name: str) -> inspect.Signature | None:
    function = code.attribute(name)
    if not callable(function) or inspect.isclass(function):
        raise InputError(f"{name} must be a function, but is of type {type(function).__name__}.")
    try:
        return inspect.signature(function)
    except ValueError:
        return None  # a function written in C need not tell its signature


@dataclass
class Outputs:
    """The objective and then each constraint, at rows of points. It pickles, and loads when called.

    `labels` are those of each constraint function's values.
    """

    code: UserCode
    objective: Call
    constraints: Sequence[Call]
    integers: Collection[int]
    vectorized: bool
    forgives: bool
    labels: Sequence[Sequence[str]] = ()

    def __call__(self, points: Floats) -> Floats:
        objective = self._functions[0]
        if not self.constraints:
            return values_of(objective, self.vectorized, 1, points)
        rows = []
        for part in [points] if self.vectorized else points[:, None]:
            values, found = values_of(objective, self.vectorized, 1, part), self._limits(part)
            for call, limits, labels in zip(self.constraints, found, self.labels, strict=True):
                if limits.keys() != set(labels):
                    raise InputError(
                        f"{call.name} must return the same constraints at every point."
                    )
            columns = [each[k] for each, keys in zip(found, self.labels, strict=True) for k in keys]
            rows.append(np.array([values, *columns]).T)
        return np.concatenate(rows) if rows else np.empty((0, 1 + sum(map(len, self.labels))))

    def labels_at(self, x: Floats, after_objective: bool) -> list[list[str]]:
        if after_objective:
            values_of(self._functions[0], self.vectorized, 1, x[None])
        return [list(limits) for limits in self._limits(x[None])]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_functions"}

    @functools.cached_property
    def _functions(self) -> list[Callable[[Floats], Any]]:
        bound = [c.bound(self.code, self.integers) for c in (self.objective, *self.constraints)]
        return [with_frames(f) if is_jitted(f) and not self.forgives else f for f in bound]

    def _limits(self, points: Floats) -> list[dict[str, Floats]]:
        given = points if self.vectorized else points[0]
        return [
            _labelled(call.name, function(given.copy()), len(points), self.vectorized)
            for call, function in zip(self.constraints, self._functions[1:], strict=True)
        ]


def _labelled(name: str, returned: Any, count: int, vectorized: bool) -> dict[str, Floats]:
    """A constraint function gives one value, several, or a mapping from names of its choice."""
    if isinstance(returned, np.ndarray) and returned.ndim == 1 + vectorized:
        returned = list(returned.T)
    if isinstance(returned, Mapping):
        parts = {str(label): value for label, value in returned.items()}
    elif isinstance(returned, list | tuple):
        parts = {f"{name}[{k}]": value for k, value in enumerate(returned)}
    else:
        parts = {name: returned}
    try:
        if parts and all(np.asarray(value).dtype.kind != "b" for value in parts.values()):
            return {label: as_numbers(value, count) for label, value in parts.items()}
    except ValueError:
        pass
    raise InputError(
        f"{name} must return a number, a list of numbers or a dict of them, and not True or False: "
        f"for a <= b, return a - b. It returned {returned!r}."
        + " With problem.vectorized=true, each is an array with a number for each row."
        * vectorized
    )
