"""What the evaluator's kernels take on both backends."""

from typing import NamedTuple

from .fields import (
    CUSTOMERS,
    DEPOTS,
    NODES,
    TYPES,
    WIDTH,
    WITH_FLEET,
    WITH_RULES,
    Entries,
    Ints,
    Loads,
    Longs,
    Places,
    Stretches,
)

INSERT, SWAP, OPT, MERGE = range(4)  # model.encodings.Move
ROUTES, CHROMOSOME, ASSIGNMENT, STRING, TOURS = range(5)  # model.encodings.Encoding
DUMMY = -1  # in a string. Within `msa`, DUMMY - 1 - k is a dummy that gives the next route a vehicle of type k
TOUR_BLOCK = 8  # a sequence and its owners may be read and written this far past their end
_TILE = 32  # the positions that a warp takes at a time


class Tours(NamedTuple):
    """The scratch of a row that is read as customers in sequence, each with the depot that owns it.

    Shared memory is scarce, so `spare`, `link` and `genes` serve several steps. Each step names them for its own use.
    """

    sequence: Ints = CUSTOMERS + TOUR_BLOCK
    owner: Ints = CUSTOMERS + TOUR_BLOCK
    spare: Ints = CUSTOMERS + 1
    link: Ints = CUSTOMERS + 1  # Split notes here the position after each route.
    seen: Ints = NODES
    genes: Ints = DEPOTS
    label: Longs = CUSTOMERS + 1  # These are the labels of Split's shortest path.
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS


class WarpTours(NamedTuple):
    """Scratch of CUDA alone: what a warp needs of `Tours`. Its size limits the resident warps."""

    sequence: Places = CUSTOMERS + _TILE  # A warp may read and write past the end of such an array.
    owner: Ints = CUSTOMERS + _TILE
    spare: Places = CUSTOMERS + 1
    link: Places = CUSTOMERS + _TILE  # Split notes here where the route that ends before a position starts.
    genes: Ints = DEPOTS
    label: Longs = CUSTOMERS + 1
    demands: Loads = 2 * (CUSTOMERS + 1)  # A delivery and a pickup lie side by side, so that one load reads both.
    need: Ints = 1  # It says what Split's fast path must do for this row.
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS


class WarpPlan(NamedTuple):
    """Scratch of CUDA alone: an indexed route row. Its size limits the resident warps, so it keeps no scores."""

    entry: Entries = WIDTH  # the row. This and the next three are by position
    spare: Entries = WIDTH
    start: Places = WIDTH  # the position of the route's depot
    end: Places = WIDTH  # the position of the route's last stop
    position: Places = NODES  # by customer
    up_to: Stretches = NODES  # by node: from its depot up to it. A depot has only itself, here and in the next
    onwards: Stretches = NODES  # from it to its route's last stop
    depot_routes: Ints = DEPOTS
    depot_delivery: Loads = DEPOTS  # This and the pickup are counted from the capacity, so only an excess is above 0.
    depot_pickup: Loads = DEPOTS
    used: Ints = WITH_FLEET * TYPES  # the routes of each type
    counted_depots: Ints = WITH_FLEET


class OpenRoutes(NamedTuple):
    """Scratch of CUDA alone: the stops from each position to the one that Split has reached."""

    stops: Stretches = WITH_RULES * CUSTOMERS
