// Scores route rows.
#define A_THREAD_FOR_EACH_ROW
#define RESIDENT_BLOCKS (HAS_RULES ? 1 : 6)
#include "../route/score.cuh"
#include "tally.cuh"

// What a thread knows of its row so far.
struct Progress {
    Stretch route;
    int entry = 0;  // the route's first
    int visits = 0;
    bool is_padded = false;
    bool is_wrong = false;
    Score score;
};

DEVICE void add_route(const Problem& problem, const Tally& tally, Progress& progress) {
    Trip trip = trip_of(problem, progress.entry, progress.route, true);
    progress.score = progress.score + trip.score;
    tally.depot_delivery[mine(trip.depot)] += trip.delivery;
    tally.depot_pickup[mine(trip.depot)] += trip.pickup;
    mark(tally, trip.depot);
    if (HAS_FLEET && ++tally.used[mine(trip.vehicle)] > problem.fleet.available[trip.vehicle])
        ++progress.score.fleet_excess;
}

// Padding and faults end the route, as a depot does.
DEVICE void visit(const Problem& problem, const Tally& tally, Progress& progress, int entry) {
    bool starts = starts_route(problem, entry);
    bool serves = !starts && (unsigned)entry < (unsigned)problem.nodes;
    progress.is_wrong |= starts || serves ? progress.is_padded : entry != -1;
    progress.is_padded |= !starts && !serves;
    if (serves && mark(tally, entry)) {
        progress.is_wrong = true;
        serves = false;
    }
    bool has_stops = progress.route.last != progress.route.first;
    progress.route = join(problem, progress.route, site(problem, serves ? entry : progress.route.first));
    if (serves) {
        ++progress.visits;
        return;
    }
    if (has_stops) add_route(problem, tally, progress);
    progress.entry = starts ? entry : 0;
    progress.route = home(problem, node_in(progress.entry));
}

DEVICE Score score_depots(const Problem& problem, const Tally& tally) {
    Score score;
    int counted = 0;
    EACH(depot, 0, problem.depots) {
        if (mark(tally, depot)) {
            score.cost += problem.opening[depot];
            counted += is_counted(problem, depot);
        }
        score.depot_excess +=
            depot_excess(problem, depot, tally.depot_delivery[mine(depot)], tally.depot_pickup[mine(depot)]);
    }
    score.depot_count_excess = depot_count_excess(problem, counted);
    return score;
}

// Each lane scores one of the `count` rows.
DEVICE Score score_rows(const Problem& problem, const Tally& tally, const row_t* rows, int count, int width) {
    clear_tally(problem, tally);
    Progress progress = {home(problem, 0)};
    const int* own = tally.tile + lane() * (TILE_WIDTH + 1);
    EACH(tile, 0, width / TILE_WIDTH + 1) {
        stage(tally, rows, count, width, tile * TILE_WIDTH);
        progress.is_wrong |= tile == 0 && !starts_route(problem, own[0]);
        EACH(column, 0, TILE_WIDTH) visit(problem, tally, progress, own[column]);
    }
    if (progress.is_wrong || progress.visits != customer_count(problem)) return {MALFORMED};
    return progress.score + score_depots(problem, tally);
}

KERNEL evaluate(Batch batch, Problem problem, Tally tally, Matrix<const row_t> rows, Matrix<i64> scores) {
    tally = placed(batch, tally);
    for (i64 first = batch.first + warp_in_grid() * LANES; first < batch.last; first += warps_in_grid() * LANES) {
        int count = min(batch.last - first, (i64)LANES);
        Score score = score_rows(problem, tally, rows[first], count, rows.width);
        if (lane() < count) store_score(scores, first + lane(), score);
    }
}
