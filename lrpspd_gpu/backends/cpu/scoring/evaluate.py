"""Scores route rows from running totals.

One pass walks along a row and notes the totals at each position. A second hops back from route to route, and scores
each from the totals at its two ends. This file does so under further rules, and `pairs` without them.
"""

from typing import NamedTuple

from ...structs.core import Array, Batch, Problem
from ...structs.parts import HAS_FLEET, HAS_RULES
from ..core.jit import inline, kernel
from ..core.loops import keep_rolled
from ..core.numbers import plus, zeros_like
from ..core.pointers import advanced, pointers, row_of
from ..core.vectors import larger, load, scalar_read, store
from ..route.fleet import node_in
from ..route.further import Running, advanced_to, further_of_route, started
from ..route.load import Load
from ..route.score import Score, Trip, malformed, only_cost, store_score, trip_of
from ..route.stretch import Stretch
from ..route.travel import arc, road_between
from .checks import checked_length
from .pairs import score_in_pairs
from .totals import (
    DELIVERY,
    LEFT,
    NUMBERS,
    PICKUP,
    SIDES,
    SPARE,
    STOPS,
    Totals,
    add_to_depot,
    arcs_from,
    prepare,
    saw_everyone,
    score_depots,
    step_of,
)

_BLOCK = 8  # entries that are walked in one go


class Walk(NamedTuple):
    """The totals after an entry of a row."""

    node: int
    route: Array
    travel: int  # from each entry to the next, whether or not a route ends between them
    running: Running


@inline
def visit(problem: Problem, totals: Totals, walk: Walk, row: Array, position: int) -> Walk:
    node = node_in(problem, row[position])
    totals.seen[SIDES * node + LEFT] = 1
    road = road_between(problem, walk.node, node)
    travel = walk.travel + problem.arcs[road]
    running = advanced_to(problem, walk.running, travel, road, node)
    route = larger(walk.route + step_of(totals, node), zeros_like(walk.route))
    store(totals.route, NUMBERS * position, route)
    totals.running[position] = running
    return Walk(node, route, travel, running)


@inline
def walk_row(problem: Problem, totals: Totals, row: Array, length: int) -> int:
    """Notes the totals at each position. Returns the travel from each entry to the next, and on to depot 0.

    The first step leads from a depot to itself, and costs nothing.
    """
    depot = node_in(problem, row[0])
    walk = Walk(depot, zeros_like(step_of(totals, depot)), 0, started(problem, depot))
    position = 0
    while position + _BLOCK <= length:
        for offset in range(_BLOCK):
            walk = visit(problem, totals, walk, row, position + offset)
        position += _BLOCK
    while position < length:
        keep_rolled()
        walk = visit(problem, totals, walk, row, position)
        position += 1
    return walk.travel + arc(problem, walk.node, 0)


@inline
def trip_between(problem: Problem, totals: Totals, row: Array, start: int, end: int, next_depot: int) -> Trip:
    """With one rate for all routes, a trip's travel is only what going home adds to the walk's."""
    depot = node_in(problem, row[start])
    last = node_in(problem, row[end])
    arcs = arcs_from(problem, totals, last)
    if HAS_FLEET:
        travel = totals.running[end].travel - totals.running[start].travel + arcs[depot]
    else:
        travel = arcs[depot] - arcs[next_depot]
    sums = advanced(totals.route, NUMBERS * end)
    carried = Load(sums[DELIVERY], sums[PICKUP], sums[PICKUP] + sums[SPARE])
    way_home = road_between(problem, last, depot)
    further = further_of_route(problem, totals.running[start], totals.running[end], end - start, way_home, depot)
    return trip_of(problem, row[start], Stretch(depot, depot, travel, carried, further), end > start)


@inline
def score_routes(problem: Problem, totals: Totals, row: Array, length: int) -> Score:
    """Sums the routes' scores, and adds each route to its depot and to its type of vehicle."""
    walked = walk_row(problem, totals, row, length)
    score = only_cost(problem, 0 if HAS_FLEET else walked)
    if HAS_FLEET:
        for vehicle in range(problem.fleet.types + 1):
            keep_rolled()
            totals.used[vehicle] = 0
    end = length - 1
    next_depot = 0
    while end >= 0:
        start = end - scalar_read(totals.route, NUMBERS * end + STOPS)
        trip = trip_between(problem, totals, row, start, end, next_depot)
        score = plus(score, trip.score)
        add_to_depot(totals, LEFT, trip.depot, load(totals.route, NUMBERS * end, NUMBERS))
        if HAS_FLEET:
            totals.used[trip.vehicle] += 1
        end = start - 1
        next_depot = trip.depot
    return score


@inline
def score_rows(batch: Batch, problem: Problem, totals: Totals, rows: Array, scores: Array) -> None:
    if not HAS_RULES:
        score_in_pairs(batch, problem, totals, rows, scores)
        return
    for index in range(batch.first, batch.last):
        row = row_of(rows, index)
        length = checked_length(problem, row, rows.shape[1])
        score = malformed(problem)
        if length:
            of_routes = score_routes(problem, totals, row, length)
            of_depots, stops = score_depots(problem, totals, LEFT)
            if saw_everyone(problem, totals)[LEFT] and stops == problem.nodes - problem.depots:
                score = plus(of_routes, of_depots)
        store_score(problem, scores, index, score)


@kernel
def evaluate(batch: Batch, problem: Problem, totals: Totals, rows: Array, scores: Array) -> None:
    problem = pointers(problem)
    totals = pointers(totals, started(problem, 0))
    prepare(problem, totals)
    score_rows(batch, problem, totals, rows, scores)
