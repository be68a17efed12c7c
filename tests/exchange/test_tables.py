"""Tables in other people's layouts are understood, or refused with the option that settles them."""

import math
from pathlib import Path
from statistics import mean, stdev

import pytest

from orchestrator.exchange.records import new_records
from problems import InputError

CASES = Path(__file__).parent / "cases"


def table(*lines):
    return "\n".join(lines) + "\n"


def errors(runs, algo):
    return [run.error for run in runs if run.algo == algo]


def brief(runs):
    return sorted((run.algo, run.function, run.value) for run in runs)


def test_a_column_for_each_algorithm(read):
    runs = read(CASES / "wide.csv", problem="cec2017", dim=10)
    assert len(runs) == 18
    assert (runs[7].algo, runs[7].function, runs[7].error) == ("PSO", "3", 4.02394567)
    assert not any(run.doubts for run in runs)


def test_other_names(read):
    runs = read(CASES / "foreign_headers.csv", problem="cec2017")
    assert len(runs) == 16
    assert len({run.sample for run in runs}) == 4
    assert (runs[0].algo, runs[0].function, runs[0].error) == ("p", "1", 3.99455044)


def test_summary_rows_are_no_runs(read):
    runs = read(CASES / "summary_rows.csv", problem="cec2017")
    own = [run.error for run in runs if (run.algo, run.function) == ("A", "4")]
    assert len(runs) == 20
    assert (mean(own), stdev(own)) == pytest.approx((50.3701435, 0.761817304))


def test_a_history_gives_curves(read):
    runs = read(CASES / "history.csv", problem="cec2017")
    assert [len(run.curve) for run in runs] == [20] * 12
    assert mean(errors(runs, "slow_start")) == pytest.approx(0.538, abs=1e-3)
    assert mean(errors(runs, "quick_start")) == pytest.approx(4.785, abs=1e-3)
    assert "count generations" in runs[0].doubts[0]


@pytest.mark.parametrize(
    "text",
    [
        table(
            "algo,function,seed,FEs,fitness",
            *(f"a,5,{s},{n},{500 + s + 600 / n}" for n in (100, 200, 300) for s in (0, 1)),
        ),
        table(
            "algo,function,evaluations,error",
            *(f"a,5,{n},{s + 600 / n}" for s in (0, 1) for n in (100, 200, 300)),
        ),
    ],
)
def test_a_history_by_evaluations(text, read):
    first, second = read(text, problem="cec2017")
    assert first.curve == ((100, 6), (200, 3), (300, 2))
    assert (second.error, second.evaluations, second.doubts) == (3, 300, ())


EXPECTED = [("A", "1", 1.5), ("A", "3", 2.5), ("B", "1", 3.5), ("B", "3", 4.5)]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "Method,Instance,D,Trial,Final error\n"
            "A,F1,10,1,1.5\nA,F3,10,1,2.5\nB,F1,10,1,3.5\nB,F3,10,1,4.5",
            {},
        ),
        ("Solver,Problem,Fitness\nA,1,101.5\nA,3,302.5\nB,1,103.5\nB,3,304.5", {}),
        (
            "who,what,gap\nA,1,1.5\nA,3,2.5\nB,1,3.5\nB,3,4.5",
            {"columns": {"algo": "who", "function": "what", "error": "gap"}},
        ),
        ("Table 4\n,A,B\nF1,1.5,3.5\nF3,2.5,4.5\nMean rank,1,2", {}),
        ("Func.,Optimum,A,B\nF1,100,101.5,103.5\nF3,300,302.5,304.5", {}),
        ("Function,A,B\n1,1.5±0.1,3.5 (0.2) +\n3,2.5 ± 1,4.5E+00≈\n+/=/-,,1/1/0", {}),
        ("Function,A_mean,A_std,Mean (B),Std (B)\n1,1.5,9,3.5,9\n3,2.5,9,4.5,9", {}),
        ("Function;A;;B;\n;Mean;Std;Mean;Std\n1;1.5;9;3.5;9\n3;2.5;9;4.5;9", {}),
        (
            "Function,Metric,A,B\nF1,Best,0,0\n,Mean,1.5,3.5\nF3,Best,0,0\n,Mean,2.5,4.5",
            {"where": "Metric==Mean"},
        ),
        ("Algorithm,F1,F3\nA,1.5,2.5\nB,3.5,4.5", {}),
        ("Function,A,B,C\n1,1.5,3.5,7\n3,2.5,4.5,7", {"columns": {"error": ["A", "B"]}}),
    ],
)
def test_layouts_of_one_table(text, options, read):
    runs = read(text, problem="cec2017", **options)
    assert brief(runs) == EXPECTED
    assert not any(run.doubts for run in runs)


