"""What the further rules say about sets of depots."""

from typing import NamedTuple

import numpy as np

from ...backends.fixed_point import FixedPoint
from ...model.roads import roads_of
from ...model.solvability import Reach

_MOST_WORK_FOR_DETOURS = 10**8


class DepotLimits(NamedTuple):
    usable: np.ndarray  # a mask of the depots that have vehicles
    room: np.ndarray  # what each can take, and its vehicles can carry
    counted: np.ndarray
    least: int
    most: int
    reach: np.ndarray  # for each group of customers, which depots can serve them
    price: np.ndarray  # of a set that cannot

    def allow(self, sets: np.ndarray) -> np.ndarray:
        sizes = (sets & self.counted).sum(axis=1)
        return (self.least <= sizes) & (sizes <= self.most) & ~(sets & ~self.usable).any(axis=1)

    def penalty(self, sets: np.ndarray) -> np.ndarray:
        return (sets @ self.reach == 0) @ self.price

    def first_of(self, order: np.ndarray, wanted: np.ndarray) -> np.ndarray:
        """For each order of the depots, the `wanted` ones, with more or fewer to get an allowed number."""
        counts = (self.counted & self.usable)[order].cumsum(axis=1)
        taken = (wanted | (counts <= self.least) & (self.least > 0)) & ((counts <= self.most) | ~self.counted[order])
        sets = np.zeros(order.shape, bool)
        np.put_along_axis(sets, order, taken, axis=1)
        return sets & self.usable


def depot_limits(fixed: FixedPoint) -> DepotLimits:
    p, instance, everyone = fixed.problem, fixed.costs.instance, np.ones(fixed.problem.depots, bool)
    if fixed.ruled is None:
        return DepotLimits(everyone, p.depot_capacity, everyone, 0, p.depots, np.zeros((p.depots, 0)), np.zeros(0))
    rules = fixed.ruled.rules
    vehicles = (rules.barred == 0) * rules.available
    room = np.minimum(
        p.depot_capacity, np.minimum(vehicles @ rules.capacity[:-1].astype(float), 2.0**61).astype(np.int64)
    )
    # A forbidden arc from a depot does not mean that it cannot serve the customer.
    direct = roads_of(instance).closed is None or p.depots * p.nodes**2 > _MOST_WORK_FOR_DETOURS
    reach, sizes = np.unique(Reach(instance, direct).served, axis=1, return_counts=True)
    price = (p.opening.max() + 2.0 * p.arcs[: p.depots].max()) * (1 + np.log(sizes)) * reach.any(axis=0)
    counts = rules.counted > 0, rules.min_depots, rules.max_depots
    return DepotLimits(vehicles.any(axis=1), room, *counts, reach.astype(float), price)
