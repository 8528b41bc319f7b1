"""The structs and constants that all kernels share."""

from typing import Any, NamedTuple

from .fields import Arcs, Ints, Loads, Longs
from .parts import ClockTables, ClosureTables, FleetTables, LengthTables, StopTables

Array = Any  # a NumPy or device array outside a kernel, a pointer inside
MALFORMED = -1  # the cost that marks a row or move as malformed
NEVER = 2**62  # worse than any cost
THRESHOLD_COUNT = 4096
FRACTION_BITS = 16  # thresholds, rates and relative temperatures are multiples of 2**-16
ONE = 2**FRACTION_BITS


class Problem(NamedTuple):
    """An instance in fixed point. In a mixed fleet its vehicle is the largest, and its arcs have the highest rate."""

    depots: int
    nodes: int
    capacity: int
    vehicle_cost: int
    load_shift: int  # penalties are paid for each 2**load_shift of load, so that they cannot overflow
    arcs: Arcs
    delivery: Longs
    pickup: Longs
    surplus: Longs  # delivery less pickup; hugely negative at depots
    depot_capacity: Loads
    opening: Longs
    thresholds: Ints  # quantiles of -ln(u)
    stops: StopTables  # this and the other parts are ABSENT unless a rule needs them
    length: LengthTables
    closures: ClosureTables
    clock: ClockTables
    fleet: FleetTables


class Batch(NamedTuple):
    """The rows that a launch works on, and the key of its random numbers."""

    first: int
    last: int
    seed: int
    step: int


class Stage(NamedTuple):
    """The steps of a long kernel that one launch makes. What it keeps between launches starts with row `origin`."""

    first: int
    last: int
    origin: int


class Prices(NamedTuple):
    """What a search pays for a unit of excess load, and for a unit of strain."""

    load: int
    strain: int
