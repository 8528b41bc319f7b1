"""The fast path of `score_moves` for plain sums: 16 moves between routes at a time, one in each vector lane.

Every such move cuts a stretch, which may be empty, out of two routes. A row's possible cuts are tabled first,
a cache line each, so a move reads two lines and four arcs, and its kind needs no branch.
"""

from typing import NamedTuple

from ...structs.core import Array, Problem
from ...structs.fields import DEPOTS, WIDTH, Ints
from ...structs.scoring import INSERT, MERGE, OPT
from ..core.jit import helper, inline
from ..core.pointers import row_of
from ..core.vectors import (
    LANES,
    lane_bits,
    larger,
    load,
    load_groups,
    load_records,
    prefetch,
    scalar_read,
    store,
    store_record,
    where,
    widened,
    zeros,
)
from ..route.load import Load, load_at
from ..route.score import Score
from ..route.travel import arc
from .plan import Plan, head, tail

_NOTHING, _STOP, _TAIL, _ROUTE = range(4)  # what a cut takes out. Numbered so that a move's kind names its second cut
# CutTable has lines of 16 entries: some for passing lanes to plain loops, one for each depot, four for each position.
_LINES = 0
_ARCS = 1
_FETCHED = 5
_DEPOT_LINES = 7
_DEPOT_FIELDS = 6  # at the start of a line
_AHEAD = 64  # moves, for prefetching
_NODE_BITS = 16
_LOW_NODE = (1 << _NODE_BITS) - 1


class CutTable(NamedTuple):
    """Scratch of the CPU alone."""

    lines: Ints = LANES * (_DEPOT_LINES + DEPOTS + 4 * WIDTH)


class Cut(NamedTuple):
    """Numbers in the table, and vectors once read. A pair has 16 bits for each of two nodes."""

    depot: Array
    depot_routes: Array
    delivery_over: Array  # the depot's total less its capacity
    pickup_over: Array
    opening_low: Array
    opening_high: Array
    route: Array
    gap: Array  # the pair on either side of the stretch
    ends: Array  # the pair that begins and ends it; 0 if it is empty
    travel: Array  # of the arcs that are cut, unsigned
    delivery: Array
    pickup: Array
    peak: Array
    before_over: Array  # peak load less capacity before the gap, without what fills it
    within_over: Array
    after_over: Array


class Gain(NamedTuple):
    """What a depot gains from a move."""

    delivery: Array
    pickup: Array
    routes: Array


@inline
def line_at(cuts: Array, line: int) -> Array:
    return load(cuts, line * LANES, LANES)


@inline
def line_of(problem: Problem, position: Array, taken: Array) -> Array:
    return position * 4 + taken + (_DEPOT_LINES + problem.depots)


@inline
def depot_fields(problem: Problem, plan: Plan, depot: int) -> tuple[int, ...]:
    delivery_over = plan.depot_delivery[depot] - problem.depot_capacity[depot]
    pickup_over = plan.depot_pickup[depot] - problem.depot_capacity[depot]
    opening = problem.opening[depot]
    return depot, plan.depot_routes[depot], delivery_over, pickup_over, opening, opening >> 32


@inline
def table_cut(problem: Problem, plan: Plan, cuts: Array, line: int, low: int, high: int, taken: Load) -> None:
    """The cut keeps the head of `low` and the tail of `high`. Its line already has the depot's fields."""
    before = plan.entry[low]
    first = plan.after[low]
    last = plan.entry[high]
    after = plan.after[high]
    takes_stops = high > low
    ends = (first | last << _NODE_BITS) * takes_stops
    travel = arc(problem, before, first) + arc(problem, last, after) * takes_stops
    a = head(problem, plan, low).load
    b = tail(plan, high).load
    before_over = a.peak + b.delivery - problem.capacity
    within_over = a.pickup + b.delivery - problem.capacity
    after_over = a.pickup + b.peak - problem.capacity
    places = plan.start[low], before | after << _NODE_BITS, ends, travel
    loads = taken.delivery, taken.pickup, taken.peak, before_over, within_over, after_over
    store_record(cuts, line * LANES + _DEPOT_FIELDS, places + loads)


