"""How the winners since 2020 hand out F and CR, and credit what succeeded."""

from algorithms.operators.adaptation import Memory, draw_CR, draw_slot
from algorithms.operators.population import Population, Trials, improvement
from algorithms.operators.ranking import rank
from algorithms.operators.shares import Shares
from algorithms.rng import Random, below, cauchy
from problems.jit import inlined, lean
from problems.kernel import Floats


@lean
def draw_sorted_controls(
    population: Population, trials: Trials, memory: Memory, random: Random
) -> tuple[int, float]:
    """Give each trial an F and a CR, the smallest CR to the best member, and rank the members.

    Returns the slot that was drawn last, and its F before the cap at 1.
    """
    ranking, CR, slot, F = population.ranking, trials.gain, 0, 0.0
    for i in range(len(CR)):
        slot, F = draw_slot(memory, random), 0.0
        while not F > 0:
            F = memory.F[slot] + 0.1 * cauchy(random)
        trials.F[i], CR[i] = min(F, 1.0), draw_CR(memory.CR[slot], random)
    rank(ranking, CR)
    for k in range(len(CR)):
        CR[k] = ranking.values[k]
    rank(ranking, population.f)
    for k in range(len(CR)):
        trials.CR[ranking.order[k]] = CR[k]
    return slot, F


@inlined
def draw_means_with_extra_slot(memory: Memory, random: Random) -> tuple[float, float]:
    """The means for F and CR in a random slot, or in one more that always reads 0.9 for both."""
    slot = below(random, len(memory.F) + 1)
    return (0.9, 0.9) if slot == len(memory.F) else (memory.F[slot], memory.CR[slot])


@inlined
def reset_slot(memory: Memory) -> None:
    """After a generation without a success. The slot stays the next to be overwritten."""
    memory.F[memory.cursor[0]] = memory.CR[memory.cursor[0]] = 0.5


@lean
def general_lehmer_mean(values: Floats, weights: Floats, power: float, lag: float) -> float:
    """Σw·v^power / Σw·v^(power − lag), or 0.5 if that divisor is at most 1e-6·Σw."""
    total = divisor = weight = 0.0
    for i in range(len(weights)):
        if weights[i]:
            total += weights[i] * values[i] ** power
            divisor += weights[i] * values[i] ** (power - lag)
            weight += weights[i]
    return total / divisor if divisor > 1e-6 * weight else 0.5


@inlined
def relative_gain(parent: float, trial: float) -> float:
    """The improvement as a share of the parent's value, or 0 if that is 0 or infinite."""
    return min(improvement(parent, trial) / abs(parent), 1e290) if parent else 0.0


@lean
def follow_gains(shares: Shares, gain: Floats, otherwise: float) -> None:
    """Set the only slot to the first mutation's share of the gain, if both have gained."""
    first = second = 0.0
    for i in range(len(gain)):
        first += shares.took_first[i] * gain[i]
        second += (1 - shares.took_first[i]) * gain[i]
    shares.slots[0] = first / (first + second) if min(first, second) > 0 else otherwise
