"""What every kind of store can do. `opening.py` chooses between SQL and MLflow's client."""

import contextlib
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence

from orchestrator.tracking import view
from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.location import Location
from orchestrator.tracking.packing import Row, row_of
from orchestrator.tracking.record import RunRecord
from orchestrator.tracking.schema import Glance, StoredRun, decode


class Store(ABC):
    """Failures raise `StoreError`. An experiment must have been listed or ensured before use."""

    batch = 1  # how many runs it is worth writing at once

    def __init__(self, location: Location) -> None:
        self.location = location
        self._ids: dict[str, str] = {}

    @abstractmethod
    def experiments(self) -> dict[str, bool]:
        """Each experiment's name, and whether it is active rather than deleted."""

    @abstractmethod
    def experiment_tags(self, experiment: str) -> dict[str, str]: ...

    @abstractmethod
    def tag_experiment(self, experiment: str, key: str, value: str) -> None: ...

    @abstractmethod
    def find(
        self, experiment: str, status: str, identities: Collection[str] | None = None
    ) -> Iterator[StoredRun]:
        """Our runs of that status, oldest first: all, or those with these identities."""

    @abstractmethod
    def others(self, experiment: str, since: float, writer: str) -> Iterator[str]:
        """The identities of the finished runs that ended `since` then, and are not `writer`'s."""

    @abstractmethod
    def write_all(self, experiment: str, records: Sequence[RunRecord], writer: str) -> int:
        """Store the runs, and say how many: fewer if another writer is seen to have come first."""

    @abstractmethod
    def tag(self, run_id: str, key: str, value: str) -> None: ...

    @abstractmethod
    def status(self, run_id: str) -> str: ...

    @abstractmethod
    def delete(self, run_id: str) -> None: ...

    @abstractmethod
    def writing(self) -> contextlib.AbstractContextManager[None]:
        """Within this, writes are as quick as the store can safely make them."""

    @abstractmethod
    def glances(self, experiment: str) -> Iterator[Glance]:
        """A little of each of our runs, in any order."""

    @abstractmethod
    def _create_experiment(self, name: str) -> None:
        """Make the experiment, unless another sweep has just done so."""

    def checkpoint(self) -> None:
        """Called often while writing: see `sqlite.Connection.checkpoint`."""
        return

    def rows(self, experiment: str) -> Iterator[Row]:
        """The finished runs, in any order and ready for a frame."""
        return (row_of(run.run_id, decode(run)) for run in self.find(experiment, "FINISHED"))

    def ensure_experiment(self, name: str) -> None:
        """Make the experiment unless it exists; refuse one that was deleted."""
        if name not in (is_active := self.experiments()):
            self._create_experiment(name)
            is_active = self.experiments()
        if name not in is_active:  # MySQL ignores case and accents in names
            raise StoreError(
                f"The store {self.location} takes the experiment '{name}' for one that it has, "
                f"spelt a little differently. Use that spelling, or another name. It has: "
                f"{', '.join(sorted(is_active))}."
            )
        if not is_active[name]:
            raise self.deleted_experiment(name)

    def deleted_experiment(self, name: str) -> StoreError:
        return StoreError(
            f"The experiment '{name}' was deleted in MLflow, which keeps its name taken. Restore "
            f"it with its runs:\n  MLFLOW_TRACKING_URI='{self.location}' mlflow experiments "
            f"restore --experiment-id {self._ids[name]}\nor use another name: experiment=<name>."
        )

    def pages(self) -> dict[str, str]:
        """The path, in MLflow's interface, of each experiment that has our view."""
        return {
            name: view.page(self._ids[name])
            for name, is_active in sorted(self.experiments().items())
            if is_active and view.EXPERIMENT_TAGS.keys() <= self.experiment_tags(name).keys()
        }
