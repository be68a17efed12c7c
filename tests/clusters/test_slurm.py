"""The two Slurm recipes, under a real controller with two nodes."""

import re
import secrets

import pytest

from tests.clusters.conftest import RECIPES, need, on_both_hosts
from tests.execution.conftest import SEEDS, SWEEP

pytestmark = pytest.mark.cluster

CONFIG = """\
ClusterName=test
SlurmctldHost=head
SlurmUser=root
StateSaveLocation=/run/slurm
SlurmdSpoolDir=/run/slurm
SlurmctldPidFile=/run/slurmctld.pid
SlurmdPidFile=/run/slurmd.pid
ProctrackType=proctrack/pgid
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MessageTimeout=60
MailProg=/bin/true
NodeName=head,second CPUs=2
PartitionName=all Nodes=ALL Default=YES
"""


@pytest.fixture
def slurm(site):
    need("munged", "slurmctld", "slurmd", "sbatch")
    site.environment["SLURM_CONF"] = str(site.write("slurm.conf", CONFIG))
    key = site.write("munge.key", secrets.token_hex(32))
    key.chmod(0o600)
    for host in site.hosts:
        host.shell("mkdir /run/munge /run/slurm; mount -o remount,mode=755 /run")
        files = [f"--{kind}-file=/run/munge/{kind}" for kind in ("log", "pid", "seed")]
        site.run("munged", "--force", f"--key-file={key}", *files, host=host)
    controller = site.start("slurmctld", "-D")
    for host in site.hosts:
        site.start("slurmd", "-D", host=host)
    idle = ("sinfo", "--noheader", "--states=idle", "--format=%D")
    controller.until(lambda: site.run(*idle, status=None).stdout.strip() == "2", 120)
    return site


def test_a_job_over_two_nodes_is_stopped_by_its_time_limit_and_resumes(slurm):
    project, sweep = slurm.project, slurm.sweep
    submit = ("sbatch", "--wait", "--cpus-per-task=2", RECIPES / "slurm.sbatch", *SWEEP)

    job = slurm.start(*submit)
    slurm.hold_runs_until(job, on_both_hosts)
    sweep.plan({SEEDS - 1: "wait_for_ever"})
    job.until(lambda: sweep.victims("wait_for_ever"))
    # The limit is brought forward now, as no fixed one suits both a quiet and a busy machine.
    slurm.run("scontrol", "update", "JobId=1", "EndTime=now+90")
    job.wait(143)

    kept = len(project.finished())
    assert 0 < kept < SEEDS
    assert f"Interrupted after {kept} new runs" in (project.folder / "slurm-1.out").read_text()
    assert slurm.rays_left() == []

    sweep.plan({})
    slurm.run(*submit)
    said = (project.folder / "slurm-2.out").read_text()
    assert f"{SEEDS - kept} new, {kept} finished already" in said
    slurm.check_both_hosts_did_the_sweep()
    assert slurm.rays_left() == []


def test_a_job_array_with_a_part_submitted_later_merges_into_the_whole_sweep(slurm):
    project = slurm.project
    for tasks in ("0,2", "1"):
        sizes = (f"--array={tasks}", "--cpus-per-task=1")
        slurm.run("sbatch", "--wait", *sizes, RECIPES / "array.sbatch", 3, *SWEEP)

    logs = [log.read_text() for log in project.folder.glob("slurm-*.out")]
    assert sorted(re.search(r"finished: (\d+) new", log)[1] for log in logs) == ["13", "13", "14"]
    for _ in range(2):
        slurm.run("python", "-m", "orchestrator", "import", "file=parts/*.db")
        assert project.finished() == slurm.sweep.undisturbed["finished"]
    assert "Nothing to do" in slurm.run("python", "-m", "orchestrator", *SWEEP).stdout
