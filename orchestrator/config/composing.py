"""Has Hydra compose the YAML files, and reads what users' files set under `hydra:`."""

import contextlib
import functools
import json
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from orchestrator.config.catalogue import BUILT_IN_GROUPS, CONF, Catalogue
from orchestrator.config.overrides import MOST_NESTED
from problems.errors import InputError, note, warn

Config = dict[str, Any]

# Beginnings of keys under `hydra.`: those that Hydra fills in, and those about its own output.
_FILLED_IN = ("runtime.", "overrides.", "searchpath", "job.config_name", "job.override_dirname")
_OF_OUTPUT = (
    *("run.", "sweep.", "output_subdir", "verbose", "hydra_logging", "job_logging", "help."),
    *("hydra_help.", "job.name", "job.config.", "sweeper.max_batch_size"),
)
_INSTEAD = {
    "job.chdir": "problem.private_folder=true gives each run a working folder of its own.",
    "job.env_": "Set the variables in your shell.",
    "launcher": "`cluster` says where runs are done.",
    "sweeper": "Only the basic sweeper's `params` are read.",
}
_RESOLVED_BEFORE = OmegaConf.create()


@dataclass(frozen=True)
class Composed:
    config: Config
    sweep: list[str] = field(default_factory=list)  # hydra.sweeper.params, as overrides
    is_multirun: bool = False  # by hydra.mode
    choices: Mapping[str, Any] = field(default_factory=dict)  # the option taken, by group


class Composer:
    """Call it with a choice for some config groups, such as "algo='de'"."""

    def __init__(self, catalogue: Catalogue, config_name: str) -> None:
        self._catalogue, self._name = catalogue, config_name.removesuffix(".yaml")
        self._home = catalogue.home_of(self._name)
        self._composed: dict[tuple[str, ...], Composed] = {}
        if self._home != CONF:
            _check_primary(self._home / f"{self._name}.yaml")
        for folder in catalogue.user_folders:
            if self._name == "config" and (folder / "config.yaml").is_file():
                warn(
                    f"{folder / 'config.yaml'} is not read, since ours has that name. To use it, "
                    "rename it and give --config-name."
                )

    def __call__(self, *choices: str) -> Composed:
        if not self._catalogue.user_folders:
            return Composed(_of_our_files(choices))
        if choices not in self._composed:
            others = [f"file://{f}" for f in self._catalogue.folders if f != self._home]
            search = f"hydra.searchpath={json.dumps(others, ensure_ascii=False)}"
            config = _compose(self._home, self._name, (*choices, search), with_hydra=True)
            self._composed[choices] = _with_settings(config)
        return self._composed[choices]


def interpolated(config: Config) -> Config:
    """As in Hydra, `${now:…}` is one moment for all configs of a command."""
    with _explaining():
        node = OmegaConf.create(config)
        OmegaConf.copy_cache(_RESOLVED_BEFORE, node)
        plain = _plain(node, resolve=True)
        OmegaConf.copy_cache(node, _RESOLVED_BEFORE)
    return plain


def flattened(node: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in node.items():
        nested = isinstance(value, dict) and value
        flat |= flattened(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat


@functools.cache  # unlike users' files, ours do not change while a process lives
def _of_our_files(choices: tuple[str, ...], with_hydra: bool = False) -> Config:
    return _compose(CONF, "config", choices, with_hydra)


def _compose(home: Path, name: str, overrides: tuple[str, ...], with_hydra: bool) -> Config:
    with _explaining(), initialize_config_dir(str(home), version_base="1.3"):
        return _plain(compose(name, list(overrides), with_hydra), resolve=False)


def _with_settings(config: Config) -> Composed:
    """Take the `hydra` node out. Each setting that a user made is honoured, noted or refused."""
    node = config.pop("hydra")
    mode = node.pop("mode")
    params = node["sweeper"].pop("params", None) if isinstance(node["sweeper"], dict) else None
    usual = flattened(_of_our_files((), with_hydra=True)["hydra"])
    changed = [
        key
        for key, value in flattened(node).items()
        if value not in (usual.get(key), False) and not key.startswith(_FILLED_IN)
    ]
    for key in changed:
        if not key.startswith(_OF_OUTPUT):
            cure = next((text for start, text in _INSTEAD.items() if key.startswith(start)), "")
            raise InputError(
                f"Remove hydra.{key} from your YAML files: Hydra only composes the config here, "
                f"and cannot change how runs are done. {cure}".strip()
            )
    if changed:
        parts = ", ".join(sorted({f"hydra.{key.split('.')[0]}" for key in changed}))
        note(f"Your settings under {parts} have no effect: Hydra writes no folders or logs here.")
    sweep = [f"{key}={values}" for key, values in (params or {}).items()]
    return Composed(config, sweep, mode == "MULTIRUN", node["runtime"]["choices"])


def _check_primary(file: Path) -> None:
    """Look for what composing would drop without a word."""
    with _explaining():
        content = _plain(OmegaConf.load(file), resolve=False)
    if not isinstance(content, dict):
        return  # Hydra will say so
    if "hydra.searchpath" in flattened(content):
        raise InputError(f"Remove hydra.searchpath from {file}: give each as a --config-dir.")
    for group in BUILT_IN_GROUPS:
        if isinstance(option := content.get(group), str):
            raise InputError(
                f"`{group}: {option}` in {file} does not choose {option}. Write "
                f"`defaults: [config, {{override {group}: {option}}}, _self_]`."
            )
    order = content.get("defaults")
    if isinstance(order, list) and "_self_" in order and "config" in order[order.index("_self_") :]:
        warn(
            f"In the defaults of {file}, `config` comes after `_self_`, so our values replace "
            "those in your file. Put `_self_` last."
        )


def _plain(config: Any, resolve: bool) -> Any:
    return OmegaConf.to_container(config, resolve=resolve, enum_to_str=True)


@contextlib.contextmanager
def _explaining() -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*Defaults list is missing `_self_`")
            yield
    except RecursionError:
        raise InputError(
            f"The config cannot be composed: values may be nested {MOST_NESTED} deep at most."
        ) from None
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, OSError) as error:
        reason = str(error).split("Config search path:")[0].strip()
        raise InputError(f"The config cannot be composed: {reason}") from None
