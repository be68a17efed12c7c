"""The configs that a sweep's overrides span.

Hydra composes each choice of config groups. That takes 80 ms, so plain values are then set on the
result, by Hydra's rules, without composing again.
"""

import copy
import dataclasses
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from orchestrator.config.catalogue import BUILT_IN_GROUPS, CONF, Catalogue
from orchestrator.config.composing import Composer, Config, flattened, interpolated
from orchestrator.config.overrides import Override, parse_override
from problems.errors import InputError, note, unknown, warn

Point = Mapping[str, Any]  # a value for each swept key

_WHOLE_SWEEP_KEYS = ("cluster", "tracking", "timeout", "max_runs", "shard")
_MODES = {"hydra.mode=RUN": False, "hydra.mode=MULTIRUN": True}


class Grid:
    """`axes` holds the values of each swept key, and `config` gives the config at a point.

    `multirun` is Hydra's -m, without which a sweep that is saved in a YAML file is not used.
    """

    def __init__(
        self,
        overrides: Sequence[str],
        config_dirs: Sequence[str | Path] = (),
        config_name: str = "config",
        multirun: bool = True,
    ) -> None:
        self._catalogue = Catalogue(config_dirs)
        self._composer, self._name = Composer(self._catalogue, config_name), config_name
        self._typed = [parse_override(text) for text in overrides if text not in _MODES]
        self._take(self._typed)
        self._saved: list[str] = []
        is_multirun = False
        if self._catalogue.user_folders:
            fixed = [_choice(o, o.choices[0]) for o in self._groups.values() if not o.is_sweep]
            base = self._composer(*fixed)
            self._saved, is_multirun = base.sweep, base.is_multirun
        modes = [is_multirun, *(_MODES[text] for text in overrides if text in _MODES)]
        self.is_multirun = multirun or modes[-1]
        if self._saved and self.is_multirun:
            self._take([*map(parse_override, self._saved), *self._typed])
        elif self._saved:
            note("The sweep in hydra.sweeper.params is left out, as in Hydra. Add -m to run it.")

    def refuse_sweeps(self, cure: str) -> None:
        for override in self._overrides.values():
            if override.is_sweep:
                raise InputError(f"{override.text} is a sweep: {cure}")

    def note_slips(self) -> None:
        """Point out what the user gave to no effect: a key given twice, or a study not chosen."""
        self._note_unused_studies()
        first: dict[str, str] = {}
        for override in self._typed:
            axis = self._axis(override)
            last = self._overrides[axis].text
            if first.setdefault(axis, override.text) != last:
                note(
                    f"{override.key} is given more than once, and only {last} counts. A sweep is "
                    f"-m {override.key}=a,b, without braces."
                )

    def is_group(self, key: str) -> bool:
        return self._catalogue.is_group(key)

    def config(self, point: Point) -> Config:
        """The config as plain data, not yet resolved. Axes left out take their first value."""
        chosen = {axis: point.get(axis, o.choices[0]) for axis, o in self._overrides.items()}
        config = copy.deepcopy(self._with_groups(chosen))
        for axis, override in self._overrides.items():
            if axis not in self._groups:
                _doubt_renaming(override, chosen[axis], config)
                _apply(override, copy.deepcopy(chosen[axis]), config, self._open(config, chosen))
        return config

    def _note_unused_studies(self) -> None:
        chosen = [
            CONF / o.key / f"{name}.yaml" for o in self._groups.values() for name in o.choices
        ]
        studies = [name for name in self._catalogue.options("") if name != "config"]
        if studies and self._name == "config" and all(map(Path.is_file, chosen)):
            note(
                "No file of --config-dir is used. To start from one, add --config-name "
                f"{' or '.join(studies[:5])}."
            )

    def _take(self, overrides: Iterable[Override]) -> None:
        latest = {self._axis(override): override for override in overrides}
        self._overrides = {axis: self._checked(override) for axis, override in latest.items()}
        self._groups = {a: o for a, o in self._overrides.items() if self._chooses_file(o)}
        self.axes = {axis: o.choices for axis, o in self._overrides.items() if o.is_sweep}

    def _axis(self, override: Override) -> str:
        """`+experiment=file` and `experiment=name` may stand side by side."""
        is_users_group = override.key not in BUILT_IN_GROUPS and self._chooses_file(override)
        return f"{override.key}/" if is_users_group else override.key

    def _chooses_file(self, override: Override) -> bool:
        """A folder `experiment/` is a habit of Hydra's users, and we have a key of that name."""
        key = override.key
        if key != "experiment" or override.prefix in ("+", "~") or override.glob:
            return self.is_group(key)
        files = self._catalogue.options(key)
        return bool(files) and any(str(choice) in files for choice in override.choices[:1000])

    def _checked(self, override: Override) -> Override:
        key, is_group = override.key, self._chooses_file(override)
        if key.replace("/", ".").split(".")[0] == "hydra":
            raise InputError(
                f"{override.text}: Hydra only composes the config here, so its own settings have "
                "no effect. `cluster` says where runs are done, and `tracking.uri` where they go."
            )
        if override.is_sweep and key.split(".")[0] in _WHOLE_SWEEP_KEYS:
            raise InputError(f"{override.text}: {key} holds for a whole sweep, so give one value.")
        if override.glob:
            if not is_group:
                raise InputError(
                    f"{override.text}: glob() chooses among files, as in algo=glob(*). List the "
                    f"values of {key} instead."
                )
            options = self._catalogue.complete_options(key)
            if not (matches := override.glob.filter(options)):
                raise InputError(f"{override.text} matches none of: {', '.join(options)}.")
            for name, module in self._catalogue.uninstalled(key).items():
                if key != "algo" and override.glob.filter([name]):
                    note(f"{override.text} leaves out {name}, since {module} is not installed.")
            return dataclasses.replace(override, choices=matches)
        if is_group and override.prefix != "~":
            for option in override.choices:
                if isinstance(option, list):
                    listed = ",".join(map(str, option))
                    raise InputError(f"{override.text}: drop the brackets: -m {key}={listed}")
                self._catalogue.check_option(key, str(option))
        return override

    def _with_groups(self, chosen: Point) -> Config:
        choices = {o.key: _choice(o, chosen[axis]) for axis, o in self._groups.items()}
        if self._catalogue.user_folders or len(self._groups.keys() & self.axes.keys()) < 2:
            composed = self._composer(*choices.values())
            if composed.sweep != self._saved:
                raise InputError(
                    f"With {' '.join(choices.values())}, hydra.sweeper.params changes in "
                    "mid-sweep. Run one command for each file that has such a sweep."
                )
            for group in BUILT_IN_GROUPS:  # those chosen by default as well
                if isinstance(option := composed.choices.get(group), str):
                    self._catalogue.check_option(group, option)
            return composed.config
        # Each of our files fills its own group alone, so 26 × 8 choices take 26 + 8 compositions.
        parts = {group: self._composer(choice).config for group, choice in choices.items()}
        return next(iter(parts.values())) | {g: part.get(g) for g, part in parts.items()}

    def _open(self, config: Config, chosen: Point) -> set[str]:
        """The groups whose keys no file of ours lists, so that what takes them must check them."""
        groups = {
            group
            for group in ("algo", "problem")
            if group in chosen and not (CONF / group / f"{chosen[group]}.yaml").exists()
        }
        if isinstance(config.get("algo"), dict) and config["algo"].get("name") == "python":
            groups.add("algo")
        return groups


