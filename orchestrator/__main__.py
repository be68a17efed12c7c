"""The entry of `python -m orchestrator`, and of the console command `de-orchestrator`."""

import contextlib
import gc
import io
import os
import sys


def main() -> int:
    _search_working_folder_last()
    gc.set_threshold(100_000)  # importing makes objects by the million, and keeps them
    from orchestrator import cli

    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a table's ± must not fail in a narrow encoding
    with _ray_warming_up(sys.argv[1:]):
        status = cli.main(sys.argv[1:])
    gc.freeze()  # or Python would take most of a second to collect MLflow's and Numba's objects
    return status


def _ray_warming_up(arguments: list[str]) -> contextlib.AbstractContextManager[None]:
    """If this looks like a sweep on this machine, import Ray on another core in the meantime."""
    is_sweep = any("=" in word for word in arguments) and not arguments[0].isidentifier()
    if not is_sweep or {"cluster=inline", "cluster=ray", "--cfg", "--help"} & set(arguments):
        return contextlib.nullcontext()
    from orchestrator.execution.launch import relay_at_hand

    return relay_at_hand()


def _search_working_folder_last() -> None:
    """`python -m` searches it first, so a user's problems.py would hide our package.

    The console command would not search it at all.
    """
    ours = os.path.dirname(os.path.dirname(os.path.realpath(__file__)))
    here = os.path.realpath(os.getcwd())
    if here != ours:
        if os.path.realpath(sys.path[0]) == here:
            del sys.path[0]
        sys.path.append(here)


if __name__ == "__main__":
    sys.exit(main())
