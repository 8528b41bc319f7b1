"""Scales costs to integers by a power of ten, which keeps decimal costs exact."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from ...model.roads import finite_distances

MAX_PLAN_COST = 2**54
_MAX_NARROW_ARC = 2**31 - 1
# The penalty for the least overload must be able to outweigh its repair. So the dearest repair, times the number
# of customers up to _MOST_REPAIRS, stays below _MAX_REPAIR.
_MAX_REPAIR = 2**48
_MOST_REPAIRS = 64
_ARCS_IN_A_REPAIR = 4
_MIN_TYPICAL_ARC = 10**6  # With fewer units than this in a typical arc, arcs get 64 bits.
_MIN_UNITS_IN_A_PLAN = 10**7
_MAX_EXPONENT = 250  # A scale must stay well within the range of a float.
_LOGARITHM_MARGIN = 1e-9  # Rounding in a logarithm must not lift a scaled cost over its limit.
_FLOAT_NOISE = 1e-15  # A scaled cost counts as whole if it is off by no more than this share.
_ARCS_IN_A_BLOCK = 2**16

Repricing = Callable[[np.ndarray], np.ndarray]


def row_blocks(nodes: int) -> Iterator[slice]:
    """Cuts a square matrix's rows into slices that are small enough for the processor's cache."""
    step = max(1, _ARCS_IN_A_BLOCK // nodes)
    return (slice(first, min(first + step, nodes)) for first in range(0, nodes, step))


class Costs:
    """An instance's costs as floats, each passed through `reprice`. `distances` replaces the instance's own."""

    def __init__(
        self, instance: Instance, reprice: Repricing = lambda costs: costs, distances: np.ndarray | None = None
    ) -> None:
        self.instance = instance
        self.reprice = reprice
        self.distances = distances
        self.nodes = len(instance.sites)
        # A plan's cost has at most this many terms: two arcs and a vehicle for each customer, and every depot.
        self.terms = 3 * instance.num_customers + instance.num_depots
        self.opening = reprice(np.array([depot.fixed_cost for depot in instance.depots], float))
        self.vehicle = reprice(np.array([kind.fixed_cost for kind in instance.vehicles], float))
        self.rate = max(kind.cost_per_distance for kind in instance.vehicles)  # Arcs are priced at this rate.

    def arcs(self, rows: slice = slice(None)) -> np.ndarray:
        block = finite_distances(self.instance, rows) if self.distances is None else self.distances[rows].copy()
        block *= self.rate
        return self.reprice(block)

    def blocks(self) -> Iterator[np.ndarray]:
        """Yields every cost, a few at a time, so that no copy of the whole matrix is made."""
        yield self.opening
        yield self.vehicle
        for rows in row_blocks(self.nodes):
            yield self.arcs(rows)

    def repriced(self, reprice: Repricing) -> "Costs":
        return Costs(self.instance, lambda costs: reprice(self.reprice(costs)), self.distances)

    def least_positive(self) -> float:
        """Returns infinity if every cost is zero."""
        return min(float(block.min(where=block > 0, initial=np.inf)) for block in self.blocks())


class Scale(NamedTuple):
    factor: float
    wide: bool  # It is True if arcs need 64 bits.
    blurred: float | None  # This is a cost that matters, and that even so has too few digits left.
    largest: float


class _ArcSurvey(NamedTuple):
    longest: float
    typical: float | None  # This is a short arc, such as plans use, or None if the sampled ones are all zero.
    shortest_out: np.ndarray  # It has each node's cheapest arc to another.


def choose_scale(costs: Costs) -> Scale:
    """Takes the largest scale that keeps arcs in 32 bits. If that blurs short arcs, takes the largest in 64 bits."""
    customers = costs.instance.num_customers
    arcs = _survey(costs)
    dearest_vehicle = float(costs.vehicle.max())
    dearest_depot = float(costs.opening.max())
    largest = max(arcs.longest, dearest_vehicle, dearest_depot)

    dearest_plan = customers * (2 * arcs.longest + dearest_vehicle) + sum(costs.opening.tolist())
    dearest_repair = dearest_depot + dearest_vehicle + _ARCS_IN_A_REPAIR * arcs.longest
    wide_factor = min(
        power_of_ten_below(MAX_PLAN_COST, dearest_plan),
        power_of_ten_below(_MAX_REPAIR, dearest_repair * min(customers, _MOST_REPAIRS)),
    )
    narrow_factor = wide_factor
    if arcs.longest:
        narrow_factor = min(wide_factor, power_of_ten_below(_MAX_NARROW_ARC, arcs.longest))
    width_helps = narrow_factor < wide_factor

    # Every plan leaves each customer, so it pays about this much for each, and costs far below it do not matter.
    ways_out = np.sort(arcs.shortest_out[costs.instance.num_depots :])
    small_cost = float(ways_out[(customers - 1) // 2]) or costs.least_positive()

    def is_fine_enough(factor: float) -> bool:
        return small_cost * factor * customers >= _MIN_UNITS_IN_A_PLAN or _are_whole(costs, factor)

    blurs_typical_arcs = arcs.typical is not None and arcs.typical * narrow_factor < _MIN_TYPICAL_ARC
    if not (width_helps and blurs_typical_arcs) and is_fine_enough(narrow_factor):
        return Scale(narrow_factor, wide=False, blurred=None, largest=largest)
    blurred = None if is_fine_enough(wide_factor) else small_cost
    return Scale(wide_factor, wide=width_helps, blurred=blurred, largest=largest)


def finest_scale(costs: Costs) -> Scale:
    """Takes the largest scale at which no plan's cost overflows. It leaves no room for a search's penalties."""
    largest = max(float(block.max()) for block in costs.blocks())
    factor = power_of_ten_below(MAX_PLAN_COST, largest * costs.terms)
    return Scale(factor, wide=True, blurred=None, largest=largest)


def scaled_arcs(costs: Costs, scale: Scale) -> np.ndarray:
    arcs = np.empty((costs.nodes, costs.nodes), np.int64 if scale.wide else np.int32)
    for rows in row_blocks(costs.nodes):
        arcs[rows] = np.rint(costs.arcs(rows) * scale.factor)
    return arcs


def power_of_ten_below(limit: int, value: float) -> float:
    """Returns the largest power of ten that keeps `value` below `limit` when they are multiplied."""
    if not value:
        return 1.0
    exponent = math.floor(math.log10(limit) - math.log10(value) - _LOGARITHM_MARGIN)
    return 10.0 ** min(_MAX_EXPONENT, exponent)


def _survey(costs: Costs) -> _ArcSurvey:
    """The typical arc is the median of the lowest deciles of some rows: the first row of each block."""
    longest = 0.0
    deciles = []
    shortest_out = np.empty(costs.nodes)
    for rows in row_blocks(costs.nodes):
        block = costs.arcs(rows)
        longest = max(longest, float(block.max()))
        sample = block[0, block[0] > 0]
        if len(sample):
            rank = len(sample) // 10
            deciles.append(np.partition(sample, rank)[rank])
        np.fill_diagonal(block[:, rows], np.inf)
        shortest_out[rows] = block.min(axis=1)
    typical = float(np.median(deciles)) if deciles else None
    return _ArcSurvey(longest, typical, shortest_out)


def _are_whole(costs: Costs, factor: float) -> bool:
    for block in costs.blocks():
        scaled = block * factor
        if not (np.abs(scaled - np.rint(scaled)) <= _FLOAT_NOISE * scaled).all():
            return False
    return True
