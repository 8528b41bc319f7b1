"""Greedy insertion with blinks, under soft capacities and soft rules.

A shortcut counts as free, and so does less strain unless it goes around a closed road. A route's penalties alone
can then rule it out.
"""

from typing import NamedTuple

from ...structs.core import NEVER, ONE
from ...structs.lns import Ruin
from ...structs.parts import HAS_FLEET, HAS_RULES
from ..core.jit import inline
from ..core.numbers import above
from ..core.pointers import advanced
from ..core.random import below, chance, mix
from ..core.vectors import scalar_read
from ..route.fleet import capacity_of, least_travel_cost, route_cost, travel_cost
from ..route.further import further_strain, may_relieve, most_relief
from ..route.load import load_penalty
from .area import Area, through
from .chain import (
    Chain,
    book_vehicle,
    find_peaks,
    join_heads_and_tails,
    new_route,
    overfill,
    serve,
    tail_from,
    whole_of,
)
from .vehicles import (
    Weights,
    any_vehicle,
    booked_price,
    cost_and_loads,
    misuse,
    options_of,
    price_with,
    route_price,
    vehicle_of,
)

# Removed stops go back at random, largest first, farthest first or nearest first, in the ratio 4:4:2:1.
_RANDOM_BELOW, _LARGEST_BELOW, _FARTHEST_BELOW, _ORDERS = 4, 8, 10, 11
_STOP_BITS = 16


class Place(NamedTuple):
    """After a position of a near route, or on a new route from the depot `position`. Ties go to the first."""

    price: int
    near: int  # among the near routes; one past them for a new route
    position: int
    vehicle: int


@inline
def best_new_route(area: Area, chain: Chain, weights: Weights, stop: int) -> Place:
    delivery = area.delivery[stop]
    pickup = area.pickup[stop]
    inside = area.stops[stop].travel if HAS_FLEET else 0
    best = Place(NEVER, 0, 0, 0)
    for index in range(chain.listed.open_depots):
        depot = scalar_read(chain.open_depots, index)
        travel = area.arcs_in[stop * area.nodes + depot] + inside + area.arcs[stop * area.nodes + depot]
        option, end = options_of(area, depot)
        while option < end:
            vehicle = vehicle_of(area, option)
            option += 1
            price = route_cost(area.problem, vehicle, travel)
            if price >= best.price:
                continue
            if HAS_RULES:
                home = area.stops[depot].further
                route = through(area, home, depot, stop, depot, home)
                price = price_with(area, weights, vehicle, travel, max(delivery, pickup), route)
                price += misuse(area, chain, depot, vehicle, False) * weights.fleet
            price += load_penalty(area.problem, overfill(area, chain, depot, delivery, pickup), weights.depot)
            if price < best.price:
                best = Place(price, chain.listed.near, depot, vehicle)
    return best


@inline
def best_on_route(
    area: Area,
    settings: Ruin,
    chain: Chain,
    weights: Weights,
    stop: int,
    near: int,
    vehicle: int,
    best: Place,
    key: int,
) -> Place:
    """Returns the best place on a near route with this vehicle if it beats `best`, and otherwise `best`."""
    problem = area.problem
    route = chain.routes[chain.near[near]]
    delivery = area.delivery[stop]
    pickup = area.pickup[stop]
    base = relief = 0  # what every position pays
    if HAS_RULES:
        relief = most_relief(problem, whole_of(chain, route))
        base -= relief * weights.strain
    if HAS_FLEET:
        base += travel_cost(problem, vehicle, area.stops[stop].travel)
        if vehicle != route.vehicle:
            base -= booked_price(area, chain, weights, route)
            if base + route_cost(problem, vehicle, route.travel) >= best.price:
                return best
            base += route_price(area, chain, weights, route, vehicle)
    # Wherever the stop goes, the route starts with its delivery and ends with its pickup.
    ceiling = max(capacity_of(problem, vehicle), route.peak)
    least_overload = above(max(route.delivery + delivery, route.pickup + pickup), ceiling)
    least = base + load_penalty(problem, least_overload, weights.load)
    if least >= best.price:
        return best
    surcharge = load_penalty(problem, overfill(area, chain, route.depot, delivery, pickup), weights.depot)
    base += surcharge
    least += surcharge
    free_strain = route.strain - relief
    if HAS_FLEET and vehicle != route.vehicle:
        free_strain = further_strain(problem, vehicle, whole_of(chain, route)) - relief
    into = advanced(area.arcs_in, stop * area.nodes)
    out = advanced(area.arcs, stop * area.nodes)
    at = start = route.start
    end = start + route.size
    before = route.depot
    bar = best.price - least
    while at <= end and bar > 0:
        after = chain.node[at + 1]
        detour = into[before] + out[after] - chain.arc[at]
        if least_travel_cost(problem, vehicle, detour) < bar:
            price = least
            if area.has_pickups:
                peak = route.delivery + max(chain.head_rise[at] + delivery, chain.tail_rise[at] + pickup)
                price = base + load_penalty(problem, above(peak, ceiling), weights.load)
            price += travel_cost(problem, vehicle, max(detour, 0))
            if HAS_RULES and price < best.price:
                longer = through(area, chain.heads[at], before, stop, after, tail_from(chain, route, at + 1))
                price += above(further_strain(problem, vehicle, longer), free_strain) * weights.strain
            if price < best.price and not chance(key, before * area.nodes + after, settings.blink_rate):
                best = Place(price, near, at - start, vehicle)
                bar = price - least
        before = after
        at += 1
    return best


