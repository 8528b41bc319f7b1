"""The routes that ruin and recreate works on.

A route is never changed once a step has accepted it. A step edits copies at the end of a pool, so to undo the
step is to forget them. When the pool fills up, the plan is written out and read again.
"""

from typing import Annotated, Any, NamedTuple

from ...structs.core import Array
from ...structs.fields import (
    CUSTOMERS,
    DEPOTS,
    NODES,
    TYPES,
    WITH_FLEET,
    WITH_RULES,
    Arcs,
    Furthers,
    Ints,
    Loads,
    Longs,
    Record,
)
from ...structs.lns import NEIGHBOURS
from ...structs.parts import HAS_FLEET, HAS_RULES
from ..core.jit import helper, inline
from ..core.numbers import above, greater
from ..core.pointers import advanced, copy_record
from ..core.rows import copy, fill, node_of
from ..core.vectors import scalar_read
from ..route.fleet import capacity_of, entry_for, is_barred, route_cost, vehicle_for
from ..route.further import further_strain
from .area import Area, linked

_SPARE = 4  # stops for which a new copy has room beyond its own
FULL_POOL = 12  # times the nodes. A step needs at most five times that
_POOL = 6 * FULL_POOL * NODES
_IDS = (FULL_POOL + 4) * NODES
NO_ROUTE = 0
_DELIVERY, _PICKUP, _ROUTES = range(3)
_TOTALS = 3  # numbers for each depot


class Route(Record):
    start: int  # in the pool, which has its depot at both ends
    size: int  # its stops
    room: int  # for stops
    depot: int
    vehicle: int
    delivery: int
    pickup: int
    peak: int
    travel: int  # with a fleet, also that inside its stops
    strain: int


class Counts(Record):
    """What a step changes, and what is put back if it is rejected."""

    routing: int
    overload: int
    overfill: int  # of the depots
    strain: int
    misused: int  # vehicles that are too many, or at the wrong depot
    routes: int
    pool_end: int
    ids_end: int


class Listed(Record):
    """How many entries the lists of a chain have."""

    near: int
    removed: int
    open_depots: int
    stamp: int  # marks the routes that are near in this step


class Chain(NamedTuple):
    """Scratch of the CPU alone."""

    node: Ints = _POOL
    arc: Arcs = _POOL  # the one that leaves an entry
    head_rise: Loads = _POOL  # the highest load up to that arc, less the load at the start
    tail_rise: Loads = _POOL  # the same from that arc on
    heads: Furthers = WITH_RULES * _POOL  # from the depot up to an entry. The route's last has the whole of it
    tails: Furthers = WITH_RULES * _POOL  # back to the depot, the shortest first, so that an insertion moves none
    routes: Annotated[Any, Route] = _IDS
    mark: Longs = _IDS  # by route
    route_of: Ints = NODES  # by stop
    near: Ints = NEIGHBOURS + CUSTOMERS + 1
    seeds: Ints = NEIGHBOURS + 1  # the stop through which each near route was found
    removed: Ints = CUSTOMERS + 1
    order: Longs = CUSTOMERS
    open_depots: Ints = DEPOTS + 1
    listed: Annotated[Any, Listed] = 1
    totals: Longs = 2 * _TOTALS * DEPOTS  # then the same before the step, as in the next
    used: Longs = WITH_FLEET * 2 * TYPES  # the routes of each type
    counts: Annotated[Any, Counts] = 1
    counts_before: Annotated[Any, Counts] = 1


@inline
def overfill(area: Area, chain: Chain, depot: int, delivery: int, pickup: int) -> int:
    """Returns what a depot's excess would gain from more load."""
    free_delivery = area.delivery[depot] - chain.totals[_TOTALS * depot + _DELIVERY]
    free_pickup = area.pickup[depot] - chain.totals[_TOTALS * depot + _PICKUP]
    return above(delivery, free_delivery) - above(0, free_delivery) + above(pickup, free_pickup) - above(0, free_pickup)


@inline
def serve(area: Area, chain: Chain, depot: int, delivery: int, pickup: int, routes: int) -> None:
    chain.counts.overfill += overfill(area, chain, depot, delivery, pickup)
    chain.counts.routes += routes
    chain.totals[_TOTALS * depot + _DELIVERY] += delivery
    chain.totals[_TOTALS * depot + _PICKUP] += pickup
    chain.totals[_TOTALS * depot + _ROUTES] += routes


@inline
def whole_of(chain: Chain, route: Route) -> Any:
    return chain.heads[route.start + route.size + 1]


