"""The scratch of `evaluate` on CUDA."""

from typing import NamedTuple

from .fields import DEPOTS, NODES, TYPES, WITH_FLEET, Arcs, Ints, Length, Loads

_ROWS = Length(lambda shape: 1 if shape.has_few_rows else 32)  # of a warp
_WITH_DEMANDS = Length(lambda shape: int(shape.shares_demands))
_WITH_ARCS = Length(lambda shape: int(shape.shares_arcs))


class Tally(NamedTuple):
    """Each item has an entry for each row of the warp, so that the lanes stay in different banks."""

    seen: Ints = _ROWS * (NODES // 32 + 1)  # a bit for each customer, and for each depot in use
    depot_delivery: Loads = _ROWS * DEPOTS
    depot_pickup: Loads = _ROWS * DEPOTS
    used: Ints = WITH_FLEET * _ROWS * TYPES


class BlockTables(NamedTuple):
    """All warps of a block read these copies, if there is room for them."""

    demands: Loads = _WITH_DEMANDS * 2 * NODES  # each node's delivery and pickup
    arcs: Arcs = _WITH_ARCS * NODES * NODES
