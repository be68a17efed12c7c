"""The local Ray: where it listens, what users' code sees in it, and what comes back."""

import ipaddress
import json
import os
import re
import shutil
import time
from dataclasses import replace

import psutil
import pytest

import algorithms
import problems
from orchestrator.execution import open_executor
from orchestrator.runs import RunSpec
from tests.execution.polling import results_of

pytestmark = pytest.mark.slow

OBSERVER = """
import json, os, subprocess, sys, threading
import threadpoolctl

def objective(x):
    if not os.path.exists("seen.json"):
        print("a word from the objective")
        subprocess.run(["echo", "and from its simulator"], stdout=sys.stdout)
        seen = {
            "home": os.path.expanduser("~"),
            "threads": [pool["num_threads"] for pool in threadpoolctl.threadpool_info()],
            "is_main_thread": threading.current_thread() is threading.main_thread(),
            "is_actor": sys.modules["ray"].get_runtime_context().get_actor_id() is not None,
        }
        with open("seen.json", "w") as file:
            json.dump(seen, file)
    return float(x @ x)
"""


def test_it_keeps_to_loopback_and_gives_objectives_their_users_surroundings(project, network):
    if not shutil.which("strace"):
        pytest.skip("strace is not installed")
    host = network.add("laptop")  # with an address that Ray would choose if it were let
    project.write("model.py", OBSERVER)
    project.write("problems.py", "raise SystemExit('this file must not hide the package')")
    home, trace = project.folder / "home", project.folder / "trace"
    home.mkdir()
    strace = ["strace", "-f", "--seccomp-bpf", "-qq", "-e", "bind,connect,sendto,sendmmsg", "-o"]
    ended = project.run(
        *("algo=lshade", "problem=python", "problem.file=model.py", "problem.bounds=[[0,1]]"),
        "budget=50",
        prefix=[*host.prefix(project.folder), *strace, str(trace)],
        env={
            "HOME": str(home),
            "DE_ORCHESTRATOR_CACHE": str(problems.jit.cache_root()),
            "TMPDIR": str(project.folder),  # too long for Ray's sockets
            "OPENBLAS_NUM_THREADS": "2",
            "RAY_ADDRESS": f"{host.address}:6379",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "1",
        },
    )

    calls = re.findall(r'(\w+)\(.*(?:inet_addr\(|AF_INET6, )"([^"]+)"', trace.read_text())
    assert {"bind", "connect"} <= {call for call, _ in calls}
    addresses = {ipaddress.ip_address(text.removeprefix("::ffff:")) for _, text in calls}
    assert [address for address in addresses if not address.is_loopback] == []

    seen = json.loads((project.folder / "seen.json").read_text())
    assert set(seen.pop("threads")) == {1}
    assert seen == {"home": str(home), "is_main_thread": True, "is_actor": True}
    assert not (home / ".ray").exists()
    said = [
        line
        for line in ended.stderr.splitlines()
        if not re.search(r"\d run|the store|^Note: ", line)
    ]
    assert said == ["a word from the objective", "and from its simulator"]


GATED = """
import os, time

calls = 0

def objective(x):
    global calls
    calls += 1
    time.sleep(0.005)
    while calls == 26 and not os.path.exists({gate!r}):
        time.sleep(0.05)
    return float(x @ x)
"""


def test_long_runs_show_progress_and_short_ones_wait_for_polls_and_equal_inline(tmp_path):
    (tmp_path / "gated.py").write_text(GATED.format(gate=str(tmp_path / "gate")))
    gated = problems.get("python", file=tmp_path / "gated.py", bounds=[-1, 1], dim=100)
    lshade = algorithms.configure("lshade", population=50)
    slow = RunSpec("e", lshade, gated, replace(gated.protocol, budget=100), 0)
    quick = [
        RunSpec("e", lshade, problem, replace(problem.protocol, budget=500), seed)
        for problem in problems.select("cec2017", functions=[1, 11, 21], dim=10)
        for seed in range(60)
    ]
    before = set(psutil.Process().children(recursive=True))

    with open_executor({"name": "local", "workers": 1}, [*quick, slow]) as executor:
        deadline = time.monotonic() + 200
        while executor.partial < 0.25 and time.monotonic() < deadline:
            assert executor.poll(0.2) == []  # the long run went first, and holds the only worker
        assert (executor.partial, executor.status) == (0.25, "1 worker")
        (tmp_path / "gate").touch()
        results = []
        while len(results) < 20:
            results += executor.poll(0.2)
        time.sleep(2)  # time for all the rest, were nothing to hold them back
        unasked = executor.poll(0)
        assert len(results) + len(unasked) < len(quick)
        assert executor.poll(0) == []
        results += unasked + results_of(executor)
        started = set(psutil.Process().children(recursive=True)) - before
        folders = {process.cwd() for process in started if process.name() == "raylet"}

    assert [process for process in started if process.is_running()] == []
    assert [os.path.exists(folder) for folder in folders] == [False]
    assert results[0].spec is slow
    assert sorted(id(run.spec) for run in results[1:]) == sorted(map(id, quick))
    for run in results[1:]:
        here = algorithms.run(lshade, run.spec.problem, run.spec.seed, run.spec.protocol)
        assert (run.result.curve, run.result.x.tolist()) == (here.curve, here.x.tolist())
