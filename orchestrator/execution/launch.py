"""Starts and stops the relay: the child process that connects to Ray.

Ray gets a process of its own because it takes over signals, writes to standard error, ends its
process when a cluster goes away, and must be started under another HOME.
"""

import contextlib
import os
import re
import shutil
import signal
import site
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from importlib import metadata
from multiprocessing import Pipe
from pathlib import Path

from orchestrator.execution.messages import News, Order, Setup, Surroundings
from orchestrator.threads import ONE_THREAD
from problems.errors import note

ROOT = Path(__file__).resolve().parents[2]
_PROGRAM = (
    "import sys; sys.path.insert(0, sys.argv[1]); "
    "from orchestrator.execution.relay import main; main(int(sys.argv[2]))"
)
_ANYWHERE = {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}
# A Unix socket's path has at most 103 bytes, of which Ray needs 64 and our folder 16.
_SHORT_AND_PLAIN = re.compile(r"[\w./-]{1,23}", re.ASCII)
_STOP_SECONDS = 2.5
_FIRST_RAY_WITH_TOKENS = (2, 52)
_spares: list["RelayProcess"] = []


def private_home(folder: Path) -> dict[str, str]:
    """The environment for Ray's daemons. Without that file they query cloud metadata addresses."""
    (folder / "ray_bootstrap_config.yaml").write_text("{}")
    return {**_ANYWHERE, "HOME": str(folder), "PYTHONUSERBASE": site.getuserbase()}


@contextlib.contextmanager
def relay_at_hand() -> Iterator[None]:
    """Have the process for a local Ray do its imports now. It starts nothing until it is used."""
    with contextlib.suppress(OSError):
        _spares.append(RelayProcess(is_local=True))
    try:
        yield
    finally:
        while _spares:
            _spares.pop().close()


def launch(setup: Setup) -> "RelayProcess":
    is_local = setup.address is None
    if is_local:
        _note_if_open_to_other_users()
    relay = _spares.pop() if is_local and _spares else RelayProcess(is_local)
    relay.send((setup, _surroundings(is_local)))
    return relay


class RelayProcess:
    def __init__(self, is_local: bool) -> None:
        parent = (
            tempfile.gettempdir() if _SHORT_AND_PLAIN.fullmatch(tempfile.gettempdir()) else None
        )
        self._folder = Path(tempfile.mkdtemp(prefix="de-ray-", dir=parent or "/tmp"))
        environment = _for_this_machine(self._folder) if is_local else _for_a_cluster()
        self._connection, theirs = Pipe()
        with theirs, (self._folder / "relay.log").open("wb") as log:
            self._process = subprocess.Popen(
                [sys.executable, "-c", _PROGRAM, str(ROOT), str(theirs.fileno())],
                cwd=self._folder,  # Ray would put the user's folder first on workers' import path
                env=environment,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[theirs.fileno()],
                start_new_session=True,  # Ctrl-C is for the command alone
            )

    def send(self, order: Order | tuple[Setup, Surroundings]) -> None:
        with contextlib.suppress(OSError):  # `receive` will find that the relay has gone
            self._connection.send(order)

    def has_news(self, seconds: float = 0.0) -> bool:
        return self._connection.poll(seconds)

    def receive(self) -> News | None:
        """None if the relay has ended."""
        try:
            return self._connection.recv()
        except (EOFError, OSError):
            return None

    def last_line(self) -> str:
        with contextlib.suppress(OSError):
            log = (self._folder / "relay.log").read_text(errors="replace")
            if lines := log.strip().splitlines():
                return lines[-1]
        return "it left no message"

    def close(self) -> None:
        """The relay ends everything when the connection closes, as it also does on `kill -9`."""
        if self._connection.closed:
            return
        self._connection.close()
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(_STOP_SECONDS)
        with contextlib.suppress(OSError):
            os.killpg(self._process.pid, signal.SIGKILL)
        self._process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)


def _note_if_open_to_other_users() -> None:
    with contextlib.suppress(metadata.PackageNotFoundError):  # the relay will say so
        version = metadata.version("ray")
        if tuple(map(int, re.findall(r"\d+", version)[:2])) < _FIRST_RAY_WITH_TOKENS:
            note(
                f"Ray {version} has no authentication, so other users of this machine can run "
                "code in your name while the sweep lasts. On a shared machine, upgrade Ray."
            )


def _for_this_machine(folder: Path) -> dict[str, str]:
    changes = {
        **private_home(folder),
        "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # loopback only, on Linux too
        "RAY_AUTH_MODE": "token",  # Ray makes one, in the private HOME
        "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",  # leave GPUs visible to objectives
    }
    # Settings that are meant for the user's own clusters must not open or redirect this one.
    environment = {k: v for k, v in _inherited().items() if not k.startswith("RAY_")}
    return environment | changes


def _for_a_cluster() -> dict[str, str]:
    environment = {**_inherited(), **_ANYWHERE}
    if token := environment.get("RAY_AUTH_TOKEN_PATH"):
        environment["RAY_AUTH_TOKEN_PATH"] = os.path.abspath(token)
    if "://" in environment.get("RAY_ADDRESS", ""):  # the dashboard's, for `ray job submit`
        del environment["RAY_ADDRESS"]
    return environment


def _surroundings(is_local: bool) -> Surroundings:
    if not is_local:
        return Surroundings(os.getcwd(), [], dict(ONE_THREAD))
    real = {name: os.environ.get(name) for name in ("HOME", "PYTHONUSERBASE")}
    return Surroundings(os.getcwd(), [os.path.abspath(entry) for entry in sys.path], real)


def _inherited() -> Mapping[str, str]:
    """The command's environment, for a process in another folder."""
    environment = {**os.environ, **ONE_THREAD}
    if path := environment.get("PYTHONPATH"):
        environment["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, path.split(os.pathsep)))
    return environment
