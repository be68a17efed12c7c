"""`cluster=ray`, on hosts in namespaces that share neither the project nor the user's folder."""

import time

import pytest

from orchestrator.execution.launch import ROOT
from problems.digests import cache_root
from tests.execution.hosts import HEAD
from tests.execution.simulation import bits

pytestmark = pytest.mark.slow

ON_CLUSTER = ("cluster=ray", f"cluster.address={HEAD}")
# By default Ray takes about a minute to give up on a node that has gone silent.
IMPATIENT = {"RAY_health_check_timeout_ms": "3000", "RAY_health_check_period_ms": "1000"}
BUILT_IN = (  # its data files travel with the code
    *("algo=lshade", "problem=cec2022", "problem.functions=[1,6,9]", "budget=2000"),
    *("-m", "seed=range(10)"),
)


def add_node(network, name, project, env):
    node = network.add(name)
    node.hide(project.folder, *(ROOT / name for name in ("algorithms", "orchestrator", "problems")))
    cache = project.folder.with_name(f"cache-of-{name}")  # with kernels, which take long to make
    cache.mkdir()
    (cache / "kernels").symlink_to(cache_root() / "kernels")
    node.start_ray(cpus=1, env=env | {"DE_ORCHESTRATOR_CACHE": str(cache)})
    return node


def test_nodes_that_come_and_go_give_the_bits_of_inline(network, sweep, simulation, new_project):
    project, head = sweep.project, network.add("head")
    head.start_ray(cpus=0, env=IMPATIENT)
    there = {"prefix": head.prefix(project.folder), "env": network.token}
    first = add_node(network, "first", project, sweep.environment)

    sweep.plan({2: "wait_first", 36: "wait_second"})
    running = sweep.start(*ON_CLUSTER, **there)
    running.until(lambda: sweep.victims("wait_first"))
    running.until(lambda: "+ pending tasks/actors" in head.ray(f"status --address={HEAD}"))

    second = add_node(network, "second", project, sweep.environment | simulation.environment)
    running.until(lambda: sweep.victims("wait_second"))
    first.power_off()
    sweep.plan({2: "crash"})
    running.wait(1)

    assert [host for _, host in sweep.victims("wait_first")] == ["first"]
    assert [host for _, host in sweep.victims("crash")] == ["second", "second"]
    (failed,) = sweep.by_seed("FAILED").values()
    assert failed.data.tags["failure"].startswith("killed its worker 3 times: Segmentation fault")
    hosts = {run.data.tags["host"] for run in sweep.by_seed("FINISHED").values()}
    assert hosts == {"first", "second"}
    sweep.check_rerun(*ON_CLUSTER, **there)

    with new_project() as inline, new_project() as spread:
        as_for_jobs = network.token | {"RAY_ADDRESS": "http://127.0.0.1:8265"}
        spread.run(*BUILT_IN, "cluster=ray", prefix=head.prefix(spread.folder), env=as_for_jobs)
        inline.run(*BUILT_IN, "cluster=inline")
        assert len(inline.finished()) == 30
        assert spread.finished() == inline.finished()
    deadline = time.monotonic() + 15
    while second.actors() and time.monotonic() < deadline:
        time.sleep(0.2)
    assert second.actors() == []

    # A slow run goes on from its journal when its node is powered off.
    running = simulation.start(*ON_CLUSTER, "budget=60", "experiment=slow", **there)
    simulation.hold(running, 45)
    running.until(lambda: simulation.has_shown(44))
    second.power_off()
    add_node(network, "third", project, simulation.environment)
    running.wait()
    assert len(simulation.callers) <= 60 + 1 + 12  # about a second is repeated
    spread = ("budget=60", "experiment=spread", "cluster.per_run=2")
    simulation.start(*ON_CLUSTER, *spread, **there).wait()
    assert bits(project, "spread") == bits(project, "slow")
    simulation.check_as_undisturbed("budget=60", experiment="slow")


OTHER_RAY = """
import sys, types
sys.modules["ray._version"] = types.SimpleNamespace(version="2.9.0", commit="")
"""


def test_a_cluster_that_will_not_do_is_refused_in_clear_words(network, project, tmp_path):
    head = network.add("head")

    def refusal(address=HEAD, **env):
        running = project.start(
            *(*BUILT_IN, "cluster=ray", f"cluster.address={address}"),
            prefix=head.prefix(project.folder),
            env=network.token | env,
        )
        ended = running.wait(2, seconds=30)
        assert "Traceback" not in ended.output
        assert project.leftovers(0) == []
        return ended.stderr

    assert f"Cannot reach a Ray cluster at {HEAD}" in refusal()

    assert "Found no Ray cluster" in refusal("auto")

    packages = tmp_path / "packages"
    (packages / "numba-0.1.dist-info").mkdir(parents=True)
    (packages / "numba-0.1.dist-info" / "METADATA").write_text("Name: numba\nVersion: 0.1\n")
    head.start_ray(cpus=1, env={"PYTHONPATH": str(packages)})
    assert f"Version mismatch: head ({head.address}) has numba 0.1" in refusal()

    other_ray = project.write("other/sitecustomize.py", OTHER_RAY).parent
    message = refusal(PYTHONPATH=f"{other_ray}:{ROOT}")
    assert "Version mismatch" in message
    assert "Ray: 2.9.0" in message

    wrong = project.write("wrong-token", "0" * 64)
    assert "needs its token" in refusal(RAY_AUTH_TOKEN_PATH=str(wrong))
