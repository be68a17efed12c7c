"""`shard=3/10`: one of the equal parts of a plan, for a job array."""

import heapq
import re
from collections import defaultdict
from collections.abc import Sequence

from orchestrator.runs import RunSpec
from orchestrator.tracking.record import digest
from problems.errors import InputError

_SHARD = re.compile(r"(\d{1,9})/(\d{1,9})", re.ASCII)


def shard_of(given: object) -> tuple[int, int] | None:
    """The part's index and the number of parts."""
    if given is None:
        return None
    match = _SHARD.fullmatch(str(given))
    if not match or int(match[1]) >= int(match[2]):
        raise InputError(
            f"shard must be <part>/<parts>, counted from 0, as in 0/10 to 9/10, not {given!r}."
        )
    return int(match[1]), int(match[2])


def part_of(specs: Sequence[RunSpec], index: int, count: int) -> list[RunSpec]:
    """Deal the runs out, the largest first and each to the part that has the least so far.

    The deal follows only what the runs are, not the order in which they were asked for.
    """
    cells: dict[object, list[RunSpec]] = defaultdict(list)
    for spec in specs:
        cells[spec.cell].append(spec)
    loads = [(0, part) for part in range(min(count, len(specs)))]
    ours = set()
    for cell in sorted(cells.values(), key=lambda cell: _place(cell[0])):
        for spec in sorted(cell, key=lambda spec: (spec.experiment, spec.seed)):
            load, part = loads[0]
            heapq.heapreplace(loads, (load + spec.size, part))
            if part == index:
                ours.add(id(spec))
    return [spec for spec in specs if id(spec) in ours]


def _place(spec: RunSpec) -> tuple[int, str, str]:
    """The hash keeps one part from getting a dear function with every algorithm.

    It leaves out revisions, so that an edit between two jobs does not deal the runs anew.
    """
    algorithm, problem = spec.algorithm, spec.problem
    settings = digest(algorithm.label, algorithm.settings)
    task = problem.suite, str(problem.function), problem.dim, problem.options, vars(spec.protocol)
    return -spec.size, settings, digest(settings, task)
