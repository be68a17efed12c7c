"""The `key=value` options of the commands that are not sweeps."""

from typing import Any

from orchestrator.config.overrides import parse_override
from problems.errors import InputError, note, unknown

_MOST_VALUES = 1_000_000
_LONGEST_EXPERIMENT = 256


def parse_options(arguments: list[str], defaults: dict[str, Any], usage: str) -> dict[str, Any]:
    """`defaults`, changed by `arguments`. Keys are flat, such as "tracking.uri".

    Both `a,b` and `[a,b]` give a list. `--help` prints `usage` and exits.
    """
    if "--help" in arguments or "-h" in arguments:
        print(usage.strip("\n"))
        raise SystemExit(0)
    options = dict(defaults)
    first: dict[str, str] = {}
    for argument in arguments:
        override = parse_override(argument)
        if override.key not in defaults:
            raise unknown("key", override.key, defaults)
        if override.prefix == "~" or override.glob or len(override.choices) > _MOST_VALUES:
            raise InputError(f"{argument}: this command takes a value, or a list such as [a,b].")
        if first.setdefault(override.key, argument) != argument:
            note(
                f"{override.key} is given more than once, and only the last counts. Several values "
                f"are written {override.key}=[a,b], without braces."
            )
        options[override.key] = list(override.choices) if override.is_sweep else override.choices[0]
    return options


def experiment_name(given: object) -> str:
    """`given` as the name of an experiment to write to."""
    name = str(given)
    is_text = name.strip() and name.isprintable() and len(name) <= _LONGEST_EXPERIMENT
    if isinstance(given, list | dict) or not is_text:
        raise InputError(
            f"experiment must be one name of 1 to {_LONGEST_EXPERIMENT} characters, not {given!r}."
        )
    return name
