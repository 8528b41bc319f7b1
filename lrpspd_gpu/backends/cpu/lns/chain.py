"""The routes that ruin and recreate works on.

A route is never changed once a step has accepted it. A step edits copies at the end of a pool, so to undo the
step is to forget them. When the pool fills up, the plan is written out and read again.
"""

from typing import NamedTuple

from ...structs.core import Array, Problem
from ...structs.fields import CUSTOMERS, DEPOTS, NODES, Arcs, Ints, Loads, Longs
from ...structs.lns import NEIGHBOURS, Regions
from ..core.jit import advanced, helper, inline
from ..core.rows import fill
from ..core.score import above, greater
from ..core.vectors import scalar_read

# The entries of Chain.counts.
ROUTING, OVERLOAD, OVERFILL, ROUTES, POOL_END, IDS_END, NEAR, REMOVED, OPEN_DEPOTS, STAMP = range(10)
_SPARE = 6  # entries of a new copy beyond its stops: its depot at both ends, and room for a few more
FULL_POOL = 12  # times the nodes. A step needs at most five times that
POOL = 6 * FULL_POOL * NODES
IDS = FULL_POOL * NODES + 4 * NODES


class Area(NamedTuple):
    """One region, with its arcs copied side by side so that they stay in the cache."""

    depots: int
    nodes: int
    capacity: int
    vehicle_cost: int
    load_shift: int
    has_pickups: bool
    arcs: Array
    arcs_in: Array  # transposed
    delivery: Array
    pickup: Array
    opening: Array
    neighbours: Array


class Chain(NamedTuple):
    """Scratch of the CPU alone."""

    arcs: Arcs = NODES * NODES
    arcs_in: Arcs = NODES * NODES
    loaded: Longs = 4  # the token and number of the region whose arcs those are, and if they are symmetric
    node: Ints = POOL
    arc: Arcs = POOL  # the one that leaves an entry
    head_rise: Loads = POOL  # highest load up to that arc, less the load at the start
    tail_rise: Loads = POOL  # the same from that arc on
    start: Ints = IDS  # by route, as are the next eight
    size: Ints = IDS
    room: Ints = IDS  # for stops, in the pool
    depot: Ints = IDS
    delivery: Loads = IDS
    pickup: Loads = IDS
    peak: Loads = IDS
    travel: Longs = IDS
    mark: Longs = IDS + 1
    route: Ints = NODES  # by stop; 0 if it is on none
    near: Ints = NEIGHBOURS + CUSTOMERS + 1
    seeds: Ints = NEIGHBOURS + 1  # the stop through which each near route was found
    removed: Ints = CUSTOMERS + 1
    order: Longs = CUSTOMERS
    open_depots: Ints = DEPOTS + 1
    totals: Longs = 6 * DEPOTS  # each depot's delivery, pickup and routes; then the same before the step
    counts: Longs = 10


@helper
def copy_arcs(p: Problem, regions: Regions, c: Chain, region: int, nodes: int) -> None:
    entry, exit = advanced(regions.entry, region * regions.nodes), advanced(regions.exit, region * regions.nodes)
    for origin in range(nodes):
        source, target = advanced(p.arcs, exit[origin] * p.nodes), advanced(c.arcs, origin * nodes)
        for node in range(nodes):
            target[node] = source[scalar_read(entry, node)]
        target[origin] = 0
    differences = 0
    for origin in range(nodes):
        for node in range(nodes):
            c.arcs_in[origin * nodes + node] = back = scalar_read(c.arcs, node * nodes + origin)
            differences |= back ^ c.arcs[origin * nodes + node]
    c.loaded[0], c.loaded[1], c.loaded[2] = regions.token, region, differences == 0


@inline
def area_of(p: Problem, regions: Regions, c: Chain, region: int) -> Area:
    nodes, first = regions.depots + regions.size[region], region * regions.nodes
    if c.loaded[0] != regions.token or c.loaded[1] != region:
        copy_arcs(p, regions, c, region, nodes)
    pickups = 0
    for node in range(regions.depots, nodes):
        pickups |= regions.pickup[first + node]
    return Area(
        regions.depots,
        nodes,
        p.capacity,
        p.vehicle_cost,
        p.load_shift,
        pickups != 0,
        c.arcs,
        c.arcs if c.loaded[2] else c.arcs_in,
        advanced(regions.delivery, first),
        advanced(regions.pickup, first),
        advanced(regions.opening, region * regions.depots),
        advanced(regions.neighbours, (region * (regions.nodes - regions.depots) - regions.depots) * NEIGHBOURS),
    )


@inline
def overfill(a: Area, c: Chain, depot: int, delivery: int, pickup: int) -> int:
    """What a depot's excess would gain from more load."""
    free_delivery, free_pickup = a.delivery[depot] - c.totals[3 * depot], a.pickup[depot] - c.totals[3 * depot + 1]
    return above(delivery, free_delivery) - above(0, free_delivery) + above(pickup, free_pickup) - above(0, free_pickup)


