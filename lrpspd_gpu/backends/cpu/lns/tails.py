"""A step that lets two routes trade their tails. Windows chain stops so tightly that insertions seldom do that."""

from typing import NamedTuple

from ...structs.core import NEVER
from ..core.jit import helper, inline
from ..core.numbers import above
from ..core.pointers import advanced
from ..core.random import below
from ..core.rows import copy
from ..core.vectors import scalar_read
from ..route.fleet import capacity_of
from ..route.further import further_strain
from ..route.load import load_penalty
from .area import Area, leg, linked
from .chain import Chain, Route, add_route, book, new_route, tail_from
from .vehicles import Weights

_OVERLOOKED = 4  # one in so many of the near routes


class Cut(NamedTuple):
    """It lies after the entry `at` of a route. The loads are those of the head."""

    route: Route
    at: int
    delivery: int
    pickup: int


@inline
def link_cost(area: Area, chain: Chain, head: Cut, tail: Cut) -> int:
    """Prices the arcs that attach the tail and lead it home. An empty route saves its vehicle."""
    node = chain.node[head.at]
    depot = head.route.depot
    end = tail.route.start + tail.route.size
    if tail.at < end:
        return leg(area, node, chain.node[tail.at + 1]) + leg(area, chain.node[end], depot)
    return -area.problem.vehicle_cost if node == depot else leg(area, node, depot)


@inline
def guessed_overload(area: Area, weights: Weights, head: Cut, tail: Cut) -> int:
    """Prices it by the routes' totals alone. The step is then judged exactly."""
    delivery = head.delivery + tail.route.delivery - tail.delivery
    pickup = head.pickup + tail.route.pickup - tail.pickup
    overload = above(max(delivery, pickup), capacity_of(area.problem, head.route.vehicle))
    return load_penalty(area.problem, overload, weights.load)


@inline
def guessed_strain(area: Area, chain: Chain, weights: Weights, head: Cut, tail: Cut) -> int:
    """Prices it as if the tail kept its depot."""
    rest = tail_from(chain, tail.route, tail.at + 1)
    route = linked(area, chain.heads[head.at], chain.node[head.at], chain.node[tail.at + 1], rest)
    return further_strain(area.problem, head.route.vehicle, route) * weights.strain


@inline
def trade_price(area: Area, chain: Chain, weights: Weights, own: Cut, other: Cut, bar: int) -> int:
    """Returns the price, or a part of it that reaches `bar`."""
    price = link_cost(area, chain, own, other) + link_cost(area, chain, other, own)
    price -= link_cost(area, chain, other, other)
    if price < bar:
        price += guessed_overload(area, weights, own, other) + guessed_overload(area, weights, other, own)
    if price < bar:
        price += guessed_strain(area, chain, weights, own, other) + guessed_strain(area, chain, weights, other, own)
    return price


@inline
def next_cut(area: Area, chain: Chain, cut: Cut) -> Cut:
    node = scalar_read(chain.node, cut.at + 1)
    return Cut(cut.route, cut.at + 1, cut.delivery + area.delivery[node], cut.pickup + area.pickup[node])


@inline
def best_partner(area: Area, chain: Chain, weights: Weights, own: Cut, key: int) -> tuple[int, Cut]:
    """Returns a cut, and the place of its route among the near ones. That is 0 if there is none."""
    least = NEVER
    chosen = 0
    partner = own
    for near in range(1, chain.listed.near):
        if below(key, near, _OVERLOOKED) == 0:
            continue
        route = chain.routes[chain.near[near]]
        first = route.start
        last = route.start + route.size
        # Trading two whole routes that are alike, or two empty tails, would change nothing.
        if own.at == own.route.start and route.depot == own.route.depot and route.vehicle == own.route.vehicle:
            first += 1
        if own.at == own.route.start + own.route.size:
            last -= 1
        cut = Cut(route, route.start, 0, 0)
        while cut.at <= last:
            if cut.at >= first:
                price = trade_price(area, chain, weights, own, cut, least)
                if price < least:
                    least = price
                    chosen = near
                    partner = cut
            cut = next_cut(area, chain, cut)
    return chosen, partner


@inline
def spliced(area: Area, chain: Chain, head: Cut, tail: Cut) -> int:
    """Replaces the head's route by one that goes on with the tail, and returns its number."""
    kept = head.at - head.route.start
    taken = tail.route.start + tail.route.size - tail.at
    book(area, chain, head.route, -1)
    number = new_route(chain, head.route.depot, head.route.vehicle, kept + taken)
    stops = advanced(chain.node, chain.routes[number].start + 1)
    copy(advanced(chain.node, head.route.start + 1), stops, kept)
    copy(advanced(chain.node, tail.at + 1), advanced(stops, kept), taken)
    add_route(area, chain, chain.routes[number], kept + taken)
    return number


@helper
def trade_tails(area: Area, chain: Chain, weights: Weights, key: int) -> None:
    """Cuts the nearest route just before or just after its seed."""
    route = chain.routes[chain.near[0]]
    seed_offset = below(key, 0, 2)
    own = Cut(route, route.start, 0, 0)
    while chain.node[own.at + seed_offset] != chain.seeds[0]:
        own = next_cut(area, chain, own)
    near, other = best_partner(area, chain, weights, own, key)
    if near:
        chain.near[0] = spliced(area, chain, own, other)
        chain.near[near] = spliced(area, chain, other, own)
