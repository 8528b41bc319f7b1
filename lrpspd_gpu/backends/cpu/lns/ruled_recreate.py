"""Greedy insertion under all the rules. A position is priced with each type of vehicle that its depot has."""

from typing import NamedTuple

from ...structs.core import NEVER
from ...structs.lns import CLOSED_STRAIN, MOST_STRAIN, Ruin
from ...structs.rules import RATE_BITS
from ..core.jit import advanced, inline
from ..core.random import below, chance
from ..core.score import above, greater, lesser, penalty
from ..core.vectors import scalar_read
from ..rules.stretch import Clock, Way, clock_at, join_clocks, join_ways, road, time_between, way_at
from ..rules.vehicles import rated, route_cost
from .chain import NEAR, OPEN_DEPOTS, Area, Chain, overfill
from .fleet import STRAINED, USED, Fleet, book_vehicle, fleet_excess, is_barred, measure, strain
from .recreate import Place, insert, objective

_COARSE_BITS = 10  # of a rate, in a bound that needs one multiplication


class Penalties(NamedTuple):
    load: int
    depot: int
    strain: int
    fleet: int


@inline
def ruled_objective(a: Area, c: Chain, f: Fleet, weights: Penalties) -> int:
    return objective(a, c, weights) + f.s.sums[STRAINED] * weights.strain + fleet_excess(c, f) * weights.fleet


@inline
def price_with(
    a: Area, f: Fleet, weights: Penalties, depot: int, own: int, vehicle: int, peak: int, way: Way, clock: Clock
) -> int:
    """Of a route that is booked with the type `own`, if it had `vehicle`."""
    overused = f.s.sums[USED + vehicle] - (vehicle == own) >= f.available[vehicle]
    price = route_cost(f.r, vehicle, way.travel) + penalty(a, above(peak, f.r.capacity[vehicle]), weights.load)
    price += strain(f, vehicle, way, clock) * weights.strain
    return price + (overused + is_barred(f, vehicle, depot)) * weights.fleet


@inline
def route_price(a: Area, c: Chain, f: Fleet, weights: Penalties, route: int, vehicle: int) -> int:
    way, clock = way_at(f.s.whole, 8 * route), clock_at(f.s.whole, 8 * route + 4)
    return price_with(a, f, weights, c.depot[route], f.s.vehicle[route], vehicle, c.peak[route], way, clock)


@inline
def options_at(f: Fleet, depot: int) -> tuple[int, int]:
    return f.r.first_option[f.entry[depot]], f.r.first_option[f.entry[depot] + 1]


@inline
def any_vehicle(f: Fleet, depot: int, key: int) -> int:
    first, last = options_at(f, depot)
    return f.r.options[first + below(key, 0, last - first)]


@inline
def way_through(f: Fleet, before: int, stop: int, after: int, travel: int) -> Way:
    ways = join_ways(road(f.r, travel, f.exit[before], f.entry[stop]), road(f.r, 0, f.exit[stop], f.entry[after]))
    return join_ways(ways, way_at(f.stops, 8 * stop))


@inline
def clock_through(f: Fleet, head: Clock, before: int, stop: int, after: int, tail: Clock) -> Clock:
    head = join_clocks(head, time_between(f.r, f.exit[before], f.entry[stop]), clock_at(f.stops, 8 * stop + 4))
    return join_clocks(head, time_between(f.r, f.exit[stop], f.entry[after]), tail)


@inline
def best_new_route(a: Area, c: Chain, f: Fleet, weights: Penalties, stop: int) -> tuple[Place, int]:
    best, chosen, peak = Place(NEVER, 0, 0), 0, max(a.delivery[stop], a.pickup[stop])
    for index in range(c.counts[OPEN_DEPOTS]):
        depot = scalar_read(c.open_depots, index)
        travel = a.arcs_in[stop * a.nodes + depot] + a.arcs[stop * a.nodes + depot]
        for option in range(*options_at(f, depot)):
            vehicle = f.r.options[option]
            if route_cost(f.r, vehicle, travel) < best.price:
                way, home = way_through(f, depot, stop, depot, travel), clock_at(f.stops, 8 * depot + 4)
                clock = clock_through(f, home, depot, stop, depot, home)
                price = penalty(a, overfill(a, c, depot, a.delivery[stop], a.pickup[stop]), weights.depot)
                price += price_with(a, f, weights, depot, -1, vehicle, peak, way, clock)
                if price < best.price:
                    best, chosen = Place(price, c.counts[NEAR], depot), vehicle
    return best, chosen


