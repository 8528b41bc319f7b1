"""The part of the Extended Clarke and Wright heuristic that is the same for every random run."""

import numpy as np

from ..backends.structs.core import Problem
from ..backends.structs.hga import Savings

_ARCS_FOR_EACH_CUSTOMER = 24


def starting_savings(problem: Problem) -> Savings:
    """Gives each customer a depot, and lists the arcs to its nearest fellows there by falling saving."""
    arcs = problem.arcs
    home = assign_by_regret(problem)
    origins = []
    targets = []
    savings = []
    for customer in range(problem.depots, problem.nodes):
        depot = home[customer]
        fellows = np.flatnonzero(home == depot)
        fellows = fellows[fellows != customer]
        nearest = fellows[np.argsort(arcs[customer, fellows], kind="stable")[:_ARCS_FOR_EACH_CUSTOMER]]
        # Joining two routes saves a vehicle, the way back from the first and the way out to the second.
        spared = problem.vehicle_cost + int(arcs[customer, depot]) + arcs[depot, nearest].astype(np.int64)
        saving = spared - arcs[customer, nearest]
        pays = saving > 0
        origins.append(np.full(pays.sum(), customer))
        targets.append(nearest[pays])
        savings.append(saving[pays])
    order = np.argsort(-np.concatenate(savings), kind="stable")
    # One more entry keeps the arrays from being empty.
    origin = np.append(np.concatenate(origins)[order], 0).astype(np.int32)
    target = np.append(np.concatenate(targets)[order], 0).astype(np.int32)
    return Savings(len(order), home.astype(np.int32), origin, target)


def assign_by_regret(problem: Problem) -> np.ndarray:
    """Returns each customer's depot, by node. Those who would lose most at their second closest depot choose first."""
    depots = problem.depots
    return_trips = problem.arcs[:, :depots].astype(float) + problem.arcs[:depots].T
    prohibitive = 2 * return_trips.max() + 1
    demands = np.column_stack([problem.delivery, problem.pickup])
    room = np.column_stack([problem.depot_capacity, problem.depot_capacity])
    home = np.full(problem.nodes, -1)
    waiting = np.arange(depots, problem.nodes)
    while len(waiting):
        fits = np.asarray((demands[waiting, None] <= room).all(axis=2))
        costs = np.where(fits, return_trips[waiting], prohibitive)
        two_cheapest = np.sort(costs, axis=1)[:, :2]
        regret = two_cheapest[:, -1] - two_cheapest[:, 0]
        for index in np.argsort(-regret, kind="stable"):
            customer = waiting[index]
            if fits[index].any():
                depot = costs[index].argmin()
                if (demands[customer] > room[depot]).any():
                    continue  # others have filled it in this pass, so the customer chooses again in the next
            else:
                depot = room.min(axis=1).argmax()  # it overloads the emptiest depot, and the search repairs that
            home[customer] = depot
            room[depot] -= demands[customer]
        waiting = waiting[home[waiting] < 0]
    return home
