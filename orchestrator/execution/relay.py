"""The process that is Ray's driver. It lives exactly as long as its connection to the command."""

import contextlib
import ctypes
import gc
import os
import queue
import shutil
import signal
import sys
import threading
import traceback
from collections.abc import Callable
from multiprocessing.connection import Connection
from typing import Any, NoReturn

import psutil

from orchestrator.execution.messages import News, Setup, Trouble

_JOIN_SECONDS = 20.0
_PR_SET_CHILD_SUBREAPER = 36


def main(descriptor: int) -> NoReturn:
    if sys.platform == "linux":  # orphans, such as an objective's simulator, then stay in reach
        ctypes.CDLL(None).prctl(_PR_SET_CHILD_SUBREAPER, 1, 0, 0, 0)
    connection, sending = Connection(descriptor), threading.Lock()
    os.set_inheritable(descriptor, False)
    orders: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        with contextlib.suppress(EOFError, OSError):
            while True:
                orders.put(connection.recv())
        folder = os.getcwd()
        shutil.rmtree(folder, ignore_errors=True)  # now, as this process may end with Ray's node
        _kill_descendants()
        shutil.rmtree(folder, ignore_errors=True)
        os.killpg(0, signal.SIGKILL)

    def tell(news: News) -> None:
        with sending, contextlib.suppress(OSError):
            connection.send(news)

    threading.Thread(target=listen, name="listen", daemon=True).start()
    try:
        _serve(orders, tell)
    except BaseException:
        traceback.print_exc()  # the command shows the log's last line
    _kill_descendants()
    os._exit(1)


def _serve(orders: "queue.SimpleQueue[Any]", tell: Callable[[News], None]) -> None:
    gc.set_threshold(100_000)
    # The command may still be making its plan.
    from orchestrator.execution import session
    from orchestrator.execution.crew import Crew

    setup, surroundings = orders.get()
    silence = threading.Timer(_JOIN_SECONDS, tell, [_no_answer(setup)])
    if setup.address:
        silence.start()
    try:
        if setup.address:
            session.join(setup.address)
        else:
            session.start_here(min(setup.workers, setup.runs))
    except session.NoRay as error:
        tell(Trouble(str(error)))
        return
    silence.cancel()
    Crew(setup, surroundings, tell).serve(orders)


def _no_answer(setup: Setup) -> Trouble:
    return Trouble(
        f"No Ray cluster at {setup.address} took this command in within {_JOIN_SECONDS:g} s. The "
        "port must be that of `ray start --head` (6379 by default, not the dashboard's), this "
        "machine one of its nodes, and Ray's version the same."
    )


def _kill_descendants() -> None:
    """Nothing of Ray's is worth saving, and its orderly stop takes seconds."""
    for _ in range(5):  # some may be starting others
        if not (descendants := psutil.Process().children(recursive=True)):
            return
        for process in descendants:
            with contextlib.suppress(psutil.Error):
                process.kill()
        psutil.wait_procs(descendants, timeout=0.5)
