"""What the kernel of `lns` takes.

A chain works on a region, in the region's own numbers: its depots, then its stops from the remotest to the
nearest. A stop is a customer, or a stretch of customers that stay together.
"""

from typing import NamedTuple

from ...fields import CUSTOMERS, DEPOTS, NODES, Ints, Loads, Longs, Places

# The columns of what a chain keeps between launches, besides its rows.
REGION, HEAT, SLACK, LOAD_WEIGHT, DEPOT_WEIGHT, BEST_COST, COST, LOAD_EXCESS, DEPOT_EXCESS = range(9)
NEIGHBOURS = 48  # a step works on the routes of this many stops around its centre


class Ruin(NamedTuple):
    """The settings of ruin and recreate. Rates are fractions."""

    mean_removed: int
    max_string: int
    blink_rate: int
    new_route_rate: int
    reroot_rate: int
    load_rise: int  # of the penalty, after a step that ends overloaded
    load_fall: int
    depot_rise: int
    depot_fall: int
    min_weight: int
    max_weight: int


class Cooling(NamedTuple):
    """Over `steps` steps the temperature goes from `hot` to `cold`, as fractions of each chain's HEAT."""

    steps: int
    hot: int
    cold: int
    leniency: int  # the fraction of a chain's SLACK that does not count as overloaded


class Regions(NamedTuple):
    """A table for each region, padded to the same size."""

    token: int  # tells these regions from all others, so that a backend may keep what it derives from them
    depots: int
    nodes: int
    size: Ints  # its stops
    entry: Ints  # by node: the instance's node at which it is entered
    exit: Ints
    delivery: Longs  # by node; for a depot, its room
    pickup: Longs
    opening: Longs  # by depot
    neighbours: Ints  # by stop, itself first


class WarpChain(NamedTuple):
    """Scratch of CUDA alone. A route is known by its first stop, its leader."""

    entry: Places = NODES
    exit: Places = NODES
    leader: Places = NODES  # -1 for a stop that is on no route
    rank: Places = NODES
    size: Places = NODES  # by leader, as are the next two
    home: Places = NODES
    offset: Places = NODES  # of a near route in the draft, and otherwise -1
    node: Places = 2 * CUSTOMERS + 1  # the draft: a route row of the near routes, which a step changes
    depot: Places = 2 * CUSTOMERS
    head: Loads = 2 * CUSTOMERS  # the highest load up to the arc that leaves a position
    tail: Loads = 2 * CUSTOMERS  # the same from that arc on
    removed: Places = CUSTOMERS
    seeds: Places = NEIGHBOURS  # the stop through which each near route was found
    open_depots: Places = DEPOTS
    totals: Loads = 6 * DEPOTS  # each depot's delivery, pickup and routes: of the draft, then of the plan
