"""The named tuples that kernels take. kernels/structs.cuh declares the same fields in the same order.

Scratch tuples are built from `Space` entries. Each backend turns those into memory for each worker.
"""

from typing import Any, NamedTuple

import numpy as np

Array = Any  # a NumPy or device array outside a kernel, a pointer inside
MALFORMED = -1  # the cost that marks a row or move as malformed
NEVER = 2**62  # worse than any cost
THRESHOLD_COUNT = 4096
FRACTION_BITS = 16  # thresholds, rates and relative temperatures are multiples of 2**-16
ONE = 2**FRACTION_BITS


class Space(NamedTuple):
    dtype: type
    length: int


def ints(length: int) -> Space:
    return Space(np.int32, length)


def longs(length: int) -> Space:
    return Space(np.int64, length)


class Problem(NamedTuple):
    """An instance in fixed point."""

    depots: int
    nodes: int
    capacity: int
    vehicle_cost: int
    load_shift: int  # penalties are paid for each 2**load_shift of load, so that they cannot overflow
    arcs: Array
    delivery: Array
    pickup: Array
    surplus: Array  # delivery less pickup; hugely negative at depots
    depot_capacity: Array  # its type is that of all loads in scratch
    opening: Array
    thresholds: Array  # quantiles of -ln(u)
    legs: Array  # arcs with their target's demands, for the CPU's vector code; otherwise empty


class Batch(NamedTuple):
    """The rows that a launch works on, and the key of its random numbers."""

    first: int
    last: int
    seed: int
    step: int


class Amounts(NamedTuple):
    """Scores in the user's units: three flat arrays of float64, and one of bool."""

    cost: Array
    load_excess: Array
    depot_excess: Array
    feasible: Array


class Tally(NamedTuple):
    """Scratch of `evaluate`."""

    seen: Array
    depot_delivery: Array
    depot_pickup: Array
    depot_routes: Array
    tile: Array  # this and the rest are for the CPU's vector code
    route_owner: Array
    route_delivery: Array
    route_pickup: Array
    fetched: Array


class Tours(NamedTuple):
    """Scratch: customers in sequence, each with the depot that owns it."""

    sequence: Array
    owner: Array
    spare: Array
    link: Array
    seen: Array
    genes: Array
    label: Array
    travel: Array
    depot_delivery: Array
    depot_pickup: Array


class Plan(NamedTuple):
    """Scratch: a route row, indexed by position so that moves can be scored by joining segments."""

    node: Array
    after: Array  # the next node on the route
    depot: Array
    start: Array  # position of the route's depot
    end: Array  # position of the route's last stop
    spare: Array
    position: Array  # by customer
    depot_routes: Array
    head_delivery: Array  # the head is the route up to and including a position
    head_pickup: Array
    head_peak: Array
    tail_delivery: Array  # the tail is the rest
    tail_pickup: Array
    tail_peak: Array
    excess: Array  # of the whole route
    depot_delivery: Array
    depot_pickup: Array
    cuts: Array  # for the CPU's vector code


class Savings(NamedTuple):
    """Where the Clarke and Wright heuristic starts: each customer's depot, and arcs by falling saving."""

    arc_count: int
    home: Array
    origin: Array
    target: Array


class Merges(NamedTuple):
    """Scratch: the best merge of each route."""

    change: Array
    route: Array
    partner: Array
    depot: Array


class Trail(NamedTuple):
    """Scratch: an MSA string, and the decoder's state after each of its entries."""

    node: Array
    spare: Array
    position: Array
    block_end: Array
    walks: Array


class StringSteps(NamedTuple):
    """What a launch of `anneal_strings` does."""

    first: int
    last: int
    temperature: int
    weight: int
    sweep: int  # 1 to try every swap and insertion in order, instead of random moves


class Clusters(NamedTuple):
    """Scratch of `cluster`."""

    member: Array
    taken: Array
    start: Array
    owner: Array
    delivery: Array
    pickup: Array
    distance: Array
    remoteness: Array


class Colony(NamedTuple):
    """The parameters of the ant colony system. `evaporation` and `greed` are fractions."""

    ants: int
    rounds: int
    alpha: int
    beta: int
    evaporation: int
    greed: int
    stride: int  # stops on the longest route, depot included


class Trails(NamedTuple):
    """Scratch of `route_ants`, by position in the row."""

    node: Array
    starts: Array
    tour: Array
    best: Array
    pheromone: Array
    appeal: Array


class Ruin(NamedTuple):
    """The fixed settings of ruin and recreate. Rates are fractions."""

    neighbour_count: int
    insertion_neighbours: int  # 0 to try every position
    mean_removed: int
    max_string: int
    blink_rate: int
    new_route_rate: int
    reroot_rate: int
    load_slack: int  # the excess that does not count as overloaded
    load_rise: int  # of the penalty, after a step that ends overloaded
    load_fall: int
    depot_rise: int
    depot_fall: int
    min_weight: int
    max_weight: int
    neighbours: Array
    arcs_in: Array  # the transposed arcs
    remoteness: Array
    build_order: Array


class Chain(NamedTuple):
    """Scratch: routes as rings of slots. A customer's slot is its node; a route's head slot follows the nodes."""

    next: Array
    previous: Array
    site: Array  # the node of a slot: the depot, for a head
    route: Array  # the head slot; -1 for a removed customer
    size: Array  # by head, as are saved, delivery, pickup and travel
    saved: Array
    removed: Array
    journal: Array
    open_depots: Array
    depot_routes: Array
    arc: Array  # cost of the arc that leaves a slot
    head_rise: Array  # highest load up to that arc, less the load at the start
    tail_rise: Array  # the same from that arc on
    delivery: Array
    pickup: Array
    travel: Array
    order: Array
    depot_delivery: Array
    depot_pickup: Array
    surcharge: Array
    counts: Array  # the running totals


# The columns of what a chain keeps between launches, besides its rows.
STATE_LOAD_WEIGHT, STATE_DEPOT_WEIGHT, STATE_BEST_COST, STATE_COST, STATE_LOAD_EXCESS, STATE_DEPOT_EXCESS = range(6)
