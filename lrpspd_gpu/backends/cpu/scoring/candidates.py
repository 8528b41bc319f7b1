"""Scores users' candidate lists of moves against their rows, and applies moves."""

from ...structs.core import MALFORMED, Array, Batch, Problem
from ...structs.parts import HAS_RULES
from ...structs.scoring import MERGE
from ..core.jit import inline, kernel
from ..core.numbers import plus
from ..core.pointers import bits_of, pointers, row_of
from ..core.rows import copy, node_of, row_length
from ..core.vectors import LANES, lowest_bit
from ..route.score import Score, malformed, store_score
from .cuts import CutTable, score_lanes, table_cuts
from .moves import Move, Span, applies, is_inside, move_at, score_exchange, score_merge, span_of, write_moved
from .plan import Plan, index_plan, prepared_plan

_MOVES_FOR_A_POSITION = 2  # from here on, tabling a row's cuts pays


@inline
def score_after(problem: Problem, plan: Plan, length: int, present: Score, move: Move) -> Score:
    if not is_inside(move, length):
        return malformed(problem)
    if not applies(problem, plan.entry, move, span_of(plan, move.i), span_of(plan, move.j)):
        return malformed(problem)
    if move.kind == MERGE:
        return plus(present, score_merge(problem, plan, move.i, move.j, move.depot))
    return plus(present, score_exchange(problem, plan, move))


@inline
def score_list(
    problem: Problem, plan: Plan, cuts: Array, length: int, moves: Array, count: int, scores: Array, offset: int
) -> None:
    """Without further rules, a long list takes the fast path for the moves between routes."""
    present = index_plan(problem, plan, length)
    is_narrow = bits_of(problem.arcs) == bits_of(problem.depot_capacity) == 32
    in_lanes = is_narrow and count >= _MOVES_FOR_A_POSITION * length
    if not HAS_RULES and in_lanes:
        table_cuts(problem, plan, cuts, length)
    for first in range(0, count, LANES):
        left = (1 << min(LANES, count - first)) - 1  # a bit for each move that is not scored yet
        if not HAS_RULES and in_lanes and first + LANES <= count:
            left = score_lanes(problem, cuts, length, present, moves, first, scores, offset + first)
        while left:
            index = first + lowest_bit(left)
            left &= left - 1
            score = score_after(problem, plan, length, present, move_at(moves, index))
            store_score(problem, scores, offset + index, score)


@kernel
def score_moves(
    batch: Batch, problem: Problem, plan: Plan, table: CutTable, rows: Array, moves: Array, scores: Array
) -> None:
    problem = pointers(problem)
    plan = prepared_plan(problem, plan)
    count = moves.shape[1] // 4
    for index in range(batch.first, batch.last):
        length = row_length(row_of(rows, index), rows.shape[1])
        copy(row_of(rows, index), plan.entry, length)
        score_list(problem, plan, pointers(table).lines, length, row_of(moves, index), count, scores, index * count)


@inline
def find_span(problem: Problem, row: Array, length: int, position: int) -> Span:
    start = end = position
    while node_of(row[start]) >= problem.depots:
        start -= 1
    while end + 1 < length and node_of(row[end + 1]) >= problem.depots:
        end += 1
    return Span(start, end)


@kernel
def apply_moves(batch: Batch, problem: Problem, rows: Array, moves: Array, results: Array) -> None:
    """The rows are well formed. One whose move is not comes out starting with MALFORMED."""
    problem = pointers(problem)
    width = rows.shape[1]
    for index in range(batch.first, batch.last):
        row = row_of(rows, index)
        result = row_of(results, index)
        move = move_at(row_of(moves, index), 0)
        result[0] = MALFORMED
        if is_inside(move, width) and min(row[move.i], row[move.j]) >= 0:
            a = find_span(problem, row, width, move.i)
            b = find_span(problem, row, width, move.j)
            if applies(problem, row, move, a, b):
                write_moved(row, width, move, a, b, result)
