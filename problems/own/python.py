"""`problem=python`: a function in a user's file or module."""

import contextlib
import dataclasses
import inspect
import math
import os
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import chain
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np
from numba.extending import is_jitted

from problems.calling import generators
from problems.calling.attended import AttendedKernel
from problems.calling.children import Child
from problems.calling.evaluation import Evaluation, Objective
from problems.design import Design
from problems.errors import InputError
from problems.function import usual_budget
from problems.kernel import Floats, Kernel
from problems.own import bounds as boxes
from problems.own.calls import Call, Outputs, checked_args
from problems.own.code import UserCode
from problems.own.compiled import CompiledKernel, check_compiles
from problems.own.designs import box_with_choices
from problems.own.literals import slips
from problems.own.tracebacks import user_traceback
from problems.own.workplace import Workplace
from problems.problem import Problem, Protocol
from problems.registry import ProblemSet

_MAY_MASK = re.compile(rb"\b(np|numpy)\.ma\b|usemask|netCDF4")
_PROBED_SHARES = (0.5, 0.5, 0.37, 0.71)  # of the box, where constraints are counted


class PythonFunction(Problem):
    """`function` of `file`: plain, `vectorized` over rows of points, or compiled with Numba.

    Making one loads the file, and calls each function in `constraints` and `equalities` once, to
    count its values. `files` names data that would not be noticed without it.
    """

    is_users_own = True

    def __init__(
        self,
        file: str | os.PathLike[str] | None = None,
        function: str | None = None,
        bounds: Mapping[str, Any] | Sequence[Any] | None = None,
        dim: int | None = None,
        vectorized: bool = False,
        optimum: float | None = None,
        files: Sequence[str] | str | None = None,
        args: Any = None,
        constraints: Sequence[str] | str | None = None,
        equalities: Sequence[str] | str | None = None,
        integers: Any = None,
        choices: Any = None,
        start: Any = None,
        maximize: bool = False,
        epsilon: float | None = None,
        private_folder: bool = False,
        time_limit: float | None = None,
        failures_as_nan: bool = False,
    ) -> None:
        if file is None:
            raise InputError("problem.file must name the Python file or module with the function.")
        care = {"private_folder": private_folder, "failures_as_nan": failures_as_nan}
        _check_keys({"vectorized": vectorized, **care}, optimum, time_limit)
        if choices is not None and isinstance(bounds, Mapping | None):
            bounds = box_with_choices(bounds, choices)
        box, shown = _box(bounds, dim)
        names, dim, args = box.get("names", ()), len(box["lower"]), checked_args(args)
        g, h = _limit_names(constraints, "constraints"), _limit_names(equalities, "equalities")
        said = {"integers": integers, "choices": choices, "start": start, "maximize": maximize}
        design = Design.read(dim, names, inequalities=g, equalities=h, epsilon=epsilon, **said)

        listed = (Path(str(name)).expanduser() for name in _as_list(files))
        code = self._code = UserCode.read(file).with_data(listed, _texts_in(args))
        name = _sole_function(code, g + h) if function is None else function
        call = Call.of_objective(code, name, names, args)
        others = [Call.of_constraint(code, other, names, call) for other in g + h]
        self._outputs_at = Outputs(code, call, others, design.integers, vectorized, failures_as_nan)
        self.vectorized, self._is_private = vectorized, private_folder
        self._is_compiled = is_jitted(code.attribute(name)) and call.is_bare and not others
        if self._is_compiled:
            check_compiles(code.attribute(name), vectorized)

        # These calls gave other results in the first release, whose runs must not pass for them.
        has_changed = call.variables or any(map(_MAY_MASK.search, code.sources.values()))
        twin = f"-{code.name}" if code.has_twin(name) else ""
        known = None if optimum is None else float(optimum)
        super().__init__(
            suite="python",
            function=name,
            **box,
            optimum=known,
            protocol=Protocol(usual_budget(dim, design)),
            revision=f"{2 if has_changed else 1}-{code.digest[:16]}{twin}",
            options={"bounds": shown, "vectorized": vectorized, "optimum": known},
            design=design,
        )
        if others:
            self._label_constraints(len(g), time_limit)
        further: dict[str, Any] = {"constraints": g, "equalities": h, **care}
        further["args"] = checked_args(args)  # a copy, since the function may change its own
        further["time_limit"] = failures_as_nan and time_limit and float(time_limit)
        self.options |= self.design.options(self.names) | {k: v for k, v in further.items() if v}
        inner = self.lower + 0.37 * (self.upper - self.lower)
        inner[[*design.integers, *design.choices]] = np.nan
        self._objective = Objective(
            self._outputs_at, self.design.outputs, vectorized, time_limit, failures_as_nan, inner
        )
        for slip in [*slips(code.sources), *call.slips(code, names)]:
            self.doubt(slip)

    @property
    def files_that_count(self) -> list[str]:
        return self._code.files_that_count

    @property
    def origin(self) -> str:
        """Its file, which tells it from a function of the same name in another."""
        return self._code.shown(self._code.main)

    def kernel(self, seed: int = 0) -> Kernel:
        function = self._code.attribute(str(self.function))
        evaluation = Evaluation(self._objective, seed, Workplace(self._code, self._is_private))
        if self._is_compiled and self._objective.time_limit is None:
            return CompiledKernel(evaluation, function)
        return AttendedKernel(evaluation)

    def doubts_about(self, x: Floats, value: float, metrics: Mapping[str, float]) -> list[str]:
        if math.isfinite(value):
            return []
        return [
            "The objective is not a finite number at a run's best point. Call it there to see why, "
            "and narrow problem.bounds to where it is defined."
        ]

    def _label_constraints(self, inequalities: int, time_limit: float | None) -> None:
        found = self._outputs_at.labels = self._probed_labels(time_limit)
        g, h = tuple(chain(*found[:inequalities])), tuple(chain(*found[inequalities:]))
        if twice := [label for label in g + h if (g + h).count(label) > 1]:
            raise InputError(f"Two constraints are called {twice[0]}: give each its own name.")
        self.design = dataclasses.replace(self.design, inequalities=g, equalities=h)

    def _probed_labels(self, time_limit: float | None) -> list[list[str]]:
        """A constraint may be undefined at a point, or may read what the objective has left."""
        workplace, failure = Workplace(self._code, self._is_private), None
        points = [self.lower + share * (self.upper - self.lower) for share in _PROBED_SHARES]
        if self.design.start:
            points[:2] = [np.array(self.design.start)] * 2

        def labels_at(k: int) -> list[list[str]]:
            with generators.seeded("probing"), workplace.at_work():
                return self._outputs_at.labels_at(self.design.snapped(points[k][None])[0], k > 0)

        with contextlib.closing(workplace), contextlib.closing(Child(labels_at)) as child:
            workplace.prepare()
            for k in range(len(points)):
                try:
                    return child.call(k, time_limit) if time_limit else labels_at(k)
                except (Exception, SystemExit) as error:
                    failure = error
        if isinstance(failure, InputError):
            raise failure
        raise InputError(
            "The constraints fail wherever they were tried. Mend them, or give a problem.start at "
            f"which they work.\n{user_traceback(failure or RuntimeError())}"
        )