@inline
def book_vehicle(area: Area, chain: Chain, route: Route, sign: int) -> None:
    """Adds what a route with stops costs and breaks to the counts, or with sign -1 takes it out."""
    counts = chain.counts
    counts.routing += sign * route_cost(area.problem, route.vehicle, route.travel)
    counts.overload += sign * above(route.peak, capacity_of(area.problem, route.vehicle))
    if HAS_RULES:
        if sign > 0:
            route.strain = further_strain(area.problem, route.vehicle, whole_of(chain, route))
        counts.strain += sign * route.strain
    if HAS_FLEET:
        spare = area.fleet.available[route.vehicle] - chain.used[route.vehicle]
        barred = is_barred(area.problem, route.vehicle, area.fleet.entry[route.depot])
        counts.misused += above(sign, spare) - above(0, spare) + sign * barred
        chain.used[route.vehicle] += sign


@inline
def book(area: Area, chain: Chain, route: Route, sign: int) -> None:
    """Books a route with its depot and with its vehicle, or with sign -1 takes it out."""
    if route.size:
        serve(area, chain, route.depot, sign * route.delivery, sign * route.pickup, sign)
        book_vehicle(area, chain, route, sign)


@inline
def find_peaks(area: Area, chain: Chain, route: Route) -> None:
    """Without pickups a route is fullest at its start, and the rises are not kept."""
    level = rise = 0
    if area.has_pickups:
        at = start = route.start
        end = start + route.size
        chain.head_rise[at] = chain.tail_rise[at] = 0
        while at < end:
            at += 1
            node = scalar_read(chain.node, at)
            level += area.pickup[node] - area.delivery[node]
            rise = greater(rise, level)
            chain.head_rise[at] = rise
            chain.tail_rise[at] = level
        while at > start:
            at -= 1
            level = greater(level, scalar_read(chain.tail_rise, at))
            chain.tail_rise[at] = level
    route.peak = route.delivery + rise


@inline
def tail_from(chain: Chain, route: Route, at: int) -> Any:
    return chain.tails[route.start + (route.start + route.size + 1 - at)]


@inline
def join_heads_and_tails(area: Area, chain: Chain, route: Route, head_stops: int, tail_stops: int) -> None:
    """The heads with up to `head_stops` stops are known already, and likewise the tails."""
    chain.heads[route.start] = chain.tails[route.start] = area.stops[route.depot].further
    end = route.start + route.size + 1
    at = route.start + head_stops
    last = chain.node[at]
    head = chain.heads[at]
    while at < end:
        at += 1
        node = scalar_read(chain.node, at)
        chain.heads[at] = head = linked(area, head, last, node, area.stops[node].further)
        last = node
    at = end - tail_stops
    first = chain.node[at]
    tail = chain.tails[route.start + tail_stops]
    while at > route.start + 1:
        at -= 1
        node = scalar_read(chain.node, at)
        chain.tails[route.start + end - at] = tail = linked(area, area.stops[node].further, node, first, tail)
        first = node


@inline
def new_route(chain: Chain, depot: int, vehicle: int, stops: int) -> int:
    """Returns the number of an empty route that has room for that many stops, and a few more."""
    number = chain.counts.ids_end
    route = chain.routes[number]
    route.start = start = chain.counts.pool_end
    route.room = stops + _SPARE
    route.depot = depot
    route.vehicle = vehicle
    route.size = route.delivery = route.pickup = route.peak = route.travel = chain.mark[number] = 0
    chain.node[start] = chain.node[start + 1] = depot
    chain.arc[start] = chain.head_rise[start] = chain.tail_rise[start] = 0
    chain.counts.ids_end = number + 1
    chain.counts.pool_end = start + route.room + 2
    return number


@inline
def finish_route(area: Area, chain: Chain, route: Route, size: int) -> None:
    """Measures a new route whose stops have been written."""
    at = route.start
    end = at + size
    last = route.depot
    delivery = pickup = travel = 0
    while at < end:
        node = scalar_read(chain.node, at + 1)
        chain.arc[at] = cost = area.arcs[last * area.nodes + node]
        travel += cost + area.stops[node].travel if HAS_FLEET else cost
        delivery += area.delivery[node]
        pickup += area.pickup[node]
        last = node
        at += 1
    chain.node[end + 1] = route.depot
    chain.arc[end] = way_home = area.arcs[last * area.nodes + route.depot]
    route.size = size
    route.delivery = delivery
    route.pickup = pickup
    route.travel = travel + way_home
    find_peaks(area, chain, route)
    if HAS_RULES:
        join_heads_and_tails(area, chain, route, 0, 0)


