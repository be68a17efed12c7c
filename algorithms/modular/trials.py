"""A generation's trials, made with whichever parts the parameters choose."""

from algorithms.builtin import jso, lsrtde
from algorithms.builtin.de import repair_as_chosen
from algorithms.builtin.jde import renewed
from algorithms.evaluator import Run, spent
from algorithms.modular.choices import (
    BEST,
    BINOMIAL,
    DITHERED,
    FALLING,
    FIXED,
    JADE,
    JDE,
    JSO,
    NONE,
    PBEST,
    RAND,
    RANDOM,
    SUCCESS_RATE,
    Parameters,
)
from algorithms.operators import adaptation, crossover, mutation
from algorithms.operators.adaptation import Memory
from algorithms.operators.covariance import (
    Covariance,
    measure,
    walk,
)
from algorithms.operators.population import (
    Population,
    Trials,
)
from algorithms.operators.pressure import linear_rank
from algorithms.operators.ranking import find_best, rank
from algorithms.operators.rows import combine, fill
from algorithms.rng import Random, between, other_than, uniform
from problems.jit import inlined, lean
from problems.kernel import Floats


@lean
def make_trials(
    run: Run,
    random: Random,
    p: Parameters,
    population: Population,
    trials: Trials,
    memory: Memory,
    covariance: Covariance,
    success_rate: float,
) -> None:
    t, size, best = spent(run), len(population.f), 0
    lowest_CR, highest_F, weight = jso.limits(t)
    weight, usual_F = weight if p.weighted_step else 1.0, lsrtde.mean_F(success_rate)
    elite = mutation.elite_size(population, p.p * (1 - t / 2) if p.p_rule == FALLING else p.p)
    elite = lsrtde.elite_count(size, success_rate) if p.p_rule == SUCCESS_RATE else elite
    has_elite = p.base == PBEST or p.reference == PBEST
    if p.ranked_donors or (has_elite and p.p_rule == RANDOM):
        rank(population.ranking, population.f)
    elif has_elite:
        find_best(population.ranking, population.f, elite)
    for i in range(size if p.base == BEST or p.reference == BEST else 0):
        best = i if population.f[i] < population.f[best] else best
    for i in range(size):
        u, x = trials.x[i], population.x[i]
        F, CR = _draw_controls(random, p, memory, i, usual_F)
        if p.limits:
            F, CR = min(F, highest_F), max(CR, lowest_CR)
        if has_elite and p.p_rule == RANDOM:
            elite = mutation.elite_size(population, between(random, 2 / size, p.p))
        shuns_itself = p.p_rule == FALLING and t < 0.5  # as in jSO
        base = _draw_member(random, p.base, population, (i, i), best, elite, shuns_itself)
        taken = i, base if p.base == RAND else i
        reference = _draw_member(random, p.reference, population, taken, best, elite, shuns_itself)
        all_taken = i, taken[1], reference if p.reference == RAND else i
        _mutate(u, random, p, population, base, reference, all_taken, F, weight)
        kept = _cross(u, x, CR, run, random, p, covariance)
        repair_as_chosen(u, x, p, run, random)
        trials.F[i], trials.CR[i] = F, kept / run.dim if p.adaptation == SUCCESS_RATE else CR


@inlined
def _draw_controls(
    random: Random, p: Parameters, memory: Memory, i: int, usual_F: float
) -> tuple[float, float]:
    if p.adaptation == FIXED:
        return p.F, p.CR
    if p.adaptation == DITHERED:
        return between(random, p.F, p.F + 0.5), p.CR
    if p.adaptation == JDE:
        F = renewed(memory.F[i], 0.1, 0.1, 1.0, random)
        return F, renewed(memory.CR[i], 0.1, 0.0, 1.0, random)
    if p.adaptation == SUCCESS_RATE:
        return lsrtde.draw_controls(usual_F, memory, random)
    if p.adaptation == JSO:
        mean_F, mean_CR = adaptation.draw_means_with_fixed_slot(memory, random)
    else:
        slot = 0 if p.adaptation == JADE else adaptation.draw_slot(memory, random)
        mean_F, mean_CR = memory.F[slot], memory.CR[slot]
    return adaptation.draw_F(mean_F, random), adaptation.draw_CR(mean_CR, random)


@inlined
def _draw_member(
    random: Random,
    kind: str,
    population: Population,
    taken: tuple[int, int],
    best: int,
    elite: int,
    shuns_itself: bool,
) -> int:
    """The base or the reference for member `taken[0]`."""
    if kind == PBEST:
        while True:
            member = mutation.draw_elite(population, elite, random)
            if member != taken[0] or not shuns_itself:
                return member
    if kind == RAND:
        return other_than(random, len(population.f), taken)
    return best if kind == BEST else taken[0]


@inlined
def _mutate(
    v: Floats,
    random: Random,
    p: Parameters,
    population: Population,
    base: int,
    reference: int,
    taken: tuple[int, int, int],
    F: float,
    weight: float,
) -> None:
    x, (i, j, k) = population.x, taken
    r1 = _draw_donor(random, p, population, (i, j, k, i, i))
    # The archive's rows count here, so the second difference must draw its donors first.
    r3 = _draw_donor(random, p, population, (i, j, k, r1, i)) if p.differences == 2 else i
    r4 = other_than(random, len(population.f), (i, j, k, r1, r3)) if p.differences == 2 else i
    r2 = mutation.draw_from_union(population, (i, j, k, r1, r3, r4), random)
    if p.reference == NONE:
        mutation.add_difference(v, x[base], F, x[r1], x[r2])
    else:
        mutation.add_differences(v, x[base], weight * F, x[reference], x[base], F, x[r1], x[r2])
    if p.differences == 2:
        mutation.add_difference(v, v, F, x[r3], x[r4])


@inlined
def _draw_donor(
    random: Random, p: Parameters, population: Population, taken: tuple[int, ...]
) -> int:
    """The member at the head of a difference. By rank, the best weighs N and the worst 1."""
    size = len(population.f)
    while p.ranked_donors:
        member = population.ranking.order[linear_rank(uniform(random), size, size)]
        if member not in taken:
            return member
    return other_than(random, size, taken)


@inlined
def _cross(
    v: Floats, x: Floats, CR: float, run: Run, random: Random, p: Parameters, axes: Covariance
) -> int:
    if p.crossover == NONE:
        return run.dim
    turns = p.eigenbasis and uniform(random) < p.eigen_share
    mutant, parent = v, x
    if turns:
        mutant, parent = axes.work[1], axes.work[2]
        measure(axes.work[0], x, v, axes)
        combine(mutant, axes.columns, axes.work[0])
        fill(parent, 0.0)
    if p.crossover == BINOMIAL:
        kept = crossover.cross_binomial(mutant, parent, CR, run, random)
    else:
        kept = crossover.cross_exponential(mutant, parent, CR, run, random)
    if turns:
        combine(axes.work[0], axes.axes, mutant)
        walk(v, x, axes.work[0], axes)
    return kept
