"""Starting Ray here, or joining a running cluster. Only the relay does either."""

import contextlib
import ipaddress
import os
import socket
from typing import Any

import psutil
import ray

from orchestrator.execution import lean

_OBJECT_STORE_BYTES = 2**28
_REACH_SECONDS = 10.0
_DAEMONS = ("gcs_server", "raylet")
_NONE_FOUND = (
    "Found no Ray cluster on this machine. Give cluster.address=<host:port>, or use cluster=local."
)
_started: list[psutil.Process] = []


class NoRay(Exception):
    """Why there is no Ray to work on, in words for the user."""


def start_here(cpus: int) -> None:
    """Start a Ray in the present folder, under the environment that launch.py has made."""
    is_known = ray.__version__.startswith(lean.KNOWN)
    options: dict[str, Any] = {"_node_ip_address": "127.0.0.1"}
    if is_known:
        lean.leave_out_helpers()
        options = {"_system_config": {"enable_metrics_collection": False}}
    try:
        ray.init(
            address="local",
            num_cpus=cpus,
            num_gpus=0,
            resources={"TPU": 0},  # on finding one, Ray would ask a metadata address about it
            object_store_memory=_OBJECT_STORE_BYTES,
            include_dashboard=False,
            log_to_driver=False,
            _temp_dir=os.getcwd(),
            **options,
        )
    except Exception as error:
        raise NoRay(f"Ray did not start: {error}\ncluster=inline needs no Ray.") from None
    _started.extend(child for child in psutil.Process().children() if _is_named(child, *_DAEMONS))
    if not is_known:
        _check_loopback_only()


def join(address: str) -> None:
    if address != "auto":
        _reach(address)
    # Ray would wait a minute for a node.
    if not any(_is_named(process, "raylet") for process in psutil.process_iter()):
        raise NoRay(
            _NONE_FOUND
            if address == "auto"
            else "This machine is no node of a Ray cluster. Run the command on one, or join "
            f"first: ray start --address={address} --num-cpus=0"
        )
    try:
        ray.init(address=address, log_to_driver=False)
    except Exception as error:
        if type(error).__name__ == "AuthenticationError":  # which older versions lack
            raise NoRay(f"The Ray cluster at {address} needs its token. {error}") from None
        if address == "auto" and "Could not find any running Ray" in str(error):
            raise NoRay(_NONE_FOUND) from None
        cause = " ".join(str(error.__cause__ or error).split())
        raise NoRay(f"Cannot use the Ray cluster at {address}. {cause}") from None


def check_alive() -> None:
    """Raise if this process's own node has died, which Ray lets it outlive to no purpose."""
    own = ray.get_runtime_context().get_node_id()
    has_lost_a_daemon = not all(map(_is_running, _started))
    if has_lost_a_daemon or any(n["NodeID"] == own and not n["Alive"] for n in ray.nodes()):
        raise NoRay("Ray's node on this machine died.")


def _is_named(process: psutil.Process, *names: str) -> bool:
    with contextlib.suppress(psutil.Error):
        return process.name() in names
    return False


def _is_running(process: psutil.Process) -> bool:
    with contextlib.suppress(psutil.Error):
        return bool(process.status() != psutil.STATUS_ZOMBIE)
    return False


def _check_loopback_only() -> None:
    """A port of Ray's runs code for whoever reaches it, so an untried version is looked over."""
    for process in (psutil.Process(), *psutil.Process().children(recursive=True)):
        with contextlib.suppress(psutil.Error):
            for port in process.net_connections("tcp"):
                address = ipaddress.ip_address(port.laddr.ip.removeprefix("::ffff:"))
                if port.status == psutil.CONN_LISTEN and not address.is_loopback:
                    raise NoRay(
                        f"Ray {ray.__version__} listens on {address} although it was told to keep "
                        f"to this machine, so it was stopped. Install Ray {lean.KNOWN[-1]}x, or "
                        "use cluster=ray or cluster=inline."
                    )


def _reach(address: str) -> None:
    """Ray itself would retry for many minutes."""
    host, _, port = address.rpartition(":")
    try:
        socket.create_connection((host.strip("[]"), int(port)), _REACH_SECONDS).close()
    except (OSError, UnicodeError) as error:
        raise NoRay(
            f"Cannot reach a Ray cluster at {address}: {error}. Check cluster.address, and that "
            "`ray start --head` has been run there."
        ) from None
