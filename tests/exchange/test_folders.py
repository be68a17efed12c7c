"""Folders and archives in the formats of the CEC competitions, IOHprofiler and COCO."""

import io
import shutil
import zipfile
from pathlib import Path
from statistics import mean

import numpy as np
import pytest
from scipy.io import savemat

from problems import InputError

CASES = Path(__file__).parent / "cases"
PERCENT = [1, 2, 3, 5, *range(10, 101, 10)]


def falling(points):
    """Three runs, which end at 0.5, 1.5 and 0.25."""
    return [[(points - 1 - row) * 7.3 + end for end in (0.5, 1.5, 0.25)] for row in range(points)]


def text(rows, gap=" "):
    return "".join(gap.join(map(str, row)) + "\n" for row in rows)


def turned(rows):
    return list(zip(*rows, strict=True))


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


@pytest.mark.parametrize("orient", [list, turned])
@pytest.mark.parametrize(
    ("problem", "rows", "budget", "second"),
    [
        ("cec2013", falling(11), 100_000, 10_000),
        ("cec2014", falling(14), 100_000, 2000),
        ("cec2015", falling(17), 100_000, 100),
        ("cec2020", falling(16), 1_000_000, 1584),
        ("cec2021", falling(16), 200_000, 316),
        ("cec2022", [*falling(16), [200_000] * 3], 200_000, 316),
        ("cec2024", falling(1000), 100_000, 200),
        ("cec2024", falling(1001), 100_000, 100),
        ("cec2024", [*falling(1000), [100_000] * 3], 100_000, 200),
    ],
)
def test_each_years_layout(problem, rows, budget, second, orient, read):
    runs = read({"A_1_10.txt": text(orient(rows))}, problem=problem)
    assert [run.error for run in runs] == [0.5, 1.5, 0.25]
    assert (runs[0].budget, runs[0].curve[1][0], runs[0].curve[-1][0]) == (budget, second, budget)
    assert (runs[0].problem, runs[0].doubts) == (problem.replace("2024", "2017"), ())


@pytest.mark.parametrize("orient", [list, turned])
@pytest.mark.parametrize("gap", [" ", ",", "\t"])
@pytest.mark.parametrize(
    ("corner", "run", "point"),
    [
        ("FES", "Run {}".format, lambda percent: f"{percent / 100}*MaxFES"),
        ("FES", "run{}".format, lambda percent: percent * 1000),
        ("FES", int, lambda percent: percent / 100),
        (0, int, lambda percent: percent * 1000),
    ],
)
def test_labels(corner, run, point, gap, orient, read):
    rows = [[point(percent), *row] for percent, row in zip(PERCENT, falling(14), strict=True)]
    rows = orient([[corner, *map(run, (1, 2, 3))], *rows])
    runs = read({"A_1_10.txt": text(rows, gap)}, problem="cec2017")
    assert [(run.error, run.doubts) for run in runs] == [(0.5, ()), (1.5, ()), (0.25, ())]
    assert [step for step, _ in runs[0].curve] == [percent * 1000 for percent in PERCENT]


@pytest.mark.parametrize("orient", [list, turned])
def test_a_mean_is_no_run(orient, read):
    rows = [["r1", "r2", "r3", "Mean"], *([*row, mean(row)] for row in falling(14))]
    assert len(read({"A_1_10.txt": text(orient(rows))})) == 3


def test_cec2020(read):
    runs = read(CASES / "cec2020", problem="cec2020")
    assert mean(run.error for run in runs if run.function == "1") == pytest.approx(0.0663573, 1e-6)
    assert {(run.dim, run.budget, run.doubts) for run in runs} == {(5, 50_000, ())}


def test_a_solved_run_of_cec2022_ends_at_its_count(read):
    rows = [[9, 9]] * 10 + [[1e-8, 2]] * 6 + [[15_000, 200_000]]
    solved, other = read({"A_1_10.txt": text(rows)})
    assert (solved.problem, solved.error, solved.evaluations_to_target) == ("cec2022", 0, 15_000)
    assert solved.curve[-2:] == ((12_619, 9), (15_000, 0))
    assert (other.error, other.evaluations, other.evaluations_to_target) == (2, 200_000, None)


@pytest.mark.parametrize(
    ("numbers", "options", "functions", "is_doubted"),
    [
        ([1, 2], {}, ["1", "3"], False),
        ([3, 30], {}, ["3", "30"], False),
        ([5], {}, ["6"], True),
        ([5], {"problem": "cec2024"}, ["6"], False),
        ([5], {"problem": "cec2017"}, ["5"], True),
        ([5], {"numbering": "cec2017"}, ["5"], False),
        ([5], {"numbering": "cec2024"}, ["6"], False),
    ],
)
def test_files_of_1000_samples_may_be_renumbered(numbers, options, functions, is_doubted, read):
    runs = read({f"A_F{k}_D30.txt": "1\n" * 1000 for k in numbers}, **options)
    assert sorted(run.function for run in runs) == functions
    assert bool(runs[0].doubts) == is_doubted


