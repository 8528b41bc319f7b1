"""A plan as arrays on the host."""

from collections.abc import Iterable

import numpy as np

from ...backends.structs.core import Problem
from ...model.encodings import VEHICLE_STEP


class Routes:
    """The routes of a route row that have customers.

    `nodes` is the row without its empty routes and padding, in which each depot keeps the vehicle that it names.
    `customers` lists the customers route after route. `depot`, `vehicle`, `starts` (in `customers`) and `sizes` have
    an entry for each route, and `loads` has a row of their deliveries and a row of their pickups.
    """

    def __init__(self, problem: Problem, row: np.ndarray) -> None:
        self.problem = problem
        self.nodes = without_empty_routes(row[row >= 0], problem.depots)
        sites = self.nodes % VEHICLE_STEP
        heads = np.flatnonzero(sites < problem.depots)
        self.depot = sites[heads]
        self.vehicle = np.maximum(self.nodes[heads] // VEHICLE_STEP - 1, 0)
        self.customers = sites[sites >= problem.depots]
        self.starts = heads - np.arange(len(heads))
        self.sizes = np.diff(self.starts, append=len(self.customers))
        deliveries = self.totals(problem.delivery[self.customers])
        pickups = self.totals(problem.pickup[self.customers])
        self.loads = np.array([deliveries, pickups])

    def __len__(self) -> int:
        return len(self.depot)

    def totals(self, by_customer: np.ndarray) -> np.ndarray:
        """Sums an array that runs parallel to `customers` over each route."""
        if len(self) == 0:
            return by_customer
        return np.add.reduceat(by_customer, self.starts)

    def only(self, chosen: np.ndarray) -> "Routes":
        """Returns the routes that the mask `chosen` marks."""
        return Routes(self.problem, self.nodes[np.repeat(chosen, self.sizes + 1)])

    def touching(self, customers: np.ndarray) -> np.ndarray:
        """Returns a mask of the routes whose first customer is one of these."""
        return np.isin(self.customers[self.starts], customers)

    def distances_from(self, node: int) -> np.ndarray:
        """Returns the mean arc from a node to each route's customers."""
        return self.totals(self.problem.arcs[node, self.customers].astype(float)) / self.sizes

    def used_depots(self) -> np.ndarray:
        """Returns a mask of the depots at which a route starts."""
        return mask_of(self.depot, self.problem.depots)

    def depot_loads(self) -> np.ndarray:
        """Returns a row of each depot's delivery, and a row of its pickup."""
        loads = np.zeros((self.problem.depots, 2), np.int64)
        np.add.at(loads, self.depot, self.loads.T)
        return loads.T

    def spare_room(self) -> np.ndarray:
        """Returns how much more delivery and pickup each depot can take, which is negative if it is overloaded."""
        return self.problem.depot_capacity - self.depot_loads()


def mask_of(indices: np.ndarray, length: int) -> np.ndarray:
    return np.isin(np.arange(length), indices)


def without_empty_routes(entries: np.ndarray, depots: int) -> np.ndarray:
    is_customer = entries % VEHICLE_STEP >= depots
    precedes_a_customer = np.append(is_customer[1:], False)
    return entries[is_customer | precedes_a_customer]


def depots_of(problem: Problem, row: np.ndarray) -> np.ndarray:
    """Returns a mask of the depots that a route row uses."""
    sites = without_empty_routes(row[row >= 0], problem.depots) % VEHICLE_STEP
    return mask_of(sites, problem.depots)


def padded(parts: Iterable[np.ndarray], width: int) -> np.ndarray:
    """Joins the parts into one route row, and fills it up with -1."""
    nodes = np.concatenate([np.zeros(0, np.int32), *parts]).astype(np.int32)
    return np.concatenate([nodes, np.full(width - len(nodes), -1, np.int32)])
