// Scores route rows, 32 consecutive entries at a time.
#define RESIDENT_BLOCKS 7
#include "../core/score.cuh"
#include "structs.cuh"

// Every customer is seen, and there are as many customer entries as customers. Returns the length, or 0.
DEVICE int checked_length(const Problem& p, const Tally& t, const int* row, int width) {
    fill(t.seen, 0, p.nodes, 0);
    int length = 0, visits = 0;
    bool wrong = width == 0;
    FOR_TILES(position, 0, width) {
        int node = position < width ? row[position] : -1;
        unsigned filled = vote(node != -1);
        wrong |= node < -1 || node >= p.nodes || (position == 0 && node >= p.depots);
        wrong |= node != -1 && position != length + count_before_me(filled);
        if (node >= p.depots && node < p.nodes) t.seen[node] = 1;
        length += __popc(filled);
        visits += __popc(vote(node >= p.depots));
    }
    __syncwarp();
    FOR_LANES(node, p.depots, p.nodes) wrong |= !t.seen[node];
    return vote(wrong) || visits != customer_count(p) ? 0 : length;
}

DEVICE Score score_row(const Problem& p, const Tally& t, const int* row, int length) {
    clear_depots(p, t);
    Score mine = {0, 0, 0};
    RouteScan<false> route;
    FOR_TILES(position, 0, length) {
        int node = position < length ? row[position] : 0;
        int next = position + 1 < length ? row[position + 1] : 0;
        route.advance(stop(p, node), node < p.depots, node);
        bool ends = next < p.depots;
        mine.cost += arc(p, node, ends ? route.origin : next);
        if (ends && node >= p.depots) {
            mine.load_excess += above(route.load.peak, p.capacity);
            add_route(t, route.origin, route.load);
        }
    }
    return total_score(p, t, mine);
}

KERNEL evaluate(Batch batch, Problem problem, Tally tally, Matrix<const int> rows, Matrix<i64> scores) {
    Tally t = placed(batch, tally);
    FOR_ROWS(r, batch) {
        int length = checked_length(problem, t, rows[r], rows.width);
        Score score = length ? score_row(problem, t, rows[r], length) : Score{MALFORMED, 0, 0};
        if (lane() == 0) store_score(scores[r], 0, score);
    }
}
