"""Greedy insertion with blinks, under soft capacities."""

from typing import NamedTuple

from ...structs import NEVER, Problem
from ..core.jit import helper, inline
from ..core.random import below, chance, mix
from ..core.score import above, depot_excess, penalty
from .chain import DEPOT_WEIGHT, HEADS_END, LOAD_WEIGHT, OPEN_DEPOTS, REMOVED, link, new_route, objective, refresh, save
from .structs import Chain, Ruin


class Place(NamedTuple):
    """After a slot, or on a new route if `slot` is a depot. Ties go to the lowest slot."""

    price: int
    slot: int


@inline
def price_depots(p: Problem, settings: Ruin, c: Chain, customer: int) -> Place:
    """Notes each depot's penalty for taking the customer, and returns the cheapest new route."""
    best = Place(NEVER, 0)
    for index in range(c.counts[OPEN_DEPOTS]):
        depot = c.open_depots[index]
        delivery, pickup = c.depot_delivery[depot], c.depot_pickup[depot]
        added = depot_excess(p, depot, delivery + p.delivery[customer], pickup + p.pickup[customer])
        c.surcharge[depot] = penalty(p, added - depot_excess(p, depot, delivery, pickup), c.counts[DEPOT_WEIGHT])
        trip = p.arcs[customer * p.nodes + depot] + settings.arcs_in[customer * p.nodes + depot]
        if p.vehicle_cost + trip + c.surcharge[depot] < best.price:
            best = Place(p.vehicle_cost + trip + c.surcharge[depot], depot)
    return best


@inline
def route_price(p: Problem, c: Chain, head: int, rise: int) -> int:
    """The penalties for an insertion after which a route's peak is `rise` above its present delivery."""
    room = p.capacity - c.delivery[head]
    added = above(rise, max(room, c.tail_rise[head]))
    return c.surcharge[c.site[head]] + penalty(p, added, c.counts[LOAD_WEIGHT])


@inline
def try_slot(p: Problem, settings: Ruin, c: Chain, customer: int, head: int, slot: int, best: Place, key: int) -> Place:
    row = customer * p.nodes
    detour = settings.arcs_in[row + c.site[slot]] + p.arcs[row + c.site[c.next[slot]]] - c.arc[slot]
    if detour > best.price:
        return best
    rise = max(c.head_rise[slot] + p.delivery[customer], c.tail_rise[slot] + p.pickup[customer])
    # A shortcut counts as free, so that a route's penalties alone can rule it out.
    price = max(detour, 0) + route_price(p, c, head, rise)
    better = price < best.price or (price == best.price and slot < best.slot)
    return Place(price, slot) if better and not chance(key, slot, settings.blink_rate) else best


@inline
def try_route(p: Problem, settings: Ruin, c: Chain, customer: int, head: int, best: Place, key: int) -> Place:
    least_rise = max(p.delivery[customer], c.pickup[head] - c.delivery[head] + p.pickup[customer])
    if c.size[head] and route_price(p, c, head, least_rise) <= best.price:
        slot = head
        for _ in range(c.size[head] + 1):
            best = try_slot(p, settings, c, customer, head, slot, best, key)
            slot = c.next[slot]
    return best


@inline
def best_place(p: Problem, settings: Ruin, c: Chain, customer: int, nearest: int, key: int) -> Place:
    """Looks beside the `nearest` neighbours, or everywhere if that is 0."""
    best = price_depots(p, settings, c, customer)
    for index in range(nearest):
        slot = settings.neighbours[(customer - p.depots) * settings.neighbour_count + index]
        if c.route[slot] >= 0:
            best = try_slot(p, settings, c, customer, c.route[slot], slot, best, key)
            best = try_slot(p, settings, c, customer, c.route[slot], c.previous[slot], best, key)
    if nearest == 0:
        # The routes that this step changed have room, so trying them first rules out most others.
        for changed in range(1, -1, -1):
            for head in range(p.nodes, c.counts[HEADS_END]):
                if c.saved[head] == changed:
                    best = try_route(p, settings, c, customer, head, best, key)
    return best


@inline
def insert(p: Problem, c: Chain, customer: int, slot: int) -> None:
    if slot < p.depots:
        slot = new_route(p, c, slot)
    save(c, c.route[slot])
    link(c, slot, customer)
    refresh(p, c, c.route[slot])


@inline
def sort_removed(p: Problem, settings: Ruin, c: Chain, key: int) -> None:
    """Random, largest, farthest or nearest first, in the ratio 4:4:2:1."""
    rule = below(key, 0, 11)
    for index in range(c.counts[REMOVED]):
        customer = c.removed[index]
        if rule < 4:
            rank = mix(key, customer)
        elif rule < 8:
            rank = -max(p.delivery[customer], p.pickup[customer])
        else:
            rank = settings.remoteness[customer] * (-1 if rule < 10 else 1)
        place = index
        while place and c.order[place - 1] > rank:
            c.order[place], c.removed[place] = c.order[place - 1], c.removed[place - 1]
            place -= 1
        c.order[place], c.removed[place] = rank, customer


@helper
def recreate(p: Problem, settings: Ruin, c: Chain, nearest: int, limit: int, first_depot: int, key: int) -> bool:
    """Inserts the removed customers, and gives up once the objective passes `limit`.

    The first one starts a route at `first_depot`, unless that is negative.
    """
    for index in range(c.counts[REMOVED]):
        customer, slot = c.removed[index], first_depot
        if index or slot < 0:
            slot = best_place(p, settings, c, customer, nearest, mix(key, customer)).slot
        insert(p, c, customer, slot)
        if index + 1 < c.counts[REMOVED] and objective(p, c) > limit:
            return False
    return True
