"""Rows measured within this process, in CPU time per evaluation and without compiling."""

import copy
from collections.abc import Callable, Iterator
from functools import partial
from statistics import fmean
from typing import Any

import numpy as np
from numba import carray
from scipy.optimize import differential_evolution

import algorithms
import problems
from problems.jit import objective_address
from problems.kernel import CallbackKernel, Floats, Kernel
from speed_rows import minion
from speed_rows.figures import Figure, Size, cost_of, cost_ratio, speed_up
from speed_rows.peers import rastrigin

FACTOR_A_MATRIX = (
    "cmaes", "cpi_jade", "ea4eig", "gedgwo", "lshade_cnepsin", "lshade_spacma", "sps_lshade_eig",
)  # fmt: skip


def suite(year: int, dim: int, limit: float, size: Size) -> Iterator[Figure]:
    """L-SHADE on that suite and dimension on one core, beside Minion's. Functions count alike."""
    budget, chosen = size.budgets[dim], problems.select(f"cec{year}", dim=dim)
    _run(chosen[0], "lshade", 1)
    ours = {p.function: cost_of(partial(_run, p, "lshade", budget)) for p in chosen}
    theirs = minion.costs_by_function(year, dim, budget)
    work = f"L-SHADE on CEC{year}, D = {dim}, budget {budget:,}, beside Minion"
    yield speed_up(work, fmean(ours.values()), fmean(theirs[f] for f in ours), limit)
    f = min(ours, key=lambda f: theirs[f] / ours[f])
    yield speed_up(f"the function with the least lead, F{f}", ours[f], theirs[f], 2)


def against_scipy(size: Size) -> Iterator[Figure]:
    """DE/rand/1/bin on Rastrigin's function in vectorised NumPy, beside SciPy's."""
    for dim in (10, 30):
        costs = _costs_with_numpy(dim, size)
        yield speed_up(f"`minimize` on a NumPy objective, D = {dim}, beside SciPy", *costs, 5)


def _costs_with_numpy(dim: int, size: Size) -> tuple[float, float]:
    bounds, population = [(-5.12, 5.12)] * dim, 15 * dim  # SciPy's default population
    generations = size.evaluations // population
    batches: list[int] = []

    def counted(x: Floats) -> Floats:
        batches.append(len(x))
        return rastrigin(x)

    def ours() -> int:
        return algorithms.minimize(
            counted, bounds, algo="de", vectorized=True, budget=generations * population,
            strategy="rand/1", crossover="bin", replacement="generation", repair="redraw",
            population=population, F=0.5, CR=0.9,
        ).nfev  # fmt: skip

    def scipys() -> int:
        batches.clear()
        differential_evolution(
            lambda x: counted(x.T), bounds, vectorized=True, maxiter=generations - 1,
            strategy="rand1bin", updating="deferred", init="random", polish=False, tol=0,
            popsize=population // dim, mutation=0.5, recombination=0.9, rng=0,
        )  # fmt: skip
        return sum(batches)  # its own `nfev` counts calls here, not points

    ours()
    return cost_of(ours, size.repeats), cost_of(scipys, size.repeats)


def own_costs(size: Size) -> Iterator[Figure]:
    """Each algorithm's cost without the objective's, on CEC2017 F5 at D = 30, beside L-SHADE's."""
    problem = problems.get("cec2017", 5, dim=30)
    base = _replay(problem, "lshade", size.evaluations)
    for name in algorithms.names():
        if name != "lshade":
            cost = cost_of(_replay(problem, name, size.evaluations), size.repeats)
            limit = None if name in FACTOR_A_MATRIX else 3
            work = f"own cost of {name}, D = 30, beside L-SHADE's"
            yield cost_ratio(work, cost, cost_of(base, size.repeats), limit)


def _replay(problem: problems.Problem, name: str, budget: int) -> Callable[[], int]:
    """A run that takes the very same steps again, but reads its values from a tape."""
    batches = [np.zeros(1)]  # the tape's first number is the position on it

    def record(points: Floats) -> Floats:
        batches.append(problem(points))
        return batches[-1]

    taped = copy.copy(problem)
    taped.kernel = lambda seed: CallbackKernel(record, vectorized=True)
    recorded = algorithms.minimize(taped, algo=name, budget=budget)
    tape = np.concatenate(batches)
    address = objective_address(_play)
    taped.kernel = lambda seed: Kernel(address, tape.ctypes.data)

    def replay() -> int:
        tape[0] = 0
        result = algorithms.minimize(taped, algo=name, budget=budget)
        if not np.array_equal(result.x, recorded.x):
            raise RuntimeError(f"The replay of {name} went another way than its run.")
        return result.nfev

    return replay


def _play(_points: Any, n: int, _dim: int, out: Any, context: Any) -> None:
    position = int(carray(context, 1, np.float64)[0])
    tape = carray(context, 1 + position + n, np.float64)
    for i in range(n):
        out[i] = tape[1 + position + i]
    tape[0] += n


def growth(size: Size) -> Iterator[Figure]:
    """The cost on `classic`'s shifted sphere with ten times the dimension, or the population."""
    names = [name for name in algorithms.names() if name not in FACTOR_A_MATRIX]

    def costs(dim: int, population: int) -> dict[str, float]:
        run = partial(_run, problems.get("classic", 1, dim=dim, shift=0), population=population)
        for name in names:
            run(name, 1)
        return {name: cost_of(partial(run, name, size.evaluations)) for name in names}

    base = costs(100, 100)
    for change, grown in (("D = 1,000", costs(1000, 100)), ("N = 1,000", costs(100, 1000))):
        steepest = max(names, key=lambda name, grown=grown: grown[name] / base[name])
        for label, name in (("lshade", "lshade"), (f"the steepest, {steepest},", steepest)):
            yield cost_ratio(f"{label} with {change}, beside D = N = 100", grown[name], base[name])


def _run(problem: problems.Problem, name: str, budget: int, **parameters: Any) -> int:
    return algorithms.minimize(problem, algo=name, budget=budget, **parameters).nfev
