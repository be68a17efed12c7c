"""Call a function in forked copies of this process, so that it need not pickle."""

import contextlib
import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import time
import warnings
import weakref
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection, Pipe, wait
from typing import Any

from problems.errors import InputError
from problems.own.tracebacks import user_traceback


class Child:
    """It starts when first needed. Ending it ends every program that it has started."""

    def __init__(self, function: Callable[[Any], Any]) -> None:
        self._function = function
        self._end: Callable[[], int | None] | None = None
        self.pipe: Connection

    def call(self, item: Any, seconds: float) -> Any:
        """`function(item)`, unless that takes more than `seconds`."""
        self.send(item)
        if not self.pipe.poll(min(seconds, 1e6)):
            self.close()
            raise InputError(f"An evaluation took longer than problem.time_limit, {seconds:g} s.")
        return _opened(self.receive())

    def send(self, item: Any) -> None:
        if self._end is None:
            self._start()
        with contextlib.suppress(OSError):  # `receive` tells how it ended
            self.pipe.send(item)

    def receive(self) -> tuple[Any, BaseException | None]:
        """What the function returned, or else what it raised."""
        try:
            return self.pipe.recv()
        except (EOFError, OSError):
            code = self.close() or 0
        how = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"status {code}"
        return None, InputError(f"The process that evaluated a point ended with {how}.")

    def close(self) -> int | None:
        """End it, and give its exit code."""
        end, self._end = self._end, None
        return end() if end else None

    def _start(self) -> None:
        self.pipe, theirs = Pipe()
        parent = os.getpid()
        _flush()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of forking beside threads
            pid = os.fork()
        if not pid:
            try:
                self.pipe.close()
                _serve(self._function, theirs, parent)
            finally:
                os._exit(1)
        theirs.close()
        self._end = weakref.finalize(self, _kill, pid, self.pipe)


class Children:
    """Call it as `map`, always with the same function. Each child takes an item when it is free."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._children: list[Child] = []

    def __call__(self, function: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[Any]:
        self._children = self._children or [Child(function) for _ in range(self._count)]
        waiting, free = deque(enumerate(items)), self._children[::-1]
        busy: dict[Any, tuple[int, Child]] = {}
        done = {}
        for due in range(len(waiting)):
            while due not in done:
                while waiting and free:
                    (place, item), child = waiting.popleft(), free.pop()
                    child.send(item)
                    busy[child.pipe] = place, child
                for pipe in wait(list(busy)):
                    place, child = busy.pop(pipe)
                    done[place] = child.receive()
                    free.append(child)
            yield _opened(done.pop(due))

    def close(self) -> None:
        for child in self._children:
            child.close()


def _opened(reply: tuple[Any, BaseException | None]) -> Any:
    if reply[1] is not None:
        raise reply[1]
    return reply[0]


def _serve(function: Callable[[Any], Any], pipe: Connection, parent: int) -> None:
    os.setsid()
    gc.freeze()  # the parent's garbage must not be finalised here
    faulthandler.disable()
    threading.Thread(target=_follow, args=(parent,), daemon=True).start()
    while True:
        item = pipe.recv()
        reply: tuple[Any, BaseException | None]
        try:
            reply = function(item), None
        except BaseException as error:
            reply = None, _portable(error)
        _flush()
        pipe.send(reply)


def _follow(parent: int) -> None:
    """Outlive the parent by a moment at most, even if it is killed."""
    while os.getppid() == parent:
        time.sleep(0.2)
    os.killpg(0, signal.SIGKILL)


def _portable(error: BaseException) -> BaseException:
    """A pickled exception loses its traceback, so that goes in a note."""
    try:
        twin = pickle.loads(pickle.dumps(error))
    except Exception:
        twin = RuntimeError(f"{type(error).__name__}: {error}")
    if not isinstance(error, InputError):
        twin.add_note(user_traceback(error))
    return twin


def _kill(pid: int, pipe: Connection) -> int | None:
    for kill in (os.kill, os.killpg):
        with contextlib.suppress(OSError):
            kill(pid, signal.SIGKILL)
    pipe.close()
    try:
        return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
    except ChildProcessError:
        return None


def _flush() -> None:
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(Exception):
            stream.flush()
