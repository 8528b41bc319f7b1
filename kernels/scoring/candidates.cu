// Scores candidate lists of moves against their rows, and applies moves.
// A sixth block leaves just enough registers, so it is asked for only where shared memory can hold its plans.
#define HAS_ROOM_FOR_SIX \
    (SCRATCH_IS_SHARED && sizeof(load_t) == sizeof(int) && (__CUDA_ARCH__ == 800 || __CUDA_ARCH__ == 900))
#define RESIDENT_BLOCKS (HAS_RULES ? 1 : HAS_ROOM_FOR_SIX ? 6 : 5)
#include "moves.cuh"

constexpr int MOST_MOVES = 32 * LANES;  // in a list, so that a word has a bit for each of a lane's moves

// A move within a route takes a loop, for which the other lanes would wait. So each lane notes its own in the bits of
// a word, and the lanes score those together afterwards. `count` is at most MOST_MOVES.
DEVICE void score_list(const Problem& problem, const WarpPlan& plan, const Indexed& present, const int* moves,
                       int count, Matrix<i64> scores) {
    unsigned put_off = 0;  // Bit k stands for this lane's move in turn k.
    FOR_LANES(number, 0, count) {
        Move move = move_at(moves, number);
        unsigned turn = (unsigned)number / LANES;
        Score score = {MALFORMED};  // A move that is put off has this score until the second loop.
        if (is_inside(move, present.length)) {
            Span a = span_of(plan, move.i);
            Span b = span_of(plan, move.j);
            bool is_valid = applies(problem, plan.entry, move, a, b);
            if (is_valid && a.start == b.start) put_off |= 1u << turn;
            if (is_valid && a.start != b.start) score = present.score + score_between(problem, plan, move);
        }
        store_score(scores, number, score);
    }
    while (put_off != 0) {
        int turn = __ffs(put_off) - 1;
        put_off &= put_off - 1;  // This clears that turn's bit.
        int number = turn * LANES + lane();
        store_score(scores, number, present.score + score_within(problem, plan, move_at(moves, number)));
    }
}

KERNEL score_moves(Batch batch, Problem problem, WarpPlan plan, Matrix<const int> rows, Matrix<const int> moves,
                   Matrix<i64> scores) {
    plan = prepared_plan(batch, problem, plan);
    int count = moves.width / 4;
    FOR_ROWS(index, batch) {
        int length = row_length(rows[index], rows.width);
        copy(rows[index], plan.entry, length);
        Indexed present = index_plan(problem, plan, length);
#pragma unroll 1
        for (int first = 0; first < count; first += MOST_MOVES) {
            Matrix<i64> from_first = {scores.data + index * count + first, scores.height, scores.width};
            score_list(problem, plan, present, moves[index] + 4LL * first, min(count - first, MOST_MOVES), from_first);
        }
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
