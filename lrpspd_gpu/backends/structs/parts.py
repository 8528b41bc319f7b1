"""The parts that kernels are compiled with or without, and the tables that each part reads."""

from typing import Any, NamedTuple

from ...model.encodings import VEHICLE_STEP
from .fields import Bytes, Ints, Longs, Moments

# Kernels branch on these. Compiling gives each its value, and drops the branch that is not taken.
HAS_RULES = HAS_LENGTH = HAS_CLOSURES = HAS_CLOCK = HAS_FLEET = False

ABSENT: Any = ()  # stands for the tables and the values of a part that the instance lacks

FOREVER = 2**55  # a time or a length that is no limit
RATE_BITS = 31
VEHICLE_BITS = VEHICLE_STEP.bit_length() - 1  # a route's first entry has its type of vehicle above these

# Strain is the excess of any further rule in one unit, so that one penalty serves them all.
STOP_STRAIN = 256  # of a stop too many, or of about the time or distance that a stop takes
CLOSED_STRAIN = 4 * STOP_STRAIN
MOST_STRAIN = 64 * STOP_STRAIN  # for each stop, so that a penalty cannot overflow


class StopTables(NamedTuple):
    """A table by type has one more entry, which is the loosest of all, and which a route without customers takes."""

    limit: Longs  # by type


class LengthTables(NamedTuple):
    strain_shift: int  # a unit of strain is 2**strain_shift of length
    roads: Ints  # by arc
    limit: Longs  # by type


class ClosureTables(NamedTuple):
    roads: Bytes  # by arc: 1 if it is forbidden


class ClockTables(NamedTuple):
    strain_shift: int
    roads: Ints  # by arc, each with the service at its origin
    opens: Moments  # by node
    closes: Moments
    clamps: Moments  # by node: a vector of lower bounds for the CPU's running clocks, and one of upper bounds
    limit: Longs  # by type


class FleetTables(NamedTuple):
    types: int
    min_depots: int  # of those that are `counted`
    max_depots: int
    capacity: Longs  # by type, as are the next three
    fixed_cost: Longs
    rate: Longs  # the share of an arc's cost that it pays, in RATE_BITS
    available: Ints
    barred: Bytes  # by depot and type
    first_option: Ints  # by depot: where its types start in `options`
    options: Ints
    largest: Ints  # by depot: the type for a route that none can drive
    counted: Ints  # by depot: 0 if it is open in any case


class Part(NamedTuple):
    switch: str
    excesses: tuple[str, ...]  # the numbers that it adds to a score
    device_bytes: int  # that it adds to a stretch on CUDA


# By their fields in `Problem`, and in the order of a score. Counting stops costs next to nothing, so every rule does.
PARTS = {
    "stops": Part("HAS_RULES", ("stops_excess",), 8),
    "length": Part("HAS_LENGTH", ("distance_excess",), 8),
    "closures": Part("HAS_CLOSURES", ("forbidden_arcs",), 8),
    "clock": Part("HAS_CLOCK", ("time_excess", "duration_excess"), 32),
    "fleet": Part("HAS_FLEET", ("fleet_excess", "depot_count_excess"), 0),
}
