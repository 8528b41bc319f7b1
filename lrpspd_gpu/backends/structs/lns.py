"""What the kernel of `lns` takes.

A chain works on a region, in the region's own numbers: its depots, then its stops from the remotest to the
nearest. A stop is a customer, or a stretch of customers that stay together.
"""

from typing import NamedTuple

from .fields import CUSTOMERS, DEPOTS, NODES, TYPES, Ints, Loads, Longs, Places

# The columns of what a chain keeps between launches, besides its rows.
REGION, HEAT, SLACK, LOAD_WEIGHT, DEPOT_WEIGHT, BEST_COST, COST, LOAD_EXCESS, DEPOT_EXCESS = range(9)
# With further rules it keeps these too. Strain is the excess of time, distance, stops and forbidden arcs in one unit.
STRAIN_WEIGHT, FLEET_WEIGHT, STRAIN, FLEET_EXCESS = range(9, 13)
STOP_STRAIN = 256  # of a stop too many, or of about the time or distance that a stop takes
CLOSED_STRAIN = 4 * STOP_STRAIN
MOST_STRAIN = 64 * STOP_STRAIN  # for each stop, so that a penalty cannot overflow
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


class RegionRules(NamedTuple):
    """What `Regions` lacks for an instance with further rules."""

    time_shift: int  # a unit of strain is 2**time_shift of time
    length_shift: int
    min_strain_weight: int
    max_strain_weight: int
    min_fleet_weight: int
    max_fleet_weight: int
    stops: Longs  # by node: its way, and its clock
    available: Ints  # by type
    counted: Ints  # by depot
    needed: Ints  # how many of those must be in use


class Widening(NamedTuple):
    """Which depots a chain gets besides those of its row."""

    needed: int  # room in all
    least: int  # of the counted depots
    most: int
    extra: int  # beyond what is needed
    order: Ints  # in which they are added
    room: Longs
    counted: Ints


class WarpFleet(NamedTuple):
    """Scratch of CUDA alone."""

    kept: Places = NODES  # by stop: the plan's type of vehicle
    vehicle: Places = NODES  # by the first stop of a route of the draft
    whole: Longs = 8 * NODES  # likewise: its way, and its clock
    clocks: Longs = 8 * NODES  # by stop: of its route up to it, and from it on
    used: Ints = 2 * TYPES  # in the draft, then in the plan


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
