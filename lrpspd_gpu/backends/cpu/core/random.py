"""Random numbers that depend only on their key and counter, and fractions in fixed point.

There is no state. A kernel gives each of its draws from one key another counter, 0, 1, 2 and so on, and its twin
uses the same ones. Where a draw is needed for each item, `mix(key, counter)` is a new key and the item its counter.
"""

import numpy as np

from ...structs.core import FRACTION_BITS, ONE, THRESHOLD_COUNT, Batch, Problem
from .jit import inline

# These constants are those of SplitMix64.
_GOLDEN_GAMMA = np.uint64(0x9E3779B97F4A7C15)
_FIRST_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_SECOND_MULTIPLIER = np.uint64(0x94D049BB133111EB)

_DRAW_BITS = 31  # A draw has so few bits that its product with a count cannot overflow.
_DRAW_MASK = 2**_DRAW_BITS - 1


@inline
def mix(key: int, counter: int) -> int:
    """Returns output number `counter` of the SplitMix64 stream that starts at `key`."""
    bits = np.uint64(key) + np.uint64(counter + 1) * _GOLDEN_GAMMA
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_MULTIPLIER
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_MULTIPLIER
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@inline
def row_key(batch: Batch, row: int) -> int:
    """A row's draws depend on its number, and not on the thread or the launch that takes it."""
    return mix(mix(batch.seed, batch.step), row)


@inline
def below(key: int, counter: int, count: int) -> int:
    """Returns a random number from 0 to count - 1. It scales the draw, which saves a division."""
    draw = mix(key, counter) & _DRAW_MASK
    return (draw * count) >> _DRAW_BITS


@inline
def chance(key: int, counter: int, rate: int) -> bool:
    """Returns True with the probability rate / ONE."""
    return below(key, counter, ONE) < rate


@inline
def heads(key: int, counter: int) -> bool:
    """Tosses a fair coin."""
    return below(key, counter, 2) == 1


@inline
def share(amount: int, fraction: int) -> int:
    """Returns amount * fraction / ONE. It multiplies the high and the low bits apart, so as not to overflow."""
    high = amount >> FRACTION_BITS
    low = amount & (ONE - 1)
    return high * fraction + ((low * fraction) >> FRACTION_BITS)


@inline
def tolerance(problem: Problem, key: int, counter: int, temperature: int) -> int:
    """Returns the largest increase to accept. An increase d passes with the probability exp(-d / temperature)."""
    threshold = problem.thresholds[below(key, counter, THRESHOLD_COUNT)]
    return share(temperature, threshold)
