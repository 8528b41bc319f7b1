"""What the evaluator's kernels take on both backends."""

from typing import NamedTuple

from ...fields import CUSTOMERS, DEPOTS, NODES, WIDTH, Bytes, Flags, Floats, Ints, Loads, Longs

INSERT, SWAP, OPT, MERGE = range(4)  # model.encodings.Move
ROUTES, CHROMOSOME, ASSIGNMENT, STRING, TOURS = range(5)  # model.encodings.Encoding
TOUR_BLOCK = 8  # a sequence and its owners may be read and written this far past their end


class Amounts(NamedTuple):
    """Scores in the user's units."""

    cost: Floats
    load_excess: Floats
    depot_excess: Floats
    feasible: Flags


class Tally(NamedTuple):
    """Scratch of `evaluate` on CUDA."""

    seen: Bytes = NODES
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS
    depot_routes: Ints = DEPOTS


class Tours(NamedTuple):
    """Scratch: customers in sequence, each with the depot that owns it."""

    sequence: Ints = CUSTOMERS + TOUR_BLOCK
    owner: Ints = CUSTOMERS + TOUR_BLOCK
    spare: Ints = CUSTOMERS + 1
    link: Ints = CUSTOMERS + 1
    seen: Ints = NODES
    genes: Ints = DEPOTS
    label: Longs = CUSTOMERS + 1
    travel: Longs = CUSTOMERS + 1
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS


class Plan(NamedTuple):
    """Scratch: a route row, indexed by position so that moves can be scored by joining segments."""

    node: Ints = WIDTH
    after: Ints = WIDTH  # the next node on the route
    depot: Ints = WIDTH
    start: Ints = WIDTH  # position of the route's depot
    end: Ints = WIDTH  # position of the route's last stop
    spare: Ints = WIDTH
    position: Ints = NODES  # by customer
    depot_routes: Ints = DEPOTS
    head_delivery: Loads = WIDTH  # the head is the route up to and including a position
    head_pickup: Loads = WIDTH
    head_peak: Loads = WIDTH
    tail_delivery: Loads = WIDTH  # the tail is the rest
    tail_pickup: Loads = WIDTH
    tail_peak: Loads = WIDTH
    excess: Loads = WIDTH  # of the whole route
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS
