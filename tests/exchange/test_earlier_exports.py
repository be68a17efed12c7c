"""Exports as each version of the formats wrote them. Every later version must import them whole.

Never make these fixtures again: a new version gets a folder of its own. The CSV file of the first
is tested with its store, in tests/tracking/test_schema1.py.
"""

import csv
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.mark.parametrize(
    ("name", "curves"),
    [
        ("export1/cec", 4),
        ("export2/cec", 4),
        ("export2/ioh", 2),
        ("export2/coco", 2),
        ("export2/runs.csv", 2),
    ],
)
def test_every_cell_and_curve_comes_back(name, curves, read):
    path = FIXTURES / name
    table = path / "runs.csv" if path.is_dir() else path
    rows, runs = list(csv.DictReader(table.read_text().splitlines())), read(path)
    assert sum(len(run.curve or ()) > 5 for run in runs) == curves
    for row, run in zip(rows, runs, strict=True):
        for column in row.keys() - {"file", "curve"}:
            value = getattr(run, column)
            assert ("" if value is None else str(value)).lower() == row[column].lower()
        assert not run.doubts
        end = run.evaluations_to_target or run.evaluations
        assert run.curve is None or run.curve[-1] == (end, run.value)