@inline
def best_place(area: Area, settings: Ruin, chain: Chain, weights: Weights, stop: int, key: int) -> Place:
    best = best_new_route(area, chain, weights, stop)
    for near in range(chain.listed.near):
        route = chain.routes[chain.near[near]]
        option, end = options_of(area, route.depot)
        while option < end and route.size:
            best = best_on_route(area, settings, chain, weights, stop, near, vehicle_of(area, option), best, key)
            option += 1
    return best


@inline
def insert(area: Area, chain: Chain, stop: int, place: Place) -> None:
    position = place.position
    if place.near == chain.listed.near:
        chain.near[place.near] = new_route(chain, place.position, place.vehicle, 0)
        chain.listed.near += 1
        position = 0
    route = old = chain.routes[chain.near[place.near]]
    size = old.size
    source = old.start
    if size:
        book_vehicle(area, chain, old, -1)
    is_accepted = chain.near[place.near] < chain.counts_before.ids_end
    if is_accepted or size == old.room:
        chain.near[place.near] = new_route(chain, old.depot, place.vehicle, size if is_accepted else 2 * size)
        route = chain.routes[chain.near[place.near]]
        for offset in range(position + 1):
            chain.node[route.start + offset] = scalar_read(chain.node, source + offset)
            chain.arc[route.start + offset] = chain.arc[source + offset]
    start = route.start
    offset = size + 1
    while offset > position:
        chain.node[start + offset + 1] = scalar_read(chain.node, source + offset)
        chain.arc[start + offset + 1] = chain.arc[source + offset]
        offset -= 1
    at = start + position
    into = area.arcs_in[stop * area.nodes + chain.node[at]]
    out = area.arcs[stop * area.nodes + chain.node[at + 2]]
    route.travel = old.travel + into + out - chain.arc[at] + (area.stops[stop].travel if HAS_FLEET else 0)
    chain.node[at + 1] = stop
    chain.arc[at] = into
    chain.arc[at + 1] = out
    route.size = size + 1
    route.vehicle = place.vehicle
    route.delivery = old.delivery + area.delivery[stop]
    route.pickup = old.pickup + area.pickup[stop]
    find_peaks(area, chain, route)
    if HAS_RULES:
        is_in_place = start == source
        join_heads_and_tails(area, chain, route, position if is_in_place else 0, size - position if is_in_place else 0)
    serve(area, chain, route.depot, area.delivery[stop], area.pickup[stop], int(size == 0))
    book_vehicle(area, chain, route, 1)


@inline
def sort_removed(area: Area, chain: Chain, key: int) -> None:
    """Counts each stop's place, which needs no unpredictable branch. Stops are numbered from the farthest."""
    draw = below(key, 0, _ORDERS)
    count = chain.listed.removed
    for index in range(count):
        stop = scalar_read(chain.removed, index)
        if draw < _RANDOM_BELOW:
            rank = below(key, stop, ONE)
        elif draw < _LARGEST_BELOW:
            rank = -(max(area.delivery[stop], area.pickup[stop]) >> area.problem.load_shift)
        else:
            rank = 0 if draw < _FARTHEST_BELOW else -stop
        chain.order[index] = rank << _STOP_BITS | stop
    for index in range(count):
        place = 0
        for other in range(count):
            place += scalar_read(chain.order, other) < chain.order[index]
        chain.removed[place] = chain.order[index] & ((1 << _STOP_BITS) - 1)


@inline
def recreate(
    area: Area, settings: Ruin, chain: Chain, weights: Weights, limit: int, first_depot: int, key: int
) -> bool:
    """Inserts the removed stops, and gives up once what no insertion can take away passes `limit`.

    The first one starts a route at `first_depot`, unless that is negative.
    """
    for index in range(chain.listed.removed):
        stop = chain.removed[index]
        if index == 0 and first_depot >= 0:
            place = Place(0, chain.listed.near, first_depot, any_vehicle(area, first_depot, key) if HAS_FLEET else 0)
        else:
            place = best_place(area, settings, chain, weights, stop, mix(key, stop))
        insert(area, chain, stop, place)
        lasting = cost_and_loads(area, chain, weights)
        if HAS_RULES and not may_relieve(area.problem):
            lasting += chain.counts.strain * weights.strain
        if index + 1 < chain.listed.removed and lasting > limit:
            return False
    return True
