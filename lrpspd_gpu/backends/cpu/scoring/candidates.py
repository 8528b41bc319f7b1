"""Scores users' candidate lists of moves against their rows, and applies moves."""

from ...structs.core import MALFORMED, Array, Batch, Problem
from ..core.jit import bits_of, helper, inline, kernel, pointers, row_of
from ..core.rows import copy, node_of, row_length
from ..core.score import Score, add_scores, store_score
from ..core.vectors import LANES, lowest_bit
from .cuts import CutTable, score_lanes, table_cuts
from .moves import Span, applies, is_inside, move_at, score_move, span_of, write_moved
from .plan import Plan, index_plan

_MOVES_FOR_A_POSITION = 2  # from here on, tabling a row's cuts pays


@helper
def read_as_given(p: Problem, plan: Plan, row: Array, width: int) -> tuple[int, Score]:
    length = row_length(row, width)
    copy(row, plan.node, length)
    return length, index_plan(p, plan, length)


@kernel
def score_moves(
    batch: Batch, problem: Problem, scratch: Plan, table: CutTable, rows: Array, moves: Array, scores: Array
) -> None:
    p, plan, cuts = pointers(problem), pointers(scratch), pointers(table).lines
    for r in range(batch.first, batch.last):
        length, present = read_as_given(p, plan, row_of(rows, r), rows.shape[1])
        candidates, results = row_of(moves, r), row_of(scores, r)
        count = moves.shape[1] // 4
        in_lanes = bits_of(p.arcs) == bits_of(p.depot_capacity) == 32 and count >= _MOVES_FOR_A_POSITION * length
        if in_lanes:
            table_cuts(p, plan, cuts, length)
        for first in range(0, count, LANES):
            left = (1 << min(LANES, count - first)) - 1
            if in_lanes and first + LANES <= count:
                left = score_lanes(p, plan, cuts, length, present, candidates, first, results)
            while left:
                index, left = first + lowest_bit(left), left & (left - 1)
                move, score = move_at(candidates, index), Score(MALFORMED, 0, 0)
                if is_inside(move, length) and applies(
                    p, plan.node, move, span_of(plan, move.i), span_of(plan, move.j)
                ):
                    score = add_scores(present, score_move(p, plan, move))
                store_score(results, index, score)


@inline
def find_span(p: Problem, row: Array, length: int, position: int) -> Span:
    start = end = position
    while node_of(row[start]) >= p.depots:
        start -= 1
    while end + 1 < length and node_of(row[end + 1]) >= p.depots:
        end += 1
    return Span(start, end)


@kernel
def apply_moves(batch: Batch, problem: Problem, rows: Array, moves: Array, results: Array) -> None:
    """The rows are well formed. One whose move is not comes out starting with MALFORMED."""
    p, width = pointers(problem), rows.shape[1]
    for r in range(batch.first, batch.last):
        row, move, result = row_of(rows, r), move_at(row_of(moves, r), 0), row_of(results, r)
        result[0] = MALFORMED
        if is_inside(move, width) and (row[move.i] | row[move.j]) >= 0:
            a, b = find_span(p, row, width, move.i), find_span(p, row, width, move.j)
            if applies(p, row, move, a, b):
                write_moved(row, width, move, a, b, result)
