// What Split's fast path must know of each position: the cost of a cut after it, and how far back its route can reach.
#pragma once
#include "../route/travel.cuh"
#include "tours.cuh"

// A pickup above the capacity makes a wall, which no route that ends later can contain.
struct alignas(2 * sizeof(load_t)) Demand {
    wider_load_t delivery;
    wider_load_t pickup;
};

// Returns what it costs to go from a node to the next by way of the depot, with a new vehicle.
DEVICE i64 cut_between(const Problem& problem, int node, int next, int depot) {
    return arc(problem, node, depot) + problem.vehicle_cost + arc(problem, depot, next) - arc(problem, node, next);
}

// Grows a route backwards from `last` until it is overloaded, and returns the earliest start that has room.
DEVICE int earliest_start(const Problem& problem, const Demand* demands, int last, Load own) {
    wider_load_t delivery = own.delivery;
    wider_load_t peak = own.peak;
    int earliest = last + 1;
#pragma unroll 1
    do {
        --earliest;
        Demand demand = demands[earliest - 1];
        delivery += demand.delivery;
        peak = max(peak + demand.pickup, delivery);
    } while (peak <= (wider_load_t)problem.capacity);
    return earliest;
}

// Gives each position the cost of a cut after it as its label, and links it to its earliest start. No such cost is
// negative. Returns the bits that are set in any of this lane's.
DEVICE i64 survey_cuts(const Problem& problem, const WarpTours& tours) {
    int customers = customer_count(problem);
    Demand* demands = (Demand*)tours.demands + 1;
    wider_load_t wall = problem.capacity + 1;
    // The lanes beyond the last customer work on depot 0.
    tours.sequence[customers + lane()] = 0;
    tours.owner[customers + lane()] = 0;
    if (lane() == 0) demands[-1] = {0, wall};
    __syncwarp();
    i64 bits_of_cuts = 0;
    FOR_TILES(last, 0, customers) {
        int node = tours.sequence[last];
        int depot = tours.owner[last];
        int next_depot = tours.owner[last + 1];
        Load own = Load::at(problem, node);
        i64 cut = cut_between(problem, node, tours.sequence[last + 1], depot);
        // A cut that saves something is in every best plan. All later labels include a forced cut, so it counts as 0.
        bool is_forced = cut < 0 || next_depot != depot || last + 1 >= customers;
        if (is_forced) cut = 0;
        bits_of_cuts |= cut;
        if (last < customers) demands[last] = {(wider_load_t)own.delivery, is_forced ? wall : own.pickup};
        __syncwarp();
        if (last >= customers) continue;
        tours.label[last] = cut;
        tours.link[last + 1] = earliest_start(problem, demands, last, own);
    }
    return bits_of_cuts;
}
