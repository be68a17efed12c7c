"""The arguments of a command that has keys of its own, and hands the others to a sweep."""

import math
from typing import Any

from orchestrator.config.arguments import parse_arguments
from orchestrator.config.options import parse_options
from orchestrator.config.overrides import parse_override
from problems.errors import InputError, unknown

_SWEEP_KEYS = ("budget", "target", "tolerance", "experiment", "timeout", "cluster")
_SWEEP_GROUPS = ("algo.", "problem.", "cluster.", "tracking.")


def split_options(
    arguments: list[str], defaults: dict[str, Any], usage: str, groups: tuple[str, ...] = ()
) -> tuple[dict[str, Any], list[str], list[str]]:
    """The command's options, the sweep's overrides, and the --config-dir folders.

    `groups` are config groups that the user chooses as in a sweep, such as `algo`.
    """
    keys = (*groups, *_SWEEP_KEYS)
    parsed = parse_arguments(arguments)
    if parsed.cfg or parsed.resolve or parsed.package or parsed.config_name != "config":
        raise InputError("Of a sweep's flags, this command takes only --config-dir.")
    own, others = ["--help"] if parsed.help else [], []
    for text in parsed.overrides:
        override = parse_override(text)
        if override.key in defaults:
            own.append(text)
        elif override.key not in keys and not override.key.startswith(_SWEEP_GROUPS):
            raise unknown("key", override.key, [*defaults, *keys, "tracking.uri"])
        elif override.is_sweep:
            raise InputError(f"{text}: give one value, and run the command once for each.")
        else:
            others.append(text)
    return parse_options(own, defaults, usage), others, parsed.config_dirs


def listed_option(options: dict[str, Any], key: str) -> list[Any]:
    """An option that is one value, a list, or absent, as a list."""
    value = options[key]
    return value if isinstance(value, list) else [] if value is None else [value]


def whole_option(options: dict[str, Any], key: str, least: int, most: float = math.inf) -> int:
    value = options[key]
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not (is_number and least <= value <= most and value % 1 == 0):
        limits = f"{least:,} or more" if most == math.inf else f"from {least:,} to {most:,}"
        raise InputError(f"{key} must be a whole number, {limits}, not {value!r}.")
    return int(value)
