"""The fast path of `evaluate`: without further rules, it takes two rows side by side.

Each step of a walk and each hop to the route before waits for the last one, so one row leaves the processor half idle.
With further rules there is enough else to do, and two rows would run out of registers.
"""

from typing import NamedTuple

from ...structs.core import Array, Batch, Problem
from ...structs.parts import ABSENT
from ..core.jit import helper, inline
from ..core.loops import keep_apart, keep_rolled
from ..core.numbers import plus, zeros_like
from ..core.pointers import advanced, row_of
from ..core.vectors import lane, larger, load, reversed_lanes, scalar_read, side_by_side, smaller, store
from ..route.score import Score, malformed, store_score
from .checks import checked_length
from .totals import (
    LEFT,
    NUMBERS,
    PICKUP,
    RIGHT,
    SIDES,
    STOPS,
    Totals,
    add_to_depot,
    arcs_from,
    saw_everyone,
    score_depots,
    step_of,
)

_BOTH = NUMBERS * SIDES
_BLOCK = 4  # entries of each row that are walked in one go


class Row(NamedTuple):
    entries: Array
    length: int  # without padding, or 0 if the entries are not safe to index with


class Walk(NamedTuple):
    """The totals after a position of both rows."""

    left_arcs: Array  # from the node there
    right_arcs: Array
    left_travel: int  # from each entry to the next, whether or not a route ends between them
    right_travel: int
    routes: Array


class Hop(NamedTuple):
    """How far back a row has been scored. The last two are vectors, of which one lane counts."""

    end: int  # of the next route to score, or -1
    next_depot: int  # to which the walk went on from there
    travel: int
    overload: Array  # in lane PICKUP
    routes: Array  # in lane STOPS: those that have customers


@inline
def node_or_rest(row: Row, position: int) -> int:
    """A row that has ended drives on to depot 0, and rests there at no cost."""
    return row.entries[position] if position < row.length else 0


@inline
def visit(problem: Problem, totals: Totals, walk: Walk, left: int, right: int, position: int) -> Walk:
    totals.seen[SIDES * left + LEFT] = 1
    left_travel = walk.left_travel + walk.left_arcs[left]
    left_arcs = arcs_from(problem, totals, left)
    left_step = step_of(totals, left)
    totals.seen[SIDES * right + RIGHT] = 1
    right_travel = walk.right_travel + walk.right_arcs[right]
    right_arcs = arcs_from(problem, totals, right)
    routes = larger(walk.routes + side_by_side(left_step, step_of(totals, right)), zeros_like(walk.routes))
    store(totals.route, _BOTH * position, routes)
    return Walk(left_arcs, right_arcs, left_travel, right_travel, routes)


@helper
def walk_blocks(problem: Problem, totals: Totals, walk: Walk, left: Array, right: Array, end: int) -> Walk:
    """Walks up to `end`, which is a whole number of blocks that both rows have."""
    keep_apart()
    position = 0
    while position < end:
        keep_rolled()
        for _ in range(_BLOCK):
            walk = visit(problem, totals, walk, left[position], right[position], position)
            position += 1
    return walk


@inline
def walk_rows(problem: Problem, totals: Totals, left: Row, right: Row) -> tuple[int, int]:
    """Notes the totals at each position. Returns each row's travel from each entry to the next, and on to depot 0.

    The first step leads from a depot to itself, and costs nothing.
    """
    left_arcs = arcs_from(problem, totals, node_or_rest(left, 0))
    right_arcs = arcs_from(problem, totals, node_or_rest(right, 0))
    walk = Walk(left_arcs, right_arcs, 0, 0, zeros_like(load(totals.route, 0, _BOTH)))
    in_blocks = min(left.length, right.length) // _BLOCK * _BLOCK
    walk = walk_blocks(problem, totals, walk, left.entries, right.entries, in_blocks)
    for position in range(in_blocks, max(left.length, right.length)):
        keep_rolled()
        walk = visit(problem, totals, walk, node_or_rest(left, position), node_or_rest(right, position), position)
    return walk.left_travel + walk.left_arcs[0], walk.right_travel + walk.right_arcs[0]


@inline
def hop_back(problem: Problem, totals: Totals, row: Array, side: int, hop: Hop) -> Hop:
    """Scores one route. The walk went on to the next depot, where the vehicle goes home."""
    numbers = advanced(totals.route, _BOTH * hop.end + NUMBERS * side)
    route = load(numbers, 0, NUMBERS)
    arcs = arcs_from(problem, totals, row[hop.end])
    travel = hop.travel - arcs[hop.next_depot]
    start = hop.end - scalar_read(numbers, STOPS)
    depot = row[start]
    add_to_depot(totals, side, depot, route)
    nothing = zeros_like(route)
    peak = route + reversed_lanes(route)  # This adds SPARE to PICKUP.
    overload = hop.overload + larger(peak - problem.capacity, nothing)
    is_driven = smaller(route, nothing + 1)
    return Hop(start - 1, depot, travel + arcs[depot], overload, hop.routes + is_driven)


@inline
def both_have_routes_left(left: Hop, right: Hop) -> bool:
    return (left.end | right.end) >= 0  # This tests both signs with one branch.


@inline
def finish_row(problem: Problem, totals: Totals, row: Array, side: int, hop: Hop, is_complete: bool) -> Score:
    while hop.end >= 0:
        hop = hop_back(problem, totals, row, side, hop)
    of_depots, stops = score_depots(problem, totals, side)
    if not is_complete or stops != problem.nodes - problem.depots:
        return malformed(problem)
    cost = hop.travel + problem.vehicle_cost * lane(hop.routes, STOPS)
    return plus(of_depots, Score(cost, lane(hop.overload, PICKUP), 0, ABSENT, 0, 0, 0))


@helper
def score_walked(
    problem: Problem, totals: Totals, left: Row, right: Row, walked: tuple[int, int]
) -> tuple[Score, Score]:
    keep_apart()
    nothing = zeros_like(load(totals.route, 0, NUMBERS))
    left_hop = Hop(left.length - 1, 0, walked[LEFT], nothing, nothing)
    right_hop = Hop(right.length - 1, 0, walked[RIGHT], nothing, nothing)
    while both_have_routes_left(left_hop, right_hop):
        left_hop = hop_back(problem, totals, left.entries, LEFT, left_hop)
        right_hop = hop_back(problem, totals, right.entries, RIGHT, right_hop)
    is_complete = saw_everyone(problem, totals)
    left_score = finish_row(problem, totals, left.entries, LEFT, left_hop, is_complete[LEFT])
    return left_score, finish_row(problem, totals, right.entries, RIGHT, right_hop, is_complete[RIGHT])


@inline
def checked_row(problem: Problem, rows: Array, index: int) -> Row:
    entries = row_of(rows, index)
    return Row(entries, checked_length(problem, entries, rows.shape[1]))


@inline
def score_in_pairs(batch: Batch, problem: Problem, totals: Totals, rows: Array, scores: Array) -> None:
    for index in range(batch.first, batch.last, SIDES):
        partner = min(index + 1, batch.last - 1)  # An odd last row is its own partner.
        left = checked_row(problem, rows, index)
        right = checked_row(problem, rows, partner)
        walked = walk_rows(problem, totals, left, right)
        left_score, right_score = score_walked(problem, totals, left, right, walked)
        store_score(problem, scores, index, left_score)
        store_score(problem, scores, partner, right_score)
