// Scores route rows under all the rules.
#define A_THREAD_FOR_EACH_ROW
#include "../scoring/tally.cuh"
#include "marks.cuh"

struct RuledProgress {
    Stretch stops;
    Marks total = {};
    int entry = 0, visits = 0;
    bool padded = false, wrong = false;
};

DEVICE bool starts_route(const Problem& p, const Rules& r, int entry) {
    return (unsigned)node_of(entry) < (unsigned)p.depots && entry >= 0 &&
           entry >> VEHICLE_BITS <= r.types * (r.types > 1);
}

// Padding and faults end the route, as a depot does.
DEVICE void visit(const Problem& p, const Rules& r, const Tally& t, const WarpUsage& usage, RuledProgress& s,
                  int entry) {
    bool starts = starts_route(p, r, entry), serves = entry >= p.depots && entry < p.nodes;
    s.wrong |= starts || serves ? s.padded : entry != -1;
    s.padded |= !starts && !serves;
    if (serves && mark(t, entry)) s.wrong = true, serves = false;
    if (serves) {
        s.stops = join_stops(p, r, s.stops, site(p, r, entry)), ++s.visits;
        return;
    }
    if (s.stops.way.stops) {
        int vehicle, depot = node_of(s.entry);
        s.total = add_marks(s.total, route_marks(p, r, s.entry, s.stops, vehicle), 1);
        s.total.fleet += ++usage.vehicles[mine(vehicle)] > r.available[vehicle];
        t.depot_delivery[mine(depot)] += s.stops.load.delivery, t.depot_pickup[mine(depot)] += s.stops.load.pickup;
        mark(t, depot);
    }
    s.stops.way.stops = 0, s.entry = starts ? entry : 0;
}

DEVICE Marks score_ruled_rows(const Problem& p, const Rules& r, const Tally& t, const WarpUsage& usage, const int* rows,
                              int count, int width) {
    clear_tally(p, t);
    EACH(vehicle, 0, r.types) usage.vehicles[mine(vehicle)] = 0;
    RuledProgress s = {site(p, r, 0)};
    const int* own = t.tile + lane() * (TILE_WIDTH + 1);
    EACH(tile, 0, width / TILE_WIDTH + 1) {
        stage(t, rows, count, width, tile * TILE_WIDTH);
        s.wrong |= tile == 0 && !starts_route(p, r, own[0]);
        EACH(column, 0, TILE_WIDTH) visit(p, r, t, usage, s, own[column]);
    }
    EACH(depot, 0, p.depots) {
        i64 delivery = t.depot_delivery[mine(depot)], pickup = t.depot_pickup[mine(depot)];
        s.total = add_marks(s.total, depot_marks(p, r, depot, delivery, pickup, mark(t, depot)), 1);
    }
    return s.wrong || s.visits != customer_count(p) ? Marks{MALFORMED} : s.total;
}

KERNEL evaluate_ruled(Batch batch, Problem problem, Tally tally, WarpUsage used, Rules rules, Matrix<const int> rows,
                      Matrix<i64> scores) {
    Tally t = placed(batch, tally);
    WarpUsage usage = placed(batch, used);
    for (i64 first = batch.first + warp_in_grid() * LANES; first < batch.last; first += warps_in_grid() * LANES) {
        int count = min(batch.last - first, (i64)LANES);
        Marks marks = score_ruled_rows(problem, rules, t, usage, rows[first], count, rows.width);
        if (lane() < count) store_marks(rules, scores[first + lane()], 0, marks);
    }
}
