import itertools
from pathlib import Path

import pytest

from algorithms.tally import checkpoints
from orchestrator.exchange.request import Request
from orchestrator.exchange.sources import read_source
from orchestrator.tracking import store_records
from orchestrator.tracking.record import RunRecord


@pytest.fixture
def store(project):
    """Stores runs as a sweep would have, given what sets each apart from a plain one."""
    numbers = itertools.count(1)

    def record(changes):
        number = next(numbers)
        fields = {
            **{"experiment": "ours", "identity": str(number), "algo": "de", "algo_revision": "1"},
            **{"problem": "cec2017", "function": "5", "dim": 10, "seed": 0, "budget": 1000},
            "error": number / 7,
        } | changes
        steps, error = checkpoints(fields["budget"]), fields["error"] or 0.0
        curve = [(step, error + (steps[-1] - step) / 3) for step in steps]
        outcome = {"best_f": 500 + error, "evaluations": steps[-1], "curve": curve}
        return RunRecord(**outcome | fields)

    return lambda *runs, uri=project.uri: store_records(map(record, runs), uri)


@pytest.fixture
def read(tmp_path):
    """The runs of a path, of a table's text, or of a folder's texts by name. No store is made."""

    def runs(source, **options):
        if not isinstance(source, Path):
            texts = source if isinstance(source, dict) else {"table.csv": source}
            for name, text in texts.items():
                (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
                (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
            source = tmp_path if isinstance(source, dict) else tmp_path / "table.csv"
        return read_source(source, Request(**options), None)

    return runs


@pytest.fixture
def foreign():
    folder = Path(__file__).resolve().parents[3] / "shared/data/foreign"
    if not folder.is_dir():
        pytest.skip("other people's result files may not be copied")
    return folder
