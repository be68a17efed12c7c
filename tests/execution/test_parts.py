"""Cluster settings, shipped code, turns at compiling, and a worker given too large a chunk."""

import pickle
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pytest

import algorithms
import problems
from orchestrator.config import plan_sweep
from orchestrator.execution import check_cluster, shipping
from orchestrator.execution.compiling import compile_for
from orchestrator.execution.journals import Journals
from orchestrator.execution.launch import ROOT
from orchestrator.execution.parcels import pack_chunk
from orchestrator.runs import RunSpec


@pytest.mark.parametrize(
    ("node", "words"),
    [
        ({"name": "locl"}, "Did you mean local"),
        ({"name": "local", "worker": 2}, "Did you mean cluster.workers"),
        ({"name": "local", "address": "head:6379"}, "cluster.address needs cluster=ray"),
        ({"name": "inline", "workers": 2}, "needs cluster=local or cluster=ray"),
        *[({"name": "local", "workers": bad}, "whole number") for bad in (0, -1, 1.5, True, "two")],
        ({"name": "local", "per_run": 0}, "per_run must be a whole number"),
        ({"name": "local", "per_run": 10**6}, "per_run=1000000 is too many"),
        ({"name": "inline", "per_run": 2}, "needs cluster=local or cluster=ray"),
        ({"name": "local", "workers": 10**6}, "too many processes"),
        *[
            ({"name": "ray", "address": bad}, "host:port")
            for bad in (None, "", "h", "h:0", "h:70000")
        ],
        ({"name": "ray", "address": "ray://head:10001"}, "run the command on a node"),
    ],
)
def test_bad_cluster_settings_are_refused_by_name(node, words):
    with pytest.raises(problems.InputError, match=words):
        check_cluster(node)


def test_shipped_code_lands_in_one_folder_until_it_changes(tmp_path, monkeypatch):
    monkeypatch.setenv("DE_ORCHESTRATOR_CACHE", str(tmp_path / "cache"))
    installed = tmp_path / "site-packages"
    for package in ("algorithms", "orchestrator", "problems"):
        shutil.copytree(ROOT / package, installed / package)
    (installed / "unrelated.py").touch()
    archive = shipping.pack(installed)
    with ThreadPoolExecutor(4) as threads:
        (folder,) = set(threads.map(shipping.unpack, [archive] * 4))

    assert list((tmp_path / "cache" / "code").iterdir()) == [Path(folder)]
    assert not Path(folder, "unrelated.py").exists()
    packages = [file for file in installed.glob("[ap]*/**/*") if file.is_file()]
    left_out = {
        file.name for file in packages if not Path(folder, file.relative_to(installed)).exists()
    }
    assert {name for name in left_out if not name.endswith(".pyc")} == {"NOTICE", "py.typed"}
    program = (
        "import problems; problems.get('cec2022', 1, dim=20); "
        "print(problems.get('nist', 'Misra1a').names, problems.__file__)"
    )
    said = subprocess.check_output([sys.executable, "-c", program], cwd=folder, text=True)
    assert said.strip() == f"('b1', 'b2') {folder}/problems/__init__.py"
    (installed / "problems" / "fit.py").touch()
    assert shipping.unpack(shipping.pack(installed)) == folder
    (installed / "problems" / "fit.py").write_text("changed = True")
    assert shipping.unpack(shipping.pack(installed)) != folder


def test_while_one_compiles_the_algorithm_another_compiles_the_problem_and_waits(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("DE_ORCHESTRATOR_CACHE", str(tmp_path))
    began, other_is_done, steps = threading.Event(), threading.Event(), []

    def spec(process, compile_algorithm):
        def compile_problem():
            steps.append(f"{process}: problem")
            other_is_done.set()

        # Each has its own revision, as processes have their own memory of what they have loaded.
        algorithm = SimpleNamespace(name="a", revision=process, compile=compile_algorithm)
        problem = SimpleNamespace(suite="p", function=1, revision=process, kernel=compile_problem)
        return SimpleNamespace(algorithm=algorithm, problem=problem, is_users_own=False)

    def slowly():
        began.set()
        other_is_done.wait(60)
        steps.append("first: algorithm")

    first = threading.Thread(target=compile_for, args=[spec("first", slowly)])
    first.start()
    began.wait(60)
    compile_for(spec("second", lambda: steps.append("second: algorithm")))
    first.join()
    assert steps[:2] == ["second: problem", "first: algorithm"]
    assert sorted(steps[2:]) == ["first: problem", "second: algorithm"]


LOADER = """
import pickle, sys
from orchestrator.execution.attempt import Attempt
print(*(Attempt(spec, None).run().result.fun for spec in pickle.load(sys.stdin.buffer)))
"""


@pytest.mark.slow
def test_every_built_in_kernel_runs_without_numbas_compiler_once_it_is_cached():
    specs = plan_sweep(["algo=glob(*)", "problem.functions=[5]", "budget=2000"]).specs
    for name in ("classic", "fm", "pv", "nist", "systems", "engineering", "cec2013"):
        specs += plan_sweep(["algo=de", f"problem={name}", "budget=200"]).specs[:1]
    here = [algorithms.run(s.algorithm, s.problem, s.seed, s.protocol).fun for s in specs]
    command = [sys.executable, "-c", LOADER]
    there = subprocess.check_output(command, input=pickle.dumps(specs), cwd=ROOT)
    assert list(map(float, there.split())) == here


WORKER = """
import sys
from orchestrator.execution.worker import Worker
report = Worker(None, "last-words", lambda report: False).work(sys.stdin.buffer.read())
with open("report", "wb") as file:
    file.write(report)
"""


def test_a_worker_leaves_the_rest_of_a_chunk_that_proves_slow(tmp_path):
    (tmp_path / "slow.py").write_text(
        "import time\ndef f(x):\n    time.sleep(0.6)\n    print('.' * 10**5, 'end')\n    return 1.0"
    )
    problem = problems.get("python", file=tmp_path / "slow.py", bounds=[[0, 1]])
    lshade, sent = algorithms.configure("lshade"), {}
    specs = {seed: RunSpec("e", lshade, problem, problems.Protocol(1), seed) for seed in range(5)}
    command = [sys.executable, "-c", f"import sys; sys.path.insert(0, {str(ROOT)!r})\n{WORKER}"]
    chunk = pack_chunk(specs, sent, Journals(None))
    subprocess.run(command, input=chunk, cwd=tmp_path, check=True)
    report = pickle.loads((tmp_path / "report").read_bytes())

    assert [outcome["result"].fun for outcome in report.outcomes.values()] == [1.0]
    assert report.printed.endswith(". end\n")
    assert len(report.printed) < 10**5
    assert pickle.loads(pack_chunk(specs, sent, Journals(None))).problems == {}
