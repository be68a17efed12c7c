"""The two SSH recipes, against an sshd on the second host."""

import signal
from pathlib import Path

import pytest

from tests.clusters.conftest import RECIPES, need, on_both_hosts
from tests.execution.conftest import SEEDS, SWEEP

pytestmark = pytest.mark.cluster


@pytest.fixture
def ssh(site):
    need("ssh", "sshd")
    # SSH takes HOME from here, whatever the variable says.
    users = Path("/etc/passwd").read_text().replace(":/root:", f":{site.home}:")
    site.replace("/etc/passwd", users)
    kept = ("FAULTS", "RAY_TMPDIR", "DE_ORCHESTRATOR_CACHE")
    variables = " ".join(f"{name}={site.environment[name]}" for name in kept)
    key = site.write(".ssh/config", "").with_name("id_ed25519")
    site.run("ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", key)
    site.write(".ssh/known_hosts", f"second {key.with_suffix('.pub').read_text()}")
    config = site.write(
        "sshd_config",
        f"ListenAddress {site.second.address}\nHostKey {key}\nAuthorizedKeysFile {key}.pub\n"
        f"AuthenticationMethods publickey\nStrictModes no\nSetEnv {variables}\n",
    )
    site.second.shell("mkdir /run/sshd")
    server = site.start("/usr/sbin/sshd", "-D", "-e", "-f", config, host=site.second)
    server.until(lambda: "Server listening" in server.output)
    assert site.run("ssh", "second", "echo $HOME").stdout.strip() == str(site.home)
    return site


def test_two_machines_do_a_sweep_and_ray_stops_however_it_ends(ssh):
    command = ("bash", RECIPES / "ssh.sh", "second", *SWEEP)
    running = ssh.start(*command)
    ssh.hold_runs_until(running, on_both_hosts)
    ssh.sweep.plan({SEEDS - 1: "wait_for_ever"})
    running.until(lambda: ssh.sweep.victims("wait_for_ever"))
    running.signal(signal.SIGINT, group=True)
    assert ssh.rays_left() == []
    assert "Interrupted after" in running.output

    ssh.sweep.plan({})
    ssh.run(*command)
    ssh.check_both_hosts_did_the_sweep()
    assert ssh.rays_left() == []


def test_a_sweep_reaches_a_server_through_the_tunnel(ssh):
    store = f"sqlite:///{ssh.home / 'server.db'}"
    server = ssh.start(
        *("python", "-m", "mlflow", "server", "--workers=1", f"--backend-store-uri={store}"),
        host=ssh.second,
        env={"MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false"},
    )
    server.until(lambda: "startup complete" in server.output)

    ssh.run("bash", RECIPES / "tunnel.sh", "second", *SWEEP, "cluster=inline")
    assert ssh.project.finished(store) == ssh.sweep.undisturbed["finished"]
    assert ssh.project.stored() == []
    assert ssh.head.shell("ss --no-header --listening --tcp") == ""
