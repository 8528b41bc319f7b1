"""Scores rows whose only further rule is time windows, by the running totals of the plain evaluator and one clock.

The clock is the first lane of a vector, where a maximum and a minimum need no branch. At a depot both set it to
the opening time, which starts the next route.
"""

from typing import NamedTuple

from ...fields import NODES, WIDTH, Ints
from ...structs import MALFORMED, Array, Problem
from ..core.jit import advanced, helper, inline
from ..core.score import above
from ..core.vectors import larger, load, scalar_read, smaller, store
from ..scoring.evaluate import Totals, checked_length, close_depots, close_routes, saw_everyone, visit
from .marks import Marks, no_marks
from .stretch import time_between
from .structs import NARROW_CLOCK, Rules

_BLOCK = 4


class Clocks(NamedTuple):
    """Scratch of the CPU alone. A vector is written at each position, and the next overwrites its other lanes."""

    bounds: Ints = 2 * NODES + 4  # a node's earliest and latest start
    start: Ints = WIDTH + 4
    warp: Ints = WIDTH + 4


@helper
def prepare_clocks(p: Problem, r: Rules, k: Clocks) -> None:
    for node in range(p.nodes):
        k.bounds[2 * node] = r.opens[node]
        k.bounds[2 * node + 1] = r.opens[node] if node < p.depots else min(r.closes[node], NARROW_CLOCK)


@inline
def tick(k: Clocks, times: Array, node: int, position: int, clock: Array) -> Array:
    ready = larger(clock + load(times, node, 4), load(k.bounds, 2 * node, 4))
    clock = smaller(ready, load(k.bounds, 2 * node + 1, 4))
    store(k.start, position, clock)
    store(k.warp, position, ready - clock)
    return clock


@inline
def timed_walk(p: Problem, r: Rules, t: Totals, k: Clocks, row: Array, length: int) -> int:
    last, route, travel, position = row[0], load(t.step, 0, 4) & 0, 0, 1
    arcs, clock = advanced(p.arcs, last * p.nodes), load(k.bounds, 2 * last, 4)
    store(t.route, 0, route)
    store(k.start, 0, clock)
    while position + _BLOCK <= length:
        for offset in range(_BLOCK):
            node = row[position + offset]
            arcs, route, cost = visit(p, t, row, position + offset, arcs, route)
            clock = tick(k, advanced(r.times, last * p.nodes), node, position + offset, clock)
            travel, last = travel + cost, node
        position += _BLOCK
    while position < length:
        node = row[position]
        arcs, route, cost = visit(p, t, row, position, arcs, route)
        clock = tick(k, advanced(r.times, last * p.nodes), node, position, clock)
        travel, last, position = travel + cost, node, position + 1
    return travel + arcs[0]


@inline
def total_warp(r: Rules, t: Totals, k: Clocks, row: Array, length: int) -> tuple[int, int]:
    """Sends each route home. Also returns how many have customers."""
    end, warp, routes = length - 1, 0, 0
    while end >= 0:
        stops = scalar_read(t.route, 4 * end + 3)
        depot, used = row[end - stops], -stops >> 63
        late = k.start[end] + time_between(r, row[end], depot) - r.closes[depot]
        k.warp[end - stops], warp, routes, end = 0, warp + (late & ~(late >> 63) & used), routes - used, end - stops - 1
    for position in range(length):
        warp += k.warp[position]
    return warp, routes


@inline
def score_timed_row(p: Problem, r: Rules, t: Totals, k: Clocks, row: Array, width: int) -> Marks:
    length = checked_length(p, row, width)
    if not length:
        return no_marks(MALFORMED)
    travel = timed_walk(p, r, t, k, row, length)
    cost, load_excess = close_routes(p, t, row, length)
    warp, routes = total_warp(r, t, k, row, length)
    opening, excess, visits = close_depots(p, t)
    if saw_everyone(p, t) and visits == p.nodes - p.depots:
        # With no rule on the number of depots, any allowed number will do.
        fleet = above(routes, r.available[0])
        return Marks(travel + cost + opening, load_excess, excess, warp, 0, 0, 0, 0, fleet, r.max_depots)
    return no_marks(MALFORMED)