def resolved(config: Config) -> Config:
    """`config` with its interpolations worked out; no value may still be missing."""
    if missing := [key for key, value in flattened(config).items() if value == "???"]:
        needed = " ".join(f"{key}=…" for key in missing)
        raise InputError(f"Give {needed} as well. docs/your-own.md has examples.")
    return interpolated(config) if "${" in repr(config) else config


def _choice(override: Override, option: object) -> str:
    is_removal = override.prefix == "~"
    return f"~{override.key}" if is_removal else f"{override.prefix}{override.key}='{option}'"


def _doubt_renaming(override: Override, value: object, config: Config) -> None:
    group, _, key = override.key.partition(".")
    node = config.get(group) if key == "name" and group in ("algo", "problem") else None
    if isinstance(node, dict) and node.get("name") not in (None, "???", value):
        warn(
            f"{group}.name={value} runs {value} with the settings of {node['name']}. For its own, "
            f"give {group}={value}."
        )


def _apply(override: Override, value: Any, config: Config, open_groups: set[str]) -> None:
    *parents, last = path = override.key.split(".")
    may_add = override.prefix.startswith("+") or (len(path) > 1 and path[0] in open_groups)
    node: Any = config
    for depth, name in enumerate(path):
        key: Any = name
        if isinstance(node, list) and name.isdigit() and int(name) < len(node):
            key = int(name)
        elif not isinstance(node, dict) or (name not in node and not may_add):
            raise _unknown_key(override.key, config)
        if depth < len(parents):
            if isinstance(node, dict) and node.get(key) in (None, "???"):
                node[key], may_add = {}, True
            node = node[key]
    if override.prefix == "~":
        if isinstance(node, dict) and last not in node:
            raise _unknown_key(override.key, config)
        del node[key]
    elif isinstance(value, dict) and isinstance(node, dict) and isinstance(node.get(key), dict):
        node[key] |= value
    else:
        node[key] = value


def _unknown_key(key: str, config: Config) -> InputError:
    group = key.split(".")[0]
    node = config.get(group)
    if isinstance(node, dict) and "name" in node:
        keys = [f"{group}.{name}" for name in node if name != "name"]
        error = unknown("key", key, keys)
        return InputError(f"With {group}={node['name']}: {error}")
    return unknown("key", key, [*config, *(name for name in flattened(config) if "." in name)])