@helper
def table_cuts(problem: Problem, plan: Plan, cuts: Array, length: int) -> None:
    for depot in range(problem.depots):
        store_record(cuts, (_DEPOT_LINES + depot) * LANES, depot_fields(problem, plan, depot))
    for at in range(length):
        line = line_of(problem, at, 0)
        start = plan.start[at]
        of_depot = line_at(cuts, _DEPOT_LINES + plan.entry[start])
        for taken in range(_ROUTE):
            store(cuts, (line + taken) * LANES, of_depot)
        table_cut(problem, plan, cuts, line + _NOTHING, at, at, Load(0, 0, 0))
        table_cut(problem, plan, cuts, line + _STOP, max(at - 1, start), at, load_at(problem, plan.entry[at]))
        table_cut(problem, plan, cuts, line + _TAIL, at, plan.end[at], tail(plan, at).load)
        store(cuts, (line + _ROUTE) * LANES, line_at(cuts, line_of(problem, start, _TAIL)))


@inline
def read_cuts(cuts: Array, lines: Array) -> Cut:
    store(cuts, _LINES * LANES, lines)
    return Cut(*load_records(cuts, _LINES * LANES))


@inline
def filling_arcs(problem: Problem, gap: Array, ends: Array) -> tuple[Array, Array]:
    """Returns the arcs that put a stretch in a gap. Arc 0 costs nothing."""
    into = (gap & _LOW_NODE) * problem.nodes + where(ends > 0, ends & _LOW_NODE, gap >> _NODE_BITS)
    return into, where(ends > 0, (ends >> _NODE_BITS) * problem.nodes + (gap >> _NODE_BITS), 0)


@inline
def list_arcs(problem: Problem, cuts: Array, a: Cut, b: Cut, merge: Array, depot: Array) -> None:
    into_a, out_of_a = filling_arcs(problem, where(merge, a.ends >> _NODE_BITS | depot << _NODE_BITS, a.gap), b.ends)
    into_b, out_of_b = filling_arcs(problem, where(merge, depot, b.gap), a.ends)
    store(cuts, _ARCS * LANES, into_a)
    store(cuts, (_ARCS + 1) * LANES, into_b)
    store(cuts, (_ARCS + 2) * LANES, out_of_a)
    store(cuts, (_ARCS + 3) * LANES, where(~merge, out_of_b, 0))


@inline
def fetch_arcs(problem: Problem, cuts: Array) -> None:
    for at in range(2 * LANES):
        into = scalar_read(cuts, _ARCS * LANES + at)
        out = scalar_read(cuts, (_ARCS + 2) * LANES + at)
        cuts[_FETCHED * LANES + at] = problem.arcs[into] + problem.arcs[out]


@inline
def travel_change(cuts: Array, a: Cut, b: Cut) -> Array:
    added = widened(line_at(cuts, _FETCHED)) + widened(line_at(cuts, _FETCHED + 1))
    return added - widened(a.travel) - widened(b.travel)


@inline
def overload(route: Cut, filling: Cut) -> Array:
    outside = larger(route.before_over + filling.delivery, route.after_over + filling.pickup)
    return larger(larger(outside, route.within_over + filling.peak), zeros())


@inline
def overload_change(problem: Problem, a: Cut, b: Cut, merge: Array) -> Array:
    merged = larger(larger(a.peak + b.delivery, b.peak + a.pickup) - problem.capacity, zeros())
    return where(merge, merged, overload(a, b) + overload(b, a)) - overload(a, a) - overload(b, b)


@inline
def route_gain(problem: Problem, route: Cut, filling: Cut, filled: Array) -> Gain:
    bare = ((route.gap & _LOW_NODE) < problem.depots) & (route.gap >> _NODE_BITS < problem.depots)
    started = where(bare & filled & (filling.ends > 0), zeros() + 1, 0)
    emptied = where(bare & (route.ends > 0), zeros() + 1, 0)
    delivery = where(filled, filling.delivery, 0)
    pickup = where(filled, filling.pickup, 0)
    return Gain(delivery - route.delivery, pickup - route.pickup, started - emptied)


