"""Prices each forbidden arc, for a search, as the shortest way around it.

No feasible plan pays that price. But where most arcs are forbidden, it tells a search which sites are close.
"""

import numpy as np

from ...model.instance import Instance
from ...model.roads import finite_distances, roads_of

_LEAST_CLOSED_SHARE = 0.05  # of the arcs. Fewer hide nothing
_MOST_SITES = 3000
_MOST_WORK = 2 * 10**8  # sites times arcs, which takes a few seconds


def distances_with_detours(instance: Instance) -> np.ndarray | None:
    """Returns None if few arcs are forbidden, or if the network is too large."""
    closed = roads_of(instance).closed
    if closed is None or len(closed) > _MOST_SITES or closed.mean() < _LEAST_CLOSED_SHARE:
        return None
    arcs = instance.distances()
    arcs[closed] = np.inf
    is_missing = np.isinf(arcs)  # between depots too
    detours = _shortest_ways(arcs)
    distances = finite_distances(instance)
    longest = max(distances.max(), detours.max(where=detours < np.inf, initial=0))
    np.minimum(detours, longest, out=distances, where=is_missing)
    return distances


def _shortest_ways(arcs: np.ndarray) -> np.ndarray:
    """In a large network, a way leaves each site by one of its shortest arcs."""
    from scipy.sparse import csr_matrix  # slow to import, and seldom needed
    from scipy.sparse.csgraph import dijkstra

    sites = len(arcs)
    ways_out = min(sites, _MOST_WORK // sites**2)
    origins = np.repeat(np.arange(sites), ways_out)
    targets = np.argsort(arcs, axis=1, kind="stable")[:, :ways_out].ravel()
    lengths = arcs[origins, targets]
    is_open = lengths < np.inf
    return dijkstra(csr_matrix((lengths[is_open], (origins[is_open], targets[is_open])), arcs.shape))
