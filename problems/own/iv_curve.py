"""`problem=iv_curve`: a diode model fitted to a user's measured current-voltage curve."""

import dataclasses
import os
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from problems.diode import ZERO_CELSIUS, DiodeFit, parameter_names, thermal_voltage
from problems.errors import InputError, unknown
from problems.fit import Fit
from problems.kernel import Floats
from problems.own import bounds as boxes
from problems.own import measurements
from problems.own.iv_box import Curve
from problems.own.iv_columns import CURRENT, VOLTAGE, assumed_unit, column_of, read_quantity
from problems.own.iv_limit import at_current_limit
from problems.own.own_fit import OwnFit
from problems.problem import Protocol
from problems.registry import ProblemSet

_LEAST_VOLTS_OF_A_CELL, _MOST_VOLTS_OF_A_CELL = 0.15, 4.0


class IvCurve(OwnFit, DiodeFit):
    """The RMSE of one or two diodes on the curve in `data`, of `cells` cells in series.

    The box comes from the data; `bounds` replaces any part of it. `where` selects rows.
    """

    def __init__(
        self,
        data: str | os.PathLike[str] | None = None,
        celsius: float | None = None,
        cells: int = 1,
        diodes: int = 1,
        residual: str = "equation",
        bounds: Mapping[str, Any] | None = None,
        voltage: str | None = None,
        current: str | None = None,
        columns: Sequence[str] | None = None,
        sheet: str | int | None = None,
        delimiter: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        where: str | None = None,
        missing: str = "error",
    ) -> None:
        temperature = _checked_celsius(celsius)
        if not (isinstance(cells, Integral) and cells is not True and 1 <= cells <= 100_000):
            raise InputError(f"problem.cells must count the cells in series, not be {cells!r}.")
        if not (isinstance(diodes, Integral) and diodes is not True and diodes in (1, 2)):
            raise InputError(f"problem.diodes must be 1 or 2, not {diodes!r}.")
        chosen = {} if bounds is None else boxes.named_box(bounds)
        names = parameter_names(diodes)
        for name in chosen:
            if name not in names:
                raise unknown("parameter in problem.bounds:", name, names)

        table = measurements.open_table(
            data, columns, sheet=sheet, delimiter=delimiter, decimal=decimal, encoding=encoding
        )
        v, i = column_of(table, VOLTAGE, voltage), column_of(table, CURRENT, current)
        aliases = {"v": v, "voltage": v, "i": i, "current": i}
        table = measurements.chosen_rows(table, [v, i], where, missing, aliases)
        volts, _ = read_quantity(table, VOLTAGE, voltage)
        amperes, unit = read_quantity(table, CURRENT, current)
        free = len(names) - sum(low == high for low, high in chosen.values())
        measurements.check_enough(table, len(table), free)
        amperes = _as_generated(volts, amperes, table.name)
        self._left_out: str = ""
        if (is_held := at_current_limit(volts, amperes)).any():
            self._left_out = (
                f"The current is held at {abs(amperes.min()):.3g} {unit} in "
                f"{measurements.rows_at(table, is_held)}. That is taken for the meter's current "
                "limit (compliance), and these rows are left out."
            )
            table.notes.append(f"{table.name}: {self._left_out}")
            table, volts, amperes = table.only(~is_held), volts[~is_held], amperes[~is_held]
            measurements.check_enough(table, len(table), free)
            amperes = _as_generated(volts, amperes, table.name)
        curve = Curve(volts / cells, amperes, thermal_voltage(temperature))
        found = curve.box(chosen, diodes)
        box = {name: found[name] for name in names}
        doubts = [
            *(
                f"{table.name}: '{table.headers[j]}' is taken to be in {quantity.symbol}."
                for j, quantity in ((v, VOLTAGE), (i, CURRENT))
                if assumed_unit(table.headers[j], quantity)
            ),
            *_doubts(curve, temperature, cells, residual),
            *measurements.doubts(table, [v, i], free),
        ]
        super().__init__(
            voltage=volts,
            current=amperes,
            celsius=temperature,
            cells=int(cells),
            residual=residual,
            current_unit=unit,
            suite="iv_curve",
            function=measurements.title(table),
            **boxes.box_arguments(box),
            protocol=Protocol(budget=200_000 if diodes == 1 else 1_000_000, tolerance=1e-10),
            revision=measurements.revision(1, [volts, amperes]),
            options={
                "celsius": temperature,
                "cells": int(cells),
                "diodes": int(diodes),
                "residual": residual,
                "bounds": boxes.box_option(box),
            },
        )
        self._adopt(table, where, doubts)

    def fit(self, x: Floats) -> Fit:
        drawn = super().fit(x)
        return dataclasses.replace(drawn, note=f"{drawn.note} {self._left_out}".strip())


def _checked_celsius(celsius: Any) -> float:
    if isinstance(celsius, bool) or not isinstance(celsius, Real):
        raise InputError(f"problem.celsius must be the cells' temperature, not {celsius!r}.")
    celsius = float(celsius)
    if not -ZERO_CELSIUS < celsius < 1000:
        raise InputError(f"problem.celsius must lie between -273.15 and 1000, not be {celsius:g}.")
    return celsius


def _doubts(curve: Curve, celsius: float, cells: int, residual: str) -> Iterator[str]:
    if celsius > 200:
        yield f"problem.celsius={celsius:g} is very hot. Is it in kelvin?"
    volts = curve.open_circuit
    if volts > _MOST_VOLTS_OF_A_CELL or (volts < _LEAST_VOLTS_OF_A_CELL and cells > 1):
        yield (
            f"problem.cells={cells} gives a cell {volts:.3g} V, so n, Rs and Rsh will not be those "
            "of one cell. Check problem.cells and the voltage's unit."
        )
    if not curve.shows_knee:
        yield (
            "The curve ends before its current has fallen by a fifth, so it says little of the "
            "diode: n, Isd and Rs may be far off. Sweep on to the open-circuit voltage."
        )
    elif residual == "equation" and (idealities := curve.disagreement()):
        yield (
            "The two residuals disagree on this curve: with one diode, problem.residual=equation "
            "gives n ≈ {:.3g}, and problem.residual=current gives n ≈ {:.3g}. The first magnifies "
            "errors past the knee, so prefer the second, or drop those rows with problem.where."
        ).format(*idealities)


def _as_generated(volts: Floats, amperes: Floats, name: str) -> Floats:
    """The current with the generator's sign, under which it falls as the voltage rises."""
    trend = np.dot(volts - volts.mean(), amperes - amperes.mean())
    oriented = 0.0 - amperes if trend > 0 else amperes
    gives_power = np.minimum(volts, oriented) > 1e-30
    if np.ptp(volts) == 0 or np.ptp(amperes) == 0 or not gives_power.any():
        raise InputError(
            f"{name} is not the curve of a lit cell: between 0 and a positive open-circuit "
            "voltage, the current must fall in size. Check the columns and the voltage's sign."
        )
    return oriented


IV_CURVE = ProblemSet(IvCurve)