@inline
def pooled(same: Array, a: Gain, b: Gain) -> tuple[Gain, Gain]:
    """Where two gains are the same depot's, the first takes both."""
    moved = Gain(where(same, b.delivery, 0), where(same, b.pickup, 0), where(same, b.routes, 0))
    more = Gain(a.delivery + moved.delivery, a.pickup + moved.pickup, a.routes + moved.routes)
    return more, Gain(b.delivery - moved.delivery, b.pickup - moved.pickup, b.routes - moved.routes)


@inline
def depot_change(cut: Cut, gain: Gain, cost: Array, excess: Array) -> tuple[Array, Array]:
    opening = widened(cut.opening_low) | widened(cut.opening_high) << 32
    cost = cost + where(cut.depot_routes + gain.routes > 0, opening, 0) - where(cut.depot_routes > 0, opening, 0)
    excess = excess + larger(cut.delivery_over + gain.delivery, zeros()) - larger(cut.delivery_over, zeros())
    return cost, excess + larger(cut.pickup_over + gain.pickup, zeros()) - larger(cut.pickup_over, zeros())


@inline
def depot_changes(problem: Problem, a: Cut, b: Cut, new: Cut, merge: Array, cost: Array) -> tuple[Array, Array]:
    """Adds the vehicles and openings to `cost`, and returns the change in depot excess too."""
    at_a = route_gain(problem, a, b, ~merge)
    at_b = route_gain(problem, b, a, ~merge)
    delivery = zeros() - at_a.delivery - at_b.delivery
    pickup = zeros() - at_a.pickup - at_b.pickup
    at_new = Gain(delivery, pickup, where(merge, zeros() + 1, 0))
    routes = at_a.routes + at_b.routes + at_new.routes
    cost = where(routes > 0, cost + problem.vehicle_cost, where(routes < 0, cost - problem.vehicle_cost, cost))
    at_b, at_new = pooled(b.depot == new.depot, at_b, at_new)
    at_a, at_new = pooled(a.depot == new.depot, at_a, at_new)
    at_a, at_b = pooled(a.depot == b.depot, at_a, at_b)
    cost, excess = depot_change(a, at_a, cost, zeros())
    cost, excess = depot_change(b, at_b, cost, excess)
    return depot_change(new, at_new, cost, excess)


@inline
def score_lanes(
    problem: Problem, cuts: Array, length: int, present: Score, moves: Array, first: int, scores: Array, column: int
) -> int:
    """Returns a bit for each move that it leaves to the plain code: faulty, within a route, or merging an empty one."""
    for number in range(3):
        prefetch(row_of(scores, number), column + _AHEAD)
        prefetch(row_of(scores, number), column + _AHEAD + LANES // 2)
    for line in range(4):
        prefetch(moves, 4 * (first + _AHEAD) + 16 * line)
    kind, i, j, depot = load_groups(moves, 4 * first, LANES, 4)
    merge = kind == MERGE
    depot = where(merge, depot, 0)
    inside = ((kind | i | j | depot) > -1) & (kind < MERGE + 1) & (larger(i, j) < length) & (depot < problem.depots)
    depot = where(inside, depot, 0)
    a = read_cuts(cuts, line_of(problem, where(inside, i, 0), where(inside, larger(kind, zeros() + _STOP), 0)))
    b = read_cuts(cuts, line_of(problem, where(inside, j, 0), where(inside, kind, 0)))
    list_arcs(problem, cuts, a, b, merge, depot)
    load_excess = overload_change(problem, a, b, merge) + present.load_excess
    fetch_arcs(problem, cuts)  # between the other work, which hides the wait for the arcs
    new = read_cuts(cuts, depot + _DEPOT_LINES)
    cost, depot_excess = depot_changes(problem, a, b, new, merge, widened(zeros()) + present.cost)
    cost = cost + travel_change(cuts, a, b)
    store(row_of(scores, 0), column, cost)
    store(row_of(scores, 1), column, widened(load_excess))
    store(row_of(scores, 2), column, widened(depot_excess + present.depot_excess))
    has_stops = (kind == OPT) | (a.ends > 0) & ((kind == INSERT) | (b.ends > 0))
    return lane_bits(~(inside & has_stops) | (a.route == b.route))
