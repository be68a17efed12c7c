"""Faults of the driver and of a SQLite store. After each, a rerun must make all good."""

import contextlib
import os
import re
import shlex
import signal
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest
from mlflow import MlflowClient

KILLED_WHILE_WRITING = """\
import os, sys
from mlflow import MlflowClient
from orchestrator.cli import main
from orchestrator.tracking import opening

opening._uses_workspaces = lambda: True  # so the client writes, as it does to a server

def finish_two(client, *arguments, finish=MlflowClient.set_terminated, calls=[]):
    calls.append(None)
    finish(client, *arguments) if len(calls) < 3 else os.kill(os.getpid(), 9)

MlflowClient.set_terminated = finish_two
main(sys.argv[1:])
"""
KILLED_IN_MID_BATCH = """\
import os, sys
from orchestrator.cli import main
from orchestrator.tracking.sqlite import Connection

def insert(db, table, *rest, insert=Connection.insert):
    insert(db, table, *rest)
    if table == "metrics":
        os.kill(os.getpid(), 9)

Connection.insert = insert
main(sys.argv[1:])
"""

pytestmark = pytest.mark.slow


def needs(*prefix):
    with contextlib.suppress(OSError):
        if subprocess.run([*prefix, "true"], capture_output=True).returncode == 0:
            return list(prefix)
    pytest.skip(f"`{shlex.join(prefix)}` is not possible here")


@contextlib.contextmanager
def locked(file):
    with contextlib.closing(sqlite3.connect(file, timeout=60)) as connection:
        connection.execute("BEGIN EXCLUSIVE")
        yield


def is_sound(file):
    with contextlib.closing(sqlite3.connect(file)) as connection:
        return connection.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


@pytest.mark.parametrize(("number", "status"), [(signal.SIGINT, 130), (signal.SIGTERM, 143)])
def test_a_signal_keeps_what_is_finished_and_says_how_to_resume(project, sweep, number, status):
    running = sweep.start_and_hold()
    running.until(lambda: len(project.finished()) == 4)  # they arrive while the sweep runs
    running.signal(number)
    ended = running.wait(status, seconds=10)
    assert "To resume, run the same command again" in ended.stderr
    assert "Traceback" not in ended.output
    assert "8 new, 4 finished already" in sweep.check_rerun().stdout


def test_a_half_written_run_is_never_read_and_then_cleared_away(project, sweep):
    project.spawn([sys.executable, "-c", KILLED_WHILE_WRITING, *sweep.arguments]).wait(-9)
    [half] = [run for run in project.stored() if run.info.status == "RUNNING"]
    assert "best_f" in half.data.metrics
    assert len(project.runs()) == 2
    sweep.check_rerun()


def test_a_kill_in_mid_batch_leaves_nothing_of_it(project, sweep):
    sweep.run_first(2)
    project.spawn([sys.executable, "-c", KILLED_IN_MID_BATCH, *sweep.arguments]).wait(-9)
    assert len(project.stored()) == 2
    assert is_sound(project.folder / "mlflow.db")
    sweep.check_rerun()


def test_a_full_disk(project, sweep):
    (project.folder / "disk").mkdir()
    script = (
        "mount -t tmpfs -o size=8m tmpfs disk && cp mlflow.db disk/ &&"
        "head -c $(( $(df -B1 --output=avail disk | tail -1) - 100000 )) /dev/zero > disk/filler;"
        '"$@"; status=$?; rm mlflow.db; cp disk/mlflow.db* .; exit $status'
    )
    prefix = [*needs("unshare", "--map-root-user", "--mount"), "sh", "-c", script, "sh"]
    sweep.run_first(2)
    ended = project.run(
        *sweep.arguments, "tracking.uri=sqlite:///disk/mlflow.db", prefix=prefix, status=2
    )
    assert "the disk is full" in ended.stderr
    assert "Traceback" not in ended.output
    assert is_sound(project.folder / "mlflow.db")
    assert 2 <= len(project.runs()) < 12
    sweep.check_rerun()


def test_a_read_only_store(project, sweep):
    sweep.run_first(2)
    file = project.folder / "mlflow.db"
    before = file.read_bytes()
    file.chmod(0o444)
    prefix = needs("setpriv", "--bounding-set=-dac_override") if os.getuid() == 0 else ()
    assert "is read-only" in project.run(*sweep.arguments, prefix=prefix, status=2).stderr
    assert file.read_bytes() == before
    file.chmod(0o644)
    sweep.check_rerun()


def test_a_store_that_is_locked_from_the_start(project, sweep):
    sweep.run_first(2)
    with locked(project.folder / "mlflow.db"):
        ended = project.run(*sweep.arguments, "tracking.patience=0.1", status=2)
    assert "is locked by another program" in ended.stderr
    sweep.check_rerun()


def test_a_signal_while_the_store_is_locked_spools_the_results(project, sweep, call):
    running = sweep.start_and_hold()
    running.until(lambda: len(project.finished()) == 4)
    with locked(project.folder / "mlflow.db"):
        sweep.release()
        running.until((project.folder / "in-the-last-run").exists)
        running.signal(signal.SIGINT)
        assert "wait in the spool" in running.wait(130, seconds=10).stderr
    assert re.search(r"python +4 +0 +[78]\n", call("status").stdout)
    assert "delivered from the spool" in sweep.check_rerun().stderr


def test_two_overlapping_sweeps_on_a_new_store(project, sweep):
    first = project.start(*sweep.arguments, "seed=range(9)", env={"HOLD": "0"})
    second = project.start(*sweep.arguments, "seed=range(11,2,-1)", env={"HOLD": "0"})
    first.until(lambda: len(list(project.folder.glob("held-*"))) == 2)
    sweep.release()
    assert "shard=0/2" in first.wait().stderr + second.wait().stderr
    assert sorted(project.runs()["seed"]) == list(range(12))
    assert project.finished() == sweep.undisturbed
    assert "Nothing to do" in sweep.check_rerun().stdout


def test_a_deleted_run_is_redone(project, sweep):
    sweep.run_first(12)
    MlflowClient(project.uri).delete_run(project.stored()[5].info.run_id)
    assert len(project.runs()) == 11
    assert "1 new, 11 finished already" in sweep.check_rerun().stdout


def test_a_deleted_experiment_can_be_restored_as_the_message_says(project, sweep):
    running = sweep.start_and_hold()
    running.until(lambda: len(project.finished()) == 4)
    client = MlflowClient(project.uri)
    client.delete_experiment(client.get_experiment_by_name("python").experiment_id)
    sweep.release()
    message = running.wait(2).stderr
    assert "experiment=<name>" in message
    [command] = re.findall(r"MLFLOW_TRACKING_URI=.*", sweep.run_first(12, status=2).stderr)
    assert command in message
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    project.spawn(["sh", "-c", command], env={"PATH": path}).wait()
    sweep.check_rerun()
