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
_MOST_VALUES_IN_A_TIER = 1000


def capped(costs: Costs, known_cost: float) -> Costs:
    """No plan that beats one of `known_cost` pays anything dearer than that, so all such costs become one."""
    ceiling = 2 * known_cost or min(block.min(where=block > 0, initial=np.inf) for block in costs.blocks())
    return costs.repriced(lambda block: np.minimum(block, ceiling))


def with_gaps_closed(costs: Costs) -> Costs:
    """Shrinks each tier of costs that outweighs all below it, until it only just does. Plans keep their order.

    That takes a common divisor of the tier and all above it which exceeds what a plan can pay below it.
    """
    octaves = _octaves(costs)
    starts, factors = [0.0], [1.0]
    for below, octave in pairwise(octaves):
        most_below = costs.terms * 2.0**below
        if 2.0 ** (octave - 1) > 4 * most_below and (unit := _divisor(costs, 2.0**below)) > 4 * most_below:
            starts.append(2.0**below)
            factors.append(factors[-1] * 2.0 ** math.ceil(math.log2(2 * most_below / unit)))
    if len(starts) == 1:
        return costs
    return costs.repriced(lambda block: block * np.array(factors)[np.searchsorted(starts, block, "right") - 1])


def layers(costs: Costs) -> list[Costs]:
    """Costs that add up to the given ones. In each, all that are not zero are of like magnitude."""
    bounds: list[tuple[float, float]] = []
    for octave in _octaves(costs):
        if not bounds or 2.0**octave > bounds[-1][1]:
            bounds.append((2.0 ** (octave - 1), 2.0 ** (octave - 1 + _OCTAVES_IN_A_LAYER)))
    return [costs.repriced(partial(_between, *pair)) for pair in bounds]


def _between(low: float, high: float, block: np.ndarray) -> np.ndarray:
    return np.where((block >= low) & (block < high), block, 0)


def _octaves(costs: Costs) -> list[int]:
    """Each k for which some cost is from 2**(k - 1) up to 2**k."""
    return sorted({int(k) for block in costs.blocks() for k in np.unique(np.frexp(block[block > 0])[1])})


def _divisor(costs: Costs, least: float) -> float:
    """The greatest common divisor of the costs from `least` on, as decimals."""
    values: set[float] = set()
    for block in costs.blocks():
        values.update(np.unique(block[block >= least]).tolist())
        if len(values) > _MOST_VALUES_IN_A_TIER:
            return 0
    decimals = [exact(value) for value in values]
    unit = math.lcm(*(value.denominator for value in decimals))
    return math.gcd(*(int(value * unit) for value in decimals)) / unit
