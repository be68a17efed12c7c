"""A sweep's command line: Hydra's flags, anywhere among the overrides."""

import argparse
from dataclasses import dataclass
from typing import NoReturn

from problems.errors import InputError, unknown

_FLAGS = (
    "--multirun",
    "--help",
    "--cfg",
    "--resolve",
    "--package",
    "--config-dir",
    "--config-name",
)


@dataclass(frozen=True)
class Arguments:
    overrides: list[str]
    multirun: bool
    help: bool
    cfg: str | None
    resolve: bool
    package: str | None
    config_dirs: list[str]
    config_name: str


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message}. --help shows the flags.")


def parse_arguments(arguments: list[str]) -> Arguments:
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("--multirun", "-m", action="store_true")
    parser.add_argument("--help", "-h", action="store_true")
    parser.add_argument("--cfg", "-c", choices=["job"])
    parser.add_argument("--resolve", action="store_true")
    parser.add_argument("--package", "-p")
    parser.add_argument("--config-dir", "-cd", action="append", default=[], dest="config_dirs")
    parser.add_argument("--config-name", "-cn", default="config")
    flags, overrides = parser.parse_known_args(arguments)
    for word in overrides:
        if word.startswith("-"):
            raise InputError(f"{unknown('flag', word, _FLAGS)} Settings are written key=value.")
    if (flags.resolve or flags.package) and not flags.cfg:
        raise InputError("--resolve and --package only show the config: add --cfg job.")
    return Arguments(overrides, **vars(flags))
