"""Where runs are kept. MLflow and pandas take seconds to import, so both wait until needed."""

from orchestrator.tracking.frames import load_failures, read_records
from orchestrator.tracking.ledger import store_records
from orchestrator.tracking.merging import merge_store
from orchestrator.tracking.sqlite import is_database as is_store

__all__ = ["is_store", "load_failures", "merge_store", "read_records", "store_records"]
