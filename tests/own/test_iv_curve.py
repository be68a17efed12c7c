import numpy as np
import pytest
from scipy.optimize import brentq, curve_fit

import algorithms
import problems
from problems import InputError
from problems.sets import data

PV = data.load("pv")
CELL = PV["single_diode"]
VOLTS, AMPERES, BEST = (np.array(CELL[key]) for key in ("voltage", "current", "best_x"))
THERMAL = 1.3806503e-23 * (33 + 273.15) / 1.60217646e-19


def iv_curve(path, celsius=33, **options):
    return problems.get("iv_curve", data=path, celsius=celsius, **options)


def right_side(volts, amperes, photo, saturation, series, shunt, n, second=0.0, n2=1.0):
    u = volts + amperes * series
    first_diode, second_diode = (np.expm1(np.minimum(u / (k * THERMAL), 99)) for k in (n, n2))
    return photo - saturation * first_diode - second * second_diode - u / shunt


def own_current(volts, *x):
    def solve(v):
        return brentq(lambda i: right_side(v, i, *x) - i, -1e4, 30, xtol=1e-15, maxiter=999)

    return np.array([solve(v) for v in volts])


@pytest.fixture
def cell(table):
    return table({"V": VOLTS, "I": AMPERES})


@pytest.mark.parametrize("name", PV)
def test_the_defaults_reach_the_best_known_rmse(table, name):
    entry = PV[name]
    path = table({"Voltage": entry["voltage"], "Current": entry["current"]})
    diodes = 2 if name == "double_diode" else 1
    problem = iv_curve(path, entry["celsius"], cells=entry["cells"], diodes=diodes)
    assert algorithms.minimize(problem, algo="lshade").fun < entry["best_rmse"] * (1 + 1e-8)


@pytest.mark.parametrize(
    ("x", "open_circuit"),
    [([10.2, 3e-11, 0.004, 12, 1.02], 0.71), ([2e-3, 1e-13, 40, 2e4, 1.9], 1.19)],
    ids=["modern silicon", "perovskite"],
)
def test_the_defaults_recover_cells_unlike_the_literatures(table, x, open_circuit):
    volts = np.linspace(0, open_circuit, 30)
    problem = iv_curve(table({"V": volts, "I": own_current(volts, *x)}))
    assert algorithms.minimize(problem, algo="lshade").x == pytest.approx(x, rel=1e-6, abs=0)


@pytest.mark.parametrize(
    ("voltage", "per_volt", "current", "per_ampere"),
    [
        ("Voltage (V)", 1, "Current (mA)", 1e3),
        ("U [mV]", 1e3, "I [A]", -1),
        ("V_mV", 1e3, "I_uA", 1e6),
        ("voltage/V", 1, "current/µA", -1e6),
        ("Spannung in V", 1, "Strom in mA", 1e3),
        ("VoltagemV", 1e3, "CurrentmA", 1e3),
        ("Volts", 1, "Amps", 1),
        ("mV", 1e3, "mA", 1e3),
        ("Bias (millivolts)", 1e3, "J (mA/cm²)", -1e3),
        ("Vpv", 1, "IpvmA", 1e3),
        ("Vcell", 1, "J_mAcm2", 1e3),
        ("Ewe/V", 1, "<I>/mA", 1e3),
    ],
)
def test_headers_give_the_columns_and_their_units(table, voltage, per_volt, current, per_ampere):
    others = {"Time (ms)": np.arange(26), "Power (mW)": VOLTS * AMPERES}
    path = table({current: AMPERES * per_ampere, **others, voltage: VOLTS * per_volt})
    assert iv_curve(path)(BEST) == pytest.approx(CELL["best_rmse"], rel=1e-9)


@pytest.mark.parametrize("diodes", [1, 2])
def test_the_current_residual_solves_the_diode_equation_all_over_the_box(cell, diodes):
    problem = iv_curve(cell, residual="current", diodes=diodes)
    for x in np.random.default_rng(0).uniform(problem.lower, problem.upper, (20, problem.dim)):
        expected = own_current(VOLTS, *x)
        assert problem(x) == pytest.approx(np.sqrt(np.mean((expected - AMPERES) ** 2)), rel=1e-10)
        assert problem.fit(x).fitted == pytest.approx(expected, abs=1e-11)
    assert "own current" in problem.fit(x).note
    assert "papers'" in iv_curve(cell).fit(BEST).note


