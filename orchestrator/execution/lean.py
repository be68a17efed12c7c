"""Starts a local Ray without its helpers. This alone uses Ray's private code.

Add a version to `KNOWN` once the tests in tests/execution pass with it.
"""

from typing import Any

KNOWN = ("2.61.",)
_AGENT_PORTS = ("dashboard_agent_listen", "metrics_agent", "metrics_export", "runtime_env_agent")
_NO_PORT = -1


def leave_out_helpers() -> None:
    """Start only Ray's head, node and workers. `ray.init` has no switch for this.

    Its dashboard, two monitors and two agents serve nothing here, and are two thirds of the start.
    The agents also open ports, and Ray gives up if a busy machine needs 15 s to start them.
    """
    from ray._private import node, services, utils
    from ray._raylet import persist_port  # type: ignore[attr-defined]

    for helper in ("start_api_server", "start_log_monitor", "start_monitor"):
        setattr(node.Node, helper, lambda *_, **__: None)
    utils.get_dashboard_dependency_error = lambda: ImportError("not wanted")  # a slow question
    start_process = services.start_ray_process

    def start_without_agents(command: list[str], *arguments: Any, **options: Any) -> Any:
        if command[0] == services.RAYLET_EXECUTABLE:
            flags = dict(flag.partition("=")[::2] for flag in command[1:])
            for name in _AGENT_PORTS:
                persist_port(flags["--session_dir"], flags["--node_id"], f"{name}_port", _NO_PORT)
            # The node wants a live process for each, and `cat` lives until the node's pipe closes.
            agents = ("dashboard", "runtime_env")
            command = [*command, *(f"--{agent}_agent_command=sh -c cat" for agent in agents)]
        return start_process(command, *arguments, **options)

    services.start_ray_process = start_without_agents
