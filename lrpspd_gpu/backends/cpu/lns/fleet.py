"""What a chain keeps about vehicles, clocks and limits, on top of its routes.

The plain chain prices each route with the largest vehicle. Booking a route here corrects that to its own.
"""

from typing import NamedTuple

from ...structs.core import Array
from ...structs.fields import NODES, TYPES, Ints, Longs
from ...structs.lns import CLOSED_STRAIN, MOST_STRAIN, NEIGHBOURS, STOP_STRAIN, RegionRules, Regions
from ...structs.rules import VEHICLE_BITS, Rules
from ..core.jit import advanced, helper, inline
from ..core.rows import fill, node_of
from ..core.score import above
from ..core.vectors import scalar_read
from ..rules.stretch import Clock, Way, clock_at, join_clocks, join_ways, road, store_four, time_between, way_at
from ..rules.vehicles import route_cost, vehicle_for
from .chain import IDS, IDS_END, OPEN_DEPOTS, OVERLOAD, POOL, ROUTING, Area, Chain, read_chain, write_chain

STRAINED, OVERUSED, USED = range(3)  # the entries of FleetChain.sums; the last is the first of one for each type


class FleetChain(NamedTuple):
    """Scratch of the CPU alone."""

    vehicle: Ints = IDS  # by route
    whole: Longs = 8 * IDS  # by route: its way, and its clock
    clocks: Longs = 8 * POOL  # by entry: of its route up to it, and after it
    changed: Ints = NEIGHBOURS + 1
    named: Ints = NODES  # by stop: the entry before it in the row
    sums: Longs = 2 * TYPES + 2 * USED  # then the same before the step


class Fleet(NamedTuple):
    """One region's rules."""

    r: Rules
    s: FleetChain
    entry: Array
    exit: Array
    stops: Array
    available: Array
    counted: Array
    needed: int
    time_shift: int
    length_shift: int


@inline
def fleet_of(r: Rules, s: FleetChain, regions: Regions, tables: RegionRules, region: int) -> Fleet:
    first = region * regions.nodes
    return Fleet(
        r,
        s,
        advanced(regions.entry, first),
        advanced(regions.exit, first),
        advanced(tables.stops, 8 * first),
        advanced(tables.available, region * r.types),
        advanced(tables.counted, region * regions.depots),
        tables.needed[region],
        tables.time_shift,
        tables.length_shift,
    )


@inline
def strain(f: Fleet, vehicle: int, way: Way, clock: Clock) -> int:
    time = clock.warp + above(clock.duration, f.r.max_duration[vehicle])
    total = -(-time >> f.time_shift) - (-above(way.length, f.r.max_length[vehicle]) >> f.length_shift)
    total += STOP_STRAIN * above(way.stops, f.r.max_stops[vehicle]) + CLOSED_STRAIN * way.closed
    return min(total, MOST_STRAIN * way.stops)


@inline
def is_barred(f: Fleet, vehicle: int, depot: int) -> int:
    return f.r.barred[f.entry[depot] * f.r.types + vehicle]


@helper
def measure(c: Chain, f: Fleet, route: int) -> None:
    start, end, way = c.start[route], c.start[route] + c.size[route], Way(c.travel[route], 0, 0, 0)
    for at in range(start, end + 1):
        node = scalar_read(c.node, at + 1)
        way = join_ways(join_ways(way, road(f.r, 0, f.exit[c.node[at]], f.entry[node])), way_at(f.stops, 8 * node))
    head = tail = clock_at(f.stops, 8 * c.depot[route] + 4)
    for offset in range((c.size[route] + 1) * (f.r.time_stride > 0)):
        at, back = start + offset, end - offset
        store_four(f.s.clocks, 8 * at, head)
        store_four(f.s.clocks, 8 * back + 4, tail)
        node, earlier = c.node[at + 1], c.node[back]
        head = join_clocks(head, time_between(f.r, f.exit[c.node[at]], f.entry[node]), clock_at(f.stops, 8 * node + 4))
        time = time_between(f.r, f.exit[earlier], f.entry[c.node[back + 1]])
        tail = join_clocks(clock_at(f.stops, 8 * earlier + 4), time, tail)
    store_four(f.s.whole, 8 * route, way)
    store_four(f.s.whole, 8 * route + 4, head)


@inline
def book_vehicle(a: Area, c: Chain, f: Fleet, route: int, sign: int) -> None:
    """Of a measured route that has stops."""
    vehicle, way, peak, sums = f.s.vehicle[route], way_at(f.s.whole, 8 * route), c.peak[route], f.s.sums
    c.counts[ROUTING] += sign * (route_cost(f.r, vehicle, way.travel) - a.vehicle_cost - c.travel[route])
    c.counts[OVERLOAD] += sign * (above(peak, f.r.capacity[vehicle]) - above(peak, a.capacity))
    sums[STRAINED] += sign * strain(f, vehicle, way, clock_at(f.s.whole, 8 * route + 4))
    spare = f.available[vehicle] - sums[USED + vehicle]
    sums[OVERUSED] += above(sign, spare) - above(0, spare) + sign * is_barred(f, vehicle, c.depot[route])
    sums[USED + vehicle] += sign


@inline
def fleet_excess(c: Chain, f: Fleet) -> int:
    """Vehicles that are too many or at the wrong depot, and depots that are too few."""
    lacking = f.needed
    for index in range(c.counts[OPEN_DEPOTS] * (lacking > 0)):
        depot = scalar_read(c.open_depots, index)
        lacking -= f.counted[depot] * (c.totals[3 * depot + 2] > 0)
    return f.s.sums[OVERUSED] + max(lacking, 0)


@helper
def read_fleet_chain(a: Area, c: Chain, f: Fleet, row: Array, width: int) -> None:
    """Takes the vehicles out of the row."""
    for position in range(width - 1):
        if row[position] >= 0 and row[position + 1] >= 0:
            f.s.named[node_of(row[position + 1])], row[position] = row[position], node_of(row[position])
    read_chain(a, c, row, width)
    fill(f.s.sums, 0, USED + f.r.types, 0)
    for route in range(1, c.counts[IDS_END]):
        measure(c, f, route)
        entry = f.s.named[c.node[c.start[route] + 1]] - c.depot[route] + f.entry[c.depot[route]]
        way, clock = way_at(f.s.whole, 8 * route), clock_at(f.s.whole, 8 * route + 4)
        f.s.vehicle[route] = vehicle_for(f.r, entry, c.peak[route], way, clock)
        book_vehicle(a, c, f, route, 1)


@helper
def write_fleet_chain(a: Area, c: Chain, f: Fleet, row: Array, width: int) -> None:
    write_chain(a, c, row, width)
    for position in range((width - 1) * (f.r.types > 1)):
        if 0 <= row[position] < a.depots:
            row[position] += (f.s.vehicle[c.route[row[position + 1]]] + 1) << VEHICLE_BITS
