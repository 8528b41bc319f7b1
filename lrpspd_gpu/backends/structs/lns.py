"""What the kernels of `lns` take.

A chain works on a region, in the region's own numbers: its depots, then its stops from the remotest to the
nearest. A stop is a customer, or a stretch of customers that stay together.
"""

from typing import NamedTuple

from .fields import (
    CUSTOMERS,
    DEPOTS,
    NODES,
    TYPES,
    WITH_FLEET,
    WITH_RULES,
    Furthers,
    Ints,
    Loads,
    Longs,
    Places,
    Stretches,
)

# The columns of what a chain keeps between launches, besides its rows.
REGION, HEAT, SLACK, LOAD_WEIGHT, DEPOT_WEIGHT, BEST_COST, COST, LOAD_EXCESS, DEPOT_EXCESS = range(9)
# With further rules it keeps these too.
STRAIN_WEIGHT, FLEET_WEIGHT, STRAIN, FLEET_EXCESS = range(9, 13)
NEIGHBOURS = 48  # a step works on the routes of this many stops around its centre


class Penalty(NamedTuple):
    """How a weight adapts. After each step it changes by one of two fractions of itself."""

    rise: int  # if the step ends with that kind of excess
    fall: int
    least: int
    most: int


class Ruin(NamedTuple):
    """The settings of ruin and recreate. Rates are fractions."""

    mean_removed: int
    max_string: int
    blink_rate: int
    new_route_rate: int
    reroot_rate: int
    load: Penalty
    depot: Penalty
    strain: Penalty
    fleet: Penalty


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
    """What each region has of the further rules. An array is ABSENT if the instance lacks its part."""

    stops: Stretches  # by node
    available: Ints  # by type
    counted: Ints  # by depot
    needed: Ints  # how many of those must be in use


class Members(NamedTuple):
    """The instance's nodes that make up each node of some regions, and room for the stretch that they form."""

    nodes: Ints
    first: Ints  # where each one's members start in `nodes`
    end: Ints
    stops: Stretches


class Widening(NamedTuple):
    """Which depots a chain gets besides those of its row."""

    needed: int  # room in all
    least: int  # of the counted depots
    most: int
    extra: int  # beyond what is needed
    order: Ints  # in which they are added
    room: Longs
    counted: Ints


class WarpChain(NamedTuple):
    """Scratch of CUDA alone. A route is known by its first stop, its leader."""

    entry: Places = NODES
    exit: Places = NODES
    delivery: Loads = NODES  # 0 for a depot, as is the next
    pickup: Loads = NODES
    leader: Places = NODES  # -1 for a stop that is on no route
    rank: Places = NODES
    size: Places = NODES  # by leader, as is the next
    home: Places = NODES
    node: Places = 2 * CUSTOMERS + 1  # the draft: a route row of the near routes, which a step changes
    depot: Places = NODES  # by node of the draft: that of its route
    head: Loads = 2 * CUSTOMERS  # the highest load up to the arc that leaves a position
    tail: Loads = 2 * CUSTOMERS  # the same from that arc on
    removed: Places = NODES  # the stops to insert; before a step lists them, it is room for other work
    seeds: Places = NEIGHBOURS  # the stop through which each near route was found
    open_depots: Places = DEPOTS
    totals: Loads = 6 * DEPOTS  # each depot's two spare rooms and its routes: in the draft, then in the plan
    up_to: Furthers = WITH_RULES * NODES  # by node of the draft: from its depot up to it
    onwards: Furthers = WITH_RULES * NODES  # from it back to its depot
    travel: Longs = WITH_FLEET * NODES  # by the first stop of a route of the draft
    vehicle: Places = WITH_FLEET * NODES  # by stop: the type of its route in the draft
    kept_vehicle: Places = WITH_FLEET * NODES  # and in the plan
    used: Ints = WITH_FLEET * 2 * TYPES  # the routes of each type: in the draft, then in the plan
