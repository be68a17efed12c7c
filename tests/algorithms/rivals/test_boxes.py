"""These rivals do not care where their box lies, or in what units it is measured."""

import numpy as np
import pytest

RIVALS = [
    *("shade", "ilshade", "lshade_spacma", "eblshade", "sps_lshade_eig", "lsrtde"),
    *("jde", "epsde", "rlde", "wde", "besd", "pso", "slpso", "mfo", "crs4hc"),
    *("crs4hce", "csa", "cpi_jade"),
]


def valley(z):
    return (z.sum(axis=1) - 1.1) ** 2 * 30 + ((z - [0.2, 0.7, 0.4]) ** 2).sum(axis=1)


@pytest.fixture
def path_in(batches_of):
    """The points of a run on `valley` laid into a box, in units of that box."""

    def path(name, lower, width, budget):
        lower, width = np.array(lower), np.array(width)
        bounds = list(zip(lower, lower + width, strict=True))
        batches, _ = batches_of(
            name, lambda x: valley((x - lower) / width), bounds, budget=budget, population=20
        )
        return (np.concatenate(batches) - lower) / width

    return path


# Rounding can flip the sign of one of GEDGWO's axes, which gives other draws of the same Gaussian.
@pytest.mark.parametrize("name", [*RIVALS, "gedgwo"])
def test_stretching_by_powers_of_two_changes_no_bit(name, path_in):
    stretched = path_in(name, [0.0] * 3, [2.0**-100, 1.0, 2.0**100], 3000)
    assert np.array_equal(stretched, path_in(name, [0.0] * 3, [1.0] * 3, 3000))


@pytest.mark.parametrize("name", RIVALS)
def test_moving_and_stretching_changes_only_the_rounding(name, path_in):
    moved = path_in(name, [1e4, -3e-7, -7e12], [1.7, 1e-9, 3e9], 300)
    assert moved == pytest.approx(path_in(name, [0.0] * 3, [1.0] * 3, 300), abs=1e-6)
