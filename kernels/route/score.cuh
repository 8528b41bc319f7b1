// The score of a route, of a plan, or of a change to one.
#pragma once
#include "fleet.cuh"
#include "stretch.cuh"

// A score lives only in registers, where a number that is always 0 takes none.
struct Score {
    i64 cost = 0;
    i64 load_excess = 0;
    i64 depot_excess = 0;
    i64 further_excess[Further::EXCESSES + 1] = {};  // an array may not be empty
    i64 strain = 0;                                  // the further excesses in one unit
    i64 fleet_excess = 0;
    i64 depot_count_excess = 0;
};

// Combines two scores in each number that the instance has.
template <class Operation>
DEVICE Score combined(Score a, const Score& b, Operation operation) {
    a.cost = operation(a.cost, b.cost);
    a.load_excess = operation(a.load_excess, b.load_excess);
    a.depot_excess = operation(a.depot_excess, b.depot_excess);
#pragma unroll
    for (int k = 0; k < Further::EXCESSES; ++k)
        a.further_excess[k] = operation(a.further_excess[k], b.further_excess[k]);
    if (HAS_RULES) a.strain = operation(a.strain, b.strain);
    if (HAS_FLEET) {
        a.fleet_excess = operation(a.fleet_excess, b.fleet_excess);
        a.depot_count_excess = operation(a.depot_count_excess, b.depot_count_excess);
    }
    return a;
}

DEVICE Score operator+(const Score& a, const Score& b) {
    return combined(a, b, [](i64 x, i64 y) { return x + y; });
}

DEVICE Score operator-(const Score& a, const Score& b) {
    return combined(a, b, [](i64 x, i64 y) { return x - y; });
}

DEVICE Score warp_sum(const Score& mine) {
    return combined(mine, mine, [](i64 x, i64) { return warp_sum(x); });
}

// A scored route, with what it takes from its depot and from the fleet.
struct Trip {
    Score score;
    int vehicle;
    int depot;
    int routes;  // 1, or 0 if it has no customers
    load_t delivery;
    load_t pickup;
};

// Scores a whole route, from its depot back to it. `entry` is its first in the row.
DEVICE Trip trip_of(const Problem& problem, int entry, const Stretch& route, bool is_driven) {
    int vehicle = is_driven ? vehicle_for(problem, entry, route.load.peak, route.travel, route) : no_vehicle(problem);
    Score score;
    score.cost = is_driven ? route_cost(problem, vehicle, route.travel) : 0;
    score.load_excess = above(route.load.peak, capacity_of(problem, vehicle));
    route.further().write_excess(problem, vehicle, score.further_excess);
    score.strain = route.further().strain(problem, vehicle);
    score.fleet_excess = is_barred(problem, vehicle, route.first);
    return {score, vehicle, route.first, is_driven, route.load.delivery, route.load.pickup};
}

// Scores the route of a head that starts at the depot, and the way home.
DEVICE Trip trip_home(const Problem& problem, int entry, const Stretch& head) {
    bool has_stops = head.last >= (int)problem.depots;
    return trip_of(problem, entry, join(problem, head, home(problem, head.first)), has_stops);
}

// Scores the route of a head that starts at the depot, a tail, and the way home.
DEVICE Trip trip_through(const Problem& problem, int entry, const Stretch& head, const Stretch& tail) {
    Stretch route = join(problem, join(problem, head, tail), home(problem, head.first));
    bool has_stops = max(head.last, tail.first) >= (int)problem.depots;
    return trip_of(problem, entry, route, has_stops);
}

// Counts a vehicle or a depot too many as a stop too many.
DEVICE i64 all_strain(const Score& score) {
    return score.strain + STOP_STRAIN * (score.fleet_excess + score.depot_count_excess);
}

DEVICE i64 penalties(const Problem& problem, const Score& score, Prices prices) {
    return load_penalty(problem, score.load_excess + score.depot_excess, prices.load) +
           all_strain(score) * prices.strain;
}

// `scores` has a row for each number of a score, in the order of PARTS.
DEVICE void store_score(Matrix<i64> scores, i64 index, const Score& score) {
    scores[0][index] = score.cost;
    scores[1][index] = score.load_excess;
    scores[2][index] = score.depot_excess;
#pragma unroll
    for (int k = 0; k < Further::EXCESSES; ++k) scores[3 + k][index] = score.further_excess[k];
    if (HAS_FLEET) {
        scores[3 + Further::EXCESSES][index] = score.fleet_excess;
        scores[4 + Further::EXCESSES][index] = score.depot_count_excess;
    }
}
