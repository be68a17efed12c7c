"""The `status` command."""

import re

import pytest

from orchestrator.tracking import store_records
from orchestrator.tracking.location import locate
from orchestrator.tracking.spool import Spool

SLOW = """\
import time

def objective(x):
    time.sleep(0.05)
    return 100 + x[0]
"""


def test_each_run_counts_once_as_finished_failed_or_spooled(project, call, record):
    failed = [record(seed, failure="no licence") for seed in (1, 2, 3)]
    store_records([record(0), *failed, record(1)], project.uri)
    for seed in (0, 2):
        Spool(locate(project.uri)).put(record(seed))
    shown = call("status").stdout
    assert re.search(r"finished +failed +spooled\s+trial +2 +1 +1\n", shown)
    assert "seed 3:\n    no licence" in shown


@pytest.mark.slow
def test_a_slow_run_shows_its_best_value_and_point(project, call):
    project.write("slow.py", SLOW)
    sweep = ["algo=de", "problem=python", "problem.file=slow.py", "problem.bounds=[[1,2]]"]
    running = project.start(*sweep, "budget=100000", "cluster=inline")
    running.until(lambda: "best so far" in call("status", status=None).stdout)
    for shown in (call("status"), call("status", *sweep, "budget=100000")):
        value, point = re.search(r"best so far (\S+) at x\[0\] = (\S+)", shown.stdout).groups()
        assert float(value) == pytest.approx(100 + float(point), abs=1e-6)
