// Scores candidate lists of moves against their rows, and applies moves.
#define RESIDENT_BLOCKS (HAS_RULES ? 1 : 6)
#include "moves.cuh"

DEVICE Score score_after(const Problem& problem, const WarpPlan& plan, const Indexed& present, Move move) {
    if (!is_inside(move, present.length)) return {MALFORMED};
    if (!applies(problem, plan.entry, move, span_of(plan, move.i), span_of(plan, move.j))) return {MALFORMED};
    if (move.kind == MERGE) return present.score + score_merge(problem, plan, move.i, move.j, move.depot);
    return present.score + score_exchange(problem, plan, move);
}

KERNEL score_moves(Batch batch, Problem problem, WarpPlan plan, Matrix<const int> rows, Matrix<const int> moves,
                   Matrix<i64> scores) {
    plan = prepared_plan(batch, problem, plan);
    int count = moves.width / 4;
    FOR_ROWS(index, batch) {
        int length = row_length(rows[index], rows.width);
        copy(rows[index], plan.entry, length);
        Indexed present = index_plan(problem, plan, length);
        FOR_LANES(number, 0, count)
            store_score(scores, index * count + number,
                        score_after(problem, plan, present, move_at(moves[index], number)));
    }
}

DEVICE Span find_span(const Problem& problem, const int* row, int length, int position) {
    Span span = {position, position};
    while (node_of(row[span.start]) >= problem.depots) --span.start;
    while (span.end + 1 < length && node_of(row[span.end + 1]) >= problem.depots) ++span.end;
    return span;
}

// The rows are well formed. One whose move is not comes out starting with MALFORMED.
KERNEL apply_moves(Batch batch, Problem problem, Matrix<const int> rows, Matrix<const int> moves, Matrix<int> results) {
    FOR_ROWS(index, batch) {
        const int* row = rows[index];
        Move move = move_at(moves[index], 0);
        if (lane() == 0) results[index][0] = MALFORMED;
        if (!is_inside(move, rows.width) || min(row[move.i], row[move.j]) < 0) continue;
        Span a = find_span(problem, row, rows.width, move.i);
        Span b = find_span(problem, row, rows.width, move.j);
        if (applies(problem, row, move, a, b)) write_moved(row, rows.width, move, a, b, results[index]);
    }
}
