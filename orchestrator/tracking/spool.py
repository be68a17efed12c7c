"""Results that a store could not take, kept on this machine until it can: one file each."""

import contextlib
import json
import os
from collections.abc import Iterator
from pathlib import Path

from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.location import Location
from orchestrator.tracking.record import RunRecord, canonical, digest


class Spool:
    """One store's spool. It is in the user's state folder; `DE_ORCHESTRATOR_SPOOL` moves it."""

    def __init__(self, location: Location) -> None:
        state = Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state")
        root = Path(os.environ.get("DE_ORCHESTRATOR_SPOOL") or state / "de-orchestrator/spool")
        workspace = {os.environ.get("MLFLOW_WORKSPACE", "").strip()} - {"", "default"}
        self.folder = root.absolute() / digest(str(location).rstrip("/"), *workspace)[:16]

    def put(self, record: RunRecord) -> Path:
        file = self.folder / f"{digest(record.experiment, record.identity, record.started)}.json"
        draft = file.with_suffix(f".{id(record)}-{os.getpid()}.part")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            draft.write_text(canonical(vars(record)), encoding="ascii")
            return draft.replace(file)
        except OSError as error:
            with contextlib.suppress(OSError):
                draft.unlink()
            raise StoreError(
                f"The spool {self.folder} cannot be written: {error.strerror}. "
                "DE_ORCHESTRATOR_SPOOL moves it."
            ) from None

    def read(self, file: Path) -> RunRecord | None:
        """None if another sweep has delivered the file, or a power cut has left half of it."""
        try:
            fields = json.loads(file.read_bytes())
            return RunRecord(**fields | {"doubts": tuple(fields.get("doubts", ()))})
        except FileNotFoundError:
            return None
        except ValueError:
            self.remove(file)
            return None

    def remove(self, file: Path) -> None:
        with contextlib.suppress(OSError):
            file.unlink()

    def __iter__(self) -> Iterator[tuple[Path, RunRecord]]:
        for file in sorted(self.folder.glob("*.json")):
            if record := self.read(file):
                yield file, record
