"""A run as it is kept: flat, made of JSON values, and named by its identity."""

import dataclasses
import hashlib
import json
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from orchestrator.passwords import hide_passwords
from problems import Fit

if TYPE_CHECKING:
    from orchestrator.runs import RunResult, RunSpec

MOST_FIT_POINTS = 1000


@dataclass(frozen=True, kw_only=True)
class RunRecord:
    """A finished run, or a failed one if it has a `failure`. None stands for unknown or absent.

    An experiment holds each `identity` once; `digest` makes one for an imported run.
    """

    experiment: str
    identity: str
    algo: str
    problem: str
    function: str
    dim: int | None = None
    seed: int | None = None
    budget: int | None = None
    best_f: float | None = None
    error: float | None = None
    evaluations: int | None = None
    seconds: float | None = None
    stop: str = ""
    target: float | None = None
    tolerance: float | None = None
    floor: float | None = None
    evaluations_to_target: int | None = None
    algo_settings: Mapping[str, Any] = field(default_factory=dict)
    algo_resolved: Mapping[str, Any] = field(default_factory=dict)  # with the rules worked out
    algo_revision: str = ""
    problem_options: Mapping[str, Any] = field(default_factory=dict)
    problem_revision: str = ""
    source: str = "run"  # or "import"
    significant_digits: int | None = None
    started: float = field(default_factory=time.time)  # seconds since the epoch
    best_x: Sequence[float] | None = None
    curve: Sequence[Sequence[float]] | None = None  # pairs of evaluations and best error
    hits: Sequence[Sequence[float]] = ()  # pairs of target and evaluation
    fit: Mapping[str, Any] | None = None  # the fields of a `Fit`
    metrics: Mapping[str, float] = field(default_factory=dict)  # final.*, x.*, the problem's own
    variant: str = ""  # settings to show in the run's name, such as "population=50"
    host: str = ""
    cpu: str = ""
    version: str = ""
    commit: str = ""
    failure: str | None = None
    doubts: Sequence[str] = ()  # reasons to distrust the run

    @property
    def final_value(self) -> float:
        """The error, or the best value where no optimum is known."""
        return next((v for v in (self.error, self.best_f) if v is not None), math.nan)


def canonical(value: object) -> str:
    """JSON that is the same for equal values."""
    return json.dumps(value, sort_keys=True, separators=(",", ":"), default=_from_numpy)


def digest(*parts: object) -> str:
    """A hash of JSON values, long enough never to collide."""
    return hashlib.sha256(canonical(parts).encode()).hexdigest()[:32]


def identity(spec: "RunSpec") -> str:
    """A hash of all that decides a run's result. Stores rely on it: it must never change."""
    algorithm, problem, protocol = spec.algorithm, spec.problem, spec.protocol
    return digest(
        [algorithm.label, algorithm.settings, algorithm.revision],
        [problem.suite, str(problem.function), problem.dim, problem.options, problem.revision],
        [spec.seed, protocol.budget, protocol.target, protocol.tolerance],
    )


def record_asked(spec: "RunSpec", **further: Any) -> RunRecord:
    """The record of a run without its result, and with any `further` fields."""
    algorithm, problem = spec.algorithm, spec.problem
    return RunRecord(
        experiment=spec.experiment,
        identity=identity(spec),
        algo=algorithm.label,
        problem=problem.suite,
        function=str(problem.function),
        dim=problem.dim,
        seed=spec.seed,
        **vars(spec.protocol),
        algo_settings=algorithm.settings,
        algo_resolved=algorithm.resolved(problem.dim),
        algo_revision=algorithm.revision,
        problem_options=problem.options,
        problem_revision=problem.revision,
        **further,
    )


def record_of(run: "RunResult", **labels: Any) -> RunRecord:
    """The record of what a worker gave back. `labels` are further fields, such as `variant`."""
    problem, result = run.spec.problem, run.result
    asked = record_asked(
        run.spec, started=run.started, seconds=run.seconds, host=run.host, cpu=run.cpu, **labels
    )
    if result is None:
        return dataclasses.replace(asked, failure=hide_passwords(run.failure or "No result."))
    best_x = result.x.tolist()
    named = zip(problem.names, best_x, strict=True) if problem.names else ()
    return dataclasses.replace(
        asked,
        best_f=result.fun,
        error=result.error,
        evaluations=result.nfev,
        stop=result.stop,
        evaluations_to_target=result.target_hit,
        doubts=run.doubts,
        best_x=best_x,
        curve=result.curve,
        hits=list(result.hits.items()),
        fit=None if run.fit is None else _fit_fields(run.fit),
        metrics={
            **{f"final.{name}": value for name, value in result.final.items()},
            **{f"x.{name}": value for name, value in named},
            **(run.metrics or {}),
        },
    )


def _fit_fields(fit: Fit) -> dict[str, Any]:
    """Every run stores its fit, to be drawn, so a long one is thinned."""
    fields = dict(vars(fit))
    for name, values in vars(fit).items():
        if isinstance(values, np.ndarray):
            kept = np.linspace(0, len(values) - 1, min(len(values), MOST_FIT_POINTS))
            fields[name] = values[kept.round().astype(int)].tolist()
    if len(fit.x) > MOST_FIT_POINTS:
        fields["note"] = f"{fit.note} Drawn: {MOST_FIT_POINTS:,} of {len(fit.x):,} rows.".strip()
    return fields


def _from_numpy(value: object) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    raise TypeError(f"{value!r} cannot be stored: it is no number, text, list or mapping.")
