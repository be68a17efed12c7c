"""A figure as plain shapes and labels, in inches from its lower left corner.

A report may hold hundreds of panels. matplotlib lays each figure out once for SVG and again for
PDF, and cuts a font for every file, which takes many times as long as all the statistics.
"""

import functools
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from matplotlib.markers import MarkerStyle
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike

from orchestrator.analysis.figures.font import text_width
from problems.kernel import Floats

Box = tuple[float, float, float, float]  # left, bottom, width, height
LineStyle = str | tuple[float, tuple[float, ...]]  # as matplotlib writes one

BLACK = "#000000"
_DASHES = {"-": (), ":": (1.0, 1.65)}


class Shape(NamedTuple):
    """Lines through each of `paths`; or with `fill`, polygons. Widths and dashes are in points."""

    paths: Sequence[Floats] | Floats
    stroke: str | None = BLACK
    width: float = 0.6
    dashes: tuple[float, ...] = ()
    fill: str | None = None
    opacity: float = 1.0  # of the fill


class Label(NamedTuple):
    """Text on a baseline through (x, y). `align` is the share of it that lies before that point."""

    x: float
    y: float
    text: str
    size: float = 7.5
    align: float = 0.5
    upright: bool = False  # read from the bottom up

    @property
    def start(self) -> tuple[float, float]:
        back = self.align * text_width(self.text, self.size)
        return (self.x, self.y - back) if self.upright else (self.x - back, self.y)


class Layer(NamedTuple):
    shapes: Sequence[Shape]
    labels: Sequence[Label] = ()
    clip: Box | None = None


class Part(Protocol):
    def layers(self) -> Iterator[Layer]: ...


class Sheet:
    """Its `parts` are drawn first, and then its own `shapes` and `labels`."""

    def __init__(self, width: float, height: float) -> None:
        self.width, self.height = width, height
        self.parts: list[Part] = []
        self.shapes: list[Shape] = []
        self.labels: list[Label] = []

    def layers(self) -> Iterator[Layer]:
        for part in self.parts:
            yield from part.layers()
        yield Layer(self.shapes, self.labels)

    def plot(self, x: ArrayLike, y: ArrayLike, **style: Any) -> None:
        self.shapes += line(np.column_stack([x, y]), **style)


def line(
    points: Floats,
    color: str = BLACK,
    linewidth: float = 1.1,
    linestyle: LineStyle = "-",
    marker: str | None = None,
    markersize: float = 4.0,
    markevery: Sequence[int] | slice = slice(None),
    alpha: float = 1.0,
) -> Iterator[Shape]:
    """A line and its markers, by matplotlib's names. The style "" leaves the markers alone."""
    if linestyle:
        dashes = _DASHES[linestyle] if isinstance(linestyle, str) else linestyle[1]
        yield Shape([points], color, linewidth, tuple(linewidth * dash for dash in dashes))
    if marker:
        outlines = points[markevery][:, None] + _outline(marker) * (markersize / 72)
        yield Shape(outlines, None, fill=color, opacity=alpha)


def rectangle(left: float, bottom: float, right: float, top: float) -> Floats:
    return np.array([(left, bottom), (right, bottom), (right, top), (left, top)])


@functools.cache
def _outline(marker: str) -> Floats:
    style, fineness = MarkerStyle(marker), 8
    path = style.get_path().transformed(style.get_transform() + Affine2D().scale(fineness))
    return np.asarray(path.to_polygons()[0])[:-1] / fineness