@inline
def serve(a: Area, c: Chain, depot: int, delivery: int, pickup: int, routes: int) -> None:
    c.counts[OVERFILL] += overfill(a, c, depot, delivery, pickup)
    c.totals[3 * depot] += delivery
    c.totals[3 * depot + 1] += pickup
    c.totals[3 * depot + 2] += routes
    c.counts[ROUTES] += routes
    c.counts[ROUTING] += routes * a.vehicle_cost


@inline
def book(a: Area, c: Chain, route: int, sign: int) -> None:
    """Adds a route to the chain's totals, or with sign -1 takes it out."""
    serve(a, c, c.depot[route], sign * c.delivery[route], sign * c.pickup[route], sign * (c.size[route] > 0))
    c.counts[OVERLOAD] += sign * above(c.peak[route], a.capacity)
    c.counts[ROUTING] += sign * c.travel[route]


@inline
def find_peaks(a: Area, c: Chain, route: int) -> None:
    """Without pickups a route is fullest at its start, and the rises are not kept."""
    level = rise = 0
    if a.has_pickups:
        start, at = c.start[route], c.start[route]
        c.head_rise[at] = c.tail_rise[at] = 0
        while at < start + c.size[route]:
            at += 1
            node = scalar_read(c.node, at)
            level += a.pickup[node] - a.delivery[node]
            rise = greater(rise, level)
            c.head_rise[at], c.tail_rise[at] = rise, level
        while at > start:
            at -= 1
            c.tail_rise[at] = level = greater(level, scalar_read(c.tail_rise, at))
    c.peak[route] = c.delivery[route] + rise


@inline
def new_route(c: Chain, depot: int, stops: int) -> int:
    """An empty one, with room for that many stops and a few more."""
    route, start = c.counts[IDS_END], c.counts[POOL_END]
    c.counts[IDS_END], c.counts[POOL_END] = route + 1, start + stops + _SPARE
    c.start[route], c.size[route], c.room[route], c.depot[route] = start, 0, stops + _SPARE - 2, depot
    c.delivery[route] = c.pickup[route] = c.peak[route] = c.travel[route] = c.mark[route] = 0
    c.node[start], c.node[start + 1], c.arc[start], c.head_rise[start], c.tail_rise[start] = depot, depot, 0, 0, 0
    return route


@inline
def finish_route(a: Area, c: Chain, route: int, size: int) -> None:
    """Measures and books a new route whose stops have been written."""
    at, last, delivery, pickup, travel = c.start[route], c.depot[route], 0, 0, 0
    end = at + size
    while at < end:
        node = scalar_read(c.node, at + 1)
        c.arc[at] = cost = a.arcs[last * a.nodes + node]
        at, last, travel = at + 1, node, travel + cost
        delivery, pickup = delivery + a.delivery[node], pickup + a.pickup[node]
    c.node[end + 1], c.arc[end] = c.depot[route], a.arcs[last * a.nodes + c.depot[route]]
    c.size[route], c.delivery[route], c.pickup[route], c.travel[route] = size, delivery, pickup, travel + c.arc[end]
    find_peaks(a, c, route)
    book(a, c, route, 1)


@inline
def find_near_routes(a: Area, c: Chain, centre: int) -> None:
    c.counts[STAMP] = c.mark[0] = stamp = c.counts[STAMP] + 1
    count, neighbours = 0, advanced(a.neighbours, centre * NEIGHBOURS)
    for index in range(min(NEIGHBOURS, a.nodes - a.depots)):
        c.seeds[count] = stop = scalar_read(neighbours, index)
        c.near[count] = route = c.route[stop]
        count += c.mark[route] != stamp
        c.mark[route] = stamp
    c.counts[NEAR] = count


@inline
def accept(c: Chain, first_copy: int) -> None:
    for index in range(c.counts[NEAR]):
        route = c.near[index]
        if route >= first_copy:
            at, end = c.start[route], c.start[route] + c.size[route]
            while at < end:
                at += 1
                c.route[scalar_read(c.node, at)] = route


@inline
def true_cost(a: Area, c: Chain) -> int:
    cost = c.counts[ROUTING]
    for index in range(c.counts[OPEN_DEPOTS]):
        depot = scalar_read(c.open_depots, index)
        cost += a.opening[depot] * (c.totals[3 * depot + 2] > 0)
    return cost


@helper
def read_chain(a: Area, c: Chain, row: Array, width: int) -> None:
    fill(c.counts, 0, IDS_END, 0)
    fill(c.totals, 0, 3 * a.depots, 0)
    fill(c.route, 0, a.nodes, 0)
    c.counts[IDS_END], first = 1, 0
    for end in range(1, width + 1):
        if end == width or row[end] < a.depots:
            if end > first + 1:
                route = new_route(c, row[first], end - first - 1)
                for position in range(first + 1, end):
                    c.node[c.start[route] + position - first], c.route[row[position]] = row[position], route
                finish_route(a, c, route, end - first - 1)
            first = end


@helper
def write_chain(a: Area, c: Chain, row: Array, width: int) -> None:
    """Routes come in the order of their first stops."""
    length = 0
    for stop in range(a.depots, a.nodes):
        route = c.route[stop]
        if route and c.node[c.start[route] + 1] == stop:
            for at in range(c.start[route], c.start[route] + c.size[route] + 1):
                row[length], length = scalar_read(c.node, at), length + 1
    fill(row, length, width, -1)
