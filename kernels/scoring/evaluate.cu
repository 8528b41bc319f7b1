// Scores route rows.
#define A_THREAD_FOR_EACH_ROW
#define RESIDENT_BLOCKS 7
#include "tally.cuh"

struct Progress {
    int depot = 0, last = 0, visits = 0;
    bool padded = false, wrong = false;
    Load load = {0, 0, 0};
    i64 cost = 0, load_excess = 0;
};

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

DEVICE Score score_rows(const Problem& p, const Tally& t, const int* rows, int count, int width) {
    clear_tally(p, t);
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
