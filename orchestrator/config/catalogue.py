"""The YAML files that Hydra can choose from: ours in conf/, and users' in their own folders."""

import re
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path

from problems.errors import InputError, unknown

# By path, since `import conf` could find a folder of the user's.
CONF = Path(__file__).resolve().parents[2] / "conf"
BUILT_IN_GROUPS = ("algo", "problem", "cluster", "tracking")
_NEEDS = re.compile(r"^# needs: (\w+)$", re.MULTILINE)


class Catalogue:
    def __init__(self, config_dirs: Sequence[str | Path] = ()) -> None:
        folders = [Path(folder).expanduser().resolve() for folder in config_dirs]
        for folder in folders:
            if not folder.is_dir():
                raise InputError(
                    f"--config-dir {folder} is not a folder. Give the one that holds your algo/ "
                    "or problem/ folder of YAML files."
                )
        self.user_folders = [folder for folder in folders if folder != CONF]
        self.folders = [CONF, *self.user_folders]

    def is_group(self, key: str) -> bool:
        return key in BUILT_IN_GROUPS or any(
            any((folder / key).glob("*.yaml")) for folder in self.user_folders
        )

    def options(self, group: str) -> dict[str, Path]:
        """Each option's file, ours first. Of two with one name, Hydra takes the first."""
        found: dict[str, Path] = {}
        for folder in self.folders:
            for file in sorted((folder / group).glob("*.yaml")):
                found.setdefault(file.stem, file)
        return found

    def complete_options(self, group: str) -> list[str]:
        """What `glob(*)` takes: options that run as they are, but no other library's algorithm."""
        uninstalled = self.uninstalled(group)
        return [
            name
            for name, file in self.options(group).items()
            if not (needs_input(file) or name in uninstalled)
            and not (group == "algo" and needed_module(file))
        ]

    def uninstalled(self, group: str) -> dict[str, str]:
        """The options that need a module which is missing here, each with that module."""
        needs = {name: needed_module(file) for name, file in self.options(group).items()}
        return {name: module for name, module in needs.items() if module and not find_spec(module)}

    def home_of(self, config_name: str) -> Path:
        """The first folder that holds a whole config of this name."""
        for folder in self.folders:
            if (folder / f"{config_name}.yaml").is_file():
                return folder
        raise unknown("--config-name", config_name, self.options(""))

    def check_option(self, group: str, option: str) -> None:
        """Refuse an option that is missing, or that would silently hide a file of the user's."""
        files = [folder / group / f"{option}.yaml" for folder in self.folders]
        files = [file for file in files if file.is_file()]
        if not files:
            folder = option[: option.rfind("/") + 1]
            within = [folder + name for name in self.options(f"{group}/{folder}")]
            raise unknown(group, option, within or self.options(group))
        if len(files) > 1:
            raise InputError(
                f"{files[1]} has the name of {files[0]}, which Hydra would take instead. Rename "
                f"it; to build on the other, start it with `defaults: [{option}]`."
            )


def needs_input(file: Path) -> bool:
    lines = file.read_text(encoding="utf-8", errors="replace").splitlines()
    return any("???" in line.partition("#")[0] for line in lines)


def needed_module(file: Path) -> str | None:
    """The optional library that a file names in a line such as `# needs: cma`."""
    match = _NEEDS.search(file.read_text(encoding="utf-8", errors="replace"))
    return match[1] if match else None
