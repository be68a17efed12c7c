"""Clusters that others run: one with a job server, and one with an autoscaler."""

import re
import secrets
import signal
from importlib.util import find_spec

import pytest

from tests.clusters.conftest import RECIPES, on_both_hosts
from tests.execution.conftest import SWEEP
from tests.execution.hosts import HEAD

pytestmark = pytest.mark.cluster

FEW = (*SWEEP[:-1], "seed=range(2)")


def test_ray_job_submit_does_a_sweep_and_the_usual_slips_are_caught(site):
    assert find_spec("aiohttp_cors"), "The job server needs ray[default]."
    project, head = site.project, site.head
    site.environment |= {
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN": secrets.token_hex(32),
        "RAY_ADDRESS": "http://127.0.0.1:8265",
    }
    start = ("ray", "start", "--num-cpus=1", "--object-store-memory=100000000")
    site.run(*start, "--head", f"--node-ip-address={head.address}")
    site.run(*start, f"--address={HEAD}", host=site.second)
    store = f"sqlite:///{site.home / 'lasting.db'}"

    job = site.start("bash", RECIPES / "ray-job.sh", store, *SWEEP)
    site.hold_runs_until(job, on_both_hosts)
    site.sweep.plan({})
    assert "Warning:" not in job.wait().output
    site.check_both_hosts_did_the_sweep(store)
    assert [file.name for file in project.folder.iterdir()] == ["faulty.py"]

    # A job's folder has another path each time, which must not make its runs new.
    assert "Nothing to do" in site.run("bash", RECIPES / "ray-job.sh", store, *SWEEP).output

    sweep = ("python", "-m", "orchestrator", *FEW)
    submit = ("ray", "job", "submit", "--working-dir", ".", "--", *sweep)
    assert "Give tracking.uri=" in site.run(*submit, "cluster=ray", status=1).output
    forgot = site.run(*submit, f"tracking.uri={store}", "experiment=forgot")
    assert re.search("Warning: .*Add cluster=ray", forgot.output)
    assert "2 new" in site.run(*sweep, "cluster=ray").stdout  # with the dashboard's RAY_ADDRESS


def test_an_autoscalers_nodes_come_for_a_sweep_and_go_after_it(site):
    def workers():
        return site.head.shell("ps -eo comm=").split().count("raylet") - 1

    cluster = site.start("bash", RECIPES / "autoscaler.sh", env={"PYTHONUNBUFFERED": "1"})
    cluster.until(lambda: "Ray runtime started" in cluster.output)
    assert workers() == 0

    on_loopback = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
    running = site.start("python", "-m", "orchestrator", "cluster=ray", *SWEEP, env=on_loopback)
    site.hold_runs_until(running, lambda busy: len(busy) == 2)
    assert workers() == 2
    site.sweep.plan({})
    running.wait()
    assert site.project.finished() == site.sweep.undisturbed["finished"]
    cluster.until(lambda: workers() == 0)

    listening = site.head.shell("ss --no-header --listening --tcp --numeric").splitlines()
    assert listening
    assert [line for line in listening if not re.search(r"127\.0\.0\.1|\[::1\]", line)] == []
    cluster.signal(signal.SIGINT, group=True)
    assert site.rays_left() == []