@helper
def add_route(area: Area, chain: Chain, route: Route, size: int) -> None:
    """Measures and books a new route, outside the hottest path."""
    finish_route(area, chain, route, size)
    book(area, chain, route, 1)


@inline
def find_near_routes(area: Area, chain: Chain, centre: int) -> None:
    chain.listed.stamp = chain.mark[NO_ROUTE] = stamp = chain.listed.stamp + 1
    neighbours = advanced(area.neighbours, centre * NEIGHBOURS)
    count = 0
    for index in range(min(NEIGHBOURS, area.nodes - area.depots)):
        chain.seeds[count] = stop = scalar_read(neighbours, index)
        chain.near[count] = number = chain.route_of[stop]
        count += chain.mark[number] != stamp  # a branch here would be mispredicted
        chain.mark[number] = stamp
    chain.listed.near = count


@inline
def remember(area: Area, chain: Chain) -> None:
    """Makes the present totals those to which `undo` goes back."""
    copy_record(chain.counts, chain.counts_before)
    copy(chain.totals, advanced(chain.totals, _TOTALS * area.depots), _TOTALS * area.depots)
    if HAS_FLEET:
        copy(chain.used, advanced(chain.used, area.problem.fleet.types), area.problem.fleet.types)


@inline
def undo(area: Area, chain: Chain) -> None:
    copy_record(chain.counts_before, chain.counts)
    copy(advanced(chain.totals, _TOTALS * area.depots), chain.totals, _TOTALS * area.depots)
    if HAS_FLEET:
        copy(advanced(chain.used, area.problem.fleet.types), chain.used, area.problem.fleet.types)


@inline
def accept(area: Area, chain: Chain) -> None:
    """Makes the step's copies the routes of their stops."""
    for index in range(chain.listed.near):
        number = chain.near[index]
        if number >= chain.counts_before.ids_end:
            at = chain.routes[number].start
            end = at + chain.routes[number].size
            while at < end:
                at += 1
                chain.route_of[scalar_read(chain.node, at)] = number
    remember(area, chain)


@inline
def true_cost(area: Area, chain: Chain) -> int:
    cost = chain.counts.routing
    for index in range(chain.listed.open_depots):
        depot = scalar_read(chain.open_depots, index)
        if chain.totals[_TOTALS * depot + _ROUTES]:
            cost += area.opening[depot]
    return cost


@inline
def fleet_excess(area: Area, chain: Chain) -> int:
    """Counts the vehicles that are misused, and the depots that are too few."""
    if not HAS_FLEET:
        return 0
    lacking = area.fleet.needed
    if lacking > 0:
        for index in range(chain.listed.open_depots):
            depot = scalar_read(chain.open_depots, index)
            if chain.totals[_TOTALS * depot + _ROUTES]:
                lacking -= area.fleet.counted[depot]
    return chain.counts.misused + max(lacking, 0)


@helper
def read_chain(area: Area, chain: Chain, row: Array, width: int) -> None:
    counts = chain.counts
    counts.routing = counts.overload = counts.overfill = counts.strain = counts.misused = 0
    counts.routes = counts.pool_end = 0
    counts.ids_end = NO_ROUTE + 1
    fill(chain.totals, 0, _TOTALS * area.depots, 0)
    fill(chain.route_of, 0, area.nodes, NO_ROUTE)
    if HAS_FLEET:
        fill(chain.used, 0, area.problem.fleet.types, 0)
    first = 0
    for end in range(1, width + 1):
        if end < width and node_of(row[end]) >= area.depots:
            continue
        if end > first + 1:
            depot = node_of(row[first])
            number = new_route(chain, depot, 0, end - first - 1)
            route = chain.routes[number]
            for position in range(first + 1, end):
                chain.node[route.start + position - first] = row[position]
                chain.route_of[row[position]] = number
            finish_route(area, chain, route, end - first - 1)
            if HAS_FLEET:
                entry = row[first] - depot + area.fleet.entry[depot]
                route.vehicle = vehicle_for(area.problem, entry, route.peak, route.travel, whole_of(chain, route))
            book(area, chain, route, 1)
        first = end
    remember(area, chain)


@helper
def write_chain(area: Area, chain: Chain, row: Array, width: int) -> None:
    """Routes come in the order of their first stops."""
    length = 0
    for stop in range(area.depots, area.nodes):
        route = chain.routes[chain.route_of[stop]]
        if chain.route_of[stop] != NO_ROUTE and chain.node[route.start + 1] == stop:
            row[length] = entry_for(area.problem, route.depot, route.vehicle)
            for rank in range(1, route.size + 1):
                row[length + rank] = scalar_read(chain.node, route.start + rank)
            length += route.size + 1
    fill(row, length, width, -1)
