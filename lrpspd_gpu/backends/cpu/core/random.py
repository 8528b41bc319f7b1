"""Random numbers that depend only on their key and counter, and fractions in fixed point."""

import numpy as np

from ...structs.core import FRACTION_BITS, ONE, THRESHOLD_COUNT, Batch, Problem
from .jit import inline


@inline
def mix(key: int, counter: int) -> int:
    """Output number `counter` of the SplitMix64 stream that starts at `key`."""
    bits = np.uint64(key) + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(bits ^ (bits >> np.uint64(31)))  # type: ignore[return-value]


@inline
def row_key(batch: Batch, row: int) -> int:
    return mix(mix(batch.seed, batch.step), row)


@inline
def below(key: int, counter: int, count: int) -> int:
    """A random number from 0 to count - 1."""
    return ((mix(key, counter) & 0x7FFFFFFF) * count) >> 31


@inline
def chance(key: int, counter: int, rate: int) -> bool:
    return below(key, counter, ONE) < rate


@inline
def share(amount: int, fraction: int) -> int:
    """amount * fraction / ONE, without overflow."""
    return (amount >> FRACTION_BITS) * fraction + (((amount & (ONE - 1)) * fraction) >> FRACTION_BITS)


@inline
def tolerance(p: Problem, key: int, counter: int, temperature: int) -> int:
    """The largest increase to accept: an increase d passes with probability exp(-d / temperature)."""
    return share(temperature, p.thresholds[below(key, counter, THRESHOLD_COUNT)])