@pytest.mark.parametrize(
    ("text", "has_spread"),
    [
        ("Function,A,B\n1,1.5 ± 0.1,3.5 ± 1", True),
        ("Function,A_mean,A_std,B_mean,B_std\n1,1.5,9,3.5,9", True),
        ("Function,A,B\n1,1.5,3.5E-01", False),
    ],
)
def test_a_spread_that_is_left_out_is_named(text, has_spread, read, caplog):
    read(text, problem="cec2017")
    assert ("Each mean counts as one run" in caplog.text) == has_spread


def test_a_column_for_each_run_or_dimension(read):
    runs = read("function,run 1,run 2,Mean\n1,1.5,2.5,2\n", algo="A")
    assert brief(runs) == [("A", "1", 1.5), ("A", "1", 2.5)]
    runs = read("algo,function,10D,30D\nA,1,1.5,2.5\n")
    assert [(run.dim, run.value) for run in runs] == [(10, 1.5), (30, 2.5)]


def test_numbers_that_may_be_errors_or_values_draw_a_doubt(read):
    assert "holds=error" in read("function,A,B\n1,7000,9000\n", problem="cec2017")[0].doubts[0]
    (run, _) = read("function,A,B\n1,7000,9000\n", problem="cec2017", holds="error")
    assert (run.error, run.doubts) == (7000, ())


@pytest.mark.parametrize(
    ("header", "rows", "cure"),
    [
        ("size,error", ["10,1", "10,2", "30,3", "30,4"], "'where=size==10'"),
        ("size,error", ["10,1", "30,3", "50,4"], "columns={dim:size}"),
        ("seed,size,error", ["0,10,1", "1,10,2", "2,30,3", "3,30,4"], "'where=size==10'"),
        ("run,metric,value", ["1,error,1", "1,time,2"], "'where=metric==\"error\"'"),
        ("stat,error", ["Best,1", "Mean,2", "Std,3"], "'where=stat==\"Mean\"'"),
        ("run,error", ["Best,1", "Mean,2", "Std,3"], "'where=run==\"Mean\"'"),
        ("note,error", [",1", ",3", "average,2"], "column note"),
        ("run,error", ["1,1", "2,3", "3,2", "Promedio,2"], "no number of a run"),
        ("run,error", ["1,1", "1,2"], "columns={ignore:run}"),
        ("run,status,error", ["1,ok,1", "1,crashed,0"], "column status"),
        ("k,error", [f"{k},{20 - k}" for k in range(12)], "columns={generation:k}"),
        ("gen,error", ["0,9", "0,8", "5,4", "5,3"], "column gen"),
        ("iteration,error", ["1,9", "2,3", "3,7", "4,5"], "columns={run:iteration}"),
        ("run,gen,F,error", ["1,0,.5,9", "1,1,.5,8", "1,0,.9,7", "1,1,.9,6"], "column F"),
        ("best,mean,std", ["1,2,3"], "columns={error:NAME}"),
        ("gen10,gen20", ["2,1"], "columns={error:NAME}"),
        ("error", ["1", "nan"], "missing=skip"),
        ("Error (log10)", ["1", "2"], "logarithms"),
        ("Fitness [×10^3]", ["1", "2"], "scaled"),
    ],
)
def test_rows_that_may_be_no_runs_are_refused(header, rows, cure, read):
    with pytest.raises(InputError) as refusal:
        read(table(f"algo,function,{header}", *(f"a,1,{row}" for row in rows)))
    assert cure in str(refusal.value)


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("time (s),error", ["3,1", "3,1", "4,2"]),
        ("k,error", ["1,1", "2,1", "3,2"]),
        ("diversity,error", ["0.31337,1", "0.27183,1", "0.14142,2"]),
        ("run,restarts,error", ["1,0,1", "2,2,1", "3,0,2"]),
        ("evaluations,generations,error", ["900,9,1", "1000,10,1", "700,7,2"]),
        ("seed,run,error", ["42,1,1", "42,2,1", "42,3,2"]),
    ],
)
def test_further_columns_about_each_run_do_no_harm(header, rows, read):
    runs = read(table(f"algo,function,{header}", *(f"a,1,{row}" for row in rows)))
    assert [(run.error, run.doubts) for run in runs] == [(1, ()), (1, ()), (2, ())]


