"""What the kernel of `lns` takes."""

from typing import NamedTuple

from ...fields import CUSTOMERS, DEPOTS, NODES, Arcs, Ints, Loads, Longs

_SLOTS = NODES + CUSTOMERS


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
    neighbours: Ints
    arcs_in: Arcs  # the transposed arcs
    remoteness: Longs
    build_order: Ints


class Chain(NamedTuple):
    """Scratch: routes as rings of slots. A customer's slot is its node; a route's head slot follows the nodes."""

    next: Ints = _SLOTS
    previous: Ints = _SLOTS
    site: Ints = _SLOTS  # the node of a slot: the depot, for a head
    route: Ints = _SLOTS  # the head slot; -1 for a removed customer
    size: Ints = _SLOTS  # by head, as are saved, delivery, pickup and travel
    saved: Ints = _SLOTS
    removed: Ints = CUSTOMERS
    journal: Ints = 4 * CUSTOMERS
    open_depots: Ints = DEPOTS
    depot_routes: Ints = DEPOTS
    arc: Arcs = _SLOTS  # cost of the arc that leaves a slot
    head_rise: Loads = _SLOTS  # highest load up to that arc, less the load at the start
    tail_rise: Loads = _SLOTS  # the same from that arc on
    delivery: Loads = _SLOTS
    pickup: Loads = _SLOTS
    travel: Longs = _SLOTS
    order: Longs = CUSTOMERS
    depot_delivery: Longs = DEPOTS
    depot_pickup: Longs = DEPOTS
    surcharge: Longs = DEPOTS
    counts: Longs = 10  # the running totals


# The columns of what a chain keeps between launches, besides its rows.
STATE_LOAD_WEIGHT, STATE_DEPOT_WEIGHT, STATE_BEST_COST, STATE_COST, STATE_LOAD_EXCESS, STATE_DEPOT_EXCESS = range(6)
