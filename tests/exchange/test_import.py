"""Tables and CEC folders from elsewhere."""

from pathlib import Path

import pytest

from orchestrator.analysis import prepare

COMPETITION = Path(__file__).resolve().parents[3] / "shared/data/jso_cec2017_d10"
HEADER = "algo,problem,function,dim,seed,budget,best_f,error,evaluations\n"
GOOD = "de,cec2017,1,10,0,1000,101.5,1.5,1000\n"
CASES = Path(__file__).parent / "cases"
FALLING = [[14.5 - row, 28 - 2 * row] for row in range(14)]


def matrix(rows, delimiter=" "):
    return "".join(delimiter.join(map(str, row)) + "\n" for row in rows)


@pytest.fixture
def imported(call, project):
    """Imports a text, and gives what the command said."""

    def run(text, *options, status=0):
        project.write("theirs.csv", text)
        return call("import", "file=theirs.csv", *options, status=status).output

    return run


def test_three_columns_are_enough_and_equal_runs_all_count(imported, project):
    said = imported("Results\nError;Function;Algorithm;Time\n0;f1;A;3\n0;f1;A;4\n1,5;f1;A;5\n")
    runs = project.runs("imported")
    assert sorted(runs["error"]) == [0, 0, 1.5]
    assert (set(runs["algo"]), set(runs["function"])) == ({"A"}, {"f1"})
    assert "not used: Time" in said
    assert "give problem=" in said


def test_other_spellings_join_our_runs(store, imported, project):
    store({"experiment": "cec2017"})
    imported("Problem,Function,Best F\nCEC 2017,F05,502.5\n", "algo=theirs")
    runs = prepare(project.runs("cec2017"))
    assert runs["block"].nunique() == 1
    assert runs["value"].tolist() == pytest.approx([1 / 7, 2.5])


@pytest.mark.parametrize("seeds", [["0", "1", "2"], ["", "", ""]])
def test_only_new_runs_are_added(seeds, imported, project):
    header, rows = "algo,function,seed,error\n", [f"de,1,{seed},0\n" for seed in seeds]
    assert "Added 2 of 2" in imported(header + "".join(rows[:2]))
    assert "Added 0 of 2" in imported((header + "".join(rows[1::-1])).replace(",", ";"))
    assert "Added 1 of 3" in imported(header + "".join(rows))
    assert "Added 0 of 3" in imported(header + "".join(rows), "budget=500")
    assert len(project.runs()) == len(project.stored()) == 3


@pytest.mark.parametrize("seed", ["0", ""])
def test_other_results_under_an_imported_name_are_refused(seed, imported, project):
    imported(f"algo,function,seed,error\nde,1,{seed},1\n")
    other = f"algo,function,seed,error\nde,2,{seed},3\nde,1,{seed},2\n"
    said = imported(other, status=2)
    assert "line 3" in said
    assert "imported before" in said
    assert len(project.stored()) == 1
    assert "Added 2" in imported(other, "algo=de2")


def test_samples_without_seeds_share_no_run_across_experiments(imported, project):
    for experiment, last in (("a", 1), ("b", 2), ("c", 2)):
        imported(f"algo,function,error\nde,1,0\nde,1,{last}\n", f"experiment={experiment}")
    assert sorted(project.runs()["error"]) == [0, 0, 1, 2]


def test_errors_that_are_called_best_f_draw_a_warning(imported, project):
    said = imported("algo,function,best_f\nde,5,3\n", "problem=cec2017")
    assert "Warning: " in said
    assert "holds=error" in said
    said = imported(
        "algo,function,best_f\nde,5,3\n", "problem=cec2017", "holds=error", "experiment=b"
    )
    assert "Warning" not in said
    assert sorted(project.runs()["error"]) == [-497, 3]


@pytest.mark.parametrize(
    ("column", "cell", "cause"),
    [
        ("algo", "", "the cell is empty"),
        ("problem", "", "the cell is empty"),
        ("function", "", "the cell is empty"),
        ("dim", "0", "a whole number from 1"),
        ("seed", "-1", "a whole number from 0"),
        ("seed", "1.23457E+18", "a whole number from 0"),
        ("budget", "10.5", "a whole number from 1"),
        ("best_f", "oops", "'oops' is not a number"),
        ("error", "-inf", "minus infinity"),
        ("evaluations", "many", "'many' is not a number"),
    ],
)
@pytest.mark.parametrize("line", [2, 4])
def test_a_bad_cell_is_named_and_nothing_imported(column, cell, cause, line, imported, project):
    rows = [GOOD.replace(",0,", f",{seed},").strip().split(",") for seed in range(3)]
    position = HEADER.strip().split(",").index(column)
    rows[line - 2][position] = cell
    said = imported(HEADER + matrix(rows, ","), status=2)
    assert f"theirs.csv, line {line}, column {position + 1} ({column}): " in said
    assert cause in said
    assert not project.stored()


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("algo,function,error\nde,1,2\nde,1,\n", [], "line 3, column 3 (error): the run has no"),
        ("algo,function,mean\nde,1,2\n", [], "no column error or best_f"),
        ("function,error\n1,2\n", [], "no column algo"),
        ("algo,funtion,error\nde,1,2\n", [], "columns={function:NAME}"),
        (HEADER + GOOD + GOOD.replace("1.5", "2.5"), [], "line 3, column seed"),
        (HEADER + GOOD + "jso" + GOOD[2:], ["algo=x"], "would replace the file's own: de, jso"),
        (HEADER + GOOD, ["dim=30"], "would replace the file's own: 10"),
        (HEADER + GOOD, ["file=more.csv"], "give one table"),
        (HEADER + GOOD, ["budget=-1"], "budget must be a whole number"),
        (HEADER + GOOD, ["experiment=[a,b]"], "experiment must be one name"),
        ("algo,function,error,curve\nde,1,2,1:5 9:3\n", [], "must end at the run's final value"),
        ("algo,function,error,curve\nde,1,2,1:1 9:2\n", [], "column 4 (curve)"),
        (
            "algo,function,error\n" + "".join(f"de,{k},1\n" for k in range(1, 30)),
            ["problem=cec2017"],
            "seem renumbered",
        ),
    ],
)
def test_a_bad_file_or_option_is_named(text, options, cause, imported, project):
    assert cause in imported(text, *options, status=2)
    assert not project.stored()


