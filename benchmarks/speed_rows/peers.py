"""Rows beside the fastest other libraries, in CPU time per evaluation on one core."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from statistics import fmean

import numpy as np

import algorithms
import problems
from problems.kernel import Floats
from speed_rows.figures import Figure, Size, cost_of, cost_ratio, speed_up

Objective = Callable[[Floats], Floats]  # of a point, or of rows of points

_REACH = 5.12  # of the box of Rastrigin's function
_PYGMO_POPULATION = 50  # it has no default


def cec2014(size: Size) -> Iterator[Figure]:
    """L-SHADE on CEC2014, beside pygmo's de1220 on its own C++ functions."""
    import pygmo

    algorithms.minimize(problems.get("cec2014", 1), budget=1)
    for dim in (10, 30):
        budget, suite = size.budgets[dim], problems.select("cec2014", dim=dim)
        ours = fmean(cost_of(partial(_lshade, problem, budget=budget)) for problem in suite)
        natives = [pygmo.cec2014(problem.function, dim) for problem in suite]
        theirs = fmean(cost_of(partial(_de1220, native, budget)) for native in natives)
        work = f"L-SHADE on CEC2014, D = {dim}, budget {budget:,}, beside pygmo's de1220"
        yield speed_up(work, ours, theirs)


def native(size: Size) -> Iterator[Figure]:
    """L-SHADE on a compiled Rastrigin's function, beside genoxide's on its own in Rust."""
    import genoxide

    for dim in (10, 30):
        ours = partial(_lshade, problems.get("classic", 11, dim=dim), budget=size.evaluations)
        theirs = partial(_genoxide, genoxide.problems.Rastrigin(dim), dim, size.evaluations, False)
        ours()
        costs = cost_of(ours, size.repeats), cost_of(theirs, size.repeats)
        yield speed_up(f"L-SHADE on a compiled objective, D = {dim}, beside genoxide's", *costs)


def vectorised(size: Size) -> Iterator[Figure]:
    """L-SHADE on two objectives in vectorised NumPy, beside genoxide's and fcmaes's DE."""
    for f, dim in product((sphere, rastrigin), (10, 30)):
        yield from _python_objective(f, dim, size.evaluations, size.repeats, in_rows=True)


def scalar(size: Size) -> Iterator[Figure]:
    """The same with one point a call, and beside pygmo's de1220 too."""
    for f, dim in product((sphere, rastrigin), (10, 30)):
        yield from _python_objective(f, dim, size.evaluations // 4, size.repeats, in_rows=False)


def sphere(x: Floats) -> Floats:
    return ((x - 1) ** 2).sum(axis=-1)


def rastrigin(x: Floats) -> Floats:
    return (x * x - 10 * np.cos(2 * np.pi * x) + 10).sum(axis=-1)


def _python_objective(
    f: Objective, dim: int, budget: int, repeats: int, in_rows: bool
) -> Iterator[Figure]:
    def ours(objective: Objective = f) -> int:
        return _lshade(objective, [(-_REACH, _REACH)] * dim, budget=budget, vectorized=in_rows)

    def objective_alone() -> int:
        for argument in arguments:
            f(argument)
        return evaluations

    arguments: list[Floats] = []
    evaluations = ours(lambda x: arguments.append(x.copy()) or f(x))
    peers = {
        "genoxide": partial(_genoxide, f, dim, budget, in_rows),
        "fcmaes": partial(_fcmaes, f, dim, budget, in_rows),
        **({} if in_rows else {"pygmo": partial(_de1220, _ForPygmo(f, dim), budget)}),
    }
    cost, theirs = cost_of(ours, repeats), {n: cost_of(run, repeats) for n, run in peers.items()}
    work = f"{f.__name__} in {'vectorised' if in_rows else 'scalar'} NumPy, D = {dim}"
    for name in sorted(theirs, key=theirs.get):
        limit = 2.5 if theirs[name] == min(theirs.values()) else None
        yield speed_up(f"L-SHADE on {work}, beside {name}", cost, theirs[name], limit)
    yield cost_ratio("the objective's own share of ours", cost_of(objective_alone, repeats), cost)


def _lshade(*problem: object, **settings: object) -> int:
    return algorithms.minimize(*problem, algo="lshade", **settings).nfev


def _genoxide(objective: object, dim: int, budget: int, in_rows: bool) -> int:
    import genoxide

    box = genoxide.Real((-_REACH, _REACH), length=dim)
    lshade = genoxide.De(box, l_shade=budget, objective="minimize", seed=0)
    return lshade.run(objective, batch=in_rows, evaluations=budget).evaluations


def _fcmaes(f: Objective, dim: int, budget: int, in_rows: bool) -> int:
    """Its DE in C++. For rows of points it has only `ask` and `tell`."""
    from fcmaes import decpp
    from scipy.optimize import Bounds

    box, rng = Bounds([-_REACH] * dim, [_REACH] * dim), np.random.default_rng(0)
    if not in_rows:
        return decpp.minimize(f, bounds=box, max_evaluations=budget, rg=rng).nfev
    # A batch as large as L-SHADE's mean one, so that NumPy's calls cost both alike.
    de, evaluations = decpp.DE_C(bounds=box, popsize=4 * dim, rg=rng), 0
    while evaluations < budget:
        points = de.ask()
        de.tell(f(points))
        evaluations += len(points)
    return evaluations


class _ForPygmo:
    def __init__(self, f: Objective, dim: int) -> None:
        self.f, self.dim = f, dim

    def fitness(self, x: Floats) -> tuple[Floats]:
        return (self.f(x),)

    def get_bounds(self) -> tuple[list[float], list[float]]:
        return [-_REACH] * self.dim, [_REACH] * self.dim


def _de1220(problem: object, budget: int) -> int:
    import pygmo

    method = pygmo.de1220(gen=budget // _PYGMO_POPULATION - 1, ftol=0, xtol=0, seed=1)
    population = pygmo.population(problem, size=_PYGMO_POPULATION, seed=0)
    return pygmo.algorithm(method).evolve(population).problem.get_fevals()