@pytest.mark.parametrize(
    ("text", "problem", "doubt"),
    [
        ("function,error\n0,1\n1,2", "cec2014", "function 0, which cec2014 lacks"),
        ("function,best_f,error\n5,601,1", "cec2017", "not the function's optimum"),
        ("function,budget,evaluations,error\n5,1000,9000,1", "cec2017", "more evaluations"),
        ("function,error\n5,1.5\n5,4.5\n5,2.1\n5,2.7\n5,1.587", "cec2017", "mean of those before"),
        ("function,best_f\nspring,0.02", "engineering", "no column violation"),
        (table("function,error", *(f"1,{20 - k}" for k in range(12))), "cec2017", "only fall"),
    ],
)
def test_doubts(text, problem, doubt, read):
    (found,) = read(text, algo="a", problem=problem)[0].doubts
    assert doubt in found


def test_a_run_that_is_called_infeasible_ranks_last(read):
    runs = read("algo,function,cost,feasible\na,beam,2,True\na,beam,1,False\n")
    assert [run.violation for run in runs] == [0, math.inf]


def test_an_accuracy_is_not_minimised_in_silence(read):
    text, told = "algo,function,val_acc\na,iris,0.9\n", {"columns": {"error": "val_acc"}}
    assert "holds=best_f maximize=true" in read(text, **told)[0].doubts[0]
    with pytest.raises(InputError, match="add holds=best_f"):
        read(text, **told, maximize=True)
    (run,) = read(text, **told, holds="best_f", maximize=True)
    assert (run.best_f, run.is_rising, run.doubts) == (0.9, True, ())


@pytest.mark.parametrize(
    "options", [{"problem": "cec2017", "numbering": "cec2024"}, {"problem": "cec2024"}]
)
def test_numbers_from_1_to_29_can_be_put_right(options, read):
    text = table("algo,function,error", *(f"a,{k},1" for k in range(1, 30)))
    runs = read(text, **options)
    assert {run.problem for run in runs} == {"cec2017"}
    assert [int(run.function) for run in runs] == [1, *range(3, 31)]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"columns": {"method": "algo"}}, "Write our name first"),
        ({"columns": {"error": "eror"}}, "Did you mean error"),
        ({"columns": {"dim": "error", "seed": "error"}}, "twice"),
        ({"columns": "error"}, "Keep the quotes"),
        ({"where": "error>5"}, "where"),
        ({"holds": "errors"}, "Did you mean error"),
    ],
)
def test_a_bad_option_is_named(options, cause, read):
    with pytest.raises(InputError, match=cause):
        read("algo,function,error\na,1,2\n", **options)


def test_identities_are_those_of_the_first_release(read):
    text = "algo,function,dim,seed,run,best_f\na,5,10,7,1,502.3\nb,5,10,,1,501\nb,5,10,,2,503\n"
    records = new_records("e", read(text, problem="cec2017"), [], [])
    assert [record.error for record in records] == [2.3, 1, 3]
    assert [record.identity[:12] for record in records] == [
        "bf8d62ccc5f1",
        "c65be0af12b5",
        "3a8b710473b3",
    ]


def test_a_real_table_with_a_function_that_was_never_run(read, foreign):
    runs = read(foreign / "all_algo_results.csv", problem="cec2017")
    assert len(runs) == 5 * 9 * 30
    assert runs[0].error == 1016.5427804098917
