"""Insert, Swap, Opt and Merge. Between routes, each is scored in constant time."""

from typing import NamedTuple

from ...structs.core import Array, Problem
from ...structs.scoring import INSERT, MERGE, OPT, SWAP
from ..core.jit import helper, inline
from ..core.rows import node_of
from ..core.score import Score, above, add_scores, depot_excess
from ..core.shuffle import Shuffle, rearrange, reversal, source, trade
from ..core.stretch import Load, arc, join, stop
from .plan import Plan, head, read_plan, tail


class Move(NamedTuple):
    kind: int
    i: int
    j: int
    depot: int


class Span(NamedTuple):
    """The positions of a route's depot and of its last stop."""

    start: int
    end: int


@inline
def is_inside(move: Move, length: int) -> bool:
    return (move.kind | move.i | move.j | (MERGE - move.kind) | (length - 1 - move.i) | (length - 1 - move.j)) >= 0


@inline
def applies(p: Problem, row: Array, move: Move, a: Span, b: Span) -> bool:
    kind, i, j, depot = move
    if kind == MERGE:
        return a.start != b.start and 0 <= depot < p.depots
    return kind == OPT or (node_of(row[i]) >= p.depots and (kind == INSERT or node_of(row[j]) >= p.depots))


@inline
def move_at(moves: Array, index: int) -> Move:
    return Move(moves[4 * index], moves[4 * index + 1], moves[4 * index + 2], moves[4 * index + 3])


@inline
def span_of(plan: Plan, position: int) -> Span:
    return Span(plan.start[position], plan.end[position])


@inline
def shuffle_of(move: Move, a: Span, b: Span) -> Shuffle:
    """a and b are the routes of the move's two positions."""
    kind, i, j, _ = move
    if kind == INSERT:
        return trade(i, i + 1, j + 1, j + 1)
    if kind == SWAP:
        return reversal(i, i + 1) if i == j else trade(i, i + 1, j, j + 1)
    if kind == MERGE:
        return trade(a.end + 1, a.end + 1, b.start + 1, b.end + 1)
    if a.start == b.start:
        return reversal(min(i, j) + 1, max(i, j) + 1)
    return trade(i + 1, a.end + 1, j + 1, b.end + 1)


@helper
def score_within(p: Problem, plan: Plan, move: Move) -> Score:
    """Joins the unchanged head, the rearranged stops, and the unchanged tail."""
    shuffle = shuffle_of(move, span_of(plan, move.i), span_of(plan, move.j))
    load, last = head(plan, shuffle.low - 1), plan.node[shuffle.low - 1]
    travel = -arc(p, last, plan.after[shuffle.low - 1])
    for position in range(shuffle.low, shuffle.high):
        node = plan.node[source(shuffle, position)]
        travel += arc(p, last, node) - arc(p, plan.node[position], plan.after[position])
        load, last = join(load, stop(p, node)), node
    travel += arc(p, last, plan.after[shuffle.high - 1])
    peak = join(load, tail(plan, shuffle.high - 1)).peak
    return Score(travel, above(peak, p.capacity) - plan.excess[move.i], 0)


@inline
def depot_change(p: Problem, plan: Plan, depot: int, delivery: int, pickup: int, routes: int) -> Score:
    had_delivery, had_pickup, had = (plan.depot_delivery[depot], plan.depot_pickup[depot], plan.depot_routes[depot])
    excess = depot_excess(p, depot, had_delivery + delivery, had_pickup + pickup)
    cost = p.opening[depot] * ((had + routes > 0) - (had > 0)) + p.vehicle_cost * routes if routes else 0
    return Score(cost, 0, excess - depot_excess(p, depot, had_delivery, had_pickup))


@inline
def exchange(p: Problem, plan: Plan, i: int, j: int, travel: int, a: Load, b: Load, a_gain: int, b_gain: int) -> Score:
    """The routes of i and j get the loads a and b. A gain is 1 if a route comes into use, and -1 if it empties."""
    overload = above(a.peak, p.capacity) + above(b.peak, p.capacity) - plan.excess[i] - plan.excess[j]
    apart = plan.depot[i] != plan.depot[j]
    delivery = (b.delivery - plan.head_delivery[j] - plan.tail_delivery[j]) * apart
    pickup = (b.pickup - plan.head_pickup[j] - plan.tail_pickup[j]) * apart
    if not apart:
        a_gain, b_gain = 0, a_gain + b_gain
    giver = depot_change(p, plan, plan.depot[i], -delivery, -pickup, a_gain)
    taker = depot_change(p, plan, plan.depot[j], delivery, pickup, b_gain)
    return add_scores(Score(travel, overload, 0), add_scores(giver, taker))


@inline
def detour(p: Problem, before: int, node: int, after: int) -> int:
    return arc(p, before, node) + arc(p, node, after)


