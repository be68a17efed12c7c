"""The `cluster` node of a config, checked."""

import contextlib
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from problems.errors import InputError, unknown, warn

_KEYS = {"local": ("workers", "per_run"), "ray": ("address", "workers", "per_run"), "inline": ()}
_HOST_AND_PORT = re.compile(r"(?:[\w.-]+|\[[\da-fA-F:.]+\]):(\d{1,5})", re.ASCII)
_MOST_PER_CPU = 16
# Each holds a container's CPU time and the period that it is for: cgroups 2, and 1.
_QUOTAS = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


@dataclass(frozen=True)
class Cluster:
    name: str
    workers: int | None = None
    address: str | None = None  # of a running cluster
    per_run: int = 1


def cluster_of(node: Mapping[str, Any]) -> Cluster:
    name = str(node.get("name"))
    if name not in _KEYS:
        raise unknown("cluster", name, _KEYS)
    for key in node.keys() - {"name", *_KEYS[name]}:
        if suited := [f"cluster={other}" for other, keys in _KEYS.items() if key in keys]:
            raise InputError(f"cluster.{key} needs {' or '.join(suited)}, not cluster={name}.")
        raise unknown("key", f"cluster.{key}", [f"cluster.{known}" for known in _KEYS[name]])
    workers = node.get("workers")
    if workers is not None and (type(workers) is not int or workers < 1):
        raise InputError(
            f"cluster.workers must be a whole number >= 1, or null for one per CPU: {workers!r}."
        )
    per_run = node.get("per_run", 1)
    if type(per_run) is not int or per_run < 1:
        raise InputError(f"cluster.per_run must be a whole number >= 1, not {per_run!r}.")
    cpus = os.cpu_count() or 1
    key, processes = ("workers", workers) if workers else ("per_run", per_run)
    if name == "local" and processes > _MOST_PER_CPU * cpus:
        raise InputError(
            f"cluster.{key}={processes} is too many processes for this machine's {cpus} CPUs: "
            f"give at most {_MOST_PER_CPU * cpus}, or use cluster=ray."
        )
    address = _checked_address(node.get("address")) if name == "ray" else None
    return Cluster(name, workers, address, per_run)


def usable_cpus() -> int:
    """The CPUs that `taskset`, Slurm and a container's limit leave to this process."""
    cpus = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    # Not every Slurm binds a job to its CPUs.
    if (allotted := os.environ.get("SLURM_CPUS_ON_NODE", "")).isdecimal():
        cpus = min(cpus, max(1, int(allotted)))
    for names in _QUOTAS:
        with contextlib.suppress(OSError, ValueError):  # no limit is "max" or -1
            text = " ".join(Path("/sys/fs/cgroup", name).read_text() for name in names)
            quota, period = map(int, text.split())
            if quota > 0:
                cpus = min(cpus, max(1, quota // period))
    return cpus


def check_ray_job(cluster: Mapping[str, Any], store_file: Path | None) -> None:
    """Under `ray job submit`, the defaults would lose the store and leave the cluster idle."""
    if store_file and "runtime_resources/working_dir_files/" in store_file.as_posix():
        raise InputError(
            f"The store {store_file} would lie in Ray's copy of the job's working folder, which "
            "Ray deletes. Give tracking.uri=sqlite:////<a lasting folder>/mlflow.db, or a server."
        )
    if "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ and cluster["name"] != "ray":
        warn(
            f"This is a Ray job, but cluster={cluster['name']} does every run on this one node, "
            "outside the cluster's count of CPUs. Add cluster=ray."
        )


def _checked_address(address: object) -> str:
    text = str(address)
    match = _HOST_AND_PORT.fullmatch(text)
    if text == "auto" or (match and 0 < int(match[1]) < 2**16):
        return text
    message = f"cluster.address must be the head's host:port, such as head:6379, or auto: {text!r}."
    if "://" in text:
        message += (
            " Ray Client and dashboard addresses will not do: run the command on a node of the "
            "cluster."
        )
    raise InputError(message)
