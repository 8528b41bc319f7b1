"""The distance and time of each arc. A forbidden arc is as long as the longest open one, so it is never free."""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from .instance import Instance

_found: WeakKeyDictionary[Instance, "Roads"] = WeakKeyDictionary()


class Roads:
    """What the matrices say about forbidden arcs."""

    def __init__(self, instance: Instance) -> None:
        self._distances, self._depots = instance.distance.matrix, instance.num_depots
        self._times = instance.travel_time.matrix if instance.travel_time else None

    @cached_property
    def closed(self) -> np.ndarray | None:
        """A mask of the forbidden arcs that a route could otherwise take, or None if there are none."""
        masks = [np.isinf(matrix) for matrix in (self._distances, self._times) if matrix is not None]
        if not masks:
            return None
        mask = masks[0] | masks[-1]
        mask[: self._depots, : self._depots] = False
        np.fill_diagonal(mask, False)
        return mask if mask.any() else None

    @cached_property
    def longest_distance(self) -> float:
        return _longest(self._distances)

    @cached_property
    def longest_time(self) -> float:
        return _longest(self._times)


def roads_of(instance: Instance) -> Roads:
    if instance not in _found:
        _found[instance] = Roads(instance)
    return _found[instance]


def finite_distances(instance: Instance, origins: slice = slice(None)) -> np.ndarray:
    block = instance.distances(origins)
    if instance.distance.matrix is not None:
        np.minimum(block, roads_of(instance).longest_distance, out=block)
    np.fill_diagonal(block[:, origins], 0)
    return block


def finite_times(instance: Instance, origins: slice = slice(None)) -> np.ndarray:
    assert instance.travel_time is not None
    if instance.travel_time.speed:
        return finite_distances(instance, origins) / instance.travel_time.speed
    block = np.minimum(instance.travel_time.matrix[origins], roads_of(instance).longest_time)
    np.fill_diagonal(block[:, origins], 0)
    return block


def _longest(matrix: Any) -> float:
    return max(float(row.max(where=row < np.inf, initial=0)) for row in matrix)
