"""A step that lets two routes trade their tails. Windows chain stops so tightly that insertions seldom do that."""

from typing import NamedTuple

from ...structs.core import NEVER
from ...structs.lns import MOST_STRAIN
from ..core.jit import advanced, helper, inline
from ..core.random import below
from ..core.rows import copy
from ..core.score import above, penalty
from ..core.stretch import arc
from ..core.vectors import scalar_read
from ..rules.stretch import clock_at, join_clocks, time_between
from .chain import NEAR, Area, Chain, book, finish_route, new_route
from .fleet import Fleet, book_vehicle, measure
from .ruled_recreate import Penalties


class Cut(NamedTuple):
    """After the entry `at` of a route, with what the head delivers and picks up."""

    route: int
    at: int
    delivery: int
    pickup: int


@inline
def link_cost(a: Area, c: Chain, head: Cut, tail: Cut) -> int:
    """Of the arcs that attach the tail and lead it home. An empty route saves its vehicle."""
    node, depot, end = c.node[head.at], c.depot[head.route], c.start[tail.route] + c.size[tail.route]
    if tail.at == end:
        return arc(a, node, depot) - a.vehicle_cost * (node == depot)
    return arc(a, node, c.node[tail.at + 1]) + arc(a, c.node[end], depot)


@inline
def guessed_overload(a: Area, c: Chain, f: Fleet, weights: Penalties, head: Cut, tail: Cut) -> int:
    """Its price, by the routes' totals alone. The step is then judged exactly."""
    delivery, pickup = c.delivery[tail.route] - tail.delivery, c.pickup[tail.route] - tail.pickup
    peak = max(head.delivery + delivery, head.pickup + pickup)
    return penalty(a, above(peak, f.r.capacity[f.s.vehicle[head.route]]), weights.load)


@inline
def guessed_lateness(c: Chain, f: Fleet, weights: Penalties, head: Cut, tail: Cut) -> int:
    """Its price, as if the tail kept its depot."""
    if not f.r.time_stride:
        return 0
    time = time_between(f.r, f.exit[c.node[head.at]], f.entry[c.node[tail.at + 1]])
    clock = join_clocks(clock_at(f.s.clocks, 8 * head.at), time, clock_at(f.s.clocks, 8 * tail.at + 4))
    late = clock.warp + above(clock.duration, f.r.max_duration[f.s.vehicle[head.route]])
    return min(late >> f.time_shift, MOST_STRAIN) * weights.strain


@inline
def trade_price(a: Area, c: Chain, f: Fleet, weights: Penalties, own: Cut, other: Cut, bar: int) -> int:
    """Or a part of it that reaches `bar`."""
    price = link_cost(a, c, own, other) + link_cost(a, c, other, own) - link_cost(a, c, other, other)
    if price < bar:
        price += guessed_overload(a, c, f, weights, own, other) + guessed_overload(a, c, f, weights, other, own)
    if price < bar:
        price += guessed_lateness(c, f, weights, own, other) + guessed_lateness(c, f, weights, other, own)
    return price


@inline
def next_cut(a: Area, c: Chain, cut: Cut) -> Cut:
    node = scalar_read(c.node, cut.at + 1)
    return Cut(cut.route, cut.at + 1, cut.delivery + a.delivery[node], cut.pickup + a.pickup[node])


@inline
def best_partner(a: Area, c: Chain, f: Fleet, weights: Penalties, own: Cut, key: int) -> tuple[int, Cut]:
    """Its place among the near routes, of which it overlooks a quarter, or 0 for none."""
    best, chosen, partner = NEVER, 0, own
    for index in range(1, c.counts[NEAR]):
        route = c.near[index]
        is_alike = c.depot[route] == c.depot[own.route] and f.s.vehicle[route] == f.s.vehicle[own.route]
        first = c.start[route] + (is_alike and own.at == c.start[own.route])
        last = c.start[route] + c.size[route] - (own.at == c.start[own.route] + c.size[own.route])
        cut, is_seen = Cut(route, c.start[route], 0, 0), below(key, index, 4)
        while cut.at <= last and is_seen:
            if cut.at >= first:
                price = trade_price(a, c, f, weights, own, cut, best)
                if price < best:
                    best, chosen, partner = price, index, cut
            cut = next_cut(a, c, cut)
    return chosen, partner


@helper
def trade_tails(a: Area, c: Chain, f: Fleet, weights: Penalties, key: int) -> int:
    """Cuts the nearest route beside its seed. Lists the new routes in f.s.changed, and returns their number."""
    own, count = Cut(c.near[0], c.start[c.near[0]], 0, 0), 0
    while c.node[own.at + below(key, 0, 2)] != c.seeds[0]:
        own = next_cut(a, c, own)
    index, other = best_partner(a, c, f, weights, own, key)
    for turn in range(2 * (index > 0)):
        head, tail = (other, own) if turn else (own, other)
        kept, taken = head.at - c.start[head.route], c.start[tail.route] + c.size[tail.route] - tail.at
        book(a, c, head.route, -1)
        book_vehicle(a, c, f, head.route, -1)
        c.near[index * turn] = route = new_route(c, c.depot[head.route], kept + taken)
        copy(advanced(c.node, c.start[head.route] + 1), advanced(c.node, c.start[route] + 1), kept)
        copy(advanced(c.node, tail.at + 1), advanced(c.node, c.start[route] + 1 + kept), taken)
        finish_route(a, c, route, kept + taken)
        if kept + taken:
            f.s.vehicle[route], f.s.changed[count], count = f.s.vehicle[head.route], route, count + 1
            measure(c, f, route)
            book_vehicle(a, c, f, route, 1)
    return count
