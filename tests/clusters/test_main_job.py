"""A sweep on Ray, and its report, with whichever versions are installed. See versions.py."""

import ipaddress
import re
from importlib import metadata

import pytest
from packaging.version import Version

from tests.clusters.conftest import need
from tests.execution.hosts import HEAD

pytestmark = pytest.mark.cluster

JOB = (
    *("python", "-m", "orchestrator", "-m", "algo=lshade", "algo.population=20,40"),
    *("problem=cec2017", "problem.functions=[1,5]", "budget=2000", "seed=range(5)"),
)
CALL = re.compile(r'(?m)^(\d+) +(\w+)\((\d+)(?:.*?(?:inet_addr\(|AF_INET6, )"([^"]+)")?')


def addresses(trace):
    """Where processes listened, and whom they called. Old Rays bind 0.0.0.0 to find a free port."""
    bound, listened, called = {}, set(), set()
    for thread, call, socket, text in CALL.findall(trace):
        address = ipaddress.ip_address(text.removeprefix("::ffff:")) if text else None
        if call == "bind":
            bound[thread, socket] = address
        elif call == "listen":
            listened.add(bound[thread, socket])
        else:
            called.add(address)
    return listened - {None}, called - {None}


def test_the_main_job_keeps_to_loopback_and_gives_the_same_bits_on_a_cluster(site):
    need("strace")
    project, trace = site.project, site.home / "trace"
    calls = "bind,listen,connect,sendto,sendmsg,sendmmsg"
    strace = ("strace", "-f", "--seccomp-bpf", "-qq", "-s0", "-e", calls, "-o", trace)
    said = site.run(*strace, *JOB, "cluster.workers=1").stderr
    for found in addresses(trace.read_text()):
        assert found
        assert [address for address in found if not address.is_loopback] == []
    has_tokens = Version(metadata.version("ray")) >= Version("2.52")
    assert ("has no authentication" in said) != has_tokens
    assert len(project.finished()) == 20

    reported = site.run("python", "-m", "orchestrator", "report", "out=results")
    assert not re.search(r"\wWarning", said + reported.stderr)  # a library's, as of a deprecation
    assert list((project.folder / "results").rglob("*.html"))
    assert list((project.folder / "results").rglob("*.tex"))

    site.head.start_ray(cpus=0)
    site.second.start_ray(cpus=1)
    store = f"sqlite:///{project.folder / 'cluster.db'}"
    site.run(
        *JOB, "cluster=ray", f"cluster.address={HEAD}", f"tracking.uri={store}", env=site.token
    )
    assert project.finished(store) == project.finished()
    assert {run.data.tags["host"] for run in project.stored(store)} == {"second"}