@inline
def score_insert(p: Problem, plan: Plan, i: int, j: int) -> Score:
    before, node, after = plan.node[i - 1], plan.node[i], plan.after[i]
    travel = arc(p, before, after) - detour(p, before, node, after)
    travel += detour(p, plan.node[j], node, plan.after[j]) - arc(p, plan.node[j], plan.after[j])
    a = join(head(plan, i - 1), tail(plan, i))
    b = join(join(head(plan, j), stop(p, node)), tail(plan, j))
    return exchange(p, plan, i, j, travel, a, b, -int(before == after), int(plan.node[j] == plan.after[j]))


@inline
def score_swap(p: Problem, plan: Plan, i: int, j: int) -> Score:
    u, v = plan.node[i], plan.node[j]
    travel = detour(p, plan.node[i - 1], v, plan.after[i]) - detour(p, plan.node[i - 1], u, plan.after[i])
    travel += detour(p, plan.node[j - 1], u, plan.after[j]) - detour(p, plan.node[j - 1], v, plan.after[j])
    a = join(join(head(plan, i - 1), stop(p, v)), tail(plan, i))
    b = join(join(head(plan, j - 1), stop(p, u)), tail(plan, j))
    return exchange(p, plan, i, j, travel, a, b, 0, 0)


@inline
def ending(p: Problem, plan: Plan, last: int, position: int, depot: int) -> int:
    """The arcs that attach the tail of `position` to the node `last`, and lead it to `depot`."""
    if position == plan.end[position]:
        return arc(p, last, depot)
    return arc(p, last, plan.after[position]) + arc(p, plan.node[plan.end[position]], depot)


@inline
def score_opt(p: Problem, plan: Plan, i: int, j: int) -> Score:
    u, v = plan.node[i], plan.node[j]
    travel = ending(p, plan, u, j, plan.depot[i]) - ending(p, plan, u, i, plan.depot[i])
    travel += ending(p, plan, v, i, plan.depot[j]) - ending(p, plan, v, j, plan.depot[j])
    # A route with a head stays in use. One without is in use if it has a tail.
    more_tail = (j < plan.end[j]) - (i < plan.end[i])
    a, b = join(head(plan, i), tail(plan, j)), join(head(plan, j), tail(plan, i))
    return exchange(p, plan, i, j, travel, a, b, more_tail * (u < p.depots), -more_tail * (v < p.depots))


@inline
def score_merge(p: Problem, plan: Plan, i: int, j: int, depot: int) -> Score:
    i, j = plan.start[i], plan.start[j]
    a, b, a_used, b_used = tail(plan, i), tail(plan, j), plan.end[i] > i, plan.end[j] > j
    a_depot, b_depot, both = plan.node[i], plan.node[j], join(a, b)
    travel = ending(p, plan, plan.node[plan.end[i]] if a_used else depot, j, depot)
    travel += arc(p, depot, plan.after[i]) * a_used
    travel -= ending(p, plan, a_depot, i, a_depot) + ending(p, plan, b_depot, j, b_depot)
    score = Score(travel, above(both.peak, p.capacity) - plan.excess[i] - plan.excess[j], 0)
    for turn in range(3):
        k = depot if turn == 0 else a_depot if turn == 1 else b_depot
        if turn == 0 or (k != depot and (turn == 1 or k != a_depot)):
            gets, had_a, had_b = k == depot, k == a_depot, k == b_depot
            delivery = both.delivery * gets - a.delivery * had_a - b.delivery * had_b
            pickup = both.pickup * gets - a.pickup * had_a - b.pickup * had_b
            routes = (a_used | b_used) * gets - a_used * had_a - b_used * had_b
            score = add_scores(score, depot_change(p, plan, k, delivery, pickup, routes))
    return score


@inline
def score_move(p: Problem, plan: Plan, move: Move) -> Score:
    """How a valid move changes the plan's score."""
    kind, i, j, depot = move
    if plan.start[i] == plan.start[j]:
        return score_within(p, plan, move)
    if kind == INSERT:
        return score_insert(p, plan, i, j)
    if kind == SWAP:
        return score_swap(p, plan, i, j)
    if kind == OPT:
        return score_opt(p, plan, i, j)
    return score_merge(p, plan, i, j, depot)


@inline
def write_moved(row: Array, length: int, move: Move, a: Span, b: Span, target: Array) -> None:
    shuffle = shuffle_of(move, a, b)
    rearrange(row, length, shuffle, target)
    if move.kind == MERGE:
        target[a.start if a.start < b.start else a.start - (b.end - b.start)] = move.depot


@helper
def make_move(p: Problem, plan: Plan, length: int, move: Move, spare_routes: int) -> tuple[int, Score]:
    """Changes the plan itself. Returns its new length and score."""
    write_moved(plan.node, length, move, span_of(plan, move.i), span_of(plan, move.j), plan.spare)
    return read_plan(p, plan, plan.spare, length, spare_routes)
