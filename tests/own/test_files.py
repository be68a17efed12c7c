"""A run's identity follows the files that its objective loads and runs, and no others."""

import contextlib
import os
import pickle
import shutil
import sqlite3
import subprocess
import sys
from pathlib import Path

import pytest

import algorithms
import problems
from problems import InputError

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(autouse=True)
def _apart(tmp_path, tmp_path_factory, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    lessons = tmp_path_factory.mktemp("lessons")
    monkeypatch.setattr("problems.own.lessons.cache_root", lambda: lessons)


READERS = {
    "on loading": "K = np.loadtxt(HERE / ('k' + '.txt'))\ndef f(x): return K",
    "when called": "def f(x): return np.loadtxt(HERE / 'k.txt')",
    "by a variable": "P = HERE / 'k.txt'\ndef f(x): return float(P.read_text())",
    "by a library": "import io\ndef f(x): return float(io.FileIO(f'{HERE}/k.txt').read())",
    "by a program": "def f(x): return float(subprocess.check_output('cat k.txt', shell=True))",
    "by a script": "def f(x): return float(subprocess.check_output(['sh', HERE / 'run.sh']))",
    "in args": "def f(x, name): return np.loadtxt(name)",
    "declared": "def f(x): return np.loadtxt(HERE / ('k' + '.txt'))",
}
PRELUDE = "import numpy as np, pathlib, subprocess\nHERE = pathlib.Path(__file__).parent\n"


@pytest.mark.parametrize("how", READERS)
def test_editing_the_data_that_the_code_reads_changes_the_revision(own, tmp_path, how):
    (tmp_path / "run.sh").write_text("cat k.txt")
    revisions = []
    for k in (1, 2, 1):
        (tmp_path / "k.txt").write_text(str(k))
        declared = [tmp_path / "k.txt"] if how == "declared" else None
        problem = own(
            PRELUDE + READERS[how], files=declared, args="k.txt" if how == "in args" else None
        )
        assert problem([0, 0]) == k
        revisions.append(problem.revision)
    assert revisions[0] == revisions[2] != revisions[1]


def test_a_log_that_the_code_keeps_does_not_change_the_revision(own):
    text = f"""{PRELUDE}
def f(x):
    with open(HERE / "calls.log", "a") as log:
        log.write("call")
    return len((HERE / "calls.log").read_text())
"""
    first = own(text)
    assert first([0, 0]) == 4
    assert own(text).revision == first.revision != own(text + "# edited").revision


def test_code_and_data_travel_to_a_node_that_lacks_them(own, tmp_path):
    (tmp_path / "k.txt").write_text("7")
    shipped = pickle.dumps(own(PRELUDE + READERS["when called"]))
    os.chdir(EXAMPLES.parent)
    shutil.rmtree(tmp_path)
    script = "import pickle, sys; print(pickle.load(sys.stdin.buffer)([0, 0]))"
    done = subprocess.run([sys.executable, "-c", script], input=shipped, capture_output=True)
    assert done.stdout.strip() == b"7.0", done.stderr


def test_a_table_that_is_a_folder(own):
    Path("k.parquet").mkdir()
    Path("k.parquet/part-0").write_text("1")
    assert own("TABLE = 'k.parquet'\nf = lambda x: 0").files_that_count[1:] == ["k.parquet/part-0"]


def test_a_database(own):
    text = """import sqlite3
def f(x):
    return sqlite3.connect("file:k.db?mode=ro", uri=True).execute("select * from t").fetchone()[0]
"""
    revisions = set()
    for k in (1, 2):
        with contextlib.closing(sqlite3.connect("k.db")) as database:
            database.executescript(f"drop table if exists t; create table t as select {k}")
        assert own(text)([0, 0]) == k
        revisions.add(own(text).revision)
    assert len(revisions) == 2


@pytest.mark.parametrize("body", ["import far\ndef f(x):", "def f(x):\n    import far"])
def test_a_module_in_another_folder_and_what_that_imports(own, tmp_path_factory, body):
    folder, revisions = tmp_path_factory.mktemp("elsewhere"), set()
    (folder / "far.py").write_text("from farther import K")
    for k in (1, 22):
        (folder / "farther.py").write_text(f"K = {k}")
        problem = own(f"import sys\nsys.path.insert(0, {str(folder)!r})\n{body}\n    return far.K")
        assert problem([0, 0]) == k
        revisions.add(problem.revision)
    assert len(revisions) == 2


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
def test_a_shared_library(own):
    def build(k):
        Path("k.c").write_text(f"int k(void) {{ return {k}; }}")
        subprocess.run(["cc", "-shared", "-fPIC", "-o", "libk.so", "k.c"], check=True)

    text = f"{PRELUDE}import ctypes\nc = ctypes.CDLL(HERE / ('libk' + '.so'))\nf = lambda x: c.k()"
    build(1)
    assert own(text).files_that_count == ["model.py", "libk.so"]
    build(2)
    with pytest.raises(InputError, match="has the old one loaded"):
        own(text)


def test_a_name_made_at_run_time_counts_from_its_first_edit(own, attend, caplog):
    text = f"{PRELUDE}def f(x): return x[0] + np.loadtxt(HERE / f'k{{1}}.txt')"
    Path("k1.txt").write_text("1")
    os.utime("k1.txt", (0, 0))
    first = own(text)
    attend(first)
    assert "reads k1.txt by a name that it makes at run time" in caplog.text
    assert own(text).revision == first.revision
    Path("k1.txt").write_text("2")
    assert own(text).revision != first.revision


@pytest.mark.parametrize("left_over", [False, True])
def test_a_programs_output_never_counts_even_behind_a_cache(own, attend, left_over):
    text = """import functools, os
@functools.cache
def f(a, b):
    os.system(f"echo {a} > answer.txt")
    return float(open("answer.txt").read())
"""
    if left_over:
        Path("answer.txt").write_text("7")
    first = own(text, {"a": [0, 1], "b": [0, 1]})
    assert not attend(first, 20).doubts
    assert own(text, {"a": [0, 1], "b": [0, 1]}).revision == first.revision


@pytest.mark.parametrize("at", [15, 55])
def test_an_edit_in_mid_run_fails_the_run(own, attend, at):
    Path("k.txt").write_text("1")
    problem = own("def f(x): return x[0] + float(open('k.txt').read())")

    def edit(best, _):
        if best.nfev >= at and Path("k.txt").read_text() == "1":
            Path("k.txt").write_text("22")

    with pytest.raises(InputError, match=r"k\.txt has changed since the sweep began"):
        attend(problem, callback=edit)


def test_two_files_that_import_each_other_are_two_problems():
    for name, other, value in (("a", "b", 1), ("b", "a", 2)):
        Path(f"{name}.py").write_text(f"import {other}\ndef objective(x): return {value}")
    a, b = (problems.get("python", file=file, bounds=[[0, 1]]) for file in ("a.py", "b.py"))
    assert (a([0]), b([0])) == (1, 2)
    assert a.revision != b.revision


def test_an_environment_variable_is_pointed_out(own, caplog):
    own("import os\nos.environ['OMP_NUM_THREADS'] = '1'\nf = lambda x: os.getenv('MESH')")
    assert "Note: Your code reads MESH from the environment" in caplog.text


def test_identities_are_those_of_the_first_release(own, tmp_path_factory):
    far = tmp_path_factory.mktemp("far") / "far.txt"
    far.write_text("2")
    Path("k.txt").write_text("1")
    Path("helper.py").write_text("K = 1")
    problem = own(f"{PRELUDE}import helper\n{READERS['when called']}", files=[far])
    assert problem.revision == "1-88086fe83d2ddc10"
    assert problem.options == {"bounds": [-2, 2], "vectorized": False, "optimum": None}
    dither = algorithms.configure("python", file=EXAMPLES / "algorithms/dither.py")
    assert dither.revision == "1-804274e77b626ca6"
