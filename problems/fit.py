"""Measurements beside a model's prediction of them."""

from dataclasses import dataclass

from problems.kernel import Floats

SAME_MINIMUM = 1e-6  # two fits whose values differ by a smaller share are one


@dataclass(frozen=True)
class Fit:
    """What a report draws for one solution of a fitting problem.

    `x` is the predictor, or the row number where there are several. `curve_x` and `curve_y` trace
    the model between the measurements, and are None where there is no single predictor.
    """

    x: Floats
    observed: Floats
    fitted: Floats
    x_label: str
    y_label: str
    curve_x: Floats | None = None
    curve_y: Floats | None = None
    is_iv_curve: bool = False
    note: str = ""  # such as which residual was minimised
