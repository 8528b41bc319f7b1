// Scores candidate lists of moves against their rows, and applies moves.
#define RESIDENT_BLOCKS 8
#include "moves.cuh"

DEVICE Indexed read_as_given(const Problem& p, const WarpPlan& plan, const int* row, int width) {
    int length = row_length(row, width);
    copy(row, plan.node, length);
    return index_plan(p, plan, length);
}

KERNEL score_moves(Batch batch, Problem problem, WarpPlan scratch, Matrix<const int> rows, Matrix<const int> moves,
                   Matrix<i64> scores) {
    WarpPlan plan = placed(batch, scratch);
    FOR_ROWS(r, batch) {
        Indexed present = read_as_given(problem, plan, rows[r], rows.width);
        FOR_LANES(index, 0, moves.width / 4) {
            Move move = move_at(moves[r], index);
            bool valid = is_inside(move, present.length) &&
                         applies(problem, plan.node, move, span_of(plan, move.i), span_of(plan, move.j));
            store_score(scores[r], index,
                        valid ? add_scores(present.score, score_move(problem, plan, move)) : Score{MALFORMED, 0, 0});
        }
    }
}

DEVICE Span find_span(const Problem& p, const int* row, int length, int position) {
    Span span = {position, position};
    while (node_of(row[span.start]) >= p.depots) --span.start;
    while (span.end + 1 < length && node_of(row[span.end + 1]) >= p.depots) ++span.end;
    return span;
}

// The rows are well formed. One whose move is not comes out starting with MALFORMED.
KERNEL apply_moves(Batch batch, Problem problem, Matrix<const int> rows, Matrix<const int> moves, Matrix<int> results) {
    FOR_ROWS(r, batch) {
        const int* row = rows[r];
        Move move = move_at(moves[r], 0);
        if (lane() == 0) results[r][0] = MALFORMED;
        if (!is_inside(move, rows.width) || (row[move.i] | row[move.j]) < 0) continue;
        Span a = find_span(problem, row, rows.width, move.i), b = find_span(problem, row, rows.width, move.j);
        if (applies(problem, row, move, a, b)) write_moved(row, rows.width, move, a, b, results[r]);
    }
}
