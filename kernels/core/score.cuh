// Scores, excesses and their penalties.
#pragma once
#include "stretch.cuh"

struct Score {
    i64 cost, load_excess, depot_excess;
};

DEVICE i64 above(i64 amount, i64 limit) { return max(amount - limit, 0LL); }

DEVICE i64 depot_excess(const Problem& p, int depot, i64 delivery, i64 pickup) {
    i64 capacity = __ldg(p.depot_capacity + depot);
    return above(delivery, capacity) + above(pickup, capacity);
}

// Rounds the excess up, so that the smallest one is paid for.
DEVICE i64 penalty(const Problem& p, i64 excess, i64 weight) { return -(-excess >> p.load_shift) * weight; }

DEVICE Score add_scores(Score a, Score b) {
    return {a.cost + b.cost, a.load_excess + b.load_excess, a.depot_excess + b.depot_excess};
}

DEVICE void store_score(i64* scores, i64 index, Score score) {
    scores[3 * index] = score.cost;
    scores[3 * index + 1] = score.load_excess;
    scores[3 * index + 2] = score.depot_excess;
}

// `Totals` is any scratch with the three depot arrays.
template <class Totals>
DEVICE void clear_depots(const Problem& p, const Totals& t) {
    __syncwarp();
    FOR_LANES(depot, 0, p.depots) t.depot_delivery[depot] = t.depot_pickup[depot] = t.depot_routes[depot] = 0;
    __syncwarp();
}

template <class Totals>
DEVICE void add_route(const Totals& t, int depot, Load load) {
    add_to(t.depot_delivery + depot, load.delivery);
    add_to(t.depot_pickup + depot, load.pickup);
    atomicAdd(t.depot_routes + depot, 1);
}

// Adds the depots' part to each lane's share of a score, and sums over the warp.
template <class Totals>
DEVICE Score total_score(const Problem& p, const Totals& t, Score mine) {
    __syncwarp();
    FOR_LANES(depot, 0, p.depots) {
        int routes = t.depot_routes[depot];
        mine.cost += (routes ? p.opening[depot] : 0) + p.vehicle_cost * routes;
        mine.depot_excess += depot_excess(p, depot, t.depot_delivery[depot], t.depot_pickup[depot]);
    }
    return {warp_sum(mine.cost), warp_sum(mine.load_excess), warp_sum(mine.depot_excess)};
}
