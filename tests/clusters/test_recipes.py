"""What can be checked of the recipes without a cluster."""

import re
import shlex

import yaml

from orchestrator.config import plan_sweep
from orchestrator.execution import launch
from orchestrator.execution.cluster import usable_cpus
from tests.clusters.conftest import RECIPES


def test_the_docs_link_to_every_recipe():
    page = (launch.ROOT / "docs" / "clusters.md").read_text()
    linked = set(re.findall(r"\]\(\.\./examples/cluster/([^)]+)\)", page))
    assert linked == {file.name for file in RECIPES.iterdir()}


def test_the_kuberay_manifests_command_is_a_sweep_into_its_volume():
    job = yaml.safe_load((RECIPES / "kuberay.yaml").read_text())["spec"]
    plan = plan_sweep([word for word in shlex.split(job["entrypoint"])[3:] if word != "-m"])
    (head,) = job["rayClusterSpec"]["headGroupSpec"]["template"]["spec"]["containers"]
    assert plan.settings.cluster["name"] == "ray"
    assert plan.settings.store.file.is_relative_to(head["volumeMounts"][0]["mountPath"])


def test_a_slurm_job_takes_only_its_own_cpus(monkeypatch):
    monkeypatch.delenv("SLURM_CPUS_ON_NODE", raising=False)
    machines = usable_cpus()
    for allotted, usable in (("1", 1), ("100000", machines), ("", machines)):
        monkeypatch.setenv("SLURM_CPUS_ON_NODE", allotted)
        assert usable_cpus() == usable
