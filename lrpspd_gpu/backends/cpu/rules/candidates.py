"""Scores moves under all the rules. One between routes takes constant time."""

from typing import NamedTuple

from ...structs.core import MALFORMED, Array, Batch, Problem
from ...structs.fields import Longs
from ...structs.rules import MARKS, Rules, Stretches, Usage
from ...structs.scoring import INSERT, MERGE, OPT, SWAP
from ..core.jit import helper, inline, kernel, pointers, row_of
from ..core.rows import fill, node_of, row_length
from ..core.shuffle import source
from ..core.stretch import Load
from ..scoring.moves import Move, Span, applies, is_inside, move_at, shuffle_of
from .marks import Marks, add_marks, add_route, clear_usage, no_marks, route_marks, store_marks, use
from .stretch import Stretch, join_stops, site, store_stretch, stretch_at


class Undo(NamedTuple):
    """Scratch of the CPU alone: the depot, vehicle, delivery, pickup and sign of each route that a move changes."""

    changes: Longs = 4 * 5


@helper
def index_row(p: Problem, r: Rules, s: Stretches, usage: Usage, row: Array, length: int) -> Marks:
    clear_usage(p, r, usage)
    total, start = no_marks(0), 0
    for end in range(length):
        if end + 1 == length or node_of(row[end + 1]) < p.depots:
            head = tail = site(p, r, 0)
            for offset in range(end - start + 1):
                s.start[start + offset], s.end[start + offset] = start, end
                head = join_stops(p, r, head, site(p, r, node_of(row[start + offset])))
                store_stretch(s.heads, start + offset, head)
                store_stretch(s.tails, end - offset, tail)
                tail = join_stops(p, r, site(p, r, node_of(row[end - offset])), tail)
            total, start = add_route(p, r, usage, total, row[start], head), end + 1
    return total


@inline
def rearranged(p: Problem, r: Rules, s: Stretches, row: Array, move: Move, span: Span) -> Stretch:
    shuffle = shuffle_of(move, span, span)
    stops = stretch_at(s.heads, shuffle.low - 1)
    for position in range(shuffle.low, shuffle.high):
        stops = join_stops(p, r, stops, site(p, r, row[source(shuffle, position)]))
    return join_stops(p, r, stops, stretch_at(s.tails, shuffle.high - 1))


@inline
def pieces(row: Array, move: Move, a: Span, b: Span, second: int) -> tuple[int, int, int]:
    """A route after a move between two: the position of its head, a stop or else a depot, and that of its tail."""
    kind, i, j, _ = move
    if kind == MERGE:
        return (b.start, 0, b.end) if second else (a.end, 0, b.start)
    if kind == OPT:
        return (j, 0, i) if second else (i, 0, j)
    if second:
        return j - (kind == SWAP), row[i], j
    return i - 1, 0 if kind == INSERT else row[j], i


@helper
def score_ruled_move(
    p: Problem, r: Rules, s: Stretches, usage: Usage, undo: Array, row: Array, move: Move, total: Marks
) -> Marks:
    """Takes the move's two routes out of the plan, puts what they become in, and then undoes that."""
    a, b, count = Span(s.start[move.i], s.end[move.i]), Span(s.start[move.j], s.end[move.j]), 0
    for turn in range(0, 4, 1 + (a.start == b.start)):
        span, sign = b if turn & 1 else a, 1 if turn & 2 else -1
        entry = move.depot if turn == 2 and move.kind == MERGE else row[span.start]
        if sign < 0:
            stops = stretch_at(s.heads, span.end)
        elif a.start == b.start:
            stops = rearranged(p, r, s, row, move, a)
        else:
            head, middle, tail = pieces(row, move, a, b, turn & 1)
            stops = join_stops(p, r, stretch_at(s.heads, head), site(p, r, middle))
            stops = join_stops(p, r, stops, stretch_at(s.tails, tail))
        if stops.way.stops:
            vehicle, own = route_marks(p, r, entry, stops)
            shared = use(p, r, usage, node_of(entry), vehicle, stops.load, sign)
            total = add_marks(add_marks(total, own, sign), shared, 1)
            undo[count], undo[count + 1], undo[count + 2] = node_of(entry), vehicle, stops.load.delivery
            undo[count + 3], undo[count + 4], count = stops.load.pickup, sign, count + 5
    for at in range(0, count, 5):
        use(p, r, usage, undo[at], undo[at + 1], Load(undo[at + 2], undo[at + 3], 0), -undo[at + 4])
    return total


@kernel
def score_ruled_moves(
    batch: Batch,
    problem: Problem,
    scratch: Stretches,
    used: Usage,
    undo: Undo,
    rules: Rules,
    rows: Array,
    moves: Array,
    scores: Array,
) -> None:
    p, r, s, usage, changes = pointers(problem), pointers(rules), pointers(scratch), pointers(used), pointers(undo)[0]
    for index in range(batch.first, batch.last):
        row, results = row_of(rows, index), row_of(scores, index)
        length = row_length(row, rows.shape[1])
        present = index_row(p, r, s, usage, row, length)
        for number in range(moves.shape[1] // 4):
            move = move_at(row_of(moves, index), number)
            if is_inside(move, length) and applies(p, row, move, Span(s.start[move.i], 0), Span(s.start[move.j], 0)):
                store_marks(r, results, number, score_ruled_move(p, r, s, usage, changes, row, move, present))
            else:
                fill(results, MARKS * number, MARKS * (number + 1), 0)
                results[MARKS * number] = MALFORMED
