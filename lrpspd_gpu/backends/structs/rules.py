"""What the kernels for further rules take on both backends."""

from typing import NamedTuple

from .fields import CUSTOMERS, DEPOTS, TYPES, WIDTH, Bytes, Flags, Floats, Ints, Longs

FOREVER = 2**55  # a time or a length that is no limit
NARROW_CLOCK = 2**30
RATE_BITS = 31
VEHICLE_BITS = 16  # a route's first entry has its type of vehicle, counted from 1, above these
MARKS = 10  # numbers in a score
STRETCH = 13  # numbers in a stretch


class Rules(NamedTuple):
    """In fixed point. A matrix that no rule reads is one row of zeros, with a stride of 0."""

    types: int
    time_stride: int
    length_stride: int
    min_depots: int  # of those that are `counted`
    max_depots: int
    only_windows: int  # and a count of one type, with every clock below NARROW_CLOCK
    times: Ints  # each with the service at its origin
    lengths: Ints  # with the bits flipped where the arc is forbidden
    opens: Longs  # by node
    closes: Longs
    capacity: Longs  # by type. These four have one more entry, the loosest of all
    max_length: Longs
    max_duration: Longs
    max_stops: Longs
    fixed_cost: Longs
    rate: Longs  # the share of an arc's cost that it pays, in RATE_BITS
    available: Ints
    barred: Bytes  # by depot and type
    first_option: Ints  # by depot: where its types start in `options`
    options: Ints
    largest: Ints  # by depot: the type for a route that none can drive
    counted: Ints  # by depot: 0 if it is open in any case


class RuledAmounts(NamedTuple):
    """Scores in the user's units."""

    cost: Floats
    load_excess: Floats
    depot_excess: Floats
    time_excess: Floats
    duration_excess: Floats
    distance_excess: Floats
    stops_excess: Floats
    forbidden_arcs: Floats
    fleet_excess: Floats
    depot_count_excess: Floats
    feasible: Flags


class Usage(NamedTuple):
    """Scratch: what a plan's routes share."""

    depots: Longs = 3 * DEPOTS  # each one's delivery, pickup and routes
    vehicles: Ints = TYPES


class Stretches(NamedTuple):
    """Scratch: a route row, indexed by position so that moves can be scored by joining stretches."""

    start: Ints = WIDTH
    end: Ints = WIDTH
    heads: Longs = STRETCH * WIDTH  # the route's customers up to and including a position
    tails: Longs = STRETCH * WIDTH  # the rest


class WarpUsage(NamedTuple):
    """Scratch of CUDA alone, with an entry for each of the 32 lanes."""

    vehicles: Ints = 32 * TYPES


class OpenRoutes(NamedTuple):
    """Scratch of CUDA alone: the route from each position to the one that Split has reached."""

    stretches: Longs = STRETCH * CUSTOMERS
