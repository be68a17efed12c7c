"""A store's failures are told with their true cause."""

import contextlib
import http.server
import shutil
import sqlite3
import ssl
import subprocess
import threading

import pytest
from mlflow import MlflowClient
from mlflow.server.security_utils import INVALID_HOST_MSG
from mlflow.store.entities import PagedList

from orchestrator import load_runs
from orchestrator.tracking import store_records
from orchestrator.tracking.errors import StoreError


class Forbidding(http.server.BaseHTTPRequestHandler):
    def do_POST(self):
        self.rfile.read(int(self.headers["Content-Length"]))
        self.send_response(403)
        self.end_headers()
        self.wfile.write(INVALID_HOST_MSG.encode())


@contextlib.contextmanager
def serving(context=None):
    with http.server.HTTPServer(("127.0.0.1", 0), Forbidding) as server:
        if context:
            server.socket = context.wrap_socket(server.socket, server_side=True)
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield f"http{'s' * bool(context)}://127.0.0.1:{server.server_port}"
        server.shutdown()


def test_a_host_name_that_the_server_does_not_allow():
    with serving() as uri, pytest.raises(StoreError, match="--allowed-hosts"):
        load_runs(None, uri)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl is not installed")
def test_a_self_signed_certificate(tmp_path):
    make = "openssl req -x509 -newkey ed25519 -nodes -subj /CN=test -keyout key -out certificate"
    subprocess.run(make.split(), cwd=tmp_path, check=True, capture_output=True)
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "certificate", tmp_path / "key")
    with serving(context) as uri, pytest.raises(StoreError, match="SERVER_CERT_PATH"):
        load_runs(None, uri)


@pytest.mark.parametrize(
    ("revision", "cure"), [("0123456789ab", "Upgrade MLflow"), ("451aebb31d03", "db upgrade")]
)
def test_a_store_of_another_mlflow(project, record, revision, cure):
    store_records([record()], project.uri)
    file = shutil.copy(project.folder / "mlflow.db", project.folder / "other.db")
    with contextlib.closing(sqlite3.connect(file)) as db, db:
        db.execute("UPDATE alembic_version SET version_num = ?", [revision])
    with pytest.raises(StoreError, match=cure):
        load_runs(None, f"sqlite:///{file}")


def test_an_empty_page_with_a_token_is_not_the_end(project, record, by_client, monkeypatch):
    def search(client, *arguments, page_token, search=MlflowClient.search_runs, **options):
        return search(client, *arguments, **options) if page_token else PagedList([], "more")

    store_records([record()], project.uri)
    monkeypatch.setattr(MlflowClient, "search_runs", search)
    with by_client():
        assert len(project.runs()) == 1


def test_a_database_that_ignores_case(project, record, by_client):
    """As MySQL does."""
    store_records([record(experiment="CEC2017")], project.uri)
    with contextlib.closing(sqlite3.connect(project.folder / "mlflow.db")) as db:
        db.execute("CREATE UNIQUE INDEX folded ON experiments (name COLLATE NOCASE)")
    with pytest.raises(StoreError, match=r"spelt a little differently.*CEC2017"):
        store_records([record(experiment="cec2017")], project.uri)
    with by_client(), pytest.raises(StoreError, match=r"spelt a little differently.*CEC2017"):
        store_records([record(experiment="cec2017")], project.uri)