@pytest.mark.parametrize("residual", ["equation", "current"])
def test_standard_errors_agree_with_scipys(cell, residual):
    def model(volts, *scales):
        x = BEST * scales
        return own_current(volts, *x) if residual == "current" else right_side(volts, AMPERES, *x)

    scales, covariance = curve_fit(model, VOLTS, AMPERES, np.ones(5), method="trf", jac="3-point")
    problem = iv_curve(cell, residual=residual)
    found = problem.metrics(BEST * scales, problem(BEST * scales))
    errors = [found[f"se.{name}"] for name in problem.names]
    assert errors == pytest.approx(BEST * np.sqrt(np.diag(covariance)), rel=1e-4, abs=0)
    assert found["r2"] == pytest.approx(1 - problem(BEST * scales) ** 2 / AMPERES.var(), abs=1e-12)
    assert not any(found[f"on_bound.{name}"] for name in problem.names)


def test_given_bounds_replace_only_their_own(cell):
    usual, chosen = iv_curve(cell), iv_curve(cell, bounds={"n": [1, 2]})
    assert chosen.upper.tolist() == [*usual.upper[:4], 2]


def test_the_default_saturation_current_suits_a_fixed_ideality(cell):
    problem = iv_curve(cell, bounds={"n": 2.2})
    result = algorithms.minimize(problem, algo="lshade")
    assert result.x[4] == 2.2
    assert problem.metrics(result.x, result.fun)["on_bound.Isd"] == 0


def test_the_box_of_an_ordinary_curve_stays_what_stored_runs_have(cell):
    problem = iv_curve(cell)
    assert problem.upper.tolist() == [1.5, 8.1e-06, 0.74, 570, 2.3]
    assert list(problem.options) == ["celsius", "cells", "diodes", "residual", "bounds"]
    assert not problem.doubts


def test_where_knows_the_columns_by_their_symbols(table):
    path = table({"Spannung (mV)": [*VOLTS * 1e3, 700], "Strom (A)": [*AMPERES, ""]})
    for options in ({"where": "V < 650"}, {"missing": "skip"}):
        assert iv_curve(path, **options)(BEST) == pytest.approx(CELL["best_rmse"], rel=1e-9)


@pytest.mark.parametrize(
    ("rows", "options", "doubt"),
    [
        (26, {"cells": 36}, "gives a cell 0.0156 V"),
        (26, {"celsius": 306}, "kelvin"),
        (16, {}, "says little of the diode"),
    ],
)
def test_slips_that_would_still_give_a_fit_are_doubted(table, rows, options, doubt):
    (text,) = iv_curve(table({"V": VOLTS[:rows], "I": AMPERES[:rows]}), **options).doubts
    assert doubt in text


def test_noise_that_biases_the_papers_residual_is_doubted(table):
    volts = np.linspace(0, 1.7, 200)
    noise = 1e-4 * np.random.default_rng(0).standard_normal(len(volts))
    path = table({"V": volts, "I": own_current(volts, 2e-3, 1e-13, 60, 2e4, 1.9) + noise})
    assert "prefer the second" in iv_curve(path).doubts[0]
    assert not iv_curve(path, residual="current").doubts


def test_a_unit_that_is_assumed_is_announced(table, caplog):
    iv_curve(table({"V": VOLTS, "Current fA": AMPERES}))
    assert "'Current fA' is taken to be in A" in caplog.text


def test_a_module_taken_for_one_cell_gets_a_warning(table, caplog):
    path = table({"V": VOLTS * 36, "I": AMPERES})
    iv_curve(path, cells=36)
    assert not caplog.text
    iv_curve(path)
    assert "Check problem.cells" in caplog.text


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ({"V": VOLTS, "P": AMPERES}, {}, "no column looks like the current.*problem.current"),
        ({"V": VOLTS, "I1": AMPERES, "I2": AMPERES}, {}, "several columns may be the current"),
        ({"V": VOLTS, "I (mW)": AMPERES}, {}, "no known unit of current"),
        ({"V": VOLTS, "I (A) x1000": AMPERES}, {}, "no known unit of current"),
        ({"V": VOLTS, "Strom": AMPERES}, {"current": "storm"}, "Did you mean Strom"),
        ({"V": VOLTS[:4], "I": AMPERES[:4]}, {}, "fewer points"),
        ({"V": VOLTS, "I": np.exp(VOLTS)}, {}, "not the curve of a lit cell"),
        ({"V": VOLTS, "I": [*AMPERES[1:], 9.91e37]}, {}, "line 27.*overflow"),
        (None, {"celsius": None}, "problem.celsius"),
        (None, {"celsius": -300}, "problem.celsius"),
        (None, {"cells": 0}, "problem.cells"),
        (None, {"diodes": 3}, "1 or 2"),
        (None, {"residual": "curent"}, "Did you mean current"),
        (None, {"bounds": {"Rp": [0, 1]}}, "'Rp'.*Rsh"),
        (None, {"bounds": {"n": [2, 1]}}, "reversed"),
    ],
)
def test_bad_input_is_named(table, columns, options, message):
    with pytest.raises(InputError, match=message):
        iv_curve(table(columns or {"V": VOLTS, "I": AMPERES}), **options)
