"""A run as it is kept: flat, made of JSON values, and named by its identity."""

import hashlib
import json
import math
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from orchestrator.passwords import hide_passwords
from orchestrator.tracking.provenance import code_of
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
    problem_file: str = ""  # of a Python objective. Its name is no part of the identity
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
    code: str = ""  # hashes of the sources that made it, and the libraries' versions
    rechecked: str = ""  # "same" or "different", and the other `code` with which it was redone

    @property
    def final_value(self) -> float:
        """See `ranking_value`."""
        is_maximised = bool(self.problem_options.get("maximize"))
        return ranking_value(self.error, self.best_f, self.metrics.get("violation"), is_maximised)


class Infeasible(float):
    """The final value of a run that ended outside its constraints: infinity, whatever its f."""

    violation: float

    def __new__(cls, violation: float) -> "Infeasible":
        value = super().__new__(cls, math.inf)
        value.violation = violation
        return value


def ranking_value(
    error: float | None, best_f: float | None, violation: float | None, is_maximised: bool
) -> float:
    """Lower is always better: the error, else the best value, negated if it was maximised."""
    if violation:
        return Infeasible(violation)
    if error is not None:
        return error
    return math.nan if best_f is None else -best_f if is_maximised else best_f


def canonical(value: object) -> str:
    """JSON that is the same for equal values."""
    return _ENCODER.encode(value)


def digest(*parts: object) -> str:
    """A hash of JSON values, long enough never to collide."""
    return hashlib.sha256(canonical(parts).encode()).hexdigest()[:32]


def identity(spec: "RunSpec") -> str:
    """A hash of all that decides a run's result. Stores rely on it: it must never change."""
    return identities([spec])[0]


def identities(specs: Iterable["RunSpec"]) -> list[str]:
    """Each spec's `identity`. It is the `digest` of three lists, whose text seeds mostly share."""
    found = []
    cell: tuple[Any, ...] = ()
    for spec in specs:
        algorithm, problem, protocol = spec.algorithm, spec.problem, spec.protocol
        if not (cell and cell[0] is algorithm and cell[1] is problem and cell[2] is protocol):
            cell = algorithm, problem, protocol
            name = getattr(algorithm, "identified_as", algorithm.label)
            what = [problem.suite, str(problem.function), problem.dim, problem.options]
            both = (
                [name, algorithm.settings, algorithm.revision],
                [*what, problem.revision],
            )
            head = canonical(both)[:-1]
            tail = canonical([protocol.budget, protocol.target, protocol.tolerance])[1:]
        found.append(hashlib.sha256(f"{head},[{spec.seed},{tail}]".encode()).hexdigest()[:32])
    return found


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
        problem_file=getattr(problem, "origin", ""),
        **further,
    )


def record_of(run: "RunResult", **labels: Any) -> RunRecord:
    """The record of what a worker gave back. `labels` are further fields, such as `variant`."""
    problem, result = run.spec.problem, run.result
    labels |= {"started": run.started, "seconds": run.seconds, "host": run.host, "cpu": run.cpu}
    labels["code"] = code_of(run.spec)
    if result is None:
        return record_asked(run.spec, failure=hide_passwords(run.failure or "No result."), **labels)
    best_x = result.x.tolist()
    named = zip(problem.names, best_x, strict=True) if problem.names else ()
    return record_asked(
        run.spec,
        **labels,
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


_ENCODER = json.JSONEncoder(sort_keys=True, separators=(",", ":"), default=_from_numpy)
