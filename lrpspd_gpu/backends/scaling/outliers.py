"""Costs that lie too far apart for one scale, such as 1e20 for "never open this".

A search needs only the order of plans, so it gets the gaps closed. An evaluator needs their costs, so it
scores each magnitude on its own.
"""

import math
from functools import partial
from itertools import pairwise

import numpy as np

from ...model.numbers import exact
from .costs import Costs

_OCTAVES_IN_A_LAYER = 14
_MOST_VALUES_IN_A_TIER = 1000  # With more, a common divisor is too unlikely to look for.
# A tier is shrunk if its unit is over _WIDE_GAP times all that a plan can pay below it. _CLOSED_GAP times remain.
_WIDE_GAP = 4
_CLOSED_GAP = 2


def capped(costs: Costs, known_cost: float) -> Costs:
    """No plan that beats one of `known_cost` pays anything dearer than that, so all such costs become one."""
    ceiling = 2 * known_cost if known_cost else costs.least_positive()
    return costs.repriced(lambda block: np.minimum(block, ceiling))


def with_gaps_closed(costs: Costs) -> Costs:
    """Shrinks each tier of costs that outweighs all below it, until it only just does. Plans keep their order.

    That takes a common divisor of the tier and all above it which exceeds what a plan can pay below it.
    """
    tier_starts = [0.0]
    factors = [1.0]
    for lower_octave, upper_octave in pairwise(_octaves(costs)):
        gap_start = 2.0**lower_octave
        gap_end = 2.0 ** (upper_octave - 1)
        most_paid_below = costs.terms * gap_start
        if gap_end <= _WIDE_GAP * most_paid_below:
            continue
        unit = _divisor(costs, gap_start)
        if unit <= _WIDE_GAP * most_paid_below:
            continue
        # A power of two changes no digit of a float.
        shrinkage = 2.0 ** math.ceil(math.log2(_CLOSED_GAP * most_paid_below / unit))
        tier_starts.append(gap_start)
        factors.append(factors[-1] * shrinkage)
    if len(tier_starts) == 1:
        return costs

    def shrunk(block: np.ndarray) -> np.ndarray:
        tiers = np.searchsorted(tier_starts, block, "right") - 1
        return block * np.array(factors)[tiers]

    return costs.repriced(shrunk)


def layers(costs: Costs) -> list[Costs]:
    """Returns costs that add up to the given ones. In each, all that are not zero are of like magnitude."""
    found = []
    high = 0.0
    for octave in _octaves(costs):
        if 2.0**octave <= high:
            continue  # The last layer covers this octave.
        low = 2.0 ** (octave - 1)
        high = 2.0 ** (octave - 1 + _OCTAVES_IN_A_LAYER)
        found.append(costs.repriced(partial(_between, low, high)))
    return found


def _between(low: float, high: float, block: np.ndarray) -> np.ndarray:
    return np.where((block >= low) & (block < high), block, 0)


def _octaves(costs: Costs) -> list[int]:
    """Lists, in rising order, each k for which some cost is from 2**(k - 1) up to 2**k."""
    octaves: set[int] = set()
    for block in costs.blocks():
        _mantissas, exponents = np.frexp(block[block > 0])
        octaves.update(np.unique(exponents).tolist())
    return sorted(octaves)


def _divisor(costs: Costs, least: float) -> float:
    """Returns the greatest common divisor of the costs from `least` on, as decimals, or 0 if there are too many."""
    values: set[float] = set()
    for block in costs.blocks():
        values.update(np.unique(block[block >= least]).tolist())
        if len(values) > _MOST_VALUES_IN_A_TIER:
            return 0
    decimals = [exact(value) for value in values]
    denominator = math.lcm(*(value.denominator for value in decimals))
    numerators = [int(value * denominator) for value in decimals]
    return math.gcd(*numerators) / denominator
