"""Moves the routes of a plan to another set of depots."""

import numpy as np

from .routes import Routes, padded


def rehomed(routes: Routes, depots: np.ndarray, rotate: bool = True) -> np.ndarray:
    """Returns the plan on the depots of a mask. A route moves if its depot closes, or a new one with room is cheaper.

    With `rotate`, it enters its new depot at its cheapest rotation. It gets the default vehicle there.
    """
    used = routes.used_depots()
    is_new = depots & ~used
    candidates = np.flatnonzero(depots | used)
    detours = _detours(routes, candidates, rotate)
    costs = np.full((len(routes), len(depots)), np.inf)  # of linking each route to each depot
    costs[:, candidates] = np.minimum.reduceat(detours, routes.starts)
    present_costs = costs[np.arange(len(routes)), routes.depot]
    gains = present_costs - costs.min(axis=1, where=is_new, initial=np.inf)

    # Routes that lose their depot choose first, and then those that gain most.
    displaced = ~depots[routes.depot]
    mover_count = np.count_nonzero(displaced | (gains > 0))
    movers = np.lexsort((-gains, ~displaced))[:mover_count]

    rooms = routes.spare_room()
    heads = routes.starts + np.arange(len(routes))
    parts = np.split(routes.nodes, heads[1:])
    for route in movers:
        load = routes.loads[:, route]
        room_left = (rooms - load[:, None]).min(axis=0)
        if displaced[route]:
            options = depots & (room_left >= 0)
        else:
            options = is_new & (room_left >= 0) & (costs[route] < present_costs[route])

        if options.any():
            depot = np.where(options, costs[route], np.inf).argmin()
        elif displaced[route]:
            depot = np.where(depots, room_left, -np.inf).argmax()  # it fits nowhere, and overloads this one least
        else:
            continue

        rooms[:, depot] -= load
        rooms[:, routes.depot[route]] += load
        start = routes.starts[route]
        own_detours = detours[start : start + routes.sizes[route], np.searchsorted(candidates, depot)]
        customers = parts[route][1:]
        parts[route] = np.append(depot, np.roll(customers, -own_detours.argmin()))
    return padded(parts, 2 * len(routes.customers))


def _detours(routes: Routes, depots: np.ndarray, rotate: bool) -> np.ndarray:
    """Takes each route as a ring of customers, and prices a visit to each of the depots just before each customer."""
    arcs = routes.problem.arcs
    customers = routes.customers
    previous = np.roll(customers, 1)
    previous[routes.starts] = customers[routes.starts + routes.sizes - 1]
    to_depot = arcs[np.ix_(previous, depots)]
    from_depot = arcs[np.ix_(depots, customers)].T
    direct = arcs[previous, customers][:, None]
    detours = to_depot + (from_depot - direct).astype(float)
    if not rotate:
        detours[np.isin(np.arange(len(customers)), routes.starts, invert=True)] = np.inf
    return detours
