"""Scales costs to integers by a power of ten, which keeps decimal costs exact."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ...model.instance import Instance
from ...model.roads import finite_distances

MAX_PLAN_COST = 2**54
_MAX_NARROW_ARC = 2**31 - 1
_MAX_REPAIR = 2**48  # times the customers: the penalty for the least overload must be able to outweigh it
_MIN_TYPICAL_ARC = 10**6  # with fewer units than this in a typical arc, arcs get 64 bits
_MIN_UNITS_IN_A_PLAN = 10**7

Repricing = Callable[[np.ndarray], np.ndarray]


def row_blocks(nodes: int) -> Iterator[slice]:
    """Slices of a square matrix's rows, small enough for the processor's cache."""
    step = max(1, 2**16 // nodes)
    return (slice(first, min(first + step, nodes)) for first in range(0, nodes, step))


class Costs:
    """An instance's costs as floats, each passed through `reprice`."""

    def __init__(self, instance: Instance, reprice: Repricing = lambda costs: costs) -> None:
        self.instance, self.reprice, self.nodes = instance, reprice, len(instance.sites)
        self.terms = 3 * instance.num_customers + instance.num_depots  # at most, in the cost of a plan
        self.opening = reprice(np.array([depot.fixed_cost for depot in instance.depots], float))
        self.vehicle = reprice(np.array([kind.fixed_cost for kind in instance.vehicles], float))
        self.rate = max(kind.cost_per_distance for kind in instance.vehicles)  # at which arcs are priced

    def arcs(self, rows: slice = slice(None)) -> np.ndarray:
        block = finite_distances(self.instance, rows)
        block *= self.rate
        return self.reprice(block)

    def blocks(self) -> Iterator[np.ndarray]:
        """Every cost, a few at a time."""
        yield from (self.opening, self.vehicle)
        yield from map(self.arcs, row_blocks(self.nodes))

    def repriced(self, reprice: Repricing) -> "Costs":
        return Costs(self.instance, lambda costs: reprice(self.reprice(costs)))


class Scale(NamedTuple):
    factor: float
    wide: bool  # arcs need 64 bits
    blurred: float | None  # a cost that matters, and that even so has too few digits left
    largest: float


def choose_scale(costs: Costs) -> Scale:
    customers, depots = costs.instance.num_customers, costs.instance.num_depots
    longest, typical, nearest = 0.0, [], np.empty(costs.nodes)
    for rows in row_blocks(costs.nodes):
        block = costs.arcs(rows)
        longest = max(longest, float(block.max()))
        if len(sample := block[0, block[0] > 0]):
            typical.append(np.partition(sample, len(sample) // 10)[len(sample) // 10])
        np.fill_diagonal(block[:, rows], np.inf)
        nearest[rows] = block.min(axis=1)
    vehicle, dearest_depot = float(costs.vehicle.max()), float(costs.opening.max())
    dearest_plan = customers * (2 * longest + vehicle) + sum(costs.opening.tolist())
    repair = (dearest_depot + vehicle + 4 * longest) * min(customers, 64)
    wide = min(power_of_ten_below(MAX_PLAN_COST, dearest_plan), power_of_ten_below(_MAX_REPAIR, repair))
    narrow = min(wide, power_of_ten_below(_MAX_NARROW_ARC, longest)) if longest else wide
    # Every plan leaves each customer, so it pays about this much for each, and costs far below it do not matter.
    fine = float(np.sort(nearest[depots:])[(customers - 1) // 2]) or _least_positive(costs)

    def resolves(factor: float) -> bool:
        return fine * factor * customers >= _MIN_UNITS_IN_A_PLAN or _are_whole(costs, factor)

    largest = max(longest, vehicle, dearest_depot)
    if (narrow == wide or not typical or np.median(typical) * narrow >= _MIN_TYPICAL_ARC) and resolves(narrow):
        return Scale(narrow, False, None, largest)
    return Scale(wide, narrow < wide, None if resolves(wide) else fine, largest)


def finest_scale(costs: Costs) -> Scale:
    largest = max(float(block.max()) for block in costs.blocks())
    return Scale(power_of_ten_below(MAX_PLAN_COST, largest * costs.terms), True, None, largest)


def scaled_arcs(costs: Costs, scale: Scale) -> np.ndarray:
    arcs = np.empty((costs.nodes, costs.nodes), np.int64 if scale.wide else np.int32)
    for rows in row_blocks(costs.nodes):
        arcs[rows] = np.rint(costs.arcs(rows) * scale.factor)
    return arcs


def _least_positive(costs: Costs) -> float:
    return min(float(block.min(where=block > 0, initial=np.inf)) for block in costs.blocks())


def _are_whole(costs: Costs, factor: float) -> bool:
    scaled = (block * factor for block in costs.blocks())
    return all((np.abs(block - np.rint(block)) <= 1e-15 * block).all() for block in scaled)


def power_of_ten_below(limit: int, value: float) -> float:
    return 10.0 ** min(250, math.floor(math.log10(limit) - math.log10(value) - 1e-9)) if value else 1.0
