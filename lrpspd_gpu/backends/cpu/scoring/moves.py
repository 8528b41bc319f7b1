"""Insert, Swap, Opt and Merge. Between routes, each is scored in constant time."""

from typing import NamedTuple

from ...structs.core import Array, Problem
from ...structs.scoring import INSERT, MERGE, OPT, SWAP
from ..core.jit import helper, inline
from ..core.rows import node_of
from ..core.shuffle import Shuffle, rearrange, reversal, source, trade
from ..route.score import Score, trip_through
from ..route.stretch import home, join, site
from .changes import merging_two, replacing_one, replacing_two
from .plan import Plan, Spares, head, read_plan, tail, tail_towards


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
    """No difference may be negative, and one sign bit shows that without six branches."""
    return (move.kind | move.i | move.j | (MERGE - move.kind) | (length - 1 - move.i) | (length - 1 - move.j)) >= 0


@inline
def applies(problem: Problem, row: Array, move: Move, a: Span, b: Span) -> bool:
    """a and b are the routes of the move's two positions."""
    if move.kind == MERGE:
        return a.start != b.start and 0 <= move.depot < problem.depots
    if move.kind == OPT:
        return True
    return node_of(row[move.i]) >= problem.depots and (move.kind == INSERT or node_of(row[move.j]) >= problem.depots)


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


@inline
def score_within(problem: Problem, plan: Plan, move: Move) -> Score:
    """Joins the unchanged head, the rearranged stops, and the unchanged tail."""
    span = span_of(plan, move.i)
    shuffle = shuffle_of(move, span, span)
    stretch = head(problem, plan, shuffle.low - 1)
    for position in range(shuffle.low, shuffle.high):
        stretch = join(problem, stretch, site(problem, plan.entry[source(shuffle, position)]))
    trip = trip_through(problem, plan.entry[span.start], stretch, tail(plan, shuffle.high - 1))
    return replacing_one(problem, plan, plan.trips[span.start], trip)


@inline
def score_between(problem: Problem, plan: Plan, move: Move) -> Score:
    """Scores an Insert, a Swap or an Opt. Each gives both routes a new head or a new tail."""
    kind, i, j, _ = move
    old_a = plan.trips[plan.start[i]]
    old_b = plan.trips[plan.start[j]]
    if kind == OPT:
        head_a = head(problem, plan, i)
        head_b = head(problem, plan, j)
        tail_a = tail_towards(problem, plan, j, old_a.depot)
        tail_b = tail_towards(problem, plan, i, old_b.depot)
    else:
        head_a = head(problem, plan, i - 1)
        if kind == SWAP:
            head_a = join(problem, head_a, site(problem, plan.entry[j]))
        head_b = join(problem, head(problem, plan, j - 1 if kind == SWAP else j), site(problem, plan.entry[i]))
        tail_a = tail(plan, i)
        tail_b = tail(plan, j)
    new_a = trip_through(problem, plan.entry[plan.start[i]], head_a, tail_a)
    new_b = trip_through(problem, plan.entry[plan.start[j]], head_b, tail_b)
    return replacing_two(problem, plan, old_a, old_b, new_a, new_b)


@inline
def score_merge(problem: Problem, plan: Plan, i: int, j: int, depot: int) -> Score:
    start_a = plan.start[i]
    start_b = plan.start[j]
    first_half = join(problem, home(problem, depot), tail_towards(problem, plan, start_a, depot))
    merged = trip_through(problem, depot, first_half, tail_towards(problem, plan, start_b, depot))
    return merging_two(problem, plan, plan.trips[start_a], plan.trips[start_b], merged)


@inline
def score_exchange(problem: Problem, plan: Plan, move: Move) -> Score:
    """Returns how a valid Insert, Swap or Opt changes the plan's score."""
    if plan.start[move.i] == plan.start[move.j]:
        return score_within(problem, plan, move)
    return score_between(problem, plan, move)


@inline
def write_moved(row: Array, length: int, move: Move, a: Span, b: Span, target: Array) -> None:
    rearrange(row, length, shuffle_of(move, a, b), target)
    if move.kind == MERGE:
        new_start = a.start if a.start < b.start else a.start - (b.end - b.start)
        target[new_start] = move.depot


@helper
def make_move(problem: Problem, plan: Plan, length: int, move: Move, spares: Spares) -> tuple[int, Score]:
    """Changes the plan itself. Returns its new length and its new score."""
    write_moved(plan.entry, length, move, span_of(plan, move.i), span_of(plan, move.j), plan.spare)
    return read_plan(problem, plan, plan.spare, length, spares)
