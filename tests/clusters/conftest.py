"""Hosts that know each other by name, on which the files of examples/cluster/ run unchanged.

These checks run only when asked for, so one that cannot run fails and is not skipped.
"""

import contextlib
import os
import shutil
import sys
import time
from pathlib import Path

import pytest

from orchestrator.execution.launch import ROOT
from problems.cache import cache_root
from tests.execution.conftest import SEEDS, sweep, undisturbed  # noqa: F401
from tests.execution.hosts import Network

RECIPES = ROOT / "examples" / "cluster"
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"], "/usr/sbin"])


class Site:
    """`head` and `second`. They share the project's folder and a private HOME, as nodes do."""

    def __init__(self, hosts, faulty):
        self.sweep, self.project, self.token = faulty, faulty.project, hosts.token
        self.head, self.second = self.hosts = hosts.add("head"), hosts.add("second")
        # The recipes must see to authentication themselves.
        self.environment = {
            **{name: text for name, text in hosts.environment.items() if name not in hosts.token},
            **faulty.environment,
            "PATH": PATH,
            "DE_ORCHESTRATOR_CACHE": str(cache_root()),
        }
        self.home = Path(self.environment["HOME"])
        names = "".join(f"{host.address} {host.name}\n" for host in self.hosts)
        self.replace("/etc/hosts", f"127.0.0.1 localhost\n{names}")
        self.replace("/etc/nsswitch.conf", "hosts: files\npasswd: files\ngroup: files\n")
        for host in self.hosts:
            host.hide("/run")

    def write(self, name, text):
        file = self.home / name
        file.parent.mkdir(exist_ok=True)
        file.write_text(text)
        return file

    def replace(self, system_file, text):
        """On the two hosts only."""
        file = self.write(Path(system_file).name, text)
        for host in self.hosts:
            host.shell(f"mount --bind {file} {system_file}")

    def start(self, *command, host=None, env=None):
        prefix = (host or self.head).prefix(self.project.folder)
        return self.project.spawn([*prefix, *map(str, command)], self.environment | (env or {}))

    def run(self, *command, status=0, **options):
        return self.start(*command, **options).wait(status)

    def hold_runs_until(self, running, are_enough):
        """Keep every run from ending until `are_enough(the workers' processes and hosts)`."""
        self.sweep.plan(dict.fromkeys(range(SEEDS), "wait_for_all"))
        running.until(lambda: are_enough(set(self.sweep.victims("wait_for_all"))))

    def check_both_hosts_did_the_sweep(self, uri=None):
        assert self.project.finished(uri) == self.sweep.undisturbed["finished"]
        assert {run.data.tags["host"] for run in self.project.stored(uri)} == {"head", "second"}

    def rays_left(self, seconds=60):
        """Ray's daemons and workers that have not gone by themselves within `seconds`."""
        deadline = time.monotonic() + seconds
        while True:
            lines = "".join(host.shell("ps -eo args=") for host in self.hosts).splitlines()
            left = [line for line in lines if "/ray/" in line or line.startswith("ray::")]
            if not left or time.monotonic() > deadline:
                return left
            time.sleep(1)


def on_both_hosts(workers):
    return {host for _, host in workers} == {"head", "second"}


def need(*programs):
    missing = [program for program in programs if not shutil.which(program, path=PATH)]
    assert not missing, f"Not installed: {missing}. See 'The checks' in docs/clusters.md."


@pytest.fixture
def site(sweep, tmp_path):  # noqa: F811
    assert not (reason := Network.why_impossible()), f"Cannot make network namespaces: {reason}"
    with contextlib.closing(Network(tmp_path)) as network:
        yield Site(network, sweep)
