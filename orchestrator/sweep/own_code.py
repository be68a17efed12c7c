"""What a sweep tells users about their own code."""

from collections.abc import Iterable, Sequence

from algorithms.attended import can_spread
from orchestrator.runs import RunSpec
from problems.errors import note

_MOST_FILES = 12
_SLOW_EVALUATION, _LONG_RUN = 0.01, 0.5  # seconds


def files_that_count(specs: Iterable[RunSpec]) -> str:
    """Names the files whose content is part of these runs' identity; "" if they have none."""
    parts = {id(part): part for spec in specs for part in (spec.problem, spec.algorithm)}
    lists = (getattr(part, "files_that_count", ()) for part in parts.values())
    files = list(dict.fromkeys(file for names in lists for file in names))
    if not files:
        return ""
    more = f" and {len(files) - _MOST_FILES:,} more" if len(files) > _MOST_FILES else ""
    text = f"Runs are redone when these files change: {', '.join(files[:_MOST_FILES])}{more}."
    if any(getattr(part, "suite", None) == "python" for part in parts.values()):
        text += " If your objective depends on any other, list it in problem.files."
    return text


def suggest_per_run(specs: Sequence[RunSpec], workers: int, seconds: float, calls: int) -> None:
    """Call it with how far one of the `specs` has come."""
    is_slow = seconds >= max(_LONG_RUN, _SLOW_EVALUATION * calls)
    if calls and is_slow and 0 < len(specs) < workers and all(can_spread(s.problem) for s in specs):
        note(
            f"The objective is slow, and there are fewer runs than the {workers:,} workers. "
            f"cluster.per_run={-(-workers // len(specs))} lets several share the points of a run."
        )
