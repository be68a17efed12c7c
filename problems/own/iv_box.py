"""Default bounds for a diode model, round a quick fit to the curve.

No fixed box serves: Isd is 1e-6 of the photocurrent in one cell and 1e-17 in another, and a search
in a box wide enough for both stalls.
"""

import math

import numpy as np

from problems.kernel import Floats
from problems.own.bounds import Box
from problems.own.iv_estimates import Careful, Estimate, improved, on_grid, typical
from problems.thinning import spread_rows

_USUAL_LEAK, _LEAST_LEAK = 1e-3, 1e-7  # less than the first is lost in most measurements' noise
_ERRORS = 4.0  # a box holds this many standard errors of a careful fit
_MOST_E_FOLDS = {"n": 1.0, "Isd": 12.0}  # of those, where the data say next to nothing


class Curve:
    """The current of one cell, as a generator's, with what quick one-diode fits make of it."""

    def __init__(self, volts: Floats, amperes: Floats, thermal: float) -> None:
        self.short_circuit = float(amperes[volts >= 0].max())
        self.open_circuit = float(volts[amperes >= 0].max())
        self.shows_knee = amperes.min() < 0.8 * self.short_circuit
        self._resistance, self._thermal = self.open_circuit / self.short_circuit, thermal
        rows, _ = spread_rows(volts)
        scaled = volts[rows] / self.open_circuit, amperes[rows] / self.short_circuit
        self._rough = on_grid(*scaled)
        with np.errstate(all="ignore"):
            fits = [improved(start, *scaled, True) for start in (self._rough, typical(*scaled))]
            self._of_current = min(fits, key=lambda fit: fit.misfit)
            self._of_equation = improved(self._of_current.estimate, *scaled, False)

    def box(self, chosen: Box, diodes: int) -> Box:
        """Bounds for every parameter: those `chosen`, and else round the fit on a grid.

        Far past Voc the grid misses the valley. Then the box lies round the careful fits instead.
        """
        rough, first = self._round(self._rough, {}, 1), "" if diodes == 1 else "1"
        keys = {name: name + first * (name in ("n", "Isd")) for name in rough}
        needed = {name: both for name, both in self._needed().items() if keys[name] not in chosen}
        if all(rough[k][0] <= low and high <= rough[k][1] for k, (low, high) in needed.items()):
            return self._round(self._rough, chosen, diodes)
        box = self._round(self._of_current.estimate, chosen, diodes)
        for name, (low, high) in needed.items():
            lower, upper = box[keys[name]]
            box[keys[name]] = min(lower, _short(low * 0.9)), max(upper, _short(high * 1.1))
        return box

    def disagreement(self) -> tuple[float, float] | None:
        """n by the equation's residual and by the current's, if they are clearly apart."""
        first, second = (fit.estimate for fit in (self._of_equation, self._of_current))
        error = np.linalg.norm(self._of_current.spread[-1])
        if abs(first.log_knee - second.log_knee) < max(0.1, _ERRORS * error):
            return None
        return self._ideality(first), self._ideality(second)

    def _ideality(self, fit: Estimate) -> float:
        return self.open_circuit / self._thermal / math.exp(fit.log_knee)

    def _saturation(self, fit: Estimate, ideality: float) -> float:
        """The Isd with which one diode of this n would draw what the fit's does."""
        knee = math.exp(fit.log_knee) * (self._ideality(fit) / ideality if ideality > 0 else 1)
        return self.short_circuit * math.exp(fit.log_diode_current - knee)

    def _round(self, fit: Estimate, chosen: Box, diodes: int) -> Box:
        def bounds(name: str, lower: float, upper: float) -> tuple[float, float]:
            return chosen.get(name, (_short(lower), _short(upper)))

        n = self._ideality(fit)
        box = {
            "Iph": bounds("Iph", 0, 2 * self.short_circuit),
            "Rs": bounds("Rs", 0, self._resistance),
            # With one diode, the shunt stands in for some of the second diode's current.
            "Rsh": bounds("Rsh", 0, 10**diodes * self._resistance / max(fit.leak, _USUAL_LEAK)),
        }
        first = "" if diodes == 1 else "1"  # of two diodes, the first is the sharper
        low, high = box[f"n{first}"] = bounds(f"n{first}", n / 2, n * (1.5 if diodes == 1 else 1.1))
        likeliest = self._saturation(fit, min(max(n, low), high))
        box[f"Isd{first}"] = bounds(f"Isd{first}", 0, 20 * likeliest)
        if diodes == 2:
            box["n2"] = bounds("n2", n, 2 * n)
            box["Isd2"] = bounds("Isd2", 0, self._saturation(fit, box["n2"][1]))
        return box

    def _needed(self) -> Box:
        """What holds the truth, by the fit of the current, and also the equation's minimum."""
        first = self._ranges(self._of_current, _ERRORS)
        second = self._ranges(self._of_equation, 0.0)
        return {k: (min(first[k] + second[k]), max(first[k] + second[k])) for k in first}

    def _ranges(self, careful: Careful, errors: float) -> Box:
        fit, reach = careful.estimate, errors * careful.spread
        photo, _, series, leak, log_knee = np.linalg.norm(reach, axis=1).tolist()
        log_saturation = float(np.linalg.norm(reach[1] - math.exp(fit.log_knee) * reach[-1]))
        n, factor = self._ideality(fit), math.exp(min(log_knee, _MOST_E_FOLDS["n"]))
        saturation = self._saturation(fit, n) * math.exp(min(log_saturation, _MOST_E_FOLDS["Isd"]))
        return {
            "Iph": (0, self.short_circuit * (fit.photo + min(photo, 0.5))),
            "Rs": (0, self._resistance * (fit.series + min(series, 0.5))),
            "Rsh": (0, self._resistance / max(fit.leak - leak, _LEAST_LEAK)),
            "n": (n / factor, n * factor),
            "Isd": (0, saturation),
        }


def _short(bound: float) -> float:
    return float(f"{bound:.2g}")