def _check_keys(switches: Mapping[str, Any], optimum: Any, time_limit: Any) -> None:
    for key, value in switches.items():
        if not isinstance(value, bool):
            raise InputError(f"problem.{key} must be true or false, not {value!r}.")
    if optimum is not None and not (isinstance(optimum, Real) and math.isfinite(optimum)):
        raise InputError(f"problem.optimum must be a finite number or null, not {optimum!r}.")
    is_number = isinstance(time_limit, Real) and not isinstance(time_limit, bool)
    if time_limit is not None and not (is_number and 0 < time_limit < math.inf):
        raise InputError(f"problem.time_limit must be seconds above 0, or null: {time_limit!r}.")


def _as_list(given: Any) -> list[Any]:
    return list(given) if boxes.is_list(given) else [given] if given else []


def _limit_names(given: Any, key: str) -> list[str]:
    names = _as_list(given)
    if not all(isinstance(name, str) and name.isidentifier() for name in names):
        raise InputError(
            f"With problem=python, problem.{key} names functions in your file, not {given!r}. "
            "For a <= b or a == b, write a function that returns a - b."
        )
    return names


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, list | dict):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _texts_in(part)
    elif isinstance(value, str) and value.isprintable():
        yield value


def _box(bounds: Any, dim: int | None) -> tuple[dict[str, Any], list[Any]]:
    """The box as a `Problem` takes it, and as a run's identity does."""
    most = boxes.MOST_PARAMETERS
    if dim is not None and not (isinstance(dim, Integral) and dim is not True and 1 <= dim <= most):
        raise InputError(f"problem.dim must be a whole number from 1 to {most:,}, not {dim!r}.")
    shown: list[Any]
    if isinstance(bounds, Mapping):
        named = boxes.named_box(bounds)
        box, shown = boxes.box_arguments(named), boxes.box_option(named)
    elif boxes.is_list(bounds) and len(bounds):
        if not any(map(boxes.is_list, bounds)):
            if dim is None:
                raise InputError("One pair of bounds for all coordinates needs problem.dim too.")
            bounds = [bounds]
        pairs = [list(boxes.interval(pair, f"coordinate {j}")) for j, pair in enumerate(bounds)]
        lower, upper = zip(*(pairs * (dim or 1) if len(pairs) == 1 else pairs), strict=True)
        box, shown = {"lower": lower, "upper": upper}, pairs
        if all(pair == pairs[0] for pair in pairs):
            shown = pairs[0]
    else:
        raise InputError(
            "problem.bounds must be [[0,1],[-5,5]], or {a:[0,1],b:[-5,5]}, or [-5,5] with "
            f"problem.dim, not {bounds!r}."
        )
    if dim not in (None, len(box["lower"])):
        raise InputError(f"problem.dim is {dim}, but problem.bounds has {len(box['lower'])} pairs.")
    return box, shown


def _sole_function(code: UserCode, others: Collection[str]) -> str:
    module = code.load()
    own = {
        name: value
        for name, value in vars(module).items()
        if (inspect.isroutine(value) or is_jitted(value))
        and getattr(value, "__module__", None) == module.__name__
        and not (name.startswith("_") or name in others)
    }
    plain = [name for name, value in own.items() if inspect.isfunction(value) or is_jitted(value)]
    defined = plain or list(own)  # such as one behind a cache
    if hasattr(module, "objective"):
        return "objective"
    if len(defined) != 1:
        listed = ", ".join(defined) or "none of its own"
        raise InputError(f"Give problem.function, the one to minimise. {code.main} has {listed}.")
    return defined[0]


PYTHON = ProblemSet(PythonFunction)
