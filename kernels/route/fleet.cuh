// Which vehicle drives a route, what that costs, and what the fleet as a whole allows.
// Without this part every route has the one vehicle of the problem, which is type 0.
#pragma once
#include "further.cuh"

// Returns the node of an entry.
DEVICE int node_in(int entry) { return HAS_FLEET ? node_of(entry) : entry; }

// Returns a route's first entry, which names its vehicle if there is a choice.
DEVICE int entry_for(const Problem& problem, int depot, int vehicle) {
    return HAS_FLEET && problem.fleet.types > 1 ? depot + ((vehicle + 1) << VEHICLE_BITS) : depot;
}

// Says whether it is a depot, which may name a vehicle of a mixed fleet.
DEVICE bool starts_route(const Problem& problem, int entry) {
    unsigned most_named = HAS_FLEET && problem.fleet.types > 1 ? problem.fleet.types : 0;
    bool is_depot = (unsigned)node_in(entry) < (unsigned)problem.depots;
    return is_depot && (!HAS_FLEET || (unsigned)entry >> VEHICLE_BITS <= most_named);
}

// Returns the type of a route without customers. It has the loosest of all limits.
DEVICE int no_vehicle(const Problem& problem) { return HAS_FLEET ? problem.fleet.types : 0; }

DEVICE i64 capacity_of(const Problem& problem, int vehicle) {
    return HAS_FLEET ? __ldg(problem.fleet.capacity + vehicle) : problem.capacity;
}

// Multiplies by the vehicle's rate in two halves, so that the product cannot overflow.
DEVICE i64 travel_cost(const Problem& problem, int vehicle, i64 travel) {
    if (!HAS_FLEET) return travel;
    i64 rate = __ldg(problem.fleet.rate + vehicle);
    i64 low = (travel & ((1LL << RATE_BITS) - 1)) * rate + (1LL << (RATE_BITS - 1));
    return (travel >> RATE_BITS) * rate + (low >> RATE_BITS);
}

DEVICE i64 route_cost(const Problem& problem, int vehicle, i64 travel) {
    i64 fixed_cost = HAS_FLEET ? __ldg(problem.fleet.fixed_cost + vehicle) : problem.vehicle_cost;
    return fixed_cost + travel_cost(problem, vehicle, travel);
}

// The range of a depot's types in `problem.fleet.options`.
struct Options {
    int first;
    int end;
};

DEVICE Options options_at(const Problem& problem, int depot) {
    if (!HAS_FLEET) return {0, 1};
    return {__ldg(problem.fleet.first_option + depot), __ldg(problem.fleet.first_option + depot + 1)};
}

DEVICE int vehicle_of(const Problem& problem, int option) {
    return HAS_FLEET ? __ldg(problem.fleet.options + option) : 0;
}

DEVICE int is_barred(const Problem& problem, int vehicle, int depot) {
    return HAS_FLEET ? problem.fleet.barred[depot * (problem.fleet.types + 1) + vehicle] : 0;
}

DEVICE bool is_scarce(const Problem& problem, int vehicle) {
    return HAS_FLEET && problem.fleet.available[vehicle] < customer_count(problem);
}

// Returns the type that a route's first entry names, or else the cheapest that can drive it, or the largest.
DEVICE int vehicle_for(const Problem& problem, int entry, i64 peak, i64 travel, const Further& further) {
    if (!HAS_FLEET) return 0;
    if (entry >> VEHICLE_BITS) return (entry >> VEHICLE_BITS) - 1;
    Choice best = {NEVER, problem.fleet.largest[entry]};
    Options options = options_at(problem, entry);
    EACH(option, options.first, options.end) {
        int vehicle = vehicle_of(problem, option);
        if (peak <= capacity_of(problem, vehicle) && further.fits(problem, vehicle))
            best.consider(route_cost(problem, vehicle, travel), vehicle);
    }
    return best.index;
}

// Returns 1 if a depot counts towards the limits on open depots.
DEVICE int is_counted(const Problem& problem, int depot) { return HAS_FLEET ? problem.fleet.counted[depot] : 0; }

DEVICE i64 depot_count_excess(const Problem& problem, int counted_depots) {
    if (!HAS_FLEET) return 0;
    return above(problem.fleet.min_depots, counted_depots) + above(counted_depots, problem.fleet.max_depots);
}
