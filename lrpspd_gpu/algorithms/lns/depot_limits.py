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
        """Takes the `wanted` depots of each order, with more or fewer to get an allowed number."""
        counts = (self.counted & self.usable)[order].cumsum(axis=1)
        is_needed = (counts <= self.least) & (self.least > 0)
        is_allowed = (counts <= self.most) | ~self.counted[order]
        taken = (wanted | is_needed) & is_allowed
        sets = np.zeros(order.shape, bool)
        np.put_along_axis(sets, order, taken, axis=1)
        return sets & self.usable


def depot_limits(fixed: FixedPoint) -> DepotLimits:
    problem = fixed.problem
    reach, price = _reach(fixed) if fixed.parts else (np.zeros((problem.depots, 0)), np.zeros(0))
    fleet = problem.fleet
    if not fleet:
        everyone = np.ones(problem.depots, bool)
        return DepotLimits(everyone, problem.depot_capacity, everyone, 0, problem.depots, reach, price)
    vehicles = np.where(fleet.barred, 0, fleet.available)[:, : fleet.types]
    carried = np.minimum(vehicles @ fleet.capacity[: fleet.types].astype(float), 2.0**61).astype(np.int64)
    room = np.minimum(problem.depot_capacity, carried)
    usable = vehicles.sum(axis=1) > 0
    return DepotLimits(usable, room, fleet.counted > 0, fleet.min_depots, fleet.max_depots, reach, price)


def _reach(fixed: FixedPoint) -> tuple[np.ndarray, np.ndarray]:
    """Groups the customers by the depots that can serve them. Returns those, and the price of missing each group."""
    problem = fixed.problem
    instance = fixed.costs.instance
    # A forbidden arc from a depot does not mean that it cannot serve the customer.
    direct = roads_of(instance).closed is None or problem.depots * problem.nodes**2 > _MOST_WORK_FOR_DETOURS
    reach, sizes = np.unique(Reach(instance, direct).served, axis=1, return_counts=True)
    dearest_fix = problem.opening.max() + 2.0 * problem.arcs[: problem.depots].max()
    return reach.astype(float), np.where(reach.any(axis=0), dearest_fix * (1 + np.log(sizes)), 0)
