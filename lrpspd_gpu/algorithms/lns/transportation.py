"""Estimates the routing cost of many sets of depots at once."""

import numpy as np

from ...backends.structs.core import Problem

_MOST_GROUPS = 200
_SCALING_ROUNDS = 40
_DETOUR_FACTOR = 1.15  # routes are neither straight nor full
_SOFTNESS = 0.04  # of the median unit cost: demand spreads over depots that differ by less
_OPERATIONS_PER_SECOND = 3e9  # a fixed figure, so that results do not depend on the hardware


class Transportation:
    """Each unit of demand pays its share of a full vehicle's return trip to a depot that has room.

    Customers are merged into groups, and Sinkhorn scaling solves the transportation problem.
    """

    def __init__(self, problem: Problem, demand: np.ndarray, total_demand: int, room: np.ndarray) -> None:
        depots = problem.depots
        customers = problem.nodes - depots
        self.room = room

        centres = depots + np.unique(np.linspace(0, customers - 1, _MOST_GROUPS).astype(int))
        nearest_centre = problem.arcs[centres, depots:].argmin(axis=0)
        _, group = np.unique(nearest_centre, return_inverse=True)
        weights = demand + max(total_demand, 1) * 1e-9 / customers  # no group may weigh nothing
        self.demand = np.bincount(group, weights)

        return_trips = problem.arcs[depots:, :depots].astype(float) + problem.arcs[:depots, depots:].T
        weighted_trips = np.column_stack([np.bincount(group, weights * trips) for trips in return_trips.T])
        vehicle_load = min(max(problem.capacity, 1), weights.sum())
        self.unit_costs = weighted_trips / self.demand[:, None] * _DETOUR_FACTOR / vehicle_load  # by group and depot

        self.softness = _SOFTNESS * np.median(self.unit_costs) or 1.0
        regret = self.unit_costs - self.unit_costs.min(axis=1, keepdims=True)
        self.affinity = np.exp(-np.minimum(regret / self.softness, 100))

    def costs(self, sets: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Returns each set's travel cost, and the price of what still overflows its depots after the last round."""
        # A depot's scaling is 1 while it has room, and falls until it attracts no more than it can take.
        scaling = sets.astype(float)
        for _ in range(_SCALING_ROUNDS):
            attracted = self._group_scaling(scaling) @ self.affinity
            scaling = sets * np.clip(self.room / attracted, 1e-100, 1)
        group_scaling = self._group_scaling(scaling)
        travel = (group_scaling @ (self.affinity * self.unit_costs)) * scaling
        loads = (group_scaling @ self.affinity) * scaling
        prices = -self.softness * np.log(np.where(sets, scaling, 1))
        return travel.sum(axis=1), (prices * (loads - self.room)).sum(axis=1)

    def sets_priced_in(self, seconds: float) -> float:
        """Guesses for how many sets `costs` can be found in that time."""
        operations = _SCALING_ROUNDS * len(self.demand) * (4 * len(self.room) + 40)
        return seconds * _OPERATIONS_PER_SECOND / operations

    def _group_scaling(self, depot_scaling: np.ndarray) -> np.ndarray:
        """Returns the factors with which each group sends exactly its demand."""
        return self.demand / (depot_scaling @ self.affinity.T)
