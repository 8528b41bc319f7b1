"""Finds the part of a plan that a change of depots concerns, so that the rest need not be annealed."""

import numpy as np

from .regions import MOST_STOPS, Region, region_of
from .routes import Routes, mask_of

_LEAST_SIZE = 1.25  # times that of a usual region
_SURROUNDINGS = 2  # a focus has this many times the customers that are likely to change their depot
_WHOLE_PLAN_WITHIN = 1.5  # if the plan has no more than this times the customers of a focus, all of it is taken
_NEARBY_DEPOTS = 12


def around_changes(routes: Routes, old_depots: np.ndarray, new_depots: np.ndarray, size: int) -> np.ndarray:
    """Lists the customers of the depots that close, and of the routes nearest to those that open or close."""
    displaced = ~new_depots[routes.depot]
    displaced_customers = routes.sizes[displaced].sum()
    # Depots that open attract what they have room for, but no more than an old depot's fair share.
    new_room = routes.problem.depot_capacity[new_depots & ~old_depots].sum()
    total_load = max(1, routes.loads.max(axis=0).sum())
    attracted_customers = min(new_room / total_load, 1 / old_depots.sum()) * len(routes.customers)
    wanted = max(_LEAST_SIZE * size, _SURROUNDINGS * displaced_customers, _SURROUNDINGS * attracted_customers)
    if _WHOLE_PLAN_WITHIN * wanted >= len(routes.customers):
        return routes.customers

    changed = np.flatnonzero(old_depots != new_depots)
    distances = np.min([routes.distances_from(depot) for depot in changed.tolist()], axis=0)
    order = np.lexsort((distances, ~displaced))  # displaced routes first, and then the nearest
    count = np.searchsorted(routes.sizes[order].cumsum(), wanted) + 1
    return routes.only(mask_of(order[:count], len(routes))).customers


def focus_region(routes: Routes, depots: np.ndarray, customers: np.ndarray) -> Region:
    """Makes a region of these customers' routes, with all the room that the rest of the plan leaves at the `depots`."""
    problem = routes.problem
    inside = routes.touching(customers)
    part = routes.only(inside)
    used_outside = mask_of(routes.depot[~inside], problem.depots)
    distances = np.where(depots, problem.arcs[: problem.depots, part.customers].min(axis=1), np.inf)
    nearby = np.argsort(distances, kind="stable")[: min(_NEARBY_DEPOTS, depots.sum())]
    region_depots = np.unique([*part.depot, *nearby, *np.flatnonzero(depots & ~used_outside)])
    fits_into_a_chain = len(part.customers) <= MOST_STOPS
    loose = np.full(len(part.customers), fits_into_a_chain)
    return region_of(part, region_depots, routes.spare_room(), used_outside, loose)
