"""Greedy insertion with blinks, under soft capacities."""

from typing import Any, NamedTuple

from ...structs.core import NEVER, ONE
from ...structs.lns import Ruin
from ..core.jit import advanced, inline
from ..core.random import below, chance, mix
from ..core.score import above, penalty
from ..core.vectors import scalar_read
from .chain import (
    NEAR,
    OPEN_DEPOTS,
    OVERFILL,
    OVERLOAD,
    REMOVED,
    ROUTING,
    Area,
    Chain,
    find_peaks,
    new_route,
    overfill,
    serve,
)


class Weights(NamedTuple):
    load: int
    depot: int


class Place(NamedTuple):
    """After a position of a near route, or on a new route from depot `position`. Ties go to the first."""

    price: int
    near: int  # among the near routes; one past them for a new route
    position: int


@inline
def objective(a: Area, c: Chain, weights: Any) -> int:
    """Leaves out the opening costs: a chain's depots count as paid for."""
    overload = penalty(a, c.counts[OVERLOAD], weights.load)
    return c.counts[ROUTING] + overload + penalty(a, c.counts[OVERFILL], weights.depot)


@inline
def best_place(a: Area, settings: Ruin, c: Chain, weights: Weights, stop: int, key: int) -> Place:
    into, out = advanced(a.arcs_in, stop * a.nodes), advanced(a.arcs, stop * a.nodes)
    delivery, pickup, best = a.delivery[stop], a.pickup[stop], Place(NEVER, 0, 0)
    for index in range(c.counts[OPEN_DEPOTS]):
        depot = scalar_read(c.open_depots, index)
        price = a.vehicle_cost + into[depot] + out[depot]
        if price < best.price:
            price += penalty(a, overfill(a, c, depot, delivery, pickup), weights.depot)
            best = Place(price, c.counts[NEAR], depot) if price < best.price else best
    for index in range(c.counts[NEAR]):
        route = c.near[index]
        # Wherever the stop goes, the route starts with its delivery and ends with its pickup.
        ceiling = max(a.capacity, c.peak[route])
        added = above(max(c.delivery[route] + delivery, c.pickup[route] + pickup), ceiling)
        least = penalty(a, added, weights.load)
        if (least >= best.price) | (c.size[route] == 0):
            continue
        surcharge = penalty(a, overfill(a, c, c.depot[route], delivery, pickup), weights.depot)
        start, least, last = c.start[route], least + surcharge, c.depot[route]
        at, end, bar = start, start + c.size[route], best.price - least
        while at <= end and bar > 0:
            following = c.node[at + 1]
            detour = into[last] + out[following] - c.arc[at]
            if detour < bar:
                # A shortcut counts as free, so that a route's penalties alone can rule it out.
                price = max(detour, 0) + least
                if a.has_pickups:
                    peak = c.delivery[route] + max(c.head_rise[at] + delivery, c.tail_rise[at] + pickup)
                    price = max(detour, 0) + surcharge + penalty(a, above(peak, ceiling), weights.load)
                if price < best.price and not chance(key, last * a.nodes + following, settings.blink_rate):
                    best, bar = Place(price, index, at - start), price - least
            at, last = at + 1, following
    return best


@inline
def insert(a: Area, c: Chain, stop: int, place: Place, first_copy: int) -> None:
    position = place.position
    if place.near == c.counts[NEAR]:
        c.near[place.near], c.counts[NEAR], position = new_route(c, position, 0), place.near + 1, 0
        serve(a, c, place.position, 0, 0, 1)
    route = old = c.near[place.near]
    size, source = c.size[old], c.start[old]
    if old < first_copy or size == c.room[old]:
        c.near[place.near] = route = new_route(c, c.depot[old], size + size * (old >= first_copy))
        for offset in range(position + 1):
            c.node[c.start[route] + offset] = scalar_read(c.node, source + offset)
            c.arc[c.start[route] + offset] = c.arc[source + offset]
    start, offset = c.start[route], size + 1
    while offset > position:
        c.node[start + offset + 1], c.arc[start + offset + 1] = (
            scalar_read(c.node, source + offset),
            c.arc[source + offset],
        )
        offset -= 1
    at = start + position
    into, out = a.arcs_in[stop * a.nodes + c.node[at]], a.arcs[stop * a.nodes + c.node[at + 2]]
    detour, overload = into + out - c.arc[at], above(c.peak[old], a.capacity)
    c.node[at + 1], c.arc[at], c.arc[at + 1] = stop, into, out
    c.size[route], c.travel[route] = size + 1, c.travel[old] + detour
    c.delivery[route], c.pickup[route] = c.delivery[old] + a.delivery[stop], c.pickup[old] + a.pickup[stop]
    find_peaks(a, c, route)
    serve(a, c, c.depot[route], a.delivery[stop], a.pickup[stop], 0)
    c.counts[ROUTING] += detour
    c.counts[OVERLOAD] += above(c.peak[route], a.capacity) - overload


@inline
def sort_removed(a: Area, c: Chain, key: int) -> None:
    """Random, largest, farthest or nearest first, in the ratio 4:4:2:1. Each stop's place is counted."""
    rule, count = below(key, 0, 11), c.counts[REMOVED]
    for index in range(count):
        stop = scalar_read(c.removed, index)
        if rule < 4:
            rank = below(key, stop, ONE)
        elif rule < 8:
            rank = -(max(a.delivery[stop], a.pickup[stop]) >> a.load_shift)
        else:
            rank = 0 if rule < 10 else -stop
        c.order[index] = rank << 16 | stop
    for index in range(count):
        place = 0
        for other in range(count):
            place += scalar_read(c.order, other) < c.order[index]
        c.removed[place] = c.order[index] & 0xFFFF


@inline
def recreate(
    a: Area, settings: Ruin, c: Chain, weights: Weights, limit: int, first_depot: int, first_copy: int, key: int
) -> bool:
    """Inserts the removed stops, and gives up once the objective passes `limit`.

    The first one starts a route at `first_depot`, unless that is negative.
    """
    for index in range(c.counts[REMOVED]):
        stop, place = c.removed[index], Place(0, c.counts[NEAR], first_depot)
        if index or first_depot < 0:
            place = best_place(a, settings, c, weights, stop, mix(key, stop))
        insert(a, c, stop, place, first_copy)
        if index + 1 < c.counts[REMOVED] and objective(a, c, weights) > limit:
            return False
    return True
