"""The best point of a user's problem, of a fit or of a design, which is what they came for."""

import contextlib
import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from orchestrator import load_runs
from orchestrator.config.plan import Plan
from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.record import identity
from problems.errors import note

if TYPE_CHECKING:
    import pandas as pd

_MOST_IN_FULL, _MOST_IN_BRIEF, _MOST_LINES = 5, 30, 12  # problems, problems, and lines of a list
_WIDTH = 96
_VALUES = {
    "pv": "RMSE",
    "iv_curve": "RMSE",
    "nist": "sum of squares",
    "regression": "sum of squares",
}


def whole_runs(plan: Plan) -> "pd.DataFrame | None":
    """The plan's finished runs, as `load_runs` gives them."""
    with contextlib.suppress(StoreError):  # the sweep is done, whatever the store does now
        runs = load_runs(list(plan.experiments), plan.settings.store.uri)
        return runs[runs["identity"].isin(set(map(identity, plan.specs)))]
    return None


def best_points(plan: Plan, values: Sequence[float | None]) -> str:
    """Of each problem that has an answer. Of many, only designs are given, in brief."""
    done = {
        id(s.problem): s.problem for s, v in zip(plan.specs, values, strict=True) if v is not None
    }
    wanted = [
        p
        for p in done.values()
        if p.is_users_own or p.design.constraints or p.suite in (*_VALUES, "engineering")
    ]
    is_brief = len(wanted) > _MOST_IN_FULL
    if is_brief and (len(wanted) > _MOST_IN_BRIEF or not any(p.design.constraints for p in wanted)):
        return ""
    runs = whole_runs(plan) if wanted else None
    if runs is None or (runs := runs[runs["problem"].isin({p.suite for p in wanted})]).empty:
        return ""

    from orchestrator.analysis.fits import fit_notes
    from orchestrator.analysis.samples import prepare

    runs = prepare(runs)
    for text in fit_notes(runs):
        note(text)
    blocks = (_described(own, is_brief) for _, own in runs.groupby("block", sort=False))
    return "\n\n".join(filter(None, blocks))


def _described(runs: "pd.DataFrame", is_brief: bool) -> str:
    from orchestrator.analysis.designs import standings, variables
    from orchestrator.analysis.fits import answers_first, shortfall
    from orchestrator.analysis.report.solutions import parameter_names

    run = answers_first(runs).iloc[0]
    if not (math.isfinite(run["best_f"]) or run["violation"]):
        return ""
    point = [
        f"{name} = {value:.6g}" + (" (on its bound)" if run.get(f"on_bound.{name}") == 1 else "")
        for name, value in variables(run, parameter_names(runs)).items()
    ]
    # Those that matter come first, in case the list is cut.
    constraints = standings(run, runs)
    if len(constraints) > _MOST_LINES:
        constraints.sort(key=lambda c: ("violated", "active", "slack").index(c.status))
    told = [f"{c.label}: {c.value:.3g} ({c.status})" for c in constraints]
    heading = _heading(
        run, shortfall(run) if run["problem"] in _VALUES and not run["violation"] else ""
    )
    if is_brief:
        return "\n".join([heading, *_flowed(point), *_flowed(told)])
    lines = [heading, *_listed(point, "in the run's tag best_x")]
    if told:
        lines += ["Its constraints, where a value below 0 is room to spare:"]
        lines += _listed(told, "in the report")
    return "\n".join(lines)


def _heading(run: "pd.Series", shortfall: str) -> str:
    which = f"({run['treatment']}, {run['block']}, seed {run['seed']})"
    value = f"{_VALUES.get(run['problem'], 'value')} {run['best_f']:.10g}"
    if run["violation"]:
        return (
            f"No run is feasible. The nearest point {which} has a mean violation of "
            f"{run['violation']:.3g}, and the {value}:"
        )
    fault = "no root" if run["is_root"] == 0 else shortfall
    verdict = f", which is {fault}" if fault else ""
    refined = " after refining" if run.get("refined_f", math.nan) >= 0 else ""
    return f"The best point{verdict} {which}, with {value}{refined}:"


def _flowed(items: list[str]) -> list[str]:
    """Several to a line, and none broken."""
    lines: list[str] = []
    for item in items:
        if lines and len(lines[-1] + item) < _WIDTH:
            lines[-1] += f"   {item}"
        else:
            lines.append(f"  {item}")
    return lines


def _listed(lines: list[str], where: str) -> Iterator[str]:
    yield from (f"  {line}" for line in lines[:_MOST_LINES])
    if len(lines) > _MOST_LINES:
        yield f"  and {len(lines) - _MOST_LINES:,} more, {where}"
