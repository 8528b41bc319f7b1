"""A plan as arrays on the host."""

from collections.abc import Iterable

import numpy as np

from ...backends.structs.core import Problem
from ...model.encodings import VEHICLE_STEP


class Routes:
    """The routes of a route row that have customers. `customers` lists them route after route.

    `nodes` is that row, in which each depot keeps the vehicle that it names.
    """

    def __init__(self, p: Problem, row: np.ndarray) -> None:
        self.p, self.nodes = p, without_empty_routes(row[row >= 0], p.depots)
        plain = self.nodes % VEHICLE_STEP
        heads = np.flatnonzero(plain < p.depots)
        self.depot, self.customers = plain[heads], plain[plain >= p.depots]
        self.vehicle = np.maximum(self.nodes[heads] // VEHICLE_STEP - 1, 0)
        self.starts = heads - np.arange(len(heads))
        self.sizes = np.diff(self.starts, append=len(self.customers))
        self.loads = np.array([self.totals(amounts[self.customers]) for amounts in (p.delivery, p.pickup)])

    def __len__(self) -> int:
        return len(self.depot)

    def totals(self, by_customer: np.ndarray) -> np.ndarray:
        return np.add.reduceat(by_customer, self.starts) if len(self) else by_customer

    def only(self, chosen: np.ndarray) -> "Routes":
        """`chosen` is a mask of routes."""
        return Routes(self.p, self.nodes[np.repeat(chosen, self.sizes + 1)])

    def touching(self, customers: np.ndarray) -> np.ndarray:
        """A mask of the routes whose first customer is one of these."""
        return np.isin(self.customers[self.starts], customers)

    def distances_from(self, node: int) -> np.ndarray:
        """The mean arc to each route's customers."""
        return self.totals(self.p.arcs[node, self.customers].astype(float)) / self.sizes

    def depot_loads(self) -> np.ndarray:
        """Each depot's delivery, and its pickup."""
        loads = np.zeros((self.p.depots, 2), np.int64)
        np.add.at(loads, self.depot, self.loads.T)
        return loads.T


def without_empty_routes(entries: np.ndarray, depots: int) -> np.ndarray:
    serves = entries % VEHICLE_STEP >= depots
    return entries[serves | np.append(serves[1:], False)]


def depots_of(p: Problem, row: np.ndarray) -> np.ndarray:
    """A mask of the depots in use."""
    return np.isin(np.arange(p.depots), without_empty_routes(row[row >= 0], p.depots) % VEHICLE_STEP)


def padded(parts: Iterable[np.ndarray], width: int) -> np.ndarray:
    nodes = np.concatenate([np.zeros(0, np.int32), *parts]).astype(np.int32)
    return np.concatenate([nodes, np.full(width - len(nodes), -1, np.int32)])


def rehomed(routes: Routes, depots: np.ndarray, rotate: bool = True) -> np.ndarray:
    """The plan on another set of depots. A route moves if its depot closes, or if a new one with room is cheaper.

    With `rotate`, it enters its new depot at its cheapest rotation. It gets the default vehicle there.
    """
    p, here, is_new = routes.p, routes.customers, depots & ~np.isin(np.arange(len(depots)), routes.depot)
    before = np.roll(here, 1)
    before[routes.starts] = here[routes.starts + routes.sizes - 1]
    among = np.flatnonzero(depots | np.isin(np.arange(len(depots)), routes.depot))
    detours = p.arcs[np.ix_(before, among)] + (p.arcs[np.ix_(among, here)].T - p.arcs[before, here][:, None]).astype(
        float
    )
    if not rotate:
        detours[np.isin(np.arange(len(here)), routes.starts, invert=True)] = np.inf
    costs = np.full((len(routes), len(depots)), np.inf)
    costs[:, among] = np.minimum.reduceat(detours, routes.starts)
    displaced = ~depots[routes.depot]
    gains = costs[np.arange(len(routes)), routes.depot] - costs.min(axis=1, where=is_new, initial=np.inf)
    rooms, parts = (
        p.depot_capacity - routes.depot_loads(),
        np.split(routes.nodes, (routes.starts + np.arange(len(routes)))[1:]),
    )
    for route in np.lexsort((-gains, ~displaced))[: (displaced | (gains > 0)).sum()]:
        free = (rooms - routes.loads[:, route, None]).min(axis=0)
        options = (free >= 0) & (
            depots if displaced[route] else is_new & (costs[route] < costs[route, routes.depot[route]])
        )
        if options.any() or displaced[route]:
            depot = (
                np.where(options, costs[route], np.inf).argmin()
                if options.any()
                else np.where(depots, free, -np.inf).argmax()
            )
            rooms[:, depot] -= routes.loads[:, route]
            rooms[:, routes.depot[route]] += routes.loads[:, route]
            own = detours[routes.starts[route] :][: routes.sizes[route], np.searchsorted(among, depot)]
            parts[route] = np.append(depot, np.roll(parts[route][1:], -own.argmin()))
    return padded(parts, 2 * len(here))