@inline
def least_strain(f: Fleet, at: int, own: Clock, before: int, stop: int, after: int, longest: int) -> int:
    """Of the route with a stop after an entry, if nothing were late already and no more waiting came of it."""
    head, tail = clock_at(f.s.clocks, 8 * at), clock_at(f.s.clocks, 8 * at + 4)
    into = time_between(f.r, f.exit[before], f.entry[stop])
    onwards = own.duration + time_between(f.r, f.exit[stop], f.entry[after])
    start = greater(head.early + head.duration - head.warp + into, own.early)
    late = greater(start - lesser(own.late, tail.late - onwards + own.warp), 0)
    late += greater(head.duration + into + onwards + tail.duration - longest, 0)
    return lesser(late >> f.time_shift, MOST_STRAIN)


@inline
def strain_after(c: Chain, f: Fleet, route: int, vehicle: int, at: int, stop: int) -> int:
    before, after, clock = c.node[at], c.node[at + 1], Clock(0, 0, 0, 0)
    way = join_ways(way_at(f.s.whole, 8 * route), way_at(f.stops, 8 * stop))
    if f.r.length_stride:
        cut, way = road(f.r, 0, f.exit[before], f.entry[after]), way_at(f.s.whole, 8 * route)
        way = Way(0, way.length - cut.length, way.stops, way.closed - cut.closed)
        way = join_ways(way, way_through(f, before, stop, after, 0))
    if f.r.time_stride:
        clock = clock_through(f, clock_at(f.s.clocks, 8 * at), before, stop, after, clock_at(f.s.clocks, 8 * at + 4))
    return strain(f, vehicle, way, clock)


@inline
def best_ruled_place(
    a: Area, settings: Ruin, c: Chain, f: Fleet, weights: Penalties, stop: int, key: int
) -> tuple[Place, int]:
    """Shortcuts count as free, except around a forbidden arc, so that a bound can rule a route out."""
    into, out = advanced(a.arcs_in, stop * a.nodes), advanced(a.arcs, stop * a.nodes)
    delivery, pickup, own_clock = a.delivery[stop], a.pickup[stop], clock_at(f.stops, 8 * stop + 4)
    best, chosen = best_new_route(a, c, f, weights, stop)
    for index in range(c.counts[NEAR]):
        route = c.near[index]
        if c.size[route] == 0:
            continue
        way, own = way_at(f.s.whole, 8 * route), f.s.vehicle[route]
        relief = CLOSED_STRAIN * (way.closed > 0)
        surcharge = (
            penalty(a, overfill(a, c, c.depot[route], delivery, pickup), weights.depot) - relief * weights.strain
        )
        for option in range(*options_at(f, c.depot[route])):
            vehicle = f.r.options[option]
            base = surcharge + rated(f.r, vehicle, f.stops[8 * stop])
            if vehicle != own:
                base += route_price(a, c, f, weights, route, vehicle) - route_price(a, c, f, weights, route, own)
            ceiling = max(f.r.capacity[vehicle], c.peak[route])
            added = above(max(c.delivery[route] + delivery, c.pickup[route] + pickup), ceiling)
            least = base + penalty(a, added, weights.load)
            if least >= best.price:
                continue
            lowest = strain(f, vehicle, way, clock_at(f.s.whole, 8 * route + 4)) - relief
            start, last, coarse_rate = c.start[route], c.depot[route], f.r.rate[vehicle] >> (RATE_BITS - _COARSE_BITS)
            for at in range(start, start + c.size[route] + 1):
                following = scalar_read(c.node, at + 1)
                detour = max(into[last] + out[following] - c.arc[at], 0)
                price = least + (detour >> _COARSE_BITS) * coarse_rate
                if price < best.price and f.r.time_stride:
                    bound = least_strain(f, at, own_clock, last, stop, following, f.r.max_duration[vehicle])
                    price += greater(bound - lowest, 0) * weights.strain
                if price < best.price:
                    price = least
                    if a.has_pickups:
                        peak = c.delivery[route] + max(c.head_rise[at] + delivery, c.tail_rise[at] + pickup)
                        price = base + penalty(a, above(peak, ceiling), weights.load)
                    price += rated(f.r, vehicle, detour)
                    if price < best.price:
                        price += above(strain_after(c, f, route, vehicle, at, stop), lowest) * weights.strain
                        if price < best.price and not chance(key, last * a.nodes + following, settings.blink_rate):
                            best, chosen = Place(price, index, at - start), vehicle
                last = following
    return best, chosen


@inline
def insert_ruled(a: Area, c: Chain, f: Fleet, stop: int, place: Place, vehicle: int, first_copy: int) -> None:
    if place.near < c.counts[NEAR]:
        book_vehicle(a, c, f, c.near[place.near], -1)
    insert(a, c, stop, place, first_copy)
    route = c.near[place.near]
    f.s.vehicle[route] = vehicle
    measure(c, f, route)
    book_vehicle(a, c, f, route, 1)