@pytest.mark.parametrize("rows", [FALLING, list(zip(*FALLING, strict=True))])
def test_a_cec_folder_gives_a_curve_for_each_run(rows, call, project):
    project.write("CEC-2017 entry/L_SHADE_3_30.txt", matrix(rows, "\t"))
    project.write("CEC-2017 entry/readme.txt", "Our entry.")
    assert "left out: readme.txt" in call("import", "file=CEC-2017 entry").stderr
    assert "Added 0 of 2" in call("import", "file=CEC-2017 entry").stdout
    run = project.runs("cec2017").set_index("error").loc[1.5]
    assert run[["algo", "function", "dim", "budget"]].tolist() == ["L_SHADE", "3", 30, 300_000]
    assert run["curve"][:, 0].tolist() == [3000, 6000, 9000, 15000, *range(30000, 300001, 30000)]
    assert run["curve"][:, 1].tolist() == [row[0] for row in FALLING]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (matrix(FALLING[:11]), "has 11 numbers for each run"),
        (matrix(FALLING[:13]), "has 13 rows of 2 numbers"),
        (matrix(FALLING).replace("14.5", "oops"), "line 1, column 1"),
        (matrix(FALLING).replace(" 20", " oops"), "line 5, column 2: 'oops' is not a number"),
        (matrix(FALLING).replace(" 20", " 99"), "line 5, column 2: the best error so far cannot"),
        (matrix(FALLING).replace(" 20", ""), "line 5, column 2: the row has 1 cell"),
    ],
)
def test_one_bad_file_keeps_a_whole_folder_out(text, cause, call, project):
    project.write("entry/A_1_10.txt", matrix(FALLING))
    project.write("entry/A_3_10.txt", text)
    said = call("import", "file=entry", status=2).stderr
    assert "A_3_10.txt" in said
    assert cause in said
    assert not project.stored()


def test_a_file_that_no_longer_matches_its_index_is_refused(store, call, project):
    store({})
    call("export", "out=entry")
    project.write("entry/de_5_10.txt", matrix(FALLING))
    assert "does not hold the runs" in call("import", "file=entry", status=2).stderr


@pytest.mark.skipif(not COMPETITION.is_dir(), reason="jSO's competition files may not be copied")
def test_the_competitions_own_files_come_back_as_they_were(call, project):
    original = (COMPETITION / "jSO_5_10.txt").read_text()
    project.write("entry/jSO_5_10.txt", original)
    call("import", "file=entry", "problem=cec2017")
    runs = project.runs("cec2017")
    assert (len(runs), set(runs["significant_digits"])) == (51, {6})
    call("export", "out=again")

    def curves(text):
        return sorted(zip(*(map(float, line.split()) for line in text.splitlines()), strict=True))

    assert curves((project.folder / "again/jSO_5_10.txt").read_text()) == curves(original)


@pytest.mark.parametrize(
    ("case", "doubt"),
    [
        ("below_optimum.csv", "error below 0"),
        ("values_as_errors", "look like objective values"),
        ("renumbered_part.csv", "have an F2"),
    ],
)
def test_what_a_report_would_doubt_is_said_at_once_and_not_stored(case, doubt, call, project):
    said = call("import", f"file={CASES / case}", "problem=cec2017").stderr
    (warning,) = (line for line in said.splitlines() if line.startswith("Warning: "))
    assert doubt in warning
    assert not any(project.runs()["doubts"])


def test_a_doubt_about_the_file_stays_with_its_runs(imported, project):
    text = "algo,function,size,error\na,1,10,1\na,1,10,\nb,1,10,2\nb,1,30,9\n"
    said = imported(text, "missing=skip", "where=size==10", "columns=dim:size")
    ((doubt,), clean) = project.runs()["doubts"]
    assert f"Warning: {doubt}" in said
    assert "look too good" in doubt
    assert not clean
    assert set(project.runs()["dim"]) == {10}


def test_an_infeasible_run_is_not_mistaken_for_its_feasible_import(imported):
    imported("algo,function,seed,best_f\nde,1,0,1\n")
    said = imported("algo,function,seed,best_f,violation\nde,1,0,1,0.5\n", status=2)
    assert "another violation" in said


@pytest.mark.parametrize("typed", ["runs (1),é.csv", "'runs (1),é.csv'", r"runs\ \(1\)\,é.csv"])
def test_a_path_may_be_typed_plainly_or_as_hydra_asks(typed, call, project):
    project.write("runs (1),é.csv", HEADER + GOOD)
    assert "Added 1 of 1" in call("import", f"file={typed}").stdout
