"""`python -m orchestrator list`: the algorithms with their parameters, and the problems."""

import textwrap
from pathlib import Path

import yaml

from orchestrator.config.arguments import parse_arguments
from orchestrator.config.catalogue import Catalogue
from problems.errors import InputError, unknown

USAGE = """\
Show the algorithms with their parameters, and the problems with their options.

  python -m orchestrator list [algo] [problem] [cluster] [--config-dir FOLDER]
"""

_TITLES = {
    "algo": "Algorithms: algo=<name> algo.<parameter>=<value>. null is the paper's own rule.",
    "problem": "Problems: problem=<name> problem.<option>=<value>. ??? must be given.",
    "cluster": "Clusters: cluster=<name> cluster.<option>=<value>.",
}


def main(arguments: list[str]) -> int:
    parsed = parse_arguments(arguments)
    if parsed.help:
        print(USAGE, end="")
        return 0
    catalogue = Catalogue(parsed.config_dirs)
    sections = []
    for group in parsed.overrides or ("algo", "problem"):
        if group not in _TITLES:
            raise unknown("group", group, _TITLES)
        files = catalogue.options(group)
        width = max(map(len, files), default=0)
        lacking = catalogue.uninstalled(group)
        entries = [_entry(name.ljust(width), f, lacking.get(name)) for name, f in files.items()]
        sections.append("\n".join([_TITLES[group], "", *entries]))
    print("\n\n".join(sections))
    return 0


def _entry(name: str, file: Path, lacking: str | None) -> str:
    """The file's opening comment, and below it its keys. Reading YAML imports no kernel."""
    try:
        text = file.read_text(encoding="utf-8-sig")
        values = dict(yaml.load(text, yaml.BaseLoader) or {})  # every value stays text
    except (OSError, ValueError, TypeError, RecursionError, yaml.YAMLError) as error:
        raise InputError(f"{file} is no YAML file of keys and values: {error}") from None
    first = text.partition("\n")[0]
    summary = first.removeprefix("#").strip() if first.startswith("#") else str(file)
    summary += f" ({lacking} is not installed)" if lacking else ""
    keys = [f"{key}={_flow(v)}" for key, v in values.items() if key not in ("name", "defaults")]
    indent = " " * (len(name) + 4)
    lines = textwrap.wrap(" ".join(keys), 100, initial_indent=indent, subsequent_indent=indent)
    return "\n".join([f"  {name}  {summary}", *lines])


def _flow(value: object) -> str:
    if isinstance(value, list):
        return f"[{','.join(map(_flow, value))}]"
    if isinstance(value, dict):
        return "{" + ",".join(f"{key}:{_flow(item)}" for key, item in value.items()) + "}"
    return str(value)
