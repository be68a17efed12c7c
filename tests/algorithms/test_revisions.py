"""A corrected algorithm's old runs stay apart, and a report that meets both says why."""

import pytest

import algorithms
from tests.analysis.frames import joined, report_of, sample


@pytest.mark.parametrize("name", algorithms.names())
def test_every_later_revision_says_what_it_changed(name):
    module = algorithms.configure(name).module()
    assert sorted(getattr(module, "CHANGES", {})) == list(range(2, module.REVISION + 1))


@pytest.mark.parametrize(
    ("name", "reason"),
    [("asde", "successful trials alone"), ("jde", "ties with its parent"), ("tso", "the spiral")],
)
def test_a_report_keeps_revisions_apart_and_gives_the_reason(name, reason):
    now = algorithms.configure(name).revision
    old = sample(name, [3, 4], algo_revision="1", source="run", started=1)
    new = sample(name, [1, 2], algo_revision=now, source="run", started=2)
    report = report_of(joined(old, new))
    assert sorted(report.whole.means.iloc[0]) == [1.5, 3.5]
    assert reason in " ".join(report.notices)
    assert reason not in " ".join(report_of(new).notices)
