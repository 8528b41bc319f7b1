// What the routes of a row have in common: the customers that they visit, their depots and their vehicles.
#pragma once
#include "../route/score.cuh"
#include "structs.cuh"

// Returns the place of an item in the tally of this lane's row.
DEVICE int mine(int item) { return HAS_FEW_ROWS ? item : item * LANES + lane(); }

// Loops over the items of a tally. The lanes that share a row share them out.
#define FOR_ITEMS(item, count)                                                          \
    _Pragma("unroll 1") for (int item = HAS_FEW_ROWS ? lane() : 0; item < (int)(count); \
                             item += HAS_FEW_ROWS ? LANES : 1)

DEVICE int words_of_marks(const Problem& problem) { return (int)problem.nodes / 32 + 1; }

DEVICE void clear_tally(const Problem& problem, const Tally& tally) {
    FOR_ITEMS(word, words_of_marks(problem)) tally.seen[mine(word)] = 0;
    FOR_ITEMS(depot, problem.depots) {
        tally.depot_delivery[mine(depot)] = 0;
        tally.depot_pickup[mine(depot)] = 0;
    }
    if (HAS_FLEET) FOR_ITEMS(vehicle, problem.fleet.types + 1) tally.used[mine(vehicle)] = 0;
}

// Notes that a vehicle drives to the node, if it does. An atomic is one instruction, and nothing waits for it.
DEVICE void mark(const Tally& tally, int node, bool arrives) {
    atomicOr((unsigned*)tally.seen + mine(node >> 5), (unsigned)arrives << (node & 31));
}

DEVICE bool is_marked(const Tally& tally, int node) { return tally.seen[mine(node >> 5)] >> (node & 31) & 1; }

// Books a whole route with its depot and its type of vehicle, and returns its own score.
DEVICE Score add_route(const Problem& problem, const Tally& tally, int entry, const Stretch& route) {
    Trip trip = trip_of(problem, entry, route, true);
    int depot = node_in(entry);
    add_to(tally.depot_delivery + mine(depot), trip.delivery);
    add_to(tally.depot_pickup + mine(depot), trip.pickup);
    if (HAS_FLEET) add_to(tally.used + mine(trip.vehicle), 1);
    return trip.score;
}

// What the routes of a row add up to, or one lane's share of that.
struct Findings {
    Score score;
    int visits = 0;
    bool is_wrong = false;
};

// Adds what the depots and the fleet cost, and returns the row's score.
DEVICE Score finished(const Problem& problem, const Tally& tally, Findings found) {
    Score score = found.score;
    int customers = 0;
    int counted_depots = 0;
    FOR_ITEMS(word, words_of_marks(problem)) customers += __popc(tally.seen[mine(word)]);
    FOR_ITEMS(depot, problem.depots) {
        if (!is_marked(tally, depot)) continue;
        --customers;  // The depots in use have marks too.
        counted_depots += is_counted(problem, depot);
        score.cost += __ldg(problem.opening + depot);
        score.depot_excess +=
            depot_excess(problem, depot, tally.depot_delivery[mine(depot)], tally.depot_pickup[mine(depot)]);
    }
    FOR_ITEMS(vehicle, HAS_FLEET ? problem.fleet.types : 0) {
        score.fleet_excess += above(tally.used[mine(vehicle)], problem.fleet.available[vehicle]);
    }
    if (HAS_FEW_ROWS) {
        score = warp_sum(score);
        customers = warp_count(customers);
        counted_depots = HAS_FLEET ? warp_count(counted_depots) : 0;
        found.visits = warp_count(found.visits);
        found.is_wrong = vote(found.is_wrong);
    }
    score.depot_count_excess = depot_count_excess(problem, counted_depots);
    bool visits_each_once = customers == customer_count(problem) && found.visits == customers;
    return visits_each_once && !found.is_wrong ? score : Score{MALFORMED};
}
