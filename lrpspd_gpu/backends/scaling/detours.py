"""Prices each forbidden arc, for a search, as the shortest way around it.

No feasible plan pays that price. But where most arcs are forbidden, it tells a search which sites are close.
"""

import numpy as np

from ...model.instance import Instance
from ...model.roads import finite_distances, roads_of

_MOST_WORK = 2 * 10**8  # origins times arcs, which takes a few seconds
_FEWEST_WAYS_OUT = 8


def distances_with_detours(instance: Instance) -> np.ndarray | None:
    """Returns None if no arc is forbidden, or if the network is too large."""
    closed = roads_of(instance).closed
    if closed is None:
        return None
    distances = instance.distances()
    missing = closed | np.isinf(distances)  # the second adds the arcs between depots
    origins = np.flatnonzero(missing.any(axis=1))
    ways_out = _MOST_WORK // (len(origins) * len(distances))
    if ways_out < _FEWEST_WAYS_OUT:
        return None

    detours = _shortest_ways(np.where(missing, np.inf, distances), origins, ways_out)
    distances = finite_distances(instance)
    longest = max(distances.max(), detours.max(where=detours < np.inf, initial=0))
    distances[origins] = np.where(missing[origins], np.minimum(detours, longest), distances[origins])
    return distances


def _shortest_ways(arcs: np.ndarray, origins: np.ndarray, ways_out: int) -> np.ndarray:
    """Returns a row for each origin. A way may leave each site by its `ways_out` shortest arcs."""
    from scipy.sparse import csr_matrix  # slow to import, and seldom needed
    from scipy.sparse.csgraph import dijkstra

    rank = min(ways_out, len(arcs) - 1)
    longest_used = np.partition(arcs, rank, axis=1)[:, [rank]]
    used = np.nonzero((arcs <= longest_used) & (arcs < np.inf))
    return dijkstra(csr_matrix((arcs[used], used), arcs.shape), indices=origins)
