"""Where runs are done: on Ray actors, or in this process. Only this package talks to Ray.

    command                                  relay process    each worker
    pool.py, whole runs ---+- staff.py <---> relay.py <-----> actor.py -> worker.py -> attempt.py
    spread.py, points -----'                         `--- mailbox <---'
    inline.py -> attempt.py

The relay imports this package too, and stays light by importing neither NumPy nor Numba.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from orchestrator.execution.executor import Executor

if TYPE_CHECKING:
    from orchestrator.execution.journals import Journals
    from orchestrator.runs import RunSpec

__all__ = ["Executor", "check_cluster", "open_executor"]


def check_cluster(cluster: Mapping[str, Any]) -> None:
    """Raise `InputError` unless `cluster` is a valid node of conf/cluster."""
    from orchestrator.execution.cluster import cluster_of

    cluster_of(cluster)


def open_executor(
    cluster: Mapping[str, Any],
    specs: Sequence["RunSpec"],
    timeout: float | None = None,
    journals: "Journals | None" = None,
    stays: bool = False,
) -> Executor:
    """An executor for `specs`, to use in a `with`. Ray starts in the background.

    With `journals`, a slow run resumes where it was. If it `stays`, it keeps its workers for
    further specs, which `extend` gives it.
    """
    from orchestrator.execution.cluster import cluster_of
    from orchestrator.execution.journals import Journals

    checked, journals = cluster_of(cluster), journals or Journals(None)
    if checked.name == "inline" or not specs:
        from orchestrator.execution.inline import InlineExecutor

        return InlineExecutor(specs, timeout, journals)
    if checked.per_run > 1:
        from orchestrator.execution.spread import SpreadExecutor, suits

        if suits(specs, checked):
            return SpreadExecutor(checked, specs, timeout, journals, stays)
    from orchestrator.execution.pool import PoolExecutor

    return PoolExecutor(checked, specs, timeout, journals, stays)
