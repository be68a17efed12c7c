import pickle
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import algorithms
import problems
from problems import InputError
from problems.sets import data

NIST = data.load("nist")
LINE = {"x": [0, 1, 2, 3], "y": [1, 3, 4, 8]}  # least squares: 0.7 + 2.2x, with the sum 1.8
BOX = {"a": [-10, 10], "b": [-10, 10]}


def regression(path, model="a+b*x", bounds=BOX, **options):
    return problems.get("regression", data=path, model=model, bounds=bounds, **options)


def metrics(problem, x):
    return problem.metrics(np.array(x, dtype=float), problem(x))


@pytest.mark.parametrize("name", ["Rat42", "Nelson", "Thurber"])
def test_a_run_finds_the_certified_parameters_and_standard_errors(table, name):
    entry, built_in = NIST[name], problems.get("nist", name)
    bounds = dict(zip(built_in.names, np.transpose([entry["lower"], entry["upper"]]), strict=True))
    problem = regression(table(entry["data"]), entry["model"], bounds, response=entry["response"])
    result = algorithms.minimize(pickle.loads(pickle.dumps(problem)), algo="lshade")
    found = problem.metrics(result.x, result.fun)
    assert result.fun == pytest.approx(entry["certified_rss"], rel=1e-8)
    assert result.x == pytest.approx(entry["certified"], rel=1e-3)
    assert [found[f"se.{b}"] for b in bounds] == pytest.approx(entry["certified_sd"], rel=1e-3)
    assert not any(found[f"on_bound.{b}"] for b in bounds)


def test_a_line_worked_out_by_hand(table):
    problem = regression(table(LINE))
    assert problem([0.7, 2.2]) == pytest.approx(1.8)
    assert metrics(problem, [0.7, 2.2]) == pytest.approx(
        {"r2": 1 - 1.8 / 26, "se.a": 0.63**0.5, "se.b": 0.18**0.5, "on_bound.a": 0, "on_bound.b": 0}
    )
    fit = problem.fit([0.7, 2.2])
    assert fit.fitted == pytest.approx([0.7, 2.9, 5.1, 7.3])
    assert fit.curve_y == pytest.approx(0.7 + 2.2 * fit.curve_x)


def test_weights_agree_with_numpys_and_a_row_of_weight_zero_is_no_observation(table):
    sigma = np.array([1, 2, 0.5, 4])
    (b, a), covariance = np.polyfit(LINE["x"], LINE["y"], 1, w=1 / sigma, cov=True)
    found = metrics(regression(table(LINE | {"sigma": sigma}), weights="1/sigma^2"), [a, b])
    assert [found["se.b"], found["se.a"]] == pytest.approx(np.sqrt(np.diag(covariance)))
    moments = np.cov(LINE["x"], LINE["y"], aweights=sigma**-2)
    assert found["r2"] == pytest.approx(moments[0, 1] ** 2 / moments[0, 0] / moments[1, 1])
    longer = table({"x": [*LINE["x"], 9], "y": [*LINE["y"], 99], "W": [*sigma**-2, 0]})
    assert metrics(regression(longer, weights="w"), [a, b]) == pytest.approx(found)


def test_only_what_the_data_determine_has_a_standard_error(table):
    path = table(LINE)
    product = metrics(regression(path, "a+b*c*x", BOX | {"c": [0, 9]}), [0.7, 1.1, 2])
    assert [key for key in product if key.startswith("se.")] == ["se.a"]
    fixed = metrics(regression(path, "a+b*c*x", BOX | {"c": 1}), [0.7, 2.2, 1])
    assert fixed == pytest.approx(metrics(regression(path), [0.7, 2.2]) | {"on_bound.c": 0})


def test_a_bound_is_flagged_only_if_it_holds_the_fit_back(table):
    pressed = metrics(regression(table(LINE), bounds=BOX | {"b": [0, 2]}), [1, 2 - 1e-9])
    assert (pressed["on_bound.a"], pressed["on_bound.b"]) == (0, 1)
    wide = regression(table(LINE), bounds=BOX | {"b": [0, 1e9]})
    assert metrics(wide, [0.7, 2.2])["on_bound.b"] == 0


@pytest.mark.parametrize(
    ("headers", "options"),
    [
        (["X", "Y"], {}),
        (["x (s)", "y [m]"], {}),
        (["Time", "Height"], {"model": "a+b*time", "response": "HEIGHT"}),
        (["Day no", "Dry mass (g)"], {"model": "a+b*day_no", "response": "Dry mass (g)"}),
        (["t/s", "h"], {"model": "h = a+b*`t/s`"}),
        (["A", "y"], {"model": "a+b*A"}),
        (["p", "q"], {"columns": ["x", "y"]}),
    ],
)
def test_columns_by_name(table, headers, options):
    path = table(dict(zip(headers, LINE.values(), strict=True)))
    assert regression(path, **options)([0.7, 2.2]) == pytest.approx(1.8)


def test_the_revision_follows_the_numbers_used_and_not_their_format(table, tmp_path):
    before = regression(table(LINE)).revision
    german = tmp_path / "german.csv"
    german.write_text("Versuch 7\n\nY;X;Ort\n1,0;0;ü\n3,0;1;a\n4,0;2;b\n8,0;3;c\n", "utf-16")
    book = openpyxl.Workbook()
    for row in [list(LINE), *zip(*LINE.values(), strict=True)]:
        book.active.append(row)
    book.save(tmp_path / "book.xlsx")
    assert regression(german).revision == regression(tmp_path / "book.xlsx").revision == before
    assert regression(table(LINE | {"y": [1, 3, 4, 8.000001]})).revision != before


