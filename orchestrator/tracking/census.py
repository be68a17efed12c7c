"""How each experiment's runs stand, in the store and in its spool. Nothing is written."""

from collections import defaultdict
from dataclasses import dataclass, field

from orchestrator.tracking.errors import StoreError
from orchestrator.tracking.frames import Experiments, chosen_experiments
from orchestrator.tracking.location import Location
from orchestrator.tracking.opening import open_existing
from orchestrator.tracking.record import RunRecord
from orchestrator.tracking.schema import decode
from orchestrator.tracking.spool import Spool


@dataclass
class Census:
    """One experiment's identities. Each is in one of the three at most."""

    finished: set[str] = field(default_factory=set)
    spooled: set[str] = field(default_factory=set)
    failed: dict[str, RunRecord] = field(default_factory=dict)  # with the latest failure


def take_census(location: Location, wanted: Experiments, must_exist: bool) -> dict[str, Census]:
    """The `wanted` experiments, by default all that have runs.

    Unless they `must_exist`, a missing store or experiment counts as empty.
    """
    names = [wanted] if isinstance(wanted, str) else wanted
    spooled = [record for _, record in Spool(location)]
    found: dict[str, Census] = defaultdict(Census)
    try:
        if must_exist or not location.is_missing:
            _count_stored(location, names, must_exist, found)
    except StoreError as error:
        waiting = f" Results that wait for it in the spool: {len(spooled):,}." if spooled else ""
        raise StoreError(f"{error}{waiting}") from None
    for record in spooled:
        if names is None or record.experiment in names:
            if record.failure is None:
                found[record.experiment].spooled.add(record.identity)
            else:
                found[record.experiment].failed[record.identity] = record
    for census in found.values():
        census.spooled -= census.finished
        for key in census.finished | census.spooled:
            census.failed.pop(key, None)
    return found


def _count_stored(
    location: Location, names: Experiments, must_exist: bool, found: dict[str, Census]
) -> None:
    store = open_existing(location)
    if not must_exist:
        names = [name for name in store.experiments() if names is None or name in names]
    for name in chosen_experiments(store, names):
        has_failures = False
        for run in store.glances(name):
            if run.status == "FINISHED":
                found[name].finished.add(run.identity)
            has_failures |= run.status == "FAILED"
        for failed in store.find(name, "FAILED") if has_failures else ():
            found[name].failed[failed.tags["identity"]] = decode(failed)
