"""A user's formula against the built-in NIST problem of the same model, and against Numba by hand.

    python benchmarks/formulas.py [--points 2000]

Prints CPU nanoseconds per evaluation, at points round the certified fit. Exits with 1 if a formula
takes more than 3 times as long as the built-in problem.
"""

import argparse
import math
import sys
import tempfile
import time
from pathlib import Path

import numba
import numpy as np

import problems
from problems.sets import data

ALLOWED_RATIO = 3


def misra1a(b, x):
    return b[0] * (1 - math.exp(-b[1] * x))


def rat42(b, x):
    return b[0] / (1 + math.exp(b[1] - b[2] * x))


def mgh09(b, x):
    return b[0] * (x * x + x * b[1]) / (x * x + x * b[2] + b[3])


def hahn1(b, x):
    return (b[0] + x * (b[1] + x * (b[2] + x * b[3]))) / (1 + x * (b[4] + x * (b[5] + x * b[6])))


def bennett5(b, x):
    return b[0] * (b[1] + x) ** (-1 / b[2])


def gauss1(b, x):
    first, second = (x - b[3]) / b[4], (x - b[6]) / b[7]
    return b[0] * math.exp(-b[1] * x) + b[2] * math.exp(-(first**2)) + b[5] * math.exp(-(second**2))


def roszman1(b, x):
    return b[0] - b[1] * x - math.atan(b[2] / (x - b[3])) / math.pi


MODELS = [misra1a, rat42, mgh09, hahn1, bennett5, gauss1, roszman1]


def by_hand(model, xs, ys):
    term = numba.njit(model, error_model="numpy", inline="always")

    @numba.njit(error_model="numpy")
    def sums(points):
        out = np.empty(len(points))
        for k in range(len(points)):
            b, total = points[k], 0.0
            for i in range(len(xs)):
                total += (term(b, xs[i]) - ys[i]) ** 2
            out[k] = total
        return out

    return sums


def as_a_user_types_it(built_in, entry, xs, ys):
    bounds = {b: (built_in.lower[j], built_in.upper[j]) for j, b in enumerate(built_in.names)}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.csv")
        np.savetxt(path, np.column_stack([xs, ys]), delimiter=",", header="x,y", comments="")
        return problems.get("regression", data=path, model=entry["model"], bounds=bounds)


def nanoseconds(rivals, points):
    """The least of several timings of each, taken in turns so that all meet the same load."""
    least = [math.inf] * len(rivals)
    for _ in range(15):
        for k, rival in enumerate(rivals):
            start = time.thread_time()
            rival(points)
            least[k] = min(least[k], (time.thread_time() - start) / len(points) * 1e9)
    return least


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--points", type=int, default=2000, help="evaluations per timing")
    count = parser.parse_args().points
    print("model      rows  formula  built-in  by hand  ÷ built-in  ÷ by hand")
    worst = 0.0
    for model in MODELS:
        built_in = problems.get("nist", model.__name__)
        entry = data.load("nist")[built_in.function]
        xs, ys = (np.array(entry["data"][column], dtype=float) for column in "xy")
        rivals = [as_a_user_types_it(built_in, entry, xs, ys), built_in, by_hand(model, xs, ys)]
        points = entry["certified"] * np.random.default_rng(0).uniform(
            0.9, 1.1, (count, built_in.dim)
        )
        for rival in rivals:
            np.testing.assert_allclose(rival(points), rivals[-1](points), rtol=1e-6)
        formula, own, hand = nanoseconds(rivals, points)
        worst = max(worst, formula / own)
        print(
            f"{built_in.function:9} {len(xs):5} {formula:8.0f} {own:9.0f} {hand:8.0f}"
            f" {formula / own:11.2f} {formula / hand:10.2f}"
        )
    return int(worst > ALLOWED_RATIO)


if __name__ == "__main__":
    sys.exit(main())
