"""What holds for a whole sweep: where it runs and where its runs go."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from orchestrator.execution import check_cluster
from orchestrator.tracking.location import Location, locate
from problems.errors import InputError, unknown, warn


@dataclass(frozen=True)
class Settings:
    cluster: Mapping[str, Any]
    timeout: float | None
    store: Location
    patience: float


def settings_of(config: Mapping[str, Any]) -> Settings:
    cluster, tracking, timeout = config["cluster"], config["tracking"], config["timeout"]
    check_cluster(cluster)
    for key in tracking.keys() - {"uri", "patience"}:
        raise unknown("key", f"tracking.{key}", ["tracking.uri", "tracking.patience"])
    store = locate(tracking.get("uri"))
    if tracking.get("uri") == "":
        warn(f"tracking.uri is empty, as from a variable that is not set, so the store is {store}.")
    return Settings(
        cluster=cluster,
        timeout=None if timeout is None else positive("timeout", timeout),
        store=store,
        patience=positive("tracking.patience", tracking.get("patience")),
    )


def positive(key: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < math.inf:
        raise InputError(f"{key} must be a positive number, not {value!r}.")
    return float(value)
