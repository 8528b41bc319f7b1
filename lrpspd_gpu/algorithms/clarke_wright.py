"""The part of the Extended Clarke and Wright heuristic that is the same for every random run."""

import numpy as np

from ..backends.structs.core import Problem
from ..backends.structs.hga import Savings

_ARCS_FOR_EACH_CUSTOMER = 24


def starting_savings(p: Problem) -> Savings:
    home = assign_by_regret(p)
    origins, targets, savings = [], [], []
    for node in range(p.depots, p.nodes):
        depot = home[node]
        others = np.flatnonzero(home == depot)
        others = others[others != node]
        others = others[np.argsort(p.arcs[node, others], kind="stable")[:_ARCS_FOR_EACH_CUSTOMER]]
        saving = (
            p.vehicle_cost + int(p.arcs[node, depot]) + p.arcs[depot, others].astype(np.int64) - p.arcs[node, others]
        )
        targets.append(others[saving > 0])
        origins.append(np.full(len(targets[-1]), node))
        savings.append(saving[saving > 0])
    order = np.argsort(-np.concatenate(savings), kind="stable")
    origin, target = (np.append(np.concatenate(ends)[order], 0).astype(np.int32) for ends in (origins, targets))
    return Savings(len(order), home.astype(np.int32), origin, target)


def assign_by_regret(p: Problem) -> np.ndarray:
    """Customers who would lose most at their second closest depot choose first, until all are placed."""
    m = p.depots
    trips = p.arcs[:, :m].astype(float) + p.arcs[:m].T
    demands = np.column_stack([p.delivery, p.pickup])
    room = np.column_stack([p.depot_capacity, p.depot_capacity])
    home = np.full(p.nodes, -1)
    while len(waiting := m + np.flatnonzero(home[m:] < 0)):
        fits = np.asarray((demands[waiting, None] <= room).all(axis=2))
        costs = np.where(fits, trips[waiting], 2 * trips.max() + 1)
        regret = np.diff(np.sort(costs, axis=1)[:, :2], axis=1).sum(axis=1)
        for index in np.argsort(-regret, kind="stable"):
            node = waiting[index]
            # A customer that fits nowhere overloads the emptiest depot, and the search repairs that.
            depot = costs[index].argmin() if fits[index].any() else room.min(axis=1).argmax()
            if (demands[node] <= room[depot]).all() or not fits[index].any():
                home[node] = depot
                room[depot] -= demands[node]
    return home
