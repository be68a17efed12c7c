"""`python -m orchestrator ui`: MLflow's web interface on a store, for this machine alone."""

import contextlib
import http.client
import os
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from typing import IO

import psutil

from orchestrator.config.options import parse_options
from orchestrator.tracking.environment import SERVER_ENVIRONMENT
from orchestrator.tracking.location import Location, locate
from orchestrator.tracking.opening import open_existing
from orchestrator.tracking.sqlite import prepare_for_sorting
from problems.errors import InputError

USAGE = """\
Serve MLflow's web interface on 127.0.0.1, until Ctrl-C.

  python -m orchestrator ui [tracking.uri=<store>] [port=<number>]

The port is by default the first free one from 5000.
"""

_HOST = "127.0.0.1"


def main(arguments: list[str]) -> int:
    options = parse_options(arguments, {"tracking.uri": None, "port": None}, USAGE)
    location = locate(options["tracking.uri"])
    if location.is_server:
        print(f"This store is an MLflow server, and serves its own interface: open {location}")
        return 0
    port = _free_port(options["port"])
    address = f"http://{_HOST}:{port}"
    links = [f"  {name}: {address}{path}" for name, path in open_existing(location).pages().items()]
    prepare_for_sorting(location)
    with tempfile.TemporaryFile() as log, _server(location, port, log) as server:
        while server.poll() is None and not _answers(port):
            time.sleep(0.2)
        if server.poll() is None:
            lines = [f"MLflow shows {location} at {address}", *links, "Ctrl-C stops it."]
            print("\n".join(lines), flush=True)
        server.wait()
        log.seek(0)
        last_words = "\n".join(log.read().decode(errors="replace").splitlines()[-10:])
        raise InputError(f"MLflow's server has stopped:\n{last_words}")


def _free_port(wanted: object) -> int:
    if wanted is not None and not (type(wanted) is int and 0 < wanted < 65536):
        raise InputError(f"port must be a number from 1 to 65535, not {wanted!r}.")
    for port in [wanted] if wanted else range(5000, 5100):
        with contextlib.suppress(OSError), socket.create_server((_HOST, port)):
            return port
    raise InputError(f"Port {wanted or 5000} is in use or reserved. Give another: port=<number>.")


@contextlib.contextmanager
def _server(location: Location, port: int, log: IO[bytes]) -> Iterator[subprocess.Popen[bytes]]:
    server = subprocess.Popen(
        [sys.executable, "-m", "mlflow", "server", f"--host={_HOST}", f"--port={port}", "-w1"],
        # Not as an argument, where `ps` would show a password.
        env=SERVER_ENVIRONMENT | os.environ | {"MLFLOW_BACKEND_STORE_URI": location.with_driver},
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
    )
    try:
        yield server
    finally:
        with contextlib.suppress(psutil.NoSuchProcess):
            for child in psutil.Process(server.pid).children(recursive=True):
                child.terminate()
        server.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            server.wait(5)
        server.kill()


def _answers(port: int) -> bool:
    with contextlib.closing(http.client.HTTPConnection(_HOST, port, timeout=5)) as connection:
        try:
            connection.request("GET", "/health")
            return connection.getresponse().status == http.client.OK
        except (OSError, http.client.HTTPException):
            return False
