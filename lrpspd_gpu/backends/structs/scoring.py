"""What the evaluator's kernels take on both backends."""

from typing import NamedTuple

from .fields import CUSTOMERS, DEPOTS, NODES, WIDTH, Flags, Floats, Ints, Loads, Longs, Places

INSERT, SWAP, OPT, MERGE = range(4)  # model.encodings.Move
ROUTES, CHROMOSOME, ASSIGNMENT, STRING, TOURS = range(5)  # model.encodings.Encoding
TILE_WIDTH = 16
TOUR_BLOCK = 8  # a sequence and its owners may be read and written this far past their end


class Amounts(NamedTuple):
    """Scores in the user's units."""

    cost: Floats
    load_excess: Floats
    depot_excess: Floats
    feasible: Flags


class Tally(NamedTuple):
    """Scratch of CUDA alone, where a thread scores a row. Each item has an entry for each of the 32 lanes."""

    tile: Ints = 32 * (TILE_WIDTH + 1)  # the odd stride keeps the lanes in different banks
    seen: Ints = 32 * (NODES // 32 + 1)  # a bit for each customer, and for each depot in use
    depot_delivery: Loads = 32 * DEPOTS
    depot_pickup: Loads = 32 * DEPOTS


class Tours(NamedTuple):
    """The scratch of a row that is read as customers in sequence, each with the depot that owns it.

    Shared memory is scarce, so `spare`, `link` and `genes` serve several steps. Each step names them for its own use.
    """

    sequence: Ints = CUSTOMERS + TOUR_BLOCK
    owner: Ints = CUSTOMERS + TOUR_BLOCK
    spare: Ints = CUSTOMERS + 1
    link: Ints = CUSTOMERS + 1  # Split notes here where the routes start.
    seen: Ints = NODES
    genes: Ints = DEPOTS
    label: Longs = CUSTOMERS + 1  # These are the labels of Split's shortest path.
    delivery: Loads = CUSTOMERS + 2 * TOUR_BLOCK  # This and `pickup` have an entry for each position.
    pickup: Loads = CUSTOMERS + 2 * TOUR_BLOCK
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS


class WarpPlan(NamedTuple):
    """Scratch of CUDA alone: a `Plan` without what a subtraction gives, since its size limits the resident warps."""

    node: Places = WIDTH
    after: Places = WIDTH
    depot: Places = WIDTH
    start: Places = WIDTH
    end: Places = WIDTH
    spare: Places = WIDTH
    position: Places = NODES
    depot_routes: Ints = DEPOTS
    head_delivery: Loads = WIDTH
    head_pickup: Loads = WIDTH
    head_peak: Loads = WIDTH
    tail_peak: Loads = WIDTH
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS
