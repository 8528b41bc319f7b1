"""Scores route rows by running totals, with no branch that depends on where a route ends.

The route so far is one vector of four numbers, which every processor has registers for. Each entry adds its own
four and clamps the sum at zero. A depot's four are hugely negative, so that it starts a new route.
"""

from typing import NamedTuple

from ...structs.core import MALFORMED, Array, Batch, Problem
from ...structs.fields import DEPOTS, NODES, WIDTH, Bytes, Loads
from ..core.jit import advanced, bits_of, helper, inline, keep_pointer, kept_pointer, kernel, pointers, row_of
from ..core.score import Score, store_score
from ..core.vectors import (
    lane,
    lane_bits,
    larger,
    larger_unsigned,
    load,
    lowest_bit,
    prefetch,
    reversed_lanes,
    scalar_read,
    store,
    where,
)

# SPARE is how far the route's peak load lies above its load at the end, which is its pickup.
# The two are mirror images in the vector, so adding its reverse gives the peak.
_DELIVERY, _PICKUP, _SPARE, _STOPS = range(4)
_BLOCK = 8  # entries that are checked, or walked, in one go
_MARKS = 32


class Totals(NamedTuple):
    """Scratch of the CPU alone. Most fields have four numbers for each item."""

    step: Loads = 8 * NODES  # a node's four, then the address of its row of arcs
    route: Loads = 4 * WIDTH  # up to each position
    depot: Loads = 4 * DEPOTS
    room: Loads = 4 * DEPOTS
    seen: Bytes = NODES + 2 * _MARKS


@helper
def prepare(p: Problem, t: Totals) -> None:
    for node in range(p.depots, p.nodes):
        t.step[8 * node + _DELIVERY], t.step[8 * node + _PICKUP] = p.delivery[node], p.pickup[node]
        t.step[8 * node + _SPARE], t.step[8 * node + _STOPS] = p.surplus[node], 1
    for index in range(4 * p.depots):
        t.step[8 * (index >> 2) + (index & 3)] = -1 << (bits_of(t.step) - 1)
        t.room[index], t.depot[index] = p.depot_capacity[index >> 2] * (index & 3 != _STOPS), 0
    for node in range(p.nodes):
        keep_pointer(advanced(t.step, 8 * node + 4), advanced(p.arcs, node * p.nodes))
        t.seen[node] = 0


@inline
def arcs_from(p: Problem, t: Totals, node: int) -> Array:
    return kept_pointer(advanced(t.step, 8 * node + 4), p.arcs)


@inline
def checked_length(p: Problem, row: Array, width: int) -> int:
    """The length without padding, or 0 unless the row starts with a depot and holds only nodes."""
    length = width
    while length >= _BLOCK and row[length - 1] == -1:
        filled = lane_bits(~(reversed_lanes(load(row, length - _BLOCK, _BLOCK)) == -1))
        if filled:
            length -= lowest_bit(filled)
            break
        length -= _BLOCK
    while length and row[length - 1] == -1:
        length -= 1
    if length < _BLOCK:
        for position in range(length):
            if not 0 <= row[position] < p.nodes:
                return 0
    else:
        highest, position = load(row, length - _BLOCK, _BLOCK), 0
        while position <= length - 2 * _BLOCK:
            prefetch(row, position + 4 * width)
            highest = larger_unsigned(highest, load(row, position, _BLOCK))
            highest, position = larger_unsigned(highest, load(row, position + _BLOCK, _BLOCK)), position + 2 * _BLOCK
        prefetch(row, position + 4 * width)
        highest = larger_unsigned(highest, load(row, min(position, length - _BLOCK), _BLOCK))
        if lane_bits((highest < 0) | (highest > p.nodes - 1)):
            return 0
    return length if length and row[0] < p.depots else 0


@inline
def visit(p: Problem, t: Totals, node: int, position: int, arcs: Array, route: Array) -> tuple[Array, Array, int]:
    """Takes the arcs from the last node. Returns those from the new one, the route with it, and the arc to it."""
    cost, arcs, t.seen[node] = scalar_read(arcs, node), arcs_from(p, t, node), 1
    route = larger(route + load(t.step, 8 * node, 4), route & 0)
    store(t.route, 4 * position, route)
    return arcs, route, cost


@inline
def walk(p: Problem, t: Totals, row: Array, length: int) -> int:
    """Fills t.route. Returns the travel from each entry to the next, and from the last to depot 0."""
    arcs, route, travel, position = advanced(p.arcs, row[0] * p.nodes), load(t.step, 0, 4) & 0, 0, 1
    store(t.route, 0, route)
    while position + _BLOCK <= length:
        for offset in range(_BLOCK):
            arcs, route, cost = visit(p, t, row[position + offset], position + offset, arcs, route)
            travel += cost
        position += _BLOCK
    while position < length:
        arcs, route, cost = visit(p, t, row[position], position, arcs, route)
        travel, position = travel + cost, position + 1
    return travel + arcs[0]


class Closing(NamedTuple):
    """The hop back from route to route, which sends each home instead of to the next one's depot."""

    end: int  # of the route that is next
    depot: int  # of the route that was closed last
    travel: int
    overloads: Array
    used: Array


@inline
def before_closing(t: Totals, length: int) -> Closing:
    zero = load(t.step, 0, 4) & 0
    return Closing(length - 1, 0, 0, zero, zero)


@inline
def close_route(p: Problem, t: Totals, row: Array, c: Closing) -> Closing:
    route, arcs = load(t.route, 4 * c.end, 4), arcs_from(p, t, row[c.end])
    start = c.end - scalar_read(t.route, 4 * c.end + _STOPS)
    depot = row[start]
    travel = c.travel + arcs[depot] - arcs[c.depot]
    store(t.depot, 4 * depot, load(t.depot, 4 * depot, 4) + route)
    overloads = c.overloads + larger(route + reversed_lanes(route), (route & 0) + p.capacity) - p.capacity
    return Closing(start - 1, depot, travel, overloads, where(route > 0, c.used + 1, c.used))


@inline
def closed_routes(p: Problem, c: Closing) -> tuple[int, int, int]:
    """What the way home and the vehicles add to the cost, the load excess, and the number of vehicles."""
    return c.travel + lane(c.used, _STOPS) * p.vehicle_cost, lane(c.overloads, _SPARE), lane(c.used, _STOPS)


@inline
def close_depots(p: Problem, t: Totals) -> tuple[int, int, int]:
    """Returns the opening costs, the depot excess and the number of stops, and clears the depots' totals."""
    opening, excess = 0, load(t.depot, 0, 4) & 0
    for depot in range(p.depots):
        opening += scalar_read(p.opening, depot) & (-t.depot[4 * depot + _STOPS] >> 63)
        excess = excess + larger(load(t.depot, 4 * depot, 4) - load(t.room, 4 * depot, 4), excess & 0)
        store(t.depot, 4 * depot, excess & 0)
    return opening, lane(excess, _DELIVERY) + lane(excess, _PICKUP), lane(excess, _STOPS)


@inline
def saw_everyone(p: Problem, t: Totals) -> bool:
    """Also clears the marks."""
    seen, node = load(t.seen, 0, _MARKS) & 0 | 1, p.depots
    store(t.seen, p.nodes, seen)
    while node < p.nodes:
        seen = seen & load(t.seen, node, _MARKS)
        store(t.seen, node, seen & 0)
        node += _MARKS
    return not lane_bits(seen == 0)


@inline
def score_row(p: Problem, t: Totals, row: Array, width: int) -> Score:
    length = checked_length(p, row, width)
    if not length:
        return Score(MALFORMED, 0, 0)
    travel, closing = walk(p, t, row, length), before_closing(t, length)
    while closing.end >= 0:
        closing = close_route(p, t, row, closing)
    cost, load_excess, _ = closed_routes(p, closing)
    opening, excess, visits = close_depots(p, t)
    if saw_everyone(p, t) and visits == p.nodes - p.depots:
        return Score(travel + cost + opening, load_excess, excess)
    return Score(MALFORMED, 0, 0)


@kernel
def evaluate(batch: Batch, problem: Problem, totals: Totals, rows: Array, scores: Array) -> None:
    p, t = pointers(problem), pointers(totals)
    prepare(p, t)
    for r in range(batch.first, batch.last):
        store_score(row_of(scores, r), 0, score_row(p, t, row_of(rows, r), rows.shape[1]))