def test_matlab_files(read):
    data = io.BytesIO()
    savemat(data, {"Min_EV": np.array(falling(1000))})
    runs = read({"A_F4_Min_EV.mat": data.getvalue()})
    assert [(r.function, r.dim, r.error) for r in runs] == [("5", 30, e) for e in (0.5, 1.5, 0.25)]


def test_the_variants_of_cec2021_stay_apart(read):
    files = {f"A_({switches})_1_10.txt": text(falling(16)) for switches in ("011", "111")}
    found = {(run.algo, run.problem) for run in read(files, problem="cec2021")}
    assert found == {("A", "cec2021_011"), ("A", "cec2021")}


@pytest.mark.parametrize(
    ("name", "rows", "doubt"),
    [
        ("A_1_10.txt", falling(11), "unlike those of cec2017"),
        ("A_1_10.txt", falling(16), "not of cec2017"),
        ("A_10_5.txt", falling(14), "other way round"),
        ("A_1_10.txt", [[*row, 0] for row in falling(14)], "never run"),
        ("A_1_10.txt", [[*row, mean(row)] for row in falling(14)], "mean of those before"),
    ],
)
def test_doubts(name, rows, doubt, read):
    (found,) = read({name: text(rows)}, problem="cec2017")[0].doubts
    assert doubt in found


def test_archives_within_archives(read, tmp_path):
    inner = zipped({"B/B_1_10.txt": text(falling(14))})
    files = {"CEC2014/A_1_10.txt": text(falling(14)), "CEC2014/B.zip": inner}
    (tmp_path / "all.zip").write_bytes(zipped(files | {"__MACOSX/x/A_1_10.txt": "\0"}))
    runs = read(tmp_path / "all.zip")
    assert [(run.algo, run.problem) for run in runs[::3]] == [("A", "cec2014"), ("B", "cec2014")]
    tar = shutil.make_archive(tmp_path / "entry", "gztar", CASES / "cec2020")
    assert read(Path(tar)) == read(CASES / "cec2020")


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        (dict.fromkeys(["old/A_1_10.txt", "new/A_1_10.txt"], text(falling(14))), "are both of A"),
        ({"entry.zip": "no zip"}, "is damaged"),
        ({"results.csv": "a,b"}, "Import a table on its own"),
        ({"A_F1_Min_EV.mat": "text"}, "one matrix"),
        ({"IOHprofiler_f1.json": "{}"}, "it lacks 'function_id'"),
        ({"f1.info": "funcId = 1, DIM = 2, algId = 'A'\n%\nf1.dat, 1:9|1e0\n"}, "is missing"),
    ],
)
def test_refusals(files, cause, read):
    with pytest.raises(InputError, match=cause):
        read(files)


@pytest.mark.parametrize(
    ("name", "count", "problem", "function", "last"),
    [
        ("AGSK_1_5.txt", 30, "cec2020", "1", (50_000, 0)),
        ("PVADE_1_10.txt", 51, "cec2013", "1", (100_000, 0)),
        ("GCO_1_10.txt", 20, "cec", "1", (100_000, 3.2252)),
        ("L-SRTDE_F10_D10.txt", 25, "cec2017", "11", (23_434, 0)),
        ("IOHprofiler_f1_Sphere.json", 15, "bbob", "1", (1000, 0.0018008468450129897)),
    ],
)
def test_real_files(name, count, problem, function, last, read, foreign):
    runs = read(foreign / name)
    assert (len(runs), runs[0].problem, runs[0].function) == (count, problem, function)
    assert runs[0].curve[-1] == last


def test_a_real_file_of_either_year_keeps_its_final_errors(read, foreign):
    assert read(foreign / "j2020_7_20.txt")[0].error == 0.39606737
    run = read(foreign / "j2020_7_20.txt", problem="cec2020")[0]
    assert run.curve[-1] == (10_000_000, 0.39606737)


def test_what_coco_itself_logs(read, tmp_path, monkeypatch):
    cocoex = pytest.importorskip("cocoex")
    monkeypatch.chdir(tmp_path)
    observer = cocoex.Observer("bbob", "result_folder: log algorithm_name: guess")
    rng, expected = np.random.default_rng(0), []
    for problem in cocoex.Suite("bbob", "instances: 1,72", "function_indices: 3 dimensions: 2,5"):
        problem.observe_with(observer)
        dim, instance = problem.dimension, problem.id_instance
        best = min(problem(x) for x in rng.uniform(-5, 5, (137, dim)))
        optimum = cocoex.BareProblem("bbob", 3, dim, instance).best_value()
        expected.append((dim, instance, 137, pytest.approx(best - optimum, 1e-8)))
        problem.free()
    runs = read(tmp_path / "exdata")
    assert [(r.dim, r.instance, r.evaluations, r.error) for r in runs] == expected
    assert {(r.algo, r.problem, r.function, r.doubts) for r in runs} == {("guess", "bbob", "3", ())}
