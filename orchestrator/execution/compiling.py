"""Compile once per machine: the first process to need a kernel makes it, and the rest load it."""

import contextlib
import fcntl
import socket
import time
from collections.abc import Callable, Iterator
from typing import IO, Any

from numba.core.caching import Cache
from numba.core.runtime import rtsys

from orchestrator.runs import RunSpec
from problems.cache import cache_root

_LONGEST_WAIT = 180.0  # seconds; the process that holds a lock may have been suspended
_USUAL_LOAD = Cache.load_overload
_ready: set[tuple[object, ...]] = set()


def compile_for(spec: RunSpec) -> None:
    """Make the kernels that `spec` needs. While another process makes one, make the other."""
    algorithm, problem = spec.algorithm, spec.problem
    # One user's slow file must not hold up another's.
    own_name = f"own-{algorithm.revision}" if algorithm.name == "python" else algorithm.name
    steps: dict[tuple[Any, ...], Callable[[], object]] = {
        (own_name, algorithm.revision): algorithm.compile,
        (problem.suite, problem.function, problem.revision): problem.kernel,
    }
    for patience in (0.0, _LONGEST_WAIT):
        for key, step in steps.items():
            if key not in _ready:
                with contextlib.nullcontext() if spec.is_users_own else _loading_lightly():
                    if _in_turn(key[0], step, patience):
                        _ready.add(key)


@contextlib.contextmanager
def _loading_lightly() -> Iterator[None]:
    """Numba readies its whole compiler even to load machine code, which is half a worker's start.

    Our kernels need only its memory management. Whatever must be compiled still readies the rest.
    """
    kind: Any = Cache

    def load(cache: Cache, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        context.refresh = lambda: None
        try:
            return _USUAL_LOAD(cache, signature, context)
        finally:
            del context.refresh

    kind.load_overload = load
    try:
        yield
    finally:
        kind.load_overload = _USUAL_LOAD


def _in_turn(name: str, step: Callable[[], object], patience: float) -> bool:
    """Do `step`, unless another process is at it and there is no `patience` to wait for that."""
    with contextlib.ExitStack() as stack:
        if name != "python":  # users' objectives are not cached
            with contextlib.suppress(OSError):  # without a cache there is nothing to wait for
                lock = stack.enter_context(_lock_file(name))
                if not _locked(lock, fcntl.LOCK_EX, 0.0):
                    if not patience:
                        return False
                    _locked(lock, fcntl.LOCK_SH, patience)
                    fcntl.flock(lock, fcntl.LOCK_UN)  # all who waited may load at once
        step()
    return True


def _lock_file(name: str) -> IO[str]:
    folder = cache_root() / "locks"
    folder.mkdir(parents=True, exist_ok=True)
    return (folder / f"{socket.gethostname()}-{name}").open("a+")


def _locked(file: IO[str], mode: int, patience: float) -> bool:
    deadline = time.monotonic() + patience
    while True:
        with contextlib.suppress(BlockingIOError):
            fcntl.flock(file, mode | fcntl.LOCK_NB)
            return True
        if time.monotonic() >= deadline:
            return False
        time.sleep(0.02)
