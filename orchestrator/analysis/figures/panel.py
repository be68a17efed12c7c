"""One small plot of many on a sheet. It is told its limits and ticks, before or after its data."""

from collections.abc import Iterator, Mapping
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from orchestrator.analysis.figures.sheet import Box, Label, Layer, Shape, Sheet, line
from orchestrator.analysis.style import TICK_SIZE
from problems.kernel import Floats

Axis = Literal["x", "y"]

_POINT = 1 / 72
_TICK = 2.5 * _POINT


class Panel:
    """Takes everything in the coordinates of the data, and draws it in the order given."""

    def __init__(self, sheet: Sheet, box: Box, title: str) -> None:
        self.title, self._box = title, box
        self._limits: dict[Axis, tuple[float, float]] = {"x": (0, 1), "y": (0, 1)}
        self._ticks: dict[Axis, Mapping[Any, str]] = {"x": {}, "y": {}}
        self._rules: list[tuple[Axis, float, dict[str, Any]]] = []
        self._marks: list[Shape | tuple[Floats, dict[str, Any]]] = []
        self._remarks: dict[float, str] = {}
        sheet.parts.append(self)

    def add(self, shape: Shape) -> None:
        self._marks.append(shape)

    def plot(self, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
        """Takes the style of `sheet.line`."""
        self._marks.append((np.array([x, y], dtype=float).T, style))

    def rule(self, axis: Axis, at: float, **style: Any) -> None:
        """A thin line behind the data, across the panel at a place on `axis`."""
        self._rules.append((axis, at, style))

    def remark(self, y: float, text: str) -> None:
        """Small text at the right edge."""
        self._remarks[y] = text

    def set_axis(self, axis: Axis, limits: tuple[float, float], ticks: Mapping[Any, str]) -> None:
        self._limits[axis], self._ticks[axis] = limits, ticks

    def layers(self) -> Iterator[Layer]:
        left, bottom, width, height = self._box
        (x0, x1), (y0, y1) = self._limits.values()
        origin, spans = np.array([x0, y0]), np.array([x1 - x0, y1 - y0])
        corner, size = np.array([left, bottom]), np.array([width, height])

        def placed(points: ArrayLike) -> Floats:
            return (np.asarray(points, dtype=float) - origin) / spans * size + corner

        shapes: list[Shape] = []
        for axis, at, style in self._rules:
            ends = [(at, y0), (at, y1)] if axis == "x" else [(x0, at), (x1, at)]
            shapes += line(placed(ends), linewidth=0.5, **style)
        for mark in self._marks:
            if isinstance(mark, Shape):
                shapes.append(mark._replace(paths=placed(mark.paths)))
            else:
                shapes += line(placed(mark[0]), **mark[1])
        yield Layer(shapes, clip=self._box)

        frame = [np.array([(left, bottom + height), (left, bottom), (left + width, bottom)])]
        labels = [Label(left + width / 2, bottom + height + 3 * _POINT, self.title, 8)]
        for at, text in self._ticks["x"].items():
            x = left + (at - x0) / (x1 - x0) * width
            frame.append(np.array([(x, bottom), (x, bottom - _TICK)]))
            labels.append(Label(x, bottom - 10 * _POINT, text, TICK_SIZE))
        for at, text in self._ticks["y"].items():
            y = bottom + (at - y0) / (y1 - y0) * height
            frame.append(np.array([(left, y), (left - _TICK, y)]))
            labels.append(Label(left - 4.5 * _POINT, y - 2.3 * _POINT, text, TICK_SIZE, 1))
        for at, text in self._remarks.items():
            y = bottom + (at - y0) / (y1 - y0) * height
            labels.append(Label(left + width + 8 * _POINT, y - 2 * _POINT, text, 5.5, 1))
        yield Layer([Shape(frame)], [label for label in labels if label.text])