def test_spacing_in_the_model_makes_no_other_problem(table):
    spaced, tight, other = (regression(table(LINE), m) for m in (" a + b * x", "a+b*x", "a-b*x"))
    assert spaced.options == tight.options != other.options


def test_an_infinite_part_is_allowed_where_the_model_is_finite(table):
    assert regression(table(LINE), "a*exp(b*log(x))")([1, 1]) == pytest.approx(1 + 4 + 4 + 25)


def test_where_and_skip_fit_the_rows_that_are_left(table, caplog):
    longer = {"x": [0, 1, 1.5, 2, 3, 4], "y": [1, 3, "NA", 4, 8, "broken"], "run": [*"aaaaab"]}
    problem = regression(table(longer), where="run == 'a'", missing="skip")
    assert problem([0.7, 2.2]) == pytest.approx(1.8)
    assert "Note:" in caplog.text
    assert "the row on line 4" in caplog.text
    assert not problem.doubts


def test_new_keys_at_their_defaults_leave_the_identity_alone(table):
    problem = regression(table(LINE))
    assert list(problem.options) == ["model", "response", "weights", "bounds"]


@pytest.mark.parametrize(
    ("columns", "options", "doubt"),
    [
        (LINE | {"y": [1, -999, 4, 8]}, {}, "y is -999 in the row on line 3"),
        (LINE | {"x": [0, 1, 9.9e37, 3]}, {}, "x is 9.9e+37"),
        (LINE | {"y_err": [1, 1, 2, 2]}, {"weights": "y_err"}, "1/`y_err`^2"),
        (LINE, {"model": "a+b*y"}, "also the response"),
        ({"x": [0, 1], "y": [1, 5]}, {}, "only as many points"),
        (LINE | {"y": [0, 300, 700, 999], "series": [1, 1, 2, 2]}, {"weights": "series"}, ""),
    ],
)
def test_slips_that_would_still_give_a_fit_are_doubted(table, columns, options, doubt):
    doubts = regression(table(columns), **options).doubts
    assert [doubt in text for text in doubts] == [True] * bool(doubt)


def test_many_rows_are_all_fitted_and_some_are_drawn(table):
    x = np.arange(20_001.0)
    problem = regression(table({"x": x, "y": x % 2}))
    assert problem([0, 0]) == 10_000
    fit = problem.fit([0, 1])
    assert (len(fit.x), fit.x[0], fit.x[-1]) == (300, 0, 20_000)
    assert "300 of the 20,001" in fit.note


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (LINE, {"model": "a+b*epx(x)"}, "'epx'. Did you mean exp"),
        ({"time": [1, 2], "y": [1, 2]}, {"model": "a+b*tiem"}, "'tiem'. Did you mean time"),
        (LINE, {"model": "a+b*x^c"}, "c is a parameter, it has no bounds"),
        (LINE, {"model": "a*x"}, "has b, which is not in problem.model"),
        (LINE, {"bounds": BOX | {"x": [0, 1]}}, "x is both"),
        (LINE, {"bounds": BOX | {"b": [1, 0]}}, "of b.*reversed"),
        (LINE, {"bounds": BOX | {"b": [0, np.inf]}}, "of b.*finite"),
        (LINE, {"bounds": BOX | {"b": [0, "inf"]}}, "of b.*finite"),
        (LINE, {"bounds": BOX | {"b": [0, 1, 2]}}, r"of b must be \[lower, upper\]"),
        (LINE, {"bounds": [[0, 1], [0, 1]]}, "must name each parameter"),
        (LINE | {"y": [1, 3, "4x", 8]}, {}, r"line 4, column 2 \(y\).*4x"),
        (LINE | {"y": [1, "", 4, 8]}, {}, r"line 3, column 2 \(y\).*empty.*missing=skip"),
        (LINE | {"y": [1, 3, "4x", 8]}, {"missing": "skip"}, "line 4.*4x"),
        (LINE, {"missing": "drop"}, "Choose from: error, skip"),
        (LINE, {"where": "x>2"}, r"fewer points \(1\)"),
        (LINE, {"constraints": ["a <= x"]}, "parameters only"),
        (LINE, {"start": {"a": 11, "b": 0}}, "outside its bounds"),
        ({"x": [1], "y": [2]}, {}, r"fewer points \(1\)"),
        ({"x": [1, 2], "height": [1, 2]}, {}, "height.*problem.response"),
        (LINE, {"response": "log(x)"}, "line 2.*not a finite number"),
        (LINE, {"weights": "1-x"}, "line 4.*negative"),
        (LINE, {"model": "y = a+b*x", "response": "y"}, "drop problem.response"),
        (LINE, {"model": "y-a = a+b*x"}, "no parameter"),
        (LINE, {"model": "a+b*log(x)"}, "line 2.*whatever the parameters"),
        ({1: [2, 3], 2: [3, 4]}, {}, "no header.*problem.columns"),
    ],
)
def test_bad_input_is_named(table, columns, options, message):
    with pytest.raises(InputError, match=message):
        regression(table(columns), **options)


def test_a_missing_file_names_the_nearest(table):
    with pytest.raises(InputError, match=r"no such file.*Did you mean data\.csv"):
        regression(Path(table(LINE)).with_name("date.csv"))
