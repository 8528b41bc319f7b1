// Scores route rows. A warp stages a tile of 32 rows through its scratch, so that its reads coalesce.
#define A_THREAD_FOR_EACH_ROW
#define RESIDENT_BLOCKS 7
#include "../core/score.cuh"
#include "structs.cuh"

struct Progress {
    int depot = 0, last = 0, visits = 0;
    bool padded = false, wrong = false;
    Load load = {0, 0, 0};
    i64 cost = 0, load_excess = 0;
};

DEVICE int mine(int item) { return item * LANES + lane(); }

// Returns whether the node was marked before.
DEVICE bool mark(const Tally& t, int node) {
    unsigned word = t.seen[mine(node >> 5)], bit = 1u << (node & 31);
    t.seen[mine(node >> 5)] = word | bit;
    return word & bit;
}

// Padding and faults end the route, as a depot does.
DEVICE void visit(const Problem& p, const Tally& t, Progress& s, int node) {
    bool valid = (unsigned)node < (unsigned)p.nodes, serves = valid && node >= (int)p.depots;
    s.wrong |= valid ? s.padded : node != -1;
    s.padded |= !valid;
    if (serves && mark(t, node)) s.wrong = true, serves = false;
    s.cost += arc(p, s.last, serves ? node : s.depot);
    if (serves) {
        s.load = join(s.load, stop(p, node)), s.last = node, ++s.visits;
        return;
    }
    if (s.last != s.depot) {
        s.cost += p.vehicle_cost, s.load_excess += above(s.load.peak, p.capacity);
        t.depot_delivery[mine(s.depot)] += s.load.delivery, t.depot_pickup[mine(s.depot)] += s.load.pickup;
        mark(t, s.depot);
    }
    s.load = {0, 0, 0}, s.last = s.depot = (unsigned)node < (unsigned)p.depots ? node : 0;
}

DEVICE void stage(const Tally& t, const int* rows, int count, int width, int first) {
    int column = lane() % TILE_WIDTH;
    __syncwarp();
#pragma unroll
    for (int turn = 0; turn < TILE_WIDTH; ++turn) {
        int row = turn * (LANES / TILE_WIDTH) + lane() / TILE_WIDTH;
        bool inside = row < count && first + column < width;
        t.tile[row * (TILE_WIDTH + 1) + column] = inside ? rows[(i64)row * width + first + column] : -1;
    }
    __syncwarp();
}

DEVICE Score score_rows(const Problem& p, const Tally& t, const int* rows, int count, int width) {
    EACH(word, 0, p.nodes / 32 + 1) t.seen[mine(word)] = 0;                                    // turns: 4
    EACH(depot, 0, p.depots) t.depot_delivery[mine(depot)] = t.depot_pickup[mine(depot)] = 0;  // turns: 10
    Progress s;
    const int* own = t.tile + lane() * (TILE_WIDTH + 1);
    EACH(tile, 0, width / TILE_WIDTH + 1) {  // turns: 8
        stage(t, rows, count, width, tile * TILE_WIDTH);
        s.wrong |= tile == 0 && own[0] >= p.depots;
        EACH(column, 0, TILE_WIDTH) visit(p, t, s, own[column]);  // turns: 16
    }
    i64 excess = 0;
    EACH(depot, 0, p.depots) {  // turns: 10
        if (mark(t, depot)) s.cost += p.opening[depot];
        excess += depot_excess(p, depot, t.depot_delivery[mine(depot)], t.depot_pickup[mine(depot)]);
    }
    return s.wrong || s.visits != customer_count(p) ? Score{MALFORMED, 0, 0} : Score{s.cost, s.load_excess, excess};
}

KERNEL evaluate(Batch batch, Problem problem, Tally tally, Matrix<const int> rows, Matrix<i64> scores) {
    Tally t = placed(batch, tally);
    for (i64 first = batch.first + warp_in_grid() * LANES; first < batch.last; first += warps_in_grid() * LANES) {
        int count = min(batch.last - first, (i64)LANES);
        Score score = score_rows(problem, t, rows[first], count, rows.width);
        if (lane() < count) store_score(scores[first + lane()], 0, score);
    }
}
