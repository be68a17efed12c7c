"""Finds the commands: modules of this package with `main(arguments) -> int`.

A new file is a new command if its docstring opens "`python -m orchestrator <name>`: <summary>".
"""

import re
from pathlib import Path
from typing import NamedTuple

_OPENING = re.compile(r'"""`python -m orchestrator ([a-z]+)[^`]*`: (.*?)\.?(?:"""|$)', re.MULTILINE)


class Command(NamedTuple):
    module: str
    summary: str


def commands() -> dict[str, Command]:
    """Every command but the sweep, by name. None of them is imported."""
    files = sorted(Path(__file__).parent.glob("*.py"))
    openings = {file.stem: _OPENING.match(file.read_text(encoding="utf-8")) for file in files}
    return {
        opening[1]: Command(f"{__package__}.{module}", opening[2])
        for module, opening in openings.items()
        if opening
    }
