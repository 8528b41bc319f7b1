"""Scores rows whose only further rule is time windows, by the running totals of the plain evaluator and one clock.

The clock is the first lane of a vector, where a maximum and a minimum need no branch. A depot adds a hugely
negative number, so that the next route starts when it opens.
"""

from typing import NamedTuple

from ...structs.core import MALFORMED, Array, Problem
from ...structs.fields import NODES, WIDTH, Ints
from ...structs.rules import NARROW_CLOCK, Rules
from ..core.jit import advanced, helper, inline, keep_pointer, kept_pointer
from ..core.score import above
from ..core.vectors import lane, larger, load, load_alone, paired, smaller, store
from ..scoring.evaluate import (
    Totals,
    before_closing,
    checked_length,
    close_depots,
    close_route,
    closed_routes,
    saw_everyone,
    visit,
)
from .marks import Marks, no_marks

_BLOCK = 4
_RESET, _OPENS, _CLOSES, _TIMES = 0, 4, 8, 12


class Clocks(NamedTuple):
    """Scratch of the CPU alone."""

    site: Ints = 16 * NODES  # a vector for each of a node's three numbers, then the address of its row of times
    start: Ints = 4 * WIDTH  # of the service at each position


@helper
def prepare_clocks(p: Problem, r: Rules, k: Clocks) -> None:
    for node in range(p.nodes):
        site = advanced(k.site, 16 * node)
        site[_RESET] = -(2**31) * (node < p.depots)
        site[_OPENS], site[_CLOSES] = r.opens[node], min(r.closes[node], NARROW_CLOCK)
        keep_pointer(advanced(site, _TIMES), advanced(r.times, node * p.nodes))


@inline
def times_from(r: Rules, k: Clocks, node: int) -> Array:
    return kept_pointer(advanced(k.site, 16 * node + _TIMES), r.times)


@inline
def tick(r: Rules, k: Clocks, node: int, position: int, times: Array, clock: Array) -> tuple[Array, Array, Array]:
    """Takes the times from the last node. Returns those from the new one, the clock there, and how late it is."""
    site = advanced(k.site, 16 * node)
    ready = larger(clock + (load_alone(times, node) + load(site, _RESET, 4)), load(site, _OPENS, 4))
    times, clock = times_from(r, k, node), smaller(ready, load(site, _CLOSES, 4))
    store(k.start, 4 * position, clock)
    return times, clock, paired(ready - clock)


@inline
def timed_walk(p: Problem, r: Rules, t: Totals, k: Clocks, row: Array, length: int) -> tuple[int, int]:
    """Returns the travel as `walk` does, and the customers' time warp."""
    arcs, route, travel, position = advanced(p.arcs, row[0] * p.nodes), load(t.step, 0, 4) & 0, 0, 1
    times, clock = times_from(r, k, row[0]), load(k.site, 16 * row[0] + _OPENS, 4)
    warp = paired(clock & 0)
    store(t.route, 0, route)
    while position + _BLOCK <= length:
        for offset in range(_BLOCK):
            node = row[position + offset]
            arcs, route, cost = visit(p, t, node, position + offset, arcs, route)
            times, clock, late = tick(r, k, node, position + offset, times, clock)
            travel, warp = travel + cost, warp + late
        position += _BLOCK
    while position < length:
        times, clock, late = tick(r, k, row[position], position, times, clock)
        arcs, route, cost = visit(p, t, row[position], position, arcs, route)
        travel, warp, position = travel + cost, warp + late, position + 1
    return travel + arcs[0], lane(warp, 0)


@inline
def late_return(r: Rules, k: Clocks, row: Array, end: int, depot: int) -> int:
    """The time warp on the way home. A route without customers is not driven."""
    late = k.start[4 * end] + times_from(r, k, row[end])[depot] - r.closes[depot]
    return late & ~(late >> 63) & ((depot - row[end]) >> 63)


@inline
def score_timed_row(p: Problem, r: Rules, t: Totals, k: Clocks, row: Array, width: int) -> Marks:
    length = checked_length(p, row, width)
    if not length:
        return no_marks(MALFORMED)
    travel, warp = timed_walk(p, r, t, k, row, length)
    closing = before_closing(t, length)
    while closing.end >= 0:
        end, closing = closing.end, close_route(p, t, row, closing)
        warp += late_return(r, k, row, end, closing.depot)
    cost, load_excess, routes = closed_routes(p, closing)
    opening, excess, visits = close_depots(p, t)
    if saw_everyone(p, t) and visits == p.nodes - p.depots:
        # With no rule on the number of depots, any allowed number will do.
        fleet = above(routes, r.available[0])
        return Marks(travel + cost + opening, load_excess, excess, warp, 0, 0, 0, 0, fleet, r.max_depots)
    return no_marks(MALFORMED)
