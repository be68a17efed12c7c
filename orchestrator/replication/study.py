"""A study: the config that states a paper's protocol. docs/replicate.md describes its keys."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_dir
from hydra.errors import HydraException
from omegaconf import MISSING, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from orchestrator.config.catalogue import CONF, Catalogue
from orchestrator.replication import READING_KEYS
from problems.errors import InputError, unknown


@dataclass
class Cause:
    """A known reason for a difference. An empty list matches every row."""

    name: str = MISSING
    text: str = ""
    algorithm: list[str] = field(default_factory=list)
    function: list[str] = field(default_factory=list)
    statistic: list[str] = field(default_factory=list)
    unless: str | None = None  # a key that, once given on the command line, removes the cause


@dataclass
class StudyTable:
    """How the runs behind one printed table were made, and how its figures are read."""

    protocol: list[str] = MISSING
    protocol_of: dict[Any, list[str]] = field(default_factory=dict)
    title: str = ""
    own: str = ""
    covers: list[str] = field(default_factory=list)
    runs: int | None = None
    measure: str = "error"
    floor: float | None = None
    success_digits: float | None = None
    digits: int | None = None
    truncated: bool = False
    rank_by: list[str] = field(default_factory=list)
    means_from: str | None = None
    variant_of: str | None = None
    causes: list[Cause] = field(default_factory=list)


@dataclass
class Study:
    """`own` is the paper's algorithm, and `main` the table that bears its main claim."""

    algorithms: dict[str, list[str]] = MISSING
    tables: dict[str, StudyTable] = MISSING
    own: str = MISSING
    main: str = ""
    name: str = ""
    source: str = ""
    figures: str | None = None
    reading: dict[str, Any] = field(default_factory=dict)  # what settles an unclear figures file

    def table_of(self, label: object) -> str:
        """The key of the table that a paper, its figures or a user calls `label`."""
        keys = {name: key for key, table in self.tables.items() for name in (key, *table.covers)}
        if str(label) not in keys:
            raise unknown(f"table of {self.name}", label, keys)
        return keys[str(label)]


def load_study(paper: object, config_dirs: Sequence[str] = ()) -> Study:
    """A study of ours or of a --config-dir, by name; or a YAML file, by its path."""
    file = _locate(paper, Catalogue(config_dirs))
    try:
        with initialize_config_dir(str(file.parent), version_base="1.3"):
            written: Any = OmegaConf.to_container(compose(file.name), resolve=True)
        if isinstance(written.get("tables"), dict):  # YAML reads a table's number as an integer
            written["tables"] = {str(key): node for key, node in written["tables"].items()}
        study: Any = OmegaConf.to_object(OmegaConf.merge(Study, written))
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError, TypeError) as error:
        reason = " ".join(str(error).split("reference_type")[0].split("object_type")[0].split())
        raise InputError(f"{file} is no study: {reason}. See docs/replicate.md.") from None
    study.name = study.name or file.stem
    if study.figures is not None:
        study.figures = str(file.parent / Path(study.figures).expanduser())
    elif file.parent != CONF / "study":
        raise InputError(f"{file} must name the CSV of its printed figures, as `figures: …`.")
    _complete(study)
    return study


def _locate(paper: object, catalogue: Catalogue) -> Path:
    if paper is None:
        raise InputError(f"Give paper=, one of: {', '.join(catalogue.options('study'))}.")
    if not str(paper).endswith((".yaml", ".yml")):
        catalogue.check_option("study", str(paper))
        return catalogue.options("study")[str(paper)]
    file = Path(str(paper)).expanduser().resolve()
    if file.suffix != ".yaml" or not file.is_file():
        raise InputError(f"paper={paper}: no such file, or its name does not end in .yaml.")
    return file


def _complete(study: Study) -> None:
    if not study.tables:
        raise InputError(f"The study {study.name} needs at least one entry under `tables`.")
    for key in study.reading.keys() - set(READING_KEYS):
        raise unknown("key under reading", key, READING_KEYS)
    study.main = study.table_of(study.main or next(iter(study.tables)))
    for label, overrides in study.algorithms.items():
        if not overrides or not all(text.lstrip("+").startswith("algo") for text in overrides):
            raise InputError(
                f"algorithms.{label} must list algo=… and any algo.<name>=…, and nothing else: "
                "the rest belongs in a table's protocol."
            )
    for key, table in study.tables.items():
        table.title = table.title or f"Table {key}"
        table.own = table.own or study.own
        table.means_from = study.table_of(table.means_from or key)
        if table.variant_of is not None:
            table.variant_of = study.table_of(table.variant_of)
            if not table.protocol_of:
                raise InputError(f"{table.title}: a variant needs its functions, in protocol_of.")
        if table.own not in study.algorithms:
            raise unknown("own algorithm", table.own, study.algorithms)
        if any(count is not None and count < 1 for count in (table.runs, table.digits)):
            raise InputError(f"{table.title}: runs and digits must be 1 or more.")
        if table.measure not in ("error", "best_f"):
            raise unknown("measure", table.measure, ["error", "best_f"])
