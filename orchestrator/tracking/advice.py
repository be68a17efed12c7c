"""What a sweep could do better with its store. Each is said once."""

import contextlib
import itertools
import time
from collections import defaultdict
from collections.abc import Callable, Iterable

from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.ledger import Ledger
from orchestrator.tracking.location import Location
from orchestrator.tracking.record import RunRecord

_LEAST_WAIT = 3.0  # seconds
_LEAST_SHARE = 0.3  # of the sweep's time
_FIRST_LOOK = 2.0  # seconds after the first run; each later look is at twice the time
_MOST_COMPARED = 1000  # of other writers' runs, which a server gives in one page


class Advice:
    def __init__(self, location: Location, notify: Callable[[str], None]) -> None:
        self._location, self._notify = location, notify
        self._own: dict[str, set[str]] = defaultdict(set)
        self._began = self._waited = 0.0
        self._look_after = _FIRST_LOOK
        self._has_told_of_speed = self._has_told_of_shards = False

    def note_stored(self, records: Iterable[RunRecord]) -> None:
        """Of this sweep's own runs."""
        self._began = self._began or time.monotonic()
        for record in records:
            self._own[record.experiment].add(record.identity)

    def note_wait(self, seconds: float, is_bulk: bool) -> None:
        """The sweep has stood still for a store that works."""
        if not self._began or self._has_told_of_speed:
            return
        self._waited += seconds
        elapsed = time.monotonic() - self._began
        if self._waited > max(_LEAST_WAIT, _LEAST_SHARE * elapsed):
            self._has_told_of_speed = True
            rate = sum(map(len, list(self._own.values()))) / elapsed
            self._notify(
                f"Note: The store holds this sweep back: it takes {rate:,.0f} runs a second, and "
                f"the workers wait for it. {self._cure(is_bulk)}"
            )

    def look_for_twin(self, ledger: Ledger, is_last: bool) -> None:
        """See whether another command has stored runs that this one has done too."""
        elapsed = time.monotonic() - self._began
        if not self._began or self._has_told_of_shards:
            return
        if elapsed < self._look_after and not is_last:
            return
        self._look_after = 2 * elapsed
        with contextlib.suppress(StoreError):
            self._has_told_of_shards = any(
                not own.isdisjoint(itertools.islice(ledger.by_others(name), _MOST_COMPARED))
                for name, own in self._own.items()
            )
        if self._has_told_of_shards:
            self._notify(
                "Note: Another command is doing the same runs on this store. Each is kept once, "
                "but done twice. To share the work, give one shard=0/2 and the other shard=1/2."
            )

    def _cure(self, is_bulk: bool) -> str:
        if is_bulk:
            return (
                "A local disk is quickest. Beyond that, split the sweep with shard=0/2 and "
                "shard=1/2, give each part its own tracking.uri, and merge them with `import`."
            )
        database = "the server's own database" if self._location.is_server else "PostgreSQL"
        return (
            f"SQLite and PostgreSQL are written in bulk, many times faster: give tracking.uri "
            f"{database}, or a SQLite file that you `import` afterwards."
        )
