"""The scratch of `evaluate` on CUDA."""

from typing import NamedTuple

from .fields import DEPOTS, NODES, TYPES, WITH_FLEET, Ints, Loads

TILE_WIDTH = 16


class Tally(NamedTuple):
    """Scratch of CUDA alone, where a thread scores a row. Each item has an entry for each of the 32 lanes."""

    tile: Ints = 32 * (TILE_WIDTH + 1)  # the odd stride keeps the lanes in different banks
    seen: Ints = 32 * (NODES // 32 + 1)  # a bit for each customer, and for each depot in use
    depot_delivery: Loads = 32 * DEPOTS
    depot_pickup: Loads = 32 * DEPOTS
    used: Ints = WITH_FLEET * 32 * TYPES
