"""The Ray actors. A node may lack this project, so this file travels by value and finds it."""

import contextlib
import gc
import os
import socket
import sys
import tempfile
from collections.abc import Callable, Mapping
from importlib import metadata
from typing import Any

import ray


class SweepActor:
    def start(
        self,
        surroundings: Mapping[str, Any],
        unpack_code: Callable[[], str] | None,
        versions: Mapping[str, str],
        timeout: float | None,
        mailbox_name: str,
        number: int,
    ) -> dict[str, str]:
        """Get ready for work. The answer has a `complaint` if this node is unfit for it."""
        host = f"{socket.gethostname()} ({ray.util.get_node_ip_address()})"
        node = ray.get_runtime_context().get_node_id()
        gc.set_threshold(100_000)  # importing makes objects by the million, and keeps them
        try:
            for package, ours in versions.items():
                if (theirs := metadata.version(package)) != ours:
                    mismatch = f"Version mismatch: {host} has {package} {theirs}, not {ours}"
                    return {"complaint": f"{mismatch}, so its results could differ."}
            _restore(**surroundings)
            if unpack_code:
                sys.path.insert(0, unpack_code())
            from orchestrator.execution import worker

            last_words = os.path.join(_log_folder(node), f"last-words-{os.getpid()}")
            self._worker = worker.Worker(timeout, last_words, _Sender(mailbox_name, number))
        except Exception as error:
            return {"complaint": f"A worker cannot start on {host}: {error}."}
        return {
            "host": socket.gethostname(),
            "node": node,
            "last_words": last_words,
            "root": worker.__file__.rpartition("orchestrator")[0],
        }

    def compile_for(self, chunk: bytes) -> None:
        self._worker.compile_for(chunk)

    def ping(self) -> None:
        pass

    def work(self, chunk: bytes) -> bytes:
        return self._worker.work(chunk)


class Mailbox:
    """Holds interim reports for the relay. A busy actor answers no call, but it can make one."""

    def __init__(self) -> None:
        self._reports: list[tuple[int, bytes]] = []

    def post(self, worker: int, report: bytes) -> None:
        self._reports.append((worker, report))

    def empty(self) -> list[tuple[int, bytes]]:
        reports, self._reports = self._reports, []
        return reports


class _Sender:
    def __init__(self, mailbox_name: str, worker: int) -> None:
        self._name, self._worker = mailbox_name, worker
        self._mailbox: Any = None

    def __call__(self, report: bytes) -> bool:
        try:
            self._mailbox = self._mailbox or ray.get_actor(self._name)
            self._mailbox.post.remote(self._worker, report)
        except Exception:  # there is none yet; nor is any other trouble a reason to fail a run
            return False
        return True


def _log_folder(node: str) -> str:
    """That of the node's Ray, which is tidied with it."""
    (socket_file,) = (n["RayletSocketName"] for n in ray.nodes() if n["NodeID"] == node)
    logs = os.path.join(os.path.dirname(os.path.dirname(socket_file)), "logs")
    return logs if os.path.isdir(logs) else tempfile.gettempdir()


def _restore(
    working_folder: str, import_path: list[str], environment: Mapping[str, str | None]
) -> None:
    for name, value in environment.items():
        if value is None:
            os.environ.pop(name, None)
        else:
            os.environ[name] = value
    with contextlib.suppress(OSError):  # another machine need not have it
        os.chdir(working_folder)
    sys.path[:0] = import_path


def read_text(path: str) -> str:
    """A task, for a file on another node."""
    with open(path, errors="replace") as file:
        return file.read(20_000)
