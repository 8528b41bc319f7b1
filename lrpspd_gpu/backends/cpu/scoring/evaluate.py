"""Scores route rows by running totals, with no branch that depends on where a route ends.

The route so far is one vector of four numbers, which every processor has registers for. Each entry adds its own
four and clamps the sum at zero. A depot's four are hugely negative, so that it starts a new route. A second pass
hops back from route to route, and scores each from the totals at its two ends.
"""

from typing import Annotated, Any, NamedTuple

from ...structs.core import MALFORMED, Array, Batch, Problem
from ...structs.fields import DEPOTS, NODES, TYPES, WIDTH, WITH_FLEET, WITH_RULES, Bytes, Ints, Loads
from ...structs.parts import HAS_FLEET, HAS_RULES
from ..core.jit import helper, inline, kernel
from ..core.loops import keep_rolled
from ..core.numbers import either, plus, zeros_like
from ..core.pointers import advanced, bits_of, keep_pointer, kept_pointer, pointers, row_of
from ..core.vectors import lane, lane_bits, larger, load, scalar_read, store
from ..route.fleet import depot_count_excess, is_counted, node_in, vehicles_too_many
from ..route.further import NO_FURTHER, Running, advanced_to, further_of_route, started
from ..route.load import Load
from ..route.score import Score, Trip, shared_score, store_score, trip_of
from ..route.stretch import Stretch
from ..route.travel import road_between
from .checks import checked_length

# SPARE is how far the route's peak load lies above its load at the end, which is its pickup.
_DELIVERY, _PICKUP, _SPARE, _STOPS = range(4)
_LANES = 4
_STEP = 8  # numbers for each node: its four, then the address of its row of arcs
_BLOCK = 8  # entries that are walked in one go
_MARKS = 32  # that are checked in one go


class Totals(NamedTuple):
    """Scratch of the CPU alone."""

    step: Loads = _STEP * NODES
    route: Loads = _LANES * WIDTH  # up to each position, as is the next
    running: Annotated[Any, "Running"] = WITH_RULES * WIDTH
    depot: Loads = _LANES * DEPOTS
    room: Loads = _LANES * DEPOTS
    seen: Bytes = NODES + 2 * _MARKS
    used: Ints = WITH_FLEET * TYPES


class Walk(NamedTuple):
    """The totals after an entry of a row."""

    node: int
    arcs: Array  # from that node
    route: Array
    travel: int  # from each entry to the next, whether or not a route ends between them
    running: Running


@helper
def prepare(problem: Problem, totals: Totals) -> None:
    for node in range(problem.depots, problem.nodes):
        step = advanced(totals.step, _STEP * node)
        step[_DELIVERY] = problem.delivery[node]
        step[_PICKUP] = problem.pickup[node]
        step[_SPARE] = problem.surplus[node]
        step[_STOPS] = 1
    for depot in range(problem.depots):
        for number in range(_LANES):
            totals.step[_STEP * depot + number] = -1 << (bits_of(totals.step) - 1)
            totals.room[_LANES * depot + number] = 0 if number == _STOPS else problem.depot_capacity[depot]
            totals.depot[_LANES * depot + number] = 0
    for node in range(problem.nodes):
        keep_pointer(advanced(totals.step, _STEP * node + _LANES), advanced(problem.arcs, node * problem.nodes))
        totals.seen[node] = 0


@inline
def arcs_from(problem: Problem, totals: Totals, node: int) -> Array:
    return kept_pointer(advanced(totals.step, _STEP * node + _LANES), problem.arcs)


@inline
def note(problem: Problem, totals: Totals, walk: Walk, position: int) -> None:
    store(totals.route, _LANES * position, walk.route)
    if HAS_RULES:
        totals.running[position] = walk.running


@inline
def visit(problem: Problem, totals: Totals, walk: Walk, row: Array, position: int) -> Walk:
    node = node_in(problem, row[position])
    running = walk.running
    if HAS_RULES:
        road = road_between(problem, walk.node, node)
        travel = walk.travel + problem.arcs[road]
        running = advanced_to(problem, running, travel, road, node)
    else:
        travel = walk.travel + walk.arcs[node]
    arcs = arcs_from(problem, totals, node)
    totals.seen[node] = 1
    route = larger(walk.route + load(totals.step, _STEP * node, _LANES), zeros_like(walk.route))
    walk = Walk(node, arcs, route, travel, running)
    note(problem, totals, walk, position)
    return walk


