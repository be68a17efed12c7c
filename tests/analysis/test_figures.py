"""The numbers behind the figures, and that their text stays legible."""

import itertools
import math
from unittest.mock import Mock

import numpy as np
import pytest
from matplotlib.transforms import Bbox

from orchestrator.analysis.figures import bars, boxes, lines, radar, ranks
from orchestrator.analysis.figures.fits import fit_figure
from orchestrator.analysis.figures.font import text_width
from orchestrator.analysis.figures.scale import Scale, quartiles, tick_label
from orchestrator.analysis.style import Picture, line_styles
from problems import Fit
from tests.analysis.frames import field, report_of, sample


def ticks_of(values):
    panel, scale = Mock(), Scale(values)
    scale.apply(panel, "y", 5)
    _, limits, ticks = panel.set_axis.call_args.args
    return scale, limits, {label: place for place, label in ticks.items()}


@pytest.mark.parametrize(
    "values",
    [
        [0],
        [0, 1e-7, 1e9],
        [0, 5e-324, 1.7e308, math.inf],
        [math.inf],
        [100, 100 + 1e-13],
        [300, 412],
        [2e-200, 7e-200],
        [-3, 0, 5],
        [-1e-15],
    ],
)
def test_every_value_has_its_place_on_the_scale(values):
    scale, (low, high), ticks = ticks_of(values)
    placed = scale(values)
    assert all(low < place < high for place in placed)
    assert list(placed) == sorted(placed)
    assert 1 <= len(ticks) <= 7
    for label, place in ticks.items():
        text = label.translate(str.maketrans("−⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "--0123456789"))
        is_power = label[-1] in "⁰¹²³⁴⁵⁶⁷⁸⁹"
        value = float(f"1e{text[2:]}" if is_power else text.replace("∞", "inf"))
        assert scale([value])[0] == pytest.approx(place, rel=1e-4, abs=0), label


def test_tick_labels():
    values = [0, 1200, 2.5e-7, 1e10, -0.25]
    assert list(map(tick_label, values)) == ["0", "1200", "2.5e−7", "1e10", "−0.25"]


def test_quartiles_with_infinite_values():
    assert list(quartiles(np.array([1, 2, 3, math.inf]))) == [1.75, 2.5, math.inf]


def test_a_stopped_run_keeps_its_last_value_and_nothing_is_made_up():
    curves = [
        np.array([[10, 9], [15, 1e-9]]),
        np.array([[10, 7], [20, 4], [25, 1e-9]]),
        np.array([[10, 8], [20, 6], [30, 5]]),
    ]
    steps, (_, median, third) = lines.quartile_curves(curves, floor=1e-8)
    assert list(steps) == [10, 15, 20, 25, 30]
    np.testing.assert_array_equal(median, [8, math.nan, 4, 0, 0])
    np.testing.assert_array_equal(third, [8.5, math.nan, 5, math.nan, 2.5])


def test_the_mean_curve_counts_a_stopped_run_at_its_last_value():
    curves = [
        np.array([[10, 9], [15, 1e-9]]),
        np.array([[10, 6], [20, 3]]),
        np.array([[10, 0], [20, 0]]),
    ]
    steps, levels = lines.quartile_curves(curves, 1e-8, "mean")
    np.testing.assert_array_equal([steps, levels[1]], [[10, 15, 20], [5, math.nan, 1]])


def test_a_box_between_zero_and_one_minimum_stays_in_its_panel(monkeypatch):
    monkeypatch.setattr(Picture, "of", lambda figure, name, caption: figure)
    (sheet,) = boxes.box_plots(report_of(sample("a", [0, 4, 4])).whole, line_styles(["a"]))
    layer = next(sheet.layers())
    assert np.concatenate([p for s in layer.shapes for p in s.paths])[:, 0].min() > layer.clip[0]


def test_the_bars_of_the_critical_difference_diagram():
    assert ranks.cliques([1, 1.5, 2.2, 2.4, 5], 1) == [(1, 1.5), (1.5, 2.4)]
    assert ranks.cliques([1, 3], 1) == []


def test_twelve_algorithms_have_a_colour_each_and_more_still_differ():
    styles = list(line_styles([str(i) for i in range(26)]).values())
    assert len({style["color"] for style in styles[:12]}) == 12
    assert len({(style["color"], style["marker"]) for style in styles}) == 26


def test_no_text_overlaps_other_text_or_leaves_its_figure(monkeypatch):
    names = [f"sps_lshade_eig_{i}" for i in range(26)]
    comparison = report_of(field(names, functions=3, seeds=3)).whole
    monkeypatch.setattr(Picture, "of", lambda figure, name, caption: figure)
    drawers = lines.convergence, lines.target_distribution, boxes.box_plots, radar.radar
    for draw in (*drawers, ranks.critical_difference, bars.rank_bars, bars.time_bars):
        sheets = list(draw(comparison, line_styles(names)))
        assert sheets
        for sheet in sheets:
            assert_legible(sheet)


@pytest.mark.parametrize(("start", "step"), [(0, 1), (1e9, 1e-1), (0, 1e-15), (5, 0)])
def test_a_fit_is_legible_at_any_scale_and_with_a_pole(start, step):
    x = start + step * np.arange(9.0)
    curve = np.where(np.arange(9) == 4, math.inf, x)
    fit = Fit(x=x, observed=x, fitted=curve, curve_x=x, curve_y=curve, x_label="t", y_label="y")
    sheet = fit_figure(fit, "data", "de", "#0072B2")
    assert_legible(sheet)
    assert Picture.of(sheet, "fit", "").pdf.startswith(b"%PDF")


def assert_legible(sheet):
    drawn = []
    for label in (label for layer in sheet.layers() for label in layer.labels if label.text):
        (x, y), height = label.start, 0.75 * label.size / 72
        length = text_width(label.text, label.size)
        bounds = (x - height, y, height, length) if label.upright else (x, y, length, height)
        drawn.append((label.text, Bbox.from_bounds(*bounds)))
    page = Bbox.from_bounds(0, 0, sheet.width, sheet.height).padded(0.01)
    for text, box in drawn:
        assert page.count_contains(box.corners()) == 4, text
    for (first, a), (second, b) in itertools.combinations(drawn, 2):
        assert not a.overlaps(b), (first, second)
