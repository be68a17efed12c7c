"""CRS4HCe: CRS4HC with a stop rule that tightens itself until the fit is precise enough.

Tvrdík, Křivý and Mišík (2007), as `crs4hc`. Sure: every part is from the R package crsnls; the
paper was not read. The rule measures the population's range of values against a regression's total
sum of squares. `nist` and `regression` supply that; for a sum of squares of your own, give
`total_squares`. Without one the rule is off. The problem's own stop rules apply as well.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Any

from algorithms.builtin import crs4hc
from algorithms.builtin.crs4hc import Search, new_search, settle, step
from algorithms.evaluator import CONVERGED, RUNNING, Run, goes_on
from algorithms.parameters import Share, Within
from algorithms.rng import Random
from problems.jit import entry, inlined, lean

REVISION = 1


@dataclass(frozen=True)
class Parameters(crs4hc.Parameters):
    epsilon: Share = 1e-9  # the first limit on the range, as a share of total_squares
    gamma: Annotated[float, Within(1, 1e16)] = 1e7
    total_squares: Annotated[float, Within(0, math.inf)] | None = None  # null is the problem's


@entry
def evolve(run: Run, random: Random, p: Parameters) -> None:
    _search(run, random, p, new_search(run, random, p.population))


@lean
def _search(run: Run, random: Random, p: Parameters, search: Search) -> None:
    f, tally = search.population.f, run.tally
    total: Any = p.total_squares  # a number here, even where none was given
    epsilon, gamma, has_stepped, best = p.epsilon, p.gamma, False, 0
    while goes_on(run, f):
        best = settle(search, best)
        for _ in range(p.population):
            worst = f[search.heap[0]]
            may_stop = total > 0 and tally.state == RUNNING and worst <= tally.ceiling
            while may_stop and worst - f[best] <= epsilon * total:
                epsilon, gamma, is_done = tightened(epsilon, gamma, has_stepped, f[best] / total)
                has_stepped = False
                if is_done:
                    tally.state = CONVERGED
                    return
            best, has_stepped = step(run, random, search, best, epsilon), True


@inlined
def tightened(
    epsilon: float, gamma: float, has_stepped: bool, unexplained: float
) -> tuple[float, float, bool]:
    """The next ε and γ once the range is within ε, and whether to stop. `unexplained` is 1 − R²."""
    epsilon, gamma = (epsilon / 10, gamma) if has_stepped else (epsilon, gamma / 10)
    return epsilon, gamma, not (unexplained < epsilon * gamma and gamma >= 10)
