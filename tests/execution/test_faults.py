"""Faults of workers and signals to the driver, through the real command on a local Ray."""

import os
import re
import signal
from pathlib import Path

import psutil
import pytest

pytestmark = pytest.mark.slow


def test_runs_that_raise_crash_or_overrun_fail_alone(sweep):
    # Late seeds, so that they travel in chunks with innocent ones.
    faults = {5: "raise", 9: "sleep", 14: "crash", 25: "exit", 33: "hold_gil"}
    sweep.plan(faults)
    ended = sweep.start("timeout=2").wait(1)

    reasons = {
        faults[seed]: run.data.tags["failure"] for seed, run in sweep.by_seed("FAILED").items()
    }
    assert reasons["sleep"] == reasons["hold_gil"] == "timed out after 2 s"
    assert reasons["raise"].startswith("ValueError: the mesh is tangled\nTraceback")
    assert reasons["crash"].startswith("killed its worker 3 times: Segmentation fault\nTraceback")
    assert reasons["exit"].startswith("killed its worker 3 times")
    for fault in ("raise", "crash"):
        files = [line.split('"')[1] for line in reasons[fault].splitlines() if "File" in line]
        assert [Path(file).name for file in files[:2]] == ["faulty.py", "faulty.py"]
        assert not any("orchestrator" in file or "algorithms" in file for file in files)
    assert len(sweep.victims("crash")) == len(sweep.victims("exit")) == 3
    assert sweep.by_seed("FINISHED").keys() == set(range(40)) - faults.keys()
    assert "the mesh is tangled" in ended.stderr
    assert not re.search(r"raylet|pid=|SIGSEGV|WARNING", ended.output)
    sweep.check_rerun("cluster=inline")


def test_a_killed_actor_and_a_killed_node_are_made_good(sweep):
    sweep.plan({20: "wait"})
    running = sweep.start()
    running.until(lambda: len(sweep.victims("wait")) == 1)
    actor = psutil.Process(sweep.victims("wait")[0][0])
    assert actor.cmdline()[0].startswith("ray::SweepActor")
    actor.kill()

    running.until(lambda: len(sweep.victims("wait")) == 2)
    node = psutil.Process(sweep.victims("wait")[1][0]).parent()
    assert node.name() == "raylet"
    node.kill()

    running.until(lambda: len(sweep.victims("wait")) == 3)
    sweep.plan({})
    running.wait()
    assert sweep.project.finished() == sweep.undisturbed["finished"]
    sweep.check_rerun("cluster=inline")


@pytest.mark.parametrize(
    ("number", "fault", "status"),
    [(signal.SIGINT, "simulate", 130), (signal.SIGTERM, "hold_gil", 143)],
)
def test_a_signal_ends_the_sweep_in_mid_run_and_keeps_what_finished(sweep, number, fault, status):
    sweep.plan({39: fault})
    running = sweep.start()
    running.until(lambda: sweep.victims(fault) and sweep.by_seed("FINISHED"))
    running.signal(number, group=number == signal.SIGINT)
    ended = running.wait(status, seconds=10)

    assert "run the same command again" in ended.stderr
    assert "Traceback" not in ended.output
    assert sweep.project.leftovers(0) == []
    assert not sweep.by_seed("FAILED")
    sweep.check_rerun("cluster=inline")


def test_ray_goes_away_by_itself_when_the_driver_is_killed(sweep):
    sweep.plan({39: "simulate"})
    running = sweep.start()
    running.until(lambda: any(p.name() == "sleep" for p in sweep.project.processes()))
    node = psutil.Process(sweep.victims("simulate")[0][0]).parent()
    rays_folder = node.cwd()
    running.signal(signal.SIGKILL)
    running.wait(-signal.SIGKILL)

    assert sweep.project.leftovers(15) == []
    assert not os.path.exists(rays_folder)
    sweep.check_rerun("cluster=inline")
