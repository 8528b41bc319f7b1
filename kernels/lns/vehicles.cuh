// The weights of a chain's penalties, and which type of vehicle a route should have under them.
#pragma once
#include "../core/random.cuh"
#include "chain.cuh"

struct Weights {
    i64 load;
    i64 depot;
    i64 strain;
    i64 fleet;
};

// Leaves out the opening costs: a chain's depots count as paid for.
DEVICE i64 cost_and_loads(const Area& area, const Counts& counts, const Weights& weights) {
    i64 overload = load_penalty(area, counts.overload, weights.load);
    return counts.routing + overload + load_penalty(area, counts.overfill, weights.depot);
}

DEVICE i64 objective(const Area& area, int open, const Counts& counts, const Weights& weights) {
    i64 further = counts.strain * weights.strain + fleet_excess(area, open, counts) * weights.fleet;
    return cost_and_loads(area, counts, weights) + further;
}

// Returns what a route that is booked with `route.vehicle` would cost with `vehicle`, penalties included.
DEVICE i64 route_price(const Area& area, const Weights& weights, const Route& route, int vehicle) {
    const Problem& problem = area.problem;
    i64 price = route_cost(problem, vehicle, route.travel);
    price += load_penalty(area, load_above(route.peak, capacity_of(problem, vehicle)), weights.load);
    price += route.further.strain(problem, vehicle) * weights.strain;
    if (!HAS_FLEET) return price;
    int others = area.chain.used[vehicle] - (vehicle == route.vehicle);
    int misuse = (others >= area.available[vehicle]) + is_barred(problem, vehicle, area.chain.entry[route.depot]);
    return price + misuse * weights.fleet;
}

DEVICE Options options_of(const Area& area, int depot) { return options_at(area.problem, area.chain.entry[depot]); }

DEVICE int any_vehicle(const Area& area, int depot, i64 key) {
    Options options = options_of(area, depot);
    return vehicle_of(area.problem, options.first + below(key, 0, options.end - options.first));
}

DEVICE int cheapest_vehicle(const Area& area, const Weights& weights, const Route& route) {
    Choice best = {route_price(area, weights, route, route.vehicle), route.vehicle};
    Options options = options_of(area, route.depot);
    EACH(option, options.first, options.end) {
        int vehicle = vehicle_of(area.problem, option);
        i64 price = route_price(area, weights, route, vehicle);
        if (price < best.value) best = {price, vehicle};
    }
    return best.index;
}

DEVICE void hand_over(const Area& area, int start, int end, Route route, int vehicle, Counts& counts) {
    int before = route.vehicle;
    count_vehicle(area, route, -1, counts);
    route.vehicle = vehicle;
    count_vehicle(area, route, 1, counts);
    set_vehicle(area, start, end, vehicle);
    alone([&] {
        --area.chain.used[before];
        ++area.chain.used[vehicle];
    });
}

// The routes in the first `changed` entries get their cheapest types, or the first gets any, or the first two trade,
// or none changes.
DEVICE void revise_vehicles(const Area& area, const Weights& weights, int changed, int removed, Counts& counts,
                            i64 key) {
    constexpr int DRAWS = 8;  // of which the first three choose the cheapest types
    constexpr int ANY_TYPE = 3;
    constexpr int TRADE = 4;
    if (!changed) return;
    const WarpChain& chain = area.chain;
    int draw = removed ? below(key, 1, DRAWS) : 0;
    int second = route_end(area, 0, changed);
    int first_vehicle = chain.vehicle[chain.node[1]];
    int second_vehicle = second < changed ? chain.vehicle[chain.node[second + 1]] : first_vehicle;
    bool trades = draw == TRADE && second < changed &&
                  !is_barred(area.problem, second_vehicle, chain.entry[chain.node[0]]) &&
                  !is_barred(area.problem, first_vehicle, chain.entry[chain.node[second]]);
    for (int start = 0; start < changed;) {
        int end = route_end(area, start, changed);
        Route route = route_at(area, start);
        int vehicle = draw < ANY_TYPE ? cheapest_vehicle(area, weights, route) : route.vehicle;
        if (draw == ANY_TYPE && start == 0) vehicle = any_vehicle(area, route.depot, key);
        if (trades && start == 0) vehicle = second_vehicle;
        if (trades && start == second) vehicle = first_vehicle;
        if (vehicle != route.vehicle) hand_over(area, start, end, route, vehicle, counts);
        start = end;
    }
}
