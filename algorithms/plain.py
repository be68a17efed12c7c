"""An algorithm that is a Python function: `minimize(evaluate, lower, upper, rng, **parameters)`."""

import contextlib
import hashlib
import inspect
import json
from abc import abstractmethod
from collections.abc import Callable, Mapping
from numbers import Real
from types import ModuleType
from typing import Any

import numpy as np

from algorithms.algorithm import Algorithm
from algorithms.evaluator import Run
from algorithms.python_evaluator import Evaluator, RunOver
from problems.errors import InputError, unknown
from problems.kernel import Kernel

GIVEN = ("evaluate", "lower", "upper", "rng")
_LARGEST_BATCH = 2**20  # coordinates


class PlainAlgorithm(Algorithm):
    """One whose module has `minimize`. A subclass sets `name`, `label` and `revision` first.

    `where` is what messages call the module.
    """

    def __init__(self, given: Mapping[str, Any], where: str) -> None:
        module = self.module()
        self.settings = _settings(module.minimize, given, self.label, where)
        self.mechanisms = getattr(module, "MECHANISMS", {})

    @abstractmethod
    def module(self) -> ModuleType: ...

    def largest_batch(self, dim: int) -> int:
        return max(1, _LARGEST_BATCH // dim)

    def compile(self) -> None:
        Evaluator.compile()

    def search(self, run: Run, kernel: Kernel, stream: str) -> dict[str, float]:
        evaluate = Evaluator(run, kernel)
        rng = np.random.default_rng(list(hashlib.sha256(stream.encode()).digest()))
        box = run.lower[: run.dim].copy(), run.upper[: run.dim].copy()
        settings = json.loads(json.dumps(self.settings))  # a copy, which the run may change
        with contextlib.suppress(RunOver):
            self.module().minimize(evaluate, *box, rng, **settings)
        kernel.raise_failure()  # even if the algorithm caught it
        return {str(name): float(value) for name, value in evaluate.final.items()}


def _settings(
    minimize: Callable[..., Any], given: Mapping[str, Any], label: str, where: str
) -> dict[str, Any]:
    """The defaults in `minimize`'s signature, changed by those `given`."""
    signature = inspect.signature(minimize)
    try:
        taken = signature.bind_partial(*GIVEN).arguments
    except TypeError:
        raise InputError(f"minimize in {where} must take ({', '.join(GIVEN)}, …).") from None
    others = [p for p in signature.parameters.values() if p.name not in taken]
    settings = {
        p.name: p.default for p in others if p.kind not in (p.VAR_KEYWORD, p.VAR_POSITIONAL)
    }
    takes_any = any(p.kind == p.VAR_KEYWORD for p in others)
    for name, value in given.items():
        if name not in settings and not takes_any:
            raise unknown(f"{label} parameter", name, settings)
        settings[name] = _like(settings.get(name), name, value)
    for name, value in settings.items():
        if value is inspect.Parameter.empty:
            raise InputError(f"minimize in {where} has no default for {name}: give algo.{name}.")
        try:
            settings[name] = json.loads(json.dumps(value, default=lambda array: array.tolist()))
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                f"{name} in {where} cannot be stored with a run: {value!r}. Use a number, text "
                "or a list."
            ) from None
    return settings


def _like(default: Any, name: str, value: Any) -> Any:
    """`value`, which must be a number where the default is one. F=1 and F=1.0 are the same run."""
    if isinstance(default, bool) or not isinstance(default, Real) or value is None:
        return value
    if not isinstance(value, Real):
        raise InputError(f"{name} must be a number, as its default is, not {value!r}.")
    return float(value) if isinstance(default, float) else value
