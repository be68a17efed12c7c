"""Opens a store by SQL where its tables are the known ones, and else by MLflow's client."""

import contextlib
import os
from importlib import metadata
from pathlib import Path

from orchestrator.tracking import postgres, sqlite
from orchestrator.tracking.errors import explaining
from orchestrator.tracking.location import Location
from orchestrator.tracking.sql_store import SqlStore
from orchestrator.tracking.store import Store
from problems.digests import cache_root
from problems.errors import InputError, note


def open_store(location: Location) -> Store:
    """The store, made if it is missing. MLflow is imported only if there is work for it."""
    if location.file and location.is_missing:
        _note_missing_slash(location.file)
        with explaining(location):
            sqlite.create_from_template(location.file, _cached("db"), _create_tables)
    if not (sqlite.serves(location) or postgres.serves(location)) or _uses_workspaces():
        return _by_client(location)
    store = SqlStore(location)
    if not _was_accepted(store.revision()):
        _by_client(location)  # it makes a new database's tables, and refuses another version's
        _remember_accepted(store.revision())
    if difference := store.difference():
        note(
            f"The tables of {location} are not as expected: {difference}. MLflow's client takes "
            "over, which is safe but many times slower. A newer de-orchestrator may know them."
        )
        return _by_client(location)
    return store


def open_existing(location: Location) -> Store:
    """A store to read from: unlike a sweep, a reader never makes one."""
    if location.is_missing:
        raise InputError(
            f"There is no store at {location}. Run a sweep first, change to the folder where you "
            "ran one, or give tracking.uri."
        )
    return open_store(location)


def _note_missing_slash(file: Path) -> None:
    """sqlite:///home/ann/runs.db looks absolute, but makes a folder `home` in the current one."""
    if file.is_relative_to(Path.cwd()) and not os.path.exists(file.parent):
        meant = "/" / file.relative_to(Path.cwd())
        if os.path.isdir(meant.parent):
            note(
                f"The new store is {file}, since a path after three slashes is relative. For "
                f"{meant}, write four: tracking.uri=sqlite:///{meant}"
            )


def _by_client(location: Location) -> Store:
    from orchestrator.tracking.mlflow_store import MlflowStore

    return MlflowStore(location)


def _create_tables(file: Path) -> None:
    from orchestrator.tracking.mlflow_store import create_tables

    create_tables(file)
    _remember_accepted(SqlStore(Location("", file)).revision())


def _uses_workspaces() -> bool:
    enabled = os.environ.get("MLFLOW_ENABLE_WORKSPACES", "").lower() in ("true", "1")
    return enabled or bool(os.environ.get("MLFLOW_WORKSPACE"))


def _cached(suffix: str) -> Path:
    return cache_root() / "stores" / f"mlflow-{metadata.version('mlflow')}.{suffix}"


def _was_accepted(revision: str) -> bool:
    """Whether the installed MLflow has opened a database of that revision before."""
    return bool(revision) and os.path.exists(_cached(f"accepts-{revision}"))


def _remember_accepted(revision: str) -> None:
    with contextlib.suppress(OSError):
        mark = _cached(f"accepts-{revision}")
        mark.parent.mkdir(parents=True, exist_ok=True)
        mark.touch()
