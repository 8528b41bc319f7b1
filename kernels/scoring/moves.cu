// Scores candidate lists of moves against their rows, and applies moves.
#include "moves.cuh"

DEVICE bool is_valid(const Problem& p, const Plan& plan, int length, Move move) {
    if ((unsigned)move.kind > MERGE || (unsigned)move.i >= (unsigned)length || (unsigned)move.j >= (unsigned)length)
        return false;
    if (move.kind == MERGE) return plan.start[move.i] != plan.start[move.j] && move.depot >= 0 && move.depot < p.depots;
    return move.kind == OPT ||
           (plan.node[move.i] >= p.depots && (move.kind == INSERT || plan.node[move.j] >= p.depots));
}

DEVICE Indexed read_as_given(const Problem& p, const Plan& plan, const int* row, int width) {
    int length = row_length(row, width);
    copy(row, plan.node, length);
    return index_plan(p, plan, length);
}

DEVICE Move move_at(const int* moves, i64 index) {
    return {moves[4 * index], moves[4 * index + 1], moves[4 * index + 2], moves[4 * index + 3]};
}

KERNEL score_moves(Batch batch, Problem problem, Plan scratch, Matrix<const int> rows, Matrix<const int> moves,
                   Matrix<i64> scores) {
    Plan plan = placed(batch, scratch);
    FOR_ROWS(r, batch) {
        Indexed present = read_as_given(problem, plan, rows[r], rows.width);
        FOR_LANES(index, 0, moves.width / 4) {
            Move move = move_at(moves[r], index);
            bool valid = is_valid(problem, plan, present.length, move);
            store_score(scores[r], index,
                        valid ? add_scores(present.score, score_move(problem, plan, move)) : Score{MALFORMED, 0, 0});
        }
    }
}

KERNEL apply_moves(Batch batch, Problem problem, Plan scratch, Matrix<const int> rows, Matrix<const int> moves,
                   Matrix<int> results) {
    Plan plan = placed(batch, scratch);
    FOR_ROWS(r, batch) {
        int length = read_as_given(problem, plan, rows[r], rows.width).length;
        write_moved(plan, length, move_at(moves[r], 0), results[r]);
        fill(results[r], length, rows.width, -1);
    }
}
