"""Sweeps on a real MLflow server over a real PostgreSQL, and on that database itself."""

import re
import signal

import pytest

from tests.tracking.servers import PASSWORD, Server, free_port, get, postgres

__all__ = ["postgres"]  # a fixture
pytestmark = pytest.mark.slow


def test_a_sweep_outlasts_its_server_and_its_database(project, new_project, sweep, call, postgres):
    with new_project() as elsewhere:
        server = Server(elsewhere, postgres.new_database("behind_a_server"))
        server.start()
        store, said = f"tracking.uri={server.uri}", ""

        # The server dies for longer than the sweep waits: the next sweep delivers.
        running = sweep.start_and_hold(store, "seed=range(6)", "tracking.patience=1")
        running.until(lambda: len(project.finished(server.uri)) == 4)
        server.kill()
        sweep.release()
        said += running.wait(1).output
        assert "does not answer" in said
        assert re.search(r"wait in the spool, .*: 2\.", said)
        said += call("status", store, status=2).output
        assert "in the spool: 2." in said
        server.start()

        # The database is away for a while: this sweep delivers.
        (project.folder / "go").unlink()
        running = sweep.start_and_hold(store, "tracking.patience=600")
        running.until(lambda: len(project.finished(server.uri)) == 10)
        postgres.stop()
        sweep.release()
        running.until(lambda: "results wait in the spool" in running.output)
        postgres.start()
        said += running.wait().output
        assert "6 new, 6 finished already" in said

        again = sweep.check_rerun(server.uri).output
        assert "Nothing to do" in again
        assert "ann:***@" in again
        stored = [run.to_dictionary() for run in project.stored(server.uri)]
        assert PASSWORD not in f"{said}{again}{stored}"
        assert "Traceback" not in said


def test_two_sweeps_straight_into_a_new_database(project, sweep, call, postgres):
    uri = postgres.new_database("direct")
    both = [project.start(*sweep.arguments, env={"MLFLOW_TRACKING_URI": uri}) for _ in range(2)]
    said = "".join(running.wait().output for running in both)
    said += sweep.check_rerun(uri.replace("postgresql:", "postgresql+psycopg2:")).output
    said += call(*sweep.arguments, f"tracking.uri={uri.replace('2-', '3-')}", status=2).output
    assert "Check the user name and the password" in said
    assert "secret" not in said


def test_ui_serves_the_store_on_loopback_until_it_is_stopped(project, sweep, call):
    sweep.run_first(1)
    port = free_port()
    running = project.start("ui", f"port={port}")
    running.until(lambda: f"http://127.0.0.1:{port}" in running.output)
    api = f"http://127.0.0.1:{port}/api/2.0/mlflow"
    assert "active" in get(f"{api}/experiments/get-by-name?experiment_name=python")
    sockets = [c for process in project.processes() for c in process.net_connections()]
    assert {c.laddr for c in sockets if c.status == "LISTEN"} == {("127.0.0.1", port)}
    assert "in use" in call("ui", f"port={port}", status=2).stderr
    running.signal(signal.SIGTERM)
    running.wait(143)
    assert not project.leftovers()
