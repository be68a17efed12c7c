"""Hosts for tests: each has its own network, name, processes and mounts, and no route out."""

import contextlib
import os
import secrets
import shlex
import shutil
import subprocess
import sys
import tempfile

import psutil

from orchestrator.execution.launch import private_home

_UNSHARE = ["unshare", "--net", "--uts", "--mount", "--pid", "--mount-proc", "--kill-child"]
HEAD = "10.77.0.1:6379"


class Host:
    def __init__(self, name, address, environment):
        self.name, self.address, self._environment = name, address, environment
        self._holder = subprocess.Popen(
            [*_UNSHARE, "bash", "-c", "echo; read"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
        )
        self._holder.stdout.readline()
        self._init = psutil.Process(self._holder.pid).children()[0]
        self.pid = self._init.pid
        self.shell(f"hostname {name}; ip link set lo up")
        self.hide(environment["RAY_TMPDIR"])

    def prefix(self, folder="/"):
        """What to put before a command to run it on this host."""
        spaces = ["--net", "--uts", "--mount", "--pid"]
        return ["nsenter", f"--target={self.pid}", *spaces, "env", f"--chdir={folder}"]

    def shell(self, script, env=None):
        done = subprocess.run(
            [*self.prefix(), "bash", "-ec", script],
            env=self._environment | (env or {}),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            start_new_session=True,
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def hide(self, *folders):
        for folder in folders:
            self.shell(f"mount -t tmpfs none {shlex.quote(str(folder))}")

    def ray(self, arguments, env=None):
        return self.shell(f"{shlex.quote(sys.executable)} -m ray.scripts.scripts {arguments}", env)

    def start_ray(self, cpus, env=None):
        is_head = HEAD.startswith(f"{self.address}:")
        role = "--head --include-dashboard=false" if is_head else f"--address={HEAD}"
        sizes = f"--num-cpus={cpus} --object-store-memory=100000000"
        start = f"start {role} --node-ip-address={self.address} {sizes}"
        try:
            self.ray(start, env)
        except AssertionError as error:
            # A node waits only 15 s for its agents, which a busy machine can overrun.
            if is_head or "timed out during startup" not in str(error):
                raise
            self.ray(start, env)

    def actors(self):
        titles = []
        for process in self._init.children(recursive=True):
            with contextlib.suppress(psutil.Error):
                titles += process.cmdline()[:1]
        return [title for title in titles if "SweepActor" in title]

    def power_off(self):
        with contextlib.suppress(psutil.NoSuchProcess):
            self._init.kill()
        self._holder.wait()


class Network:
    """Hosts on a bridge that lives in the first of them, which is the head."""

    def __init__(self, folder):
        self._hosts = []
        self._temporary = tempfile.mkdtemp(dir="/tmp")  # short, for Ray's sockets
        home, token = folder / "home", folder / "token"
        home.mkdir()
        token.write_text(secrets.token_hex(32))
        self.token = {"RAY_AUTH_MODE": "token", "RAY_AUTH_TOKEN_PATH": str(token)}
        self.environment = {
            "PATH": os.environ["PATH"],
            # These choose BLAS's kernels, and so the last bits of a user's x @ x.
            **{key: value for key, value in os.environ.items() if key.startswith("OPENBLAS_")},
            "RAY_TMPDIR": self._temporary,
            **private_home(home),
            **self.token,
        }

    @staticmethod
    def why_impossible():
        script = "ip link add type bridge; ip link add type veth; nsenter --version"
        try:
            trial = subprocess.run(
                [*_UNSHARE, "bash", "-ec", script], capture_output=True, text=True
            )
        except OSError as error:
            return str(error)
        return trial.stderr.strip() if trial.returncode else None

    def add(self, name):
        host = Host(name, f"10.77.0.{len(self._hosts) + 1}", self.environment)
        self._hosts.append(host)
        if (head := self._hosts[0]) is host:
            head.shell("ip link add eth0 type bridge")
        else:
            # In the test's own process namespace, where both hosts have their numbers.
            pair = (
                f"link add name to-{name} master eth0 up type veth peer name eth0 netns {host.pid}"
            )
            subprocess.run(
                ["nsenter", f"--target={head.pid}", "--net", "ip", *pair.split()], check=True
            )
        host.shell(f"ip address add {host.address}/24 dev eth0; ip link set eth0 up")
        assert host.shell("ip route show default") == ""
        return host

    def close(self):
        for host in self._hosts:
            host.power_off()
        shutil.rmtree(self._temporary)
