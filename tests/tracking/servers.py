"""A real MLflow server and a real PostgreSQL, both on loopback."""

import contextlib
import glob
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

import pytest
from mlflow import MlflowClient

from orchestrator.tracking.environment import SERVER_ENVIRONMENT
from orchestrator.tracking.location import locate

PASSWORD = "hunter2-secret"


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def get(url):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with contextlib.suppress(OSError), direct.open(url, timeout=30) as response:
        return response.read().decode()
    return ""


class Postgres:
    def __init__(self, programs, folder):
        self._programs, self._folder, self.port = programs, folder, free_port()
        self._stores = 0
        self._user = "nobody" if os.getuid() == 0 else None  # it refuses to run as root
        if self._user:
            shutil.chown(folder, self._user)
        (folder / "password").write_text(PASSWORD)
        self._run("initdb", "-Ddata", "-Uann", "--pwfile=password", "-Apassword", "-NEUTF8")

    def start(self):
        options = f"-h 127.0.0.1 -p {self.port} -k '' -F"
        self._run("pg_ctl", "start", "-Ddata", "-llog", "-o", options)

    def stop(self):
        self._run("pg_ctl", "stop", "-Ddata", "-mfast")

    def new_database(self, name, *options):
        self._run("createdb", "-h127.0.0.1", f"-p{self.port}", "-Uann", *options, name)
        return f"postgresql://ann:{PASSWORD}@127.0.0.1:{self.port}/{name}"

    def new_store(self):
        """A database with MLflow's tables, copied from the first, since migrations are slow."""
        if not self._stores:
            uri = locate(self.new_database("tables")).with_driver
            store = MlflowClient(uri)._tracking_client.store
            store.engine.dispose()  # a template must have no connections
        self._stores += 1
        return self.new_database(f"store{self._stores}", "--template=tables")

    def _run(self, program, *arguments):
        subprocess.run(
            [self._programs / program, *arguments],
            cwd=self._folder,
            env={"PGPASSWORD": PASSWORD},
            user=self._user,
            stdout=subprocess.DEVNULL,
            check=True,
        )


class Server:
    def __init__(self, project, database):
        self._project, self._port = project, free_port()
        self._database = database.replace("postgresql:", "postgresql+psycopg2:")
        self.uri = f"http://ann:{PASSWORD}@127.0.0.1:{self._port}"

    def start(self):
        command = ["-m", "mlflow", "server", "--host=127.0.0.1", f"--port={self._port}", "-w1"]
        environment = SERVER_ENVIRONMENT | {"MLFLOW_BACKEND_STORE_URI": self._database}
        self._running = self._project.spawn([sys.executable, *command], environment)
        self._running.until(lambda: get(f"http://127.0.0.1:{self._port}/health"))

    def kill(self):
        self._running.signal(signal.SIGKILL, group=True)
        self._running.wait(-9)


PG_CTL = shutil.which("pg_ctl") or max(glob.glob("/usr/lib/postgresql/*/bin/pg_ctl"), default="")


@contextlib.contextmanager
def running_postgres():
    with tempfile.TemporaryDirectory() as folder:
        database = Postgres(Path(PG_CTL).resolve().parent, Path(folder))
        database.start()
        try:
            yield database
        finally:
            database.stop()


@pytest.fixture(scope="session")
def postgres():
    if not PG_CTL:
        pytest.skip("PostgreSQL is not installed")
    with running_postgres() as database:
        yield database