@inline
def walk_row(problem: Problem, totals: Totals, row: Array, length: int) -> int:
    """Notes the totals at each position. Returns the travel from each entry to the next, and on to depot 0."""
    depot = node_in(problem, row[0])
    empty_route = zeros_like(load(totals.step, 0, _LANES))
    walk = Walk(depot, arcs_from(problem, totals, depot), empty_route, 0, started(problem, depot))
    note(problem, totals, walk, 0)
    position = 1
    while position + _BLOCK <= length:
        for offset in range(_BLOCK):
            walk = visit(problem, totals, walk, row, position + offset)
        position += _BLOCK
    while position < length:
        keep_rolled()
        walk = visit(problem, totals, walk, row, position)
        position += 1
    return walk.travel + walk.arcs[0]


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
    sums = advanced(totals.route, _LANES * end)
    carried = Load(sums[_DELIVERY], sums[_PICKUP], sums[_PICKUP] + sums[_SPARE])
    if HAS_RULES:
        way_home = road_between(problem, last, depot)
        further = further_of_route(problem, totals.running[start], totals.running[end], end - start, way_home, depot)
    else:
        further = NO_FURTHER
    return trip_of(problem, row[start], Stretch(depot, depot, travel, carried, further), end > start)


@inline
def score_routes(problem: Problem, totals: Totals, row: Array, length: int) -> Score:
    """Sums the routes' scores, and adds each route to its depot and to its type of vehicle."""
    walked = walk_row(problem, totals, row, length)
    score = shared_score(problem, 0 if HAS_FLEET else walked, 0, 0, 0)
    if HAS_FLEET:
        for vehicle in range(problem.fleet.types + 1):
            keep_rolled()
            totals.used[vehicle] = 0
    end = length - 1
    next_depot = 0
    while end >= 0:
        start = end - scalar_read(totals.route, _LANES * end + _STOPS)
        trip = trip_between(problem, totals, row, start, end, next_depot)
        score = plus(score, trip.score)
        served = load(totals.depot, _LANES * trip.depot, _LANES) + load(totals.route, _LANES * end, _LANES)
        store(totals.depot, _LANES * trip.depot, served)
        if HAS_FLEET:
            totals.used[trip.vehicle] += 1
        end = start - 1
        next_depot = trip.depot
    return score


@inline
def score_depots(problem: Problem, totals: Totals) -> tuple[Score, int]:
    """Scores what the routes share, and clears the depots' totals. Returns the number of stops too."""
    opening = counted = 0
    nothing = zeros_like(load(totals.depot, 0, _LANES))
    excess = nothing
    for depot in range(problem.depots):
        keep_rolled()
        is_open = totals.depot[_LANES * depot + _STOPS] > 0
        opening += either(is_open, scalar_read(problem.opening, depot), 0)
        if HAS_FLEET:
            counted += either(is_open, is_counted(problem, depot), 0)
        beyond_room = load(totals.depot, _LANES * depot, _LANES) - load(totals.room, _LANES * depot, _LANES)
        excess = excess + larger(beyond_room, nothing)
        store(totals.depot, _LANES * depot, nothing)
    fleet_excess = vehicles_too_many(problem, totals.used) if HAS_FLEET else 0
    count_excess = depot_count_excess(problem, counted) if HAS_FLEET else 0
    overfill = lane(excess, _DELIVERY) + lane(excess, _PICKUP)
    return shared_score(problem, opening, overfill, fleet_excess, count_excess), lane(excess, _STOPS)


@inline
def saw_everyone(problem: Problem, totals: Totals) -> bool:
    """Says whether every customer is marked, and clears the marks."""
    cleared = zeros_like(load(totals.seen, 0, _MARKS))
    seen = cleared | 1
    store(totals.seen, problem.nodes, seen)  # the last block reads beyond the customers
    node = problem.depots
    while node < problem.nodes:
        keep_rolled()
        seen = seen & load(totals.seen, node, _MARKS)
        store(totals.seen, node, cleared)
        node += _MARKS
    return not lane_bits(seen == 0)


@kernel
def evaluate(batch: Batch, problem: Problem, totals: Totals, rows: Array, scores: Array) -> None:
    problem = pointers(problem)
    totals = pointers(totals, started(problem, 0))
    prepare(problem, totals)
    for index in range(batch.first, batch.last):
        row = row_of(rows, index)
        length = checked_length(problem, row, rows.shape[1])
        score = shared_score(problem, MALFORMED, 0, 0, 0)
        if length:
            of_routes = score_routes(problem, totals, row, length)
            of_depots, stops = score_depots(problem, totals)
            if saw_everyone(problem, totals) and stops == problem.nodes - problem.depots:
                score = plus(of_routes, of_depots)
        store_score(problem, scores, index, score)
